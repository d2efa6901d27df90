//! Start-up: from source text to the end of a program that does little.
//!
//! The peer is Inferno's compiler followed by `emu -c0`. The interpreter alone shows whether the
//! native tier holds up a short run.

use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::Bench;
use super::contest::seconds;
use super::kernels::printed_line;
use crate::inferno::EmuMode;
use crate::process::Job;
use crate::{table, workspace};

/// A name, a program under `bench/`, and its argument. All but the first interpret for about 10 ms.
const CASES: [(&str, &str, &str); 4] = [
    ("hello", "startup/hello.b", ""),
    ("fib", "kernels/fib.b", "25"),
    ("hashtable", "kernels/hashtable.b", "10000"),
    ("render", "kernels/render.b", "8"),
];

/// Short runs are noisy and cheap, so each is measured this many times as often.
const REPEATS: usize = 10;

pub fn run(bench: &Bench) -> Result<()> {
    let mut rows = Vec::new();
    for (name, program, argument) in CASES.into_iter().filter(|case| bench.wants(case.0)) {
        let source = workspace::root().join("bench").join(program);
        let canto = |engine| {
            bench
                .canto
                .job("run")
                .args(["--engine", engine])
                .arg(&source)
                .arg(argument)
        };
        let ours = fastest(bench, &canto("auto"))?;
        let interpreted = fastest(bench, &canto("interp"))?;
        let theirs = on_inferno(bench, &source, argument)?;

        let mut row = vec![name.into(), seconds(ours)];
        for peer in [Some(interpreted), theirs] {
            row.extend(match peer {
                Some(time) => [seconds(time), format!("{:.2}", time.div_duration_f64(ours))],
                None => ["absent".into(), "absent".into()],
            });
        }
        rows.push(row);
    }
    table::print(
        &["case", "canto", "--engine interp", "×", "limbo + emu", "×"],
        &rows,
    );
    Ok(())
}

fn fastest(bench: &Bench, job: &Job) -> Result<Duration> {
    let times = (0..REPEATS).map(|_| Ok(bench.time(bench.measure(job)?.cost)));
    Ok(times
        .collect::<Result<Vec<_>>>()?
        .into_iter()
        .min()
        .unwrap_or_default())
}

fn on_inferno(bench: &Bench, source: &Path, argument: &str) -> Result<Option<Duration>> {
    let (Some(inferno), Some(emu)) = (&bench.inferno, bench.emu(EmuMode::Interpret)) else {
        return Ok(None);
    };
    let Ok(limbo) = inferno.limbo() else {
        return Ok(None);
    };
    let scratch = inferno.scratch()?;
    let compile = limbo
        .arg("-o")
        .arg(scratch.host().join("out.dis"))
        .arg(source);
    let compiling = fastest(bench, &compile)?;
    let execute = emu.arg(scratch.inside().join("out.dis")).arg(argument);
    let expected = printed_line(&bench.canto.job("run").arg(source).arg(argument).succeed()?)?;
    ensure!(
        execute.succeed()?.text() == expected,
        "`{execute}` does not print {expected:?}"
    );
    // `setsid` is our precaution, and no cost of Inferno's.
    let precaution = fastest(bench, &Job::new("setsid").arg("true"))?
        .saturating_sub(fastest(bench, &Job::new("true"))?);
    Ok(Some(
        compiling + fastest(bench, &execute)?.saturating_sub(precaution),
    ))
}
