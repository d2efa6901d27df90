//! Fixed-point products, quotients and changes of scale.
//!
//! Each multiplies by a ratio of scales. The instructions take that ratio as a power of two
//! and, unless it is one, a 31-bit factor.

use canto_dis::{Opcode, frame};

use super::Lowerer;
use crate::codegen::ir::{Cell, Operand};
use crate::codegen::shape::ShapeId;
use crate::tree::{BinaryOp, Expr, ExprKind};
use crate::types::{Type, TypeId};

const FACTOR_BITS: i32 = 31;

/// Which of an operation's three instructions to use, and its parameters.
enum Ratio {
    /// So small that every result is 0.
    Negligible,
    Shift(i32),
    Factor(i32, i32),
    /// The shift has its two rounding switches below it.
    Rounded(i32, i32),
}

/// `value` as `factor * 2 ** (exponent - 31)`, with the factor's top bit set.
fn normalised(value: f64) -> (i32, i32) {
    let value = value.clamp(1e-300, 1e300);
    let exponent = (value.to_bits() >> 52) as i32 - 1022;
    (
        (value * 2f64.powi(FACTOR_BITS - exponent)).round() as i32,
        exponent,
    )
}

fn is_power_of_two(factor: i32) -> bool {
    factor == 1 << (FACTOR_BITS - 1)
}

/// For the instructions that shift, then divide by the factor.
fn product_ratio(ratio: f64) -> Ratio {
    let (factor, exponent) = normalised(1.0 / ratio);
    let shift = FACTOR_BITS - exponent;
    if shift < -FACTOR_BITS - 1 {
        Ratio::Negligible
    } else if is_power_of_two(factor) {
        Ratio::Shift(1 - exponent)
    } else if 2f64.powi(shift) / (ratio * f64::from(factor)) < 1.0 {
        // The factor was rounded up, so an exact result would fall just short.
        Ratio::Rounded(factor, shift << 2 | 2)
    } else {
        Ratio::Factor(factor, shift)
    }
}

/// For the instructions that multiply by the factor, then shift.
fn quotient_ratio(ratio: f64) -> Ratio {
    let (factor, exponent) = normalised(ratio);
    match exponent - FACTOR_BITS {
        shift if shift <= -2 * FACTOR_BITS => Ratio::Negligible,
        _ if is_power_of_two(factor) => Ratio::Shift(exponent - 1),
        // A negative dividend is biased, so that the shift rounds towards zero.
        shift @ ..0 => Ratio::Rounded(factor, shift << 2 | 1),
        shift => Ratio::Factor(factor, shift),
    }
}

impl<'p> Lowerer<'_, 'p> {
    /// The value of one unit of a fixed-point type; an int's is 1.
    pub(super) fn scale(&self, ty: TypeId) -> Option<f64> {
        match self.program.types.get(ty) {
            Type::Fixed(scale) => Some(scale.unit()),
            _ => (ty == TypeId::INT).then_some(1.0),
        }
    }

    /// Whether this operation must rescale its result.
    pub(super) fn scales(&self, ty: TypeId, op: BinaryOp) -> bool {
        matches!(op, BinaryOp::Multiply | BinaryOp::Divide)
            && matches!(self.program.types.get(ty), Type::Fixed(_))
    }

    /// An operand of `op`, and its type. In a fixed-point product or quotient, an int or another
    /// scale is used as it is rather than cast first, so that it loses no range or precision.
    pub(super) fn factor(
        &self,
        ty: TypeId,
        operand: &'p Expr,
        op: BinaryOp,
        other: Option<&Expr>,
    ) -> (&'p Expr, TypeId) {
        let is_exact = |operand: &Expr| !matches!(&operand.kind, ExprKind::Cast(from) if self.scale(from.ty).is_none());
        match &operand.kind {
            ExprKind::Cast(from)
                if self.scales(ty, op) && is_exact(operand) && other.is_none_or(is_exact) =>
            {
                (from, from.ty)
            }
            _ => (operand, operand.ty),
        }
    }

    /// Emits `dst = left op right`; the types are theirs, in that order with `dst` last.
    pub(super) fn scaled(
        &mut self,
        op: BinaryOp,
        types: [TypeId; 3],
        (left, right): (Operand, Operand),
        dst: Operand,
    ) {
        use Opcode::*;
        let [left_scale, right_scale, result] =
            types.map(|ty| self.scale(ty).expect("it is fixed or int"));
        let (ratio, family) = match op {
            BinaryOp::Multiply => (
                product_ratio(left_scale * right_scale / result),
                [Mulx, Mulx0, Mulx1],
            ),
            _ => (
                quotient_ratio(left_scale / (right_scale * result)),
                [Divx, Divx0, Divx1],
            ),
        };
        let left = self.middle(left, ShapeId::WORD);
        if let Some((op, shift)) = self.prepare(ratio, family, dst) {
            self.copy(
                ShapeId::WORD,
                shift,
                Operand::At(Cell::header(frame::FIXED_SHIFT)),
            );
            self.emit(op, right, left, dst);
        }
    }

    /// Emits `dst = src * ratio`.
    pub(super) fn rescale(&mut self, ratio: f64, src: Operand, dst: Operand) {
        let family = [Opcode::Cvtxx, Opcode::Cvtxx0, Opcode::Cvtxx1];
        if let Some((op, shift)) = self.prepare(product_ratio(ratio), family, dst) {
            self.emit(op, src, shift, dst);
        }
    }

    /// Stores the factor, and returns the instruction and its shift; or just stores the result, 0.
    fn prepare(
        &mut self,
        ratio: Ratio,
        family: [Opcode; 3],
        dst: Operand,
    ) -> Option<(Opcode, Operand)> {
        let (op, factor, shift) = match ratio {
            Ratio::Negligible => {
                self.copy(ShapeId::WORD, Operand::Imm(0), dst);
                return None;
            }
            Ratio::Shift(shift) => return Some((family[0], Operand::Imm(shift))),
            Ratio::Factor(factor, shift) => (family[1], factor, shift),
            Ratio::Rounded(factor, shift) => (family[2], factor, shift),
        };
        let factor = self.number(factor.into(), ShapeId::WORD);
        self.copy(
            ShapeId::WORD,
            factor,
            Operand::At(Cell::header(frame::FIXED_FACTOR)),
        );
        Some((op, Operand::Imm(shift)))
    }
}
