//! Threads that wait in a built-in function, and the wakers that bring them back.

use super::{Slot, ThreadState, Threads};
use crate::LocalFuture;
use crate::builtin::Reply;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Context, Poll, Wake, Waker};

#[derive(Default)]
pub(super) struct Wakes {
    any: AtomicBool,
    slots: Mutex<Vec<Slot>>,
}

/// A wake that comes late, for a slot that has since changed hands, only costs a poll.
struct SlotWaker {
    slot: Slot,
    wakes: Arc<Wakes>,
}

impl Wake for SlotWaker {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        self.wakes
            .slots
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(self.slot);
        self.wakes.any.store(true, Ordering::Release);
    }
}

impl Threads {
    /// Polls for the running thread, and parks it if the future is not ready.
    pub fn poll_or_park(&mut self, mut future: LocalFuture<Reply>) -> Option<Reply> {
        let slot = self.current;
        let waker = self.running().extras().waker.take();
        let waker = waker.unwrap_or_else(|| {
            Waker::from(Arc::new(SlotWaker {
                slot,
                wakes: self.wakes.clone(),
            }))
        });
        let polled = future.as_mut().poll(&mut Context::from_waker(&waker));
        let thread = self.running();
        thread.extras().waker = Some(waker);
        if let Poll::Ready(reply) = polled {
            return Some(reply);
        }
        thread.extras().call = Some(future);
        thread.state = ThreadState::Calling;
        self.calling += 1;
        None
    }

    #[inline]
    pub(super) fn has_wakes(&self) -> bool {
        self.wakes.any.load(Ordering::Acquire)
    }

    pub(super) fn requeue_woken(&mut self) {
        self.wakes.any.swap(false, Ordering::AcqRel);
        let woken = std::mem::take(
            &mut *self
                .wakes
                .slots
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        );
        for slot in woken {
            if self.table[slot.0 as usize]
                .as_ref()
                .is_some_and(|thread| thread.state == ThreadState::Calling)
            {
                self.calling -= 1;
                self.make_ready(slot);
            }
        }
    }
}
