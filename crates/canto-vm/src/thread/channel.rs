//! Channels: where two threads meet to pass a value.
//!
//! The thread that arrives second does the copying and carries on; the one that it wakes queues last.
//! Nothing here picks the next thread to run; that is the scheduler's job.

use super::waiters::{Direction, Offer, WaiterId};
use super::{Errand, HOST_BYTES_PER_THREAD, NO_FRAME, Pid, Progress, Slot, Stop, ThreadState};
use crate::layout::{array, channel};
use crate::{Addr, CodeIndex, Heap, Ptr, Trap, TypeRef, Vm};
use std::rc::Rc;

impl Heap {
    pub fn new_channel(&mut self, message: TypeRef, capacity: i32) -> Result<Ptr, Trap> {
        let buffer = match usize::try_from(capacity).map_err(|_| Trap::NegativeSize)? {
            0 => Ptr::NIL,
            capacity => self.new_array_of(message, capacity)?,
        };
        let object = self
            .new_record(TypeRef::CHANNEL)
            .inspect_err(|_| self.release(buffer))?;
        self.memory.set(object.field(channel::BUFFER), buffer);
        self.memory
            .set(object.field(channel::MESSAGE_TYPE), message.0);
        Ok(object)
    }

    #[inline]
    pub(crate) fn message_type(&self, object: Ptr) -> TypeRef {
        TypeRef(self.memory.get(object.field(channel::MESSAGE_TYPE)))
    }
}

/// A channel's ring of buffered messages. An unbuffered channel has one of no capacity.
struct Ring {
    buffer: Ptr,
    capacity: u32,
    len: u32,
}

impl Ring {
    #[inline]
    fn of(heap: &Heap, object: Ptr) -> Self {
        let buffer = heap.memory.get(object.field(channel::BUFFER));
        Self {
            buffer,
            capacity: heap.len(buffer),
            len: heap.memory.get(object.field(channel::BUFFERED)),
        }
    }

    #[inline]
    fn wrap(&self, index: u32) -> u32 {
        if index >= self.capacity {
            index - self.capacity
        } else {
            index
        }
    }

    #[inline]
    fn slot(&self, heap: &Heap, index: u32) -> Addr {
        self.buffer
            .field(array::ELEMENTS)
            .plus(index.wrapping_mul(heap.stride(self.buffer)))
    }

    #[inline(always)]
    fn push(&mut self, heap: &mut Heap, object: Ptr, from: Addr) {
        let front: u32 = heap.memory.get(object.field(channel::FRONT));
        let back = self.slot(heap, self.wrap(front.wrapping_add(self.len)));
        self.len = self.len.wrapping_add(1);
        heap.memory.set(object.field(channel::BUFFERED), self.len);
        heap.copy_value(from, back, heap.message_type(object));
    }

    #[inline(always)]
    fn pop(&mut self, heap: &mut Heap, object: Ptr, to: Addr) {
        let (front, message): (u32, _) = (
            heap.memory.get(object.field(channel::FRONT)),
            heap.message_type(object),
        );
        let slot = self.slot(heap, front);
        self.len -= 1;
        heap.memory.set(object.field(channel::BUFFERED), self.len);
        heap.memory.set(
            object.field(channel::FRONT),
            self.wrap(front.wrapping_add(1)),
        );
        heap.copy_value(slot, to, message);
        if message != TypeRef::WORD {
            heap.clear_value(slot, message);
        }
    }
}

impl Vm {
    #[inline(never)]
    pub(crate) fn send(&mut self, channel: Ptr, value: Addr) -> Result<Progress, Trap> {
        self.communicate(self.threads.current, channel, Direction::Send, value)
    }

    #[inline(never)]
    pub(crate) fn receive(&mut self, channel: Ptr, value: Addr) -> Result<Progress, Trap> {
        self.communicate(self.threads.current, channel, Direction::Receive, value)
    }

    #[inline(always)]
    fn communicate(
        &mut self,
        slot: Slot,
        channel: Ptr,
        direction: Direction,
        value: Addr,
    ) -> Result<Progress, Trap> {
        self.check_channel(channel)?;
        let offer = Offer {
            channel,
            direction,
            value,
            arm: 0,
            element: None,
        };
        if self.exchange(&offer) {
            return Ok(Progress::Done);
        }
        self.waiters.reserve(&mut self.heap, 1)?;
        let thread = self.threads.get_mut(slot);
        self.waiters
            .add(&mut self.heap, slot, offer, &mut thread.waiters);
        thread.state = if direction == Direction::Send {
            ThreadState::Send
        } else {
            ThreadState::Receive
        };
        Ok(Progress::Blocked)
    }

    #[inline]
    pub(super) fn check_channel(&self, channel: Ptr) -> Result<(), Trap> {
        match self.heap.type_of(channel) {
            TypeRef::CHANNEL => Ok(()),
            _ if channel.is_nil() => Err(Trap::Nil),
            _ => Err(Trap::Forged),
        }
    }

    /// Whether [`Self::exchange`] would succeed.
    #[inline]
    pub(super) fn is_ready(&self, offer: &Offer) -> bool {
        let ring = Ring::of(&self.heap, offer.channel);
        let by_buffer = if offer.direction == Direction::Send {
            ring.len < ring.capacity
        } else {
            ring.len > 0
        };
        by_buffer
            || self
                .waiters
                .first(&self.heap, offer.channel, offer.direction.opposite())
                .is_some()
    }

    /// Passes a value, if that can be done without waiting.
    #[inline(always)]
    pub(super) fn exchange(&mut self, offer: &Offer) -> bool {
        let object = offer.channel;
        let partner = self
            .waiters
            .first(&self.heap, object, offer.direction.opposite());
        let mut ring = Ring::of(&self.heap, object);
        let sending = offer.direction == Direction::Send;
        if partner.is_none()
            && !(if sending {
                ring.len < ring.capacity
            } else {
                ring.len > 0
            })
        {
            return false;
        }
        // The variable that receives may hold the last reference to the channel itself.
        let heap = &mut self.heap;
        heap.retain(object);
        match partner.map(|partner| self.waiters.offer_of(partner).value) {
            Some(theirs) if sending => {
                heap.copy_value(offer.value, theirs, heap.message_type(object))
            }
            Some(theirs) if ring.len == 0 => {
                heap.copy_value(theirs, offer.value, heap.message_type(object))
            }
            None if sending => ring.push(heap, object, offer.value),
            waiting => {
                ring.pop(heap, object, offer.value);
                if let Some(theirs) = waiting {
                    ring.push(heap, object, theirs);
                }
            }
        }
        if let Some(partner) = partner {
            self.wake_partner(partner);
        }
        self.heap.release(object);
        true
    }

    /// A blocked `alt` leaves every queue first, so exactly one arm fires.
    #[inline(always)]
    fn wake_partner(&mut self, partner: WaiterId) {
        let slot = self.waiters.thread_of(partner);
        let thread = self.threads.get_mut(slot);
        if thread.state == ThreadState::Alt {
            let offer = self.waiters.offer_of(partner);
            super::alt::report_choice(&mut self.heap, offer, thread.alt_result);
        }
        self.waiters
            .remove_chain(&mut self.heap, thread.waiters.take());
        self.threads.make_ready(slot);
    }

    /// Fails the waiters of channels that nobody else can reach any more.
    pub(super) fn hang_up_channels(&mut self) {
        while let Some(object) = self.heap.hung_up.pop() {
            for direction in [Direction::Send, Direction::Receive] {
                while let Some(waiter) = self.waiters.first(&self.heap, object, direction) {
                    let slot = self.waiters.thread_of(waiter);
                    let in_alt = self.threads.get(slot).state == ThreadState::Alt;
                    self.doom(
                        slot,
                        if in_alt {
                            Trap::AltHangup
                        } else {
                            Trap::ChannelHangup
                        }
                        .into(),
                    );
                }
            }
            self.heap.memory.set(object.field(channel::SENDERS), 0u64);
            self.heap.release(object);
        }
    }

    /// Sends or receives the record `message` for the host, which waits as a thread would.
    /// The errand is run, and the record released, once that is done or has failed.
    pub(crate) fn start_errand(
        &mut self,
        channel: Ptr,
        sending: bool,
        message: Ptr,
        errand: Errand,
    ) -> Option<Slot> {
        if let Err(trap) = self.heap.charge(HOST_BYTES_PER_THREAD) {
            errand(self, Err(trap));
            self.heap.release(message);
            return None;
        }
        let slot = self
            .threads
            .insert(Pid(0), NO_FRAME, CodeIndex::RETURN, Rc::new(()));
        let thread = self.threads.get_mut(slot);
        (thread.frame, thread.extras().errand) = (message, Some(errand));
        let direction = if sending {
            Direction::Send
        } else {
            Direction::Receive
        };
        match self.communicate(slot, channel, direction, message.addr()) {
            Ok(Progress::Blocked) => return Some(slot),
            Ok(Progress::Done) => {}
            Err(trap) => self.threads.get_mut(slot).extras().doom = Some(trap.into()),
        }
        self.finish_errand(slot);
        None
    }

    pub(super) fn finish_errand(&mut self, slot: Slot) {
        let mut thread = self.threads.remove(slot);
        let result = match thread.extras().doom.take() {
            None => Ok(()),
            Some(Stop::Fault(crate::Fault::Trap(trap))) => Err(trap),
            Some(_) => Err(Trap::ChannelHangup),
        };
        if let Some(errand) = thread.extras().errand.take() {
            errand(self, result);
        }
        self.heap.release(thread.frame);
        self.heap.refund(HOST_BYTES_PER_THREAD);
    }

    /// Gives up an errand that has not yet been run.
    pub(crate) fn cancel_errand(&mut self, slot: Slot) {
        if self.threads.get(slot).state != ThreadState::Ready {
            self.doom(slot, Stop::Killed);
        }
    }
}
