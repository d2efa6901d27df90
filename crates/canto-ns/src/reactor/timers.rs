//! Timers. Those with equal deadlines fire in the order in which they were set.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::future::{Future, poll_fn};
use std::task::{Poll, Waker};
use std::time::{Duration, Instant};

use super::Reactor;

/// Longer sleeps are cut to this, so that a deadline cannot overflow.
const LONGEST_SLEEP: Duration = Duration::from_secs(1 << 32);

type Key = (Instant, u64);

#[derive(Default)]
pub(super) struct Timers {
    pending: RefCell<BTreeMap<Key, Waker>>,
    last_serial: Cell<u64>,
}

impl Timers {
    /// Wakes those whose time has come, and tells whether there were any.
    pub fn fire(&self) -> bool {
        if self.pending.borrow().is_empty() {
            return false;
        }
        let now = Instant::now();
        let mut fired = false;
        while let Some(waker) = self.take_due(now) {
            waker.wake();
            fired = true;
        }
        fired
    }

    fn take_due(&self, now: Instant) -> Option<Waker> {
        let mut pending = self.pending.borrow_mut();
        pending
            .first_entry()
            .filter(|first| first.key().0 <= now)
            .map(|due| due.remove())
    }

    /// The time until the earliest deadline.
    pub fn next(&self) -> Option<Duration> {
        let &(deadline, _) = self.pending.borrow().first_key_value()?.0;
        Some(deadline.saturating_duration_since(Instant::now()))
    }
}

struct Timer<'a>(&'a Timers, Key);

impl Drop for Timer<'_> {
    fn drop(&mut self) {
        self.0.pending.borrow_mut().remove(&self.1);
    }
}

impl Reactor {
    /// Completes when `duration` has passed since this call.
    pub fn sleep(&self, duration: Duration) -> impl Future<Output = ()> + use<> {
        let reactor = self.clone();
        let deadline = Instant::now() + duration.min(LONGEST_SLEEP);
        async move {
            let timers = &reactor.0.timers;
            timers.last_serial.set(timers.last_serial.get() + 1);
            let timer = Timer(timers, (deadline, timers.last_serial.get()));
            let expiry = poll_fn(|context| {
                if Instant::now() >= deadline {
                    return Poll::Ready(());
                }
                timers
                    .pending
                    .borrow_mut()
                    .insert(timer.1, context.waker().clone());
                Poll::Pending
            });
            reactor.outside(expiry).await
        }
    }
}
