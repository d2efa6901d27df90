//! Calls every built-in function with arguments of the wrong types and with forged pointers, in a
//! confined VM. A call may do anything to that VM, but must not panic, and the run must be stoppable.
//!
//! `CANTO_SEEDS=N` tries N programs for each function, rather than one.

use std::fmt::Write;
use std::sync::mpsc;
use std::time::Duration;

use canto::{Capture, Module, Run};
use canto_builtins::MODULES;
use canto_dis::{TypeDescriptor, asm, frame};
use canto_vm::builtin::{Builtin, Field, Layout};
use fastrand::Rng;

const PRELUDE: &str = include_str!("forged_calls.s");

const CALLS: usize = 40;

/// A call that is still going after this long is stopped. One that does not stop fails the test.
const PATIENCE: Duration = Duration::from_millis(40);
const HANG: Duration = Duration::from_secs(120);

const WORDS: [i32; 16] = [
    0,
    1,
    2,
    3,
    8,
    16,
    64,
    'N' as i32,
    'T' as i32,
    256,
    300_000,
    1 << 24,
    -1,
    -8,
    i32::MAX,
    i32::MIN,
];
const REALS: [f64; 7] = [0.0, 1.0, -2.5, 1e308, 5e-324, f64::INFINITY, f64::NAN];

/// Honest calls that fill the pool: the module, the function, its arguments and where its result goes.
#[rustfmt::skip]
const PREPARATION: [(&str, &str, &[&str], &str); 13] = [
    ("$Sys", "create", &["file_name(mp)", "$2", "$0x180"], "file"),
    ("$Sys", "pipe", &["ends(mp)"], "results"),
    ("$Keyring", "IPint.inttoip", &["$2773"], "number"),
    ("$Keyring", "IPint.shl", &["number(mp)", "$4000000"], "huge_number"),
    ("$Keyring", "sha1", &["bytes(mp)", "$3", "nil(mp)", "nil(mp)"], "digest"),
    ("$Keyring", "aessetup", &["block(mp)", "nil(mp)"], "cipher"),
    ("$Keyring", "rc4setup", &["block(mp)"], "stream"),
    ("$Keyring", "strtosk", &["key_text(mp)"], "secret_key"),
    ("$Keyring", "sktopk", &["secret_key(mp)"], "public_key"),
    ("$Keyring", "signm", &["secret_key(mp)", "number(mp)", "digest_name(mp)"], "certificate"),
    ("$Loader", "dnew", &["$64", "nil(mp)"], "fresh_data"),
    ("$Loader", "newmod", &["algorithm(mp)", "$0", "$4", "instructions(mp)", "fresh_data(mp)"], "draft"),
    ("$Sys", "print", &["algorithm(mp)"], "results"),
];

/// Adts for the pool: the variable, its layout, the offset of its first pointer, and its pointers.
#[rustfmt::skip]
const RECORDS: [(&str, &str, usize, &[&str]); 5] = [
    ("numbers", "record", 0, &["number"; 8]),
    ("nested", "record", 0, &["numbers", "number", "number", "number", "number", "number", "number"]),
    ("tagged", "variant", 4, &["number"; 7]),
    ("tagged_nested", "variant", 4, &["tagged", "number", "number", "number", "number", "number", "number"]),
    ("authinfo", "record", 0, &["secret_key", "public_key", "certificate", "public_key", "number", "number"]),
];

#[derive(Default)]
struct Program {
    code: String,
    imports: String,
    calls: usize,
    constants: usize,
}

impl Program {
    fn line(&mut self, text: impl AsRef<str>) {
        writeln!(self.code, "\t{}", text.as_ref()).unwrap();
    }

    /// Puts any bits in module data, and returns the operand for them.
    fn constant(&mut self, bits: i64) -> String {
        self.constants += 1;
        let name = format!("constant{}", self.constants);
        self.line(format!("var {name}, 8\n\tlong {name}, {bits}"));
        format!("{name}(mp)")
    }

    /// A call, whose exceptions are ignored. Its frame has room for some variadic arguments.
    fn call(
        &mut self,
        path: &str,
        function: &Builtin,
        arguments: &[impl AsRef<str>],
        result: &str,
    ) {
        let (number, start) = (self.calls, frame::ARGUMENTS.0 as u32);
        self.calls += 1;
        let (name, signature) = (function.name, function.signature.0);
        writeln!(
            self.imports,
            "\tword @ldt+{number}, 1\n\text @ldt, {signature}, \"{name}\""
        )
        .unwrap();
        let layout = Layout::parse(&format!("{}pwwwpl", function.arguments));
        let pointers = layout.pointers().map(|offset| start + offset);
        let TypeDescriptor { size, map } = TypeDescriptor::new(start + layout.size, pointers);
        let map: String = map.iter().map(|bits| format!("{bits:02x}")).collect();
        let module = MODULES
            .iter()
            .position(|(known, _)| *known == path)
            .unwrap();
        self.line(format!("desc frame{number}, {size}, \"{map}\""));
        self.line(format!(
            "begin{number}: load paths+{}(mp), ${number}, handle(mp)",
            4 * module
        ));
        self.line(format!("frame frame{number}, 40(fp)"));
        for ((offset, field), argument) in layout.fields.iter().zip(arguments) {
            let opcode = ["movb", "movw", "movl", "movl", "movp"][*field as usize];
            self.line(format!(
                "{opcode} {}, {}(40(fp))",
                argument.as_ref(),
                start + offset
            ));
        }
        self.line(format!(
            "lea {result}(mp), 16(40(fp))\n\tmcall 40(fp), $0, handle(mp)"
        ));
        self.line(format!(
            "end{number}: exception begin{number}, end{number}, 48, -1, 0, 0"
        ));
        self.line(format!("exctab *, end{number}"));
    }

    fn prepare(&mut self) {
        for (index, (path, _)) in MODULES.iter().enumerate() {
            self.line(format!("string paths+{}, \"{path}\"", 4 * index));
        }
        for (path, name, arguments, result) in PREPARATION {
            let (_, build) = MODULES.iter().find(|(known, _)| *known == path).unwrap();
            let function = build()
                .functions
                .into_iter()
                .find(|function| function.name == name);
            self.call(path, &function.unwrap(), arguments, result);
        }
        self.line("indw ends(mp), 40(fp), $0\n\tmovp 0(40(fp)), pipe_end(mp)");
        for (name, layout, start, fields) in RECORDS {
            self.line(format!("new {layout}, {name}(mp)"));
            for (offset, field) in (start..).step_by(4).zip(fields) {
                self.line(format!("movp {field}(mp), {offset}({name}(mp))"));
            }
        }
    }

    fn forge_call(&mut self, rng: &mut Rng, path: &str, function: &Builtin, pool: &[&str]) {
        // One object in several places gets past more checks than several objects do.
        let favourite = rng.choice(pool).unwrap();
        let layout = Layout::parse(&format!("{}pwwwpl", function.arguments));
        let arguments = layout.fields.iter().map(|(_, field)| match field {
            Field::Pointer if rng.bool() => format!("{favourite}(mp)"),
            Field::Pointer => format!("{}(mp)", rng.choice(pool).unwrap()),
            Field::Real => self.constant(rng.choice(REALS).unwrap().to_bits() as i64),
            Field::Big if rng.bool() => self.constant(rng.i64(..)),
            _ => self.constant(rng.choice(WORDS).unwrap().into()),
        });
        let arguments: Vec<String> = arguments.collect();
        let result = if function.result == "p" {
            "latest"
        } else {
            "results"
        };
        self.line("movm nothing(mp), $128, results(mp)");
        self.call(path, function, &arguments, result);
    }

    fn assemble(self) -> Module {
        let Program {
            code,
            imports,
            calls,
            ..
        } = self;
        let text = format!("{PRELUDE}{code}\tret\n\tldts @ldt, {calls}\n{imports}");
        let mut module = asm::parse(text.as_bytes()).unwrap_or_else(|errors| {
            let rest = &text[errors[0].span.clone().unwrap_or_default().start..];
            panic!("{} at {:?}", errors[0], rest.lines().next())
        });
        module.types[0].size = module.data_size;
        Module::from_dis("forger.dis", &module.write().unwrap()).unwrap()
    }
}

/// The names of the variables in the pool.
fn pool() -> Vec<&'static str> {
    let variables = PRELUDE
        .lines()
        .filter_map(|line| line.strip_prefix("\tvar\t")?.split(',').next());
    variables.take_while(|&name| name != "pool_end").collect()
}

fn run_confined(module: Module) -> Result<(), String> {
    let (stoppers, stopper) = mpsc::channel();
    let (ends, end) = mpsc::channel();
    std::thread::spawn(move || {
        let (root, output) = (tempfile::tempdir().unwrap(), Capture::new());
        let run = Run::new()
            .root(root.path())
            .no_network()
            .heap_limit(16 << 20);
        let run = run
            .stdin(std::io::empty())
            .stdout(output.clone())
            .stderr(std::io::sink());
        stoppers.send(run.stopper()).unwrap();
        let exit = run.run(&module);
        ends.send((exit, output.take())).unwrap();
    });
    let stopper = stopper.recv().unwrap();
    let ended = end.recv_timeout(PATIENCE).or_else(|_| {
        stopper.stop();
        end.recv_timeout(HANG)
    });
    match ended {
        Ok((Ok(canto::Exit::Stopped), _)) => Ok(()),
        Ok((_, output)) if output.starts_with(b"rsa") => Ok(()),
        Ok((exit, _)) => Err(format!("the pool was never filled: {exit:?}")),
        Err(mpsc::RecvTimeoutError::Disconnected) => Err("it panicked".into()),
        Err(mpsc::RecvTimeoutError::Timeout) => Err("it cannot be stopped".into()),
    }
}

/// A panic on a helper thread only fails the call that it works for, so it is looked out for here.
fn watch_helper_threads() -> mpsc::Receiver<String> {
    let (panics, seen) = mpsc::channel();
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some("canto-helper") {
            drop(panics.send(panic.to_string()));
        }
        usual(panic)
    }));
    seen
}

#[test]
fn no_built_in_function_trusts_its_arguments() {
    let seeds = std::env::var("CANTO_SEEDS").map_or(1, |text| text.parse().unwrap());
    let (pool, mut failures) = (pool(), Vec::new());
    let helper_panics = watch_helper_threads();
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        for (path, build) in MODULES {
            for function in build().functions {
                let mut program = Program::default();
                program.prepare();
                (0..CALLS).for_each(|_| program.forge_call(rng, path, &function, &pool));
                if let Err(cause) = run_confined(program.assemble()) {
                    failures.push(format!("{path}->{}, seed {seed}: {cause}", function.name));
                }
            }
        }
    }
    failures.extend(helper_panics.try_iter());
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn with_prelude(source: &str) -> Module {
    let mut program = Program::default();
    program.prepare();
    program.line(source);
    program.assemble()
}

#[test]
fn a_frame_that_returns_to_itself_can_be_stopped() {
    // Each turn leaves the interpreter's handlers for a `load`, and makes no jump and no call.
    let source = "
        frame locals, 40(fp)
        call 40(fp), spin
    spin:
        frame locals, 40(fp)
        call 40(fp), back
        lea 0(fp), 4(fp)
        load paths(mp), $0, handle(mp)
        movw 44(fp), 0(fp)
        ret
    back:
        movw 0(4(fp)), 44(4(fp))
        ret";
    assert_eq!(run_confined(with_prelude(source)), Ok(()));
}

#[test]
fn initialisers_cannot_make_arrays_without_end() {
    let module = with_prelude(&"array latest, one_byte, 8000000\n".repeat(20));
    let root = tempfile::tempdir().unwrap();
    let run = Run::new().root(root.path()).no_network();
    let error = run.heap_limit(16 << 20).run(&module).unwrap_err();
    assert!(
        error.to_string().ends_with("out of memory: heap"),
        "{error}"
    );
}
