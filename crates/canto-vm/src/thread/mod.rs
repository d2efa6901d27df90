//! Threads. One runs at a time; the rest are chains of frames and a few words each.

mod alt;
mod arms;
mod channel;
mod exception;
mod frames;
mod inspect;
mod scheduler;
mod waiters;
mod wake;
mod watch;

pub(crate) use frames::NO_FRAME;
pub use inspect::{Place, Stack, ThreadReport};
pub use scheduler::Outcome;
pub(crate) use waiters::Waiters;
pub use watch::{Notice, Pace, Site, Watcher};

use crate::builtin::{BuiltinId, Reply};
use crate::layout::frame;
use crate::{Addr, CodeIndex, Context, Fault, FpState, LocalFuture, Ptr, Trap, Vm, fp};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;
use std::task::Waker;

/// A thread's number, as programs see it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pid(pub i32);

/// A thread's place in the table, which a later thread may take over.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Slot(u32);

/// What a thread is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ThreadState {
    Running,
    Ready,
    Send,
    Receive,
    Alt,
    /// In a built-in function or a `load` that has to wait.
    Calling,
    /// Held between two instructions by the [`Watcher`].
    Halted,
    /// Held by the [`Watcher`] where it raised an exception that it did not catch.
    Broken,
}

/// Why the running thread cannot go on just now.
#[derive(Debug, PartialEq, Eq)]
pub enum Stop {
    /// Its turn is over, or the VM has other work.
    Yield,
    /// It waits, and whoever it waits for will wake it.
    Blocked,
    Exit,
    Killed,
    /// The instruction before the one at which its newest frame resumes has failed.
    Fault(Fault),
}

impl From<Trap> for Stop {
    fn from(trap: Trap) -> Self {
        Stop::Fault(trap.into())
    }
}

/// Whether a communication has happened, or its thread now waits for a partner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    Done,
    Blocked,
}

/// The error string holds at most this many bytes, and handlers match on no more.
pub(crate) const MAX_ERROR_LEN: usize = 127;

/// A thread's share of the tables, and its [`Extras`].
const HOST_BYTES_PER_THREAD: usize = 160;

/// Finishes a send or receive that the host began.
pub(crate) type Errand = Box<dyn FnOnce(&mut Vm, Result<(), Trap>)>;

pub(crate) struct Thread {
    pub pid: Pid,
    pub state: ThreadState,
    /// Its newest frame, while another thread runs.
    frame: Ptr,
    /// Whether that frame has yet to start the instruction at which it resumes, rather than being
    /// inside the one before.
    between_instructions: bool,
    start: CodeIndex,
    waiters: Option<waiters::WaiterId>,
    /// Where a waiting `alt` wants the index of its arm.
    alt_result: Addr,
    context: Context,
    extras: Option<Box<Extras>>,
}

/// What most of a million threads never need.
#[derive(Default)]
pub(crate) struct Extras {
    pub error: String,
    pub call: Option<LocalFuture<Reply>>,
    /// The function that `call` belongs to; none for a `load`.
    pub callee: Option<BuiltinId>,
    waker: Option<Waker>,
    /// What happens when it next runs, instead of its next instruction.
    pub doom: Option<Stop>,
    fp: FpState,
    /// Where its last caught exception was raised, and the text.
    caught: Option<(CodeIndex, String)>,
    /// Set if this is no thread, but the host waiting on a channel.
    pub errand: Option<Errand>,
    watch: watch::Watch,
}

impl Thread {
    pub fn extras(&mut self) -> &mut Extras {
        self.extras.get_or_insert_default()
    }

    pub fn take_doom(&mut self) -> Option<Stop> {
        self.extras.as_mut()?.doom.take()
    }
}

#[derive(Default)]
pub(crate) struct Threads {
    table: Vec<Option<Thread>>,
    free: Vec<Slot>,
    by_pid: FxHashMap<Pid, Slot>,
    last_pid: i32,
    ready: VecDeque<Slot>,
    pub current: Slot,
    /// How many are in the state [`ThreadState::Calling`].
    calling: usize,
    wakes: Arc<wake::Wakes>,
    /// Whether the running thread's real arithmetic takes the slow path.
    pub fp_is_tracked: bool,
    /// Whether the running thread is watched, and so stays in the interpreter.
    pub is_watched: bool,
    watcher: Option<Rc<dyn Watcher>>,
    clock: scheduler::Clock,
}

impl Threads {
    /// # Panics
    /// If the slot is empty. Slots come from the VM's own tables, never from guest memory.
    #[inline]
    pub fn get(&self, slot: Slot) -> &Thread {
        self.table[slot.0 as usize]
            .as_ref()
            .expect("a slot in use holds a thread")
    }

    #[inline]
    pub fn get_mut(&mut self, slot: Slot) -> &mut Thread {
        self.table[slot.0 as usize]
            .as_mut()
            .expect("a slot in use holds a thread")
    }

    #[inline]
    pub fn running(&mut self) -> &mut Thread {
        self.get_mut(self.current)
    }

    pub fn slot_of(&self, pid: Pid) -> Option<Slot> {
        self.by_pid.get(&pid).copied()
    }

    #[inline]
    fn make_ready(&mut self, slot: Slot) {
        self.get_mut(slot).state = ThreadState::Ready;
        self.ready.push_back(slot);
    }

    fn next_pid(&mut self) -> Pid {
        loop {
            self.last_pid = self.last_pid.checked_add(1).unwrap_or(1);
            if !self.by_pid.contains_key(&Pid(self.last_pid)) {
                return Pid(self.last_pid);
            }
        }
    }

    fn insert(&mut self, pid: Pid, frame: Ptr, start: CodeIndex, context: Context) -> Slot {
        let slot = self.free.pop().unwrap_or_else(|| {
            self.table.push(None);
            Slot(self.table.len() as u32 - 1)
        });
        let (state, between_instructions) = (ThreadState::Running, true);
        let thread = Thread {
            pid,
            state,
            frame,
            between_instructions,
            start,
            waiters: None,
            alt_result: Addr(0),
            context,
            extras: None,
        };
        self.table[slot.0 as usize] = Some(thread);
        slot
    }

    fn remove(&mut self, slot: Slot) -> Thread {
        let thread = self.table[slot.0 as usize]
            .take()
            .expect("a slot in use holds a thread");
        self.by_pid.remove(&thread.pid);
        self.free.push(slot);
        thread
    }
}

impl Vm {
    /// `spawn`: gives a frame's newest uncalled frame a thread of its own.
    pub(crate) fn spawn(
        &mut self,
        maker: Ptr,
        first: Ptr,
        start: CodeIndex,
        data: Ptr,
    ) -> Result<(), Trap> {
        self.heap.charge(HOST_BYTES_PER_THREAD)?;
        self.heap.claim_uncalled(maker, first);
        let pid = self.threads.next_pid();
        let context = self.host.inherit(self.context(), self.pid(), pid);
        self.heap.retain(data);
        self.launch(pid, first, start, data, context);
        if self.threads.is_watched {
            self.watch_spawned(pid);
        }
        Ok(())
    }

    /// Takes over the reference to `data`, and the charge for a thread.
    fn launch(&mut self, pid: Pid, first: Ptr, start: CodeIndex, data: Ptr, context: Context) {
        self.heap.memory.set(first.field(frame::CALLER), NO_FRAME);
        self.heap
            .memory
            .set(first.field(frame::DATA), data.0 | frame::OWNS_DATA);
        self.set_resume_index(first, start);
        let slot = self.threads.insert(pid, first, start, context);
        if self.config.fp_traps {
            self.threads.get_mut(slot).extras().fp.control = fp::FATAL;
        }
        self.threads.by_pid.insert(pid, slot);
        self.threads.make_ready(slot);
    }

    /// The running thread.
    pub fn pid(&self) -> Pid {
        self.threads.get(self.threads.current).pid
    }

    /// The running thread's context.
    pub fn context(&self) -> &Context {
        &self.threads.get(self.threads.current).context
    }

    pub fn set_context(&mut self, context: Context) {
        self.threads.running().context = context;
    }

    /// The running thread's error string.
    pub fn error(&self) -> &str {
        self.threads
            .get(self.threads.current)
            .extras
            .as_ref()
            .map_or("", |extras| &extras.error)
    }

    pub fn set_error(&mut self, text: &str) {
        let error = &mut self.threads.running().extras().error;
        error.clear();
        error.push_str(&text[..text.floor_char_boundary(MAX_ERROR_LEN)]);
    }

    /// The running thread's floating-point environment.
    #[inline]
    pub fn fp_state(&self) -> FpState {
        self.threads
            .get(self.threads.current)
            .extras
            .as_ref()
            .map(|extras| extras.fp)
            .unwrap_or_default()
    }

    pub fn set_fp_state(&mut self, state: FpState) {
        self.threads.running().extras().fp = state;
        self.threads.fp_is_tracked = state.is_tracked();
    }
}
