//! The `canto` executable under test, and the settings that must make no difference to a program.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::process::Job;
use crate::random::{LAST_LINE, OBJECT_FILE};

/// Options of `canto run`. The first is the reference for the others.
pub const MODES: [&[&str]; 6] = [
    &["--engine", "interp"],
    &["--engine", "interp", "--stress"],
    &["--engine", "jit"],
    &["--engine", "jit", "--stress"],
    &["--engine", "auto"],
    &["--engine", "auto", "--stress"],
];

pub struct Subject {
    executable: PathBuf,
}

impl Subject {
    pub fn new(executable: impl Into<PathBuf>) -> Self {
        Self {
            executable: executable.into(),
        }
    }

    /// `canto run`, with `directory` as all that the program can reach: no network, no host commands.
    pub fn confined(&self, directory: &Path, mode: &[&str]) -> Job {
        Job::new(&self.executable)
            .args(["run", "--no-net", "--root"])
            .arg(directory)
            .args(mode)
            .current_dir(directory)
    }

    /// Compiles a random program to its [`OBJECT_FILE`] in `directory`.
    pub fn compile(&self, directory: &Path, source: &str) -> Result<()> {
        fs::write(directory.join("random.b"), source)?;
        let build = Job::new(&self.executable).args(["build", "-g", "-o", OBJECT_FILE, "random.b"]);
        build.current_dir(directory).succeed().map(drop)
    }

    /// What the random program in `directory` prints, with every count audited at its end.
    pub fn output(&self, directory: &Path, mode: &[&str]) -> Result<String> {
        let job = self
            .confined(directory, mode)
            .args(["--audit", OBJECT_FILE]);
        let outcome = job.succeed()?;
        let text = outcome.text();
        ensure!(
            outcome.stderr.is_empty() && text.lines().last() == Some(LAST_LINE),
            "`{job}` did not finish: {}",
            outcome.complaint()
        );
        Ok(text)
    }

    /// As [`Self::output`], which must be the same in all of the [`MODES`].
    pub fn agreed_output(&self, directory: &Path) -> Result<String> {
        let reference = self.output(directory, MODES[0])?;
        for mode in &MODES[1..] {
            same_output(&reference, &self.output(directory, mode)?)
                .with_context(|| mode.join(" "))?;
        }
        Ok(reference)
    }
}

/// Names the first line that differs.
pub fn same_output(wanted: &str, got: &str) -> Result<()> {
    let mut got_lines = got.lines();
    for (number, line) in (1..).zip(wanted.lines()) {
        match got_lines.next() {
            Some(other) if other == line => {}
            other => bail!("line {number} is {other:?}, not {line:?}"),
        }
    }
    ensure!(got_lines.next().is_none(), "there are more lines");
    Ok(())
}
