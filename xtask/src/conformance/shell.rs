//! Inferno's shell and its compiled commands, unchanged, on canto and on `emu`.
//!
//! Each line of `shell.txt` must print the same on both, and leave the same files behind.
//! `CANTO_CASE=text` runs only the lines that contain `text`, and shows what they print.

use std::fs;
use std::path::Path;

use anyhow::{Result, anyhow};

use super::commands::{files_in, populate};
use super::{Context, Tally};
use crate::inferno::{EmuMode, Scratch};
use crate::loopback::free_port;
use crate::process::Job;

const LINES: &str = include_str!("shell.txt");

/// Sources that a line finds in `..`.
const PROGRAMS: [(&str, &str); 2] = [
    ("debugger.b", include_str!("shell/debugger.b")),
    ("subject.b", include_str!("shell/subject.b")),
];

pub fn run(context: &Context) -> Result<()> {
    let wanted = std::env::var("CANTO_CASE").unwrap_or_default();
    let mut same = Tally::new("command lines print and write what they do on emu");
    let mut explained = Tally::new("others differ, for the reasons given in shell.txt");
    let mut is_explained = false;
    for line in LINES.lines().filter(|line| !line.is_empty()) {
        if !line.starts_with('#') && line.contains(&wanted) {
            let difference = compare(context, line)?;
            if is_explained {
                let differs = difference.ok_or_else(|| anyhow!("it no longer differs"));
                explained.record(line, differs.map(drop));
            } else {
                same.record(line, difference.map_or(Ok(()), |text| Err(anyhow!(text))));
            }
        }
        is_explained = line.starts_with("#!");
    }
    same.finish().and(explained.finish())
}

/// The lines that need no explanation.
pub fn plain_lines() -> impl Iterator<Item = &'static str> {
    let lines = || LINES.lines().filter(|line| !line.is_empty());
    let pairs = std::iter::once("").chain(lines()).zip(lines());
    pairs.filter_map(|(before, line)| {
        (!before.starts_with("#!") && !line.starts_with('#')).then_some(line)
    })
}

/// How the two differ, if they do.
fn compare(context: &Context, line: &str) -> Result<Option<String>> {
    let scratch = context.inferno.scratch()?;
    let canto = context.canto.job("run").args(["--allow-cmd", "--root"]);
    let work = scratch.host().join("work");

    let ours = output_of(canto.arg(&context.inferno.root), &scratch, line)?;
    let our_files = files_in(&work)?;
    fs::remove_dir_all(&work)?;
    let theirs = output_of(context.inferno.emu(EmuMode::Interpret)?, &scratch, line)?;

    if std::env::var_os("CANTO_CASE").is_some() {
        println!("; {line}\n{theirs}");
    }

    Ok(if ours != theirs {
        Some(format!("\n    canto: {ours:?}\n    emu:   {theirs:?}"))
    } else {
        (our_files != files_in(&work)?).then(|| "it leaves different files".into())
    })
}

/// What the line writes to its standard output and error, together.
pub fn output_of(machine: Job, scratch: &Scratch, line: &str) -> Result<String> {
    populate(&scratch.host().join("work"))?;
    for (name, source) in PROGRAMS {
        fs::write(scratch.host().join(name), source)?;
    }
    let script = format!("load std; port={}\n{line}\n", free_port()?);
    fs::write(scratch.host().join("script"), script)?;
    let command = format!(
        "cd {}; sh ../script </dev/null >../output >[2=1]; echo halt >/dev/sysctl",
        scratch.inside().join("work").display()
    );
    let outcome = machine
        .args(["/dis/sh.dis", "-c", &command])
        .time_limit(120)
        .run()?;
    let mut output = text_of(&scratch.host().join("output"))?;
    if outcome.timed_out {
        output += "(it does not end)";
    }
    Ok(output)
}

fn text_of(file: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&fs::read(file)?).into_owned())
}
