//! Binary operators.

use canto_source::{Diagnostic, Span};

use super::expressions::integer;
use super::{Checked, Checker, Failed, all, fold};
use crate::limits::MAX_FOLDED_TEXT;
use crate::syntax::ast;
use crate::tree::{BinaryOp, Comparison, Constant, Expr, ExprKind, UnaryOp};
use crate::types::{Type, TypeId};

pub fn symbol(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Remainder => "%",
        BinaryOp::Power => "**",
        BinaryOp::And => "&",
        BinaryOp::Or => "|",
        BinaryOp::Xor => "^",
        BinaryOp::ShiftLeft => "<<",
        BinaryOp::ShiftRight => ">>",
    }
}

fn comparison_symbol(op: Comparison) -> &'static str {
    match op {
        Comparison::Equal => "==",
        Comparison::NotEqual => "!=",
        Comparison::Less => "<",
        Comparison::LessOrEqual => "<=",
        Comparison::Greater => ">",
        Comparison::GreaterOrEqual => ">=",
    }
}

fn text_of(expr: &Expr) -> Option<&str> {
    match expr.constant() {
        Some(Constant::String(text)) => Some(text),
        _ => None,
    }
}

impl<'a> Checker<'a, '_> {
    /// Checks that `op` applies to `left`, of which only the type and the place matter, and `right`.
    pub fn require_operands(&mut self, op: BinaryOp, left: &Expr, right: &Expr) -> Checked<()> {
        use BinaryOp::*;
        let kind = self.types.get(left.ty);
        let is_integer = matches!(kind, Type::Byte | Type::Int | Type::Big);
        let is_number = is_integer || matches!(kind, Type::Real | Type::Fixed(_));
        let (applies, wanted) = match op {
            Add => (is_number || kind == Type::String, "numbers or strings"),
            Subtract | Multiply | Divide => (is_number, "numbers"),
            Power => (
                matches!(kind, Type::Int | Type::Big | Type::Real),
                "an int, a big or a real",
            ),
            Remainder | And | Or | Xor | ShiftLeft | ShiftRight => {
                (is_integer, "ints, bigs or bytes")
            }
        };
        match op {
            _ if !applies => Err(self.wrong_operand(&format!("`{}`", symbol(op)), wanted, left)),
            Power | ShiftLeft | ShiftRight if right.ty != TypeId::INT => {
                let what = if op == Power {
                    "an exponent"
                } else {
                    "the count of a shift"
                };
                let mut error = self.mismatch(right, TypeId::INT, what, None);
                if op == Power && right.ty == TypeId::REAL {
                    error.help = Some("for a real exponent, use `math->pow`".into());
                }
                Err(self.fail(error))
            }
            ShiftLeft | ShiftRight => {
                let bits = i64::from(self.types.size(left.ty)) * 8;
                if let Some(count) = right.integer().filter(|count| !(0..bits).contains(count)) {
                    self.warn(|_| {
                        Diagnostic::warning(
                            right.span,
                            format!("a shift by {count} is out of range for {bits} bits"),
                        )
                    });
                }
                Ok(())
            }
            Power => Ok(()),
            _ if left.ty == right.ty => Ok(()),
            _ => Err(self.mixed_operands(symbol(op), left, right)),
        }
    }

    pub fn arithmetic(
        &mut self,
        first: &ast::Expr<'a>,
        rest: &[(BinaryOp, ast::Expr<'a>)],
        span: Span,
    ) -> Checked<Expr> {
        let first = self.value(first);
        let rest = all(rest
            .iter()
            .map(|(op, operand)| Ok((*op, self.value(operand)?))));
        self.combine(first?, rest?, span)
    }

    #[inline(never)]
    fn combine(
        &mut self,
        mut first: Expr,
        mut rest: Vec<(BinaryOp, Expr)>,
        span: Span,
    ) -> Checked<Expr> {
        let ty = first.ty;
        self.require_operands(rest[0].0, &first, &rest[0].1)?;
        for pair in rest.windows(2) {
            let so_far = Expr::new(ExprKind::Nil, ty, first.span.to(pair[0].1.span));
            self.require_operands(pair[1].0, &so_far, &pair[1].1)?;
        }
        if ty == TypeId::STRING {
            let mut joined = self
                .join_constants(
                    [first]
                        .into_iter()
                        .chain(rest.into_iter().map(|(_, operand)| operand)),
                )?
                .into_iter();
            first = joined.next().ok_or(Failed)?;
            rest = joined.map(|operand| (BinaryOp::Add, operand)).collect();
        } else {
            let mut folded = 0;
            for (op, operand) in &rest {
                let (Some(left), Some(right)) = (first.constant(), operand.constant()) else {
                    break;
                };
                match fold::binary(*op, self.types.get(ty), left, right) {
                    Ok(Some(value)) => first.kind = ExprKind::Constant(value),
                    Ok(None) => break,
                    Err(fold::DivisionByZero) => {
                        self.fault(Diagnostic::error(
                            first.span.to(operand.span),
                            "this constant expression divides by zero",
                        ))?;
                        break;
                    }
                }
                folded += 1;
            }
            rest.drain(..folded);
        }
        if rest.is_empty() {
            return Ok(Expr { span, ..first });
        }
        Ok(Expr::new(
            ExprKind::Arithmetic(Box::new(first), rest),
            ty,
            span,
        ))
    }

    /// Joins each run of string constants into one.
    fn join_constants(&mut self, operands: impl Iterator<Item = Expr>) -> Checked<Vec<Expr>> {
        let (mut joined, mut operands) = (Vec::new(), operands.peekable());
        while let Some(mut operand) = operands.next() {
            let run: Vec<Expr> = std::iter::from_fn(|| {
                operands.next_if(|next| text_of(&operand).and(text_of(next)).is_some())
            })
            .collect();
            if let Some(last) = run.last() {
                let texts = || [&operand].into_iter().chain(&run).filter_map(text_of);
                let span = operand.span.to(last.span);
                self.constant.folded_text += texts().map(str::len).sum::<usize>();
                if self.constant.folded_text > MAX_FOLDED_TEXT {
                    let message = format!(
                        "joined string constants pass the limit of {} MiB in all",
                        MAX_FOLDED_TEXT >> 20
                    );
                    return Err(self.error(span, message));
                }
                let text: String = texts().collect();
                operand = Expr::new(
                    ExprKind::Constant(Constant::String(text.into())),
                    TypeId::STRING,
                    span,
                );
            }
            joined.push(operand);
        }
        Ok(joined)
    }

    pub fn compare(
        &mut self,
        op: Comparison,
        left: &ast::Expr<'a>,
        right: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let (left, right) = (self.value(left), self.value(right));
        self.comparison(op, left?, right?, span)
    }

    #[inline(never)]
    fn comparison(
        &mut self,
        op: Comparison,
        mut left: Expr,
        mut right: Expr,
        span: Span,
    ) -> Checked<Expr> {
        use Type::*;
        let is_equality = matches!(op, Comparison::Equal | Comparison::NotEqual);
        let is_ordered = matches!(
            self.types.get(left.ty),
            Byte | Int | Big | Real | Fixed(_) | String
        );
        let symbol = comparison_symbol(op);
        if let Some(caught) = [&left, &right]
            .into_iter()
            .find(|operand| operand.ty == TypeId::EXCEPTION)
        {
            return Err(self.only_for_raising(caught.span));
        } else if !(is_ordered || is_equality && self.types.is_pointer(left.ty)) {
            let wanted = if is_equality {
                "numbers, strings or references"
            } else {
                "numbers or strings"
            };
            let mut error = self.operand_error(&format!("`{symbol}`"), wanted, &left);
            if let Adt(..) | Tuple(_) = self.types.get(left.ty) {
                let advice = if right.ty == TypeId::NIL {
                    "only a reference can be nil"
                } else {
                    "compare the fields one by one"
                };
                error.help = Some(advice.into());
            }
            return Err(self.fail(error));
        }
        let related =
            || self.types.assignable(left.ty, right.ty) || self.types.assignable(right.ty, left.ty);
        if !(left.ty == right.ty || is_equality && related()) {
            return Err(self.mixed_operands(symbol, &left, &right));
        }
        match (left.ty, right.ty) {
            (TypeId::NIL, TypeId::NIL) => {
                return Ok(integer((op == Comparison::Equal).into(), TypeId::INT, span));
            }
            (TypeId::NIL, ty) => left.ty = ty,
            (ty, TypeId::NIL) => right.ty = ty,
            _ => {}
        }
        if let (Some(left), Some(right)) = (left.constant(), right.constant()) {
            return Ok(integer(
                fold::compare(op, left, right).into(),
                TypeId::INT,
                span,
            ));
        }
        Ok(Expr::new(
            ExprKind::Compare(op, Box::new(left), Box::new(right)),
            TypeId::INT,
            span,
        ))
    }

    /// A value that is tested for being other than 0.
    pub fn truth_value(&mut self, ast: &ast::Expr<'a>, what: &str) -> Checked<Expr> {
        let value = self.value(ast)?;
        if value.ty == TypeId::INT {
            Ok(value)
        } else {
            Err(self.not_a_truth_value(what, &value, "!="))
        }
    }

    /// `a && b && ...` if `is_and`, else the same of `||`.
    pub fn logical(
        &mut self,
        is_and: bool,
        operands: &[ast::Expr<'a>],
        span: Span,
    ) -> Checked<Expr> {
        let what = if is_and {
            "an operand of `&&`"
        } else {
            "an operand of `||`"
        };
        let mut operands = all(operands
            .iter()
            .map(|operand| self.truth_value(operand, what)))?;
        operands.retain(|operand| operand.integer().is_none_or(|value| (value != 0) != is_and));
        if let Some(decisive) = operands
            .iter()
            .position(|operand| operand.integer().is_some())
        {
            operands.truncate(decisive + 1);
        }
        let kind = match <[Expr; 1]>::try_from(operands) {
            Ok([only]) => match only.kind {
                ExprKind::Constant(_) => return Ok(integer((!is_and).into(), TypeId::INT, span)),
                ExprKind::Compare(..)
                | ExprKind::And(_)
                | ExprKind::Or(_)
                | ExprKind::Unary(UnaryOp::Not, _) => only.kind,
                _ => ExprKind::Compare(
                    Comparison::NotEqual,
                    Box::new(only),
                    Box::new(integer(0, TypeId::INT, span)),
                ),
            },
            Err(none) if none.is_empty() => return Ok(integer(is_and.into(), TypeId::INT, span)),
            Err(operands) if is_and => ExprKind::And(operands),
            Err(operands) => ExprKind::Or(operands),
        };
        Ok(Expr::new(kind, TypeId::INT, span))
    }
}
