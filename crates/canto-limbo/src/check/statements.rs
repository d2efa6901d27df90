//! Checking statements, other than those with arms.

use canto_source::{Diagnostic, Span};

use super::flow::truth;
use super::scope::{Kind, Lazy};
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{self, Breakable, Declaration, DeclarationKind, Ident};
use crate::tree::{Block, Expr, ExprKind, Loop, Stmt, StmtKind, TargetId};
use crate::types::TypeId;

/// An enclosing statement that `break` can leave.
pub struct Target {
    id: TargetId,
    label: Option<Ident>,
    is_loop: bool,
    is_named: bool,
}

/// Whether the outermost operation of an expression does more than give a value.
pub fn has_effect(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(
        expr.kind,
        Assign(..) | Update(..) | Step(..) | Send(..) | Receive(_) | Call(_) | Load(_)
    )
}

impl<'a> Checker<'a, '_> {
    pub fn statements(&mut self, statements: &[ast::Stmt<'a>], out: &mut Vec<Stmt>) {
        out.reserve(statements.len());
        statements
            .iter()
            .for_each(|statement| self.statement(statement, out));
    }

    pub fn block(&mut self, statements: &[ast::Stmt<'a>]) -> Block {
        self.scoped(|checker, out| checker.statements(statements, out))
    }

    fn statement(&mut self, ast: &ast::Stmt<'a>, out: &mut Vec<Stmt>) {
        let span = ast.span;
        let kind = match ast.kind {
            ast::StmtKind::Empty => return,
            ast::StmtKind::Declaration(declaration) => {
                return self.local_declaration(declaration, span, out);
            }
            ast::StmtKind::Block(statements) => Ok(StmtKind::Block(self.block(statements))),
            ast::StmtKind::If(branches, otherwise) => self.if_statement(branches, otherwise),
            ast::StmtKind::Breakable(label, breakable) => match *breakable {
                Breakable::Loop(ref parts) => self.loop_statement(label, parts, out),
                Breakable::Case(subject, arms) => self.case(label, subject, arms),
                Breakable::Alt(arms) => self.alt(label, arms),
                Breakable::Pick(variable, subject, arms) => {
                    self.pick(label, variable, subject, arms, span)
                }
                Breakable::Guarded(body, variable, arms) => {
                    self.guarded(body, variable, arms, span)
                }
            },
            _ => Ok(self.simple_statement(ast)),
        };
        self.add_statement(kind, span, out);
    }

    pub fn add_statement(&mut self, kind: Checked<StmtKind>, span: Span, out: &mut Vec<Stmt>) {
        self.refuse_overgrown_types(span);
        self.body.is_incomplete |= kind.map(|kind| out.push(Stmt { kind, span })).is_err();
    }

    /// A faulty one is replaced by one that treats control alike, so that its flow can still be checked.
    #[inline(never)]
    fn simple_statement(&mut self, ast: &ast::Stmt<'a>) -> StmtKind {
        let idle = || StmtKind::Block(Block::default());
        let jump = match ast.kind {
            ast::StmtKind::Expr(expr) => {
                return self.effect(expr).map_or_else(|_| idle(), StmtKind::Expr);
            }
            ast::StmtKind::Spawn(call) => return self.spawn(call).unwrap_or_else(|_| idle()),
            ast::StmtKind::Break(label) => self
                .jump_target(label, false, ast.span)
                .map(StmtKind::Break),
            ast::StmtKind::Continue(label) => self
                .jump_target(label, true, ast.span)
                .map(StmtKind::Continue),
            ast::StmtKind::Return(value) => self.returned(value, ast.span).map(StmtKind::Return),
            ast::StmtKind::Raise(exception) => {
                self.raised(exception, ast.span).map(StmtKind::Raise)
            }
            _ => Ok(StmtKind::Exit),
        };
        jump.unwrap_or(StmtKind::Exit)
    }

    /// An expression whose value is dropped.
    fn effect(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        self.refuse_c_declaration(ast)?;
        let expr = self.value(ast)?;
        if self.types.has_pick(expr.ty) && !has_effect(&expr) {
            self.require_data(expr.ty, expr.span)?;
        }
        let is_busy = |expr: &Expr| has_effect(expr) || matches!(expr.kind, ExprKind::Nil);
        if !is_busy(&expr)
            && !matches!(&expr.kind, ExprKind::Record(members) if members.iter().all(is_busy))
        {
            self.warn(|checker| {
                let warning = Diagnostic::warning(
                    expr.span,
                    format!("the value of {} is not used", checker.quote(expr.span)),
                );
                match expr.kind {
                    ExprKind::FunctionRef(_) => warning.help("to call it, add `()`"),
                    ExprKind::Compare(crate::tree::Comparison::Equal, ..) => {
                        warning.help("to assign, use `=`")
                    }
                    _ => warning,
                }
            });
        }
        Ok(expr)
    }

    #[inline(never)]
    fn local_declaration(
        &mut self,
        declaration: &Declaration<'a>,
        span: Span,
        out: &mut Vec<Stmt>,
    ) {
        let DeclarationKind::Typed { ty, value, .. } = declaration.kind else {
            self.declare_names(declaration);
            return self.check_declaration(declaration);
        };
        let types = all(declaration
            .names
            .iter()
            .map(|ident| self.type_for(ident.span, ty, Self::data_type)));
        let Ok(&[ty, ..]) = types.as_deref() else {
            for &ident in declaration.names {
                self.declare(ident, Kind::Poisoned, Lazy::Known(TypeId::ERROR));
            }
            return self.add_statement(Err(Failed), span, out);
        };
        let locals: Vec<_> = declaration
            .names
            .iter()
            .map(|&ident| (self.declare_local(ident, ty), ident.span))
            .collect();
        let Some(value) = value else {
            return locals.iter().for_each(|&(local, _)| {
                self.add_statement(Ok(StmtKind::Declare(local)), span, out)
            });
        };
        // The last variable takes the value, and each of the others copies the one after it.
        let mut value = self.value(value);
        for &(local, name) in locals.iter().rev() {
            let variable = Expr::new(ExprKind::Local(local), ty, name);
            let assignment =
                value.and_then(|value| self.checked_assignment(variable.clone(), value, span));
            self.add_statement(assignment.map(StmtKind::Expr), span, out);
            value = Ok(variable);
        }
    }

    /// The body of an `if` or a loop, which a constant condition may have ruled out.
    fn branch(&mut self, ast: &ast::Stmt<'a>, is_dead: bool) -> Vec<Stmt> {
        let (outer, mut statements) = (self.body.is_dead, Vec::with_capacity(1));
        self.body.is_dead |= is_dead;
        self.statement(ast, &mut statements);
        self.body.is_dead = outer;
        statements
    }

    fn if_statement(
        &mut self,
        branches: &[(ast::Expr<'a>, ast::Stmt<'a>)],
        otherwise: Option<&ast::Stmt<'a>>,
    ) -> Checked<StmtKind> {
        let mut is_decided = false;
        let branches = all(branches.iter().map(|(condition, body)| {
            let condition = self.truth_value(condition, "a condition");
            let known = condition.as_ref().ok().and_then(truth);
            let body = self.branch(body, is_decided || known == Some(false));
            is_decided |= known == Some(true);
            Ok((condition?, body))
        }));
        let otherwise =
            otherwise.map_or(Vec::new(), |otherwise| self.branch(otherwise, is_decided));
        Ok(StmtKind::If {
            branches: branches?,
            otherwise,
        })
    }

    fn loop_statement(
        &mut self,
        label: Option<&Ident>,
        ast: &ast::Loop<'a>,
        out: &mut Vec<Stmt>,
    ) -> Checked<StmtKind> {
        if let Some(start) = ast.start {
            let statement = self.effect(start).map(StmtKind::Expr);
            self.add_statement(statement, start.span, out);
        }
        let condition = ast
            .condition
            .map(|condition| self.truth_value(condition, "a condition"))
            .transpose();
        let step = ast.step.map(|step| self.effect(step)).transpose();
        let is_dead = ast.tests_first
            && matches!(&condition, Ok(Some(condition)) if truth(condition) == Some(false));
        let (target, body) =
            self.with_target(label, true, |checker| checker.branch(ast.body, is_dead));
        Ok(StmtKind::Loop(Box::new(Loop {
            target,
            tests_first: ast.tests_first,
            condition: condition?,
            step: step?,
            body,
        })))
    }

    /// Checks the inside of a statement that `break` can leave.
    pub fn with_target<T>(
        &mut self,
        label: Option<&Ident>,
        is_loop: bool,
        check: impl FnOnce(&mut Self) -> T,
    ) -> (TargetId, T) {
        let id = self.open_target(label.copied(), is_loop);
        let inside = check(self);
        if let Some(Target {
            label: Some(label),
            is_named: false,
            ..
        }) = self.body.targets.pop()
        {
            self.warn(|checker| {
                Diagnostic::warning(
                    label.span,
                    format!("the label `{}` is never used", checker.name(label.name)),
                )
            });
        }
        (id, inside)
    }

    fn open_target(&mut self, label: Option<Ident>, is_loop: bool) -> TargetId {
        let mut outer = self.body.targets.iter().filter_map(|target| target.label);
        if let Some((label, earlier)) =
            label.and_then(|label| Some((label, outer.find(|outer| outer.name == label.name)?)))
        {
            let error = Diagnostic::error(
                label.span,
                format!("the label `{}` is already in use", self.name(label.name)),
            );
            self.fail(error.label(earlier.span, "on this enclosing statement"));
        }
        let id = TargetId::new(self.body.target_count);
        self.body.target_count += 1;
        self.body.targets.push(Target {
            id,
            label,
            is_loop,
            is_named: false,
        });
        id
    }

    fn jump_target(
        &mut self,
        label: Option<Ident>,
        is_continue: bool,
        span: Span,
    ) -> Checked<TargetId> {
        let fits = |target: &&mut Target| match label {
            Some(label) => target.label.is_some_and(|own| own.name == label.name),
            None => target.is_loop || !is_continue,
        };
        let found = self.body.targets.iter_mut().rev().find(fits).map(|target| {
            target.is_named |= label.is_some();
            (target.id, target.is_loop)
        });
        Err(match (found, label) {
            (Some((id, is_loop)), _) if is_loop || !is_continue => return Ok(id),
            (Some(_), _) => self.error(
                span,
                "`continue` needs a loop, and this label is not on one",
            ),
            (None, Some(label)) => {
                let error = Diagnostic::error(
                    label.span,
                    format!(
                        "no enclosing statement has the label `{}`",
                        self.name(label.name)
                    ),
                );
                let labels = self
                    .body
                    .targets
                    .iter()
                    .filter_map(|target| Some(target.label?.name));
                self.fail(self.suggest(error, label.name, labels))
            }
            (None, None) if is_continue => self.error(span, "`continue` is not inside a loop"),
            (None, None) => self.error(
                span,
                "`break` is not inside a loop, `case`, `alt`, `pick` or the arm of a handler",
            ),
        })
    }

    fn returned(&mut self, value: Option<&ast::Expr<'a>>, span: Span) -> Checked<Option<Expr>> {
        let (result, declared) = self.body.result.ok_or(Failed)?;
        let error = match (value.map(|value| self.value(value)).transpose()?, result) {
            (None, TypeId::NONE) => return Ok(None),
            (None, _) => Diagnostic::error(
                span,
                format!(
                    "`return` needs a value of type `{}`",
                    self.types.show(result)
                ),
            )
            .label(declared, "declared here"),
            (Some(value), TypeId::NONE) if value.ty != TypeId::NONE => {
                Diagnostic::error(value.span, "this function has no result to return").label(
                    declared,
                    format!(
                        "add `: {}` after its arguments to give it one",
                        self.types.show(value.ty)
                    ),
                )
            }
            (Some(value), _) => {
                return self
                    .convert(value, result, |_| ("the result".into(), Some(declared)))
                    .map(Some);
            }
        };
        Err(self.fail(error))
    }

    fn spawn(&mut self, ast: &ast::Expr<'a>) -> Checked<StmtKind> {
        let error = match self.value(ast)? {
            Expr {
                kind: ExprKind::Call(call),
                ty: TypeId::NONE,
                ..
            } => return Ok(StmtKind::Spawn(call)),
            Expr {
                kind: ExprKind::Call(_),
                ty,
                span,
            } => Diagnostic::error(
                span,
                format!(
                    "a spawned function cannot have a result, but this one returns `{}`",
                    self.types.show(ty)
                ),
            )
            .help("spawn a function that calls it, and sends the result on a channel"),
            other => Diagnostic::error(other.span, "`spawn` needs a call of a function"),
        };
        Err(self.fail(error))
    }
}
