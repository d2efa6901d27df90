//! Assignment, and declaration by `:=`.

use canto_source::{Diagnostic, Span};

use super::declare::pattern_names;
use super::explain::count;
use super::expressions::integer;
use super::scope::{Kind, Lazy};
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{self, Ident, Prefix};
use crate::tree::{BinaryOp, Constant, Expr, ExprKind};
use crate::types::{Type, TypeId};

/// What a value is for, in words, and the declaration that decides its type.
pub type Role = (String, Option<Span>);

pub fn assign(target: Expr, value: Expr, span: Span) -> Expr {
    let ty = value.ty;
    Expr::new(
        ExprKind::Assign(Box::new(target), Box::new(value)),
        ty,
        span,
    )
}

impl<'a> Checker<'a, '_> {
    pub fn can_convert(&self, to: TypeId, from: TypeId) -> bool {
        match (self.types.get(to), self.types.get(from)) {
            (Type::Tuple(_), Type::Variant(..)) => self
                .types
                .assignable(to, self.types.make_tuple(&self.types.member_types(from))),
            (Type::Adt(..), Type::Variant(..)) => false,
            _ => self.types.assignable(to, from),
        }
    }

    /// Checks that a value can go to a place of type `to`, and gives each `nil` in it the type it has there.
    pub fn convert(
        &mut self,
        mut value: Expr,
        to: TypeId,
        role: impl FnOnce(&Self) -> Role,
    ) -> Checked<Expr> {
        if value.ty == to {
            return Ok(value);
        } else if !self.can_convert(to, value.ty) {
            if self.types.equal_to_inferno(to, value.ty) {
                self.warn_of_unchecked(to, value.ty, value.span);
                return Ok(Expr { ty: to, ..value });
            }
            let (what, declared) = role(self);
            return Err(self.fail(self.mismatch(&value, to, &what, declared)));
        } else if let (Type::Tuple(_), Type::Variant(..)) =
            (self.types.get(to), self.types.get(value.ty))
        {
            return Ok(Expr {
                ty: to,
                span: value.span,
                kind: ExprKind::Cast(Box::new(value)),
            });
        }
        self.adopt_type(&mut value, to);
        Ok(value)
    }

    fn adopt_type(&self, value: &mut Expr, to: TypeId) {
        match &mut value.kind {
            ExprKind::Nil => value.ty = to,
            ExprKind::Record(members)
                if matches!(self.types.get(value.ty), Type::Tuple(_)) && to != TypeId::ERROR =>
            {
                members
                    .iter_mut()
                    .zip(self.types.member_types(to))
                    .for_each(|(member, to)| self.adopt_type(member, to));
                value.ty = to;
            }
            _ => {}
        }
    }

    /// The left of an assignment.
    fn target(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        use ast::ExprKind::*;
        if let Tuple(members) = ast.kind {
            let members = all(members.iter().map(|member| self.target(member)))?;
            return self.record(members, ast.span);
        }
        let target = self.value(ast)?;
        let is_place = matches!(
            ast.kind,
            Name(_) | Dot(..) | Arrow(..) | Index(..) | Slice(..) | Prefix(ast::Prefix::Deref, _)
        );
        let why = match (&target.kind, ast.kind) {
            (_, Nil) => return Ok(target),
            (ExprKind::Constant(_) | ExprKind::Record(_) | ExprKind::Nil, _) if is_place => {
                "it is a constant"
            }
            (ExprKind::Character(text, _), _) if text.constant().is_some() => {
                "the string is a constant"
            }
            (ExprKind::Slice { .. }, _) if target.ty == TypeId::STRING => {
                "a string can only be changed one character at a time"
            }
            (ExprKind::Slice { high: Some(_), .. }, _) => {
                "a slice that is assigned to has no end; write `a[i:] = b`"
            }
            (ExprKind::FunctionRef(_), _) => "it is a function",
            (_, Prefix(ast::Prefix::Head | ast::Prefix::Tail, _)) => {
                "a list cannot be changed; build a new one with `::`"
            }
            (ExprKind::Field(..), Name(_)) => "it holds the values of an exception",
            _ if target.ty == TypeId::EXCEPTION => "it holds an exception",
            _ if is_place => return self.check_place(&target, ast).map(|()| target),
            _ => "it is not a variable",
        };
        let error = Diagnostic::error(
            ast.span,
            format!("cannot assign to {}: {why}", self.quote(ast.span)),
        );
        Err(self.fail(match ast.kind {
            Name(name) if let Some(id) = self.symbols.lookup(self.scope, name) => {
                error.label(self.decl(id).span, "declared here")
            }
            _ => error,
        }))
    }

    fn check_place(&mut self, target: &Expr, ast: &ast::Expr<'a>) -> Checked<()> {
        let mut holder = target;
        while let ExprKind::Field(base, _) | ExprKind::Character(base, _) = &holder.kind {
            holder = base;
        }
        if let ExprKind::Call(_)
        | ExprKind::Unary(..)
        | ExprKind::Receive(_)
        | ExprKind::Record(_) = holder.kind
        {
            self.warn(|checker| {
                Diagnostic::warning(
                    target.span,
                    format!("this changes only a copy of {}", checker.quote(holder.span)),
                )
            });
        }
        let (owner, only) = match (&target.kind, ast.kind) {
            _ if !self.options.strict_cycles => return Ok(()),
            (ExprKind::Field(base, _), ast::ExprKind::Dot(_, member)) => {
                (base.ty, Some(member.name))
            }
            (ExprKind::Deref(_), ast::ExprKind::Prefix(Prefix::Deref, _)) => (target.ty, None),
            _ => return Ok(()),
        };
        let scopes = match self.types.get(owner) {
            Type::Adt(adt, _) => vec![self.adts[adt.index()].members],
            Type::Variant(adt, _, tag) => vec![
                self.adts[adt.index()].members,
                self.adts[adt.index()].variant_scopes[tag as usize],
            ],
            _ => Vec::new(),
        };
        let mut fields = scopes
            .iter()
            .flat_map(|&scope| &self.symbols.scope(scope).members)
            .map(|&id| self.decl(id));
        let closer = fields.find(|field| {
            matches!(
                field.kind,
                Kind::Field {
                    closes_cycle: true,
                    ..
                }
            ) && only.is_none_or(|name| name == field.name)
        });
        let Some(closer) = closer else { return Ok(()) };
        let message = format!(
            "assigning to {} could close a cycle through `{}`",
            self.quote(target.span),
            self.name(closer.name)
        );
        Err(self.fail(
            Diagnostic::error(target.span, message)
                .label(closer.span, "declare it `cyclic` to allow that"),
        ))
    }

    pub fn assignment(
        &mut self,
        target: &ast::Expr<'a>,
        value: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let (target, value) = (self.target(target), self.value(value));
        self.checked_assignment(target?, value?, span)
    }

    pub fn checked_assignment(
        &mut self,
        target: Expr,
        mut value: Expr,
        span: Span,
    ) -> Checked<Expr> {
        match target.kind {
            ExprKind::Nil if value.ty == TypeId::NONE => return Ok(value),
            ExprKind::Nil => drop(self.require_data(value.ty, value.span)?),
            ExprKind::Record(_) => self.unpack(&target, &mut value)?,
            _ if matches!(self.types.get(target.ty), Type::Adt(..))
                && self.types.has_pick(target.ty) =>
            {
                self.require_data(target.ty, target.span)?;
            }
            _ => {
                let role = |checker: &Self| {
                    (
                        format!("the value assigned to {}", checker.quote(target.span)),
                        checker.declared_at(&target),
                    )
                };
                value = self.convert(value, target.ty, role)?;
            }
        }
        Ok(assign(target, value, span))
    }

    /// The types of the members of a value that is taken apart into `wanted` of them.
    fn parts(
        &mut self,
        ty: TypeId,
        wanted: usize,
        pattern: Span,
        value: Span,
    ) -> Checked<Vec<TypeId>> {
        let members = self.types.member_types(ty);
        let (shown, kind) = (|| self.types.show(ty), self.types.get(ty));
        let error = match kind {
            Type::Error => return Err(Failed),
            Type::Adt(..) if self.types.has_pick(ty) => {
                return self.require_data(ty, value).map(|_| members);
            }
            Type::Tuple(_) | Type::Adt(..) | Type::Variant(..) if members.len() == wanted => {
                return Ok(members);
            }
            Type::Tuple(_) | Type::Adt(..) | Type::Variant(..) => {
                let message = format!(
                    "there are {wanted} places here, but the value has {}",
                    count(members.len(), "member")
                );
                Diagnostic::error(pattern, message).label(value, format!("`{}`", shown()))
            }
            Type::Exception => return Err(self.only_for_raising(value)),
            _ => Diagnostic::error(
                value,
                format!(
                    "only a tuple or an adt can be taken apart, not `{}`",
                    shown()
                ),
            ),
        };
        Err(self.fail(if let Type::Ref(_) = kind {
            error.help("put `*` before the reference")
        } else {
            error
        }))
    }

    /// Checks each member of a value against its own target.
    fn unpack(&mut self, target: &Expr, value: &mut Expr) -> Checked<()> {
        let ExprKind::Record(targets) = &target.kind else {
            if !matches!(target.kind, ExprKind::Nil) {
                if !self.types.assignable(target.ty, value.ty) {
                    let what = format!("the value assigned to {}", self.quote(target.span));
                    return Err(self.fail(self.mismatch(
                        value,
                        target.ty,
                        &what,
                        self.declared_at(target),
                    )));
                }
                self.adopt_type(value, target.ty);
            }
            return Ok(());
        };
        let types = self.parts(value.ty, targets.len(), target.span, value.span)?;
        if let ExprKind::Record(members) = &mut value.kind {
            all(targets
                .iter()
                .zip(&mut *members)
                .map(|(target, member)| self.unpack(target, member)))?;
            if let Type::Tuple(_) = self.types.get(value.ty) {
                value.ty = self
                    .types
                    .make_tuple(&members.iter().map(|member| member.ty).collect::<Vec<_>>());
            }
            return Ok(());
        }
        let member = |(target, ty): (&Expr, TypeId)| match target.kind {
            ExprKind::Record(_) => {
                self.unpack(target, &mut Expr::new(ExprKind::Zero, ty, value.span))
            }
            ExprKind::Nil => Ok(()),
            _ if self.types.assignable(target.ty, ty) => Ok(()),
            _ => {
                let message = format!(
                    "{} is `{}`, but its part of the value is `{}`",
                    self.quote(target.span),
                    self.types.show(target.ty),
                    self.types.show(ty)
                );
                Err(self
                    .fail(self.with_declaration(Diagnostic::error(target.span, message), target)))
            }
        };
        all(targets.iter().zip(types).map(member)).map(drop)
    }

    pub fn update(
        &mut self,
        op: BinaryOp,
        target: &ast::Expr<'a>,
        value: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let (target, value) = (self.target(target), self.value(value));
        let (target, value) = (target?, value?);
        self.require_operands(op, &target, &value)?;
        let ty = target.ty;
        Ok(Expr::new(
            ExprKind::Update(op, Box::new(target), Box::new(value)),
            ty,
            span,
        ))
    }

    /// `++` and `--`.
    pub fn step(
        &mut self,
        op: BinaryOp,
        target: &ast::Expr<'a>,
        is_prefix: bool,
        span: Span,
    ) -> Checked<Expr> {
        let target = Box::new(self.target(target)?);
        let one = match target.ty {
            TypeId::BYTE | TypeId::INT | TypeId::BIG => integer(1, target.ty, span),
            TypeId::REAL => Expr::new(ExprKind::Constant(Constant::Real(1.0)), target.ty, span),
            _ => {
                let name = format!("`{0}{0}`", super::operators::symbol(op));
                return Err(self.wrong_operand(&name, "an int, a big, a byte or a real", &target));
            }
        };
        let ty = target.ty;
        let kind = if is_prefix {
            ExprKind::Update(op, target, Box::new(one))
        } else {
            ExprKind::Step(op, target)
        };
        Ok(Expr::new(kind, ty, span))
    }

    /// `pattern := value`.
    pub fn declaration_by_value(
        &mut self,
        pattern: &ast::Expr<'a>,
        value: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let value = self.value(value);
        if let (
            Ok(Expr {
                ty: TypeId::NONE, ..
            }),
            ast::ExprKind::Name(name),
            true,
        ) = (&value, pattern.kind, self.in_body())
        {
            // Inferno's compiler takes this, as long as the name is never used.
            self.declare(
                Ident {
                    name,
                    span: pattern.span,
                },
                Kind::Valueless,
                Lazy::Known(TypeId::NONE),
            );
            self.warn(|checker| {
                Diagnostic::warning(
                    pattern.span,
                    format!(
                        "`{}` gets no value, since the function returns none",
                        checker.name(name)
                    ),
                )
            });
            return value;
        }
        let declared =
            value.and_then(|value| Ok((self.bind_pattern(pattern, value.ty, value.span)?, value)));
        declared
            .map(|(target, value)| assign(target, value, span))
            .inspect_err(|_| self.poison(pattern))
    }

    /// Makes sure that the names of a failed `:=` cause no more messages.
    fn poison(&mut self, pattern: &ast::Expr<'a>) {
        for ident in pattern_names(pattern) {
            let id = self
                .symbols
                .member(self.scope, ident.name)
                .filter(|&id| self.decl(id).span == ident.span);
            match id {
                Some(id) => self.decl_mut(id).kind = Kind::Poisoned,
                None if self.in_body() => {
                    self.declare(ident, Kind::Poisoned, Lazy::Known(TypeId::ERROR));
                }
                None => {}
            }
        }
    }

    fn bind_pattern(&mut self, pattern: &ast::Expr<'a>, ty: TypeId, value: Span) -> Checked<Expr> {
        let span = pattern.span;
        match pattern.kind {
            ast::ExprKind::Nil => self
                .require_data(ty, value)
                .map(|_| Expr::new(ExprKind::Nil, TypeId::NIL, span)),
            ast::ExprKind::Name(name) => self.bind_name(Ident { name, span }, ty, value),
            ast::ExprKind::Tuple(members) => {
                let types = self.parts(ty, members.len(), span, value)?;
                let members = all(members
                    .iter()
                    .zip(types)
                    .map(|(member, ty)| self.bind_pattern(member, ty, value)))?;
                self.record(members, span)
            }
            _ => {
                let error = Diagnostic::error(
                    span,
                    format!("`:=` declares names, and {} is not one", self.quote(span)),
                );
                Err(self.fail(error.help("to assign, use `=`")))
            }
        }
    }

    fn bind_name(&mut self, ident: Ident, ty: TypeId, value: Span) -> Checked<Expr> {
        if ty != TypeId::EXCEPTION {
            self.require_data(ty, value)?;
        }
        if !self.is_specific(ty) {
            let name = self.name(ident.name);
            let error = Diagnostic::error(
                ident.span,
                format!("`nil` does not tell the type of `{name}`"),
            );
            return Err(self.fail(error.help(format!(
                "declare it with its type, as `{name}: T;`; a pointer starts as nil"
            ))));
        }
        if self.in_body() {
            self.warn_of_hiding(ident);
            return Ok(Expr::new(
                ExprKind::Local(self.declare_local(ident, ty)),
                ty,
                ident.span,
            ));
        }
        match self.symbols.member(self.scope, ident.name) {
            Some(id) if self.decl(id).span == ident.span => {
                self.decl_mut(id).ty = Lazy::Known(ty);
                Ok(Expr::new(
                    ExprKind::Global(self.global(id, ident.span)?),
                    ty,
                    ident.span,
                ))
            }
            Some(_) if self.report.error_count() > 0 => Err(Failed),
            _ => Err(self.error(
                ident.span,
                "a variable cannot be declared within a constant expression",
            )),
        }
    }

    fn warn_of_hiding(&mut self, ident: Ident) {
        let hidden = self.symbols.lookup(self.scope, ident.name);
        if let Some(hidden) =
            hidden.filter(|&id| matches!(self.decl(id).kind, Kind::Local(_) | Kind::Global(_)))
        {
            self.warn(|checker| {
                Diagnostic::warning(
                    ident.span,
                    format!("this `{}` hides another", checker.name(ident.name)),
                )
                .label(checker.decl(hidden).span, "declared here")
                .help("to assign to that one, use `=`")
            });
        }
    }
}
