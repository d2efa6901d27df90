//! The one-line programs that test the language's rules, given to Inferno's compiler.
//!
//! `crates/canto-limbo/tests/rules/` has canto's verdict on each, and a `!` where Inferno's differs.

use std::fs;

use anyhow::{Result, ensure};

use super::{Context, Tally};
use crate::workspace::{self, files_under};

pub fn run(context: &Context) -> Result<()> {
    let rules = workspace::root().join("crates/canto-limbo/tests/rules");
    let scratch = tempfile::tempdir()?;
    let (source, object) = (scratch.path().join("t.b"), scratch.path().join("t.dis"));
    let limbo = context
        .inferno
        .limbo()?
        .arg("-I")
        .arg(&rules)
        .arg("-o")
        .arg(&object)
        .arg(&source);
    let mut tally = Tally::new("small programs get the verdict from Inferno that the tests say");
    let mut differences = [0, 0];
    for file in files_under(&rules, "txt")? {
        for line in fs::read_to_string(file)?.lines() {
            let (verdict, case) = line.split_once(' ').unwrap_or((line, ""));
            let (body, declarations) = case.split_once("@ ").unwrap_or((case, ""));
            fs::write(
                &source,
                format!(
                    "implement T; include \"prelude.m\";\n{declarations}\ninit() {{ {body} }}\n"
                ),
            )?;
            let outcome = limbo.run()?;
            // Its exit status can be 0 after errors.
            let accepted = fs::remove_file(&object).is_ok()
                && outcome.status.success()
                && outcome.stdout.is_empty();
            let (ours, differs) = (verdict.starts_with("accept"), verdict.ends_with('!'));
            differences[usize::from(ours)] += usize::from(differs);
            let agreement = || {
                ensure!(
                    accepted == (ours != differs),
                    "Inferno says {:?}",
                    outcome.complaint()
                );
                Ok(())
            };
            tally.record(line, agreement());
        }
    }
    let [refused, accepted] = differences;
    println!(
        "On purpose, canto accepts {accepted} that Inferno refuses, and refuses {refused} that it accepts."
    );
    tally.finish()
}
