//! The thread device, `#p`: a directory for each live thread, as prog(3) describes.
//!
//! A file keeps neither its thread nor that thread's files alive.

mod control;
mod debug_file;
mod debugger;
mod heap;
mod report;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::{Rc, Weak};

use canto_ns::{
    Charge, Dir, Error, FileId, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done,
    read_slice,
};
use canto_vm::{Pid, Vm};

use super::EXITED;
use crate::World;
use crate::thread::{Thread, WaitQueue};
use debug_file::DebugFile;
pub use debugger::Debuggers;

const LETTER: char = 'p';

/// Threads in one batch of a listing.
const LISTING_BATCH: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Directory,
    Control,
    DebugControl,
    Heap,
    Namespace,
    NamespaceGroup,
    ProcessGroup,
    Stack,
    Status,
    Text,
    Wait,
    Descriptors,
    Exception,
}

/// Each file of a thread, with its permissions.
const FILES: [(Kind, &str, u32); 12] = [
    (Kind::Control, "ctl", 0o200),
    (Kind::DebugControl, "dbgctl", 0o644),
    (Kind::Heap, "heap", 0o644),
    (Kind::Namespace, "ns", 0o444),
    (Kind::NamespaceGroup, "nsgrp", 0o444),
    (Kind::ProcessGroup, "pgrp", 0o444),
    (Kind::Stack, "stack", 0o444),
    (Kind::Status, "status", 0o444),
    (Kind::Text, "text", 0),
    (Kind::Wait, "wait", 0o444),
    (Kind::Descriptors, "fd", 0o444),
    (Kind::Exception, "exception", 0o444),
];

pub fn install(world: &Rc<World>) {
    let shared = world.clone();
    world
        .kernel
        .add_device(LETTER, "prog", move |_, _| Ok(Rc::new(Root::new(&shared))));
}

struct Root {
    world: Rc<World>,
    /// Once open: the threads that there were when the listing began.
    listed: RefCell<Option<(Vec<Pid>, Charge)>>,
}

impl Root {
    fn new(world: &Rc<World>) -> Root {
        Root {
            world: world.clone(),
            listed: RefCell::default(),
        }
    }
}

impl Node for Root {
    fn id(&self) -> FileId {
        FileId::new(LETTER, Qid::directory(0))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(caller.kernel().describe(self.id(), "#p", 0o555, 0)))
    }

    fn open<'a>(self: Rc<Self>, _: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        done(if mode == OpenMode::READ {
            Ok(Rc::new(Root::new(&self.world)))
        } else {
            Err(Error::PERMISSION)
        })
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        Box::pin(async move {
            let number = name
                .parse()
                .ok()
                .filter(|number: &i32| number.to_string() == name);
            let pid = Pid(number.ok_or(Error::NOT_FOUND)?);
            let found = self
                .world
                .with_vm(move |vm| Entry::directory(vm, pid).ok_or(Error::NOT_FOUND));
            Ok(Rc::new(found.await?) as NodeRef)
        })
    }

    fn list<'a>(&'a self, caller: &'a Process, cursor: u64) -> Op<'a, Listing> {
        Box::pin(async move {
            if cursor == 0 {
                let pids = self.world.with_vm(|vm| Ok(vm.pids())).await?;
                let charge = caller.kernel().charge(size_of_val(&pids[..]))?;
                self.listed.replace(Some((pids, charge)));
            }
            let batch = self.listed.borrow().as_ref().and_then(|(pids, _)| {
                pids.chunks(LISTING_BATCH)
                    .nth(cursor as usize)
                    .map(<[Pid]>::to_vec)
            });
            let Some(batch) = batch else {
                return Ok(Listing::default());
            };
            let describe = move |vm: &mut Vm| {
                let alive = batch
                    .into_iter()
                    .filter_map(|pid| Entry::directory(vm, pid));
                alive.map(|entry| entry.describe()).collect()
            };
            Ok(Listing {
                entries: self.world.with_vm(describe).await?,
                next: Some(cursor + 1),
            })
        })
    }
}

/// A thread's directory, or a file in it.
struct Entry {
    world: Rc<World>,
    pid: Pid,
    thread: Weak<Thread>,
    kind: Kind,
    /// For an open wait file.
    endings: OnceCell<Rc<WaitQueue>>,
    /// For an open heap file.
    query: Cell<Option<heap::Query>>,
    /// For an open `dbgctl`.
    debug: Option<DebugFile>,
}

impl Entry {
    fn directory(vm: &Vm, pid: Pid) -> Option<Entry> {
        let thread = vm.context_of(pid)?.clone().downcast::<Thread>().ok()?;
        let (world, thread) = (thread.world(), Rc::downgrade(&thread));
        Some(Entry {
            world,
            pid,
            thread,
            kind: Kind::Directory,
            endings: OnceCell::new(),
            query: Cell::new(None),
            debug: None,
        })
    }

    fn file(&self, kind: Kind) -> Entry {
        let (world, thread) = (self.world.clone(), self.thread.clone());
        Entry {
            world,
            pid: self.pid,
            thread,
            kind,
            endings: OnceCell::new(),
            query: Cell::new(None),
            debug: None,
        }
    }

    fn thread(&self) -> Result<Rc<Thread>> {
        self.thread.upgrade().ok_or(EXITED)
    }

    fn describe(&self) -> Result<Dir> {
        let (name, permissions) = match FILES.iter().find(|file| file.0 == self.kind) {
            Some(&(_, name, permissions)) => (name.to_owned(), permissions),
            None => (self.pid.0.to_string(), 0o555),
        };
        let uid = self.thread()?.process.user().to_string();
        Ok(Dir {
            uid,
            ..self.world.kernel.describe(self.id(), &name, permissions, 0)
        })
    }

    fn opened(&self, caller: &Process, mode: OpenMode) -> Result<NodeRef> {
        caller.check_access(&self.describe()?, mode)?;
        let mut file = self.file(self.kind);
        match self.kind {
            Kind::DebugControl | Kind::Heap if self.thread()?.group().is_private.get() => {
                return Err(Error::PERMISSION);
            }
            Kind::DebugControl if mode.access() != OpenMode::READ_WRITE => {
                return Err(Error::PERMISSION);
            }
            Kind::DebugControl => file.debug = Some(DebugFile::open(&self.world, self.pid)),
            Kind::Wait => {
                *self.thread()?.waiter.borrow_mut() =
                    Rc::downgrade(file.endings.get_or_init(Rc::default))
            }
            _ => {}
        }
        Ok(Rc::new(file))
    }

    async fn contents(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let pid = self.pid;
        let text = match self.kind {
            Kind::Wait => {
                let record = self.endings.get().ok_or(Error::BAD_USE_OF_FD)?.next().await;
                return Ok(read_slice(record, 0, count));
            }
            Kind::Namespace => {
                return Ok(line_at(
                    self.thread()?.process.namespace_commands(),
                    offset,
                    count,
                ));
            }
            Kind::NamespaceGroup => format!("{:11}", self.thread()?.process.namespace_id()),
            Kind::ProcessGroup => format!("{:11}", self.thread()?.group().leader.0),
            Kind::Descriptors => self.thread()?.process.describe_fds(),
            Kind::Status => {
                let owner = self.world.kernel.owner();
                self.world
                    .with_vm(move |vm| Ok(report::status(vm, pid, owner)))
                    .await?
            }
            Kind::Stack => self.world.with_vm(move |vm| report::stack(vm, pid)).await?,
            Kind::Heap => {
                let query = self.query.get().ok_or(Error::BAD_CONTROL)?;
                self.world.with_vm(move |vm| query.answer(vm)).await?
            }
            Kind::DebugControl => {
                let file = self.debug.as_ref().ok_or(Error::BAD_USE_OF_FD)?;
                return Ok(read_slice(file.next_event().await, 0, count));
            }
            Kind::Exception => {
                self.world
                    .with_vm(move |vm| report::exception(vm, pid))
                    .await?
            }
            _ => return Err(Error::PERMISSION),
        };
        Ok(read_slice(text, offset, count))
    }
}

/// A read that stops at the end of a line, since readers of `ns` take each read for one command.
fn line_at(lines: Vec<String>, mut offset: u64, count: usize) -> Vec<u8> {
    for line in lines {
        match offset.checked_sub(line.len() as u64) {
            Some(rest) => offset = rest,
            None => return read_slice(line, offset, count),
        }
    }
    Vec::new()
}

impl Node for Entry {
    fn id(&self) -> FileId {
        let path = (self.pid.0 as u64) << 4 | self.kind as u64;
        let qid = if self.kind == Kind::Directory {
            Qid::directory(path)
        } else {
            Qid::file(path)
        };
        FileId::new(
            LETTER,
            Qid {
                version: self.pid.0 as u32,
                ..qid
            },
        )
    }

    fn stat<'a>(&'a self, _: &'a Process) -> Op<'a, Dir> {
        done(self.describe())
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        done(self.opened(caller, mode))
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let found = FILES
            .iter()
            .find(|file| file.1 == name && self.thread().is_ok());
        done(
            found
                .map(|file| Rc::new(self.file(file.0)) as NodeRef)
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn list<'a>(&'a self, _: &'a Process, _: u64) -> Op<'a, Listing> {
        done(Ok(FILES
            .iter()
            .filter_map(|file| self.file(file.0).describe().ok())
            .collect()))
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        Box::pin(self.contents(offset, count))
    }

    fn write<'a>(&'a self, caller: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move {
            let (target, writer) = (self.pid, Pid(caller.pid() as i32));
            if let Some(file) = &self.debug {
                self.thread()?;
                return file.obey(writer, data).await.map(|()| data.len());
            } else if self.kind == Kind::Heap {
                self.query.set(Some(heap::Query::parse(data)?));
                return Ok(data.len());
            }
            let request = control::Request::parse(data)?;
            self.world
                .with_vm(move |vm| request.apply(vm, target, writer))
                .await?;
            Ok(data.len())
        })
    }
}
