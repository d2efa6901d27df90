//! `canto completions`: a script that teaches a shell the installed commands.

use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use clap_complete::Shell;

use super::{Outcome, output, programs};

/// Print a shell's completion script
#[derive(clap::Parser)]
#[command(
    after_help = "Example:\n  canto completions bash > ~/.local/share/bash-completion/completions/canto"
)]
pub struct Args {
    shell: Shell,

    /// The command to complete
    #[arg(default_value = "canto", value_parser = PossibleValuesParser::new(["canto", "limbo", "lim", "nanoweb"]))]
    program: String,
}

pub fn run(args: Args) -> Outcome {
    let mut script = Vec::new();
    for mut program in programs() {
        if program.get_name() == args.program {
            clap_complete::generate(args.shell, &mut program, &args.program, &mut script);
        }
    }
    output::write_stdout(&script)?;
    Ok(ExitCode::SUCCESS)
}
