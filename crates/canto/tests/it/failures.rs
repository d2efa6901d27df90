//! What `canto run` says, and its status, when a program fails or is not one.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::harness::{ENGINES, Finished, canto, directory_with, program, run};

fn run_in(directory: &Path, words: &str) -> Finished {
    run(&mut canto(directory, words.split(' ')), b"")
}

#[track_caller]
fn assert_report(body: &str, rest: &str, status: i32, report: &str) {
    let directory = directory_with(body, rest);
    for engine in ENGINES {
        let finished = run_in(directory.path(), &format!("run --engine {engine} test.b"));
        assert_eq!(
            (&*finished.stderr, finished.status),
            (report, Some(status)),
            "{engine}"
        );
    }
}

const DESCEND: &str = "descend(n: int, a: array of int): int {
    if(n == 0)
        return a[n];
    return descend(n - 1, a) * n + 1;
}";

#[test]
fn a_fault_gives_its_text_and_a_stack() {
    assert_report(
        "descend(3, nil);",
        DESCEND,
        2,
        "canto: uncaught exception in Test: array bounds error
    at descend (test.b:9)
    at descend (test.b:10), 3 times
    at init (test.b:5)
",
    );
}

#[test]
fn a_fault_in_a_hot_loop_has_its_own_line() {
    assert_report(
        "for(i := 3000000; ; i--) {\ntotal += i;\ntotal += total / i;\n}",
        "total: int;",
        2,
        "canto: uncaught exception in Test: zero divide\n    at init (test.b:7)\n",
    );
}

#[test]
fn a_fault_in_another_thread_ends_only_that_thread() {
    assert_report(
        "spawn first(nil);",
        "first(l: list of int) { sys->sleep(hd l); }",
        0,
        "canto: uncaught exception in Test, thread 2: dereference of nil\n    at first (test.b:7)\n",
    );
}

#[test]
fn a_command_that_fails_is_not_traced() {
    assert_report(r#"raise "fail:usage";"#, "", 1, "");
}

#[test]
fn a_deadlock_shows_every_thread() {
    assert_report(
        r#"p := array[2] of ref Sys->FD; sys->pipe(p);
        spawn give(chan of int); spawn take(p[0]);
        alt { <-chan of int => ; <-chan of string => ; }"#,
        "give(c: chan of int) { c <-= 1; }\ntake(f: ref Sys->FD) { sys->read(f, array[1] of byte, 1); }",
        2,
        "canto: deadlock: every thread is waiting, and nothing can wake one
thread 1 waits in an alt
    at init (test.b:7)
thread 2 waits to send on a channel
    at give (test.b:9)
thread 3 waits in a system call
    at take (test.b:10)
",
    );
}

#[test]
fn threads_that_outlive_init_are_no_deadlock() {
    assert_report(
        "spawn take(chan of int);",
        "take(c: chan of int) { <-c; }",
        0,
        "",
    );
}

#[test]
fn a_module_gets_its_lines_from_a_symbol_file_that_fits() {
    let directory = directory_with("descend(0, nil);", DESCEND);
    let directory = directory.path();
    run_in(directory, "build -g test.b").success();
    run_in(directory, "run test.dis").assert_failure(2, "test.b:9)\n");
    fs::write(directory.join("test.sbl"), "not symbols").unwrap();
    run_in(directory, "run test.dis").assert_failure(2, "at init (test.dis, pc ");
}

#[test]
fn a_call_through_a_nil_handle_tells_why_the_load_failed() {
    for (path, cause) in [
        ("none.dis", "none.dis: 'none.dis' file does not exist"),
        ("test.dis", "absent is missing"),
        ("$Draw", "canto has no graphics"),
    ] {
        let directory = directory_with(
            &format!(r#"other := load Other "{path}"; other->absent();"#),
            "Other: module { absent: fn(); };",
        );
        let finished = run_in(directory.path(), "run test.b");
        finished.assert_failure(2, "module not loaded");
        finished.assert_failure(2, cause);
    }
}

#[test]
fn a_file_that_is_no_program_gets_advice() {
    let directory = directory_with("", "");
    let directory = directory.path();
    run_in(directory, "build test.b").success();
    let good = fs::read(directory.join("test.dis")).unwrap();
    let assembled = |name: &str, text: &str| {
        fs::write(directory.join("x.s"), text).unwrap();
        run_in(directory, &format!("asm -o {name} x.s")).success();
    };
    assembled("library.dis", "module M\nret\n");
    assembled(
        "wide.dis",
        "module M\nentry 0,0\ndesc $0,96,\"\"\nframe $0,80(fp)\nlea 88(fp),32(80(fp))\ncall 80(fp),$0\nret\n",
    );
    // The magic number, then flags that announce the old form of imports.
    let obsolete = [&good[..4], &[0x10], &good[6..]].concat();
    fs::create_dir(directory.join("folder")).unwrap();
    for (name, contents) in [
        ("empty.dis", &b""[..]),
        ("empty.b", b""),
        ("cut.dis", &good[..good.len() / 2]),
        ("text.dis", b"implement Test;\n"),
        ("old.dis", &obsolete),
        ("script", b"#!/dis/sh.dis\necho\n"),
        ("wrong.b", b"implement Wrong;\nx := ;\n"),
    ] {
        fs::write(directory.join(name), contents).unwrap();
    }
    for (name, status, advice) in [
        ("missing.b", 2, "missing.b does not exist"),
        ("folder", 2, "folder is a directory"),
        ("empty.dis", 1, "empty.dis is empty"),
        ("empty.b", 1, "empty.b is empty"),
        ("cut.dis", 1, "cut.dis is truncated"),
        ("text.dis", 1, "text.dis is not a Dis module"),
        ("old.dis", 1, "old.dis is in an obsolete Dis format"),
        ("wide.dis", 1, "wide.dis has 64-bit words"),
        ("library.dis", 1, "no init function"),
        ("script", 1, "script for Inferno's shell"),
        ("wrong.b", 1, "wrong.b:2:"),
    ] {
        run_in(directory, &format!("run {name}")).assert_failure(status, advice);
    }
}

#[test]
fn bad_usage_has_status_2() {
    let directory = directory_with("", "");
    for (words, complaint) in [
        ("run", "FILE"),
        ("run --heap lots test.b", "such as 256M"),
        ("run --engine steam test.b", "interp"),
        ("run --bind here test.b", "HOSTDIR:PATH"),
        ("run --root nowhere test.b", "nowhere: file does not exist"),
    ] {
        run_in(directory.path(), words).assert_failure(2, complaint);
    }
}

#[test]
fn a_host_without_the_address_space_is_named() {
    let directory = directory_with("", "");
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "ulimit -v 1000000; exec \"$0\" run test.b",
        env!("CARGO_BIN_EXE_canto"),
    ]);
    run(command.current_dir(&directory), b"").assert_failure(1, "address space");
}

#[test]
fn a_confined_program_includes_only_from_the_directories_named() {
    let top = tempfile::tempdir().unwrap();
    let top = top.path();
    for directory in ["root", "source", "other"] {
        fs::create_dir(top.join(directory)).unwrap();
        fs::write(top.join(directory).join("x.m"), "X: con 1;").unwrap();
    }
    let absolute = top.join("other/x.m");
    for (name, flags, status) in [
        ("x.m", "--root root", 0),
        ("/x.m", "--root root", 0),
        ("../other/x.m", "--root root", 1),
        (absolute.to_str().unwrap(), "--root root", 1),
        (
            absolute.to_str().unwrap(),
            &format!("--root root -I {}/other", top.display()),
            0,
        ),
        ("../other/x.m", "--no-net", 0),
    ] {
        fs::write(
            top.join("source/test.b"),
            program("", &format!("include \"{name}\";")),
        )
        .unwrap();
        let finished = run_in(top, &format!("run {flags} source/test.b"));
        assert_eq!(
            finished.status,
            Some(status),
            "{name} {flags}: {}",
            finished.stderr
        );
    }
}
