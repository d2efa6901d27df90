//! Checking expressions that are values.

use canto_source::{Diagnostic, Span};

use super::operands::Operand;
use super::{Checked, Checker, fold};
use crate::syntax::ast::{self, Literal, Prefix};
use crate::tree::{Constant, Expr, ExprKind, UnaryOp};
use crate::types::{Type, TypeId};

pub fn integer(value: i64, ty: TypeId, span: Span) -> Expr {
    Expr::new(ExprKind::Constant(Constant::Integer(value)), ty, span)
}

fn literal(literal: Literal, span: Span) -> Expr {
    let (constant, ty) = match literal {
        Literal::Integer(value) if i32::try_from(value).is_ok() => {
            (Constant::Integer(value as i64), TypeId::INT)
        }
        Literal::Integer(bits) => (Constant::Integer(bits as i64), TypeId::BIG),
        Literal::Real(value) => (Constant::Real(value), TypeId::REAL),
        Literal::String(text) => (Constant::String(text.into()), TypeId::STRING),
    };
    Expr::new(ExprKind::Constant(constant), ty, span)
}

impl<'a> Checker<'a, '_> {
    pub fn value(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        self.counted(ast, Self::any_value)
    }

    fn any_value(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        use ast::ExprKind::*;
        let span = ast.span;
        match ast.kind {
            Literal(value) => Ok(literal(value, span)),
            Nil => Ok(Expr::new(ExprKind::Nil, TypeId::NIL, span)),
            Name(_) | Type(_) | Dot(..) | Arrow(..) | Index(..) => {
                let operand = self.operand(ast)?;
                self.operand_value(operand, span)
            }
            Tuple(members) => self.tuple(members, span),
            Slice(base, low, high) => self.slice(base, low, high, span),
            Call(callee, arguments) => self.call(callee, arguments, span),
            Prefix(op, operand) => self.prefix(op, operand, span),
            Postfix(op, target) => self.step(op, target, false, span),
            Cast(ty, operand) => self.written_cast(ty, operand, span),
            Array(length, element) => self.new_array(length, element, span),
            ArrayOf(length, elements) => self.initialised_array(length, elements, span),
            ListOf(heads) => self.list(heads, None, span),
            Cons(operands) => self.list(&operands[..operands.len() - 1], operands.last(), span),
            Chan(size, ty) => self.new_channel(size, ty, span),
            Load(module, path) => self.load(module, path, span),
            Arithmetic(first, rest) => self.arithmetic(first, rest, span),
            Compare(op, left, right) => self.compare(op, left, right, span),
            And(operands) => self.logical(true, operands, span),
            Or(operands) => self.logical(false, operands, span),
            Assign(target, value) => self.assignment(target, value, span),
            Update(op, target, value) => self.update(op, target, value, span),
            Declare(pattern, value) => self.declaration_by_value(pattern, value, span),
            Send(channel, value) => self.send(channel, value, span),
        }
    }

    /// A value that must be of one type. `what` names its role in a message.
    pub fn value_of(&mut self, ty: TypeId, ast: &ast::Expr<'a>, what: &str) -> Checked<Expr> {
        let value = self.value(ast)?;
        self.convert(value, ty, |_| (what.to_owned(), None))
    }

    fn optional_int(
        &mut self,
        ast: Option<&ast::Expr<'a>>,
        what: &str,
    ) -> Checked<Option<Box<Expr>>> {
        ast.map(|ast| self.value_of(TypeId::INT, ast, what).map(Box::new))
            .transpose()
    }

    pub fn index(&mut self, base: Expr, indices: &[ast::Expr<'a>], span: Span) -> Checked<Expr> {
        let [index] = indices else {
            return Err(self.fail(
                Diagnostic::error(span, "an array has only one index").help("write `a[i][j]`"),
            ));
        };
        let index = Box::new(self.value_of(TypeId::INT, index, "an index")?);
        match self.types.get(base.ty) {
            Type::Array(element) => Ok(Expr::new(
                ExprKind::Element(Box::new(base), index),
                element,
                span,
            )),
            Type::String => Ok(Expr::new(
                ExprKind::Character(Box::new(base), index),
                TypeId::INT,
                span,
            )),
            _ => Err(self.wrong_operand("`[]`", "an array or a string", &base)),
        }
    }

    fn slice(
        &mut self,
        base: &ast::Expr<'a>,
        low: Option<&ast::Expr<'a>>,
        high: Option<&ast::Expr<'a>>,
        span: Span,
    ) -> Checked<Expr> {
        let base = self.value(base);
        let (low, high) = (
            self.optional_int(low, "the start of a slice"),
            self.optional_int(high, "the end of a slice"),
        );
        let (base, low, high) = (Box::new(base?), low?, high?);
        let (Type::Array(_) | Type::String, ty) = (self.types.get(base.ty), base.ty) else {
            return Err(self.wrong_operand("a slice", "an array or a string", &base));
        };
        let low = low.unwrap_or_else(|| Box::new(integer(0, TypeId::INT, span)));
        Ok(Expr::new(ExprKind::Slice { base, low, high }, ty, span))
    }

    fn prefix(&mut self, op: Prefix, operand: &ast::Expr<'a>, span: Span) -> Checked<Expr> {
        match op {
            Prefix::Step(op) => self.step(op, operand, true, span),
            Prefix::Ref => self.reference(operand, span),
            Prefix::TagOf => self.tag_of(operand, span),
            _ => self
                .value(operand)
                .and_then(|operand| self.unary(op, operand, span)),
        }
    }

    fn unary(&mut self, op: Prefix, operand: Expr, span: Span) -> Checked<Expr> {
        use Type::*;
        let (op, ty) = match (op, self.types.get(operand.ty)) {
            (Prefix::Negate, Byte | Int | Big | Real | Fixed(_)) => (UnaryOp::Negate, operand.ty),
            (Prefix::Negate, _) => return Err(self.wrong_operand("`-`", "a number", &operand)),
            (Prefix::Not, Int) => (UnaryOp::Not, operand.ty),
            (Prefix::Not, _) => {
                return Err(self.not_a_truth_value("the operand of `!`", &operand, "=="));
            }
            (Prefix::Complement, Byte | Int | Big) => (UnaryOp::Complement, operand.ty),
            (Prefix::Complement, _) => {
                return Err(self.wrong_operand("`~`", "an int, a big or a byte", &operand));
            }
            (Prefix::Head, List(element)) => (UnaryOp::Head, element),
            (Prefix::Head, _) => return Err(self.wrong_operand("`hd`", "a list", &operand)),
            (Prefix::Tail, List(_)) => (UnaryOp::Tail, operand.ty),
            (Prefix::Tail, _) => return Err(self.wrong_operand("`tl`", "a list", &operand)),
            (Prefix::Length, List(_) | Array(_) | String) => (UnaryOp::Length, TypeId::INT),
            (Prefix::Length, _) => {
                return Err(self.wrong_operand("`len`", "an array, a list or a string", &operand));
            }
            (Prefix::Deref, Ref(referent)) if !self.is_function(referent) => {
                return Ok(Expr::new(
                    ExprKind::Deref(Box::new(operand)),
                    referent,
                    span,
                ));
            }
            (Prefix::Deref, _) => {
                return Err(self.wrong_operand(
                    "`*`",
                    "a reference to an adt or a tuple",
                    &operand,
                ));
            }
            _ => return self.receive(operand, span),
        };
        let folded = operand
            .constant()
            .and_then(|value| fold::unary(op, self.types.get(ty), value));
        Ok(Expr::new(
            folded.map_or_else(
                || ExprKind::Unary(op, Box::new(operand)),
                ExprKind::Constant,
            ),
            ty,
            span,
        ))
    }

    fn receive(&mut self, source: Expr, span: Span) -> Checked<Expr> {
        let ty = match self.types.get(source.ty) {
            Type::Chan(element) => element,
            Type::Array(channel) if let Type::Chan(element) = self.types.get(channel) => {
                self.types.make_tuple(&[TypeId::INT, element])
            }
            _ => {
                return Err(self.wrong_operand(
                    "`<-`",
                    "a channel or an array of channels",
                    &source,
                ));
            }
        };
        Ok(Expr::new(ExprKind::Receive(Box::new(source)), ty, span))
    }

    fn send(
        &mut self,
        channel: &ast::Expr<'a>,
        value: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let (channel, value) = (self.value(channel), self.value(value));
        let (channel, value) = (channel?, value?);
        let Type::Chan(element) = self.types.get(channel.ty) else {
            let mut error = self.operand_error("sending", "a channel", &channel);
            if channel.ty == value.ty {
                error.help = Some(
                    "`<-` is one token; to compare with a negative number, write `< -`".into(),
                );
            }
            return Err(self.fail(error));
        };
        let role = |checker: &Self| {
            (
                format!("a value sent on {}", checker.quote(channel.span)),
                checker.declared_at(&channel),
            )
        };
        let value = self.convert(value, element, role)?;
        let ty = value.ty;
        Ok(Expr::new(
            ExprKind::Send(Box::new(channel), Box::new(value)),
            ty,
            span,
        ))
    }

    fn reference(&mut self, ast: &ast::Expr<'a>, span: Span) -> Checked<Expr> {
        let value = match self.operand(ast)? {
            Operand::Type(ty) => match self.types.get(ty) {
                Type::Adt(..) if self.types.has_pick(ty) => {
                    return Err(self.needs_tag(ty, ast.span));
                }
                Type::Adt(..) | Type::Variant(..) | Type::Tuple(_) => {
                    self.require_instance(ty, ast.span)?;
                    Expr::new(ExprKind::Zero, ty, ast.span)
                }
                _ => {
                    return Err(self.error(
                        span,
                        format!(
                            "`ref` cannot make a `{}`, only an adt or a tuple",
                            self.types.show(ty)
                        ),
                    ));
                }
            },
            Operand::Function(_) => {
                let error =
                    Diagnostic::error(span, "a function's name is already a reference to it");
                return Err(self.fail(error.help("remove `ref`")));
            }
            other => self.operand_value(other, ast.span)?,
        };
        if !matches!(
            self.types.get(value.ty),
            Type::Adt(..) | Type::Variant(..) | Type::Tuple(_)
        ) {
            return Err(self.wrong_operand("`ref`", "an adt or a tuple", &value));
        }
        let ty = self.types.make(Type::Ref(value.ty));
        Ok(Expr::new(ExprKind::Ref(Box::new(value)), ty, span))
    }

    fn tag_of(&mut self, ast: &ast::Expr<'a>, span: Span) -> Checked<Expr> {
        let (ty, value) = match self.operand(ast)? {
            Operand::Type(ty) => (ty, None),
            other => self
                .operand_value(other, ast.span)
                .map(|value| (value.ty, Some(value)))?,
        };
        let referent = self.types.referent(ty);
        if !self.types.has_pick(referent) {
            let message = format!(
                "`tagof` needs an adt with a `pick`, but {} is `{}`",
                self.quote(ast.span),
                self.types.show(ty)
            );
            return Err(self.error(ast.span, message));
        }
        let pointer = match (value, self.types.get(referent)) {
            (None, Type::Variant(.., tag)) => return Ok(integer(tag.into(), TypeId::INT, span)),
            (None, Type::Adt(adt, _)) => {
                return Ok(integer(
                    self.types.adt(adt).variants.len() as i64,
                    TypeId::INT,
                    span,
                ));
            }
            (Some(value), _) if referent != ty => value,
            (
                Some(Expr {
                    kind: ExprKind::Deref(pointer),
                    ..
                }),
                _,
            ) => *pointer,
            (Some(value), _) => Expr::new(
                ExprKind::Ref(Box::new(value)),
                self.types.make(Type::Ref(ty)),
                span,
            ),
            (None, _) => return Err(super::Failed),
        };
        Ok(Expr::new(
            ExprKind::Unary(UnaryOp::TagOf, Box::new(pointer)),
            TypeId::INT,
            span,
        ))
    }

    fn written_cast(
        &mut self,
        ty: &ast::Type<'a>,
        operand: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Expr> {
        self.refuse_false_cast(ty, operand)?;
        let (ty, operand) = (self.data_type(ty), self.value(operand));
        self.cast(ty?, operand?, span)
    }

    pub fn cast(&mut self, to: TypeId, operand: Expr, span: Span) -> Checked<Expr> {
        use Type::*;
        if self.can_convert(to, operand.ty) {
            let converted = self.convert(operand, to, |_| Default::default())?;
            return Ok(Expr {
                ty: to,
                span,
                ..converted
            });
        }
        let (from, target) = (self.types.get(operand.ty), self.types.get(to));
        let is_basic = |ty| matches!(ty, Byte | Int | Big | Real | Fixed(_) | String);
        let is_text = |ty| matches!(ty, String | Array(TypeId::BYTE));
        if !(is_basic(from) && is_basic(target) || is_text(from) && is_text(target)) {
            let (from, to) = (self.types.show(operand.ty), self.types.show(to));
            return Err(self.error(
                span,
                format!(
                    "{} is `{from}`, which cannot be converted to `{to}`",
                    self.quote(operand.span)
                ),
            ));
        }
        let folded = operand
            .constant()
            .and_then(|value| fold::cast(value, from, target));
        Ok(Expr::new(
            folded.map_or_else(|| ExprKind::Cast(Box::new(operand)), ExprKind::Constant),
            to,
            span,
        ))
    }

    fn new_channel(
        &mut self,
        size: Option<&ast::Expr<'a>>,
        ty: &ast::Type<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let (size, ty) = (
            self.optional_int(size, "the size of a channel's buffer"),
            self.any_type(ty),
        );
        Ok(Expr::new(ExprKind::NewChannel(size?), ty?, span))
    }

    fn load(&mut self, module: &ast::Type<'a>, path: &ast::Expr<'a>, span: Span) -> Checked<Expr> {
        let ty = self.any_type(module);
        // The path is usually a member of the module, and would only repeat the complaint.
        let (ty, path) = (
            ty?,
            self.value_of(TypeId::STRING, path, "the path of a module"),
        );
        if !matches!(self.types.get(ty), Type::Module(_)) {
            return Err(self.error(
                module.span,
                format!("`load` needs a module type, not `{}`", self.types.show(ty)),
            ));
        }
        let path = path?;
        if let ExprKind::Nil = path.kind {
            return Err(self.error(path.span, "`load` needs the path of a module, not `nil`"));
        }
        Ok(Expr::new(ExprKind::Load(Box::new(path)), ty, span))
    }
}
