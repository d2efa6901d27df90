//! The `lim` command: results, messages and statuses.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use super::{NAME, example};
use crate::harness::{ENGINES, Finished, assert_output, canto, for_each_case, run, test_data};

fn lim(text: impl AsRef<[u8]>, options: &[&str], input: &str) -> Finished {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join(NAME), text).unwrap();
    let mut command = canto(directory.path(), ["lim"]);
    run(command.args(options).arg(NAME), input.as_bytes())
}

#[test]
fn the_cases_pass_on_every_engine() {
    for_each_case("lim", "lim", |case| {
        let input = fs::read(case.with_extension("in")).unwrap();
        let status = fs::read_to_string(case.with_extension("status")).unwrap();
        for engine in ENGINES {
            let mut command = canto(Path::new("."), ["lim", "--engine", engine]);
            let finished = run(command.arg(case), &input);
            assert_output(case, engine, &finished);
            assert_eq!(finished.status, status.trim().parse().ok(), "{engine}");
        }
    });
}

#[test]
fn the_examples_work() {
    for (name, input, output) in [
        (
            "swap.lim",
            "burrows & gnelson, burro",
            "gnelson & burrows, burro",
        ),
        ("wc.lim", "one two\n  three\n", "2 3 16\n"),
        ("calc.lim", "2 * (3 - 10)\n1/0\n7 / 2", "-14\n?\n3\n"),
        (
            "json.lim",
            "{\"a\":[1e3,{}]}",
            "{\n  \"a\": [\n    1e3,\n    {}\n  ]\n}\n",
        ),
    ] {
        let text = fs::read(example(name)).unwrap();
        assert_eq!(lim(text, &[], input).success(), output);
    }
}

#[test]
fn each_ending_has_its_message_and_status() {
    let json = fs::read(example("json.lim")).unwrap();
    let failed = lim(json, &[], "[1,\n 2 3]");
    failed.assert_failure(
        1,
        "p.lim: guard failed: high-water mark 7 (line 2, column 4 of",
    );
    assert_eq!(failed.stdout, "");

    let aborted = lim(fs::read(test_data("lim/aborts.lim")).unwrap(), &[], "a!b");
    aborted.assert_failure(2, "bang\np.lim:3: aborted (2 read, 3 written)\n");

    let divided = lim(
        "PROC Main() IS Wr('a');\nWr(1 MOD (Rd() - '0')) END;",
        &[],
        "0",
    );
    divided.assert_failure(2, "p.lim:2: aborted: division by zero (1 read, 1 written)");
    assert_eq!(divided.stdout, "a");

    lim("PROC Main() IS SKIP; END;", &[], "").assert_failure(2, "trailing semicolon");
    lim("", &[], "").assert_failure(2, "no procedure `Main`");
    for (path, message) in [
        ("missing.lim", "cannot read missing.lim"),
        (".", "is a directory"),
    ] {
        run(&mut canto(Path::new("."), ["lim", path]), b"").assert_failure(2, message);
    }
}

#[test]
fn endless_recursion_is_an_error() {
    for body in ["Main()", "Main(); Wr('a')", "Other(); Rd('a') | SKIP"] {
        let text = format!("PROC Main() IS {body} END; PROC Other() IS Main() END;");
        for engine in ENGINES {
            lim(&text, &["--engine", engine], "")
                .assert_failure(2, "p.lim:1: aborted: recursion deeper than the limit");
        }
    }
}

#[test]
fn deep_recursion_is_not() {
    let reverse = "PROC Main() IS VAR c := Rd() IN Main(); Wr(c) END | SKIP END;";
    let reversed = lim(reverse, &[], &"ab".repeat(300_000)).success();
    assert!(reversed == "ba".repeat(300_000));
}

#[test]
fn a_program_is_the_same_however_it_was_saved() {
    let clean = "#!/usr/bin/env lim\n(* é *)\nPROC Main() IS\n  Wr(\"é\\n\"); ABORT\nEND;\n";
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [clean.trim_end().as_bytes(), marked.as_bytes(), &utf16] {
        let finished = lim(saved, &[], "");
        finished.assert_failure(2, "p.lim:4: aborted (0 read, 3 written)");
        assert_eq!(finished.stdout, "é\n");
    }
    let latin1 = b"PROC Main() IS Wr(\"\xe9\"); '\xe9' = 233 -> ABORT END;";
    lim(latin1, &[], "").assert_failure(2, "(0 read, 1 written)");
}

#[test]
fn a_script_runs_and_a_module_is_written() {
    let directory = tempfile::tempdir().unwrap();
    let script = directory.path().join("é b");
    let text = "PROC Main() IS Wr(Rd() + 1) END;";
    fs::write(&script, format!("#!{}\n{text}", env!("CARGO_BIN_EXE_lim"))).unwrap();
    fs::set_permissions(&script, fs::Permissions::from_mode(0o755)).unwrap();
    // A copy that another process has made cannot be busy, as a file that we wrote can.
    let mut shell = Command::new("sh");
    shell.args(["-c", "cp 'é b' copy && ./copy"]);
    assert_eq!(run(shell.current_dir(&directory), b"a").success(), "b");

    let canto = |args: &[&str], input| run(&mut canto(directory.path(), args), input);
    canto(&["lim", "-o", "next.dis", "é b"], b"").success();
    assert_eq!(canto(&["run", "next.dis"], b"a").success(), "b");
    canto(&["run", "next.dis"], b"").assert_failure(1, "é b: guard failed");
    canto(&["lim", "next.dis"], b"").assert_failure(2, "run it with `canto run`");
}
