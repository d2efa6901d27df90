//! The `lim` command.

use super::{Failure, Outcome};

/// Run a LIM program
#[derive(clap::Parser)]
#[command(name = "lim", version, after_help = "Example:\n  lim swap.lim < input")]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::usage("this command is not implemented yet"))
}
