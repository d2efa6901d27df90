//! The instructions that need the whole machine: threads, channels, modules and exceptions.

use super::CodeIndex;
use super::general::Instruction;
use super::operands::{DST, MID, SRC};
use crate::layout::{frame, handle};
use crate::native::Arrival;
use crate::{Addr, Body, Fault, Ptr, Stop, Trap, Vm};
use canto_dis::Opcode;

impl Vm {
    /// Executes the instruction before the one at which the current frame resumes.
    #[inline]
    pub(super) fn execute_system(&mut self) -> Result<(), Stop> {
        let index = CodeIndex(self.resume_index(self.frame).0.wrapping_sub(1));
        let op = *self.code.ops.get(index.index()).ok_or(Trap::Forged)?;
        let data = self.data_of(self.frame);
        let x = Instruction {
            op: &op,
            fp: self.frame.addr(),
            mp: data.addr(),
        };
        let memory = &self.heap.memory;
        match op.opcode {
            Opcode::Send => self.send(x.get(memory, DST)?, x.addr(memory, SRC)?),
            Opcode::Recv => self.receive(x.get(memory, SRC)?, x.addr(memory, DST)?),
            Opcode::Alt => self.alt(x.addr(memory, SRC)?, x.addr(memory, DST)?, true),
            Opcode::Nbalt => self.alt(x.addr(memory, SRC)?, x.addr(memory, DST)?, false),
            Opcode::Exit => Err(Stop::Exit),
            Opcode::Raise => match x.get(memory, SRC)? {
                Ptr::NIL => Err(Trap::Nil.into()),
                exception => Err(Stop::Fault(Fault::Raised(self.heap.retain(exception)))),
            },
            Opcode::Spawn => {
                Ok(self.spawn(x.get(memory, SRC)?, CodeIndex(op.values[DST]), data)?)
            }
            Opcode::Mspawn | Opcode::Mcall | Opcode::Mframe | Opcode::Mnewz => {
                self.execute_on_module(x, index)
            }
            Opcode::Load => {
                let importer = self.programs.locate(index).ok_or(Trap::Forged)?.0.clone();
                self.load(
                    x.get(memory, SRC)?,
                    importer,
                    op.values[MID] as usize,
                    data,
                    x.addr(memory, DST)?,
                )
            }
            Opcode::SelfRef => {
                let at = x.addr(memory, DST)?;
                self.heap.retain(data);
                let module = self.new_handle(data, &[])?;
                self.heap.store(at, module);
                Ok(())
            }
            _ => Ok(self.execute_tracked_real(x)?),
        }
    }

    fn execute_on_module(&mut self, x: Instruction, index: CodeIndex) -> Result<(), Stop> {
        let memory = &self.heap.memory;
        let (src, at): (Ptr, Addr) = (x.get(memory, SRC)?, x.addr(memory, DST)?);
        let number = match x.op.key {
            key if key == super::fast::key(x.op.opcode, super::operands::AIA) => {
                x.op.values[MID] as i32
            }
            _ => x.get(memory, MID)?,
        };
        match x.op.opcode {
            Opcode::Mframe => {
                let new = self
                    .heap
                    .push_uncalled(self.frame, self.target_of(src, number)?.frame)?;
                self.heap.memory.set(at, new);
            }
            Opcode::Mnewz => {
                let module = self.module_of(src).ok_or(Trap::ModuleNotLoaded)?;
                let object = self
                    .heap
                    .new_record(*module.types.get(number as usize).ok_or(Trap::Forged)?)?;
                self.heap.store(at, object);
            }
            Opcode::Mspawn => {
                let module: Ptr = memory.get(at);
                let Body::Dis { start, .. } = self.target_of(module, number)?.body else {
                    return Err(Trap::SpawnBuiltin.into());
                };
                self.spawn(src, start, memory.get(module.field(handle::DATA)))?;
            }
            _ => {
                let module = memory.get(at);
                self.note_target(module, number, x.op.extra as usize, index)?;
                self.heap.link_call(
                    self.frame,
                    CodeIndex(index.0 + 1),
                    src,
                    Ptr::NIL.0 & !frame::OWNS_DATA,
                );
                self.enter_function(src, module, number)?;
            }
        }
        Ok(())
    }

    /// Makes `callee`, whose caller is set, the current frame, at the start of a handle's function.
    /// A built-in function is run as far as its `ret`.
    pub(crate) fn enter_function(
        &mut self,
        callee: Ptr,
        module: Ptr,
        number: i32,
    ) -> Result<(), Stop> {
        self.frame = callee;
        self.set_resume_index(callee, CodeIndex::RETURN);
        match self.target_of(module, number)?.body {
            Body::Builtin { id, .. } => self.call_builtin(id),
            Body::Dis { start, .. } => {
                let data = self
                    .heap
                    .retain(self.heap.memory.get(module.field(handle::DATA)));
                self.heap
                    .memory
                    .set(callee.field(frame::DATA), data.0 | frame::OWNS_DATA);
                self.set_resume_index(callee, start);
                self.count_arrival(start, Arrival::Call)
            }
        }
    }

    /// Counts a call that the fast loop did not make.
    pub(crate) fn count_arrival(&mut self, at: CodeIndex, arrival: Arrival) -> Result<(), Stop> {
        let op = self.code.ops.get_mut(at.index()).ok_or(Trap::Forged)?;
        op.heat = op.heat.wrapping_sub(1);
        if op.heat == 0 {
            self.on_hot(arrival)
        } else {
            Ok(())
        }
    }

    fn note_target(
        &mut self,
        module: Ptr,
        number: i32,
        site: usize,
        index: CodeIndex,
    ) -> Result<(), Trap> {
        let target = self.target_of(module, number)?.clone();
        let seen = &self.code.call_sites[site];
        if !seen.contains(&target.id)
            && let Some(free) = seen.iter().position(|id| id.0 == 0)
            && let Some((caller, pc)) = self.programs.locate(index)
        {
            caller.note_call_target(pc, target.clone());
            self.code.call_sites[site][free] = target.id;
            self.tier.is_outdated |= self.outdates_native_code(caller, pc);
        }
        Ok(())
    }
}
