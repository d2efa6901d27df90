//! The `limbo` command, which takes the options of Inferno's compiler so that mkfiles need no change.

use super::compiler::{Compiler, OutputArgs, SourceArgs};
use super::{Failure, Outcome};

/// How many errors are shown without `-e`.
const USUAL_MAX_ERRORS: usize = 20;

/// Compile Limbo source files, with the options of Inferno's compiler
#[derive(clap::Parser)]
#[command(
    name = "limbo",
    version,
    args_override_self = true,
    after_help = "Example:\n  limbo -gw -I module hello.b"
)]
pub struct Args {
    #[command(flatten)]
    outputs: OutputArgs,

    /// With -S, give each instruction's place in the source
    #[arg(short = 'G')]
    annotate: bool,

    /// Show more than the first 20 errors
    #[arg(short = 'e')]
    all_errors: bool,

    /// Do not inline small functions
    #[arg(short = 'i')]
    no_inlining: bool,

    /// Refuse an assignment to a field that could close a cycle, unless it is `cyclic`
    #[arg(short = 'y')]
    strict_cycles: bool,

    #[command(flatten)]
    source: SourceArgs,

    /// The output's extension
    #[arg(short = 'x', hide = true)]
    extension: Option<String>,

    /// The header's hint of how far to grow the stack
    #[arg(short = 's', hide = true)]
    stack_extent: Option<i32>,

    /// Optimise, zero new arrays and use the `self` instruction: all three are always done
    #[arg(short = 'O', short_aliases = ['z', 'F'], hide = true)]
    _always_on: bool,

    #[arg(short = 'a', short_alias = 'A', hide = true)]
    c_declarations: bool,

    #[arg(short = 't', short_aliases = ['T', 'd'], hide = true)]
    c_stubs: Option<String>,
}

pub fn run(args: Args) -> Outcome {
    if args.c_declarations || args.c_stubs.is_some() {
        return Err(Failure::usage(
            "-a, -t and -T write C stubs for Inferno's built-in modules, which this compiler does not do",
        ));
    }
    let mut compiler = Compiler::new("limbo", args.source, Some(args.outputs));
    compiler.options.inline = !args.no_inlining;
    compiler.options.strict_cycles = args.strict_cycles;
    compiler
        .options
        .include_dirs
        .extend(std::env::var("ROOT").map(|root| format!("{root}/module")));
    compiler.annotates = args.annotate;
    compiler.extension = args.extension;
    compiler.stack_extent = args.stack_extent;
    if !args.all_errors {
        compiler.max_errors = USUAL_MAX_ERRORS;
    }
    compiler.run()
}
