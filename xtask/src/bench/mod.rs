//! `cargo xtask bench [FILTER]`: canto timed against its peers, as whole processes.
//!
//! Each suite is a file here, with a row in [`SUITES`]. It runs the cases that [`Bench::wants`],
//! checks that the contestants' results agree, and prints a table. An absent peer is reported as
//! absent.

mod compiler;
mod contest;
mod kernels;
mod library;
mod lim;
mod limits;
mod network;
mod shipped;
mod startup;

use std::time::Duration;

use anyhow::{Result, ensure};

use crate::inferno::{EmuMode, Inferno};
use crate::process::{Cost, Job, Outcome};
use crate::workspace::Canto;

type Suite = fn(&Bench) -> Result<()>;

#[rustfmt::skip]
const SUITES: &[(&str, Suite)] = &[
    ("kernels", kernels::run),
    ("shipped", shipped::run),
    ("interp-kernels", kernels::run_interpreted),
    ("interp-shipped", shipped::run_interpreted),
    ("tiers", kernels::run_tiers),
    ("library", library::run),
    ("library-growth", library::run_growth),
    ("lim", lim::run),
    ("compile", compiler::run),
    ("compile-scale", compiler::run_scaling),
    ("startup", startup::run),
    ("network", network::run),
    ("limits", limits::run),
];

#[derive(clap::Args)]
pub struct Options {
    /// Run only this suite, or only one of its cases: `kernels`, `kernels/fib`
    filter: Option<String>,
    /// How often to run each program; the fastest run counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Compare user plus system time instead of elapsed time, for a busy machine
    #[arg(long)]
    cpu: bool,
}

/// What a suite needs to run.
pub struct Bench {
    pub canto: Canto,
    pub inferno: Option<Inferno>,
    options: Options,
}

pub fn run(options: Options) -> Result<()> {
    let filter = options.filter.as_deref();
    let wanted = filter.map(|filter| filter.split_once('/').map_or(filter, |(suite, _)| suite));
    let suites: Vec<_> = SUITES
        .iter()
        .filter(|(name, _)| wanted.is_none_or(|wanted| wanted == *name))
        .collect();
    let names: Vec<_> = SUITES.iter().map(|(name, _)| *name).collect();
    ensure!(!suites.is_empty(), "the suites are: {}", names.join(", "));

    let bench = Bench {
        canto: Canto::find()?,
        inferno: Inferno::find()?,
        options,
    };
    let mut failed = Vec::new();
    for &(name, suite) in suites {
        println!("## {name}\n");
        if let Err(error) = suite(&bench) {
            println!("FAILED: {error:#}\n");
            failed.push(name);
        }
    }
    ensure!(failed.is_empty(), "failed: {}", failed.join(", "));
    Ok(())
}

impl Bench {
    /// Whether the filter selects this case of the running suite.
    pub fn wants(&self, case: &str) -> bool {
        let wanted = self
            .options
            .filter
            .as_deref()
            .and_then(|filter| filter.split_once('/'));
        wanted.is_none_or(|(_, wanted)| case.starts_with(wanted))
    }

    /// `emu` with room for any benchmark, if it is present.
    pub fn emu(&self, mode: EmuMode) -> Option<Job> {
        Some(
            self.inferno
                .as_ref()?
                .emu(mode)
                .ok()?
                .arg("-pheap=1073741824"),
        )
    }

    /// The time that the user asked to compare: elapsed, or on the processor.
    pub fn time(&self, cost: Cost) -> Duration {
        if self.options.cpu {
            cost.cpu
        } else {
            cost.wall
        }
    }

    /// The fastest of several runs of a job, all of which must succeed.
    pub fn measure(&self, job: &Job) -> Result<Outcome> {
        let mut best = job.succeed()?;
        for _ in 1..self.options.runs {
            let outcome = job.succeed()?;
            if self.time(outcome.cost) < self.time(best.cost) {
                best = outcome;
            }
        }
        Ok(best)
    }
}
