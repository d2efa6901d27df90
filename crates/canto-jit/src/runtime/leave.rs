//! From native code to the interpreter.
//!
//! Where it can, the interpreter finishes just the one function, and its native callers go on. When
//! the thread itself must stop, each of them leaves in turn.

use super::{Context, Unwinding, frames};
use crate::site::{Exit, Feedback, MAX_FRAMES, Reason, Record, Role, Spill};
use canto_vm::layout::frame;
use canto_vm::{Fault, Ptr, Stop, Vm};
use std::sync::atomic::Ordering::Relaxed;

/// Looking for a handler walks all the frames made so far, so it is not done at every step of a
/// deep recursion.
const MAX_UNITS_SEARCHED: u32 = 32;

/// Returns whether the function has returned, with its result in the spill area.
pub extern "C" fn leave(context: &mut Context, exit: &Exit) -> u32 {
    let (runtime, mut frames) = (&context.jit.runtime, [Ptr::NIL; MAX_FRAMES]);
    let newest = context.make_frames(&exit.frames, &mut frames);
    let mut unwinding = Unwinding {
        newest,
        oldest: frames[0],
        units: 1,
    };
    match exit.reason {
        Reason::Interpret | Reason::Uncompiled => {}
        Reason::Unforeseen => {
            if let Some((module, pc)) = context.vm.locate(context.vm.resume_index(newest)) {
                module.note_handover(pc);
            }
            context.note_unforeseen(&exit.feedback);
        }
        Reason::LostBet => {
            context.jit.stop_betting(exit.feedback.entry);
            context.note_unforeseen(&exit.feedback);
        }
        Reason::Yield => runtime.stop(Stop::Yield),
        Reason::Trap(trap) => runtime.stop(trap.into()),
        Reason::Raise(exception) => {
            let exception = Ptr(context.word(exception, &[]));
            runtime.stop(Stop::Fault(Fault::Raised(
                context.vm.heap.retain(exception),
            )));
        }
        Reason::Callee { result } => {
            let (callee, result) = (runtime.unwinding.get(), context.word(result, &frames));
            context
                .vm
                .heap
                .memory
                .set(callee.oldest.field(frame::CALLER), newest);
            context
                .vm
                .heap
                .memory
                .set(callee.oldest.field(frame::RESULT), result);
            (unwinding.newest, unwinding.units) = (callee.newest, callee.units + 1);
        }
    }
    let may_go_on = match &*runtime.stop.borrow() {
        None => true,
        Some(Stop::Fault(_)) => exit.is_guarded && unwinding.units < MAX_UNITS_SEARCHED,
        Some(_) => false,
    };
    match &exit.frames[0].role {
        Role::Holder(record) if may_go_on => {
            context.finish_in_interpreter(frames[0], record, frames[1], unwinding.units, |vm| {
                vm.set_frame(unwinding.newest);
                if matches!(exit.reason, Reason::Uncompiled) {
                    vm.start_function()
                } else {
                    runtime.outcome()
                }
            })
        }
        _ => {
            runtime.unwinding.set(unwinding);
            0
        }
    }
}

impl Context<'_> {
    pub(super) fn note_unforeseen(&mut self, feedback: &Feedback) {
        let surprises = feedback.surprises.load(Relaxed) + 1;
        let is_enough = surprises >= feedback.patience.load(Relaxed);
        feedback
            .surprises
            .store(if is_enough { 0 } else { surprises }, Relaxed);
        if is_enough {
            self.jit.reconsider(self.vm, feedback.entry, surprises);
        }
        self.jit.install_new_code(self.vm);
    }

    /// Returns as [`leave`] does.
    #[inline]
    pub(super) fn finish_in_interpreter(
        &mut self,
        holder: Ptr,
        record: &Record,
        callee: Ptr,
        units: u32,
        start: impl FnOnce(&mut Vm) -> Result<(), Stop>,
    ) -> u32 {
        if let Err(stop) = self.vm.run_for_native(holder, callee, start) {
            self.suspend(stop, holder, units);
            return 0;
        }
        for (cell, &field) in (0..).map(Spill).zip(&record.fields) {
            frames::spill(
                &mut self.vm.heap.memory,
                holder,
                field,
                cell,
                field.is_pointer(),
            );
        }
        self.vm.heap.destroy(holder);
        1
    }

    /// Leaves the frames from the current one back to `holder` for native callers to add to.
    pub(super) fn suspend(&mut self, stop: Stop, holder: Ptr, units: u32) {
        self.jit.runtime.stop(stop);
        self.jit.runtime.unwinding.set(Unwinding {
            newest: self.vm.frame(),
            oldest: holder,
            units,
        });
    }
}
