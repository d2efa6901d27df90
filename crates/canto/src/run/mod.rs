//! Running a module: the settings, and the ways in which a run can end.

mod capture;
mod host;
mod loader;
mod session;
mod stopper;
mod trace;

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Module};
pub use capture::Capture;
pub(crate) use session::Session;
pub use stopper::Stopper;

/// How Dis code is executed. A program means the same under each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets at first, and compiles what gets hot.
    #[default]
    Auto,
    /// Only interprets.
    Interpreter,
    /// Compiles every function when it is first entered.
    Jit,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Exit {
    /// `init` returned, exited or was killed, and no other thread could run again.
    Success,
    /// `init` raised this exception, which begins with `fail:`.
    Failed(String),
    /// `init` did not catch this exception. Its stack has been written to standard error.
    Uncaught(String),
    /// `init` could never run again. Each thread's stack has been written to standard error.
    Deadlock,
    /// The program ended the run with this status: by writing `halt` to `/dev/sysctl`, or, with
    /// status 0, by writing to a standard stream whose reader had gone.
    Halted(u8),
    /// A [`Stopper`] ended it.
    Stopped,
}

impl Exit {
    /// The status with which `canto run` would exit.
    pub fn status(&self) -> u8 {
        match self {
            Exit::Success => 0,
            Exit::Failed(_) => 1,
            Exit::Uncaught(_) | Exit::Deadlock | Exit::Stopped => 2,
            Exit::Halted(status) => *status,
        }
    }
}

/// The settings for one run. By default the program has the host's files, network, environment and
/// standard streams; [`Run::root`] and [`Run::no_network`] confine it.
#[derive(Default)]
#[must_use]
pub struct Run {
    arguments: Vec<String>,
    root: Option<PathBuf>,
    binds: Vec<(PathBuf, String)>,
    no_network: bool,
    allow_commands: bool,
    environment: Option<Vec<(String, Vec<u8>)>>,
    stdin: Option<Box<dyn Read + Send>>,
    stdout: Option<Box<dyn Write + Send>>,
    stderr: Option<Box<dyn Write + Send>>,
    include_dirs: Vec<String>,
    engine: Engine,
    pub(crate) perf_map: bool,
    stopper: Stopper,
    pub(crate) mounts: crate::remote::Mounts,
    pub(crate) vm: canto_vm::Config,
}

impl Run {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds arguments. They follow the module's name in `argv`.
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Makes a host directory `/`. The program can reach no other host file, runs no host command,
    /// and inherits no environment.
    pub fn root(mut self, directory: impl Into<PathBuf>) -> Self {
        self.root = Some(directory.into());
        self
    }

    /// Shows a host directory at `path`, which need not exist.
    pub fn bind(mut self, directory: impl Into<PathBuf>, path: impl Into<String>) -> Self {
        self.binds.push((directory.into(), path.into()));
        self
    }

    /// Removes the network, and host commands with it.
    pub fn no_network(mut self) -> Self {
        self.no_network = true;
        self
    }

    /// Allows host commands in spite of [`Run::root`] and [`Run::no_network`], which they can get round.
    pub fn allow_commands(mut self) -> Self {
        self.allow_commands = true;
        self
    }

    /// Gives the program these variables in `/env`, in place of the host's.
    pub fn environment(
        mut self,
        variables: impl IntoIterator<Item = (impl Into<String>, impl Into<Vec<u8>>)>,
    ) -> Self {
        self.environment = Some(
            variables
                .into_iter()
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
        );
        self
    }

    /// Replaces standard input. It is read on another thread, so it may block.
    pub fn stdin(mut self, reader: impl Read + Send + 'static) -> Self {
        self.stdin = Some(Box::new(reader));
        self
    }

    /// Replaces standard output. While a write to it blocks, the whole program waits.
    pub fn stdout(mut self, writer: impl Write + Send + 'static) -> Self {
        self.stdout = Some(Box::new(writer));
        self
    }

    /// Replaces standard error, which also gets stack traces.
    pub fn stderr(mut self, writer: impl Write + Send + 'static) -> Self {
        self.stderr = Some(Box::new(writer));
        self
    }

    /// Adds a host directory for `include` to search, when the run compiles a `.b` file.
    pub fn include_dir(mut self, directory: impl AsRef<Path>) -> Self {
        self.include_dirs
            .push(directory.as_ref().to_string_lossy().into_owned());
        self
    }

    /// Caps the program's memory, stacks included. Past it, `out of memory: heap` is raised.
    pub fn heap_limit(mut self, bytes: usize) -> Self {
        self.vm.heap_limit = bytes;
        self
    }

    /// Chooses how the code is executed.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.engine = engine;
        self
    }

    /// A handle that ends this run from another thread.
    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Calls the module's `init`, and returns when the run has ended.
    ///
    /// It is an error if the run cannot be started, or if a write to standard output was lost and
    /// the program did not fail because of it.
    pub fn run(self, module: &Module) -> Result<Exit, Error> {
        Session::boot(self)?.run(module)
    }

    /// As [`Run::run`], for a `.b` or `.dis` file: a host path if that exists, and else a path in
    /// the program's name space.
    pub fn run_file(self, path: impl AsRef<Path>) -> Result<Exit, Error> {
        let session = Session::boot(self)?;
        let module = session.open(path.as_ref())?;
        session.run(&module)
    }
}
