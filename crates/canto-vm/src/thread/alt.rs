//! `alt`: waits on many channels at once, and picks at random among those that are ready.
//!
//! Its table is a count of sends, a count of receives, and then a channel and an address for each.

use super::waiters::{Direction, Offer};
use super::{Progress, ThreadState};
use crate::heap::Kind;
use crate::{Addr, Heap, Ptr, Trap, TypeRef, Vm};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

type Offers = SmallVec<[Offer; 8]>;

/// More arms than a frame of the largest size has room for.
const MAX_ARMS: u32 = canto_dis::MAX_TYPE_SIZE / 8;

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
        let (sends, receives): (u32, u32) = (
            self.heap.memory.get(table),
            self.heap.memory.get(table.plus(4)),
        );
        let arms = sends
            .checked_add(receives)
            .filter(|&arms| arms <= MAX_ARMS)
            .ok_or(Trap::Forged)?;
        let mut offers = Offers::new();
        // Every arm may name the same array, so their elements are limited as if each were stored.
        let mut elements_allowed = self.heap.limit() / 4;
        for arm in 0..arms {
            let direction = if arm < sends {
                Direction::Send
            } else {
                Direction::Receive
            };
            let entry = table.plus(8 + arm * 8);
            let (channel, value) = (
                self.heap.memory.get(entry),
                self.heap.memory.get(entry.plus(4)),
            );
            self.add_offers(
                Offer {
                    channel,
                    direction,
                    value,
                    arm,
                    element: None,
                },
                &mut offers,
                &mut elements_allowed,
            )?;
        }
        if meets_itself(&offers, sends as usize) {
            return Err(Trap::AltSameChannel);
        }

        let ready = offers.iter().filter(|offer| self.is_ready(offer)).count();
        let choice = if ready > 1 {
            self.random.usize(..ready)
        } else {
            0
        };
        if ready > 0
            && let Some(offer) = offers
                .iter()
                .filter(|offer| self.is_ready(offer))
                .nth(choice)
        {
            self.exchange(offer);
            report_choice(&mut self.heap, offer, result);
            return Ok(Progress::Done);
        }
        if !may_block {
            self.heap.memory.set(result, arms);
            return Ok(Progress::Done);
        }
        self.waiters.reserve(&mut self.heap, offers.len())?;
        let slot = self.threads.current;
        let thread = self.threads.running();
        for &offer in &offers {
            self.waiters
                .add(&mut self.heap, slot, offer, &mut thread.waiters);
        }
        (thread.state, thread.alt_result) = (ThreadState::Alt, result);
        Ok(Progress::Blocked)
    }

    /// An entry that receives may hold an array of channels, whose nil elements are skipped.
    #[inline]
    fn add_offers(
        &self,
        entry: Offer,
        offers: &mut Offers,
        elements_allowed: &mut usize,
    ) -> Result<(), Trap> {
        if entry.direction == Direction::Send
            || !matches!(
                self.heap.kind_of(entry.channel),
                Kind::Array(_) | Kind::Slice(_)
            )
        {
            offers.push(entry);
            return self.check_channel(entry.channel);
        }
        let (elements, _) = self.heap.elements(entry.channel, 4).as_chunks();
        *elements_allowed = elements_allowed
            .checked_sub(elements.len())
            .ok_or(Trap::OutOfMemory)?;
        for (index, word) in (0..).zip(elements) {
            let channel = Ptr(u32::from_le_bytes(*word));
            if !channel.is_nil() {
                self.check_channel(channel)?;
                if offers.len() * size_of::<Offer>() > self.heap.limit() {
                    return Err(Trap::OutOfMemory);
                }
                let value = self.place_after_index(entry.value, self.heap.message_type(channel));
                offers.push(Offer {
                    channel,
                    value,
                    element: Some((entry.value, index)),
                    ..entry
                });
            }
        }
        Ok(())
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

/// Whether one channel is both sent on and received from. The sends come first.
fn meets_itself(offers: &[Offer], sends: usize) -> bool {
    let (sends, receives) = offers.split_at(sends);
    if sends.len() <= 8 {
        return sends.iter().any(|send| {
            receives
                .iter()
                .any(|receive| receive.channel == send.channel)
        });
    }
    let sent_on: FxHashSet<Ptr> = sends.iter().map(|send| send.channel).collect();
    receives
        .iter()
        .any(|receive| sent_on.contains(&receive.channel))
}
