//! The checker: from the syntax tree to the checked [`tree`](crate::tree).
//!
//! It declares every top-level name, then takes the top level in order (constants, imports,
//! variables, the headings of functions), then the bodies. Types are resolved when first needed,
//! so an interface that is included but not used costs little.
//!
//! Whatever has been reported once is [`Failed`] or poisoned from then on, and causes no more messages.

mod aggregates;
mod arms;
mod assign;
mod calls;
mod complete;
mod constants;
mod cycles;
mod declare;
mod explain;
mod expressions;
mod flow;
mod fold;
mod format;
mod functions;
mod generics;
mod handlers;
mod interface;
mod operands;
mod operators;
mod resolve;
mod scope;
mod select;
mod statements;
mod suggest;

use canto_source::{Diagnostic, Severity, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{MAX_NESTING, MAX_TYPE_PARTS};
use crate::names::Name;
use crate::report::Report;
use crate::syntax::{Unit, ast};
use crate::tree::{Global, Program};
use crate::types::{AdtId, ModuleId, TypeId, Types};
use crate::{Files, Options};
use scope::{DeclId, ScopeId};

/// Something could not be checked, and the user has been told why.
#[derive(Clone, Copy, Debug)]
struct Failed;

type Checked<T> = Result<T, Failed>;

struct Checker<'a, 'r> {
    report: &'r mut Report,
    files: &'r dyn Files,
    options: &'r Options,
    implements: &'a [ast::Ident],
    types: Types,
    symbols: scope::Symbols<'a>,
    /// Where names are looked up at present.
    scope: ScopeId,
    /// Names that have been reported as undeclared, or whose declarations could not be parsed.
    missing: FxHashSet<Name>,
    /// Adts whose functions have been called without an import.
    unimported: FxHashSet<AdtId>,
    /// For each declared name whose type is written with an alias: that type, and where it is written.
    aliased: FxHashMap<Span, (TypeId, Span)>,
    /// How often an alias has been resolved, which tells whether a type has one.
    alias_uses: usize,
    /// Beside `types.adts` and `types.modules`.
    adts: Vec<complete::AdtSource<'a>>,
    modules: Vec<complete::ModuleSource>,
    /// Where a function stands among those of a module.
    member_indices: FxHashMap<(ModuleId, DeclId), usize>,
    agenda: complete::Agenda,
    constant: constants::Context,
    globals: Vec<Global>,
    definitions: Vec<functions::Definition<'a>>,
    body: functions::Body,
    /// Whether errors are reported as warnings for now.
    is_lenient: bool,
}

/// Checks a program. The result is present if nothing at all has been reported as an error.
pub fn check(
    unit: Unit,
    files: &dyn Files,
    options: &Options,
    report: &mut Report,
) -> Option<Program> {
    let Unit {
        names,
        implements,
        items,
        ..
    } = unit;
    let mut checker = Checker {
        report,
        files,
        options,
        implements,
        symbols: scope::Symbols::new(names.count()),
        constant: constants::Context::new(&names),
        types: Types::new(names),
        scope: ScopeId::FILE,
        missing: FxHashSet::default(),
        unimported: FxHashSet::default(),
        aliased: FxHashMap::default(),
        alias_uses: 0,
        adts: Vec::new(),
        modules: Vec::new(),
        member_indices: FxHashMap::default(),
        agenda: complete::Agenda::default(),
        globals: Vec::new(),
        definitions: Vec::new(),
        body: functions::Body::default(),
        is_lenient: false,
    };
    items.iter().for_each(|item| checker.declare_item(item));
    items.iter().for_each(|item| checker.check_item(item));
    let interface = checker.implemented_interface();
    let functions = checker.function_bodies();
    checker.require_definitions();
    checker.check_unused_types();
    checker.link(interface.ok()?, functions).ok()
}

impl Checker<'_, '_> {
    #[cold]
    fn fail(&mut self, mut error: Diagnostic) -> Failed {
        if self.is_lenient {
            error.severity = Severity::Warning;
        }
        self.report.add(error);
        Failed
    }

    #[cold]
    fn error(&mut self, span: Span, message: impl Into<String>) -> Failed {
        self.fail(Diagnostic::error(span, message))
    }

    fn warn(&mut self, warning: impl FnOnce(&Self) -> Diagnostic) {
        if self.report.wants_warnings {
            self.report.add(warning(self));
        }
    }

    /// Blames `span` if a type has outgrown the limits since this was last called.
    fn refuse_overgrown_types(&mut self, span: Span) {
        if self.types.take_overgrown() {
            let message = format!(
                "a type here is beyond the limit of {MAX_NESTING} levels or {MAX_TYPE_PARTS} parts"
            );
            self.error(span, message);
        }
    }
}

/// The results, if all are good. Unlike `collect`, it goes on after a failure.
fn all<T>(results: impl Iterator<Item = Checked<T>>) -> Checked<Vec<T>> {
    let (mut values, mut failed) = (Vec::with_capacity(results.size_hint().0), false);
    for result in results {
        failed |= result.map(|value| values.push(value)).is_err();
    }
    if failed { Err(Failed) } else { Ok(values) }
}
