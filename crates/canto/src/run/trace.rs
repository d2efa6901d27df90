//! The reports of an uncaught exception and of a deadlock.
//!
//! Symbol files are read only now, so they cost a healthy program nothing. One that does not fit
//! its module is ignored.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;

use canto_dis::sbl::Symbols;
use canto_dis::{Opcode, Operand, Pc};
use canto_limbo::{Files, HostFiles};
use canto_ns::Process;
use canto_source::MAX_SOURCE_BYTES;
use canto_vm::{Ending, Pid, Place, Program, Stack, ThreadReport, ThreadState};

use crate::module::{Lines, at_once};

/// An exception's text is cut to this many bytes in a report.
const LONGEST_TEXT: usize = 4096;

/// Whether an exception is a command's way of saying that it has failed, and has said why.
pub fn is_failure(exception: &str) -> bool {
    exception.starts_with("fail:")
}

pub fn uncaught(process: &Process, ending: &Ending, text: &str, stack: &Stack) -> String {
    let module = ending
        .program
        .as_ref()
        .map_or("?", |program| &program.module.name);
    let thread = if ending.pid == Pid(1) {
        String::new()
    } else {
        format!(", thread {}", ending.pid.0)
    };
    let text = &text[..text.floor_char_boundary(LONGEST_TEXT)];
    let mut report = format!("canto: uncaught exception in {module}{thread}: {text}\n");
    Tracer::new(process).stack(&mut report, stack);
    report
}

pub fn deadlock(process: &Process, threads: &[ThreadReport], count: usize) -> String {
    let mut report =
        String::from("canto: deadlock: every thread is waiting, and nothing can wake one\n");
    let mut tracer = Tracer::new(process);
    for thread in threads {
        let activity = match thread.state {
            ThreadState::Send => "waits to send on a channel",
            ThreadState::Receive => "waits to receive from a channel",
            ThreadState::Alt => "waits in an alt",
            ThreadState::Halted => "has been stopped by a debugger",
            ThreadState::Broken => "is broken, and kept for a debugger",
            _ => "waits in a system call",
        };
        let _ = writeln!(report, "thread {} {activity}", thread.pid.0);
        tracer.stack(&mut report, &thread.stack);
    }
    if count > threads.len() {
        let _ = writeln!(report, "and {} more threads", count - threads.len());
    }
    report
}

struct Tracer<'a> {
    process: &'a Process,
    symbols: HashMap<*const Program, Option<Cow<'a, Symbols>>>,
}

impl<'a> Tracer<'a> {
    fn new(process: &'a Process) -> Self {
        Self {
            process,
            symbols: HashMap::new(),
        }
    }

    fn stack(&mut self, report: &mut String, stack: &'a Stack) {
        let same = |a: &Place, b: &Place| a.pc == b.pc && Arc::ptr_eq(&a.program, &b.program);
        for run in stack.places.chunk_by(same) {
            let repeats = if run.len() > 1 {
                format!(", {} times", run.len())
            } else {
                String::new()
            };
            let _ = writeln!(report, "    at {}{repeats}", self.describe(&run[0]));
        }
        if stack.omitted > 0 {
            let _ = writeln!(report, "    and {} older calls", stack.omitted);
        }
    }

    fn describe(&mut self, Place { program, pc, .. }: &'a Place) -> String {
        let symbols = self
            .symbols
            .entry(Arc::as_ptr(program))
            .or_insert_with(|| symbols_of(self.process, program));
        if let Some(place) = symbols.as_ref().and_then(|symbols| symbols.locate(pc.0)) {
            return format!("{} ({}:{})", place.function, place.file, place.line);
        }
        let function = exported_name(program, *pc).unwrap_or("?");
        format!("{function} ({}, pc {pc})", program.path)
    }
}

fn symbols_of<'a>(process: &Process, program: &'a Program) -> Option<Cow<'a, Symbols>> {
    let on_host = match program.extra.downcast_ref()? {
        Lines::Known(symbols) => return Some(Cow::Borrowed(symbols)),
        Lines::OnHost => true,
        Lines::InNamespace => false,
        Lines::Unknown => return None,
    };
    let symbol_file = |path: &str| {
        Path::new(path)
            .with_extension("sbl")
            .to_string_lossy()
            .into_owned()
    };
    // A file server may be among the threads that are in trouble, so none is waited for.
    let in_namespace =
        |path: &str| at_once(process.read_file(&symbol_file(path), MAX_SOURCE_BYTES))?.ok();
    let parse = |bytes: Vec<u8>| {
        let symbols = Symbols::read(&bytes).ok()?;
        (symbols.instructions.len() == program.module.code.len()).then_some(Cow::Owned(symbols))
    };
    let beside = if on_host {
        HostFiles.read(&symbol_file(&program.path)).ok()
    } else {
        in_namespace(&program.path)
    };
    // Inferno installs a module in /dis, and leaves its symbols with its source.
    beside
        .and_then(parse)
        .or_else(|| parse(in_namespace(program.module.source.as_ref()?)?))
}

/// The name of the function around `pc`, if the module exports it.
fn exported_name(program: &Program, pc: Pc) -> Option<&str> {
    let module = &program.module;
    let called =
        module
            .code
            .iter()
            .filter_map(|instruction| match (instruction.op, instruction.dst) {
                (Opcode::Call | Opcode::Spawn, Operand::Imm(target)) => Some(Pc(target as u32)),
                _ => None,
            });
    let exported = module.links.iter().filter_map(|link| Some(link.entry?.pc));
    let start = called.chain(exported).filter(|&start| start <= pc).max()?;
    let link = module
        .links
        .iter()
        .find(|link| link.entry.is_some_and(|entry| entry.pc == start));
    link.map(|link| link.name.as_str())
}
