//! `alt`: waits on many channels at once, and picks at random among those that are ready.

use super::arms::{Arm, Arms};
use super::waiters::Offer;
use super::{Progress, ThreadState};
use crate::{Addr, Heap, Trap, TypeRef, Vm};

pub(super) fn report_choice(heap: &mut Heap, offer: &Offer, result: Addr) {
    heap.memory.set(result, offer.arm);
    if let Some((at, index)) = offer.element {
        heap.memory.set(at, index);
    }
}

impl Vm {
    #[inline(never)]
    pub(crate) fn alt(
        &mut self,
        table: Addr,
        result: Addr,
        may_block: bool,
    ) -> Result<Progress, Trap> {
        let arms = Arms::of(&self.heap, table)?;
        let chosen = match arms.ready_entries(&self.heap) {
            Some(0) => None,
            Some(mut ready) => {
                for _ in 0..self.random.u32(..ready.count_ones()) {
                    ready &= ready - 1;
                }
                Some(arms.arm(&self.heap, ready.trailing_zeros()))
            }
            None => self.choose_among_many(arms)?,
        };
        match chosen {
            Some(arm) => {
                let offer = self.offer_of(arms, arm);
                self.exchange(&offer).then_some(()).ok_or(Trap::Forged)?;
                report_choice(&mut self.heap, &offer, result);
            }
            None if may_block => return self.wait_on(arms, result),
            None => self.heap.memory.set(result, arms.entries),
        }
        Ok(Progress::Done)
    }

    #[inline(never)]
    fn choose_among_many(&mut self, arms: Arms) -> Result<Option<Arm>, Trap> {
        let mut count = 0;
        arms.visit(self, |vm, arm| {
            count += u32::from(vm.heap.is_ready(arm.channel, arm.direction));
            Ok(())
        })?;
        arms.refuse_meeting(self)?;
        if count == 0 {
            return Ok(None);
        }
        let (mut to_go, mut chosen) = (self.random.u32(1..=count), None);
        arms.visit(self, |vm, arm| {
            if to_go > 0 {
                to_go -= u32::from(vm.heap.is_ready(arm.channel, arm.direction));
                chosen = Some(arm);
            }
            Ok(())
        })?;
        Ok(chosen)
    }

    #[inline(never)]
    fn wait_on(&mut self, arms: Arms, result: Addr) -> Result<Progress, Trap> {
        let (slot, mut chain) = (self.threads.current, None);
        let queued = arms.visit(self, |vm, arm| {
            let offer = vm.offer_of(arms, arm);
            vm.waiters.reserve(&mut vm.heap)?;
            vm.waiters.add(&mut vm.heap, slot, offer, &mut chain);
            Ok(())
        });
        if let Err(trap) = queued {
            self.waiters.remove_chain(&mut self.heap, chain);
            return Err(trap);
        }
        let thread = self.threads.running();
        (thread.state, thread.waiters, thread.alt_result) = (ThreadState::Alt, chain, result);
        Ok(Progress::Blocked)
    }

    #[inline(always)]
    fn offer_of(&self, arms: Arms, arm: Arm) -> Offer {
        let place = arms.place(&self.heap, arm);
        Offer {
            channel: arm.channel,
            direction: arm.direction,
            value: match arm.element {
                Some(_) => self.place_after_index(place, self.heap.message_type(arm.channel)),
                None => place,
            },
            arm: arm.entry,
            element: arm.element.map(|index| (place, index)),
        }
    }

    /// Where the second half of an (index, value) tuple is. Dis does not say how a block is aligned,
    /// but the frame's pointer map does if the block has pointers.
    fn place_after_index(&self, tuple: Addr, message: TypeRef) -> Addr {
        let (near, far) = (tuple.plus(4), Addr(tuple.plus(4 + 7).0 & !7));
        let frame_type = self.heap.type_of(self.frame);
        let fits = |at: Addr| {
            let start = at.0.wrapping_sub(self.frame.0);
            let mut pointers = self.heap.types.get(message).pointers.iter();
            pointers.all(|offset| {
                self.heap
                    .has_pointer_at(frame_type, start.wrapping_add(*offset))
            })
        };
        if message == TypeRef::BIG || (!fits(near) && fits(far)) {
            far
        } else {
            near
        }
    }
}
