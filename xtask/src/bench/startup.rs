//! Start-up: from source text to the end of a program that does next to nothing.

use anyhow::Result;

use super::Bench;
use crate::{table, workspace};

pub fn run(bench: &Bench) -> Result<()> {
    let source = workspace::root().join("bench/startup/hello.b");
    let cost = bench.measure(&bench.canto.job("run").arg(source))?.cost;
    table::print(
        &["case", "canto"],
        &[vec!["hello".into(), format!("{:.1?}", bench.time(cost))]],
    );
    Ok(())
}
