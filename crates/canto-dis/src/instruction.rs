//! Instructions and their operands.

use crate::{Offset, Opcode, Pc, Role};

/// The fixed part of every frame.
pub mod frame {
    use crate::Offset;

    /// Holds the address that the function's result is stored through. Lower bytes are the VM's.
    pub const RESULT: Offset = Offset(16);
    /// The fixed-point instructions' factor.
    pub const FIXED_FACTOR: Offset = Offset(20);
    /// Scratch, for a middle operand that does not fit in 16 bits.
    pub const SCRATCH: Offset = Offset(24);
    /// The fixed-point instructions' shift.
    pub const FIXED_SHIFT: Offset = Offset(28);
    /// The first argument.
    pub const ARGUMENTS: Offset = Offset(32);
}

/// Where an instruction finds a value.
///
/// A middle operand is never indirect, and has 16 bits: signed if immediate, else unsigned.
/// Both offsets of an indirect operand have 16 bits too. All else has 30.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Operand {
    #[default]
    None,
    /// `$n`
    Imm(i32),
    /// `n(fp)`
    Fp(Offset),
    /// `n(mp)`
    Mp(Offset),
    /// `field(base(fp))`
    FpIndirect { base: Offset, field: Offset },
    /// `field(base(mp))`
    MpIndirect { base: Offset, field: Offset },
}

/// One instruction, its operands in the assembler's order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Instruction {
    pub op: Opcode,
    pub src: Operand,
    pub mid: Operand,
    pub dst: Operand,
}

impl Instruction {
    pub fn new(op: Opcode, src: Operand, mid: Operand, dst: Operand) -> Self {
        Self { op, src, mid, dst }
    }

    /// The middle operand as the machine sees it: an absent one is the destination.
    pub fn effective_mid(&self) -> Operand {
        match (self.mid, self.op.roles()[1]) {
            (Operand::None, Role::Unused | Role::Optional) => Operand::None,
            (Operand::None, _) => self.dst,
            (mid, _) => mid,
        }
    }

    /// Source, effective middle and destination, each with what the opcode does to it.
    pub fn operands(&self) -> [(Operand, Role); 3] {
        let [src, mid, dst] = self.op.roles();
        [
            (self.src, src),
            (self.effective_mid(), mid),
            (self.dst, dst),
        ]
    }

    /// The instruction that a branch, jump, call or spawn names.
    pub fn target(&self) -> Option<Pc> {
        match (self.op.roles()[2], self.dst) {
            (Role::Target, Operand::Imm(pc)) => Some(Pc(pc as u32)),
            _ => None,
        }
    }
}
