//! How futures, which cannot hold the VM, get at it: jobs that run between threads, references that
//! the host keeps, and sending and receiving on channels.

use super::{Fields, Value};
use crate::thread::Slot;
use crate::{Heap, Ptr, Trap, Vm};
use futures_channel::oneshot;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

type Job = Box<dyn FnOnce(&mut Vm)>;

#[derive(Default)]
struct Shared {
    has_work: Cell<bool>,
    jobs: RefCell<VecDeque<Job>>,
    /// How many references the host holds to each object, and those that it has let go of.
    held: RefCell<FxHashMap<Ptr, u32>>,
    dropped: RefCell<Vec<Ptr>>,
}

/// A way into a VM, for code on its host thread.
#[derive(Clone, Default)]
pub struct Port(Rc<Shared>);

/// A reference that the host holds to a guest object.
#[derive(Clone)]
pub struct Root(Rc<Held>);

struct Held {
    object: Ptr,
    port: Port,
}

impl Root {
    pub fn ptr(&self) -> Ptr {
        self.0.object
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.port.0.dropped.borrow_mut().push(self.object);
        self.port.0.has_work.set(true);
    }
}

impl Port {
    /// Has a job run before the next thread does.
    pub fn post(&self, job: impl FnOnce(&mut Vm) + 'static) {
        self.0.jobs.borrow_mut().push_back(Box::new(job));
        self.0.has_work.set(true);
    }

    /// As [`Self::post`], with the job's result. No thread is running while a job is.
    pub fn with<T: 'static, F: FnOnce(&mut Vm) -> T + 'static>(
        &self,
        job: F,
    ) -> impl Future<Output = T> + use<T, F> {
        let (sender, receiver) = oneshot::channel();
        self.post(move |vm| drop(sender.send(job(vm))));
        delivered(receiver)
    }

    /// Takes over a reference.
    pub(crate) fn adopt(&self, object: Ptr) -> Root {
        *self.0.held.borrow_mut().entry(object).or_default() += 1;
        Root(Rc::new(Held {
            object,
            port: self.clone(),
        }))
    }

    pub(crate) fn roots(&self) -> Vec<Ptr> {
        self.0
            .held
            .borrow()
            .iter()
            .flat_map(|(&object, &count)| std::iter::repeat_n(object, count as usize))
            .collect()
    }

    #[inline]
    pub(crate) fn has_jobs(&self) -> bool {
        self.0.has_work.get()
    }

    #[inline]
    pub(crate) fn release_dropped(&self, heap: &mut Heap) {
        if !self.has_jobs() {
            return;
        }
        // Releasing one may drop a host value that holds another, so no borrow is kept meanwhile.
        let next = || self.0.dropped.borrow_mut().pop();
        while let Some(object) = next() {
            if let std::collections::hash_map::Entry::Occupied(mut entry) =
                self.0.held.borrow_mut().entry(object)
            {
                *entry.get_mut() -= 1;
                if *entry.get() == 0 {
                    entry.remove();
                }
            }
            heap.release(object);
        }
        self.0.has_work.set(!self.0.jobs.borrow().is_empty());
    }

    pub(crate) fn close(&self) {
        drop(self.0.jobs.take());
    }
}

/// If the VM is gone there is no answer, and nobody left to poll for one.
async fn delivered<T>(receiver: oneshot::Receiver<T>) -> T {
    match receiver.await {
        Ok(value) => value,
        Err(oneshot::Canceled) => std::future::pending().await,
    }
}

/// Withdraws a send or receive when its future is dropped.
struct Withdrawal {
    port: Port,
    waiting: Rc<Cell<Option<Slot>>>,
}

impl Drop for Withdrawal {
    fn drop(&mut self) {
        if self.waiting.get().is_some() {
            let waiting = self.waiting.clone();
            self.port.post(move |vm| {
                waiting
                    .take()
                    .into_iter()
                    .for_each(|slot| vm.cancel_errand(slot))
            });
        }
    }
}

impl Vm {
    pub fn port(&self) -> Port {
        self.port.clone()
    }

    /// Keeps an object alive for the host.
    pub fn hold(&mut self, object: Ptr) -> Root {
        self.port.adopt(self.heap.retain(object))
    }

    pub(crate) fn run_jobs(&mut self) {
        let port = self.port();
        let next = || port.0.jobs.borrow_mut().pop_front();
        while let Some(job) = next() {
            job(self);
        }
        port.release_dropped(&mut self.heap);
    }

    /// Starts to send, waiting as a thread would; dropping the future withdraws the message.
    ///
    /// The wait does not keep the channel alive, and fails with [`Trap::ChannelHangup`] if it is freed.
    pub fn send_message(
        &mut self,
        channel: Ptr,
        layout: &'static str,
        message: Value,
    ) -> impl Future<Output = Result<(), Trap>> + use<> {
        self.errand(channel, layout, Some(message), |_, _| ())
    }

    /// Starts to receive, as [`Self::send_message`] does to send. `read` is given the message.
    pub fn receive_message<T: 'static, F: FnOnce(&mut Vm, Fields) -> T + 'static>(
        &mut self,
        channel: Ptr,
        layout: &'static str,
        read: F,
    ) -> impl Future<Output = Result<T, Trap>> + use<T, F> {
        self.errand(channel, layout, None, read)
    }

    fn errand<T: 'static, F: FnOnce(&mut Vm, Fields) -> T + 'static>(
        &mut self,
        channel: Ptr,
        layout: &'static str,
        sent: Option<Value>,
        read: F,
    ) -> impl Future<Output = Result<T, Trap>> + use<T, F> {
        let (sender, receiver) = oneshot::channel();
        let withdrawal = Withdrawal {
            port: self.port(),
            waiting: Rc::default(),
        };
        let sending = sent.is_some();
        match self.new_message(channel, layout, sent) {
            Err(trap) => drop(sender.send(Err(trap))),
            Ok(message) => {
                let waiting = withdrawal.waiting.clone();
                let finish = move |vm: &mut Vm, done: Result<(), Trap>| {
                    waiting.set(None);
                    let fields = vm.fields_at(message.addr(), layout);
                    drop(sender.send(done.map(|()| read(vm, fields))));
                };
                withdrawal.waiting.set(self.start_errand(
                    channel,
                    sending,
                    message,
                    Box::new(finish),
                ));
            }
        }
        async move {
            let _withdrawal = withdrawal;
            delivered(receiver).await
        }
    }

    fn new_message(
        &mut self,
        channel: Ptr,
        layout: &'static str,
        sent: Option<Value>,
    ) -> Result<Ptr, Trap> {
        let record = self.layout(layout).record;
        let (ours, theirs) = (
            self.heap.types.get(record),
            self.heap.types.get(self.heap.message_type(channel)),
        );
        if (ours.size, &ours.pointers) != (theirs.size, &theirs.pointers) {
            return Err(if channel.is_nil() {
                Trap::Nil
            } else {
                Trap::TypeCheck
            });
        }
        let message = self.retrying(|vm| vm.heap.new_record(record))?;
        let filled = sent.map_or(Ok(()), |value| {
            self.store_value(message.addr(), layout, &value)
        });
        filled
            .inspect_err(|_| self.heap.release(message))
            .map(|()| message)
    }
}
