//! Exceptions: declaring, raising and handling them.

use std::cmp::Reverse;
use std::rc::Rc;

use canto_source::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::arms::Labels;
use super::explain::count;
use super::expressions::integer;
use super::operands::Operand;
use super::scope::{DeclId, Kind, Lazy, Owner};
use super::{Checked, Checker, Failed, all};
use crate::limits::MAX_HANDLER_LABELS;
use crate::syntax::ast::{self, Arm, Ident, Qualifier};
use crate::tree::{Block, Constant, Expr, ExprKind, Guarded, LocalId, Pattern, StmtKind};
use crate::types::{Type, TypeId};

/// The arm of a handler that is being checked.
#[derive(Clone)]
pub struct Handling {
    variable: LocalId,
    /// The declared exceptions that the arm can have caught.
    caught: Vec<DeclId>,
}

/// What a label of a handler matches.
#[derive(Clone, Copy, PartialEq)]
enum Match {
    Strings,
    Declared(DeclId),
    Anything,
}

/// A handler's labels, as they are met.
struct Patterns {
    labels: Labels,
    table: Vec<Pattern>,
    declared: FxHashSet<DeclId>,
}

impl<'a> Checker<'a, '_> {
    /// The name by which handlers know an exception: `Module.[function.]depth.Name`.
    pub fn exception_name(&self, ident: Ident) -> Rc<str> {
        let (module, depth) = match self.symbols.scope(self.scope).owner {
            Owner::Module(module) => (Some(self.types.module(module).name), 1),
            _ => (
                self.implements.first().map(|first| first.name),
                self.body.scope_depth(),
            ),
        };
        let prefix: String = module
            .into_iter()
            .chain(self.body.name)
            .flat_map(|name| [self.name(name), "."])
            .collect();
        format!("{prefix}{depth}.{}", self.name(ident.name)).into()
    }

    /// The exceptions in a `raises` clause.
    pub fn raised_exceptions(&mut self, signature: &ast::Signature<'a>) -> Vec<(DeclId, Span)> {
        let mut exceptions = Vec::new();
        for &ident in signature.raises.unwrap_or_default() {
            if self.name(ident.name) == "nil" {
                continue;
            }
            match self.find_original(ident) {
                Ok((id, _)) if matches!(self.decl(id).kind, Kind::Exception(_)) => {
                    exceptions.push((id, ident.span))
                }
                Ok(_) => drop(self.error(
                    ident.span,
                    format!("`{}` is not an exception", self.name(ident.name)),
                )),
                Err(Failed) => {}
            }
        }
        exceptions
    }

    /// Warns where a function's body and its `raises` clause disagree. `listed` is its definition's clause.
    pub fn compare_raises(&mut self, function: DeclId, listed: &[(DeclId, Span)]) {
        let mut raised = std::mem::take(&mut self.body.raised);
        let declared = self
            .type_of(function)
            .ok()
            .and_then(|ty| self.types.function(ty)?.raises.clone())
            .unwrap_or_default();
        for &(id, span) in listed
            .iter()
            .filter(|(id, _)| raised.iter().all(|(each, _)| each != id))
        {
            self.warn(|checker| {
                Diagnostic::warning(
                    span,
                    format!(
                        "`{}` is listed in `raises`, but not raised",
                        checker.name(checker.decl(id).name)
                    ),
                )
            });
        }
        raised.sort();
        raised.dedup_by_key(|&mut (id, _)| id);
        raised.retain(|&(id, _)| !declared.contains(&self.decl(id).name));
        for (id, span) in raised {
            self.warn(|checker| {
                let [name, holder] = [id, function].map(|id| checker.name(checker.decl(id).name));
                Diagnostic::warning(
                    span,
                    format!("`{holder}` raises `{name}`, but does not say so"),
                )
                .label(
                    checker.decl(function).span,
                    format!("add `raises {name}` to this declaration"),
                )
            });
        }
    }

    /// The operand of `raise`.
    pub fn raised(&mut self, ast: Option<&ast::Expr<'a>>, span: Span) -> Checked<Expr> {
        let Some(ast) = ast else {
            let Some(Handling { variable, .. }) = self.body.handling else {
                return Err(self.error(
                    span,
                    "`raise` needs a string or an exception, except in the arm of a handler",
                ));
            };
            return Ok(self.raised_again(variable, span));
        };
        let (head, arguments) = match ast.kind {
            ast::ExprKind::Call(head, arguments) => (head, arguments),
            _ => (ast, &[][..]),
        };
        if let ast::ExprKind::Name(name) = ast.kind
            && let Some(id) = self.symbols.lookup(self.scope, name)
            && let Kind::Caught(variable) = self.decl(id).kind
        {
            self.decl_mut(id).used = true;
            return Ok(self.raised_again(variable, span));
        }
        let value = match self.operand(head) {
            Ok(Operand::Exception(id)) => return self.new_exception(id, arguments, ast.span),
            operand if matches!(ast.kind, ast::ExprKind::Call(..)) => {
                self.call_operand(operand, head.span, arguments, ast.span)?
            }
            operand => self.operand_value(operand?, ast.span)?,
        };
        match (value.ty, &value.kind) {
            (TypeId::EXCEPTION, &ExprKind::Local(variable)) => {
                Ok(self.raised_again(variable, span))
            }
            (TypeId::STRING, _) => Ok(value),
            _ => Err(self.wrong_operand("`raise`", "a string or a declared exception", &value)),
        }
    }

    fn raised_again(&mut self, variable: LocalId, span: Span) -> Expr {
        let caught = self
            .body
            .handling
            .iter()
            .filter(|arm| arm.variable == variable)
            .flat_map(|arm| &arm.caught);
        self.body.raised.extend(caught.map(|&id| (id, span)));
        Expr::new(ExprKind::Local(variable), TypeId::EXCEPTION, span)
    }

    /// An exception object is its name, a word that is always 0, and its values.
    fn new_exception(
        &mut self,
        id: DeclId,
        arguments: &[ast::Expr<'a>],
        span: Span,
    ) -> Checked<Expr> {
        let values = all(arguments.iter().map(|argument| self.value(argument)));
        let (ty, values) = (self.type_of(id)?, values?);
        let (Kind::Exception(name), declared) = (self.decl(id).kind.clone(), self.decl(id).span)
        else {
            return Err(Failed);
        };
        let (types, own_name) = (self.types.member_types(ty), self.decl(id).name);
        if types.len() != values.len() {
            let message = format!(
                "`{}` carries {}, not {}",
                self.name(own_name),
                count(types.len(), "value"),
                values.len()
            );
            return Err(
                self.fail(Diagnostic::error(span, message).label(declared, "declared here"))
            );
        }
        self.body.raised.push((id, span));
        let mut members = vec![
            Expr::new(
                ExprKind::Constant(Constant::String(name)),
                TypeId::STRING,
                span,
            ),
            integer(0, TypeId::INT, span),
        ];
        members.extend(all(values.into_iter().zip(types).enumerate().map(
            |(index, (value, ty))| {
                self.convert(value, ty, |checker| {
                    (
                        format!("value {} of `{}`", index + 1, checker.name(own_name)),
                        Some(declared),
                    )
                })
            },
        ))?);
        let object = self.record(members, span)?;
        let ty = self.types.make(Type::Ref(object.ty));
        Ok(Expr::new(ExprKind::Ref(Box::new(object)), ty, span))
    }

    /// The tuple of the values that a handler's variable holds; if `unwraps`, a lone value by itself.
    pub fn caught_values(
        &mut self,
        id: DeclId,
        variable: LocalId,
        span: Span,
        unwraps: bool,
    ) -> Checked<Expr> {
        let tuple = self.type_of(id)?;
        let ty = match self.types.member_types(tuple)[..] {
            [] => {
                return Ok(Expr::new(
                    ExprKind::Local(variable),
                    TypeId::EXCEPTION,
                    span,
                ));
            }
            [only] if unwraps => only,
            _ => tuple,
        };
        let object = self.types.make_tuple(&[TypeId::STRING, TypeId::INT, ty]);
        let pointer = Expr::new(
            ExprKind::Local(variable),
            self.types.make(Type::Ref(object)),
            span,
        );
        let object = Expr::new(ExprKind::Deref(Box::new(pointer)), object, span);
        Ok(Expr::new(ExprKind::Field(Box::new(object), 2), ty, span))
    }

    fn pattern(
        &mut self,
        patterns: &mut Patterns,
        qualifier: &Qualifier<'a>,
        arm: usize,
    ) -> Checked<Match> {
        let span = qualifier.span();
        let operand = match *qualifier {
            Qualifier::Default(_) => {
                return self
                    .default_label(&mut patterns.labels, arm, span)
                    .map(|()| Match::Anything);
            }
            Qualifier::Range(..) => None,
            Qualifier::Value(ast) => Some(self.operand(ast)?),
        };
        let (text, matched) =
            match operand {
                Some(Operand::Exception(id)) if let Kind::Exception(name) = &self.decl(id).kind => {
                    (name.clone(), Match::Declared(id))
                }
                Some(Operand::Value(Expr {
                    kind: ExprKind::Constant(Constant::String(text)),
                    ..
                })) => (text, Match::Strings),
                _ => return Err(self.error(
                    span,
                    "a label of a handler must be a constant string, a declared exception or `*`",
                )),
            };
        if patterns.table.len() == MAX_HANDLER_LABELS {
            let message =
                format!("a handler has more than the limit of {MAX_HANDLER_LABELS} labels");
            self.error(span, message);
        }
        let declared = matched != Match::Strings;
        // A string may spell a declared exception's name without repeating it.
        let key = Constant::String(format!("{declared}{text}").into());
        patterns.labels.add(key.clone(), key, arm, span);
        patterns.table.push(Pattern {
            text,
            declared,
            arm,
        });
        Ok(matched)
    }

    /// What the handler's variable is under these labels.
    fn caught(&mut self, matches: &[Match], variable: LocalId) -> Checked<(Kind<'a>, TypeId)> {
        let types = all(matches.iter().map(|each| match *each {
            Match::Strings => Ok(TypeId::STRING),
            Match::Declared(id) => self.type_of(id),
            Match::Anything => Ok(TypeId::EXCEPTION),
        }))?;
        Ok(match matches[0] {
            _ if types.iter().any(|&ty| !self.types.equal(ty, types[0])) => {
                (Kind::Local(variable), TypeId::EXCEPTION)
            }
            Match::Declared(_) => (Kind::Caught(variable), types[0]),
            _ => (Kind::Local(variable), types[0]),
        })
    }

    fn handler_arms(
        &mut self,
        arms: &[Arm<'a>],
        name: Option<Ident>,
        variable: LocalId,
        patterns: &mut Patterns,
        escaping: &mut Vec<(DeclId, Span)>,
    ) -> Checked<Vec<Block>> {
        let decl = name
            .map(|name| self.declare(name, Kind::Local(variable), Lazy::Known(TypeId::EXCEPTION)));
        all((0..arms.len()).map(|arm| {
            let matches = all(arms[arm]
                .qualifiers
                .iter()
                .map(|qualifier| self.pattern(patterns, qualifier, arm)));
            let view = matches
                .clone()
                .and_then(|matches| self.caught(&matches, variable));
            let is_sound = view.is_ok();
            if let Some(decl) = decl {
                let (kind, ty) = view.unwrap_or((Kind::Poisoned, TypeId::ERROR));
                (self.decl_mut(decl).kind, self.decl_mut(decl).ty) = (kind, Lazy::Known(ty));
            }
            let matches = matches.unwrap_or_default();
            let mut caught: Vec<DeclId> = matches
                .iter()
                .filter_map(|each| match *each {
                    Match::Declared(id) => Some(id),
                    _ => None,
                })
                .collect();
            patterns.declared.extend(&caught);
            if matches.contains(&Match::Anything) {
                caught.extend(
                    escaping
                        .drain(..)
                        .map(|(id, _)| id)
                        .filter(|id| !patterns.declared.contains(id)),
                );
            }
            let outer = self.body.handling.replace(Handling { variable, caught });
            let body = self.arm(arms, arm);
            self.body.handling = outer;
            if is_sound { Ok(body) } else { Err(Failed) }
        }))
    }

    pub fn guarded(
        &mut self,
        body: &[ast::Stmt<'a>],
        name: Option<Ident>,
        arms: &[Arm<'a>],
        span: Span,
    ) -> Checked<StmtKind> {
        let before = self.body.raised.len();
        let body = self.block(body);
        let mut escaping = self.body.raised.split_off(before);
        Ok(StmtKind::Block(self.scoped(|checker, out| {
            let variable = checker.add_local(
                name.map(|name| name.name),
                name.map_or(span, |name| name.span),
                TypeId::EXCEPTION,
            );
            let mut patterns = Patterns {
                labels: Labels::new("label"),
                table: Vec::new(),
                declared: FxHashSet::default(),
            };
            let (target, arms) = checker.with_target(None, false, |checker| {
                checker.handler_arms(arms, name, variable, &mut patterns, &mut escaping)
            });
            escaping.retain(|(id, _)| !patterns.declared.contains(id));
            checker.body.raised.append(&mut escaping);
            let Patterns {
                labels,
                table: mut patterns,
                ..
            } = patterns;
            patterns.sort_by_cached_key(|Pattern { text, declared, .. }| {
                (
                    !declared,
                    text.ends_with('*').then_some(Reverse(text.len())),
                    text.clone(),
                )
            });
            let default = labels.default_arm();
            let guarded = checker.sorted_labels(labels).and(arms).map(|arms| Guarded {
                target,
                body,
                variable,
                patterns,
                default,
                arms,
            });
            checker.add_statement(
                guarded.map(|guarded| StmtKind::Guarded(Box::new(guarded))),
                span,
                out,
            );
        })))
    }
}
