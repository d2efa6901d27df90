//! `canto check`: the messages of `canto build`, without its files.

use super::Outcome;
use super::compiler::{Compiler, SourceArgs};

/// Report the errors in Limbo source files, and write nothing
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  canto check -w hello.b")]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,
}

pub fn run(args: Args) -> Outcome {
    Compiler::new("canto", args.source, None).run()
}
