//! Arithmetic and conversions.

use super::exits::Leaving;
use super::instruction::types_of;
use super::places::Place;
use super::state::Val;
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::runtime::numbers;
use canto_dis::{Instruction, Opcode};
use canto_vm::Trap;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value, types};

impl Emitter<'_> {
    /// The middle operand, the source, and the destination with its type.
    pub(super) fn binary(&mut self, instruction: &Instruction) -> Emitted<(Value, Val, Place, Ty)> {
        let [right, left, ty] = types_of(instruction);
        let right = self.operand(instruction.src, right?)?;
        let left = self.input(instruction.effective_mid(), left?)?;
        Ok((left, right, self.output(instruction.dst, ty?)?, ty?))
    }

    fn low_byte(&mut self, value: Value) -> Value {
        let mask = self.ir.word(0xff);
        self.ir.at().ins().band(value, mask)
    }

    pub(super) fn arithmetic(&mut self, instruction: &Instruction) -> Emitted {
        use Opcode::*;
        let (left, right, place, ty) = self.binary(instruction)?;
        let right = self.value(right, types_of(instruction)[0]?)?;
        let mut at = self.ir.at();
        let result = match instruction.op {
            Addf => at.ins().fadd(left, right),
            Subf => at.ins().fsub(left, right),
            Mulf => at.ins().fmul(left, right),
            Divf => at.ins().fdiv(left, right),
            Addb | Addw | Addl => at.ins().iadd(left, right),
            Subb | Subw | Subl => at.ins().isub(left, right),
            Mulb | Mulw | Mull => at.ins().imul(left, right),
            Andb | Andw | Andl => at.ins().band(left, right),
            Orb | Orw | Orl => at.ins().bor(left, right),
            Xorb | Xorw | Xorl => at.ins().bxor(left, right),
            Shlb | Shlw | Shll => at.ins().ishl(left, right),
            Shrw | Shrl => at.ins().sshr(left, right),
            _ => at.ins().ushr(left, right),
        };
        let result = if matches!(instruction.op, Addb | Subb | Mulb | Shlb) {
            self.low_byte(result)
        } else {
            result
        };
        self.put(place, ty, result)
    }

    pub(super) fn division(&mut self, instruction: &Instruction) -> Emitted {
        let (left, divisor, place, ty) = self.binary(instruction)?;
        let right = self.value(divisor, ty)?;
        let wants_remainder = matches!(instruction.op, Opcode::Modb | Opcode::Modw | Opcode::Modl);
        let divide = |emitter: &mut Self| match wants_remainder {
            true => emitter.ir.at().ins().srem(left, right),
            false => emitter.ir.at().ins().sdiv(left, right),
        };
        if let Val::Const(divisor @ 2..) = divisor
            && divisor.count_ones() == 1
        {
            let result = self.divide_by_shifting(left, divisor.ilog2(), ty, wants_remainder);
            return self.put(place, ty, result);
        }
        if let (Val::Const(divisor @ 2..), Ty::Word | Ty::Byte) = (divisor, ty) {
            let mut result = self.divide_by_multiplying(left, divisor);
            if wants_remainder {
                let whole = self.ir.at().ins().imul(result, right);
                result = self.ir.at().ins().isub(left, whole);
            }
            return self.put(place, ty, result);
        }
        if matches!(divisor, Val::Const(divisor) if divisor != 0 && divisor != -1) {
            let result = divide(self);
            return self.put(place, ty, result);
        }
        // The host's division traps on 0, and on the one quotient that overflows.
        let (usual, special, done) = (self.ir.block(), self.ir.cold_block(), self.ir.block());
        let (result, one) = (
            self.ir.parameter(done, ty.register()),
            self.ir.constant(ty, 1),
        );
        let next = self.ir.at().ins().iadd(right, one);
        let is_usual = self.ir.compare(IntCC::UnsignedGreaterThan, next, 1);
        self.ir.branch(is_usual, (usual, &[]), (special, &[]));
        self.ir.open(usual);
        let quotient = divide(self);
        self.ir.jump(done, &[quotient]);
        self.ir.open(special);
        self.require(right, Leaving::Trap(Trap::ZeroDivide));
        let by_minus_one = if wants_remainder {
            self.ir.constant(ty, 0)
        } else {
            self.ir.at().ins().ineg(left)
        };
        self.ir.jump(done, &[by_minus_one]);
        self.ir.open(done);
        self.put(place, ty, result)
    }

    /// Unlike Cranelift's division, this is known to be pure, so it is free to move.
    fn divide_by_shifting(
        &mut self,
        value: Value,
        places: u32,
        ty: Ty,
        wants_remainder: bool,
    ) -> Value {
        let (sign_bit, mask) = (
            self.ir.word(ty.register().bits() - 1),
            self.ir.constant(ty, (1 << places) - 1),
        );
        let places = self.ir.word(places);
        let mut at = self.ir.at();
        let sign = at.ins().sshr(value, sign_bit);
        let bias = at.ins().band(sign, mask);
        let biased = at.ins().iadd(value, bias);
        if !wants_remainder {
            return at.ins().sshr(biased, places);
        }
        let low = at.ins().band(biased, mask);
        let (remainder, low_bits) = (at.ins().isub(low, bias), at.ins().band(value, mask));
        self.zero_tests.insert(remainder, low_bits);
        remainder
    }

    /// Granlund and Montgomery's method. One 64-bit product is quicker than Cranelift's 32-bit steps.
    fn divide_by_multiplying(&mut self, word: Value, divisor: i64) -> Value {
        let places = 32 + (divisor - 1).ilog2();
        let (factor, places, sign_bit) = (
            self.ir.constant(Ty::Big, (1 << places) / divisor + 1),
            self.ir.word(places),
            self.ir.word(31),
        );
        let mut at = self.ir.at();
        let wide = at.ins().sextend(types::I64, word);
        let product = at.ins().imul(wide, factor);
        let floor = at.ins().sshr(product, places);
        let (floor, sign) = (
            at.ins().ireduce(types::I32, floor),
            at.ins().sshr(word, sign_bit),
        );
        at.ins().isub(floor, sign)
    }

    pub(super) fn power(&mut self, instruction: &Instruction) -> Emitted {
        let (base, exponent, place, ty) = self.binary(instruction)?;
        let result = match (ty, exponent) {
            (Ty::Real, Val::Const(2)) => self.ir.at().ins().fmul(base, base),
            (_, Val::Const(2)) => self.ir.at().ins().imul(base, base),
            _ => {
                let exponent = self.value(exponent, Ty::Word)?;
                match ty {
                    Ty::Real => self.ir.call_runtime(
                        numbers::real_power as _,
                        &[base, exponent],
                        Some(types::F64),
                    )[0],
                    Ty::Big => self.quotient_from(numbers::big_power as _, &[base, exponent], ty),
                    _ => self.quotient_from(numbers::word_power as _, &[base, exponent], ty),
                }
            }
        };
        self.put(place, ty, result)
    }

    /// Calls a function that tells whether it could divide, and leaves its result in the spill area.
    pub(super) fn quotient_from(
        &mut self,
        function: *const (),
        arguments: &[Value],
        ty: Ty,
    ) -> Value {
        let has_result = self.ir.ask_runtime(function, arguments);
        self.require(has_result, Leaving::Trap(Trap::ZeroDivide));
        self.ir.unspill([ty.register()])[0]
    }

    pub(super) fn convert(&mut self, instruction: &Instruction) -> Emitted {
        use Opcode::*;
        let [source_type, scale_type, ty] = types_of(instruction);
        let scale = scale_type
            .ok()
            .map(|ty| self.input(instruction.effective_mid(), ty))
            .transpose()?;
        let (source, place) = (
            self.input(instruction.src, source_type?)?,
            self.output(instruction.dst, ty?)?,
        );
        let scaled = |emitter: &mut Self, real| {
            scale.map_or(real, |scale| emitter.ir.at().ins().fmul(real, scale))
        };
        let result = match instruction.op {
            Negf => self.ir.at().ins().fneg(source),
            Cvtbw => source,
            Cvtwb => self.low_byte(source),
            Cvtwl => self.ir.at().ins().sextend(types::I64, source),
            Cvtlw => self.ir.at().ins().ireduce(types::I32, source),
            Cvtwf | Cvtlf | Cvtxf => {
                let real = self.ir.at().ins().fcvt_from_sint(types::F64, source);
                scaled(self, real)
            }
            _ => {
                let real = scaled(self, source);
                self.round(real, ty?)
            }
        };
        self.put(place, ty?, result)
    }

    /// As [`canto_dis::convert::real_to_big`].
    fn round(&mut self, real: Value, ty: Ty) -> Value {
        let least = if ty == Ty::Big {
            i64::MIN
        } else {
            i32::MIN.into()
        };
        let (fits, done) = (self.ir.block(), self.ir.block());
        let (result, overflow) = (
            self.ir.parameter(done, ty.register()),
            self.ir.constant(ty, least),
        );
        let mut at = self.ir.at();
        let (half, limit) = (at.ins().f64const(0.5), at.ins().f64const(-(least as f64)));
        let nudge = at.ins().fcopysign(half, real);
        let nudged = at.ins().fadd(real, nudge);
        let size = at.ins().fabs(nudged);
        let is_small = at.ins().fcmp(FloatCC::LessThan, size, limit);
        self.ir.branch(is_small, (fits, &[]), (done, &[overflow]));
        self.ir.open(fits);
        let whole = self.ir.at().ins().fcvt_to_sint_sat(ty.register(), nudged);
        self.ir.jump(done, &[whole]);
        self.ir.open(done);
        result
    }
}
