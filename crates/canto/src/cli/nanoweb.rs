//! The `nanoweb` command, which runs a LIM program.

use canto_lim::Syntax;

use super::{Outcome, lim};
use crate::Run;

/// Turn a literate program into LaTeX, as a filter from standard input to standard output
#[derive(clap::Parser)]
#[command(
    name = "nanoweb",
    version,
    after_help = "Examples:\n  nanoweb < prog.c > prog.tex\n  nanoweb --syntax limbo < prog.b > prog.tex"
)]
pub struct Args {
    /// Whose comments and literals the program has
    #[arg(long, default_value = "java")]
    syntax: SyntaxName,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum SyntaxName {
    /// Java, C and C++
    #[value(alias = "c")]
    Java,
    /// LIM, whose comments nest
    Lim,
    /// Limbo, whose comments run from # to the end of the line
    Limbo,
}

pub fn run(args: Args) -> Outcome {
    let syntax = match args.syntax {
        SyntaxName::Java => Syntax::Java,
        SyntaxName::Lim => Syntax::Lim,
        SyntaxName::Limbo => Syntax::Limbo,
    };
    lim::filter(canto_lim::nanoweb(syntax), Run::new())
}
