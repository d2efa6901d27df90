//! Frames, calls and modules.

use super::prelude::*;
use crate::Body;
use crate::heap::Dead;
use crate::layout::{frame, handle as module};
use crate::program::import_at;
use crate::thread::NO_FRAME;

/// The handlers of the instructions that are the VM's own.
pub(in crate::interp) mod own {
    use super::*;

    pub const UNDECODED: Handler = crate::interp::dispatch::undecoded;
    pub const FORGED: Handler = handle::<(Forged<ANY>, ())>;
    pub const RET: Handler = handle::<(Ret<ANY>, ())>;
    pub const BOUNDARY: Handler = handle::<(Boundary<ANY>, ())>;
    pub const DELIVER: Handler = handle::<(Deliver<ANY>, ())>;
}

instructions! { x;
    Nop [] => Err(Trap::IllegalInstruction),
    Runt [] => Ok(Flow::Next),
    Eclr [] => Ok(Flow::Next),
    Raise [] => Ok(Flow::Leave(Event::System(Opcode::Raise))),
    Load [] => Ok(Flow::Leave(Event::System(Opcode::Load))),

    Frame [xxF] => { let ty = x.ty(SRC); x.frame(ty, handle::<(FrameSlowly<ANY>, ())>) },
    Mframe [FIF MIF PFF] => {
        let slowly: Handler = handle::<(MframeSlowly<ANY>, ())>;
        let id = import_at(&x.vm.heap, x.get(SRC)?, x.get(MID)?);
        match id.and_then(|id| x.vm.programs.targets.get(id)).map(|target| target.frame) {
            Some(ty) => x.frame(ty, slowly),
            None => Ok(Flow::Instead(slowly)),
        }
    },
    Call [Fxx] => {
        let callee = x.get(SRC)?;
        x.vm.heap.link_call(x.fp, callee, x.data().0);
        Ok(Flow::Call { callee, start: CodeIndex(x.op.values[DST]) })
    },
    Mcall [FIF FIM FFP] => x.call_module(),
    Ret [] => Ok(match x.vm.heap.try_pop_frame(x.fp) {
        Some((caller, dead)) => Flow::Return { caller, dead },
        None => Flow::Instead(handle::<(RetSlowly<ANY>, ())>),
    }),

    Mnewz [] => {
        let (number, at): (u32, _) = (x.get(MID)?, x.addr(DST)?);
        let owner = x.vm.module_of(x.get(SRC)?).ok_or(Trap::ModuleNotLoaded)?;
        let ty = *owner.types.get(number as usize).ok_or(Trap::Forged)?;
        let object = x.heap().new_record(ty)?;
        x.store(at, object)
    },
    SelfRef [] => {
        let (at, data) = (x.addr(DST)?, x.vm.heap.retain(x.data()));
        let own = x.vm.new_handle(data, &[])?;
        x.store(at, own)
    },
}

steps! { x;
    Forged => Err(Trap::Forged),
    Boundary => Ok(Flow::Leave(Event::Boundary)),
    Deliver => { x.vm.heap.deliver(x.fp); Ok(Flow::Next) },
    FrameSlowly => { let ty = x.ty(SRC); x.frame_slowly(ty) },
    MframeSlowly => {
        let ty = x.vm.target_of(x.get(SRC)?, x.get(MID)?)?.frame;
        x.frame_slowly(ty)
    },
    CallMath => x.call_math(),
    RetSlowly => Ok(match x.vm.heap.pop_frame(x.fp) {
        NO_FRAME => Flow::Leave(Event::Finished),
        caller => Flow::Return { caller, dead: Dead::default() },
    }),
}

impl<const FORM: Form> Instruction<'_, FORM> {
    #[inline(always)]
    fn frame(self, ty: TypeRef, slowly: Handler) -> Outcome {
        let at = self.addr(DST)?;
        let Some(new) = self.vm.heap.try_new_record(ty) else {
            return Ok(Flow::Instead(slowly));
        };
        self.vm.heap.add_uncalled(self.fp, new);
        self.write(at, new)
    }

    #[inline(always)]
    fn frame_slowly(self, ty: TypeRef) -> Outcome {
        let at = self.addr(DST)?;
        let new = self.vm.heap.push_uncalled(self.fp, ty)?;
        self.write(at, new)
    }

    /// Calls a pure function on reals without entering its frame.
    #[inline(always)]
    fn call_math(self) -> Outcome {
        let callee: Ptr = self.get(SRC)?;
        let math = match &self.vm.target_of(self.get(DST)?, self.get(MID)?)?.body {
            Body::Builtin { shape, .. } if !self.vm.threads.fp_is_tracked => shape.math(),
            _ => None,
        };
        let Some(math) = math else {
            return Ok(Flow::Leave(Event::System(Opcode::Mcall)));
        };
        let [x, y] = [0, 8].map(|offset| self.read(callee.field(frame::ARGUMENTS + offset)));
        let result = self.read(callee.field(frame::RESULT));
        self.vm.heap.claim_uncalled(self.fp, callee);
        self.vm.heap.destroy(callee);
        self.write(result, math.apply(x, y))
    }

    /// Calls Dis code that the native tier already knows this instruction to call.
    #[inline(always)]
    fn call_module(self) -> Outcome {
        let (callee, index, instance) = (self.get(SRC)?, self.get(MID)?, self.get(DST)?);
        let seen = &self.vm.code.call_sites[self.op.extra.get() as usize];
        let id = import_at(&self.vm.heap, instance, index)
            .filter(|id| seen[0] == *id || seen[seen.len() - 1].0 != 0 || seen.contains(id));
        let target = id.and_then(|id| self.vm.programs.targets.get(id));
        let start = match target.map(|target| &target.body) {
            Some(&Body::Dis { start, .. }) => start,
            Some(Body::Builtin { shape, .. }) if shape.math().is_some() => {
                return Ok(Flow::Instead(handle::<(CallMath<ANY>, ())>));
            }
            _ => return Ok(Flow::Leave(Event::System(Opcode::Mcall))),
        };
        let data = self.vm.heap.retain(self.read(instance.field(module::DATA)));
        self.vm
            .heap
            .link_call(self.fp, callee, data.0 | frame::OWNS_DATA);
        Ok(Flow::Call { callee, start })
    }
}
