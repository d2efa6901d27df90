//! `canto run`: the command line's words, as the settings of a [`Run`].

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canto_vm::MAX_HEAP_LIMIT;

use super::keys::Security;
use super::{Failure, Outcome, output};
use crate::error::ErrorKind;
use crate::remote::{Address, Mounts};
use crate::run::Session;
use crate::{Engine, Error, Run};

/// Run a Limbo program, from its source or its Dis module
#[derive(clap::Parser)]
#[command(
    override_usage = "canto run [OPTIONS] FILE [ARG]...",
    after_help = "Examples:\n  canto run hello.b\n  canto run --root inferno --no-net /dis/sh.dis\n\n\
                  The status is 0 for success; 1 for compile errors, or if init raises \"fail:...\";\n\
                  and 2 for any other uncaught exception in init, a deadlock or bad usage."
)]
pub struct Args {
    /// Make DIR the program's /, and let it reach no other host file
    #[arg(long, value_name = "DIR")]
    root: Option<PathBuf>,

    /// Show a host directory at PATH; may be repeated
    #[arg(long, value_name = "HOSTDIR:PATH", value_parser = binding)]
    bind: Vec<(PathBuf, String)>,

    /// Show the tree of the 9P server at ADDR (HOST:PORT or tcp!HOST!PORT) at PATH; may be repeated
    #[arg(long, value_name = "ADDR:PATH", value_parser = mounting)]
    mount: Vec<(Address, String)>,

    #[command(flatten)]
    security: Security,

    /// Remove the network
    #[arg(long)]
    no_net: bool,

    /// Allow host commands even with --root or --no-net, which they can get round
    #[arg(long)]
    allow_cmd: bool,

    /// How to execute the code
    #[arg(long, default_value = "auto")]
    engine: EngineName,

    /// Cap the program's memory, stacks included, as in 256M or 1G
    #[arg(long, value_name = "SIZE", value_parser = heap_size)]
    heap: Option<usize>,

    /// Make invalid operations, division by zero, overflow and underflow on reals raise exceptions
    #[arg(long)]
    fp_traps: bool,

    /// Name native code in /tmp/perf-PID.map, for Linux's perf
    #[arg(long)]
    perf_map: bool,

    /// Look for included files in DIR too; may be repeated
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,

    /// For testing canto: switch threads, leave native code and collect at every chance
    #[arg(long, hide = true)]
    stress: bool,

    /// For testing canto: check every reference count when the run ends
    #[arg(long, hide = true)]
    audit: bool,

    /// A .b or .dis file, on the host or else in the name space. All that follows is the program's
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    command: Vec<OsString>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum EngineName {
    /// Interpret at first, and compile what gets hot
    Auto,
    /// Only interpret
    Interp,
    /// Compile every function when it is first entered
    Jit,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Engine {
        match name {
            EngineName::Auto => Engine::Auto,
            EngineName::Interp => Engine::Interpreter,
            EngineName::Jit => Engine::Jit,
        }
    }
}

fn binding(text: &str) -> Result<(PathBuf, String), &'static str> {
    match text.rsplit_once(":/") {
        Some((directory, path)) if !directory.is_empty() => {
            Ok((directory.into(), format!("/{path}")))
        }
        _ => Err("expected HOSTDIR:PATH, where PATH begins with /"),
    }
}

fn mounting(text: &str) -> Result<(Address, String), &'static str> {
    let (address, path) = text
        .split_once(":/")
        .ok_or("expected ADDR:PATH, where PATH begins with /")?;
    Ok((address.parse()?, format!("/{path}")))
}

fn heap_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit
        .to_ascii_lowercase()
        .trim_end_matches('b')
        .trim_end_matches('i')
    {
        "" => Some(0),
        "k" => Some(10),
        "m" => Some(20),
        "g" => Some(30),
        _ => None,
    };
    let size = number
        .parse::<f64>()
        .ok()
        .zip(shift)
        .map(|(number, shift)| number * f64::from(1 << shift));
    match size.ok_or("expected a size such as 256M or 1G")? as usize {
        size if size < 1 << 20 => Err("the least is 1M".into()),
        size if size > 4 << 30 => Err("the most is 4G, since a Dis pointer has 32 bits".into()),
        size => Ok(size.min(MAX_HEAP_LIMIT)),
    }
}

impl Args {
    fn mounts(&self) -> Result<Mounts, Failure> {
        match (self.mount.is_empty(), self.security.is_given()) {
            (true, false) => Ok(Mounts::default()),
            (true, true) => Err(Failure::usage("--key and --no-auth are for --mount")),
            (false, _) => Ok(Mounts {
                trees: self.mount.clone(),
                credentials: self.security.credentials()?,
            }),
        }
    }

    fn settings(&self) -> Run {
        let mut run = Run::new()
            .engine(self.engine.into())
            .args(self.command[1..].iter().map(|word| word.to_string_lossy()));
        run = self.root.iter().fold(run, Run::root);
        run = self
            .bind
            .iter()
            .fold(run, |run, (directory, path)| run.bind(directory, path));
        run = self.include.iter().fold(run, Run::include_dir);
        run = self.heap.into_iter().fold(run, Run::heap_limit);
        if self.no_net {
            run = run.no_network();
        }
        if self.allow_cmd {
            run = run.allow_commands();
        }
        run.perf_map = self.perf_map;
        (run.vm.fp_traps, run.vm.stress, run.vm.audit) = (self.fp_traps, self.stress, self.audit);
        run
    }
}

pub fn run(args: Args) -> Outcome {
    let mut settings = args.settings();
    settings.mounts = args.mounts()?;
    let session = Session::boot(settings)?;
    let module = match session.open(Path::new(&args.command[0])) {
        Err(error) if error.kind == ErrorKind::Compile => {
            output::write_stderr(&format!("{error}\n"));
            return Ok(ExitCode::FAILURE);
        }
        opened => opened?,
    };
    Ok(session.run(&module)?.status().into())
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        match error.kind {
            ErrorKind::Usage => Failure::usage(error),
            ErrorKind::Compile | ErrorKind::Other => Failure::new(error),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heap_sizes_take_the_usual_units() {
        let sizes =
            ["1048576", "2048k", "256M", "16MiB", "1.5GB"].map(|text| heap_size(text).unwrap());
        assert_eq!(sizes, [1 << 20, 2 << 20, 256 << 20, 16 << 20, 3 << 29]);
        for bad in ["", "M", "-1G", "12X", "64", "5G", "1e9"] {
            assert!(heap_size(bad).is_err(), "{bad}");
        }
    }
}
