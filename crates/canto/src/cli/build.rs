//! `canto build`: Limbo source to `.dis` files.

use super::Outcome;
use super::compiler::{Compiler, OutputArgs, SourceArgs};

/// Compile Limbo source files into modules
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  canto build -g -I module hello.b && canto run hello.dis")]
pub struct Args {
    #[command(flatten)]
    outputs: OutputArgs,

    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Outcome {
    Compiler::new("canto", args.source, Some(args.outputs)).run()
}
