//! From native code to the interpreter.
//!
//! Where it can, the interpreter finishes just the one function, and its native callers go on. When
//! the thread itself must stop, each of them leaves in turn.

use super::{Context, Unwinding, frames};
use crate::site::{Exit, Feedback, Reason, Record, Role, Spill};
use canto_vm::layout::frame;
use canto_vm::{Fault, Ptr, Stop, Vm};
use std::sync::atomic::Ordering::Relaxed;

/// Looking for a handler walks all the frames made so far, so it is not done at every step of a
/// deep recursion.
const MAX_UNITS_SEARCHED: u32 = 32;

/// Returns whether the function has returned, with its result in the spill area.
pub extern "C" fn leave(context: &mut Context, exit: &Exit) -> u32 {
    let (frames, mut newest) = context.make_frames(&exit.frames);
    let mut units = 1;
    let outcome = match exit.reason {
        Reason::Interpret | Reason::Uncompiled => Ok(()),
        Reason::Unforeseen => {
            context.note_unforeseen(&exit.feedback);
            Ok(())
        }
        Reason::Yield => Err(Stop::Yield),
        Reason::Trap(trap) => Err(trap.into()),
        Reason::Raise(exception) => Err(Stop::Fault(Fault::Raised(
            context.vm.heap.retain(Ptr(context.word(exception, &[]))),
        ))),
        Reason::Callee { result } => {
            let (callee, result) = (
                context.jit.runtime.take_unwinding(),
                context.word(result, &frames),
            );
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
            (newest, units) = (callee.newest, callee.units + 1);
            callee.outcome
        }
    };
    let may_go_on = match &outcome {
        Ok(()) => true,
        Err(Stop::Fault(_)) => exit.is_guarded && units < MAX_UNITS_SEARCHED,
        Err(_) => false,
    };
    match (&exit.frames[0].role, &frames[..]) {
        (Role::Holder(record), &[holder, callee, ..]) if may_go_on => context
            .finish_in_interpreter(holder, record, callee, units, |vm| {
                vm.set_frame(newest);
                if matches!(exit.reason, Reason::Uncompiled) {
                    vm.start_function()
                } else {
                    outcome
                }
            }),
        _ => {
            context.jit.runtime.unwinding.set(Some(Unwinding {
                newest,
                oldest: frames[0],
                units,
                outcome,
            }));
            0
        }
    }
}

impl Context<'_> {
    pub(super) fn note_unforeseen(&mut self, feedback: &Feedback) {
        if feedback
            .patience
            .fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1))
            == Ok(1)
        {
            self.jit.compile_again(self.vm, feedback.entry);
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
        let outcome = self.vm.run_for_native(holder, callee, start);
        if outcome.is_err() {
            self.jit.runtime.unwinding.set(Some(Unwinding {
                newest: self.vm.frame(),
                oldest: holder,
                units,
                outcome,
            }));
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
}
