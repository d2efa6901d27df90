//! The `lim` command, and the running of any module that was compiled from LIM.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canto_source::{Diagnostic, FileId, Format, SourceMap};

use super::run::EngineName;
use super::{Failure, Outcome, input, output};
use crate::module::Lines;
use crate::{Exit, Module, Run};

/// The status for a static error and for an abort. Status 1 always means that `Main` failed.
pub const TROUBLE: u8 = 2;

/// Run a LIM program, as a filter from standard input to standard output
#[derive(clap::Parser)]
#[command(
    name = "lim",
    version,
    after_help = "Example:\n  lim swap.lim < input\n  lim -o swap.dis swap.lim\n\n\
                  The status is 0 if Main succeeds, 1 if it fails, and 2 for an abort or any error."
)]
pub struct Args {
    /// Write a Dis module, which also runs on Inferno, instead of running the program
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// How to execute the code
    #[arg(long, default_value = "auto", conflicts_with = "output")]
    engine: EngineName,

    /// The program
    #[arg(value_name = "PROG.lim")]
    program: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    compile_and_run(args).map_err(|failure| failure.with_status(TROUBLE))
}

fn compile_and_run(args: Args) -> Outcome {
    let (sources, file) = read_source(&args.program)?;
    let module = match canto_lim::compile(&sources, file) {
        Ok(module) => module,
        Err(errors) => return Ok(refuse(&sources, &errors)),
    };
    let Some(path) = args.output else {
        return filter(module, Run::new().engine(args.engine.into()));
    };
    let bytes = module
        .write()
        .map_err(|error| Failure::new(format!("cannot write {}: {error}", path.display())))?;
    output::write_file(&path, &bytes)?;
    Ok(ExitCode::SUCCESS)
}

/// Runs a compiled LIM program, which gives its own message if it fails or aborts.
pub fn filter(module: canto_dis::Module, run: Run) -> Outcome {
    let name = module.source.clone().unwrap_or_default();
    let exit = Module::from_compiler(&name, module, Lines::Unknown)
        .and_then(|module| run.no_network().run(&module))
        .map_err(|error| Failure::from(error).with_status(TROUBLE))?;
    Ok(ExitCode::from(match exit {
        Exit::Failed(cause) if cause != canto_lim::FAILED => TROUBLE,
        _ => exit.status(),
    }))
}

pub fn read_source(path: &Path) -> Result<(SourceMap, FileId), Failure> {
    let (name, mut sources) = (path.display().to_string(), SourceMap::new());
    let file = sources
        .add(&name, input::read_program(path)?)
        .map_err(|error| Failure::new(format!("{name}: {error}")))?;
    Ok((sources, file))
}

pub fn refuse(sources: &SourceMap, errors: &[Diagnostic]) -> ExitCode {
    output::write_stderr(&Format::Text.render(sources, errors));
    ExitCode::from(TROUBLE)
}
