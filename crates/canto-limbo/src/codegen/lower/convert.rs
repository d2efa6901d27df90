//! Casts.

use canto_dis::Opcode;

use super::{Dest, Lowerer};
use crate::codegen::ir::Operand;
use crate::tree::Expr;
use crate::types::{Type, TypeId};

/// The one instruction that converts between two types, if there is one.
fn instruction(from: Type, to: Type) -> Option<Opcode> {
    use {Opcode::*, Type::*};
    Some(match (from, to) {
        (Byte, Int) => Cvtbw,
        (Int, Byte) => Cvtwb,
        (Int, Big) => Cvtwl,
        (Int, Real) => Cvtwf,
        (Int, String) => Cvtwc,
        (Big, Int) => Cvtlw,
        (Big, Real) => Cvtlf,
        (Big, String) => Cvtlc,
        (Real, Int) => Cvtfw,
        (Real, Big) => Cvtfl,
        (Real, String) => Cvtfc,
        (String, Int) => Cvtcw,
        (String, Big) => Cvtcl,
        (String, Real) => Cvtcf,
        (String | Nil, Array(_)) => Cvtca,
        (Array(_) | Nil, String) => Cvtac,
        (Int | Fixed(_), Int | Fixed(_)) => Cvtxx,
        (Real, Fixed(_)) => Cvtfx,
        (Fixed(_), Real) => Cvtxf,
        _ => return Option::None,
    })
}

impl<'p> Lowerer<'_, 'p> {
    pub(super) fn cast(&mut self, whole: &'p Expr, operand: &'p Expr, dest: Dest) -> Operand {
        let shape = self.shape(whole.ty);
        if let Type::Tuple(_) = self.program.types.get(whole.ty) {
            return self.staged(shape, dest, false, |this, tuple| {
                this.untag(operand, whole.ty, tuple)
            });
        }
        self.staged(shape, dest, true, |this, dst| {
            let src = this.operand(operand);
            this.convert(operand.ty, whole.ty, src, dst);
        })
    }

    fn convert(&mut self, from: TypeId, to: TypeId, src: Operand, dst: Operand) {
        // Inferno's native code cannot convert an immediate.
        let src = self.in_memory(src);
        let (source, result) = (self.program.types.get(from), self.program.types.get(to));
        let ratio = self.scale(from).unwrap_or(1.0) / self.scale(to).unwrap_or(1.0);
        match instruction(source, result) {
            Some(Opcode::Cvtxx) => self.rescale(ratio, src, dst),
            Some(op @ (Opcode::Cvtfx | Opcode::Cvtxf)) => {
                let ratio = self.real(ratio);
                self.emit(op, src, ratio, dst);
            }
            Some(op) => self.emit_pair(op, src, dst),
            None => {
                // A byte converts only to and from an int, and a fixed-point number also a real.
                let between = if [from, to].contains(&TypeId::BYTE) {
                    TypeId::INT
                } else {
                    TypeId::REAL
                };
                assert!(
                    from != between && to != between,
                    "the checker allows no such cast"
                );
                let shape = self.shape(between);
                let halfway = self.temporary(shape);
                self.convert(from, between, src, halfway);
                self.convert(between, to, halfway, dst);
            }
        }
    }

    /// Copies a variant's fields into a tuple.
    fn untag(&mut self, variant: &'p Expr, tuple_type: TypeId, tuple: Operand) {
        let src = self.operand(variant);
        let (from, to) = (
            self.program.types.record(variant.ty),
            self.program.types.record(tuple_type),
        );
        for (&(_, source), &(ty, offset)) in from.fields.iter().zip(&to.fields) {
            let shape = self.shape(ty);
            self.copy(shape, src.plus(source), tuple.plus(offset));
        }
    }
}
