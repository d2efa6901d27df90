//! `canto doc`: the bundled interfaces, which are the library's manual.

use std::process::ExitCode;

use canto_library::manual::{self, Declaration};

use super::{Failure, Outcome, output};

/// List the bundled modules, or print one's declarations and comments
#[derive(clap::Parser)]
#[command(after_help = "Example:\n  canto doc bufio")]
pub struct Args {
    /// A module (Auth), an interface file (security.m) or an implementation (base64)
    name: Option<String>,
}

pub fn run(args: Args) -> Outcome {
    let text = match args.name {
        None => index(),
        Some(name) => manual::page(&name).ok_or_else(|| unknown(&name))?,
    };
    output::write_stdout(text.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn index() -> String {
    let mut modules = manual::declarations();
    modules.sort_by_key(|module| module.name.to_lowercase());
    let line = |module: &Declaration| {
        format!(
            "{:<13}{:<15}{}\n",
            module.name,
            module.file,
            module.summary()
        )
    };
    modules.iter().map(line).collect()
}

fn unknown(name: &str) -> Failure {
    let file = format!("{}.m", name.to_lowercase().trim_end_matches(".m"));
    Failure::new(
        canto_library::advice_for_missing(&file).unwrap_or_else(|| {
            format!("no bundled module is called `{name}`; `canto doc` lists them")
        }),
    )
}
