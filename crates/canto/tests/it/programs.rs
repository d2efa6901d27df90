//! Programs run from source, on every engine, against their expected output.
//!
//! To add one, put `NAME.b` and `NAME.out` in `tests/programs`. It runs in a
//! fresh directory that also holds copies of `mods/NAME_*`, so it can `load`
//! `NAME_x.dis`. `NAME.in`, if present, is its standard input. Comments at the
//! start of a line say more:
//!
//! ```text
//! # flags: --heap 16M       options for `canto run`
//! # args: one two           the program's arguments
//! # status: 2               the exit status, if not 0
//! # stderr: some text       must be on standard error; without any, nothing may be
//! ```
//!
//! `tests/examples/NAME.out` does the same for the project's `examples/NAME.b`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

use crate::harness::{
    ENGINES, Finished, assert_output, canto, for_each_case, helpers_of, name_of, run, test_data,
};

/// Runs `NAME.b` in `directory`, and checks it against the files beside `case`.
fn check(case: &Path, directory: &Path, engine: &str) {
    let program = format!("{}.b", name_of(case));
    let source = fs::read(directory.join(&program)).unwrap();
    let source = String::from_utf8_lossy(&source);
    let settings = |key: &'static str| {
        source
            .lines()
            .filter_map(move |line| line.strip_prefix(key))
    };

    let mut command = canto(directory, ["run", "--engine", engine]);
    command.args(settings("# flags: ").flat_map(str::split_whitespace));
    command
        .arg(&program)
        .args(settings("# args: ").flat_map(str::split_whitespace));
    let finished = run(
        &mut command,
        &fs::read(case.with_extension("in")).unwrap_or_default(),
    );

    assert_output(case, engine, &finished);
    let status = settings("# status: ")
        .next()
        .map_or(0, |text| text.parse().unwrap());
    assert_eq!(
        finished.status,
        Some(status),
        "{engine}: {}",
        finished.stderr
    );
    if settings("# stderr: ").next().is_none() {
        assert_eq!(finished.stderr, "", "{engine}");
    }
    for text in settings("# stderr: ") {
        assert!(
            finished.stderr.contains(text),
            "{engine}: no {text:?} in\n{}",
            finished.stderr
        );
    }
}

fn run_programs(engine: &str) {
    for_each_case("programs", "b", |case| {
        let directory = tempfile::tempdir().unwrap();
        for file in helpers_of(case).iter().map(AsRef::as_ref).chain([case]) {
            fs::copy(file, directory.path().join(file.file_name().unwrap())).unwrap();
        }
        check(case, directory.path(), engine);
    });
}

#[test]
fn interpreted() {
    run_programs("interp");
}

#[test]
fn compiled() {
    run_programs("jit");
}

#[test]
fn tiered() {
    run_programs("auto");
}

#[test]
fn examples() {
    for_each_case("examples", "out", |case| {
        for engine in ENGINES {
            check(case, &test_data("../../../examples"), engine);
        }
    });
}

#[test]
fn the_example_file_server_keeps_its_clients_notes() {
    let examples = test_data("../../../examples");
    let mut server = canto(&examples, ["run", "notes_server.b", "tcp!127.0.0.1!0"]);
    let mut server = server.stdout(Stdio::piped()).spawn().unwrap();
    let greeting = BufReader::new(server.stdout.take().unwrap()).lines().next();
    let address = greeting
        .unwrap()
        .unwrap()
        .replace("serving notes on ", "tcp!");
    let sessions: [&[&str]; 4] = [&["milk", "two pints"], &["eggs", "six"], &["eggs"], &[]];
    let sessions = sessions.map(|words| {
        run(
            canto(&examples, ["run", "notes_client.b", &address]).args(words),
            b"",
        )
    });
    server.kill().and_then(|()| server.wait()).unwrap();
    assert_eq!(
        sessions.map(Finished::success).concat(),
        "milk: two pints\n"
    );
}
