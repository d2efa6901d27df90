//! The `canto` crate as a host program uses it.

use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::{fs, thread};

use canto::{Capture, Engine, Exit, Module, Run};

use crate::harness::{canto, directory_with, program, run};

const ENGINES: [Engine; 3] = [Engine::Interpreter, Engine::Jit, Engine::Auto];

fn module(body: &str) -> Module {
    Module::compile("test.b", program(body, "")).unwrap()
}

fn printed(run: Run, module: &Module) -> String {
    let output = Capture::new();
    assert_eq!(
        run.stdout(output.clone()).run(module).unwrap(),
        Exit::Success
    );
    String::from_utf8(output.take()).unwrap()
}

#[test]
fn a_program_gets_arguments_input_and_variables() {
    let module = module(
        r#"sys->print("%s %s ", hd argv, hd tl argv);
        sys->stream(sys->fildes(0), sys->fildes(1), 3);
        sys->stream(sys->open("/env/who", Sys->OREAD), sys->fildes(1), 100);
        sys->print(" %d", sys->stat("/env/PATH").t0);"#,
    );
    let run = Run::new()
        .args(["one"])
        .stdin(&b"input of "[..])
        .environment([("who", "mine")]);
    assert_eq!(printed(run, &module), "test.b one input of mine -1");
}

#[test]
fn a_program_sees_only_its_root_and_binds() {
    let (root, data) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    fs::write(data.path().join("in"), "bound").unwrap();
    let module = module(
        r##"sys->stream(sys->open("/my/data/in", Sys->OREAD), sys->create("../../out", Sys->OWRITE, 8r600), 64);
        for(; (argv = tl argv) != nil;)
            sys->print("%d ", sys->stat(hd argv).t0);"##,
    );
    let outside = data.path().to_str().unwrap();
    let run = Run::new()
        .root(root.path())
        .bind(data.path(), "/my/data")
        .no_network();
    let run = run.args([outside, "#U*", "#C", "#I", "/net/tcp", "/dis/lib/bufio.dis"]);
    assert_eq!(printed(run, &module), "-1 -1 -1 -1 -1 0 ");
    assert_eq!(fs::read(root.path().join("out")).unwrap(), b"bound");
}

#[test]
fn each_ending_is_told_apart() {
    let halt = r#"sys->fprint(sys->open("/dev/sysctl", Sys->OWRITE), "halt 7"); for(;;);"#;
    for (body, exit, status, report) in [
        ("exit;", Exit::Success, 0, ""),
        (r#"raise "fail:no";"#, Exit::Failed("fail:no".into()), 1, ""),
        (
            r#"raise "oops";"#,
            Exit::Uncaught("oops".into()),
            2,
            "(test.b:5)",
        ),
        ("<-chan of int;", Exit::Deadlock, 2, "(test.b:5)"),
        (halt, Exit::Halted(7), 7, ""),
    ] {
        let errors = Capture::new();
        let ended = Run::new()
            .stderr(errors.clone())
            .run(&module(body))
            .unwrap();
        assert_eq!((ended.status(), ended), (status, exit));
        let errors = String::from_utf8(errors.take()).unwrap();
        assert!(
            errors.contains(report) && errors.is_empty() == report.is_empty(),
            "{errors}"
        );
    }
}

#[test]
fn the_heap_limit_raises_an_exception() {
    let module = module(
        r#"blocks: list of array of byte;
        { for(;;) blocks = array[1 << 20] of byte :: blocks; }
        exception e { "*" => count := len blocks; blocks = nil; sys->print("%d %s", count >= 4 && count < 8, e); }"#,
    );
    for engine in ENGINES {
        let run = Run::new().engine(engine).heap_limit(8 << 20);
        assert_eq!(printed(run, &module), "1 out of memory: heap");
    }
}

/// Tells of each write.
struct Signal(mpsc::Sender<()>);

impl Write for Signal {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.0.send(()).map_err(io::Error::other)?;
        Ok(data.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn another_thread_stops_a_program_whatever_it_is_doing() {
    for activity in [
        "for(;;);",
        "for(;;) { for(;;); } exception { * => ; }",
        "sys->sleep(1 << 30);",
        "sys->read(sys->fildes(0), array[1] of byte, 1);",
    ] {
        let module = module(&format!(r#"sys->print("started"); {activity}"#));
        for engine in ENGINES {
            let ((silent, _writer), (signal, started)) = (io::pipe().unwrap(), mpsc::channel());
            let run = Run::new()
                .engine(engine)
                .stdin(silent)
                .stdout(Signal(signal));
            let (stopper, module) = (run.stopper(), module.clone());
            let running = thread::spawn(move || run.run(&module));
            started.recv().unwrap();
            stopper.stop();
            assert_eq!(
                running.join().unwrap().unwrap(),
                Exit::Stopped,
                "{activity}"
            );
        }
    }
    let run = Run::new();
    run.stopper().stop();
    assert_eq!(run.run(&module("for(;;);")).unwrap(), Exit::Stopped);
}

#[test]
fn runs_at_the_same_time_share_nothing() {
    let module = Module::compile(
        "test.b",
        program(
            r#"for(i := 0; i < 100000; i++) total += int hd tl argv;
            sys->print("%d %d", total, sys->create("/env/mine", Sys->OWRITE|Sys->OEXCL, 8r600) != nil);"#,
            "total := 0;",
        ),
    )
    .unwrap();
    thread::scope(|scope| {
        for number in 1..=6 {
            let (module, run) = (&module, Run::new().engine(ENGINES[number % 3]));
            let expected = format!("{number}00000 1");
            scope.spawn(move || {
                assert_eq!(printed(run.args([number.to_string()]), module), expected)
            });
        }
    });
}

#[test]
fn object_code_is_loaded_from_bytes() {
    let directory = directory_with(r#"sys->print("built");"#, "");
    run(&mut canto(directory.path(), ["build", "test.b"]), b"").success();
    let bytes = fs::read(directory.path().join("test.dis")).unwrap();
    assert_eq!(
        printed(Run::new(), &Module::from_dis("test.dis", &bytes).unwrap()),
        "built"
    );
    let error = Module::from_dis("cut.dis", &bytes[..20]).unwrap_err();
    assert!(
        error.to_string().starts_with("cut.dis is truncated"),
        "{error}"
    );
}

#[test]
fn errors_say_what_is_wrong() {
    let error = Module::compile("test.b", program("missing();", "")).unwrap_err();
    assert!(error.to_string().contains("test.b:5:1"), "{error}");
    let error = Run::new()
        .root("/no/such/place")
        .run(&module(""))
        .unwrap_err();
    assert!(error.to_string().contains("/no/such/place"), "{error}");
}

#[test]
fn a_failing_reader_is_an_error_of_the_read() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("cable cut"))
        }
    }
    let module = module(r#"sys->print("%d %r", sys->read(sys->fildes(0), array[1] of byte, 1));"#);
    assert_eq!(printed(Run::new().stdin(Broken), &module), "-1 cable cut");
}
