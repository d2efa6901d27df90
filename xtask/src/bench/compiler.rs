//! The compiler's speed against Inferno's C compiler, and how it grows with the size of a file.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Result;

use super::Bench;
use super::contest::{megabytes, seconds};
use crate::table;
use crate::workspace::files_under;

/// One process for each file of `appl/cmd`, then one process for them all.
pub fn run(bench: &Bench) -> Result<()> {
    let Some((inferno, theirs)) = bench
        .inferno
        .as_ref()
        .and_then(|tree| Some((tree, tree.limbo().ok()?)))
    else {
        println!("Inferno is absent.\n");
        return Ok(());
    };
    let directory = tempfile::tempdir()?;
    let ours = bench
        .canto
        .sibling("limbo")
        .arg("-I")
        .arg(inferno.root.join("module"));
    let compilers = [ours, theirs].map(|compiler| compiler.current_dir(&directory));

    let (mut sources, mut totals) = (Vec::<PathBuf>::new(), [Duration::ZERO; 2]);
    for source in files_under(&inferno.root.join("appl/cmd"), "b")? {
        // Inferno's compiler can fail with status 0.
        let written = directory.path().join("probe.dis");
        compilers[1]
            .clone()
            .arg("-o")
            .arg(&written)
            .arg(&source)
            .run()?;
        if fs::remove_file(written).is_ok() {
            for (compiler, total) in compilers.iter().zip(&mut totals) {
                *total += bench.time(bench.measure(&compiler.clone().arg(&source))?.cost);
            }
            sources.push(source);
        }
    }
    let mut together = [Duration::ZERO; 2];
    for (compiler, time) in compilers.iter().zip(&mut together) {
        *time = bench.time(bench.measure(&compiler.clone().args(&sources))?.cost);
    }
    let row = |name: &str, [ours, theirs]: [Duration; 2]| {
        vec![
            name.into(),
            seconds(ours),
            seconds(theirs),
            format!("{:.2}", theirs.div_duration_f64(ours)),
        ]
    };
    let count = sources.len();
    let rows = [
        row(
            "mean, a process for each file",
            totals.map(|total| total / count as u32),
        ),
        row(&format!("{count} files in one process"), together),
    ];
    table::print(&["appl/cmd", "canto", "Inferno", "×"], &rows);
    Ok(())
}

/// A name, and the text before, for each step of, and after a program of any size. `#` is the step's number.
#[rustfmt::skip]
const SHAPES: [(&str, [&str; 3]); 9] = [
    ("table", ["t := array[] of {\n", "#,\n", "}; run(n: int): int { return t[n]; }"]),
    ("functions", ["f0(n: int): int { return n; }\n", "f#(n: int): int { if(n > #) return f@(n - 1) + g; return n; }\n", "run(n: int): int { return f$(n); }"]),
    ("statements", ["run(n: int): int {\n", "if(n > #) g += n * #;\n", "return g; }"]),
    ("variables", ["run(n: int): int { s0 := string n;\n", "s# := s@ + \"#\";\n", "return len s$; }"]),
    ("else-if", ["run(n: int): int { if(n == 0) g = 0;\n", "else if(n == #) g = #;\n", "return g; }"]),
    ("case", ["run(n: int): int { case n {\n", "# => g = #;\n", "} return g; }"]),
    ("plus", ["run(n: int): int { return n\n", "+ n * #\n", "; }"]),
    ("cons", ["run(n: int): int { return len (\n", "n + # ::\n", "nil); }"]),
    ("handlers", ["run(n: int): int {\n", "{ g = # / n; } exception { * => g = 0; }\n", "return g; }"]),
];

/// Ten times the largest file in Inferno's tree, which is a table.
const LARGE_FILE: usize = 4_477_570;

/// A program with this many steps, or as many as fill `bytes`.
fn program([before, step, after]: [&str; 3], steps: usize, bytes: usize) -> String {
    let mut text =
        format!("implement Large; Large: module {{ run: fn(n: int): int; }}; g: int;\n{before}");
    let mut number = 0;
    while number < steps && text.len() < bytes {
        let previous = number.to_string();
        number += 1;
        text += &step
            .replace('#', &number.to_string())
            .replace('@', &previous);
    }
    text + &after.replace('$', &number.to_string())
}

/// Files of one construct repeated, where a cost that is not linear would show.
pub fn run_scaling(bench: &Bench) -> Result<()> {
    let directory = tempfile::tempdir()?;
    let compile = bench
        .canto
        .sibling("limbo")
        .args(["-g", "large.b"])
        .current_dir(&directory);
    let mut rows = Vec::new();
    for (name, shape) in SHAPES.into_iter().filter(|shape| bench.wants(shape.0)) {
        let mut row = vec![name.to_owned()];
        for (steps, bytes) in [(100_000, usize::MAX), (usize::MAX, LARGE_FILE)] {
            let [small, large] = [10, 1].map(|share| {
                let text = program(shape, steps / share, bytes / share);
                fs::write(directory.path().join("large.b"), text)?;
                anyhow::Ok(bench.measure(&compile)?.cost)
            });
            let (small, large) = (small?, large?);
            let growth = bench.time(large).div_duration_f64(bench.time(small));
            row.extend([
                seconds(bench.time(large)),
                format!("{growth:.1}"),
                megabytes(large.peak_memory),
            ]);
        }
        rows.push(row);
    }
    let [growth, memory] = ["× a tenth of it", "MB"];
    let heading = [
        "",
        "100,000 lines",
        growth,
        memory,
        "4.5 MB",
        growth,
        memory,
    ];
    table::print(&heading, &rows);
    Ok(())
}
