//! LIM programs as they run, and the tools that are written in LIM.
//!
//! A case in `tests/lim` is `NAME.lim`, which given `NAME.in` prints `NAME.out`
//! and exits with `NAME.status`.

mod command;
mod evaluate;
mod generate;
mod nanoweb;
mod pplim;
mod random;
mod streaming;
mod tree;

use std::io::Read;
use std::ops::Range;
use std::path::PathBuf;

use canto::{Capture, Exit, Module, Run};
use canto_source::{Format, SourceMap};

use self::evaluate::Behaviour;
use crate::harness::{files_in, test_data};

/// What messages call the program under test.
const NAME: &str = "p.lim";

/// `CANTO_LIM_SEEDS=FROM..TO` makes a longer run of the random tests.
fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(range) = std::env::var("CANTO_LIM_SEEDS") else {
        return usual;
    };
    let (from, to) = range.split_once("..").unwrap();
    from.parse().unwrap()..to.parse().unwrap()
}

fn example(name: &str) -> PathBuf {
    test_data("../../../examples/lim").join(name)
}

/// Nanoweb, pplim and the examples.
fn our_programs() -> Vec<PathBuf> {
    let tools = files_in(&test_data("../../canto-lim/programs"));
    [tools, files_in(&example(""))].concat()
}

fn compile(text: impl Into<Vec<u8>>) -> Module {
    let mut sources = SourceMap::new();
    let file = sources.add(NAME, text.into()).unwrap();
    let module = canto_lim::compile(&sources, file)
        .unwrap_or_else(|errors| panic!("{}", Format::Text.render(&sources, &errors)));
    load(&module)
}

fn load(module: &canto_dis::Module) -> Module {
    Module::from_dis(NAME, &module.write().unwrap()).unwrap()
}

fn execute(run: Run, module: &Module, input: impl Read + Send + 'static) -> Behaviour {
    let (stdout, stderr) = (Capture::new(), Capture::new());
    let run = run.stdin(input).stdout(stdout.clone());
    let status = match run.stderr(stderr.clone()).run(module).unwrap() {
        Exit::Failed(cause) if cause == canto_lim::ABORTED => 2,
        other => other.status(),
    };
    Behaviour {
        status,
        stdout: stdout.take(),
        stderr: stderr.take(),
    }
}
