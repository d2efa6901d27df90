//! Turns an instruction into an [`Op`], with the most specialised handler that fits it.

use super::code::Op;
use super::operands::{MID, Modes};
use super::{CodeIndex, instructions};
use crate::{Addr, FunctionId, Loaded, MAX_CALL_TARGETS, TypeRef, Vm, Ways};
use canto_dis::{Kind, Opcode, Operand, Pc, Role};

impl Vm {
    #[inline(never)]
    pub(super) fn decode(&mut self, index: CodeIndex) {
        let Some((module, pc)) = self.programs.locate(index) else {
            return;
        };
        let module = module.clone();
        module.note_executed(pc);
        let instruction = module.code()[pc.index()];
        let mut op = self.code.ops.0[index.index()].clone();
        for (which, (operand, role)) in instruction.operands().into_iter().enumerate() {
            self.decode_operand(&mut op, which, operand, role, &module);
        }
        *op.extra.get_mut() = match instruction.op {
            Opcode::Goto | Opcode::Case | Opcode::Casel | Opcode::Casec => {
                op.values[MID] = module.code().len() as u32;
                module.base.0
            }
            Opcode::Mcall => {
                self.code.call_sites.push([FunctionId(0); MAX_CALL_TARGETS]);
                self.code.call_sites.len() as u32 - 1
            }
            Opcode::Jmp | Opcode::Call | Opcode::Spawn => 0,
            _ if instruction.target().is_some() => {
                self.code.branches.push((module.id, pc));
                0
            }
            _ => module.type_made_at(pc).unwrap_or(TypeRef::FREE).0,
        };
        self.code.ops_mut()[index.index()] = op;
        self.choose_handlers(&module, pc);
    }

    /// Brings [`Loaded::ways_of`] up to date.
    pub fn publish_ways(&self) {
        for &(id, pc) in &self.code.branches {
            let module = &self.modules()[id.0 as usize];
            let op = &self.code.ops.0[module.index_of(pc).index()];
            module.note_ways(pc, Ways(op.extra.get()));
        }
    }

    fn decode_operand(
        &mut self,
        op: &mut Op,
        which: usize,
        of: Operand,
        role: Role,
        module: &Loaded,
    ) {
        let (mode, value) = match (of, role) {
            (_, Role::Unused) => return,
            (Operand::Imm(pc), Role::Target) => (0, module.index_of(Pc(pc as u32)).0),
            (Operand::Imm(id), Role::Type) => (0, module.types[id as usize].0),
            (Operand::Imm(value), Role::Address | Role::In(Kind::Block | Kind::Message)) => {
                (Modes::IMMEDIATE, self.cell(value).0)
            }
            (Operand::Imm(value), _) => (Modes::IMMEDIATE, value as u32),
            (Operand::None, _) => (Modes::IMMEDIATE, 0),
            (Operand::Fp(offset), _) => (0, offset.0 as u32),
            (Operand::Mp(offset), _) => (Modes::IN_DATA, offset.0 as u32),
            (Operand::FpIndirect { base, .. }, _) => (Modes::INDIRECT, base.0 as u32),
            (Operand::MpIndirect { base, .. }, _) => {
                (Modes::INDIRECT | Modes::IN_DATA, base.0 as u32)
            }
        };
        if let Operand::FpIndirect { field, .. } | Operand::MpIndirect { field, .. } = of {
            op.fields[which.min(1)] = field.0 as u16;
        }
        op.modes.set(which, mode);
        op.values[which] = value;
    }

    /// Gives `pc` its handler, and those before it any that can now take it in.
    fn choose_handlers(&mut self, module: &Loaded, pc: Pc) {
        const REACH: usize = instructions::LONGEST_SEQUENCE - 1;
        let variants: [_; 2 * REACH + 1] = std::array::from_fn(|step| {
            let near = (pc.index() + step).checked_sub(REACH)?;
            let instruction = module.code().get(near)?;
            let is_decoded = module.has_executed(Pc(near as u32));
            is_decoded.then(|| instructions::variant_of(instruction))
        });
        let (ops, here) = (self.code.ops_mut(), module.index_of(pc).index());
        for step in (0..=REACH).rev() {
            let Some(first) = variants[step] else { break };
            let keys = std::array::from_fn(|next| variants[step + next].map(|known| known.key));
            ops[here + step - REACH].handler = instructions::fused(keys).unwrap_or(first.handler);
        }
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
