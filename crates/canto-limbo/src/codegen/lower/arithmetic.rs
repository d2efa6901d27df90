//! The arithmetic operators, and the joining of strings.

use canto_dis::Opcode;

use super::place::fits_middle;
use super::slots::Mark;
use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::ir::Operand;
use crate::codegen::shape::{Class, ShapeId};
use crate::tree::{BinaryOp, Expr};
use crate::types::TypeId;

fn opcode(op: BinaryOp, class: Class) -> Opcode {
    use Opcode::*;
    // For bytes, words, bigs, reals and strings.
    let family: &[Opcode] = match op {
        BinaryOp::Add => &[Addb, Addw, Addl, Addf, Addc],
        BinaryOp::Subtract => &[Subb, Subw, Subl, Subf],
        BinaryOp::Multiply => &[Mulb, Mulw, Mull, Mulf],
        BinaryOp::Divide => &[Divb, Divw, Divl, Divf],
        BinaryOp::Remainder => &[Modb, Modw, Modl],
        BinaryOp::Power => &[Nop, Expw, Expl, Expf],
        BinaryOp::And => &[Andb, Andw, Andl],
        BinaryOp::Or => &[Orb, Orw, Orl],
        BinaryOp::Xor => &[Xorb, Xorw, Xorl],
        BinaryOp::ShiftLeft => &[Shlb, Shlw, Shll],
        BinaryOp::ShiftRight => &[Shrb, Shrw, Shrl],
    };
    family[class as usize]
}

fn commutes(op: BinaryOp, shape: ShapeId) -> bool {
    use BinaryOp::*;
    matches!(op, Add | Multiply | And | Or | Xor) && shape != ShapeId::POINTER
}

impl<'p> Lowerer<'_, 'p> {
    /// Emits `dst = left op right`.
    pub(super) fn operate(
        &mut self,
        op: BinaryOp,
        shape: ShapeId,
        (mut left, mut right): (Operand, Operand),
        dst: Operand,
    ) {
        if commutes(op, shape)
            && left != dst
            && (right == dst || (!fits_middle(left) && fits_middle(right)))
        {
            (left, right) = (right, left);
        }
        let mid = if left == dst {
            Operand::None
        } else {
            self.middle(left, shape)
        };
        self.emit(opcode(op, self.class(shape)), right, mid, dst);
    }

    pub(super) fn binary(
        &mut self,
        mark: Mark,
        op: BinaryOp,
        shape: ShapeId,
        operands: (Operand, Operand),
        dest: Dest,
    ) -> Operand {
        let (mut left, right) = operands;
        if matches!(dest, Dest::Temporary)
            && !(fits_middle(left) || commutes(op, shape) && fits_middle(right))
        {
            left = self.middle(left, shape);
        }
        // Landing on the left operand lets a string grow in place.
        let dest = match dest {
            Dest::Temporary if self.is_temporary(mark, left) => Dest::At(left, Exposure::Private),
            _ => dest,
        };
        self.deliver(mark, shape, dest, |this, dst| {
            this.operate(op, shape, (left, right), dst)
        })
    }

    /// `((first op a) op b) ...`
    pub(super) fn arithmetic(
        &mut self,
        whole: &'p Expr,
        first: &'p Expr,
        rest: &'p [(BinaryOp, Expr)],
        dest: Dest,
    ) -> Operand {
        let (outer, shape) = (self.mark(), self.shape(whole.ty));
        let has_effects = order::has_effects(whole);
        let early = if has_effects {
            self.heavy_operands(first, rest)
        } else {
            Vec::new()
        };
        let partial_dest = self.partial_dest(shape, rest, dest);

        let mark = self.mark();
        let (first, mut left_type) = self.factor(whole.ty, first, rest[0].0, Some(&rest[0].1));
        let mut left = match partial_dest {
            Dest::At(..) if shape == ShapeId::POINTER && !order::is_addressable(first) => {
                self.compute(first, partial_dest)
            }
            _ => self.operand_before(first, has_effects && order::has_effects(&rest[0].1)),
        };
        for (index, (op, operand)) in rest.iter().enumerate() {
            let (factor, right_type) =
                self.factor(whole.ty, operand, *op, (index == 0).then_some(first));
            let (right, right_type) = match early.get(index) {
                Some(&Some(value)) => (value, operand.ty),
                _ => (self.operand(factor), right_type),
            };
            let to = if index + 1 == rest.len() {
                dest
            } else {
                partial_dest
            };
            let span = if index == 0 { whole.span } else { operand.span };
            left = self.at(span, |this| {
                if !this.scales(whole.ty, *op) {
                    return this.binary(mark, *op, shape, (left, right), to);
                }
                let types = [left_type, right_type, whole.ty];
                this.deliver(mark, shape, to, |this, dst| {
                    this.scaled(*op, types, (left, right), dst)
                })
            });
            if matches!(to, Dest::Temporary) && whole.ty == TypeId::STRING {
                self.holds_string(true);
            }
            left_type = whole.ty;
        }
        self.release_except(outer, left);
        left
    }

    /// Evaluates, from the last, the operands that go before everything on their left.
    fn heavy_operands(
        &mut self,
        first: &'p Expr,
        rest: &'p [(BinaryOp, Expr)],
    ) -> Vec<Option<Operand>> {
        let mut left = order::weight(first);
        let outweighs = |(_, operand): &(_, Expr)| {
            let (before, right) = (left, order::weight(operand));
            left = order::combined(before, right);
            before > 0 && right > before
        };
        let heavy: Vec<bool> = rest.iter().map(outweighs).collect();
        let mut values = vec![None; rest.len()];
        for index in (0..rest.len()).rev().filter(|&index| heavy[index]) {
            values[index] = Some(self.compute(&rest[index].1, Dest::Temporary));
        }
        values
    }

    /// Where a chain's partial results go. A string is built where it is wanted if it can be,
    /// so that `s = s + a + b` appends.
    fn partial_dest(&self, shape: ShapeId, rest: &'p [(BinaryOp, Expr)], dest: Dest) -> Dest {
        let is_unwatched = match dest {
            Dest::At(_, Exposure::Local) => self.handler.is_none(),
            _ => matches!(dest, Dest::At(_, Exposure::Private)),
        };
        let later = rest.iter().map(|(_, operand)| operand);
        if shape == ShapeId::POINTER && is_unwatched && self.may_write_before(dest, later) {
            dest
        } else {
            Dest::Temporary
        }
    }
}
