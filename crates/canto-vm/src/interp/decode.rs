//! Turns an instruction into an [`Op`], choosing the most specialised form that fits it.

use super::code::{Mode, Op};
use super::operands::{AAA, Assume, FORMS, MID};
use super::{CodeIndex, fast};
use crate::{Addr, FunctionId, MAX_CALL_TARGETS, TypeRef, Vm};
use canto_dis::{Opcode, Operand, Pc, Role};

impl Vm {
    #[inline(never)]
    pub(super) fn decode(&mut self, index: CodeIndex) {
        let Some((module, pc)) = self.programs.locate(index) else {
            return;
        };
        let module = module.clone();
        module.note_executed(pc);
        let instruction = module.code()[pc.index()];
        let operands = instruction.operands();
        let fits = |form: &u8| {
            FORMS[usize::from(*form)]
                .iter()
                .zip(operands)
                .all(|(&assume, (operand, role))| satisfies(operand, role, assume))
        };
        let form = fast::forms(instruction.op).iter().copied().find(fits);

        let mut op = Op {
            opcode: instruction.op,
            ..self.code.ops[index.index()]
        };
        op.key = form.map_or(fast::GENERAL, |form| fast::key(instruction.op, form));
        for (which, (operand, role)) in operands.into_iter().enumerate() {
            let assume = FORMS[usize::from(form.unwrap_or(AAA))][which];
            let (mode, value, field) = match (operand, role) {
                (_, Role::Unused) => continue,
                (Operand::Imm(pc), Role::Target) => {
                    (Mode::Absolute, module.index_of(Pc(pc as u32)).0, 0)
                }
                (Operand::Imm(id), Role::Type) => (Mode::Absolute, module.types[id as usize].0, 0),
                (Operand::Imm(value), _)
                    if assume == Assume::Immediate || role == Role::ImportTable =>
                {
                    (Mode::Absolute, value as u32, 0)
                }
                (Operand::Imm(value), _) => (Mode::Absolute, self.cell(value).0, 0),
                (Operand::None, _) => (Mode::Absolute, self.cell(0).0, 0),
                (Operand::Fp(offset), _) => (Mode::Fp, offset.0 as u32, 0),
                (Operand::Mp(offset), _) => (Mode::Mp, offset.0 as u32, 0),
                (Operand::FpIndirect { base, field }, _) => {
                    (Mode::FpIndirect, base.0 as u32, field.0)
                }
                (Operand::MpIndirect { base, field }, _) => {
                    (Mode::MpIndirect, base.0 as u32, field.0)
                }
            };
            (op.modes[which], op.values[which], op.fields[which]) = (mode, value, field as u16);
        }
        op.extra = match instruction.op {
            Opcode::Goto | Opcode::Case | Opcode::Casel | Opcode::Casec => {
                op.values[MID] = module.code().len() as u32;
                module.base.0
            }
            Opcode::Mcall => {
                self.code.call_sites.push([FunctionId(0); MAX_CALL_TARGETS]);
                self.code.call_sites.len() as u32 - 1
            }
            _ => module.type_made_at(pc).unwrap_or(TypeRef::FREE).0,
        };
        self.code.ops[index.index()] = op;
    }

    fn cell(&mut self, value: i32) -> Addr {
        *self.code.cells.entry(value).or_insert_with(|| {
            // With the address space itself used up, nil stands in, and reads as zero.
            let (cell, _) = self
                .heap
                .with_overdraft(|heap| heap.new_record(TypeRef::BIG));
            cell.inspect(|cell| self.heap.memory.set(cell.addr(), i64::from(value)))
                .unwrap_or(crate::Ptr::NIL)
                .addr()
        })
    }
}

fn satisfies(operand: Operand, role: Role, assume: Assume) -> bool {
    match (role, assume) {
        (_, Assume::Any) | (Role::Unused | Role::Target | Role::Type, _) => true,
        (_, Assume::Frame) => matches!(operand, Operand::Fp(_)),
        (_, Assume::Indirect) => matches!(operand, Operand::FpIndirect { .. }),
        (_, Assume::Immediate) => matches!(operand, Operand::Imm(_)),
    }
}
