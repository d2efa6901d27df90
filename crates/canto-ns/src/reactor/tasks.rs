//! The executor of background tasks, such as a mount's reader or an export's requests.
//!
//! A task is out of the table while it is polled or dropped, so it may start and cancel others.

use std::cell::{Cell, RefCell};
use std::future::Future;
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Wake, Waker};

use rustc_hash::FxHashMap;

use super::{Notifier, Reactor};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TaskId(u64);

struct Runnable {
    future: Pin<Box<dyn Future<Output = ()>>>,
    waker: Arc<TaskWaker>,
}

pub(super) struct Tasks {
    /// `None` marks a task that is being polled.
    table: RefCell<FxHashMap<TaskId, Option<Runnable>>>,
    last_id: Cell<u64>,
    queue: Arc<ReadyQueue>,
}

/// The part that helper threads share.
struct ReadyQueue {
    ready: Mutex<Vec<TaskId>>,
    any_ready: AtomicBool,
    sleeping: AtomicBool,
    notifier: Notifier,
}

impl ReadyQueue {
    fn lock(&self) -> MutexGuard<'_, Vec<TaskId>> {
        self.ready.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct TaskWaker {
    id: TaskId,
    queued: AtomicBool,
    queue: Arc<ReadyQueue>,
}

impl Wake for TaskWaker {
    fn wake(self: Arc<Self>) {
        if !self.queued.swap(true, SeqCst) {
            self.queue.lock().push(self.id);
            self.queue.any_ready.store(true, SeqCst);
            if self.queue.sleeping.load(SeqCst) {
                self.queue.notifier.notify();
            }
        }
    }
}

impl Tasks {
    pub fn new(notifier: Notifier) -> Tasks {
        let queue = ReadyQueue {
            ready: Mutex::default(),
            any_ready: AtomicBool::new(false),
            sleeping: AtomicBool::new(false),
            notifier,
        };
        Tasks {
            table: RefCell::default(),
            last_id: Cell::new(0),
            queue: Arc::new(queue),
        }
    }

    pub fn notifier(&self) -> Notifier {
        self.queue.notifier.clone()
    }

    fn add(&self, future: impl Future<Output = ()> + 'static) -> Arc<TaskWaker> {
        self.last_id.set(self.last_id.get() + 1);
        let id = TaskId(self.last_id.get());
        let waker = Arc::new(TaskWaker {
            id,
            queued: AtomicBool::new(false),
            queue: self.queue.clone(),
        });
        let task = Runnable {
            future: Box::pin(future),
            waker: waker.clone(),
        };
        self.table.borrow_mut().insert(id, Some(task));
        waker
    }

    fn poll(&self, id: TaskId) {
        let Some(mut task) = self.table.borrow_mut().get_mut(&id).and_then(Option::take) else {
            return;
        };
        task.waker.queued.store(false, SeqCst);
        let waker = Waker::from(task.waker.clone());
        if task
            .future
            .as_mut()
            .poll(&mut Context::from_waker(&waker))
            .is_ready()
        {
            self.cancel(id);
        } else if let Some(slot) = self.table.borrow_mut().get_mut(&id) {
            *slot = Some(task);
        }
    }

    fn cancel(&self, id: TaskId) {
        let task = self.table.borrow_mut().remove(&id);
        drop(task);
    }

    #[inline]
    pub fn any_ready(&self) -> bool {
        self.queue.any_ready.load(SeqCst)
    }

    /// Polls the tasks that are ready now, and tells whether there were any.
    pub fn run_ready(&self) -> bool {
        if !self.any_ready() {
            return false;
        }
        self.queue.any_ready.store(false, SeqCst);
        let ready = std::mem::take(&mut *self.queue.lock());
        ready.into_iter().for_each(|id| self.poll(id));
        true
    }

    /// Calls `sleep`, telling it whether a task is ready; one that becomes so later interrupts it.
    pub fn sleep_unless_ready<T>(&self, sleep: impl FnOnce(bool) -> T) {
        self.queue.sleeping.store(true, SeqCst);
        sleep(self.any_ready());
        self.queue.sleeping.store(false, SeqCst);
    }

    pub fn clear(&self) {
        // Dropping one task can start another, to say goodbye to a server.
        while !self.table.borrow().is_empty() {
            drop(self.table.take());
        }
    }
}

/// A background task that is cancelled when this handle is dropped.
pub struct Task {
    reactor: Reactor,
    id: TaskId,
}

impl Task {
    pub fn is_finished(&self) -> bool {
        !self.reactor.0.tasks.table.borrow().contains_key(&self.id)
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.reactor.0.tasks.cancel(self.id);
    }
}

impl Reactor {
    /// Runs `future` to its end in the background, from the next turn on. Safe to call from `Drop`.
    pub fn spawn(&self, future: impl Future<Output = ()> + 'static) {
        self.0.tasks.add(future).wake();
    }

    /// Runs `future` now as far as it will go, and then in the background while the handle lives.
    pub fn start(&self, future: impl Future<Output = ()> + 'static) -> Task {
        let id = self.0.tasks.add(future).id;
        self.0.tasks.poll(id);
        Task {
            reactor: self.clone(),
            id,
        }
    }
}
