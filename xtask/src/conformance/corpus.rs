//! Every Limbo file in Inferno's `appl/`, through both compilers.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use canto_dis::{Import, Instruction, Module, Opcode, Operand};

use super::{Context, Tally};
use crate::inferno::EmuMode;
use crate::process::Job;
use crate::workspace::files_under;

/// How many more instructions than Inferno's compiler ours may emit.
const MAX_GROWTH: f64 = 1.05;

/// Reads each symbol file that its arguments name with Inferno's `Debug`, the module behind its
/// debugger and its `stack` command, and prints how many instructions it describes.
const SYMBOL_READER: &str = r#"implement Reader;
include "sys.m"; include "draw.m"; include "debug.m";
Reader: module { init: fn(nil: ref Draw->Context, files: list of string); };
init(nil: ref Draw->Context, files: list of string)
{
	sys := load Sys Sys->PATH;
	debug := load Debug Debug->PATH;
	debug->init();
	while((files = tl files) != nil){
		(symbols, error) := debug->sym(hd files);
		if(symbols == nil)
			sys->print("%s\n", error);
		else
			sys->print("%d\n", len symbols.src);
	}
}
"#;

/// Compiles a file of the tree from its own directory, as the mkfiles do. `None` if it is refused.
pub fn compile(compiler: &Job, source: &Path, output: &Path) -> Result<Option<Module>> {
    let (directory, name) = (source.parent(), source.file_name());
    let job = compiler
        .clone()
        .current_dir(directory.context("no directory")?);
    let outcome = job
        .args(["-g", "-o"])
        .arg(output)
        .arg(name.context("no name")?)
        .run()?;
    ensure!(
        matches!(outcome.status.code(), Some(0 | 1)),
        "{}: {}",
        source.display(),
        outcome.complaint()
    );
    // Inferno's compiler accepts a file without `implement`, and writes nothing.
    if !outcome.status.success() || !output.exists() {
        return Ok(None);
    }
    Ok(Some(Module::read(&fs::read(output)?)?))
}

pub fn run(context: &Context) -> Result<()> {
    let scratch = context.inferno.scratch()?;
    let (our_compiler, their_compiler) = (context.limbo(), context.inferno.limbo()?);
    let mut verdicts = Tally::new("files get the same verdict from both compilers");
    let mut verified = Tally::new("modules pass the verifier");
    let mut exports = Tally::new("modules export the same names and signatures, in the same order");
    let mut imports =
        Tally::new("modules import nothing that Inferno's do not, and in the same order");
    let (mut our_total, mut their_total, mut symbol_files) = (0, 0, Vec::new());
    for (number, source) in files_under(&context.inferno.root.join("appl"), "b")?
        .iter()
        .enumerate()
    {
        let output = |side| scratch.host().join(format!("{side}{number}.dis"));
        let ours = compile(&our_compiler, source, &output("ours"))?;
        let theirs = compile(&their_compiler, source, &output("theirs"))?;
        let verdict = if ours.is_some() {
            "only canto accepts it"
        } else {
            "canto refuses it"
        };
        verdicts.record(
            source.display(),
            (ours.is_some() == theirs.is_some())
                .then_some(())
                .context(verdict),
        );
        let (Some(ours), Some(theirs)) = (ours, theirs) else {
            continue;
        };
        (our_total, their_total) = (our_total + ours.code.len(), their_total + theirs.code.len());
        // The debugger fails on a module without functions, whoever compiled it.
        if !ours.code.is_empty() {
            symbol_files.push((
                source.clone(),
                scratch.inside().join(format!("ours{number}.sbl")),
                ours.code.len(),
            ));
        }
        exports.record(source.display(), same_exports(&ours, &theirs));
        imports.record(source.display(), same_imports(&ours, &theirs));
        verified.record(
            source.display(),
            ours.verify().map(drop).map_err(Into::into),
        );
    }
    let growth = our_total as f64 / their_total as f64;
    println!(
        "canto emits {our_total} instructions and Inferno {their_total}: {:.1}%",
        growth * 100.0
    );
    let tallies = [
        verdicts,
        verified,
        exports,
        imports,
        read_symbols(context, &symbol_files)?,
    ];
    tallies
        .map(Tally::finish)
        .into_iter()
        .collect::<Result<()>>()?;
    ensure!(growth <= MAX_GROWTH, "too many instructions");
    Ok(())
}

fn same_exports(ours: &Module, theirs: &Module) -> Result<()> {
    let summary = |module: &Module| {
        let links: Vec<_> = module
            .links
            .iter()
            .map(|link| format!("{} {}", link.name, link.signature))
            .collect();
        (module.name.clone(), module.entry.is_some(), links)
    };
    let (ours, theirs) = (summary(ours), summary(theirs));
    ensure!(
        ours == theirs,
        "\n    canto:   {ours:?}\n    Inferno: {theirs:?}"
    );
    Ok(())
}

/// Each of our tables must be one of Inferno's, less some entries. Its tables also have what only
/// a constant condition keeps from being called, and the private functions that references name.
fn same_imports(ours: &Module, theirs: &Module) -> Result<()> {
    let tables = |module: &Module| -> BTreeSet<Vec<String>> {
        let entry = |import: &Import| format!("{} {}", import.name, import.signature);
        let table = |instruction: &Instruction| match (instruction.op, instruction.mid) {
            (Opcode::Load, Operand::Imm(index)) => module.imports.as_ref()?.get(index as usize),
            _ => None,
        };
        module
            .code
            .iter()
            .filter_map(table)
            .map(|table| table.iter().map(entry).collect())
            .collect()
    };
    let (ours, theirs) = (tables(ours), tables(theirs));
    let is_within = |table: &[String], other: &[String]| {
        let mut rest = other.iter();
        table.iter().all(|entry| rest.any(|found| found == entry))
    };
    for table in ours {
        ensure!(
            theirs.iter().any(|other| is_within(&table, other)),
            "Inferno's has no table like {table:?}"
        );
    }
    Ok(())
}

fn read_symbols(context: &Context, files: &[(PathBuf, PathBuf, usize)]) -> Result<Tally> {
    let scratch = context.inferno.scratch()?;
    fs::write(scratch.host().join("reader.b"), SYMBOL_READER)?;
    context
        .limbo()
        .current_dir(scratch.host())
        .arg("reader.b")
        .succeed()?;
    let mut tally = Tally::new("symbol files are read by Inferno's debugger");
    for batch in files.chunks(50) {
        let emu = context
            .inferno
            .emu(EmuMode::Interpret)?
            .arg(scratch.inside().join("reader.dis"));
        let text = emu
            .args(batch.iter().map(|file| &file.1))
            .time_limit(120)
            .run()?
            .text();
        let mut lines = text.lines();
        for (source, _, count) in batch {
            let line = lines.next().unwrap_or("no answer");
            tally.record(
                source.display(),
                (line == count.to_string())
                    .then_some(())
                    .context(line.to_owned()),
            );
        }
    }
    Ok(tally)
}
