//! `canto disasm`: a `.dis` file as assembly text.

use std::path::PathBuf;
use std::process::ExitCode;

use canto_dis::{Module, ReadErrorKind, asm};

use super::{Failure, Outcome, input, output};

/// Print a module as Dis assembly text
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  canto disasm hello.dis")]
pub struct Args {
    /// The .dis file; it need not pass the verifier
    file: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let bytes = input::read_program(&args.file)?;
    let module = Module::read(&bytes).map_err(|error| {
        let name = args.file.display();
        Failure::new(match error.kind {
            _ if bytes.is_empty() => format!("{name} is empty"),
            ReadErrorKind::BadMagic => {
                format!("{name} is not a Dis module; for Limbo source, use `canto build -S`")
            }
            ReadErrorKind::Obsolete => {
                format!("{name} is in an obsolete Dis format; compile its source again")
            }
            _ => format!("{name}: {error}"),
        })
    })?;
    output::write_stdout(asm::print(&module).as_bytes())?;
    Ok(ExitCode::SUCCESS)
}
