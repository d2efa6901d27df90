//! Who waits on which channel: first come, first served.
//!
//! The queues are the host's. A channel holds only the number of its first waiter in each direction,
//! which is believed only if that waiter agrees.

use super::Slot;
use crate::layout::channel;
use crate::{Addr, Heap, Ptr, Trap};
use std::num::NonZeroU32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct WaiterId(NonZeroU32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Send,
    Receive,
}

impl Direction {
    pub fn opposite(self) -> Self {
        match self {
            Direction::Send => Direction::Receive,
            Direction::Receive => Direction::Send,
        }
    }

    #[inline(always)]
    pub(super) fn queue_of(self, channel: Ptr) -> Addr {
        channel.field(match self {
            Direction::Send => channel::SENDERS,
            Direction::Receive => channel::RECEIVERS,
        })
    }
}

/// One communication that a thread is willing to make.
#[derive(Clone, Copy, Debug)]
pub(super) struct Offer {
    pub channel: Ptr,
    pub direction: Direction,
    /// The value to send, or the place for the one received.
    pub value: Addr,
    /// The entry of the `alt` table.
    pub arm: u32,
    /// For a channel in an array: where its index goes, and the index.
    pub element: Option<(Addr, u32)>,
}

#[derive(Clone, Copy)]
struct Waiter {
    offer: Offer,
    thread: Slot,
    /// Its neighbours in a circular queue.
    previous: WaiterId,
    next: WaiterId,
    /// The same thread's next waiter; or the next free entry.
    sibling: Option<WaiterId>,
}

#[derive(Default)]
pub(crate) struct Waiters {
    table: Vec<Waiter>,
    free: Option<WaiterId>,
}

impl Waiters {
    #[inline]
    fn at(&mut self, id: WaiterId) -> &mut Waiter {
        &mut self.table[id.0.get() as usize - 1]
    }

    /// Makes sure that one more waiter is within the heap's limit.
    #[inline]
    pub(super) fn reserve(&mut self, heap: &mut Heap) -> Result<(), Trap> {
        if self.free.is_none() {
            heap.charge(size_of::<Waiter>())?;
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn first(
        &self,
        heap: &Heap,
        channel: Ptr,
        direction: Direction,
    ) -> Option<WaiterId> {
        let id = NonZeroU32::new(heap.memory.get(direction.queue_of(channel)))?;
        let offer = &self.table.get(id.get() as usize - 1)?.offer;
        // A free entry has nil for its channel, and nil can be dressed up as one.
        let agrees = offer.channel == channel && offer.direction == direction && !channel.is_nil();
        agrees.then_some(WaiterId(id))
    }

    #[inline(always)]
    pub(super) fn offer_of(&self, id: WaiterId) -> &Offer {
        &self.table[id.0.get() as usize - 1].offer
    }

    #[inline(always)]
    pub(super) fn thread_of(&self, id: WaiterId) -> Slot {
        self.table[id.0.get() as usize - 1].thread
    }

    /// Queues an offer, and adds it to the chain of its thread's waiters.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        heap: &mut Heap,
        thread: Slot,
        offer: Offer,
        chain: &mut Option<WaiterId>,
    ) {
        let first = self.first(heap, offer.channel, offer.direction);
        let id = self.free.unwrap_or(WaiterId(
            NonZeroU32::MIN.saturating_add(self.table.len() as u32),
        ));
        let (previous, next) = first.map_or((id, id), |first| (self.at(first).previous, first));
        let waiter = Waiter {
            offer,
            thread,
            previous,
            next,
            sibling: chain.replace(id),
        };
        match self.free {
            Some(_) => self.free = std::mem::replace(self.at(id), waiter).sibling,
            None => self.table.push(waiter),
        }
        if first.is_some() {
            self.at(previous).next = id;
            self.at(next).previous = id;
        } else {
            heap.memory
                .set(offer.direction.queue_of(offer.channel), id.0.get());
        }
    }

    /// Takes all of a thread's waiters off their queues.
    #[inline(always)]
    pub(super) fn remove_chain(&mut self, heap: &mut Heap, mut chain: Option<WaiterId>) {
        while let Some(id) = chain {
            let Waiter {
                offer,
                previous,
                next,
                sibling,
                ..
            } = *self.at(id);
            if next != id {
                self.at(previous).next = next;
                self.at(next).previous = previous;
            }
            let queue = offer.direction.queue_of(offer.channel);
            if heap.memory.get::<u32>(queue) == id.0.get() {
                heap.memory
                    .set(queue, if next == id { 0 } else { next.0.get() });
            }
            self.at(id).offer.channel = Ptr::NIL;
            self.at(id).sibling = self.free.replace(id);
            chain = sibling;
        }
    }
}
