//! Random programs, compiled by both compilers. `CANTO_SEEDS=FIRST..END` chooses them.

use std::fs;
use std::ops::Range;

use anyhow::{Context as _, Result, ensure};
use canto_stress::random::{self, LAST_LINE, OBJECT_FILE};

use super::directions::{on_emu, same_lines};
use super::{Context, Tally};
use crate::inferno::{EmuMode, Scratch};
use crate::process::Job;

const USUAL_SEEDS: Range<u64> = 0..400;

pub fn run(context: &Context) -> Result<()> {
    let seeds = match std::env::var("CANTO_SEEDS") {
        Ok(text) => {
            let (first, end) = text.split_once("..").context("CANTO_SEEDS is FIRST..END")?;
            first.parse()?..end.parse()?
        }
        Err(_) => USUAL_SEEDS,
    };
    let mut compilers = Tally::new("random programs print the same from either compiler");
    let mut machines = Tally::new("of canto's builds of them print the same on emu -c0");
    let mut refused = 0;
    for (seed, program) in seeds
        .map(|seed| (seed, random::generate(seed)))
        .filter(|(_, program)| program.portable)
    {
        let scratch = context.inferno.scratch()?;
        fs::write(scratch.host().join("random.b"), &program.source)?;
        let Ok(theirs) = output(context, context.inferno.limbo()?, &scratch) else {
            refused += 1;
            continue;
        };
        let ours =
            output(context, context.limbo(), &scratch).with_context(|| format!("seed {seed}"));
        if let Ok(ours) = &ours {
            let emulated = on_emu(
                context.inferno.emu(EmuMode::Interpret)?,
                OBJECT_FILE,
                &scratch,
            )?;
            machines.record(format_args!("seed {seed}"), same_lines(&emulated, ours));
        }
        compilers.record(
            format_args!("seed {seed}"),
            ours.and_then(|ours| same_lines(&ours, &theirs)),
        );
    }
    println!("Inferno's compiler refuses {refused} more, or its code fails.");
    compilers.finish().and(machines.finish())
}

/// What the program prints on canto's interpreter, with every reference recounted.
fn output(context: &Context, compiler: Job, scratch: &Scratch) -> Result<Vec<u8>> {
    compiler
        .args(["-o", OBJECT_FILE, "random.b"])
        .current_dir(scratch.host())
        .succeed()?;
    let run = context
        .canto
        .job("run")
        .args(random::MODES[0])
        .arg(OBJECT_FILE);
    let outcome = run.current_dir(scratch.host()).succeed()?;
    ensure!(
        outcome
            .text()
            .lines()
            .last()
            .is_some_and(|line| line.starts_with(LAST_LINE)),
        "it stops short"
    );
    Ok(outcome.stdout)
}
