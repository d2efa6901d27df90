//! From source files to a syntax tree.
//!
//! The parser carries on after a mistake. One within a function costs only its statement,
//! and the rest can still be checked; one in a declaration leaves the tree [`Unit::damaged`].

pub mod ast;
mod declarations;
mod expressions;
mod include;
mod lexer;
mod literals;
mod parser;
mod statements;
mod token;
mod types;

pub use bumpalo::Bump as Arena;
use canto_source::{FileId, Span};

use crate::names::Names;
use crate::report::Report;
use crate::{Files, Options};

/// About as many names as a small program has, with its interfaces.
const USUAL_NAMES: usize = 800;

/// A source file and all that it includes.
#[derive(Debug, Default)]
pub struct Unit<'a> {
    pub names: Names,
    /// The names after `implement`.
    pub implements: &'a [ast::Ident],
    pub items: Vec<ast::Item<'a>>,
    /// Every comment, for tools that rewrite source.
    pub comments: Vec<Span>,
    /// Whether declarations may be missing, so that checking would only mislead.
    pub damaged: bool,
    /// The last file that was found not to be UTF-8.
    misencoded: Option<FileId>,
}

/// Parses the file at `path`. The result is absent only if that cannot be read as source.
pub fn parse<'a>(
    arena: &'a Arena,
    path: &str,
    files: &dyn Files,
    options: &Options,
    report: &mut Report,
) -> Option<Unit<'a>> {
    let mut unit = Unit {
        names: Names::with_capacity(USUAL_NAMES),
        ..Unit::default()
    };
    for (_, keyword) in token::KEYWORDS {
        unit.names.intern(keyword);
    }
    let mut includes = include::Includes::new(path, files, &options.include_dirs);
    let file = includes.open_main(report)?;
    let input = lexer::tokenize(arena, file, &mut unit, report);
    let mut parser = parser::Parser::new(arena, file, input, unit, includes, report);
    parser.program();
    Some(parser.unit)
}
