//! Where native code plugs in, and what the VM does for it.
//!
//! Native code runs on the host's stack and has no Dis frames. When its thread must stop, it makes
//! them and returns, so that a thread at rest is the same whichever engine ran it.

use crate::builtin::BuiltinId;
use crate::layout::frame;
use crate::thread::NO_FRAME;
use crate::{CodeIndex, Control, Fault, Loaded, Ptr, Stop, Trap, Vm};
use canto_dis::Pc;
use corosensei::stack::DefaultStack;
use std::rc::Rc;
use std::sync::Arc;

/// How many times the interpreter jumps back to, or calls, an instruction before it looks up.
pub const HEAT: u16 = 200;
/// An interpreted thread's turn, in such jumps and calls.
const TURN: u32 = 5 * HEAT as u32;

/// Native code recurses this far on the host's stack before its frames move to the heap, where they
/// can take several times the room.
const HEAP_PER_NATIVE_STACK: usize = 32;
const MIN_NATIVE_STACK: usize = 64 << 10;
const MAX_NATIVE_STACK: usize = 24 << 20;
/// For all that native code and the interpreter call, the compilers included.
const HOST_STACK: usize = 16 << 20;

/// How the interpreter came to an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arrival {
    Call,
    Loop,
    /// After something that native code leaves to the interpreter. Only an eager tier is told.
    Resume,
}

/// What a native tier did with an offer to run.
#[derive(Debug)]
pub enum Answer {
    /// Nothing; ask again after another [`HEAT`] arrivals.
    Later,
    /// Nothing, this once.
    Declined,
    /// It ran. Unless the thread has stopped, the interpreter goes on with the current frame.
    Ran(Result<(), Stop>),
}

/// A compiler of Dis to machine code.
pub trait NativeTier {
    /// Offers the current frame, which is about to execute the instruction at `index`.
    fn enter(&self, vm: &mut Vm, index: CodeIndex, arrival: Arrival) -> Answer;

    /// Whether it wants to be offered every function at its first call.
    fn is_eager(&self) -> bool;

    /// Tells it that an `mcall` is about to call a function for the first time. Returns whether
    /// that makes its code so far wrong, so that none of what is running may go on.
    fn is_outdated_by_call(&self, vm: &Vm, module: &Loaded, call: Pc) -> bool;
}

#[derive(Default)]
pub(crate) struct Tier {
    native: Option<Rc<dyn NativeTier>>,
    is_eager: bool,
    /// The lowest that the host's stack pointer may go in native code.
    pub stack_limit: usize,
    /// How much of its turn the running thread has used.
    used: u32,
    /// The native code that is running must not be returned to.
    pub is_outdated: bool,
}

impl Tier {
    pub fn new(native: Rc<dyn NativeTier>) -> Self {
        Self {
            is_eager: native.is_eager(),
            native: Some(native),
            ..Self::default()
        }
    }

    #[inline]
    pub fn start_turn(&mut self) {
        (self.used, self.is_outdated) = (0, false);
    }
}

#[inline(always)]
fn stack_pointer() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}

impl Vm {
    /// Runs on a stack whose size does not depend on the host thread's.
    pub(crate) fn on_own_stack<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
    ) -> Result<T, String> {
        let budget =
            (self.heap.limit() / HEAP_PER_NATIVE_STACK).clamp(MIN_NATIVE_STACK, MAX_NATIVE_STACK);
        let stack = DefaultStack::new(budget + HOST_STACK)
            .map_err(|error| format!("cannot reserve a stack for the program: {error}"))?;
        Ok(corosensei::on_stack(stack, || {
            self.tier.stack_limit = stack_pointer() - budget;
            work(self)
        }))
    }

    pub(crate) fn on_hot(&mut self, arrival: Arrival) -> Result<(), Stop> {
        let index = self.resume_index(self.frame);
        // Native code may call back to this very instruction.
        self.code.set_heat(index, 1);
        match self.offer(index, arrival) {
            Answer::Later => {
                let heat = if self.config.stress { 1 } else { HEAT };
                self.code.set_heat(index, heat);
                self.count_turn(heat.into())
            }
            Answer::Declined | Answer::Ran(Ok(())) => self.count_turn(1),
            Answer::Ran(Err(stop)) => Err(stop),
        }
    }

    #[inline]
    pub(crate) fn offer_resumption(&mut self) -> Result<(), Stop> {
        let index = self.resume_index(self.frame);
        if self.tier.is_eager
            && index >= CodeIndex::FIRST_LOADED
            && let Answer::Ran(result) = self.offer(index, Arrival::Resume)
        {
            return result;
        }
        Ok(())
    }

    #[inline]
    fn offer(&mut self, index: CodeIndex, arrival: Arrival) -> Answer {
        let Some(native) = self
            .tier
            .native
            .clone()
            .filter(|_| !self.threads.fp_is_tracked && !self.threads.is_watched)
        else {
            return Answer::Later;
        };
        if stack_pointer() < self.tier.stack_limit {
            self.heap.interrupt.request();
            return Answer::Declined;
        }
        native.enter(self, index, arrival)
    }

    pub(crate) fn outdates_native_code(&self, module: &Loaded, call: Pc) -> bool {
        let native = self.tier.native.as_ref();
        native.is_some_and(|native| native.is_outdated_by_call(self, module, call))
    }

    /// Ends the running thread's turn if it is used up and anyone else wants one.
    #[inline]
    pub(crate) fn count_turn(&mut self, work: u32) -> Result<(), Stop> {
        self.tier.used = self.tier.used.saturating_add(work);
        let is_over = self.config.stress || (self.tier.used > TURN && self.is_contended());
        if is_over || self.heap.interrupt.is_requested() {
            Err(Stop::Yield)
        } else {
            Ok(())
        }
    }

    /// The words that native code reads.
    pub fn control(&self) -> &Control {
        self.heap.interrupt.control()
    }

    /// Every module loaded so far, by [`crate::ModuleId`].
    pub fn modules(&self) -> &[Arc<Loaded>] {
        &self.programs.modules
    }

    /// The module and instruction at an index.
    pub fn locate(&self, index: CodeIndex) -> Option<(&Arc<Loaded>, Pc)> {
        self.programs.locate(index)
    }

    /// The running thread's newest frame.
    pub fn frame(&self) -> Ptr {
        self.frame
    }

    pub fn set_frame(&mut self, frame: Ptr) {
        self.frame = frame;
    }

    /// To be called whenever control passes to native code, so that it is interrupted in time.
    #[inline]
    pub fn before_native(&mut self) {
        if self.config.stress {
            self.provoke_suspension();
        } else if self.is_contended() {
            self.heap.interrupt.request_soon();
        }
    }

    #[cold]
    fn provoke_suspension(&mut self) {
        if self.random.u8(..4) == 0 {
            self.heap.interrupt.request();
        } else {
            let limit = (stack_pointer() - self.random.usize(..2048)).max(self.tier.stack_limit);
            self.control()
                .stack_limit
                .fetch_max(limit, std::sync::atomic::Ordering::Relaxed);
            self.heap.interrupt.request_soon();
        }
    }

    /// Interprets `callee`, on behalf of native code, until it returns.
    ///
    /// `holder` is a new frame that stands for that code, and takes the result after its fixed part.
    /// If the thread stops instead, `holder` is left as the oldest of its frames, ready to pass the
    /// result on once the native frames have been made and linked in behind it.
    ///
    /// `start` runs first, with `callee` as the current frame.
    #[inline]
    pub fn run_for_native(
        &mut self,
        holder: Ptr,
        callee: Ptr,
        start: impl FnOnce(&mut Self) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        self.set_resume_index(holder, CodeIndex::BOUNDARY);
        self.heap.memory.set(holder.field(frame::CALLER), NO_FRAME);
        self.heap.memory.set(callee.field(frame::CALLER), holder);
        self.frame = callee;
        let mut result = start(self);
        let stop = loop {
            result = match result.and_then(|()| self.interpret()) {
                // Native code cannot honour a floating-point mode that has just been set.
                Ok(()) if self.threads.fp_is_tracked || self.tier.is_outdated => break Stop::Yield,
                Ok(()) if self.frame != holder => break Trap::Forged.into(),
                Ok(()) => {
                    self.before_native();
                    return Ok(());
                }
                // Whether to collect and try again is for the scheduler to say.
                Err(stop @ Stop::Fault(Fault::Trap(Trap::OutOfMemory))) => break stop,
                Err(Stop::Fault(fault)) => match self.catch(fault) {
                    Ok(()) => self.count_turn(1),
                    Err(fault) => break Stop::Fault(fault),
                },
                Err(stop) => break stop,
            };
        };
        self.set_resume_index(holder, CodeIndex::DELIVER);
        Err(stop)
    }

    /// Runs a built-in function in a new frame that has no caller, and releases that frame. If the
    /// thread stops instead, the frame stays current.
    #[inline]
    pub fn call_builtin_for_native(&mut self, callee: Ptr, id: BuiltinId) -> Result<(), Stop> {
        self.frame = callee;
        self.set_resume_index(callee, CodeIndex::RETURN);
        self.call_builtin(id)?;
        if self.threads.fp_is_tracked {
            return Err(Stop::Yield);
        }
        self.heap.destroy(callee);
        self.before_native();
        Ok(())
    }

    /// As `mcall` does, for a `start` of [`Self::run_for_native`].
    pub fn start_import(&mut self, module: Ptr, number: i32) -> Result<(), Stop> {
        self.enter_function(self.frame, module, number)
    }

    /// As `call` does, for a `start` of [`Self::run_for_native`], in a frame that is set to resume
    /// at the start of its function.
    pub fn start_function(&mut self) -> Result<(), Stop> {
        self.count_arrival(self.resume_index(self.frame), Arrival::Call)
    }
}
