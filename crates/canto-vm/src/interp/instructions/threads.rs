//! Threads and channels.

use super::prelude::*;
use crate::Body;
use crate::layout::handle as module;
use crate::thread::Progress;

instructions! { x;
    Spawn [] => {
        let (first, start) = (x.get(SRC)?, CodeIndex(x.op.values[DST]));
        x.vm.spawn(x.fp, first, start, x.data())?;
        x.carry_on(Progress::Done)
    },
    Mspawn [] => {
        let (first, number, instance) = (x.get(SRC)?, x.get(MID)?, x.get(DST)?);
        let Body::Dis { start, .. } = x.vm.target_of(instance, number)?.body else {
            return Err(Trap::SpawnBuiltin);
        };
        x.vm.spawn(x.fp, first, start, x.read(instance.field(module::DATA)))?;
        x.carry_on(Progress::Done)
    },
    Exit [] => Ok(Flow::Leave(Event::System(Opcode::Exit))),

    Newcb [] => x.new_channel(TypeRef::BYTE),
    Newcw [] => x.new_channel(TypeRef::WORD),
    Newcl [] => x.new_channel(TypeRef::BIG),
    Newcf [] => x.new_channel(TypeRef::BIG),
    Newcp [] => x.new_channel(TypeRef::POINTER),
    Newcm [] => { let message = x.vm.heap.block_type(x.get(SRC)?)?; x.new_channel(message) },
    Newcmp [] => { let message = x.ty(SRC); x.new_channel(message) },

    Send [FxF AxF] => { let progress = x.vm.send(x.get(DST)?, x.addr(SRC)?)?; x.carry_on(progress) },
    Recv [FxF] => { let progress = x.vm.receive(x.get(SRC)?, x.addr(DST)?)?; x.carry_on(progress) },
    Alt [] => x.alt(true),
    Nbalt [] => x.alt(false),
}

impl<const FORM: Form> Instruction<'_, FORM> {
    #[inline(always)]
    fn carry_on(self, progress: Progress) -> Outcome {
        Ok(match progress {
            Progress::Blocked => Flow::Leave(Event::Blocked),
            Progress::Done if self.vm.code.is_eager() => Flow::Leave(Event::Resumed),
            Progress::Done => Flow::Next,
        })
    }

    #[inline(always)]
    fn new_channel(self, message: TypeRef) -> Outcome {
        let (capacity, at) = (self.get(MID)?, self.addr(DST)?);
        let channel = self.vm.heap.new_channel(message, capacity)?;
        self.store(at, channel)
    }

    #[inline(always)]
    fn alt(self, may_block: bool) -> Outcome {
        let (table, result) = (self.addr(SRC)?, self.addr(DST)?);
        self.vm.frame = self.fp;
        let progress = self.vm.alt(table, result, may_block)?;
        self.carry_on(progress)
    }
}
