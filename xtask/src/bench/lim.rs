//! LIM's swap program against sed, and the rates of the programs that are written in LIM.

use std::fs::{self, File};
use std::io::Write;
use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::contest::{Contest, megabytes, seconds};
use crate::process::Job;
use crate::table;
use crate::workspace::{self, files_under};

const INPUT_BYTES: usize = 100_000_000;
/// The swap as the paper has sed do it.
const SUBSTITUTIONS: &str = "s/burrows/abc99/g; s/gnelson/burrows/g; s/abc99/gnelson/g";

pub fn run(bench: &Bench) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let [input, output] = ["input", "output"].map(|name| directory.path().join(name));
    let mut contest = Contest::new(bench, &["lim", "sed"]);
    for (name, gap) in [("swap-rare", 1000), ("swap-common", 20)] {
        if bench.wants(name) {
            fill(&input, &prose_with_names(gap)?)?;
            let swap = workspace::root().join("examples/lim/swap.lim");
            let sed = Job::new("sed").arg(SUBSTITUTIONS).env("LC_ALL", "C");
            let jobs = [bench.canto.job("lim").arg(swap), sed];
            let jobs = jobs.map(|job| Some(job.stdin(&input).stdout(&output)));
            let checksum = Job::new("cksum").stdin(&output);
            contest.case(name, jobs, |_| Ok(checksum.succeed()?.stdout));
        }
    }
    contest.finish()?;
    if bench.wants("nanoweb") {
        nanoweb(bench, &input, &output)?;
    }
    Ok(())
}

/// The manual, with one of the two names after every `gap` words.
fn prose_with_names(gap: usize) -> Result<String> {
    let mut manual = String::new();
    for page in files_under(&workspace::root().join("docs"), "md")? {
        // The substitutions are a true swap only on a text without their spare name.
        manual += &fs::read_to_string(page)?.replace("abc99", "");
    }
    let words: Vec<_> = manual.split_inclusive(' ').collect();
    let names = ["burrows ", "gnelson "].into_iter().cycle();
    let stretches = words.chunks(gap).zip(names);
    Ok(stretches
        .map(|(words, name)| words.concat() + name)
        .collect())
}

fn fill(input: &Path, text: &str) -> Result<()> {
    let mut file = File::create(input)?;
    for _ in 0..INPUT_BYTES.div_ceil(text.len()) {
        file.write_all(text.as_bytes())?;
    }
    Ok(())
}

/// Nanoweb on copies of its own source, which is about a third exposition.
fn nanoweb(bench: &Bench, input: &Path, output: &Path) -> Result<()> {
    let source = workspace::root().join("crates/canto-lim/programs/nanoweb.lim");
    fill(input, &fs::read_to_string(source)?)?;
    let job = bench.canto.job("nanoweb").args(["--syntax", "lim"]);
    let cost = bench.measure(&job.stdin(input).stdout(output))?.cost;
    let time = bench.time(cost);
    let rate = (INPUT_BYTES as f64 / time.as_secs_f64()) as u64;
    let row = [
        "nanoweb".into(),
        seconds(time),
        megabytes(rate),
        megabytes(cost.peak_memory),
    ];
    table::print(&["case", "time", "MB/s", "MB"], &[row.into()]);
    Ok(())
}
