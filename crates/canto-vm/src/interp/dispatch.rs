//! How control passes from one instruction to the next.
//!
//! Each handler ends by calling the next, which an optimised build makes a jump: the state stays in
//! the argument registers, and every handler has a branch of its own for the processor to predict.
//! Rust does not promise that jump. So handlers see the code through a window that shrinks with each
//! instruction, and return when it is used up. One test bounds both the index and the host's stack.

use super::code::{Op, Ops};
use super::{CodeIndex, Event};
use crate::heap::Dead;
use crate::layout::frame;
use crate::native::Arrival;
use crate::{Ptr, Trap, Vm};
use std::hint::cold_path;

/// How many instructions run before the handlers return.
pub(super) const WINDOW: usize = if cfg!(debug_assertions) { 64 } else { 1024 };

/// Runs the first instruction of a window, in a frame, and then the rest.
pub(super) type Handler = fn(&mut Vm, &Ops, &[Op], Ptr);

pub(super) type Outcome = Result<Flow, Trap>;

/// What follows an instruction. Handlers are made of this at compile time; it is never stored.
pub(super) enum Flow {
    Next,
    /// The next instruction, once these objects are freed.
    Free(Dead),
    Jump(CodeIndex),
    Call {
        callee: Ptr,
        start: CodeIndex,
    },
    Return {
        caller: Ptr,
        dead: Dead,
    },
    /// Nothing has been done, and this handler is to do it. A rare case that calls a function goes
    /// this way, so that the common one saves no registers.
    Instead(Handler),
    Leave(Event),
}

/// What one instruction does.
pub(super) trait Step {
    fn run(vm: &mut Vm, op: &Op, fp: Ptr) -> Outcome;
}

/// Instructions that follow one another in the code, and share a handler.
pub(super) trait Sequence {
    const LEN: usize;

    /// The window has more than [`Self::LEN`] instructions.
    fn run<Whole>(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr);
}

impl Sequence for () {
    const LEN: usize = 0;

    #[inline(always)]
    fn run<Whole>(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
        next(vm, ops, window, fp)
    }
}

impl<First: Step, Rest: Sequence> Sequence for (First, Rest) {
    const LEN: usize = Rest::LEN + 1;

    #[inline(always)]
    fn run<Whole>(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
        let (op, rest) = (&window[0], &window[1..]);
        match run_apart::<First, (Whole, Rest)>(vm, op, fp) {
            Ok(Flow::Next) => Rest::run::<Whole>(vm, ops, rest, fp),
            Ok(Flow::Free(dead)) => {
                vm.code.dead = dead;
                free_dead(vm, ops, rest, fp)
            }
            Ok(Flow::Jump(target)) => jump(vm, ops, rest, fp, target),
            Ok(Flow::Call { callee, start }) => {
                vm.set_resume_index(fp, ops.index_of(rest));
                call(vm, ops, rest, callee, start)
            }
            Ok(Flow::Return { caller, dead }) => resume(vm, ops, rest, caller, dead),
            Ok(Flow::Instead(handler)) => {
                cold_path();
                handler(vm, ops, window, fp)
            }
            Ok(Flow::Leave(event)) => leave(vm, ops, rest, fp, event),
            Err(trap) => {
                cold_path();
                fail(vm, ops, rest, fp, trap)
            }
        }
    }
}

/// Until this is inlined, the optimiser can see that a store to guest memory leaves `vm` alone, and
/// so loads the memory's base only once. `Site` gives each use a copy, which is sure to be inlined.
#[inline]
#[allow(clippy::extra_unused_type_parameters, reason = "as above")]
fn run_apart<S: Step, Site>(vm: &mut Vm, op: &Op, fp: Ptr) -> Outcome {
    S::run(vm, op, fp)
}

#[inline(always)]
fn next(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
    (window[0].handler)(vm, ops, window, fp)
}

/// The [`Handler`] for a sequence.
#[inline(never)]
pub(super) fn handle<S: Sequence>(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
    if window.len() <= S::LEN {
        return pause(vm, ops, window, fp);
    }
    S::run::<S>(vm, ops, window, fp)
}

/// The handler of an instruction that has not been reached before.
pub(super) fn undecoded(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
    leave(vm, ops, window, fp, Event::Undecoded)
}

impl Ops {
    #[inline(always)]
    fn index_of(&self, window: &[Op]) -> CodeIndex {
        CodeIndex(((window.as_ptr().addr() - self.0.as_ptr().addr()) / size_of::<Op>()) as u32)
    }

    /// What is left of a window, moved to `start`.
    #[inline(always)]
    fn moved(&self, window: &[Op], start: CodeIndex) -> Option<&[Op]> {
        self.0.get(start.index()..start.index() + window.len())
    }
}

#[inline(always)]
fn jump(vm: &mut Vm, ops: &Ops, rest: &[Op], fp: Ptr, target: CodeIndex) {
    let Some(window) = ops.moved(rest, target) else {
        return fail(vm, ops, rest, fp, Trap::Forged);
    };
    if window.as_ptr() < rest.as_ptr() && window[0].count_arrival() {
        cold_path();
        return leave(vm, ops, window, fp, Event::Hot(Arrival::Loop));
    }
    next(vm, ops, window, fp)
}

#[inline(always)]
fn call(vm: &mut Vm, ops: &Ops, rest: &[Op], fp: Ptr, start: CodeIndex) {
    let Some(window) = ops.moved(rest, start) else {
        return fail(vm, ops, rest, fp, Trap::Forged);
    };
    if window[0].count_arrival() {
        cold_path();
        return leave(vm, ops, window, fp, Event::Hot(Arrival::Call));
    }
    next(vm, ops, window, fp)
}

#[inline(always)]
fn resume(vm: &mut Vm, ops: &Ops, rest: &[Op], fp: Ptr, dead: Dead) {
    let index = vm.resume_index(fp);
    let Some(window) = ops.moved(rest, index) else {
        return fail(vm, ops, rest, fp, Trap::Forged);
    };
    if !dead.is_empty() {
        vm.code.dead = dead;
        return free_dead(vm, ops, window, fp);
    }
    next(vm, ops, window, fp)
}

#[inline(never)]
fn free_dead(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
    vm.heap.destroy_all(std::mem::take(&mut vm.code.dead));
    next(vm, ops, window, fp)
}

#[cold]
#[inline(never)]
fn pause(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr) {
    leave(vm, ops, window, fp, Event::Paused)
}

#[cold]
#[inline(never)]
fn fail(vm: &mut Vm, ops: &Ops, rest: &[Op], fp: Ptr, trap: Trap) {
    leave(vm, ops, rest, fp, Event::Failed(trap))
}

/// Returns from all the handlers, with the frame set to resume at the start of `window`.
#[inline(always)]
fn leave(vm: &mut Vm, ops: &Ops, window: &[Op], fp: Ptr, event: Event) {
    vm.code.event = event;
    if event == Event::Finished {
        vm.frame = crate::thread::NO_FRAME;
    } else {
        vm.frame = fp;
        vm.heap
            .memory
            .set(fp.field(frame::RESUME), ops.index_of(window).0);
    }
}

impl Vm {
    #[inline(always)]
    pub(super) fn run_handlers(&mut self) -> Event {
        let (ops, fp) = (self.code.ops.clone(), self.frame);
        let start = self.resume_index(fp).index();
        let Some(window) = ops.0.get(start..start + WINDOW) else {
            return Event::Failed(Trap::Forged);
        };
        next(self, &ops, window, fp);
        self.code.event
    }
}
