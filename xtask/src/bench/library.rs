//! The bundled Bufio and Regex against Inferno's shipped modules, both run by canto; and how
//! the library's costs grow with its inputs.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Result, ensure};

use super::Bench;
use super::contest::{Contest, seconds};
use crate::table;
use crate::workspace::{self, files_under};

/// A case's name, its program in `bench/library`, the module that it loads, and its argument.
#[rustfmt::skip]
const CASES: &[(&str, &str, &str, &str)] = &[
    ("bufio-lines",      "lines.b", "bufio.dis", "gets"),
    ("bufio-characters", "lines.b", "bufio.dis", "getc"),
    ("regex-literal",    "match.b", "regex.dis", "sys->print"),
    ("regex-anchored",   "match.b", "regex.dis", "^[a-zA-Z.]+\\(.*\\)$"),
    ("regex-class",      "match.b", "regex.dis", "[a-z]+ing"),
    ("regex-choice",     "match.b", "regex.dis", "while|for|case|alt|spawn"),
    ("regex-groups",     "match.b", "regex.dis", "([a-z]+)->([a-z]+)\\("),
];

pub fn run(bench: &Bench) -> Result<()> {
    let Some(inferno) = &bench.inferno else {
        println!("Inferno's tree is absent.\n");
        return Ok(());
    };
    let mut text = tempfile::NamedTempFile::new()?;
    for source in files_under(&inferno.root.join("appl"), "b")? {
        io::copy(&mut File::open(source)?, &mut text)?;
    }

    let mut contest = Contest::new(bench, &["bundled", "Inferno's"]);
    for &(name, program, module, argument) in CASES.iter().filter(|case| bench.wants(case.0)) {
        let jobs = [Path::new("/"), &inferno.root].map(|root| {
            let job = bench.canto.job("run");
            let job = job.arg(workspace::root().join("bench/library").join(program));
            let job = job.arg(root.join("dis/lib").join(module));
            Some(job.arg(argument).arg(text.path()).time_limit(600))
        });
        contest.case(name, jobs, |outcome| Ok(outcome.text()));
    }
    contest.finish()
}

/// The parts that `bench/library/growth.b` knows.
const PARTS: &str = "bufio csv encoding filepat filter hash json names nametree regex sets sort \
                     string tables timers";
const SIZES: [u32; 2] = [100_000, 1_000_000];
/// Ten times the input misses the caches more often, but a quadratic cost would grow 100 times.
const MOST_GROWTH: f64 = 35.0;

pub fn run_growth(bench: &Bench) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let program = workspace::root().join("bench/library/growth.b");
    let (mut rows, mut worst) = (Vec::new(), 0_f64);
    for part in PARTS.split(' ').filter(|part| bench.wants(part)) {
        let job = bench.canto.job("run").arg(&program).arg(part);
        let job = job.current_dir(&directory);
        let [small, large] = SIZES.map(|size| bench.measure(&job.clone().arg(size.to_string())));
        let (small, large) = (small?.cost.cpu, large?.cost.cpu);
        let growth = large.div_duration_f64(small);
        worst = worst.max(growth);
        rows.push(vec![
            part.into(),
            seconds(small),
            seconds(large),
            format!("{growth:.1}"),
        ]);
    }
    table::print(&["module", "n", "10 n", "growth"], &rows);
    ensure!(worst < MOST_GROWTH, "a cost grows {worst:.0} times");
    Ok(())
}
