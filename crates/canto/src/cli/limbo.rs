//! The `limbo` command.

use super::{Failure, Outcome};

/// Compile Limbo programs
#[derive(clap::Parser)]
#[command(name = "limbo", version, after_help = "Example:\n  limbo hello.b")]
pub struct Args {}

pub fn run(_args: Args) -> Outcome {
    Err(Failure::usage("this command is not implemented yet"))
}
