//! The instructions that are done outside the handlers, since they may load code, run native code,
//! or stop the thread in any way at all.

use super::CodeIndex;
use super::operands::{ANY, DST, Instruction, MID, SRC, non_nil};
use crate::layout::{frame, handle};
use crate::native::Arrival;
use crate::{Body, Fault, Ptr, Stop, Trap, Vm};
use canto_dis::Opcode;

impl Vm {
    /// Executes the instruction before the one at which the current frame resumes.
    pub(super) fn execute_system(&mut self, opcode: Opcode) -> Result<(), Stop> {
        let index = CodeIndex(self.resume_index(self.frame).0.wrapping_sub(1));
        let op = &self.code.ops.0[index.index()].clone();
        let (fp, data) = (self.frame, self.data_of(self.frame));
        let x = Instruction::<ANY> { vm: self, op, fp };
        match opcode {
            Opcode::Exit => Err(Stop::Exit),
            Opcode::Raise => {
                let exception = non_nil(x.get(SRC)?)?;
                Err(Stop::Fault(Fault::Raised(self.heap.retain(exception))))
            }
            Opcode::Mcall => {
                let (callee, number, module) = (x.get(SRC)?, x.get(MID)?, x.get(DST)?);
                self.note_target(module, number, op.extra.get() as usize, index)?;
                let no_data = Ptr::NIL.0 & !frame::OWNS_DATA;
                self.heap.link_call(fp, callee, no_data);
                self.enter_function(callee, module, number)
            }
            Opcode::Load => {
                let (path, at) = (x.get(SRC)?, x.addr(DST)?);
                let importer = self.programs.locate(index).ok_or(Trap::Forged)?.0.clone();
                self.load(path, importer, op.values[MID] as usize, data, at)
            }
            _ => Ok(x.execute_tracked_real(opcode)?),
        }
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

    /// Counts a call that the handlers did not make.
    pub(crate) fn count_arrival(&mut self, at: CodeIndex, arrival: Arrival) -> Result<(), Stop> {
        let op = self.code.ops.0.get(at.index()).ok_or(Trap::Forged)?;
        if op.count_arrival() {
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
        let target = self.target_of(module, number)?;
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
