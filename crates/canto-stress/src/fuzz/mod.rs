//! Fuzzing: good inputs of our own, damaged as a seed says. Canto may refuse one, or fail the
//! program in it, but must never crash.

mod bytes;
mod module;

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use canto_dis::sbl::Symbols;
use canto_dis::{Module, asm};
use fastrand::Rng;

use crate::opcodes::{Machine, cases};
use crate::random::{OBJECT_FILE, generate};
use crate::{MODES, Subject};

/// A damaged program may well loop, and is given this many milliseconds to show anything else.
const PATIENCE: u64 = 400;

/// What is damaged, and what reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Bytes of a `.dis` file, for the reader, the verifier, the writer and the printer.
    Object,
    Assembly,
    Symbols,
    /// Instructions, types and tables of a module that still verifies, for both engines.
    Execution,
}

impl Target {
    pub const ALL: [Self; 4] = [Self::Object, Self::Assembly, Self::Symbols, Self::Execution];

    pub fn name(self) -> &'static str {
        match self {
            Self::Object => "object",
            Self::Assembly => "assembly",
            Self::Symbols => "symbols",
            Self::Execution => "execution",
        }
    }
}

/// The good inputs.
pub struct Corpus {
    modules: Vec<Module>,
    objects: Vec<Vec<u8>>,
    assembly: Vec<Vec<u8>>,
    symbols: Vec<Vec<u8>>,
}

impl Corpus {
    /// The opcode tests, and as many random programs as asked, which are compiled in `directory`.
    pub fn build(subject: &Subject, directory: &Path, programs: u64) -> Result<Self> {
        let (mut assembly, mut modules): (Vec<_>, Vec<_>) = cases(Machine::Canto)
            .into_iter()
            .map(|case| (case.text.into_bytes(), case.module))
            .unzip();
        let mut symbols = Vec::new();
        for seed in 0..programs {
            subject.compile(directory, &generate(seed).source)?;
            let object = directory.join(OBJECT_FILE);
            modules.push(Module::read(&fs::read(&object)?)?);
            symbols.push(fs::read(object.with_extension("sbl"))?);
        }
        let printed = modules.iter().map(|module| asm::print(module).into_bytes());
        assembly.extend(printed);
        Ok(Self {
            objects: modules
                .iter()
                .map(Module::write)
                .collect::<Result<_, _>>()?,
            modules,
            assembly,
            symbols,
        })
    }

    /// The damaged input that a seed stands for.
    pub fn input(&self, target: Target, seed: u64) -> Vec<u8> {
        let rng = &mut Rng::with_seed(seed);
        match target {
            Target::Object => bytes::damage(rng, &self.objects),
            Target::Assembly => bytes::damage(rng, &self.assembly),
            Target::Symbols => bytes::damage(rng, &self.symbols),
            Target::Execution => module::damage(rng, &self.modules),
        }
    }
}

/// Gives an input to its target. Programs run with `directory` as their root, and are left there.
pub fn check(target: Target, input: &[u8], subject: &Subject, directory: &Path) -> Result<()> {
    let parse = |parser: fn(&[u8]) -> Result<()>| {
        std::panic::catch_unwind(|| parser(input))
            .ok()
            .context("it panicked")?
    };
    match target {
        Target::Object => parse(check_object),
        Target::Assembly => parse(check_assembly),
        Target::Symbols => parse(check_symbols),
        Target::Execution => check_execution(input, subject, directory),
    }
}

/// A module that loads must survive being written, and being printed and assembled.
fn check_object(input: &[u8]) -> Result<()> {
    let Ok(module) = Module::read(input) else {
        return Ok(());
    };
    let text = asm::print(&module);
    let Ok(module) = module.verify() else {
        return Ok(());
    };
    if let Ok(written) = module.write() {
        ensure!(Module::read(&written)? == *module, "it reads back changed");
        let assembled = asm::parse(text.as_bytes()).map_err(|errors| errors[0].clone())?;
        ensure!(assembled == *module, "it assembles to another module");
    }
    Ok(())
}

/// What assembles must load, and a message must point into the text.
fn check_assembly(input: &[u8]) -> Result<()> {
    match asm::assemble(input) {
        Ok(object) => drop(Module::read(&object)?.verify()?),
        Err(errors) => {
            ensure!(!errors.is_empty(), "it is refused without a reason");
            for span in errors.into_iter().filter_map(|error| error.span) {
                ensure!(input.get(span).is_some(), "a message points nowhere");
            }
        }
    }
    Ok(())
}

fn check_symbols(input: &[u8]) -> Result<()> {
    let Ok(symbols) = Symbols::read(input) else {
        return Ok(());
    };
    for pc in 0..=symbols.instructions.len() as u32 {
        symbols.locate(pc);
    }
    let again = Symbols::read(symbols.to_string().as_bytes())?;
    ensure!(again == symbols, "it reads back changed");
    Ok(())
}

/// The run must end with one of canto's own statuses, or still be going.
fn check_execution(input: &[u8], subject: &Subject, directory: &Path) -> Result<()> {
    fs::write(directory.join(OBJECT_FILE), input)?;
    for mode in [MODES[0], MODES[2], MODES[5]] {
        let job = subject.confined(directory, mode);
        let job = job.args(["--heap", "16M", OBJECT_FILE]);
        let outcome = job.time_limit_ms(PATIENCE).run()?;
        let panicked = String::from_utf8_lossy(&outcome.stderr).contains("panicked at");
        ensure!(
            !panicked && (outcome.timed_out || matches!(outcome.status.code(), Some(0..=2))),
            "{}: {}: {}",
            mode.join(" "),
            outcome.status,
            String::from_utf8_lossy(&outcome.stderr)
        );
    }
    Ok(())
}
