//! The command line. This is the binaries' private business, and no part of the API.
//!
//! Each command is one file, with an `Args` that ends its help with an example,
//! and a `run` that takes it. A command reads through `input`, writes through
//! `output`, and leaves the printing of its last words to `Failure`.

mod asm;
mod build;
mod check;
mod compiler;
mod completions;
mod disasm;
mod doc;
mod export;
mod failure;
mod input;
mod keygen;
mod keys;
mod lim;
mod limbo;
mod nanoweb;
mod output;
mod pplim;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use failure::{Failure, Outcome, conclude};

/// Compile and run Limbo and LIM programs
#[derive(Parser)]
#[command(name = "canto", version, after_help = "Example:\n  canto run hello.b")]
struct Canto {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),

    Build(build::Args),

    Check(check::Args),

    Asm(asm::Args),

    Disasm(disasm::Args),

    Doc(doc::Args),

    Export(export::Args),

    Keygen(keygen::Args),

    Lim(lim::Args),

    Nanoweb(nanoweb::Args),

    Pplim(pplim::Args),

    Completions(completions::Args),
}

/// Prepares the process, and reads its command line.
fn start<Arguments: Parser>() -> Arguments {
    canto_ns::survive_file_size_limit();
    Arguments::parse()
}

pub fn canto_main() -> ExitCode {
    let outcome = match start::<Canto>().command {
        Command::Run(args) => run::run(args),

        Command::Build(args) => build::run(args),

        Command::Check(args) => check::run(args),

        Command::Asm(args) => asm::run(args),

        Command::Disasm(args) => disasm::run(args),

        Command::Doc(args) => doc::run(args),

        Command::Export(args) => export::run(args),

        Command::Keygen(args) => keygen::run(args),

        Command::Lim(args) => lim::run(args),

        Command::Nanoweb(args) => nanoweb::run(args),

        Command::Pplim(args) => pplim::run(args),

        Command::Completions(args) => completions::run(args),
    };
    conclude("canto", outcome)
}

pub fn limbo_main() -> ExitCode {
    conclude("limbo", limbo::run(start()))
}

pub fn lim_main() -> ExitCode {
    conclude("lim", lim::run(start()))
}

pub fn nanoweb_main() -> ExitCode {
    conclude("nanoweb", nanoweb::run(start()))
}

/// The four installed commands.
fn programs() -> [clap::Command; 4] {
    use clap::CommandFactory;
    [
        Canto::command(),
        limbo::Args::command(),
        lim::Args::command(),
        nanoweb::Args::command(),
    ]
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_command_is_well_formed_and_has_an_example() {
        for program in super::programs() {
            for command in program.get_subcommands().chain([&program]) {
                let closing = command.get_after_help().map(ToString::to_string);
                assert!(
                    closing.is_some_and(|text| text.contains("Example")),
                    "{command}"
                );
            }
            program.debug_assert();
        }
    }
}
