//! `canto pplim`, which runs a LIM program on text that the compiler has found to be LIM.

use std::io::Cursor;
use std::path::PathBuf;

use super::{Outcome, lim};
use crate::Run;

/// Lay out a LIM program, on standard output
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  canto pplim swap.lim > tidy.lim")]
pub struct Args {
    /// The program
    #[arg(value_name = "PROG.lim", default_value = "/dev/stdin")]
    program: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let (sources, file) =
        lim::read_source(&args.program).map_err(|failure| failure.with_status(lim::TROUBLE))?;
    if let Err(errors) = canto_lim::check_syntax(&sources, file) {
        return Ok(lim::refuse(&sources, &errors));
    }
    let text = Cursor::new(sources.file(file).bytes().to_vec());
    lim::filter(canto_lim::pplim(), Run::new().stdin(text))
}
