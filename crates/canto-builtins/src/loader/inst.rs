//! `Loader->Inst`: an instruction as two bytes and three words.

use canto_dis::{Instruction, Offset, Opcode, Operand};
use canto_vm::builtin::{Fields, Value};

pub(super) const LAYOUT: &str = "bbwww";

pub(super) fn encode(instruction: &Instruction) -> Value {
    let Instruction { op, src, mid, dst } = *instruction;
    let fields = [
        Value::Byte(op as u8),
        Value::Byte(instruction.modes().unwrap_or_default()),
    ];
    let operands = [src, mid, dst].map(|operand| match operand {
        Operand::None => 0,
        Operand::Imm(word) | Operand::Fp(Offset(word)) | Operand::Mp(Offset(word)) => word,
        Operand::FpIndirect { base, field } | Operand::MpIndirect { base, field } => {
            field.0 << 16 | base.0
        }
    });
    Value::Tuple(
        fields
            .into_iter()
            .chain(operands.map(Value::Word))
            .collect(),
    )
}

pub(super) fn decode(fields: &Fields) -> Option<Instruction> {
    let operands = [2, 3, 4].map(|index| fields.word(index));
    Instruction::from_words(Opcode::from_code(fields.byte(0))?, fields.byte(1), operands)
}
