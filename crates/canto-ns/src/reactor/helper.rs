//! Host threads for the few calls that cannot be polled.
//!
//! A helper wakes only a task of the reactor's own, so callers' wakers stay on the VM's thread.

use std::cell::Cell;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::mpsc;
use std::task::Poll;

use super::{Counted, Reactor, WaitList};
use crate::limits::HELPER_THREADS;
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Helpers {
    busy: Cell<usize>,
    vacancy: WaitList,
}

impl Reactor {
    /// Runs `job` on a host thread. If the future is dropped, the job finishes unobserved.
    pub async fn unblock<T: Send + 'static>(
        &self,
        job: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let outcome = Rc::new((Cell::new(None), WaitList::default()));
        let (reactor, wanted) = (self.clone(), Rc::downgrade(&outcome));
        self.spawn(async move {
            let helpers = &reactor.0.helpers;
            helpers
                .vacancy
                .until(|| (helpers.busy.get() < HELPER_THREADS).then_some(()))
                .await;
            if wanted.strong_count() == 0 {
                return;
            }
            let _busy = Counted::new(&helpers.busy);
            let result = run_on_thread(job).await;
            helpers.vacancy.wake_all();
            if let Some(outcome) = wanted.upgrade() {
                outcome.0.set(Some(result));
                outcome.1.wake_all();
            }
        });
        self.outside(outcome.1.until(|| outcome.0.take())).await
    }
}

async fn run_on_thread<T: Send + 'static>(job: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let waker = poll_fn(|context| Poll::Ready(context.waker().clone())).await;
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .name("canto-helper".into())
        .spawn(move || {
            // The receiver is gone only if the VM is.
            let _ = sender.send(catch_unwind(AssertUnwindSafe(job)).map_err(|_| Error::IO));
            waker.wake();
        })?;
    poll_fn(|_| receiver.try_recv().map_or(Poll::Pending, Poll::Ready)).await
}
