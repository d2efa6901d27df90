//! The `nanoweb` command.

use super::{Failure, Outcome};

/// Turn a literate program into LaTeX
#[derive(clap::Parser)]
#[command(
    name = "nanoweb",
    version,
    after_help = "Example:\n  nanoweb < prog.c > prog.tex"
)]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::usage("this command is not implemented yet"))
}
