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

    #[inline(always)]
    pub(super) fn check_channel(&self, channel: Ptr) -> Result<(), Trap> {
        match self.type_of(channel) {
            TypeRef::CHANNEL => Ok(()),
            _ if channel.is_nil() => Err(Trap::Nil),
            _ => Err(Trap::Forged),
        }
    }

    /// Whether [`Vm::exchange`] would succeed, unless the channel's queue is forged.
    #[inline(always)]
    pub(super) fn is_ready(&self, object: Ptr, direction: Direction) -> bool {
        let first: u32 = self.memory.get(direction.opposite().queue_of(object));
        (first != 0) | Ring::of(self, object).allows(direction)
    }

    /// The ring of a buffered channel of words that nobody waits on, if it can take or give one.
    #[inline(always)]
    fn quiet_ring(&self, object: Ptr, direction: Direction) -> Option<Ring> {
        let buffer: Ptr = self.memory.get(object.field(channel::BUFFER));
        // Both queues are read as one.
        let is_quiet = !buffer.is_nil()
            && self.memory.get::<u64>(object.field(channel::SENDERS)) == 0
            && self.type_of(object) == TypeRef::CHANNEL
            && matches!(self.message_type(object), TypeRef::WORD | TypeRef::POINTER);
        is_quiet
            .then(|| Ring::of(self, object))
            .filter(|ring| ring.allows(direction))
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
    fn allows(&self, direction: Direction) -> bool {
        match direction {
            Direction::Send => self.len < self.capacity,
            Direction::Receive => self.len > 0,
        }
    }

    /// Adds a slot at the back, and returns it.
    #[inline(always)]
    fn grow(&mut self, heap: &mut Heap, object: Ptr) -> Addr {
        let front: u32 = heap.memory.get(object.field(channel::FRONT));
        let back = self.slot(heap, self.wrap(front.wrapping_add(self.len)));
        self.len = self.len.wrapping_add(1);
        heap.memory.set(object.field(channel::BUFFERED), self.len);
        back
    }

    /// Gives up the slot at the front, and returns it.
    #[inline(always)]
    fn shrink(&mut self, heap: &mut Heap, object: Ptr) -> Addr {
        let front: u32 = heap.memory.get(object.field(channel::FRONT));
        let slot = self.slot(heap, front);
        self.len -= 1;
        heap.memory.set(object.field(channel::BUFFERED), self.len);
        heap.memory.set(
            object.field(channel::FRONT),
            self.wrap(front.wrapping_add(1)),
        );
        slot
    }

    #[inline(always)]
    fn push(&mut self, heap: &mut Heap, object: Ptr, from: Addr) {
        let back = self.grow(heap, object);
        heap.copy_value(from, back, heap.message_type(object));
    }

    #[inline(always)]
    fn pop(&mut self, heap: &mut Heap, object: Ptr, to: Addr) {
        let (message, slot) = (heap.message_type(object), self.shrink(heap, object));
        heap.copy_value(slot, to, message);
        if message != TypeRef::WORD {
            heap.clear_value(slot, message);
        }
    }
}

impl Vm {
    /// The usual case of a buffered channel comes first and calls nothing, so it saves no registers.
    #[inline(never)]
    pub(crate) fn send(&mut self, channel: Ptr, value: Addr) -> Result<Progress, Trap> {
        let heap = &mut self.heap;
        let Some(mut ring) = heap.quiet_ring(channel, Direction::Send) else {
            return self.send_any(channel, value);
        };
        let (word, back): (Ptr, _) = (heap.memory.get(value), ring.grow(heap, channel));
        heap.memory.set(back, word);
        if heap.message_type(channel) == TypeRef::POINTER {
            heap.retain(word);
        }
        Ok(Progress::Done)
    }

    #[inline(never)]
    pub(crate) fn receive(&mut self, channel: Ptr, value: Addr) -> Result<Progress, Trap> {
        let heap = &mut self.heap;
        let Some(mut ring) = heap.quiet_ring(channel, Direction::Receive) else {
            return self.receive_any(channel, value);
        };
        let front = ring.shrink(heap, channel);
        let word: Ptr = heap.memory.get(front);
        if heap.message_type(channel) == TypeRef::POINTER {
            heap.memory.set(front, Ptr::NIL);
            heap.store(value, word);
        } else {
            heap.memory.set(value, word);
        }
        Ok(Progress::Done)
    }

    #[inline(never)]
    fn send_any(&mut self, channel: Ptr, value: Addr) -> Result<Progress, Trap> {
        self.communicate(self.threads.current, channel, Direction::Send, value)
    }

    #[inline(never)]
    fn receive_any(&mut self, channel: Ptr, value: Addr) -> Result<Progress, Trap> {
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
        self.heap.check_channel(channel)?;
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
        self.waiters.reserve(&mut self.heap)?;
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

    /// Passes a value, if that can be done without waiting.
    #[inline(always)]
    pub(super) fn exchange(&mut self, offer: &Offer) -> bool {
        let object = offer.channel;
        let partner = self
            .waiters
            .first(&self.heap, object, offer.direction.opposite());
        let mut ring = Ring::of(&self.heap, object);
        let sending = offer.direction == Direction::Send;
        if partner.is_none() && !ring.allows(offer.direction) {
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
