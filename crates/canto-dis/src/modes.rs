//! The byte that gives the addressing modes of an instruction's three operands.

use crate::encoding::mode;
use crate::{Instruction, Offset, Opcode, Operand};

impl Instruction {
    /// `None` if an operand has no encoding in its place.
    pub fn modes(&self) -> Option<u8> {
        let mid_mode = match self.mid {
            Operand::None => mode::MID_NONE,
            Operand::Imm(value) if i16::try_from(value).is_ok() => mode::MID_IMM,
            Operand::Fp(offset) if is_short(offset) => mode::MID_FP,
            Operand::Mp(offset) if is_short(offset) => mode::MID_MP,
            _ => return None,
        };
        Some(mid_mode << 6 | address_mode(self.src)? << 3 | address_mode(self.dst)?)
    }

    /// An instruction from its modes and a word for each operand, as `$Loader` has it. An indirect
    /// operand has its base in the low half. `None` if a mode is reserved.
    pub fn from_words(op: Opcode, modes: u8, [src, mid, dst]: [i32; 3]) -> Option<Self> {
        let mid = match modes >> 6 {
            mode::MID_NONE => Operand::None,
            mode::MID_IMM => Operand::Imm((mid as i16).into()),
            mode::MID_FP => Operand::Fp(low_half(mid)),
            _ => Operand::Mp(low_half(mid)),
        };
        let (src, dst) = (operand(modes >> 3 & 7, src)?, operand(modes & 7, dst)?);
        Some(Self { op, src, mid, dst })
    }
}

fn low_half(word: i32) -> Offset {
    Offset(word & 0xffff)
}

fn operand(address_mode: u8, word: i32) -> Option<Operand> {
    let (base, field) = (low_half(word), low_half(word >> 16));
    Some(match address_mode {
        mode::NONE => Operand::None,
        mode::IMM => Operand::Imm(word),
        mode::FP => Operand::Fp(Offset(word)),
        mode::MP => Operand::Mp(Offset(word)),
        mode::FP_INDIRECT => Operand::FpIndirect { base, field },
        mode::MP_INDIRECT => Operand::MpIndirect { base, field },
        _ => return None,
    })
}

fn is_short(offset: Offset) -> bool {
    u16::try_from(offset.0).is_ok()
}

fn address_mode(operand: Operand) -> Option<u8> {
    match operand {
        Operand::None => Some(mode::NONE),
        Operand::Imm(_) => Some(mode::IMM),
        Operand::Fp(_) => Some(mode::FP),
        Operand::Mp(_) => Some(mode::MP),
        Operand::FpIndirect { base, field } => {
            (is_short(base) && is_short(field)).then_some(mode::FP_INDIRECT)
        }
        Operand::MpIndirect { base, field } => {
            (is_short(base) && is_short(field)).then_some(mode::MP_INDIRECT)
        }
    }
}
