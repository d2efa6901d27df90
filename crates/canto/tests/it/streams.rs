//! Nothing is lost: closed pipes, signals, full disks and the order of output.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::harness::{ENGINES, canto, directory_with, run, wait};

/// Starts a command, and reads the first line that it prints.
fn start(command: &mut Command) -> (Child, impl Read + use<>) {
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut output, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut line).unwrap();
    assert_eq!(line, "first\n");
    (child, output)
}

fn complaints(child: &mut Child) -> String {
    io::read_to_string(child.stderr.take().unwrap()).unwrap()
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let directory = directory_with(
        r#"spawn spin(); for(;;) { sys->print("first\n"); } exception { * => ; }"#,
        "spin() { for(;;); }",
    );
    for engine in ENGINES {
        let (mut child, output) = start(&mut canto(
            directory.path(),
            ["run", "--engine", engine, "test.b"],
        ));
        drop(output);
        assert_eq!(
            (wait(&mut child).code(), &*complaints(&mut child)),
            (Some(0), "")
        );
    }
}

#[test]
fn ctrl_c_ends_the_run_and_what_was_written_is_there() {
    for activity in ["for(;;);", "sys->sleep(1 << 30);"] {
        let body = r#"sys->fprint(sys->create("log", Sys->OWRITE, 8r600), "kept"); sys->print("first\n");"#;
        let directory = directory_with(&format!("{body} {activity}"), "");
        let (mut child, _output) = start(&mut canto(directory.path(), ["run", "test.b"]));
        // A test that runs in the background inherits an ignored SIGINT; the two end a run alike.
        let signals = [Signal::INT, Signal::TERM];
        for signal in signals {
            kill_process(Pid::from_child(&child), signal).unwrap();
        }
        assert!(
            signals
                .map(|signal| Some(signal.as_raw()))
                .contains(&wait(&mut child).signal())
        );
        assert_eq!(fs::read(directory.path().join("log")).unwrap(), b"kept");
    }
}

#[test]
fn a_full_disk_is_an_error_even_if_the_program_ignores_it() {
    let directory = directory_with(
        r#"sys->fprint(sys->fildes(2), "%d %r\n", sys->print("lost"));"#,
        "",
    );
    let mut command = canto(directory.path(), ["run", "test.b"]);
    command
        .stdout(File::create("/dev/full").unwrap())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    assert_eq!(wait(&mut child).code(), Some(1));
    assert_eq!(
        complaints(&mut child),
        "-1 No space left on device\ncanto: cannot write standard output: No space left on device\n"
    );
}

#[test]
fn a_build_that_cannot_be_written_leaves_the_old_file() {
    let directory = directory_with(&format!(r#"sys->print("{}");"#, "long ".repeat(2000)), "");
    fs::write(directory.path().join("test.dis"), "old").unwrap();
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -f 2; exec \"$0\" build test.b",
        env!("CARGO_BIN_EXE_canto"),
    ]);
    run(command.current_dir(&directory), b"")
        .assert_failure(1, "cannot write test.dis: File too large");
    assert_eq!(fs::read(directory.path().join("test.dis")).unwrap(), b"old");
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 2);
}

#[test]
fn output_comes_before_the_report_of_a_fault() {
    let directory = directory_with(
        r#"for(i := 0; i < 20000; i++) sys->fprint(sys->fildes(1 + i % 2), "%d\n", i); raise "late";"#,
        "",
    );
    let expected: String = (0..20000).map(|number| format!("{number}\n")).collect();
    let (reader, writer) = io::pipe().unwrap();
    let mut child = canto(directory.path(), ["run", "test.b"])
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let output = io::read_to_string(reader).unwrap();
    assert_eq!(wait(&mut child).code(), Some(2));
    assert!(output.starts_with(&format!(
        "{expected}canto: uncaught exception in Test: late\n"
    )));
}

#[test]
fn a_write_larger_than_a_pipe_arrives_whole_and_in_one_piece() {
    let directory = directory_with(
        r#"sys->print("first\n"); spawn put('a'); put('b');"#,
        "put(c: int) { sys->write(sys->fildes(1), array[300000] of {* => byte c}, 300000); }",
    );
    let (mut child, output) = start(&mut canto(directory.path(), ["run", "test.b"]));
    let output = io::read_to_string(output).unwrap();
    let runs: Vec<_> = output
        .as_bytes()
        .chunk_by(|a, b| a == b)
        .map(<[u8]>::len)
        .collect();
    assert_eq!((runs, wait(&mut child).code()), (vec![300000; 2], Some(0)));
}

#[test]
fn what_follows_the_file_belongs_to_the_program() {
    let directory = directory_with(
        r#"for(; argv != nil; argv = tl argv) sys->print("%q ", hd argv);"#,
        "",
    );
    let words = ["run", "test.b", "--help", "-I", "--", "", "é 世"];
    assert_eq!(
        run(&mut canto(directory.path(), words), b"").success(),
        "test.b --help -I -- '' 'é 世' "
    );
}

#[test]
fn every_shell_gets_completions() {
    for shell in ["bash", "zsh", "fish"] {
        let script = run(&mut canto(".".as_ref(), ["completions", shell]), b"").success();
        assert!(
            script.contains("engine") && script.contains("disasm"),
            "{shell}"
        );
    }
}
