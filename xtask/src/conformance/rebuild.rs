//! Inferno's shell, libraries, commands and compiler, rebuilt by canto in a copy of the tree.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use canto_dis::Module;

use super::{Context, Tally, corpus, shell};
use crate::inferno::{EmuMode, Inferno};
use crate::process::Job;
use crate::workspace::files_under;

/// How many files one process compiles.
const BATCH: usize = 40;

/// `emu` is slow, so it gets one file in this many.
const EMU_STEP: usize = 10;

pub fn run(context: &Context) -> Result<()> {
    let directories = [tempfile::tempdir()?, tempfile::tempdir()?];
    let [theirs, ours] = [0, 1].map(|side| context.inferno.copy_to(directories[side].path()));
    let (theirs, ours) = (theirs?, ours?);
    rebuild(&context.limbo(), &ours.root)?;
    let compilers = compare_compilers(context, &theirs, &ours);
    // Some shipped modules are older than their sources.
    rebuild(&context.inferno.limbo()?, &theirs.root)?;
    compilers.and(compare_shells(&theirs, &ours))
}

/// Replaces each shipped module whose source is still in the tree.
fn rebuild(compiler: &Job, root: &Path) -> Result<()> {
    let (files, mut count) = (files_under(&root.join("dis"), "dis")?, 0);
    let output = root.join("rebuilt.dis");
    for file in &files {
        let named = Module::read(&fs::read(file)?)
            .ok()
            .and_then(|module| module.source);
        let source = named.and_then(|path| Some(root.join(&path[path.find("appl/")?..])));
        if let Some(source) = source.filter(|source| source.exists())
            && corpus::compile(compiler, &source, &output)?.is_some()
        {
            fs::write(file, fs::read(&output)?)?;
            fs::remove_file(&output)?;
            count += 1;
        }
    }
    println!(
        "`{compiler}` rebuilds {count} of the {} shipped modules.",
        files.len()
    );
    Ok(())
}

fn compare_compilers(context: &Context, shipped: &Inferno, rebuilt: &Inferno) -> Result<()> {
    let sources = files_under(&shipped.root.join("appl"), "b")?;
    let inside = |source: &PathBuf| Ok(Path::new("/").join(source.strip_prefix(&shipped.root)?));
    let sources: Vec<PathBuf> = sources.iter().map(inside).collect::<Result<_>>()?;
    // On `emu` the shipped compiler writes memory that it never set into symbol files.
    let machines: [(_, _, &[&str]); 3] = [
        (
            "files give the same .dis and .sbl from the rebuilt and the shipped compiler, on canto",
            None,
            &["dis", "sbl"],
        ),
        (
            "give the same .dis on emu -c0",
            Some(EmuMode::Interpret),
            &["dis"],
        ),
        (
            "give the same .dis on emu -c1",
            Some(EmuMode::Compile),
            &["dis"],
        ),
    ];
    let mut outcome = Ok(());
    for (claim, mode, extensions) in machines {
        let mut tally = Tally::new(claim);
        let step = if mode.is_some() { EMU_STEP } else { 1 };
        let sample: Vec<PathBuf> = sources.iter().step_by(step).cloned().collect();
        for batch in sample.chunks(BATCH) {
            let [expected, written] = [shipped, rebuilt].map(|tree| {
                let on_canto = || Ok(context.canto.job("run").arg("--root").arg(&tree.root));
                compiled(
                    mode.map_or_else(on_canto, |mode| tree.emu(mode))?,
                    &tree.root,
                    batch,
                    extensions,
                )
            });
            for ((source, expected), written) in batch.iter().zip(expected?).zip(written?) {
                if expected.is_some() || written.is_some() {
                    let same = (expected == written).then_some(());
                    tally.record(source.display(), same.context("the bytes differ"));
                }
            }
        }
        outcome = outcome.and(tally.finish());
    }
    outcome
}

/// What the tree's `/dis/limbo.dis` writes for each source, if it accepts it.
fn compiled(
    machine: Job,
    root: &Path,
    sources: &[PathBuf],
    extensions: &[&str],
) -> Result<Vec<Option<Vec<Vec<u8>>>>> {
    let directory = root.join("out");
    fs::create_dir(&directory)?;
    let mut script = String::new();
    for (number, source) in sources.iter().enumerate() {
        writeln!(script, "limbo -g -o /out/{number}.dis {}", source.display())?;
    }
    script += "echo halt >/dev/sysctl";
    let outcome = machine
        .args(["/dis/sh.dis", "-c", &script])
        .time_limit(600)
        .run()?;
    ensure!(!outcome.timed_out, "the compiler does not end");
    let outputs = |number| {
        let read = |extension| fs::read(directory.join(format!("{number}.{extension}"))).ok();
        extensions.iter().map(read).collect()
    };
    let outputs = (0..sources.len()).map(outputs).collect();
    fs::remove_dir_all(directory)?;
    Ok(outputs)
}

fn compare_shells(theirs: &Inferno, ours: &Inferno) -> Result<()> {
    let mut tally =
        Tally::new("command lines print the same on emu, whichever compiler rebuilt the tree");
    // The lines that look into a module would show the difference that there should be.
    for line in shell::plain_lines().filter(|line| !line.contains(" /dis/")) {
        // A few lines make random keys, or race.
        let again = |_| same_output(theirs, ours, line);
        tally.record(
            line,
            same_output(theirs, ours, line)
                .or_else(again)
                .or_else(again),
        );
    }
    tally.finish()
}

fn same_output(theirs: &Inferno, ours: &Inferno, line: &str) -> Result<()> {
    let [theirs, ours] = [theirs, ours].map(|tree| -> Result<String> {
        let scratch = tree.scratch()?;
        let output = shell::output_of(tree.emu(EmuMode::Interpret)?, &scratch, line)?;
        Ok(output.replace(&*scratch.inside().to_string_lossy(), "(scratch)"))
    });
    let (theirs, ours) = (theirs?, ours?);
    ensure!(
        ours == theirs,
        "\n    canto's:   {ours:.300?}\n    Inferno's: {theirs:.300?}"
    );
    Ok(())
}
