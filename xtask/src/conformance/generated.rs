//! Random programs, compiled by both compilers. `CANTO_SEEDS=FIRST..END` chooses them.
//!
//! Inferno's Linux build rounds reals by accident. So its compiler here is the one in Limbo, run on
//! canto, and a program counts on `emu` only if that compiler's code prints the same there.

use std::fs;
use std::ops::Range;

use anyhow::{Context as _, Result, ensure};
use canto_stress::random::{self, LAST_LINE, OBJECT_FILE};

use super::directions::{on_emu, same_lines};
use super::{Context, Tally};
use crate::inferno::{EmuMode, Scratch};
use crate::process::Job;

const USUAL_SEEDS: Range<u64> = 0..200;

pub fn run(context: &Context) -> Result<()> {
    let seeds = match std::env::var("CANTO_SEEDS") {
        Ok(text) => {
            let (first, end) = text.split_once("..").context("CANTO_SEEDS is FIRST..END")?;
            first.parse()?..end.parse()?
        }
        Err(_) => USUAL_SEEDS,
    };
    let mut tallies = [
        Tally::new("random programs print the same from either compiler, on canto"),
        Tally::new("print the same from either compiler on emu -c0"),
    ];
    let mut refused = 0;
    for seed in seeds {
        let program = random::generate(seed);
        if !program.portable {
            continue;
        }
        let scratch = context.inferno.scratch()?;
        let [source, object] = ["random.b", OBJECT_FILE].map(|name| scratch.inside().join(name));
        fs::write(scratch.host().join("random.b"), &program.source)?;
        let their_compiler = context
            .canto
            .job("run")
            .arg("--root")
            .arg(&context.inferno.root);
        let their_compiler = their_compiler
            .args(["/dis/limbo.dis", "-o"])
            .args([object, source]);
        let Ok(theirs) = outputs(context, their_compiler, &scratch) else {
            refused += 1;
            continue;
        };
        let our_compiler = context.limbo().args(["-o", OBJECT_FILE, "random.b"]);
        match outputs(context, our_compiler.current_dir(scratch.host()), &scratch) {
            Ok(ours) => {
                tallies[0].record(
                    format_args!("seed {seed}"),
                    same_lines(&ours[0], &theirs[0]),
                );
                if theirs[1] == theirs[0] {
                    tallies[1].record(
                        format_args!("seed {seed}"),
                        same_lines(&ours[1], &theirs[1]),
                    );
                }
            }
            Err(error) => tallies[0].record(format_args!("seed {seed}"), Err(error)),
        }
    }
    println!("Inferno's compiler refuses {refused} more, or its code fails.");
    tallies.map(Tally::finish).into_iter().collect()
}

/// What the program prints on canto's interpreter, with every reference recounted, and on `emu`.
fn outputs(context: &Context, compiler: Job, scratch: &Scratch) -> Result<[Vec<u8>; 2]> {
    compiler.succeed()?;
    let run = context
        .canto
        .job("run")
        .args(["--engine", "interp", "--audit"])
        .arg(OBJECT_FILE);
    let outcome = run.current_dir(scratch.host()).succeed()?;
    let finishes = outcome
        .text()
        .lines()
        .last()
        .is_some_and(|line| line.starts_with(LAST_LINE));
    ensure!(finishes, "it stops short");
    let emulated = on_emu(
        context.inferno.emu(EmuMode::Interpret)?,
        OBJECT_FILE,
        scratch,
    )?;
    Ok([outcome.stdout, emulated])
}
