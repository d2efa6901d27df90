//! Fixed-point products, quotients and changes of scale, as [`canto_dis::arith::fixed`] has them.

use super::exits::Leaving;
use super::state::Val;
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::runtime::numbers;
use canto_dis::{Instruction, Opcode, Operand, frame};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

impl Emitter<'_> {
    pub(super) fn fixed_point(&mut self, instruction: &Instruction) -> Emitted {
        use Opcode::*;
        let (mid, source, place, ty) = self.binary(instruction)?;
        let (op, source) = (instruction.op, self.value(source, ty)?);
        let (factor, shift) = (
            self.operand(Operand::Fp(frame::FIXED_FACTOR), ty)?,
            self.operand(Operand::Fp(frame::FIXED_SHIFT), ty)?,
        );
        let places = match op {
            Cvtxx | Cvtxx0 => self.operand(instruction.effective_mid(), ty)?,
            _ => shift,
        };
        let result = match (op, factor, places) {
            (Mulx | Divx | Cvtxx, _, Val::Const(places)) => {
                self.rescale(op, [mid, source], 1, places)
            }
            (Mulx0 | Divx0 | Cvtxx0, Val::Const(factor @ 1..), Val::Const(places)) => {
                self.rescale(op, [mid, source], factor, places)
            }
            _ => {
                let (op, factor, shift) = (
                    self.ir.word(op as u8),
                    self.value(factor, ty)?,
                    self.value(shift, ty)?,
                );
                self.quotient_from(numbers::fixed as _, &[op, source, mid, factor, shift], ty)
            }
        };
        self.put(place, ty, result)
    }

    /// The forms that do not round.
    fn rescale(&mut self, op: Opcode, operands: [Value; 2], factor: i64, places: i64) -> Value {
        let [mid, source] = operands.map(|word| self.ir.at().ins().sextend(types::I64, word));
        let factor = self.ir.constant(Ty::Big, factor);
        let (value, divisor) = match op {
            Opcode::Mulx | Opcode::Mulx0 => (self.ir.at().ins().imul(mid, source), factor),
            Opcode::Divx | Opcode::Divx0 => {
                // The host's division can trap on 0 and on -1.
                let next = self.ir.add(operands[1], 1);
                let is_usual = self.ir.compare(IntCC::UnsignedGreaterThan, next, 1);
                self.require(is_usual, Leaving::Interpret);
                (self.ir.at().ins().imul(mid, factor), source)
            }
            _ => (source, factor),
        };
        let distance = self.ir.word(places.abs());
        let mut at = self.ir.at();
        let shifted = match places {
            0.. => at.ins().ishl(value, distance),
            _ => at.ins().sshr(value, distance),
        };
        let result = match op {
            Opcode::Mulx | Opcode::Cvtxx => shifted,
            _ => at.ins().sdiv(shifted, divisor),
        };
        at.ins().ireduce(types::I32, result)
    }
}
