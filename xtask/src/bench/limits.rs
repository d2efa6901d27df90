//! Extremes that must fit in `--heap 1G`: the programs in `bench/limits`, on canto alone.

use anyhow::{Result, ensure};

use super::Bench;
use super::contest::{megabytes, seconds};
use crate::{table, workspace};

/// A program, its size, and what that counts. Two sizes show whether time grows linearly.
const CASES: [(&str, u32, &str); 5] = [
    ("threads", 250_000, "threads alive"),
    ("threads", 1_000_000, "threads alive"),
    ("recursion", 3_000_000, "frames deep"),
    ("release", 3_000_000, "objects freed in a chain"),
    (
        "cycles",
        8192,
        "MiB of cyclic garbage, 5000000 objects alive",
    ),
];

pub fn run(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    let mut failures = Vec::new();
    for (name, size, unit) in CASES.into_iter().filter(|case| bench.wants(case.0)) {
        match measure(bench, name, size) {
            Ok(figures) => rows.push([vec![format!("{size} {unit}")], figures].concat()),
            Err(error) => failures.push(format!("{name}: {error:#}")),
        }
    }
    table::print(&["case", "time", "MB", "longest pause"], &rows);
    ensure!(failures.is_empty(), "{}", failures.join("\n"));
    Ok(())
}

/// Each program prints the size that it reached, then any pause that it measured.
fn measure(bench: &Bench, name: &str, size: u32) -> Result<Vec<String>> {
    let source = workspace::root().join(format!("bench/limits/{name}.b"));
    let job = bench
        .canto
        .job("run")
        .args(["--heap", "1G"])
        .arg(source)
        .arg(size.to_string());
    let outcome = bench.measure(&job.time_limit(600))?;
    let text = outcome.text();
    let mut words = text.split_whitespace();
    ensure!(
        words.next() == Some(&size.to_string()),
        "it printed {text:?}"
    );
    let pause = words
        .next()
        .map(|pause| format!("{pause} ms"))
        .unwrap_or_default();
    Ok(vec![
        seconds(bench.time(outcome.cost)),
        megabytes(outcome.cost.peak_memory),
        pause,
    ])
}
