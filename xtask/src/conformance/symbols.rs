//! Symbol files: canto reads those that Inferno's compiler writes.

use std::fs;

use anyhow::{Result, ensure};
use canto_dis::sbl::Symbols;

use super::{Context, Tally};
use crate::workspace::files_under;

pub fn run(context: &Context) -> Result<()> {
    let scratch = context.inferno.scratch()?;
    let mut tally =
        Tally::new("symbol files from Inferno's compiler are read and rewritten unchanged");
    for source in files_under(&context.inferno.root.join("appl"), "b")? {
        let compile = context.inferno.limbo()?.args(["-g", "-o"]);
        let compile = compile.arg(scratch.host().join("out.dis")).arg(&source);
        let output = scratch.host().join("out.sbl");
        // A file without `implement` is accepted, but gives no output.
        if compile.run()?.status.success() && output.exists() {
            let text = fs::read_to_string(&output)?;
            fs::remove_file(&output)?;
            tally.record(source.display(), rewrites(&text));
        }
    }
    tally.finish()
}

fn rewrites(text: &str) -> Result<()> {
    let symbols = Symbols::read(text.as_bytes())?;
    ensure!(symbols.to_string() == text, "it is written differently");
    for pc in 0..symbols.instructions.len() as u32 {
        ensure!(symbols.locate(pc).is_some(), "pc {pc} has no location");
    }
    Ok(())
}
