//! The Limbo compiler of canto.
//!
//! Source text goes through `syntax` (tokens, then a syntax tree), `check` (names, types and
//! constants, giving the [`tree`]) and `codegen` (a Dis module). Files are read through
//! [`Files`], and mistakes come back as data. Nothing here knows the virtual machine.

#![forbid(unsafe_code)]

mod check;
mod codegen;
mod files;
mod ids;
pub mod limits;
pub mod names;
mod report;
pub mod syntax;
pub mod tree;
pub mod types;
mod walk;

use canto_source::{Diagnostic, Format, SourceMap};

pub use files::{Files, HostFiles};
pub use report::Report;

/// How to compile.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Where `include` looks after the directory of the main file.
    pub include_dirs: Vec<String>,
    /// Whether to report what is legal but suspect.
    pub warnings: bool,
    /// Whether a field that can close a cycle must be `cyclic` to be assigned.
    pub strict_cycles: bool,
    /// Whether small functions are compiled into their callers.
    pub inline: bool,
    pub symbols: SymbolDetail,
    /// Whether the process ends after this file, so that freeing its trees would be wasted time.
    pub is_last: bool,
}

impl Options {
    fn discard<T>(&self, tree: T) {
        if self.is_last {
            std::mem::forget(tree);
        }
    }
}

/// How much [`Output::symbols`] tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SymbolDetail {
    None,
    /// Functions and lines: enough for a stack trace.
    #[default]
    Lines,
    /// Also variables and their types, for a debugger.
    Variables,
}

/// A compiled module.
#[derive(Debug)]
pub struct Output {
    pub module: canto_dis::Module,
    pub symbols: canto_dis::sbl::Symbols,
}

/// The result of a compilation, and what there is to say about it.
#[derive(Debug)]
pub struct Compilation<T = Output> {
    /// Present if no diagnostic is an error.
    pub output: Option<T>,
    pub diagnostics: Vec<Diagnostic>,
    /// Every file that was read.
    pub sources: SourceMap,
}

impl<T> Compilation<T> {
    /// The diagnostics, ready to print.
    pub fn messages(&self, format: Format) -> String {
        format.render(&self.sources, &self.diagnostics)
    }
}

/// Checks the program in the file at `path`.
pub fn check(path: &str, files: &dyn Files, options: &Options) -> Compilation<tree::Program> {
    let (arena, mut report) = (syntax::Arena::new(), Report::new(options.warnings));
    let unit = syntax::parse(&arena, path, files, options, &mut report);
    let output = unit
        .filter(|unit| !unit.damaged)
        .and_then(|unit| check::check(unit, files, options, &mut report));
    options.discard(arena);
    let (diagnostics, sources) = report.finish();
    Compilation {
        output,
        diagnostics,
        sources,
    }
}

/// Compiles the program in the file at `path`.
pub fn compile(path: &str, files: &dyn Files, options: &Options) -> Compilation {
    let Compilation {
        output,
        mut diagnostics,
        sources,
    } = check(path, files, options);
    let output = output.and_then(|program| {
        let generated = codegen::generate(&program, &sources, options);
        let is_overgrown = program.types.take_overgrown();
        options.discard(program);
        if is_overgrown {
            let cause = "a polymorphic adt makes ever larger instances of itself";
            let message = format!("{path}: {cause}, so it has no signature");
            diagnostics.push(Diagnostic::unplaced(message));
            return None;
        }
        generated.map_err(|errors| diagnostics.extend(errors)).ok()
    });
    Compilation {
        output,
        diagnostics,
        sources,
    }
}
