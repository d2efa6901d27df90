//! One run, from booting its name space to its exit. However it ends, the kernel is shut down.

use std::path::Path;
use std::rc::Rc;

use canto_builtins::World;
use canto_limbo::{Files, HostFiles};
use canto_ns::{Config, Fd, Input, Kernel, Output, Process, Reactor};
use canto_source::MAX_SOURCE_BYTES;
use canto_vm::{Cause, Outcome, Vm};

use super::host::{Console, Host};
use super::loader::Loader;
use super::{Engine, Exit, Run, Stopper, trace};
use crate::error::{Error, ErrorKind};
use crate::module::{Lines, Module, Reach, Sources, is_object_code};

/// A name space that is ready for a program.
pub struct Session {
    arguments: Vec<String>,
    include_dirs: Vec<String>,
    is_confined: bool,
    engine: Engine,
    perf_map: bool,
    vm: canto_vm::Config,
    stopper: Stopper,
    world: Rc<World>,
    /// Has the name space, the environment and the standard streams that the program will get.
    pub process: Process,
    /// Last, so that files are closed while their servers can still be told.
    kernel: Running,
    /// Holds the connections to mounted servers.
    _network: Running,
}

struct Running(Kernel);

impl Drop for Running {
    fn drop(&mut self) {
        self.0.shutdown();
    }
}

impl Session {
    pub fn boot(run: Run) -> Result<Session, Error> {
        let reactor =
            Reactor::new().map_err(|error| Error::other(format!("cannot start: {error}")))?;
        let network = Running(Kernel::new(reactor.clone()));
        let kernel = Running(Kernel::new(reactor));
        let is_confined = run.root.is_some();
        let config = Config {
            root: run.root,
            binds: run.binds,
            no_network: run.no_network,
            allow_commands: run.allow_commands,
            environment: run.environment,
            stdin: run.stdin.map_or(Input::Inherit, Input::Reader),
            stdout: run
                .stdout
                .map_or(Output::Inherit, |writer| Output::Writer(writer)),
            stderr: run
                .stderr
                .map_or(Output::Inherit, |writer| Output::Writer(writer)),
            bundle: canto_library::FILES
                .iter()
                .map(|file| (file.path, file.bytes))
                .collect(),
        };
        let (world, process) = World::boot(&kernel.0, config).map_err(|error| {
            Error::new(
                ErrorKind::Usage,
                format!("cannot build the name space: {error}"),
            )
        })?;
        run.mounts
            .attach(&process, &network.0)
            .map_err(|error| Error::new(ErrorKind::Usage, error))?;
        let Run {
            arguments,
            include_dirs,
            engine,
            perf_map,
            vm,
            stopper,
            ..
        } = run;
        Ok(Session {
            arguments,
            include_dirs,
            is_confined,
            engine,
            perf_map,
            vm,
            stopper,
            world,
            process,
            kernel,
            _network: network,
        })
    }

    /// Reads the program at a host path if that exists, and else at a path in the name space.
    pub fn open(&self, path: &Path) -> Result<Module, Error> {
        let name = &*path.to_string_lossy();
        let on_host = path.exists();
        let bytes = self.read(name, on_host)?;
        if is_object_code(name, &bytes) {
            return Module::from_object_code(
                name,
                &bytes,
                if on_host {
                    Lines::OnHost
                } else {
                    Lines::InNamespace
                },
            );
        }
        if let Some(advice) = advice_on_other_text(name, &bytes) {
            return Err(Error::other(format!("{name} {advice}")));
        }
        let sources = Sources {
            namespace: Some(&self.process),
            include_dirs: &self.include_dirs,
            reach: match (on_host, self.is_confined) {
                (true, false) => Reach::Everywhere,
                (true, true) => Reach::Beside(name),
                (false, _) => Reach::Nowhere,
            },
        };
        let compiled = self
            .kernel
            .0
            .reactor()
            .block_on(sources.compile(name, bytes));
        let compiled = compiled.ok_or_else(|| {
            Error::other(format!("{name} includes a file that can never be read"))
        })?;
        compiled.map(|(module, _)| module)
    }

    fn read(&self, name: &str, on_host: bool) -> Result<Vec<u8>, Error> {
        let contents = if on_host && Path::new(name).is_dir() {
            Err(canto_ns::Error::IS_DIRECTORY)
        } else if on_host {
            HostFiles.read(name).map_err(Into::into)
        } else {
            let reading = self.process.read_file(name, MAX_SOURCE_BYTES);
            self.kernel
                .0
                .reactor()
                .block_on(reading)
                .unwrap_or(Err(canto_ns::Error::HUNG_UP))
        };
        contents.map_err(|error| {
            let message = match error {
                _ if error == canto_ns::Error::IS_DIRECTORY => {
                    format!("{name} is a directory; name a .b or .dis file in it")
                }
                _ if error.is_not_found() => {
                    format!("{name} does not exist, on the host or in the name space")
                }
                _ => format!("cannot read {name}: {error}"),
            };
            Error::new(ErrorKind::Usage, message)
        })
    }

    pub fn run(self, module: &Module) -> Result<Exit, Error> {
        let (Module(program), reactor) = (module, self.kernel.0.reactor());
        let console = Console::new(
            &self.process,
            self.process.file(Fd(2)).map_err(Error::other)?,
        );
        let loader = Rc::new(Loader::new(self.include_dirs, console.clone()));
        let host = Host {
            reactor: reactor.clone(),
            loader,
            console: console.clone(),
        };
        let native = canto_jit::Options {
            eager: self.engine == Engine::Jit,
            synchronous: self.vm.stress,
            perf_map: self.perf_map,
        };
        let mut vm = Vm::new(self.vm, Rc::new(host)).map_err(Error::other)?;
        if self.engine != Engine::Interpreter {
            vm.set_native_tier(canto_jit::Jit::new(native));
        }

        let context = self.world.enter(&mut vm, &self.process);
        // From here on the program alone holds its descriptors, so that closing one has its effect.
        self.process.new_fds(&[]).map_err(Error::other)?;
        let argv: Vec<String> = [program.path.clone()]
            .into_iter()
            .chain(self.arguments)
            .collect();
        self.stopper
            .connect(Some((vm.stopper(), reactor.notifier())));
        let outcome = vm.run(program, &argv, context);
        self.stopper.connect(None);

        let exit = match outcome
            .map_err(|cause| Error::other(format!("cannot run {}: {cause}", program.path)))?
        {
            Outcome::Finished(ending) => match ending.cause {
                Cause::Finished | Cause::Killed => Exit::Success,
                Cause::Raised { text, .. } if trace::is_failure(&text) => Exit::Failed(text),
                Cause::Raised { text, .. } => Exit::Uncaught(text),
            },
            Outcome::Deadlock { threads, count } => {
                console.write(&trace::deadlock(&self.process, &threads, count));
                Exit::Deadlock
            }
            Outcome::Stopped => self
                .world
                .halt_status()
                .map_or(Exit::Stopped, |status| Exit::Halted(status as u8)),
            Outcome::Miscounted(cause) => {
                return Err(Error::other(format!("the audit failed: {cause}")));
            }
        };
        match self.world.output_error() {
            Some(error) if exit == Exit::Success => Err(Error::other(format!(
                "cannot write standard output: {error}"
            ))),
            _ => Ok(exit),
        }
    }
}

/// What to say of a file that the compiler would only find fault with.
fn advice_on_other_text(name: &str, bytes: &[u8]) -> Option<&'static str> {
    match Path::new(name)
        .extension()
        .and_then(|extension| extension.to_str())
    {
        _ if bytes.is_empty() => Some("is empty; a Limbo program starts with `implement Name;`"),
        Some("b") => None,
        Some("lim") => Some("is a LIM program; run it with `canto lim`"),
        Some("s") => Some("is assembly text; make a module of it with `canto asm`"),
        _ if bytes.starts_with(b"#!/dis/sh") => {
            Some("is a script for Inferno's shell; run /dis/sh.dis with it as the argument")
        }
        _ => None,
    }
}
