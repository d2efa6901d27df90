//! Getting a running thread's attention, without signals.
//!
//! Native code compares its stack pointer with one word at calls, and tests the same word at loop
//! edges. Setting it to all ones makes that code suspend. The interpreter looks at it too.

use crate::memory::{Control, Region};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Arc, Weak};
use std::thread::{self, Thread};
use std::time::Duration;

/// How long native code runs while another thread is waiting for its turn.
const TIME_SLICE: Duration = Duration::from_millis(1);
/// The ticker sleeps for good after this many slices in which nobody wanted it.
const IDLE_SLICES: u32 = 20;

pub(crate) struct Interrupt {
    region: Arc<Region>,
    ticker: Option<Thread>,
}

impl Interrupt {
    pub fn new(region: Arc<Region>) -> Self {
        Self {
            region,
            ticker: None,
        }
    }

    #[inline]
    pub fn control(&self) -> &Control {
        self.region.control()
    }

    pub fn request(&self) {
        self.control().stack_limit.store(usize::MAX, Relaxed);
    }

    #[inline]
    pub fn is_requested(&self) -> bool {
        self.control().stack_limit.load(Relaxed) == usize::MAX
    }

    pub fn is_stopped(&self) -> bool {
        self.control().stop.load(Relaxed)
    }

    /// Withdraws any request. Returns whether the VM has been told to stop.
    pub fn acknowledge(&self, stack_limit: usize) -> bool {
        self.control().stack_limit.store(stack_limit, SeqCst);
        self.control().stop.load(SeqCst)
    }

    pub fn stopper(&self) -> Stopper {
        Stopper(Arc::downgrade(&self.region))
    }

    /// Has a request made within a time slice.
    #[inline]
    pub fn request_soon(&mut self) {
        if !self.control().wants_tick.load(Relaxed) {
            self.wake_ticker();
        }
    }

    #[cold]
    fn wake_ticker(&mut self) {
        self.control().wants_tick.store(true, SeqCst);
        match &self.ticker {
            Some(ticker) if self.control().ticker_asleep.load(SeqCst) => ticker.unpark(),
            Some(_) => {}
            None => {
                let region = Arc::downgrade(&self.region);
                let builder = thread::Builder::new()
                    .name("canto-ticker".into())
                    .stack_size(64 << 10);
                self.ticker = builder
                    .spawn(move || tick(&region))
                    .ok()
                    .map(|handle| handle.thread().clone());
                if self.ticker.is_none() {
                    // With no clock to go by, every slice is as short as can be.
                    self.control().wants_tick.store(false, SeqCst);
                    self.request();
                }
            }
        }
    }
}

impl Drop for Interrupt {
    fn drop(&mut self) {
        self.control().stop.store(true, SeqCst);
        self.ticker.iter().for_each(Thread::unpark);
    }
}

fn tick(region: &Weak<Region>) {
    let mut idle = 0;
    loop {
        thread::sleep(TIME_SLICE);
        let Some(region) = region.upgrade() else {
            return;
        };
        let control = region.control();
        if control.wants_tick.swap(false, SeqCst) {
            control.stack_limit.store(usize::MAX, SeqCst);
            idle = 0;
        } else if idle < IDLE_SLICES {
            idle += 1;
        } else {
            control.ticker_asleep.store(true, SeqCst);
            if !control.wants_tick.load(SeqCst) && !control.stop.load(SeqCst) {
                thread::park();
            }
            control.ticker_asleep.store(false, SeqCst);
        }
    }
}

/// Ends a VM's run from any host thread.
///
/// If the VM may be waiting in [`crate::Host::turn`], wake that too.
#[derive(Clone, Debug)]
pub struct Stopper(Weak<Region>);

impl Stopper {
    pub fn stop(&self) {
        if let Some(region) = self.0.upgrade() {
            region.control().stop.store(true, SeqCst);
            region.control().stack_limit.store(usize::MAX, SeqCst);
        }
    }
}
