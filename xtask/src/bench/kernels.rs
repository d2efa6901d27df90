//! The kernels in `bench/kernels`, against `emu` and their Go twins.
//!
//! canto starts from source, so its times include compiling. `emu` and Go are given compiled code.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::Bench;
use super::contest::Contest;
use crate::inferno::{EmuMode, Scratch};
use crate::process::{Job, Outcome};
use crate::workspace;

/// Sizes that take an interpreter about as long as the kernels' own take Go.
#[rustfmt::skip]
const INTERPRETED_SIZES: &[(&str, u32)] = &[
    ("alt", 150000), ("checksum", 60), ("collatz", 100000), ("distance", 40),
    ("evaluate", 2500), ("exceptions", 500000), ("fib", 32), ("hashtable", 400000),
    ("integrate", 300000), ("lexer", 30), ("lists", 100), ("machine", 100000),
    ("mandelbrot", 400), ("matrix", 2), ("mergesort", 1), ("modules", 1000000),
    ("orbits", 80000), ("pipeline", 200000), ("queens", 11), ("rectangles", 20),
    ("render", 500), ("rendezvous", 1000000), ("search", 150000), ("sieve", 5),
    ("spawn", 300), ("trees", 30),
];

pub fn run(bench: &Bench) -> Result<()> {
    let kernels = Kernels::prepare(bench)?;
    let mut contest = Contest::new(bench, &["canto", "canto, Inferno's .dis", "emu -c1", "Go"]);
    for name in kernels.names()? {
        let jobs = [
            Some(kernels.on_canto(&name, "auto")),
            kernels.compiled_on_canto(&name)?,
            kernels.on_emu(&name, "", EmuMode::Compile)?,
            kernels.go_twin(&name)?,
        ];
        compare(&mut contest, &name, jobs);
    }
    contest.finish()
}

pub fn run_interpreted(bench: &Bench) -> Result<()> {
    let kernels = Kernels::prepare(bench)?;
    let mut contest = Contest::new(bench, &["canto --engine interp", "emu -c0"]);
    for name in kernels.names()? {
        let size = INTERPRETED_SIZES.iter().find(|(known, _)| *known == name);
        let size = size.map(|(_, size)| size.to_string());
        let jobs = [
            Some(kernels.on_canto(&name, "interp").args(&size)),
            kernels.on_emu(&name, &size.unwrap_or_default(), EmuMode::Interpret)?,
        ];
        compare(&mut contest, &name, jobs);
    }
    contest.finish()
}

/// What native code gains over canto's own interpreter, on recursive calls and on two kinds of loop.
pub fn run_tiers(bench: &Bench) -> Result<()> {
    let kernels = Kernels::prepare(bench)?;
    let mut contest = Contest::new(bench, &["canto", "--engine interp"]);
    for name in ["fib", "checksum", "mandelbrot"]
        .into_iter()
        .filter(|name| bench.wants(name))
    {
        compare(
            &mut contest,
            name,
            ["auto", "interp"].map(|engine| Some(kernels.on_canto(name, engine))),
        );
    }
    contest.finish()
}

/// `emu` for Linux/386 sets its precision and rounding by accident, so these come out a little off.
const ROUNDING_SHOWS: [&str; 3] = ["integrate", "mandelbrot", "orbits"];
const EMU_TOLERANCE: f64 = 0.01;

fn compare(contest: &mut Contest, name: &str, jobs: impl IntoIterator<Item = Option<Job>>) {
    let numbers = |text: &str| -> Option<Vec<f64>> {
        text.split_whitespace()
            .map(|word| word.parse().ok())
            .collect()
    };
    let are_close = |(ours, theirs): (Vec<f64>, Vec<f64>)| {
        ours.len() == theirs.len()
            && ours
                .iter()
                .zip(theirs)
                .all(|(ours, theirs)| (ours - theirs).abs() <= ours.abs() * EMU_TOLERANCE)
    };
    contest.case_judged_by(name, jobs, printed_line, |contestant, ours, theirs| {
        let may_differ = contestant.starts_with("emu") && ROUNDING_SHOWS.contains(&name);
        ours == theirs || (may_differ && numbers(ours).zip(numbers(theirs)).is_some_and(are_close))
    });
}

pub fn printed_line(outcome: &Outcome) -> Result<String> {
    let text = outcome.text();
    ensure!(
        text.lines().count() == 1,
        "expected one line: {}",
        outcome.complaint()
    );
    Ok(text)
}

struct Kernels<'a> {
    bench: &'a Bench,
    sources: PathBuf,
    /// Where canto runs, beside the modules that kernels load; Go's executables go here too.
    ours: tempfile::TempDir,
    /// The same for Inferno's compiler, if it is present.
    theirs: Option<Scratch>,
}

impl<'a> Kernels<'a> {
    fn prepare(bench: &'a Bench) -> Result<Self> {
        let with_compiler = bench
            .inferno
            .as_ref()
            .filter(|inferno| inferno.limbo().is_ok());
        let kernels = Self {
            bench,
            sources: workspace::root().join("bench/kernels"),
            ours: tempfile::tempdir()?,
            theirs: with_compiler.map(|inferno| inferno.scratch()).transpose()?,
        };
        for library in workspace::files_under(&kernels.sources.join("lib"), "b")? {
            bench
                .canto
                .job("build")
                .arg(&library)
                .current_dir(&kernels.ours)
                .succeed()?;
            kernels.compile_with_inferno(&library)?;
        }
        Ok(kernels)
    }

    fn names(&self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for entry in fs::read_dir(&self.sources)? {
            let file = entry?.file_name().to_string_lossy().into_owned();
            names.extend(
                file.strip_suffix(".b")
                    .filter(|name| self.bench.wants(name))
                    .map(String::from),
            );
        }
        names.sort();
        Ok(names)
    }

    fn source(&self, name: &str) -> PathBuf {
        self.sources.join(format!("{name}.b"))
    }

    fn compile_with_inferno(&self, source: &Path) -> Result<Option<&Scratch>> {
        let (Some(inferno), Some(scratch)) = (&self.bench.inferno, &self.theirs) else {
            return Ok(None);
        };
        inferno
            .limbo()?
            .arg(source)
            .current_dir(scratch.host())
            .succeed()?;
        Ok(Some(scratch))
    }

    fn on_canto(&self, name: &str, engine: &str) -> Job {
        let job = self.bench.canto.job("run").args(["--engine", engine]);
        job.arg(self.source(name))
            .current_dir(&self.ours)
            .time_limit(300)
    }

    fn compiled_on_canto(&self, name: &str) -> Result<Option<Job>> {
        let job = self
            .bench
            .canto
            .job("run")
            .arg(format!("{name}.dis"))
            .time_limit(300);
        Ok(self
            .compile_with_inferno(&self.source(name))?
            .map(|scratch| job.current_dir(scratch.host())))
    }

    fn on_emu(&self, name: &str, size: &str, mode: EmuMode) -> Result<Option<Job>> {
        let (Some(emu), Some(scratch)) = (
            self.bench.emu(mode),
            self.compile_with_inferno(&self.source(name))?,
        ) else {
            return Ok(None);
        };
        // emu starts in its root, and only a shell can take it elsewhere.
        let script = format!("cd {}; ./{name}.dis {size}", scratch.inside().display());
        Ok(Some(
            emu.args(["/dis/sh.dis", "-c", &script]).time_limit(300),
        ))
    }

    fn go_twin(&self, name: &str) -> Result<Option<Job>> {
        if Job::new("go").arg("version").succeed().is_err() {
            return Ok(None);
        }
        let executable = self.ours.path().join(name);
        let build = Job::new("go").args(["build", "-o"]).arg(&executable);
        let files = [&format!("{name}.go"), "kernel.go", "random.go"];
        build
            .args(files)
            .current_dir(&self.sources)
            .time_limit(300)
            .succeed()?;
        Ok(Some(Job::new(executable)))
    }
}
