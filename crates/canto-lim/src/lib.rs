//! LIM, Burrows and Nelson's Language of the Included Miracle, compiled to Dis.
//!
//! ```text
//! text -> syntax -> check -> lower -> analysis -> emit -> module
//! ```
//!
//! The module is a command that needs only `$Sys`. Nothing here runs it or opens a file.
//!
//! ```
//! let mut sources = canto_source::SourceMap::new();
//! let file = sources.add("cat.lim", b"PROC Main() IS DO Wr(Rd()) OD END;".to_vec()).unwrap();
//! assert!(canto_lim::compile(&sources, file).unwrap().verify().is_ok());
//! ```

#![forbid(unsafe_code)]

mod analysis;
mod check;
mod emit;
mod ir;
mod limits;
mod lower;
mod operator;
mod syntax;
mod tools;

use canto_dis::{MAX_TYPE_SIZE, Module};
use canto_source::{Diagnostic, FileId, SourceMap, Span};

use crate::limits::{MAX_ERRORS, MAX_INSTRUCTIONS, MAX_PROGRAM_BYTES};
use crate::syntax::ast::Program;
pub use crate::tools::{Syntax, nanoweb, pplim};

/// What a compiled program raises, after its message, if `Main` fails.
pub const FAILED: &str = "fail:guard failed";
/// What it raises, after its message, if it aborts.
pub const ABORTED: &str = "fail:aborted";

/// How an unsigned `.dis` file begins.
const DIS_MAGIC: &[u8] = b"\xc0\x0c\x80\x30";

/// Compiles a program, or gives its mistakes in the order of its text.
pub fn compile(sources: &SourceMap, file: FileId) -> Result<Module, Vec<Diagnostic>> {
    translate(parse(sources, file)?, sources, file)
}

/// Checks a program's grammar alone, which is all that `pplim` needs of it.
pub fn check_syntax(sources: &SourceMap, file: FileId) -> Result<(), Vec<Diagnostic>> {
    parse(sources, file).map(drop)
}

fn parse(sources: &SourceMap, file: FileId) -> Result<Program<'_>, Vec<Diagnostic>> {
    let source = sources.file(file);
    let refuse = |cause: &str| {
        Err(vec![Diagnostic::unplaced(format!(
            "{} {cause}",
            source.name()
        ))])
    };
    if source.bytes().len() > MAX_PROGRAM_BYTES {
        return refuse(&format!(
            "is larger than the limit of {} MiB for a LIM program",
            MAX_PROGRAM_BYTES >> 20
        ));
    }
    if source.bytes().starts_with(DIS_MAGIC) {
        return refuse("is a Dis module, not LIM text; run it with `canto run`");
    }
    syntax::parse(source, file).map_err(in_order)
}

fn translate(
    program: Program,
    sources: &SourceMap,
    file: FileId,
) -> Result<Module, Vec<Diagnostic>> {
    let source = sources.file(file);
    let end = source.bytes().len().saturating_sub(1) as u32;
    let checked = check::check(program, Span::new(file, end, end)).map_err(in_order)?;
    let mut program = lower::lower(&checked, source);
    analysis::analyse(&mut program);
    emit::emit(&program, source.name()).map_err(|emit::TooLarge| {
        vec![Diagnostic::unplaced(format!(
            "{} needs more than the limit of {MAX_INSTRUCTIONS} instructions, or of {} MiB of data",
            source.name(),
            MAX_TYPE_SIZE >> 20
        ))]
    })
}

fn in_order(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    errors.sort_by_key(|error| error.span);
    if errors.len() >= MAX_ERRORS {
        errors.push(Diagnostic::unplaced(format!(
            "stopping at the limit of {MAX_ERRORS} errors"
        )));
    }
    errors
}
