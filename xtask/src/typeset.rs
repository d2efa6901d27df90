//! `cargo xtask typeset`: Nanoweb's output must pass `pdflatex`, with no character missing.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::conformance::Tally;
use crate::process::Job;
use crate::workspace::{self, Canto, files_under};

/// Folders of literate programs, their extension, and its syntax.
const PROGRAMS: [(&str, &str, &str); 4] = [
    ("crates/canto-lim/programs", "lim", "lim"),
    ("crates/canto/tests/nanoweb", "lim", "lim"),
    ("crates/canto/tests/nanoweb", "c", "java"),
    ("crates/canto/tests/nanoweb", "b", "limbo"),
];

pub fn run() -> Result<()> {
    let canto = Canto::find()?;
    let pages = workspace::root().join("target/typeset");
    fs::create_dir_all(&pages)?;
    let mut sources: Vec<(PathBuf, &str)> = vec![(pages.join("characters.c"), "java")];
    fs::write(&sources[0].0, every_character())?;
    for (folder, extension, syntax) in PROGRAMS {
        let files = files_under(&workspace::root().join(folder), extension)?;
        sources.extend(files.into_iter().map(|file| (file, syntax)));
    }
    let mut documents = Tally::new("documents are typeset");
    for (source, syntax) in sources {
        documents.record(source.display(), typeset(&canto, &source, syntax, &pages));
    }
    println!("The pages are in {}.", pages.display());
    documents.finish()
}

/// A program with the characters that Nanoweb treats specially, and their neighbours, in each mode.
fn every_character() -> String {
    let ranges = [
        '\0'..='\u{3ff}',
        '\u{2000}'..='\u{22ff}',
        '\u{1f600}'..='\u{1f60f}',
    ];
    let characters: Vec<char> = ranges
        .into_iter()
        .flatten()
        .filter(|&c| c != '\n')
        .collect();
    let mut program = String::from("\n");
    for line in characters.chunks(8).map(String::from_iter) {
        program += &format!("// {line}\n/* \"{}\" */\n", line.replace('"', ""));
        if !line.contains(|c: char| c.is_ascii()) {
            program += &format!("/* {line} \\verb|{line}| */\n");
        }
    }
    program
}

fn typeset(canto: &Canto, source: &Path, syntax: &str, pages: &Path) -> Result<()> {
    let tex = pages
        .join(source.file_name().unwrap_or_default())
        .with_extension("tex");
    let nanoweb = canto.job("nanoweb").args(["--syntax", syntax]);
    fs::write(&tex, nanoweb.stdin(source).succeed()?.stdout)?;
    let pdflatex = Job::new("pdflatex").args(["-interaction=batchmode", "-halt-on-error"]);
    let status = pdflatex
        .arg(&tex)
        .current_dir(pages)
        .time_limit(300)
        .run()?
        .status;
    let log = tex.with_extension("log");
    let complete = !String::from_utf8_lossy(&fs::read(&log)?).contains("Missing character");
    ensure!(status.success() && complete, "see {}", log.display());
    Ok(())
}
