//! The bundled library: its modules export what Inferno's do, and its interfaces declare the same.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use canto_dis::{Module, Signature};
use canto_library::FILES;

use super::{Context, Tally};
use crate::process::Job;
use crate::workspace::files_under;

pub fn run(context: &Context) -> Result<()> {
    let root = &context.inferno.root;
    let mut modules = Tally::new("bundled modules export exactly the signatures of Inferno's");
    for file in FILES.iter().filter(|file| file.path.ends_with(".dis")) {
        modules.record(
            file.path,
            same_exports(file.bytes, &root.join(&file.path[1..])),
        );
    }

    let mut interfaces =
        Tally::new("of Inferno's interfaces are bundled, or explained when missing");
    let directory = root.join("module");
    for path in files_under(&directory, "m")? {
        let name = path.strip_prefix(&directory)?.to_string_lossy();
        let bundled = canto_library::interface(&name).map(drop);
        let explained = canto_library::advice_for_missing(&name).map(drop);
        interfaces.record(&name, bundled.or(explained).context("it is neither"));
    }

    let mut constants =
        Tally::new("declared modules have all of Inferno's constants, with their values");
    for module in canto_library::manual::declarations() {
        constants.record(
            module.name,
            same_constants(context, module.file, module.name),
        );
    }
    modules
        .finish()
        .and(interfaces.finish())
        .and(constants.finish())
}

/// A program that uses every constant must compile to the same code with either interface.
fn same_constants(context: &Context, file: &str, module: &str) -> Result<()> {
    const NEEDED_FIRST: [&str; 6] = [
        "sys.m",
        "draw.m",
        "bufio.m",
        "ipints.m",
        "keyring.m",
        "styx.m",
    ];
    let theirs = context.inferno.root.join("module");
    let mut source = String::from("implement Probe;\n");
    let earlier = NEEDED_FIRST.into_iter().take_while(|&name| name != file);
    for name in earlier.chain([file]) {
        source += &format!("include \"{name}\";\n");
    }
    source += "Probe: module { use: fn(); };\nuse() {\n";
    for name in constants_of(module, &fs::read_to_string(theirs.join(file))?) {
        source += &format!("{{ {name}: import {module}; spawn keep(array[] of {{{name}}}); }}\n");
    }
    source += "}\nkeep[T](nil: T) {}\n";

    let directory = tempfile::tempdir()?;
    fs::write(directory.path().join("probe.b"), source)?;
    let build = context.canto.job("build").current_dir(&directory);
    let compile = |job: Job| -> Result<_> {
        job.arg("probe.b").succeed()?;
        Ok(fs::read(directory.path().join("probe.dis"))?)
    };
    ensure!(
        compile(build.clone())? == compile(build.arg("-I").arg(theirs))?,
        "a value differs"
    );
    Ok(())
}

/// The names that `text` declares with `con` directly inside `module`.
fn constants_of(module: &str, text: &str) -> Vec<String> {
    let lines = text
        .lines()
        .map(|line| line.split('#').next().unwrap_or_default());
    let text = lines.collect::<Vec<_>>().join(" ");
    let (mut depth, mut inside, mut names) = (0, false, Vec::new());
    for piece in text.split_inclusive([';', '{', '}']) {
        if let Some((declared, meaning)) = piece.split_once(':') {
            if depth == 0 {
                inside = declared.trim() == module;
            } else if inside && depth == 1 && meaning.trim_start().starts_with("con") {
                names.extend(declared.split(',').map(|name| name.trim().to_owned()));
            }
        }
        depth += i32::from(piece.ends_with('{')) - i32::from(piece.ends_with('}'));
    }
    names
}

fn same_exports(bundled: &[u8], shipped: &Path) -> Result<()> {
    let (ours, theirs) = (exports(bundled)?, exports(&fs::read(shipped)?)?);
    let names: BTreeSet<_> = ours.keys().chain(theirs.keys()).collect();
    let differing: Vec<_> = names
        .into_iter()
        .filter(|&name| ours.get(name) != theirs.get(name))
        .collect();
    ensure!(differing.is_empty(), "{differing:?} differ");
    Ok(())
}

/// The links that the module's interface declares. Others are there only to be function references.
fn exports(object: &[u8]) -> Result<BTreeMap<String, Signature>> {
    let module = Module::read(object)?;
    let declarations = canto_library::manual::declarations();
    let declaration = declarations
        .iter()
        .find(|declared| declared.name == module.name);
    let file = declaration.context("its module is not declared")?.file;
    let interface = canto_library::interface(file).unwrap_or_default();
    let words: BTreeSet<_> = interface.split(|c: char| !c.is_alphanumeric()).collect();
    let links = module.links.into_iter();
    let public = links.filter(|link| {
        link.entry.is_none() || link.name.split('.').all(|word| words.contains(word))
    });
    Ok(public.map(|link| (link.name, link.signature)).collect())
}
