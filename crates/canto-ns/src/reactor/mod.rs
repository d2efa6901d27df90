//! The one place where a VM waits for the world: timers, host descriptors and background tasks.
//!
//! Every wait for something outside the VM is counted while it lasts, and no other wait is. So
//! when the count is zero and no task is ready, nothing can ever wake a thread again.
//!
//! Limbo threads are not tasks: the VM polls their futures itself, with wakers of its own, which
//! are only ever woken on the VM's host thread.

mod helper;
mod source;
mod sync;
mod tasks;
mod timers;

use std::cell::{Cell, RefCell};
use std::future::{Future, poll_fn};
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

pub(crate) use source::{Direction, Source};
pub use sync::{Lock, LockGuard, WaitList, race, yield_now};
pub use tasks::Task;

use crate::Result;

/// How many turns in a row may go to ready tasks before descriptors get a look.
const TURNS_BETWEEN_POLLS: u32 = 32;

/// A handle on a VM's poller and executor.
#[derive(Clone)]
pub struct Reactor(Rc<State>);

struct State {
    poller: RefCell<mio::Poll>,
    events: RefCell<mio::Events>,
    sources: source::Sources,
    timers: timers::Timers,
    tasks: tasks::Tasks,
    helpers: helper::Helpers,
    /// Waits for the outside that keep the run alive.
    outside_waits: Cell<usize>,
    /// Set while polling a future whose waits keep nothing alive.
    in_background: Cell<bool>,
    turns_without_poll: Cell<u32>,
}

/// Makes a blocked [`Reactor::turn`], or else the next one, return. For use from any host thread.
#[derive(Clone)]
pub struct Notifier(Arc<mio::Waker>);

impl Notifier {
    pub fn notify(&self) {
        // Failure means that the poller is gone, and with it whoever was to be woken.
        let _ = self.0.wake();
    }
}

impl Reactor {
    pub fn new() -> Result<Reactor> {
        let poller = mio::Poll::new()?;
        let notifier = Notifier(Arc::new(mio::Waker::new(
            poller.registry(),
            source::NOTIFIER,
        )?));
        Ok(Reactor(Rc::new(State {
            poller: RefCell::new(poller),
            events: RefCell::new(mio::Events::with_capacity(256)),
            sources: Default::default(),
            timers: Default::default(),
            tasks: tasks::Tasks::new(notifier),
            helpers: Default::default(),
            outside_waits: Cell::new(0),
            in_background: Cell::new(false),
            turns_without_poll: Cell::new(0),
        })))
    }

    pub fn notifier(&self) -> Notifier {
        self.0.tasks.notifier()
    }

    /// Whether a turn could have nothing to do: no task is ready and nothing outside is awaited.
    /// It costs a few loads, so a VM can ask before it interrupts a busy thread for a turn.
    #[inline]
    pub fn is_idle(&self) -> bool {
        let state = &*self.0;
        !state.tasks.any_ready() && state.outside_waits.get() == 0 && !state.sources.any_waited_on()
    }

    /// Runs ready tasks, fires timers and polls descriptors. It sleeps only if `may_block` and
    /// there was nothing to do, and makes no system call when nothing is waited for.
    ///
    /// False means that nothing happened in this turn and nothing ever will, unless the caller
    /// acts: no timer, descriptor, child or helper thread is being waited on.
    pub fn turn(&self, may_block: bool) -> bool {
        let state = &*self.0;
        let mut progressed = state.tasks.run_ready() | state.timers.fire();
        let waiting = state.outside_waits.get() > 0;
        if may_block && !progressed && waiting {
            state.tasks.sleep_unless_ready(|ready| {
                self.poll(if ready {
                    Some(Duration::ZERO)
                } else {
                    state.timers.next()
                })
            });
            state.timers.fire();
        } else if state.sources.any_waited_on() {
            // A caller that may block is idle and will be back at once, so its poll can wait.
            let skipped = state.turns_without_poll.get();
            if may_block && progressed && skipped < TURNS_BETWEEN_POLLS {
                state.turns_without_poll.set(skipped + 1);
                return true;
            }
            progressed |= self.poll(Some(Duration::ZERO));
        }
        state.tasks.run_ready() || progressed || waiting
    }

    fn poll(&self, timeout: Option<Duration>) -> bool {
        self.0.turns_without_poll.set(0);
        let mut events = self.0.events.borrow_mut();
        // The only error that a valid poller gives is an interruption, which is an empty turn.
        let _ = self.0.poller.borrow_mut().poll(&mut events, timeout);
        events
            .iter()
            .for_each(|event| self.0.sources.deliver(event));
        !events.is_empty()
    }

    /// Turns the reactor until `future` is done. `None` means that it never can be.
    pub fn block_on<T>(&self, future: impl Future<Output = T>) -> Option<T> {
        let mut future = pin!(future);
        let woken = Arc::new(Woken(AtomicBool::new(true)));
        let waker = Waker::from(woken.clone());
        loop {
            if woken.0.swap(false, Relaxed)
                && let Poll::Ready(value) = future.as_mut().poll(&mut Context::from_waker(&waker))
            {
                return Some(value);
            }
            if !self.turn(!woken.0.load(Relaxed)) && !woken.0.load(Relaxed) {
                return None;
            }
        }
    }

    /// Drops every task, and so closes whatever they held.
    pub fn shutdown(&self) {
        self.0.tasks.clear();
    }

    /// Awaits something that only the outside can complete.
    pub(crate) async fn outside<T>(&self, future: impl Future<Output = T>) -> T {
        let mut future = pin!(future);
        let mut counted = None;
        poll_fn(|context| {
            counted = (!self.0.in_background.get()).then(|| Counted::new(&self.0.outside_waits));
            future.as_mut().poll(context)
        })
        .await
    }

    /// Awaits `future`, whose waits keep the run alive only if `wanted` said so at its last poll.
    pub(crate) async fn wanted_if<T>(
        &self,
        wanted: impl Fn() -> bool,
        future: impl Future<Output = T>,
    ) -> T {
        let mut future = pin!(future);
        poll_fn(|context| {
            let before = self.0.in_background.replace(!wanted());
            let result = future.as_mut().poll(context);
            self.0.in_background.set(before);
            result
        })
        .await
    }
}

struct Woken(AtomicBool);

impl Wake for Woken {
    fn wake(self: Arc<Self>) {
        self.0.store(true, Relaxed);
    }
}

/// One unit of a count, for as long as it lives.
struct Counted<'a>(&'a Cell<usize>);

impl<'a> Counted<'a> {
    fn new(count: &'a Cell<usize>) -> Self {
        count.set(count.get() + 1);
        Counted(count)
    }
}

impl Drop for Counted<'_> {
    fn drop(&mut self) {
        self.0.set(self.0.get() - 1);
    }
}
