//! Every opcode, and short runs of what `cargo xtask random` and `cargo xtask fuzz` do at length.

use std::fs;
use std::process::Command;

use canto_stress::fuzz::{self, Corpus, Target};
use canto_stress::opcodes::{Machine, cases, module_with_prelude};
use canto_stress::random::generate;
use canto_stress::{MODES, Subject};

use crate::harness::{for_each_case, run, test_data};

fn subject() -> Subject {
    Subject::new(env!("CARGO_BIN_EXE_canto"))
}

#[test]
fn every_opcode_does_the_same_on_every_engine() {
    let directory = tempfile::tempdir().unwrap();
    let mut failures = Vec::new();
    for case in cases(Machine::Canto) {
        let object = case.module.write().unwrap();
        fs::write(directory.path().join("case.dis"), object).unwrap();
        for mode in MODES {
            let job = subject().confined(directory.path(), mode);
            let outcome = job.args(["--audit", "case.dis"]).run().unwrap();
            let mut found = case.mismatches(&outcome.text());
            if !outcome.status.success() {
                found.push(outcome.complaint());
            }
            let place = format!("{} {mode:?}", case.name);
            failures.extend(found.iter().map(|failure| format!("{place}: {failure}")));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn hostile_modules_wreck_only_themselves() {
    for_each_case("../../canto-stress/hostile", "s", |case| {
        let directory = tempfile::tempdir().unwrap();
        let module = module_with_prelude(&fs::read_to_string(case).unwrap());
        let object = module.verify().unwrap().write().unwrap();
        fs::write(directory.path().join("case.dis"), object).unwrap();
        for mode in MODES {
            let job = subject().confined(directory.path(), mode);
            let outcome = job.args(["--heap", "16M", "case.dis"]).run().unwrap();
            let (status, complaint) = (outcome.status, outcome.complaint());
            assert!(
                matches!(status.code(), Some(0 | 2)),
                "{mode:?}: {status}: {complaint}"
            );
        }
    });
}

#[test]
fn the_engines_agree_on_random_programs() {
    let directory = tempfile::tempdir().unwrap();
    for seed in 0..4 {
        subject()
            .compile(directory.path(), &generate(seed).source)
            .and_then(|()| subject().agreed_output(directory.path()))
            .unwrap_or_else(|error| panic!("seed {seed}: {error:#}"));
    }
}

#[test]
fn damaged_inputs_crash_nothing() {
    let directory = tempfile::tempdir().unwrap();
    let corpus = Corpus::build(&subject(), directory.path(), 1).unwrap();
    for target in Target::ALL {
        let count = if target == Target::Execution { 25 } else { 300 };
        for seed in 0..count {
            let input = corpus.input(target, seed);
            fuzz::check(target, &input, &subject(), directory.path())
                .unwrap_or_else(|error| panic!("{target:?}, seed {seed}: {error:#}"));
        }
    }
}

#[test]
fn a_host_that_will_not_reserve_the_address_space_is_named() {
    let script = r#"ulimit -v 1000000 && exec "$0" run "$1""#;
    let mut shell = Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_canto")]);
    let finished = run(shell.arg(test_data("../../../examples/hello.b")), b"");
    finished.assert_failure(1, "of address space for the program's memory");
}
