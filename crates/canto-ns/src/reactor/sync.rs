//! Waiting for other threads of the same VM.
//!
//! These waits never keep a run alive, and one that is dropped takes itself off its list.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::future::{Future, poll_fn};
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};

/// Futures that wait for some state to change, in order of arrival.
#[derive(Default)]
pub struct WaitList {
    /// Sorted by ticket.
    waiters: RefCell<VecDeque<(u64, Waker)>>,
    last_ticket: Cell<u64>,
}

impl WaitList {
    /// Completes at the first `wake_all` after its first poll.
    pub fn wait(&self) -> impl Future<Output = ()> + Unpin + '_ {
        Wait {
            list: self,
            ticket: None,
        }
    }

    /// Tries `attempt` now and after every `wake_all`, until it gives a value.
    pub async fn until<T>(&self, mut attempt: impl FnMut() -> Option<T>) -> T {
        loop {
            if let Some(value) = attempt() {
                return value;
            }
            self.wait().await;
        }
    }

    pub fn wake_all(&self) {
        while self.wake_first() {}
    }

    fn wake_first(&self) -> bool {
        let first = self.waiters.borrow_mut().pop_front();
        first.map(|(_, waker)| waker.wake()).is_some()
    }

    fn position(&self, ticket: u64) -> Option<usize> {
        self.waiters
            .borrow()
            .binary_search_by_key(&ticket, |waiter| waiter.0)
            .ok()
    }
}

struct Wait<'a> {
    list: &'a WaitList,
    ticket: Option<u64>,
}

impl Future for Wait<'_> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<()> {
        let list = self.list;
        match self.ticket.map(|ticket| list.position(ticket)) {
            None => {
                let ticket = list.last_ticket.get() + 1;
                list.last_ticket.set(ticket);
                list.waiters
                    .borrow_mut()
                    .push_back((ticket, context.waker().clone()));
                self.ticket = Some(ticket);
            }
            Some(Some(at)) => list.waiters.borrow_mut()[at].1.clone_from(context.waker()),
            Some(None) => return Poll::Ready(()),
        }
        Poll::Pending
    }
}

impl Drop for Wait<'_> {
    fn drop(&mut self) {
        if let Some(at) = self.ticket.and_then(|ticket| self.list.position(ticket)) {
            self.list.waiters.borrow_mut().remove(at);
        }
    }
}

/// Mutual exclusion across waits, granted in order of arrival.
#[derive(Default)]
pub struct Lock {
    held: Cell<bool>,
    queue: WaitList,
}

/// A place in a lock's queue, and then the lock itself.
pub struct LockGuard<'a> {
    lock: &'a Lock,
    turn: Wait<'a>,
}

impl Lock {
    pub fn is_held(&self) -> bool {
        self.held.get()
    }

    pub async fn acquire(&self) -> LockGuard<'_> {
        let mut guard = LockGuard {
            lock: self,
            turn: Wait {
                list: &self.queue,
                ticket: None,
            },
        };
        if self.held.replace(true) {
            (&mut guard.turn).await;
        }
        guard
    }
}

impl Drop for LockGuard<'_> {
    fn drop(&mut self) {
        // The lock is handed over by taking its next holder off the queue, polled since or not.
        let queue = &self.lock.queue;
        let still_queued = self
            .turn
            .ticket
            .and_then(|ticket| queue.position(ticket))
            .is_some();
        if !still_queued {
            self.lock.held.set(queue.wake_first());
        }
    }
}

/// Lets everything else that is ready run first.
pub async fn yield_now() {
    let mut yielded = false;
    poll_fn(|context| {
        if std::mem::replace(&mut yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await
}

/// The result of whichever future finishes first; the other is cancelled.
pub async fn race<T>(first: impl Future<Output = T>, second: impl Future<Output = T>) -> T {
    let (mut first, mut second) = (pin!(first), pin!(second));
    poll_fn(|context| match first.as_mut().poll(context) {
        Poll::Pending => second.as_mut().poll(context),
        ready => ready,
    })
    .await
}
