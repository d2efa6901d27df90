//! Both directions: either compiler's modules on either machine, and mixed in one program.
//!
//! The programs are the conformance cases. On `emu`, a case counts only where Inferno's own
//! compiler passes it, since `-c1` fails some.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};

use super::{Context, Tally};
use crate::inferno::{EmuMode, Scratch};
use crate::process::Job;
use crate::workspace::{self, files_under};

/// A name, and a claim about the program's main module and its helpers: true if they are ours.
const BUILDS: [(&str, [bool; 2]); 4] = [
    ("Inferno's modules", [false, false]),
    ("canto's modules", [true, true]),
    ("canto's main module with Inferno's helpers", [true, false]),
    ("Inferno's main module with canto's helpers", [false, true]),
];

pub fn run(context: &Context) -> Result<()> {
    let tests = workspace::root().join("crates/canto/tests");
    let mut cases = files_under(&tests.join("conformance/run"), "b")?;
    let programs = files_under(&tests.join("programs"), "b")?;
    cases.extend(
        programs
            .into_iter()
            .filter(|case| name_of(case).starts_with("mixed_")),
    );
    cases.retain(|case| case.with_extension("out").exists());

    let mut tallies = [
        Tally::new("builds print what is expected on canto"),
        Tally::new("builds print what is expected on emu -c0"),
        Tally::new("builds print what is expected on emu -c1"),
    ];
    let mut uncounted = [Vec::new(), Vec::new(), Vec::new()];
    for case in &cases {
        let helpers = helpers_of(case)?;
        let mut is_counted = [true; 3];
        for (build, sides) in &BUILDS[..if helpers.is_empty() { 2 } else { 4 }] {
            for (machine, tally) in tallies
                .iter_mut()
                .enumerate()
                .filter(|&(machine, _)| is_counted[machine])
                .collect::<Vec<_>>()
            {
                let scratch = context.inferno.scratch()?;
                compile(
                    context,
                    sides[0],
                    std::slice::from_ref(case),
                    case,
                    &scratch,
                )?;
                compile(context, sides[1], &helpers, case, &scratch)?;
                let outcome = check(context, machine, case, &scratch);
                if machine == 0 || sides.contains(&true) {
                    tally.record(format_args!("{}, {build}", name_of(case)), outcome);
                } else if outcome.is_err() {
                    is_counted[machine] = false;
                    uncounted[machine].push(name_of(case));
                }
            }
        }
    }
    println!("There are {} cases.", cases.len());
    for (flag, names) in ["-c0", "-c1"].iter().zip(&uncounted[1..]) {
        println!(
            "emu {flag} fails these with its own compiler: [{}]",
            names.join(", ")
        );
    }
    tallies.map(Tally::finish).into_iter().collect()
}

fn name_of(case: &Path) -> &str {
    case.file_stem()
        .and_then(|stem| stem.to_str())
        .unwrap_or_default()
}

fn helpers_of(case: &Path) -> Result<Vec<PathBuf>> {
    let prefix = format!("{}_", name_of(case));
    let mut helpers = files_under(&case.with_file_name("mods"), "b")?;
    helpers.retain(|helper| name_of(helper).starts_with(&prefix));
    Ok(helpers)
}

fn compile(
    context: &Context,
    is_ours: bool,
    sources: &[PathBuf],
    case: &Path,
    scratch: &Scratch,
) -> Result<()> {
    if !sources.is_empty() {
        let compiler = if is_ours {
            context.limbo()
        } else {
            context.inferno.limbo()?
        };
        compiler
            .arg("-I")
            .arg(case.with_file_name("mods"))
            .args(sources)
            .current_dir(scratch.host())
            .succeed()?;
    }
    Ok(())
}

fn check(context: &Context, machine: usize, case: &Path, scratch: &Scratch) -> Result<()> {
    let program = format!("{}.dis", name_of(case));
    let printed = match machine {
        0 => {
            context
                .canto
                .job("run")
                .arg(program)
                .current_dir(scratch.host())
                .succeed()?
                .stdout
        }
        1 => on_emu(context.inferno.emu(EmuMode::Interpret)?, &program, scratch)?,
        _ => on_emu(context.inferno.emu(EmuMode::Compile)?, &program, scratch)?,
    };
    same_lines(&printed, &fs::read(case.with_extension("out"))?)
}

/// What a program in the scratch directory prints, without what `emu` adds on the console.
pub fn on_emu(emu: Job, program: &str, scratch: &Scratch) -> Result<Vec<u8>> {
    // The file is beside the directory that the program works in, which it may list.
    let output = tempfile::NamedTempFile::new_in(scratch.host().parent().context("no parent")?)?;
    let name = output.path().file_name().context("no name")?.display();
    let script = format!(
        "cd {}; ./{program} >../{name}; echo halt >/dev/sysctl",
        scratch.inside().display()
    );
    emu.args(["/dis/sh.dis", "-c", &script])
        .time_limit(60)
        .run()?;
    Ok(fs::read(output.path())?)
}

pub fn same_lines(printed: &[u8], expected: &[u8]) -> Result<()> {
    let (printed, expected) = (
        String::from_utf8_lossy(printed),
        String::from_utf8_lossy(expected),
    );
    let (mut got, mut wanted) = (printed.lines(), expected.lines());
    for number in 1.. {
        let (got, wanted) = (got.next(), wanted.next());
        ensure!(
            got == wanted,
            "line {number} is {got:.200?}, not {wanted:.200?}"
        );
        if wanted.is_none() {
            break;
        }
    }
    Ok(())
}
