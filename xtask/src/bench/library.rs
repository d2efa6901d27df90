//! The bundled Bufio and Regex against Inferno's shipped modules, both run by canto.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::Result;

use super::Bench;
use super::contest::Contest;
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
