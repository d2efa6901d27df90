//! `canto asm`: assembly text to a `.dis` file.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canto_dis::asm;
use canto_source::{Diagnostic, Format, SourceMap, Span};

use super::{Failure, Outcome, input, output};

/// Assemble Dis assembly text into a module
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  canto disasm hello.dis > hello.s && canto asm hello.s")]
pub struct Args {
    /// Where to write the module [default: FILE's name with .dis, in the current directory]
    #[arg(short, value_name = "OUTPUT")]
    output: Option<PathBuf>,

    /// The assembly text
    file: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let name = args.file.display().to_string();
    let saved = input::read_program(&args.file)?;
    if canto_dis::Module::read(&saved).is_ok() {
        return Err(Failure::usage(format!(
            "{name} is a module already; `canto disasm` prints it as text"
        )));
    }
    let mut sources = SourceMap::new();
    let file = sources
        .add(&name, saved)
        .map_err(|error| Failure::new(format!("{name}: {error}")))?;
    match asm::assemble(sources.file(file).bytes()) {
        Ok(bytes) => {
            let default =
                || Path::new(args.file.file_name().unwrap_or_default()).with_extension("dis");
            output::write_file(&args.output.unwrap_or_else(default), &bytes)?;
            Ok(ExitCode::SUCCESS)
        }
        Err(errors) => {
            let diagnose = |error: asm::Error| match error.span {
                Some(at) => Diagnostic::error(
                    Span::new(file, at.start as u32, at.end as u32),
                    error.message,
                ),
                None => Diagnostic::unplaced(format!("{name}: {}", error.message)),
            };
            let diagnostics: Vec<_> = errors.into_iter().map(diagnose).collect();
            output::write_stderr(&Format::default().render(&sources, &diagnostics));
            Ok(ExitCode::FAILURE)
        }
    }
}
