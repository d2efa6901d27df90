//! Filters on pipes: prompt answers, constant memory, and readers or disks that give out.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Cursor, Read, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::thread;

use canto::Run;

use super::{compile, example, execute, load};
use crate::harness::{canto, wait};

const SMALL_HEAP: usize = 2 << 20;

fn start(program: &str, stdout: impl Into<Stdio>) -> Child {
    let mut command = canto(Path::new("."), ["lim"]);
    command.arg(example(program)).stdin(Stdio::piped());
    command
        .stdout(stdout)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

fn complaints(child: Child) -> String {
    std::io::read_to_string(child.stderr.unwrap()).unwrap()
}

#[test]
fn a_line_is_answered_before_the_next_is_sent() {
    for (program, exchanges) in [
        ("swap.lim", [("burrows\n", "gnelson\n"), ("gne\n", "gne\n")]),
        ("calc.lim", [("6 * 7\n", "42\n"), ("6 *\n", "?\n")]),
    ] {
        let mut child = start(program, Stdio::piped());
        let mut stdin = child.stdin.take().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let talk = thread::spawn(move || {
            for (question, expected) in exchanges {
                stdin.write_all(question.as_bytes()).unwrap();
                let mut answer = String::new();
                stdout.read_line(&mut answer).unwrap();
                assert_eq!(answer, expected);
            }
        });
        assert!(wait(&mut child).success());
        talk.join().unwrap();
    }
}

#[test]
fn an_endless_pipe_ends_quietly_when_its_reader_goes() {
    let mut child = start("swap.lim", Stdio::piped());
    let mut stdin = child.stdin.take().unwrap();
    let feeder = thread::spawn(move || while stdin.write_all(&[b'b'; 4096]).is_ok() {});
    let mut stdout = child.stdout.take().unwrap();
    stdout.read_exact(&mut vec![0; 1 << 20]).unwrap();
    drop(stdout);
    assert!(wait(&mut child).success());
    feeder.join().unwrap();
    assert_eq!(complaints(child), "");
}

#[test]
fn a_full_disk_is_an_error() {
    let mut child = start("wc.lim", File::create("/dev/full").unwrap());
    drop(child.stdin.take());
    assert_eq!(wait(&mut child).code(), Some(2));
    assert!(complaints(child).contains("cannot write standard output"));
}

#[test]
fn filters_need_less_memory_than_their_input() {
    let line = "burrows, gnelson and a long stretch of other text\n";
    let count = 2 * SMALL_HEAP / line.len();
    let swap = fs::read(example("swap.lim")).unwrap();
    let by_recursion = "PROC Main() IS Eof() | Wr(Rd()); Main() END;";
    let checker = "PROC Main() IS TIL Eof() DO Rd() # '!' -> SKIP END END;";
    for (module, written) in [
        (compile(swap), count * line.len()),
        (compile(by_recursion), count * line.len()),
        (compile(checker), 0),
        (
            load(&canto_lim::nanoweb(Default::default())),
            count * line.len(),
        ),
    ] {
        let input = Cursor::new(format!("\n{}", line.repeat(count)));
        let run = execute(Run::new().heap_limit(SMALL_HEAP), &module, input);
        assert_eq!(String::from_utf8_lossy(&run.stderr), "");
        assert!(run.status == 0 && run.stdout.len() >= written);
    }
}

#[test]
fn holding_more_than_the_heap_is_an_error() {
    let module = compile("PROC Main() IS DO Wr(Rd()) OD; Rd('!') | SKIP END;");
    let run = execute(
        Run::new().heap_limit(SMALL_HEAP),
        &module,
        std::io::repeat(0),
    );
    assert_eq!((run.status, run.stdout.len()), (2, 0));
    assert!(run.stderr.starts_with(b"p.lim: out of memory"));
}
