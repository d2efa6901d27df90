//! Inferno's shell, libraries, commands and compiler, rebuilt by canto in a copy of the tree.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use canto_dis::Module;

use super::{Context, Tally, corpus, shell};
use crate::inferno::{EmuMode, Inferno};
use crate::process::Job;
use crate::workspace::files_under;

/// Every this many files of `appl/` are compiled by the rebuilt compiler in every way; the rest in one.
const SAMPLE: usize = 12;

pub fn run(context: &Context) -> Result<()> {
    let directories = [tempfile::tempdir()?, tempfile::tempdir()?];
    let [shipped, rebuilt] = [0, 1].map(|side| context.inferno.copy_to(directories[side].path()));
    let (shipped, rebuilt) = (shipped?, rebuilt?);
    rebuild(context, &rebuilt.root)?;
    compare_compilers(context, &shipped, &rebuilt).and(compare_shells(&shipped, &rebuilt))
}

/// Replaces each shipped module whose source is still in the tree.
fn rebuild(context: &Context, root: &Path) -> Result<()> {
    let (files, mut count) = (files_under(&root.join("dis"), "dis")?, 0);
    for file in &files {
        let named = Module::read(&fs::read(file)?)
            .ok()
            .and_then(|module| module.source);
        let source = named.and_then(|path| Some(root.join(&path[path.find("appl/")?..])));
        if let Some(source) = source.filter(|source| source.exists()) {
            count += usize::from(corpus::compile(&context.limbo(), &source, file)?.is_some());
        }
    }
    // The shipped tree has no symbol files, and a listing would show them.
    files_under(&root.join("dis"), "sbl")?
        .iter()
        .try_for_each(fs::remove_file)?;
    println!(
        "canto rebuilds {count} of the {} shipped modules; the others have no source that compiles.",
        files.len()
    );
    Ok(())
}

fn compare_compilers(context: &Context, shipped: &Inferno, rebuilt: &Inferno) -> Result<()> {
    let sources = files_under(&shipped.root.join("appl"), "b")?;
    let inside = |source: &PathBuf| Ok(Path::new("/").join(source.strip_prefix(&shipped.root)?));
    let sources: Vec<PathBuf> = sources.iter().map(inside).collect::<Result<_>>()?;
    let machines = [
        ("emu -c1", rebuilt.emu(EmuMode::Compile)?, 1),
        ("emu -c0", rebuilt.emu(EmuMode::Interpret)?, SAMPLE),
        (
            "canto",
            context.canto.job("run").arg("--root").arg(&rebuilt.root),
            SAMPLE,
        ),
    ];
    let mut tally =
        Tally::new("runs of the rebuilt compiler write the same bytes as the shipped one");
    for (number, source) in sources.iter().enumerate() {
        let Some(expected) = compiled(shipped.emu(EmuMode::Compile)?, &shipped.root, source)?
        else {
            continue;
        };
        for (name, machine, _) in machines.iter().filter(|(.., step)| number % step == 0) {
            let written = compiled(machine.clone(), &rebuilt.root, source)?;
            let outcome = written.context("it is refused").and_then(|written| {
                ensure!(written == expected, "the bytes differ");
                Ok(())
            });
            tally.record(format_args!("{} on {name}", source.display()), outcome);
        }
    }
    tally.finish()
}

/// The module and the symbols that the tree's `/dis/limbo.dis` writes.
fn compiled(machine: Job, root: &Path, source: &Path) -> Result<Option<[Vec<u8>; 2]>> {
    let script = format!(
        "limbo -g -o /out.dis {}; echo halt >/dev/sysctl",
        source.display()
    );
    machine
        .args(["/dis/sh.dis", "-c", &script])
        .time_limit(120)
        .run()?;
    let [object, symbols] = ["out.dis", "out.sbl"].map(|name| {
        let contents = fs::read(root.join(name));
        fs::remove_file(root.join(name)).and(contents).ok()
    });
    Ok(object.zip(symbols).map(Into::into))
}

fn compare_shells(shipped: &Inferno, rebuilt: &Inferno) -> Result<()> {
    let mut tally = Tally::new("command lines do the same on emu with the rebuilt tree");
    for line in shell::plain_lines() {
        let [theirs, ours] = [shipped, rebuilt].map(|tree| -> Result<String> {
            let scratch = tree.scratch()?;
            let output = shell::output_of(tree.emu(EmuMode::Interpret)?, &scratch, line)?;
            Ok(output.replace(&*scratch.inside().to_string_lossy(), "(scratch)"))
        });
        let (theirs, ours) = (theirs?, ours?);
        let outcome = (ours == theirs).then_some(());
        tally.record(
            line,
            outcome.with_context(|| {
                format!("\n    rebuilt: {ours:.300?}\n    shipped: {theirs:.300?}")
            }),
        );
    }
    tally.finish()
}
