//! The static rules: every name is declared, and every call fits its procedure.
//!
//! The same walk measures each procedure for the inliner. Later stages take a
//! [`Checked`] program and have no errors of their own to find.

use std::collections::hash_map::Entry;

use canto_source::{Diagnostic, Span, nearest_name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{MAX_ERRORS, MAX_PARAMETERS};
use crate::syntax::ast::{Call, Command, Expr, Name, Procedure, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Rd,
    Wr,
    At,
    Eof,
    Err,
}

impl Builtin {
    const ALL: [(&str, Builtin); 5] = [
        ("Rd", Builtin::Rd),
        ("Wr", Builtin::Wr),
        ("At", Builtin::At),
        ("Eof", Builtin::Eof),
        ("Err", Builtin::Err),
    ];

    pub fn named(name: &str) -> Option<Builtin> {
        Self::ALL
            .iter()
            .find(|(spelling, _)| *spelling == name)
            .map(|&(_, builtin)| builtin)
    }
}

/// A program that obeys the static rules.
pub struct Checked<'s> {
    pub program: Program<'s>,
    /// Indexes `program.procedures` by name.
    pub procedures: FxHashMap<&'s str, usize>,
    /// One for each procedure.
    pub outlines: Vec<Outline<'s>>,
    /// The outline of the globals' initial values and the call of `Main`.
    pub start: Outline<'s>,
    pub assigned_globals: FxHashSet<&'s str>,
}

/// What the inliner needs to know of a procedure's body.
#[derive(Debug, Default)]
pub struct Outline<'s> {
    /// Its commands and expressions, counted.
    pub size: usize,
    pub depth: usize,
    /// The procedure called at each call.
    pub calls: Vec<usize>,
    pub assigned_locals: FxHashSet<&'s str>,
}

/// `end` is the end of the file, where a missing `Main` is reported.
pub fn check(program: Program<'_>, end: Span) -> Result<Checked<'_>, Vec<Diagnostic>> {
    let mut checker = Checker {
        declared: &program.procedures,
        procedures: FxHashMap::default(),
        globals: FxHashMap::default(),
        locals: FxHashMap::default(),
        assigned_globals: FxHashSet::default(),
        outline: Outline::default(),
        depth: 0,
        errors: Vec::new(),
    };
    checker.declare(&program);
    for global in &program.globals {
        checker.expression(&global.value);
    }
    checker.main(end);
    let start = std::mem::take(&mut checker.outline);
    let outlines = program
        .procedures
        .iter()
        .map(|procedure| checker.procedure(procedure))
        .collect();
    let Checker {
        procedures,
        assigned_globals,
        errors,
        ..
    } = checker;
    if errors.is_empty() {
        Ok(Checked {
            program,
            procedures,
            outlines,
            start,
            assigned_globals,
        })
    } else {
        Err(errors)
    }
}

struct Checker<'p, 's> {
    declared: &'p [Procedure<'s>],
    procedures: FxHashMap<&'s str, usize>,
    globals: FxHashMap<&'s str, Span>,
    /// How many variables of each name are in scope.
    locals: FxHashMap<&'s str, usize>,
    assigned_globals: FxHashSet<&'s str>,
    outline: Outline<'s>,
    depth: usize,
    errors: Vec<Diagnostic>,
}

impl<'s> Checker<'_, 's> {
    fn declare(&mut self, program: &Program<'s>) {
        self.globals = self.distinct(program.globals.iter().map(|global| &global.name));
        self.distinct(program.procedures.iter().map(|procedure| &procedure.name));
        for (index, Procedure { name, .. }) in program.procedures.iter().enumerate() {
            if Builtin::named(name.text).is_some() {
                self.error(
                    name.span,
                    format!("`{}` is a built-in procedure", name.text),
                );
            }
            self.procedures.entry(name.text).or_insert(index);
        }
    }

    fn distinct<'n>(
        &mut self,
        names: impl Iterator<Item = &'n Name<'s>>,
    ) -> FxHashMap<&'s str, Span>
    where
        's: 'n,
    {
        let mut places = FxHashMap::default();
        for name in names {
            match places.entry(name.text) {
                Entry::Vacant(entry) => {
                    entry.insert(name.span);
                }
                Entry::Occupied(first) => self.report(
                    Diagnostic::error(name.span, format!("`{}` is declared twice", name.text))
                        .label(*first.get(), "first declared here"),
                ),
            }
        }
        places
    }

    fn main(&mut self, end: Span) {
        let Some(&main) = self.procedures.get("Main") else {
            let error = Diagnostic::error(end, "the program has no procedure `Main`");
            return self.report(error.help("a program starts at `PROC Main() IS ... END;`"));
        };
        if let Some(formal) = self.declared[main].formals().next() {
            self.error(formal.span, "`Main` must have no parameters".into());
        }
        self.outline.calls.push(main);
    }

    fn procedure(&mut self, procedure: &Procedure<'s>) -> Outline<'s> {
        if let Some(excess) = procedure.formals().nth(MAX_PARAMETERS) {
            let message =
                format!("this procedure has more parameters than the limit of {MAX_PARAMETERS}");
            self.error(excess.span, message);
        }
        let formals = self.distinct(procedure.formals());
        self.outline.size = formals.len();
        self.locals = formals.into_keys().map(|name| (name, 1)).collect();
        self.command(&procedure.body);
        std::mem::take(&mut self.outline)
    }

    fn descend(&mut self) {
        self.depth += 1;
        self.outline.size += 1;
        self.outline.depth = self.outline.depth.max(self.depth);
    }

    fn command(&mut self, command: &Command<'s>) {
        self.descend();
        match command {
            Command::Choice(parts) | Command::Sequence(parts) => {
                parts.iter().for_each(|part| self.command(part));
            }
            Command::Guard(value) | Command::Eval(value) => self.expression(value),
            Command::Do(body) => self.command(body),
            Command::Til { exit, body } => {
                self.command(exit);
                self.command(body);
            }
            Command::Var(bindings, body) => {
                for binding in bindings {
                    *self.locals.entry(binding.name.text).or_default() += 1;
                    self.expression(&binding.value);
                }
                self.command(body);
                for binding in bindings {
                    self.locals
                        .entry(binding.name.text)
                        .and_modify(|count| *count -= 1);
                }
            }
            Command::Assign(target, value) => {
                self.assigned(target);
                self.expression(value);
            }
            Command::Call(outs, call) => {
                outs.iter().for_each(|out| self.assigned(out));
                self.call(call, outs.len());
            }
            Command::Skip | Command::Fail | Command::Abort(_) => {}
        }
        self.depth -= 1;
    }

    fn expression(&mut self, expression: &Expr<'s>) {
        self.descend();
        match expression {
            Expr::Integer(_) => {}
            Expr::Text(_, span) => self.report(
                Diagnostic::error(*span, "a string is not a value")
                    .help("only `Rd`, `Wr`, `At` and `Err` take strings; write a character in single quotes"),
            ),
            Expr::Variable(name) => self.variable(name),
            Expr::Call(call) => self.call(call, 1),
            Expr::Not(operand) | Expr::Negate(operand) => self.expression(operand),
            Expr::Chain(first, links) => {
                self.expression(first);
                links.iter().for_each(|link| self.expression(&link.operand));
            }
        }
        self.depth -= 1;
    }

    fn is_local(&self, name: &str) -> bool {
        self.locals.get(name).is_some_and(|&count| count > 0)
    }

    fn assigned(&mut self, name: &Name<'s>) {
        self.variable(name);
        if self.is_local(name.text) {
            self.outline.assigned_locals.insert(name.text);
        } else {
            self.assigned_globals.insert(name.text);
        }
    }

    fn variable(&mut self, &Name { text, span }: &Name<'s>) {
        if self.is_local(text) || self.globals.contains_key(text) || self.is_swamped() {
            return;
        }
        if self.procedures.contains_key(text) || Builtin::named(text).is_some() {
            let error = Diagnostic::error(span, format!("`{text}` is a procedure, not a variable"));
            return self.report(error.help(format!(
                "a call needs its parentheses, even if empty: `{text}()`"
            )));
        }
        let locals = self.locals.keys().filter(|name| self.is_local(name));
        let error = undeclared(
            "variable",
            text,
            span,
            locals.chain(self.globals.keys()).copied(),
        );
        self.report(error);
    }

    /// Checks a call whose context receives `outs` values.
    fn call(&mut self, call: &Call<'s>, outs: usize) {
        call.inouts.iter().for_each(|inout| self.assigned(inout));
        self.outline.size += call.inouts.len() + outs;
        let Name { text, span } = call.name;
        let builtin = Builtin::named(text);
        let index = self.procedures.get(text).copied();
        for argument in &call.ins {
            // A string given to an unknown procedure may be no mistake.
            if !(matches!(argument, Expr::Text(..)) && (builtin.is_some() || index.is_none())) {
                self.expression(argument);
            }
        }
        let (declared, place) = match (builtin, index) {
            (Some(Builtin::Eof), _) => ([0, 0, 0], None),
            (Some(Builtin::Rd), _) if call.ins.is_empty() => ([0, 0, 1], None),
            (Some(_), _) => ([1, 0, 0], None),
            (None, Some(index)) => {
                self.outline.calls.push(index);
                let Procedure {
                    name,
                    outs,
                    inouts,
                    ins,
                    ..
                } = &self.declared[index];
                ([ins.len(), inouts.len(), outs.len()], Some(name.span))
            }
            (None, None) if self.is_swamped() => return,
            (None, None) => {
                let known = self
                    .procedures
                    .keys()
                    .copied()
                    .chain(Builtin::ALL.map(|(name, _)| name));
                return self.report(undeclared("procedure", text, span, known));
            }
        };
        if let Some(error) = mismatch(call, declared, outs) {
            self.report(
                place
                    .into_iter()
                    .fold(error, |error, place| error.label(place, "declared here")),
            );
        }
    }

    fn is_swamped(&self) -> bool {
        self.errors.len() >= MAX_ERRORS
    }

    fn error(&mut self, span: Span, message: String) {
        self.report(Diagnostic::error(span, message));
    }

    fn report(&mut self, error: Diagnostic) {
        if !self.is_swamped() {
            self.errors.push(error);
        }
    }
}

fn undeclared<'n>(
    kind: &str,
    name: &str,
    span: Span,
    known: impl Iterator<Item = &'n str>,
) -> Diagnostic {
    let error = Diagnostic::error(span, format!("{kind} `{name}` is not declared"));
    match nearest_name(name, known) {
        Some(nearest) => error.help(format!("did you mean `{nearest}`?")),
        None => error,
    }
}

/// Compares a call with the `declared` counts of in, inout and out parameters.
fn mismatch(call: &Call, declared: [usize; 3], outs: usize) -> Option<Diagnostic> {
    let given = [call.ins.len(), call.inouts.len(), outs];
    let mode = (0..3).find(|&mode| declared[mode] != given[mode])?;
    let (declared, given, mode) = (declared[mode], given[mode], ["in", "inout", "out"][mode]);
    let (name, plural) = (call.name.text, if declared == 1 { "" } else { "s" });
    let message =
        format!("`{name}` has {declared} {mode} parameter{plural}, but this call has {given}");
    let error = Diagnostic::error(call.name.span, message);
    Some(match (mode, declared, given) {
        ("out", 1, 0) => error.help("assign its value with `:=`, or discard it with `EVAL`"),
        ("out", _, 1) => error.note("a call that stands for a value needs exactly one"),
        _ => error,
    })
}
