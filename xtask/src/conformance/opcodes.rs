//! The opcode tests: their expected results are what Inferno's interpreter gives.

use std::fs;

use anyhow::{Result, ensure};
use canto_stress::opcodes::{Machine, cases};

use super::{Context, Tally};
use crate::inferno::EmuMode;

pub fn run(context: &Context) -> Result<()> {
    let scratch = context.inferno.scratch()?;
    let mut tally = Tally::new("files of opcode tests pass on `emu -c0`");
    for case in cases(Machine::Inferno) {
        fs::write(scratch.host().join("case.dis"), case.module.write()?)?;
        let emu = context.inferno.emu(EmuMode::Interpret)?.time_limit(10);
        let mismatches = case.mismatches(&emu.arg(scratch.inside().join("case.dis")).run()?.text());
        tally.record(case.name, agree(&mismatches));
    }
    tally.finish()
}

fn agree(mismatches: &[String]) -> Result<()> {
    ensure!(mismatches.is_empty(), "\n{}", mismatches.join("\n"));
    Ok(())
}
