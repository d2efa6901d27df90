//! Limbo programs with the results that Inferno gives.
//!
//! `conformance/run/NAME.b`, compiled with `mods/NAME_*.b`, prints `NAME.out`.
//! `conformance/reject/NAME.b` has one error, on the line marked `# ERROR`.

use std::fs;

use crate::harness::{assert_output, canto, for_each_case, helpers_of, name_of, run};

fn run_cases(engine: &str) {
    for_each_case("conformance/run", "b", |case| {
        let directory = tempfile::tempdir().unwrap();
        let mut sources = helpers_of(case);
        sources.retain(|file| file.extension().is_some_and(|found| found == "b"));
        sources.push(case.to_owned());
        for source in sources {
            let object = format!("{}.dis", name_of(&source));
            let mut build = canto(directory.path(), ["build", "-o", &object, "-I"]);
            run(build.arg(case.with_file_name("mods")).arg(source), b"").success();
        }
        let program = format!("{}.dis", name_of(case));
        let finished = run(
            &mut canto(directory.path(), ["run", "--engine", engine, &program]),
            b"",
        );
        assert_output(case, engine, &finished);
        finished.success();
    });
}

#[test]
fn interpreted() {
    run_cases("interp");
}

#[test]
fn compiled() {
    run_cases("jit");
}

#[test]
fn tiered() {
    run_cases("auto");
}

#[test]
fn rejected() {
    for_each_case("conformance/reject", "b", |case| {
        let source = fs::read_to_string(case).unwrap();
        let line = source
            .lines()
            .position(|line| line.contains("# ERROR"))
            .unwrap()
            + 1;
        let file = format!("{}.b", name_of(case));
        let finished = run(&mut canto(case.parent().unwrap(), ["check", &file]), b"");
        finished.assert_failure(1, &format!("{file}:{line}:"));
        assert_eq!(
            finished.stderr.matches(": error: ").count(),
            1,
            "{}",
            finished.stderr
        );
    });
}
