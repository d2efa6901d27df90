//! Moves, arithmetic and conversions of numbers.

use super::prelude::*;
use canto_dis::arith::{self, FixedOperands};
use canto_dis::{convert, frame};

instructions! { x;
    Movw [FxF IxF PxF MxF FxP IxP PxP MxP FxM IxM] => x.unary(|s: i32| s),
    Movb [PxF FxP PxP MxP] => x.unary(|s: u8| s),
    Movl [FxF] => x.unary(|s: i64| s),
    Movf [FxF PxF MxF FxP] => x.unary(|s: i64| s),
    Movpc [] => x.unary(|s: i32| s),
    Lea [FxP PxP FxF] => { let address = x.addr(SRC)?; x.put(address) },

    Addw [IFF FFF PFF IFP FFP IDP FDP IDM FIP] => x.binary(i32::wrapping_add),
    Subw [IFF FFF PFF IFP FIF IDP FDP] => x.binary(i32::wrapping_sub),
    Mulw [IFF FFF] => x.binary(i32::wrapping_mul),
    Divw [IFF] => x.division(|m: i32, s: i32| (s != 0).then(|| m.wrapping_div(s))),
    Modw [IFF FFF] => x.division(|m: i32, s: i32| (s != 0).then(|| m.wrapping_rem(s))),
    Andw [IFF FFF MFF] => x.binary(|m: i32, s: i32| m & s),
    Orw [IFF FFF] => x.binary(|m: i32, s: i32| m | s),
    Xorw [FFF] => x.binary(|m: i32, s: i32| m ^ s),
    Shlw [IFF FFF] => x.binary(i32::wrapping_shl),
    Shrw [IFF FFF] => x.binary(i32::wrapping_shr),
    Lsrw [] => x.binary(u32::wrapping_shr),
    Expw [] => x.division(arith::word_power),

    Addb [] => x.binary(u8::wrapping_add),
    Subb [] => x.binary(u8::wrapping_sub),
    Mulb [] => x.binary(u8::wrapping_mul),
    Divb [] => x.division(u8::checked_div),
    Modb [] => x.division(u8::checked_rem),
    Andb [PMF] => x.binary(|m: u8, s: u8| m & s),
    Orb [] => x.binary(|m: u8, s: u8| m | s),
    Xorb [PFF] => x.binary(|m: u8, s: u8| m ^ s),
    Shlb [] => x.binary(|m: u8, s| u32::from(m).wrapping_shl(s) as u8),
    Shrb [] => x.binary(|m: u8, s| u32::from(m).wrapping_shr(s) as u8),

    Addl [FFF FMF] => x.binary(i64::wrapping_add),
    Subl [] => x.binary(i64::wrapping_sub),
    Mull [MFF] => x.binary(i64::wrapping_mul),
    Divl [MFF] => x.division(|m: i64, s: i64| (s != 0).then(|| m.wrapping_div(s))),
    Modl [MFF] => x.division(|m: i64, s: i64| (s != 0).then(|| m.wrapping_rem(s))),
    Andl [] => x.binary(|m: i64, s: i64| m & s),
    Orl [] => x.binary(|m: i64, s: i64| m | s),
    Xorl [] => x.binary(|m: i64, s: i64| m ^ s),
    Shll [] => x.binary(i64::wrapping_shl),
    Shrl [] => x.binary(i64::wrapping_shr),
    Lsrl [] => x.binary(|m: i64, s| (m as u64).wrapping_shr(s) as i64),
    Expl [] => x.division(arith::big_power),

    Addf [FFF MFF PFF FDP] => x.rounding(Opcode::Addf, |x| x.binary(|m: f64, s: f64| m + s)),
    Subf [FFF PFF FDP] => x.rounding(Opcode::Subf, |x| x.binary(|m: f64, s: f64| m - s)),
    Mulf [FFF MFF PFF FMF] => x.rounding(Opcode::Mulf, |x| x.binary(|m: f64, s: f64| m * s)),
    Divf [FFF] => x.rounding(Opcode::Divf, |x| x.binary(|m: f64, s: f64| m / s)),
    Expf [] => x.rounding(Opcode::Expf, |x| x.binary(arith::real_power)),
    Negf [] => x.unary(|s: f64| -s),

    Mulx [] => x.fixed(Opcode::Mulx),
    Mulx0 [] => x.fixed(Opcode::Mulx0),
    Mulx1 [] => x.fixed(Opcode::Mulx1),
    Divx [] => x.fixed(Opcode::Divx),
    Divx0 [] => x.fixed(Opcode::Divx0),
    Divx1 [] => x.fixed(Opcode::Divx1),
    Cvtxx [] => x.fixed(Opcode::Cvtxx),
    Cvtxx0 [] => x.fixed(Opcode::Cvtxx0),
    Cvtxx1 [] => x.fixed(Opcode::Cvtxx1),
    Cvtfx [] => { let scale: f64 = x.get(MID)?; x.unary(|s: f64| convert::real_to_word(s * scale)) },
    Cvtxf [] => { let scale: f64 = x.get(MID)?; x.unary(|s: i32| f64::from(s) * scale) },

    Cvtbw [PxF FxF] => x.unary(|s: u8| i32::from(s)),
    Cvtwb [FxP FxF] => x.unary(|s: i32| s as u8),
    Cvtwl [FxF] => x.unary(|s: i32| i64::from(s)),
    Cvtlw [] => x.unary(|s: i64| s as i32),
    Cvtwf [FxF] => x.unary(|s: i32| f64::from(s)),
    Cvtfw [] => x.unary(convert::real_to_word),
    Cvtfl [] => x.unary(convert::real_to_big),
    Cvtlf [] => x.rounding(Opcode::Cvtlf, |x| x.unary(|s: i64| s as f64)),
    Cvtfr [] => x.rounding(Opcode::Cvtfr, |x| x.unary(|s: f64| s as f32)),
    Cvtrf [] => x.unary(|s: f32| f64::from(s)),
    Cvtws [] => x.unary(|s: i32| s as i16),
    Cvtsw [] => x.unary(|s: i16| i32::from(s)),
}

impl<const FORM: Form> Instruction<'_, FORM> {
    /// `dst = apply(mid, src)`
    #[inline(always)]
    fn binary<M: Scalar, S: Scalar>(self, apply: impl FnOnce(M, S) -> M) -> Outcome {
        self.division(|mid, src| Some(apply(mid, src)))
    }

    /// As `binary`, where `None` is a division by zero.
    #[inline(always)]
    fn division<M: Scalar, S: Scalar>(self, apply: impl FnOnce(M, S) -> Option<M>) -> Outcome {
        let (src, mid, at) = (self.get(SRC)?, self.get(MID)?, self.addr(DST)?);
        self.write(at, apply(mid, src).ok_or(Trap::ZeroDivide)?)
    }

    /// Does `plain`, unless the thread has asked for traps, flags or another rounding.
    #[inline(always)]
    fn rounding(self, opcode: Opcode, plain: impl FnOnce(Self) -> Outcome) -> Outcome {
        if self.vm.threads.fp_is_tracked {
            std::hint::cold_path();
            return Ok(Flow::Leave(Event::System(opcode)));
        }
        plain(self)
    }

    #[inline(always)]
    fn fixed(self, opcode: Opcode) -> Outcome {
        let factor = self.read(self.fp.field(frame::FIXED_FACTOR.0));
        let shift = self.read(self.fp.field(frame::FIXED_SHIFT.0));
        self.division(|mid, src| {
            let operands = FixedOperands {
                src,
                mid,
                factor,
                shift,
            };
            arith::fixed(opcode, operands)
        })
    }
}
