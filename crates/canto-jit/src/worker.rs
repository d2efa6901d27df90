//! The host thread that compiles, so that a program never waits for it.

use crate::Options;
use crate::compiler::Compiler;
use crate::emit::ir::Addresses;
use crate::request::{EntryPoint, Request, Response};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

/// Cranelift and the emitter recurse on the depth of the code.
const STACK_SIZE: usize = 16 << 20;

#[derive(Default)]
struct Queue {
    /// Each with the number of times that it has been wanted since.
    requests: Vec<(u32, Request)>,
    responses: Vec<Response>,
    is_closed: bool,
}

struct Shared {
    options: Options,
    addresses: Addresses,
    compiler: OnceLock<Option<Mutex<Compiler>>>,
    /// The compiler has met something that it cannot go on from. Its code so far stays good.
    has_given_up: AtomicBool,
    queue: Mutex<Queue>,
    has_requests: Condvar,
    has_responses: AtomicBool,
}

/// Keeps all native code alive.
pub struct Worker {
    shared: Arc<Shared>,
    has_thread: bool,
}

impl Worker {
    pub fn start(options: Options, addresses: Addresses) -> Self {
        let shared = Arc::new(Shared {
            options,
            addresses,
            compiler: OnceLock::new(),
            has_given_up: AtomicBool::new(false),
            queue: Mutex::default(),
            has_requests: Condvar::new(),
            has_responses: AtomicBool::new(false),
        });
        let (builder, theirs) = (
            std::thread::Builder::new()
                .name("canto-jit".into())
                .stack_size(STACK_SIZE),
            shared.clone(),
        );
        let has_thread = !(options.eager || options.synchronous)
            && builder.spawn(move || theirs.serve()).is_ok();
        Self { shared, has_thread }
    }

    pub fn submit(&self, request: Request) {
        if self.has_thread {
            self.shared.queue().requests.push((0, request));
            self.shared.has_requests.notify_one();
        } else {
            self.shared.answer(&request);
        }
    }

    /// Moves a request up the queue.
    pub fn remind(&self, entry: EntryPoint) {
        let mut queue = self.shared.queue();
        queue
            .requests
            .iter_mut()
            .filter(|(_, request)| request.entry == entry)
            .for_each(|(urgency, _)| *urgency += 1);
    }

    #[inline]
    pub fn has_responses(&self) -> bool {
        self.shared.has_responses.load(Ordering::Relaxed)
    }

    pub fn take_responses(&self) -> Vec<Response> {
        let mut queue = self.shared.queue();
        self.shared.has_responses.store(false, Ordering::Relaxed);
        std::mem::take(&mut queue.responses)
    }

    /// Waits for the unit in hand, if there is one. None if nothing has been compiled.
    pub fn compiler(&self) -> Option<MutexGuard<'_, Compiler>> {
        Some(
            self.shared
                .compiler
                .get()?
                .as_ref()?
                .lock()
                .unwrap_or_else(PoisonError::into_inner),
        )
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.shared.queue().is_closed = true;
        self.shared.has_requests.notify_one();
    }
}

impl Shared {
    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn serve(&self) {
        while let Some(request) = self.next_request() {
            self.answer(&request);
        }
    }

    fn next_request(&self) -> Option<Request> {
        let waited = self.has_requests.wait_while(self.queue(), |queue| {
            queue.requests.is_empty() && !queue.is_closed
        });
        let mut queue = waited.ok().filter(|queue| !queue.is_closed)?;
        let most_urgent = (0..queue.requests.len()).max_by_key(|&index| queue.requests[index].0)?;
        Some(queue.requests.swap_remove(most_urgent).1)
    }

    fn answer(&self, request: &Request) {
        let compiler = self
            .compiler
            .get_or_init(|| Compiler::new(self.options, self.addresses).map(Mutex::new));
        let compiler = compiler
            .as_ref()
            .filter(|_| !self.has_given_up.load(Ordering::Relaxed));
        // A fault of the compiler's costs only speed, since the interpreter can run anything.
        let attempt = |compiler: &Mutex<Compiler>| {
            catch_unwind(AssertUnwindSafe(|| compiler.lock().ok()?.compile(request))).ok()?
        };
        match compiler.and_then(attempt) {
            Some(response) => {
                let mut queue = self.queue();
                queue.responses.push(response);
                self.has_responses.store(true, Ordering::Relaxed);
            }
            None => self.has_given_up.store(true, Ordering::Relaxed),
        }
    }
}
