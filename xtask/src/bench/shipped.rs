//! Inferno's own programs, as shipped, driven by the shell scripts in `bench/shipped`.
//!
//! A script runs in an empty directory, with its inputs one level up; what it leaves there is its result.

use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, ensure};

use super::Bench;
use super::contest::Contest;
use crate::inferno::{EmuMode, Inferno, Scratch};
use crate::process::{Job, Outcome};
use crate::workspace::{self, files_under};

/// The size of the input `short`, which is the start of `text`.
const SHORT: u64 = 3_000_000;
/// The interpreters get inputs this many times smaller.
const INTERPRETED_SHARE: u64 = 6;

pub fn run(bench: &Bench) -> Result<()> {
    compare(bench, ["canto", "emu -c1"], "auto", EmuMode::Compile)
}

pub fn run_interpreted(bench: &Bench) -> Result<()> {
    compare(
        bench,
        ["canto --engine interp", "emu -c0"],
        "interp",
        EmuMode::Interpret,
    )
}

fn compare(bench: &Bench, contestants: [&str; 2], engine: &str, mode: EmuMode) -> Result<()> {
    let Some(inferno) = &bench.inferno else {
        println!("Inferno's tree is absent.\n");
        return Ok(());
    };
    let scratch = inferno.scratch()?;
    let canto = bench
        .canto
        .job("run")
        .args(["--engine", engine, "--root"])
        .arg(&inferno.root);
    let shell = |machine: Job, command: &str| {
        let script = format!("cd {}/out; {command}", scratch.inside().display());
        machine.args(["/dis/sh.dis", "-c", &script]).time_limit(600)
    };
    let share = match mode {
        EmuMode::Compile => 1,
        EmuMode::Interpret => INTERPRETED_SHARE,
    };
    write_texts(inferno, &scratch, share)?;
    if bench.wants("gunzip") {
        shell(canto.clone(), "gzip <../text >../text.gz").succeed()?;
    }

    let mut contest = Contest::new(bench, &contestants);
    for script in files_under(&workspace::root().join("bench/shipped"), "sh")? {
        let name = script.file_stem().unwrap_or_default().to_string_lossy();
        if bench.wants(&name) {
            fs::copy(&script, scratch.host().join("script"))?;
            let machines = [Some(canto.clone()), bench.emu(mode)];
            let jobs = machines.map(|machine| Some(shell(machine?, "run ../script")));
            contest.case(&name, jobs, |outcome| {
                take_results(outcome, &scratch.host().join("out"))
            });
        }
    }
    contest.finish()
}

/// `text` is all the Limbo source in the tree. It is never held in memory here, since a child's
/// peak memory is reported as no less than ours.
fn write_texts(inferno: &Inferno, scratch: &Scratch, share: u64) -> Result<()> {
    let path = scratch.host().join("text");
    let mut text = File::create(&path)?;
    for source in files_under(&inferno.root.join("appl"), "b")? {
        io::copy(&mut File::open(source)?, &mut text)?;
    }
    text.set_len(text.metadata()?.len() / share)?;
    io::copy(
        &mut File::open(&path)?.take(SHORT / share),
        &mut File::create(path.with_file_name("short"))?,
    )?;
    Ok(fs::create_dir(scratch.host().join("out"))?)
}

/// Empties the directory, and gives a hash of the files that it held.
fn take_results(outcome: &Outcome, directory: &Path) -> Result<u64> {
    let mut paths = fs::read_dir(directory)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();
    let mut hasher = DefaultHasher::new();
    let mut size = 0;
    for path in paths {
        path.hash(&mut hasher);
        let mut file = io::BufReader::new(File::open(&path)?);
        if path.extension().is_some_and(|extension| extension == "gz") {
            // The header holds the time of day.
            file.seek_relative(8)?;
        }
        for byte in file.bytes() {
            hasher.write_u8(byte?);
            size += 1;
        }
        fs::remove_file(path)?;
    }
    let quiet = outcome.stdout.is_empty() && outcome.stderr.is_empty();
    ensure!(
        quiet && size > 0,
        "the script failed: {}",
        outcome.complaint()
    );
    Ok(hasher.finish())
}
