//! `cargo xtask conformance [PART]`: comparisons with the Inferno tree that `INFERNO_ROOT` names.
//!
//! Each part is a file here, with a row in [`PARTS`]. It prints its counts, and returns an error if
//! canto differs from Inferno in a way that `docs/compatibility.md` does not list.

mod assembly;
mod commands;
mod corpus;
mod directions;
mod distribution;
mod generated;
mod library;
mod lim;
mod modules;
mod ninep;
mod opcodes;
mod rebuild;
mod rules;
mod shell;
mod symbols;

use anyhow::{Context as _, Result, ensure};
use clap::builder::PossibleValuesParser;

use crate::inferno::Inferno;
use crate::process::Job;
use crate::workspace::Canto;

type Part = fn(&Context) -> Result<()>;

#[rustfmt::skip]
const PARTS: &[(&str, Part)] = &[
    ("assembly", assembly::run),
    ("commands", commands::run),
    ("corpus", corpus::run),
    ("directions", directions::run),
    ("distribution", distribution::run),
    ("generated", generated::run),
    ("library", library::run),
    ("lim", lim::run),
    ("modules", modules::run),
    ("ninep", ninep::run),
    ("opcodes", opcodes::run),
    ("rebuild", rebuild::run),
    ("rules", rules::run),
    ("shell", shell::run),
    ("symbols", symbols::run),
];

#[derive(clap::Args)]
pub struct Options {
    /// The comparisons to make; all by default
    #[arg(value_parser = PossibleValuesParser::new(PARTS.iter().map(|(name, _)| name)))]
    part: Vec<String>,
}

/// The two sides of a comparison.
pub struct Context {
    pub canto: Canto,
    pub inferno: Inferno,
}

impl Context {
    /// Our `limbo`, with the tree's `module/` on its include path.
    pub fn limbo(&self) -> Job {
        self.canto
            .sibling("limbo")
            .arg("-I")
            .arg(self.inferno.root.join("module"))
    }
}

pub fn run(options: &Options) -> Result<()> {
    let inferno = Inferno::find()?.context("set INFERNO_ROOT to a copy of Inferno's tree")?;
    let context = Context {
        canto: Canto::find()?,
        inferno,
    };
    let mut failed = Vec::new();
    for &(name, part) in PARTS {
        if options.part.is_empty() || options.part.iter().any(|wanted| wanted == name) {
            println!("## {name}\n");
            if let Err(error) = part(&context) {
                println!("FAILED: {error:#}");
                failed.push(name);
            }
            println!();
        }
    }
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}

/// Counts the cases of one check, and prints each failure as it happens.
pub struct Tally {
    claim: &'static str,
    passed: usize,
    failed: usize,
}

impl Tally {
    /// `claim` follows the count: "842 of 842 `modules reassemble`".
    pub fn new(claim: &'static str) -> Self {
        Self {
            claim,
            passed: 0,
            failed: 0,
        }
    }

    pub fn record(&mut self, case: impl std::fmt::Display, result: Result<()>) {
        match result {
            Ok(()) => self.passed += 1,
            Err(error) => {
                self.failed += 1;
                println!("  {case}: {error:#}");
            }
        }
    }

    /// Prints the count; an error if a case failed, or there were none.
    pub fn finish(self) -> Result<()> {
        let Self {
            claim,
            passed,
            failed,
        } = self;
        println!("{passed} of {} {claim}", passed + failed);
        ensure!(failed == 0 && passed > 0, "not all {claim}");
        Ok(())
    }
}
