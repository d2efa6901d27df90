//! Work for canto's maintainers that is too slow for the tests, or needs more than this repository:
//! the benchmark, the comparisons with Inferno, and long runs of the random tests.

#![forbid(unsafe_code)]

mod bench;
mod conformance;
mod inferno;
mod loopback;
mod stress;
mod table;
mod typeset;
mod workspace;

use std::process::ExitCode;

use canto_stress::process;
use clap::Parser;

#[derive(Parser)]
#[command(
    bin_name = "cargo xtask",
    about = "Benchmarks and long checks of canto",
    after_help = "Environment:
  CANTO_BIN      the canto executable to use, in place of a fresh release build
  INFERNO_ROOT   a copy of Inferno's source tree
  INFERNO_LIMBO  Inferno's compiler
  INFERNO_EMU    Inferno's emulator"
)]
enum Task {
    /// Time canto against its peers
    Bench(bench::Options),
    /// Compare canto with Inferno, and print the counts
    Conformance(conformance::Options),
    /// Run Nanoweb's output through pdflatex
    Typeset,
    /// Compare the engines, and Inferno if it is present, on random programs
    Random(stress::RandomOptions),
    /// Feed canto damaged modules, assembly text and symbol files
    Fuzz(stress::FuzzOptions),
}

fn main() -> ExitCode {
    let outcome = match Task::parse() {
        Task::Bench(options) => bench::run(options),
        Task::Conformance(options) => conformance::run(&options),
        Task::Typeset => typeset::run(),
        Task::Random(options) => stress::random(&options),
        Task::Fuzz(options) => stress::fuzz(&options),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}
