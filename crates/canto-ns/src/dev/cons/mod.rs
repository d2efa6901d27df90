//! The console device, `#c`: the standard streams, the clock, memory, randomness and the user's name.
//!
//! Line editing and echo are left to the host's terminal. The terminal is raw only while some
//! `consctl` is open and the last word written to one was `rawon`.

mod memory;
mod streams;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::time::Instant;

pub use memory::Pool;
use streams::Standard;
pub use streams::{Input, Output};

use crate::kernel::epoch_time;
use crate::os::{self, Stream};
use crate::{
    Dir, Error, ErrorKind, FileId, Kernel, Listing, Node, NodeRef, Op, OpenMode, Process, Qid,
    Result, control_words, done, read_slice,
};

const LETTER: char = 'c';

/// The longest name of a user or a machine.
const NAME_LENGTH: usize = 127;

/// The most random bytes that one read returns.
const RANDOM_READ: usize = 16 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Directory,
    Cons,
    Consctl,
    Drivers,
    HostOwner,
    Stdin,
    Stdout,
    Stderr,
    Jit,
    Memory,
    Msec,
    NotQuiteRandom,
    Null,
    Random,
    Sysctl,
    Sysname,
    Time,
    User,
}

/// In the order of `Kind`.
const FILES: [(Kind, &str, u32); 18] = [
    (Kind::Directory, "#c", 0o555),
    (Kind::Cons, "cons", 0o666),
    (Kind::Consctl, "consctl", 0o222),
    (Kind::Drivers, "drivers", 0o444),
    (Kind::HostOwner, "hostowner", 0o644),
    (Kind::Stdin, "hoststdin", 0o444),
    (Kind::Stdout, "hoststdout", 0o222),
    (Kind::Stderr, "hoststderr", 0o222),
    (Kind::Jit, "jit", 0o666),
    (Kind::Memory, "memory", 0o444),
    (Kind::Msec, "msec", 0o444),
    (Kind::NotQuiteRandom, "notquiterandom", 0o444),
    (Kind::Null, "null", 0o666),
    (Kind::Random, "random", 0o444),
    (Kind::Sysctl, "sysctl", 0o644),
    (Kind::Sysname, "sysname", 0o644),
    (Kind::Time, "time", 0o644),
    (Kind::User, "user", 0o644),
];

struct Console {
    stdin: Standard,
    stdout: Standard,
    stderr: Standard,
    control_opens: Cell<usize>,
    started: Instant,
    /// What a program has moved the clock by, in microseconds.
    clock_offset: Cell<i64>,
    system_name: RefCell<Option<String>>,
    /// Kept for programs that set it and read it back; the VM chooses its engine by itself.
    jit_level: Cell<u8>,
}

/// Adds the device, and returns the paths that descriptors 0, 1 and 2 should be opened on. A
/// stream is `cons` only if it is a terminal, which is how programs decide whether to prompt.
pub(crate) fn install(
    kernel: &Kernel,
    stdin: Input,
    stdout: Output,
    stderr: Output,
) -> [&'static str; 3] {
    let reactor = kernel.reactor();
    let console = Rc::new(Console {
        stdin: Standard::input(reactor, stdin),
        stdout: Standard::output(reactor, stdout, rustix::stdio::stdout()),
        stderr: Standard::output(reactor, stderr, rustix::stdio::stderr()),
        control_opens: Cell::new(0),
        started: Instant::now(),
        clock_offset: Cell::new(0),
        system_name: RefCell::default(),
        jit_level: Cell::new(0),
    });
    let path = |stream: &Standard, own| if stream.is_terminal() { "#c/cons" } else { own };
    let paths = [
        path(&console.stdin, "#c/hoststdin"),
        path(&console.stdout, "#c/hoststdout"),
        "#c/hoststderr",
    ];
    kernel.add_device(LETTER, "cons", move |_, _| {
        Ok(Rc::new(ConsFile::new(&console, Kind::Directory)))
    });
    paths
}

struct ConsFile {
    console: Rc<Console>,
    kind: Kind,
    /// Where the next transfer is expected, so that a seek in a redirected stream can be noticed.
    position: Cell<u64>,
    /// Held by an open `consctl`, to leave raw mode when it closes.
    controller: Option<Kernel>,
}

impl ConsFile {
    fn new(console: &Rc<Console>, kind: Kind) -> ConsFile {
        ConsFile {
            console: console.clone(),
            kind,
            position: Cell::new(0),
            controller: None,
        }
    }

    fn standard(&self) -> Option<&Standard> {
        match self.kind {
            Kind::Stdin => Some(&self.console.stdin),
            Kind::Stdout => Some(&self.console.stdout),
            Kind::Stderr => Some(&self.console.stderr),
            _ => None,
        }
    }

    /// The host's regular file that this standard stream was redirected to.
    fn redirection(&self) -> Option<&Stream> {
        self.standard()?.host().filter(|stream| stream.is_regular())
    }

    fn follow_seek(&self, offset: u64) -> Result<()> {
        let distance = offset.wrapping_sub(self.position.get()) as i64;
        if let Some(file) = self.redirection().filter(|_| distance != 0) {
            file.skip(distance)?;
        }
        self.position.set(offset);
        Ok(())
    }

    fn describe(&self, kernel: &Kernel) -> Dir {
        let (_, name, permissions) = FILES[self.kind as usize];
        let length = match self.redirection() {
            Some(file) => self.position.get().saturating_add_signed(file.remaining()),
            None if self.kind == Kind::Msec => 11,
            None => 0,
        };
        kernel.describe(self.id(), name, permissions, length)
    }

    fn microseconds(&self) -> i64 {
        (epoch_time().as_micros() as i64).wrapping_add(self.console.clock_offset.get())
    }

    fn text(&self, caller: &Process) -> String {
        let console = &self.console;
        match self.kind {
            Kind::Drivers => caller.kernel().driver_table(),
            Kind::HostOwner => caller.kernel().owner().to_string(),
            Kind::Jit => console.jit_level.get().to_string(),
            Kind::Msec => format!("{:11}", console.started.elapsed().as_millis() as u32),
            Kind::Sysctl => format!("Fourth Edition (canto {})", env!("CARGO_PKG_VERSION")),
            Kind::Sysname => console
                .system_name
                .borrow_mut()
                .get_or_insert_with(os::host_name)
                .clone(),
            Kind::Time => self.microseconds().to_string(),
            Kind::User => caller.user().to_string(),
            _ => String::new(),
        }
    }

    fn control(&self, caller: &Process, message: &[u8]) -> Result<()> {
        let console = &self.console;
        let text = String::from_utf8_lossy(message);
        let name = || match text.strip_suffix('\n').unwrap_or(&text) {
            _ if !caller.is_host_owner() => Err(Error::PERMISSION),
            name if name.is_empty() || name.len() > NAME_LENGTH => Err(Error::BAD_ARGUMENT),
            name => Ok(name),
        };
        match self.kind {
            Kind::Consctl => {
                for word in text.split_whitespace() {
                    match (
                        word,
                        console.stdin.host().filter(|stream| stream.is_terminal()),
                    ) {
                        ("rawon", Some(stream)) => {
                            caller.kernel().terminal().make_raw(stream.fd())?
                        }
                        ("rawoff", _) => caller.kernel().terminal().restore(),
                        _ => {}
                    }
                }
            }
            Kind::HostOwner => {
                let name = name()?;
                caller.kernel().set_owner(name);
                caller.set_user(name);
            }
            Kind::User => caller.set_user(name()?),
            Kind::Sysname => *console.system_name.borrow_mut() = Some(name()?.to_owned()),
            Kind::Jit => console.jit_level.set(
                text.trim()
                    .parse()
                    .ok()
                    .filter(|&level| level <= 9)
                    .ok_or(Error::BAD_ARGUMENT)?,
            ),
            Kind::Time => {
                let wanted: i64 = text.trim().parse().map_err(|_| Error::BAD_ARGUMENT)?;
                console
                    .clock_offset
                    .set(wanted.wrapping_sub(epoch_time().as_micros() as i64));
            }
            Kind::Sysctl => return system_control(&control_words(message)),
            _ => return Err(Error::PERMISSION),
        }
        Ok(())
    }
}

fn system_control(words: &[String]) -> Result<()> {
    match words.first().map(String::as_str) {
        Some("halt") => {
            let status = words
                .get(1)
                .and_then(|status| status.parse().ok())
                .unwrap_or(0);
            Err(Error::fixed("halted").with_kind(ErrorKind::Halt(status)))
        }
        Some("reboot") => Err(Error::fixed("reboot not supported")),
        // Start-up scripts set these debugging aids of Inferno's, which have no counterpart here.
        Some("broken" | "nobroken" | "exdebug") => Ok(()),
        _ => Err(Error::UNKNOWN_CONTROL),
    }
}

impl Drop for ConsFile {
    fn drop(&mut self) {
        if let Some(kernel) = &self.controller {
            self.console.control_opens.update(|opens| opens - 1);
            if self.console.control_opens.get() == 0 {
                kernel.terminal().restore();
            }
        }
    }
}

impl Node for ConsFile {
    fn id(&self) -> FileId {
        FileId::new(
            LETTER,
            if self.kind == Kind::Directory {
                Qid::directory(0)
            } else {
                Qid::file(self.kind as u64)
            },
        )
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.describe(caller.kernel())))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        // Not `check_access`, which would make every run look up its user's name.
        let (permissions, needed) = (FILES[self.kind as usize].2, mode.access().permission());
        let granted = if caller.is_host_owner() {
            permissions >> 6
        } else {
            permissions
        };
        if granted & needed != needed {
            return done(Err(Error::PERMISSION));
        }
        let mut file = ConsFile::new(&self.console, self.kind);
        if self.kind == Kind::Consctl {
            self.console.control_opens.update(|opens| opens + 1);
            file.controller = Some(caller.kernel().clone());
        }
        done(Ok(Rc::new(file)))
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let file = FILES[1..]
            .iter()
            .find(|file| file.1 == name)
            .ok_or(Error::NOT_FOUND);
        done(file.map(|file| Rc::new(ConsFile::new(&self.console, file.0)) as NodeRef))
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        done(Ok(FILES[1..]
            .iter()
            .map(|file| ConsFile::new(&self.console, file.0).describe(caller.kernel()))
            .collect()))
    }

    fn read<'a>(&'a self, caller: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        match self.kind {
            Kind::Cons | Kind::Stdin => Box::pin(async move {
                self.follow_seek(offset)?;
                let data = self.console.stdin.read(count).await?;
                self.position.set(offset.wrapping_add(data.len() as u64));
                Ok(data)
            }),
            Kind::Memory => Box::pin(async move {
                Ok(read_slice(
                    memory::report(caller.kernel()).await?,
                    offset,
                    count,
                ))
            }),
            Kind::Random | Kind::NotQuiteRandom => done(os::random_bytes(count.min(RANDOM_READ))),
            _ => done(Ok(read_slice(self.text(caller), offset, count))),
        }
    }

    fn write<'a>(&'a self, caller: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        match self.kind {
            Kind::Cons | Kind::Stdout | Kind::Stderr => Box::pin(async move {
                self.follow_seek(offset)?;
                let written = self
                    .standard()
                    .unwrap_or(&self.console.stdout)
                    .write(data)
                    .await?;
                self.position.set(offset.wrapping_add(written as u64));
                Ok(written)
            }),
            Kind::Null => done(Ok(data.len())),
            _ => done(self.control(caller, data).map(|()| data.len())),
        }
    }

    fn read_now(&self, offset: u64, buffer: &mut [u8]) -> Option<usize> {
        let is_next = self.kind == Kind::Stdin && offset == self.position.get();
        let count = self
            .console
            .stdin
            .host()
            .filter(|_| is_next)?
            .read_now(buffer)?;
        self.position.set(offset.wrapping_add(count as u64));
        Some(count)
    }

    fn write_now(&self, offset: u64, data: &[u8]) -> usize {
        let stream = match self.kind {
            Kind::Null => return data.len(),
            _ if offset != self.position.get() => None,
            Kind::Cons | Kind::Stdout => self.console.stdout.host(),
            Kind::Stderr => self.console.stderr.host(),
            _ => None,
        };
        let count = stream.map_or(0, |stream| stream.write_now(data));
        self.position.update(|at| at.wrapping_add(count as u64));
        count
    }

    fn is_stream(&self) -> bool {
        self.standard().is_some() && self.redirection().is_none()
    }
}
