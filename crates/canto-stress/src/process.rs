//! Runs a whole process under a time limit, and measures it.
//!
//! Output goes to temporary files rather than pipes, so the child never waits for us.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use rustix::process::{Pid, Signal, kill_process};
use wait4::Wait4;

/// A command that can be run many times.
#[derive(Clone)]
pub struct Job {
    program: OsString,
    arguments: Vec<OsString>,
    environment: Vec<(OsString, OsString)>,
    directory: Option<PathBuf>,
    input: Option<PathBuf>,
    output: Option<PathBuf>,
    limit: Duration,
    any_status: bool,
}

/// What a process did, and what it cost.
pub struct Outcome {
    pub status: ExitStatus,
    pub timed_out: bool,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
    pub cost: Cost,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub wall: Duration,
    /// User and system time, over all its threads.
    pub cpu: Duration,
    /// The largest resident set, in bytes.
    pub peak_memory: u64,
}

impl Job {
    /// A job with no input and a limit of one minute.
    pub fn new(program: impl AsRef<OsStr>) -> Self {
        Self {
            program: program.as_ref().into(),
            arguments: Vec::new(),
            environment: Vec::new(),
            directory: None,
            input: None,
            output: None,
            limit: Duration::from_secs(60),
            any_status: false,
        }
    }

    pub fn arg(self, argument: impl AsRef<OsStr>) -> Self {
        self.args([argument])
    }

    pub fn args(mut self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.arguments.extend(
            arguments
                .into_iter()
                .map(|argument| argument.as_ref().into()),
        );
        self
    }

    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.environment.push((name.into(), value.as_ref().into()));
        self
    }

    pub fn current_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.directory = Some(directory.as_ref().into());
        self
    }

    /// Takes standard input from a file.
    pub fn stdin(mut self, file: impl AsRef<Path>) -> Self {
        self.input = Some(file.as_ref().into());
        self
    }

    /// Leaves standard output in a file. Reading a large one would raise our own peak memory,
    /// which every later child inherits.
    pub fn stdout(mut self, file: impl AsRef<Path>) -> Self {
        self.output = Some(file.as_ref().into());
        self
    }

    pub fn time_limit(mut self, seconds: u64) -> Self {
        self.limit = Duration::from_secs(seconds);
        self
    }

    pub fn time_limit_ms(mut self, milliseconds: u64) -> Self {
        self.limit = Duration::from_millis(milliseconds);
        self
    }

    /// Makes [`Job::succeed`] overlook the exit status.
    pub fn any_status(mut self) -> Self {
        self.any_status = true;
        self
    }

    fn command(&self) -> Result<Command> {
        let mut command = Command::new(&self.program);
        command
            .args(&self.arguments)
            .envs(self.environment.iter().cloned())
            .stdin(Stdio::null());
        if let Some(file) = &self.input {
            command.stdin(File::open(file).with_context(|| file.display().to_string())?);
        }
        if let Some(file) = &self.output {
            command.stdout(File::create(file).with_context(|| file.display().to_string())?);
        }
        if let Some(directory) = &self.directory {
            command.current_dir(directory);
        }
        Ok(command)
    }

    /// Runs the job; an error means that it could not be started.
    pub fn run(&self) -> Result<Outcome> {
        let (stdout, stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        let mut command = self.command()?;
        command
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);

        let started = Instant::now();
        let child = command
            .spawn()
            .with_context(|| format!("cannot start `{self}`"))?;
        let (pid, limit) = (Pid::from_child(&child), self.limit);
        let (finished, wait) = mpsc::channel::<()>();
        let watchdog = thread::spawn(move || {
            wait.recv_timeout(limit) == Err(RecvTimeoutError::Timeout)
                && kill_process(pid, Signal::KILL).is_ok()
        });
        let used = child.wait4()?;
        let wall = started.elapsed();
        drop(finished);

        Ok(Outcome {
            status: used.status,
            timed_out: watchdog.join().expect("the watchdog does not panic"),
            stdout: contents(stdout)?,
            stderr: contents(stderr)?,
            cost: Cost {
                wall,
                cpu: used.rusage.utime + used.rusage.stime,
                peak_memory: used.rusage.maxrss,
            },
        })
    }

    /// Starts the job in the background, with its output discarded.
    pub fn start(&self) -> Result<Child> {
        self.command()?
            .stdout(Stdio::null())
            .spawn()
            .with_context(|| format!("cannot start `{self}`"))
    }

    /// Runs the job, which must end in time and with status 0.
    pub fn succeed(&self) -> Result<Outcome> {
        let outcome = self.run()?;
        ensure!(!outcome.timed_out, "`{self}` ran for over {:?}", self.limit);
        ensure!(
            self.any_status || outcome.status.success(),
            "`{self}` failed ({}): {}",
            outcome.status,
            outcome.complaint()
        );
        Ok(outcome)
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.program.display())?;
        self.arguments
            .iter()
            .try_for_each(|argument| write!(f, " {}", argument.display()))
    }
}

impl Outcome {
    /// Standard output as text.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    /// The first lines of standard error, or of standard output if that is empty.
    pub fn complaint(&self) -> String {
        let stream = if self.stderr.is_empty() {
            &self.stdout
        } else {
            &self.stderr
        };
        let text = String::from_utf8_lossy(stream);
        text.lines().take(10).collect::<Vec<_>>().join("\n")
    }
}

fn contents(mut file: File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
