//! Operands that their place in an instruction cannot hold.
//!
//! A middle operand has 16 bits, and so has each half of an indirect one. In a huge frame or
//! module, what lies further away is passed through a scratch slot near the start of the frame.

use canto_dis::{Kind, Opcode, Role};

use super::frame::Frame;
use super::module_data::ModuleData;
use super::offset_of;
use crate::codegen::ir::{Cell, Instruction, Operand, Routine, Slot, SlotId};
use crate::codegen::shape::{LONG, Shapes, WORD};

const MAX_OFFSET: u32 = u16::MAX as u32;

/// The parts of the scratch slot.
const MIDDLE: u32 = 0;
const SOURCE_BASE: u32 = LONG;
const DESTINATION_BASE: u32 = LONG + WORD;
const SCRATCH_SIZE: u32 = 2 * LONG;

fn is_far_indirect(operand: Operand, offset: impl Fn(Cell) -> u32) -> bool {
    matches!(operand, Operand::Via(base, field) if offset(base).max(field) > MAX_OFFSET)
}

fn is_far_middle(operand: Operand, offset: impl Fn(Cell) -> u32) -> bool {
    match operand {
        Operand::Imm(value) => i16::try_from(value).is_err(),
        Operand::At(cell) => offset(cell) > MAX_OFFSET,
        _ => false,
    }
}

pub fn is_needed(routine: &Routine, frame: &Frame, data: &ModuleData) -> bool {
    let offset = |cell| offset_of(cell, frame, data);
    routine.code.iter().any(|each| {
        is_far_middle(each.mid, offset)
            || is_far_indirect(each.src, offset)
            || is_far_indirect(each.dst, offset)
    })
}

pub fn add_scratch(routine: &mut Routine, shapes: &mut Shapes) -> SlotId {
    routine.slots.push(Slot {
        shape: shapes.block(SCRATCH_SIZE, LONG, Vec::new()),
        fixed_offset: None,
    });
    SlotId::new(routine.slots.len() - 1)
}

pub fn bring_near(
    routine: &mut Routine,
    frame: &Frame,
    data: &ModuleData,
    scratch: SlotId,
) -> Result<(), &'static str> {
    let (offset, scratch) = (|cell| offset_of(cell, frame, data), Cell::slot(scratch));
    if offset(scratch) + SCRATCH_SIZE > MAX_OFFSET {
        return Err("this function's arguments take more than the limit of 64 KiB");
    }
    let needs_immediate =
        |each: &Instruction| matches!(each.op.roles()[1], Role::Type | Role::ImportTable);
    if routine
        .code
        .iter()
        .any(|each| needs_immediate(each) && is_far_middle(each.mid, offset))
    {
        return Err(
            "the module needs more than the limit of 32767 type descriptors or import tables",
        );
    }
    routine.rewrite(|_, original, code| {
        let helper = |op, src, dst| Instruction {
            op,
            src,
            mid: Operand::None,
            dst,
            ..original
        };
        let mut near = original;
        for (operand, part) in [
            (&mut near.src, SOURCE_BASE),
            (&mut near.dst, DESTINATION_BASE),
        ] {
            let (Operand::Via(base, field), true) = (*operand, is_far_indirect(*operand, offset))
            else {
                continue;
            };
            let address = scratch.plus(part);
            code.push(helper(
                Opcode::Movw,
                Operand::At(base),
                Operand::At(address),
            ));
            *operand = Operand::Via(address, field);
            if field > MAX_OFFSET {
                // Adding to nil would hide it, so the object is touched first.
                code.push(helper(
                    Opcode::Movb,
                    Operand::Via(address, 0),
                    Operand::At(scratch.plus(MIDDLE)),
                ));
                code.push(helper(
                    Opcode::Addw,
                    Operand::Imm(field as i32),
                    Operand::At(address),
                ));
                *operand = Operand::Via(address, 0);
            }
        }
        if !is_far_middle(original.mid, offset) {
            return code.push(near);
        }
        near.mid = Operand::At(scratch.plus(MIDDLE));
        let copy = match original.op.roles()[1] {
            Role::Out(_) => {
                return code.extend([near, helper(Opcode::Movw, near.mid, original.mid)]);
            }
            Role::In(Kind::Byte) => Opcode::Movb,
            Role::In(Kind::Big) => Opcode::Movl,
            Role::In(Kind::Real) => Opcode::Movf,
            _ => Opcode::Movw,
        };
        code.extend([helper(copy, original.mid, near.mid), near]);
    });
    Ok(())
}
