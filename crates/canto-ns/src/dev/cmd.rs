//! The command device, `#C`: runs host commands, with files for their streams and their status.
//!
//! A command is outside every confinement, so the device exists only where that is allowed. A
//! command that is still running when its last file closes is killed.

use std::cell::{Cell, OnceCell, RefCell};
use std::os::fd::OwnedFd;
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::rc::Rc;

use rustix::io::Errno;
use rustix::process::{Pid, Signal};

use super::lines::{self, CONTROL, FixedDirectory, Line, Service};
use crate::os::{self, Stream};
use crate::reactor::{Direction, Source};
use crate::{Error, Kernel, OpenMode, Process, Reactor, Result, WaitList, quote};

const LETTER: char = 'C';

/// The host's niceness for each of the three degrees that `nice` knows.
const NICENESS_PER_DEGREE: i32 = 4;

const STDIN: usize = 0;
const STDOUT: usize = 1;
const STDERR: usize = 2;

/// Adds the device. Commands start in `directory` unless they are told otherwise.
pub(crate) fn install(kernel: &Kernel, directory: PathBuf) {
    let entries = vec![("cmd", lines::directory(Commands { directory }, "cmd", 0))];
    let root = Rc::new(FixedDirectory {
        letter: LETTER,
        entries,
    });
    kernel.add_device(LETTER, "cmd", move |_, _| Ok(root.clone()));
}

struct Commands {
    directory: PathBuf,
}

#[derive(Default)]
struct Job {
    directory: RefCell<Option<PathBuf>>,
    niceness: Cell<i32>,
    kill_on_close: Cell<bool>,
    streams: [RefCell<Option<Rc<Stream>>>; 3],
    opens: [Cell<usize>; 3],
    run: OnceCell<Rc<Run>>,
}

/// A command that has been started.
struct Run {
    program: String,
    child: RefCell<Child>,
    /// What `wait` reads, once the command has ended.
    outcome: OnceCell<String>,
    ended: WaitList,
}

impl Run {
    /// Collects the command when it ends, whether or not anybody is left to ask.
    async fn reap(&self, exit: Source) {
        let ended = exit.retry(Direction::Read, |_| {
            self.child
                .borrow_mut()
                .try_wait()
                .transpose()
                .ok_or(Errno::AGAIN)
        });
        let status = ended
            .await
            .and_then(|status| Ok(describe_exit(status?)))
            .unwrap_or_else(|error| error.to_string());
        self.outcome
            .get_or_init(|| format!("{} 0 0 0 {}", self.child.borrow().id(), quote(&status)));
        self.ended.wake_all();
    }

    fn kill(&self) {
        // This fails only if the command has ended already.
        let _ = self.child.borrow_mut().kill();
    }
}

fn describe_exit(status: ExitStatus) -> String {
    match (status.code(), status.signal()) {
        (Some(0), _) => String::new(),
        (Some(code), _) => format!("exit: {code}"),
        (_, Some(signal))
            if ![Signal::KILL, Signal::TERM]
                .map(Signal::as_raw)
                .contains(&signal) =>
        {
            format!("signal: {signal}")
        }
        _ => "killed".to_owned(),
    }
}

/// The streams that opening the file `name` in `mode` uses.
fn streams_of(name: &str, mode: OpenMode) -> impl Iterator<Item = usize> {
    let used = [
        name == "data" && mode.writes(),
        name == "data" && mode.reads(),
        name == "stderr",
    ];
    [STDIN, STDOUT, STDERR]
        .into_iter()
        .filter(move |&stream| used[stream])
}

impl Job {
    fn start(&self, reactor: &Reactor, command: &mut Command) -> Result<()> {
        if self.run.get().is_some() {
            return Err(Error::IN_USE);
        }
        let spawned = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn();
        let mut child = spawned
            .map_err(|error| Error::new(format!("exec failed: {}", Error::host_wording(&error))))?;
        let pid = Pid::from_child(&child);
        let pipes: [Option<OwnedFd>; 3] = [
            child.stdin.take().map(Into::into),
            child.stdout.take().map(Into::into),
            child.stderr.take().map(Into::into),
        ];
        for (stream, pipe) in self.streams.iter().zip(pipes) {
            stream.replace(pipe.map(|pipe| Rc::new(Stream::new(reactor, pipe))));
        }
        let program = command.get_program().to_string_lossy().into_owned();
        let run = Run {
            program,
            child: RefCell::new(child),
            outcome: OnceCell::new(),
            ended: WaitList::default(),
        };
        let run = self.run.get_or_init(|| Rc::new(run)).clone();
        let exit = Source::new(
            reactor,
            os::exit_descriptor(pid).inspect_err(|_| run.kill())?,
        );
        if self.niceness.get() > 0 {
            // A command that has ended, or is nicer already, is left as it is.
            let _ = rustix::process::setpriority_process(Some(pid), self.niceness.get());
        }
        let background = reactor.clone();
        reactor.spawn(async move { background.wanted_if(|| false, run.reap(exit)).await });
        Ok(())
    }

    fn stream(&self, stream: usize) -> Option<Rc<Stream>> {
        self.streams[stream].borrow().clone()
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.run.get().inspect(|run| run.kill());
    }
}

impl Commands {
    fn directory_of(&self, job: Option<&Job>) -> PathBuf {
        job.and_then(|job| job.directory.borrow().clone())
            .unwrap_or_else(|| self.directory.clone())
    }
}

impl Service for Commands {
    type State = Job;

    const LETTER: char = LETTER;
    const FILES: &[&str] = &[CONTROL, "data", "stderr", "wait"];
    const REPORTS: &[&str] = &["status"];

    fn report(&self, _: &str, number: usize, line: Option<&Rc<Line<Self>>>) -> String {
        let job = line.map(|line| &line.state);
        let (state, program) = match job.map(|job| job.run.get()) {
            None => ("Closed", ""),
            Some(None) => ("Open", ""),
            Some(Some(run)) => (
                if run.outcome.get().is_some() {
                    "Done"
                } else {
                    "Execute"
                },
                &*run.program,
            ),
        };
        let opens = line.map_or(0, |line| Rc::strong_count(line) - 1);
        format!(
            "cmd/{number} {opens} {state} {} {}\n",
            quote(&self.directory_of(job).to_string_lossy()),
            quote(program)
        )
    }

    async fn control(&self, job: &Job, caller: &Process, words: &[&str]) -> Result<()> {
        match words {
            ["dir", directory] => *job.directory.borrow_mut() = Some(directory.into()),
            ["exec", program, arguments @ ..] => {
                let directory = self.directory_of(Some(job));
                if !directory.is_dir() {
                    return Err(Error::new(format!(
                        "can't chdir to {}",
                        directory.display()
                    )));
                }
                job.start(
                    caller.kernel().reactor(),
                    Command::new(program).args(arguments).current_dir(directory),
                )?
            }
            ["kill"] => job.run.get().ok_or(Error::fixed("not started"))?.kill(),
            ["killonclose"] => job.kill_on_close.set(true),
            ["nice"] => job.niceness.set(NICENESS_PER_DEGREE),
            ["nice", degree] => job
                .niceness
                .set(NICENESS_PER_DEGREE * degree.parse().unwrap_or(1).clamp(0, 3)),
            ["dir" | "exec" | "kill" | "killonclose" | "nice", ..] => {
                return Err(Error::CONTROL_ARGUMENTS);
            }
            _ => return Err(Error::UNKNOWN_CONTROL),
        }
        Ok(())
    }

    async fn open(
        &self,
        job: &Job,
        _: &Process,
        name: &str,
        mode: OpenMode,
    ) -> Result<Option<Job>> {
        if matches!(name, "stderr" | "wait") && mode.writes() {
            return Err(Error::PERMISSION);
        }
        streams_of(name, mode).for_each(|stream| job.opens[stream].update(|opens| opens + 1));
        Ok(None)
    }

    fn close(job: &Job, name: &str, mode: OpenMode) {
        for stream in streams_of(name, mode) {
            job.opens[stream].update(|opens| opens - 1);
            if job.opens[stream].get() == 0 {
                job.streams[stream].take();
            }
        }
        if name == CONTROL && job.kill_on_close.get() {
            job.run.get().inspect(|run| run.kill());
        }
    }

    async fn read(&self, job: &Job, caller: &Process, name: &str, count: usize) -> Result<Vec<u8>> {
        if name == "wait" {
            let run = job.run.get().ok_or(Error::fixed("not started"))?;
            let outcome = caller
                .kernel()
                .reactor()
                .outside(run.ended.until(|| run.outcome.get()))
                .await;
            return Ok(crate::read_slice(outcome, 0, count));
        }
        match job.stream(if name == "data" { STDOUT } else { STDERR }) {
            Some(stream) => stream.read(count).await,
            None => Ok(Vec::new()),
        }
    }

    async fn write(&self, job: &Job, _: &Process, _: &str, data: &[u8]) -> Result<usize> {
        job.stream(STDIN).ok_or(Error::HUNG_UP)?.write(data).await
    }
}
