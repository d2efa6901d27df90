//! Calls that need a real frame: of built-in functions, and of others that native code cannot make.

use super::{Context, frames};
use crate::analysis::can_be_native;
use crate::site::{Call, Callee, Feedback, Record, Spill};
use canto_vm::builtin::{BuiltinId, Field};
use canto_vm::layout::frame;
use canto_vm::{Addr, Body, CodeIndex, Ptr, Stop};

/// Returns whether the function has returned, with any result for native code in the spill area.
pub extern "C" fn call(context: &mut Context, site: &Call) -> u32 {
    let callee = context.allocate(&site.frame);
    context.fill(callee, &site.frame, &[]);
    let result = site.result.map(|address| Addr(context.word(address, &[])));
    let import = match site.callee {
        Callee::Local { start, data } => {
            let data = context.word(data, &[]);
            context.vm.heap.memory.set(callee.field(frame::DATA), data);
            context.vm.set_resume_index(callee, start);
            None
        }
        Callee::Import { handle, index } => {
            let (module, index) = (
                Ptr(context.word(handle, &[])),
                context.word(index, &[]) as i32,
            );
            if let Some((call, feedback)) = &site.unforeseen {
                context.learn_target(*call, module, index, feedback);
            }
            if let Ok(&Body::Builtin { id, .. }) = context
                .vm
                .target_of(module, index)
                .map(|target| &target.body)
            {
                return context.call_builtin(id, callee, &site.holder, result);
            }
            Some((module, index))
        }
    };
    let holder = context.new_holder(&site.holder);
    context.vm.heap.memory.set(
        callee.field(frame::RESULT),
        result.unwrap_or(holder.field(frame::ARGUMENTS)),
    );
    context.finish_in_interpreter(holder, &site.holder, callee, 0, |vm| match import {
        Some((module, index)) => vm.start_import(module, index),
        None => vm.start_function(),
    })
}

/// Whether a handle's function is built in, and returns an int.
pub extern "C" fn returns_word(context: &mut Context, module: Ptr, index: i32) -> u32 {
    let body = context
        .vm
        .target_of(module, index)
        .map(|target| &target.body);
    matches!(body, Ok(Body::Builtin { shape, .. }) if shape.result.fields == [(0, Field::Word)])
        .into()
}

impl Context<'_> {
    #[cold]
    fn learn_target(&mut self, call: CodeIndex, module: Ptr, index: i32, feedback: &Feedback) {
        if let (Ok(target), Some((caller, pc))) =
            (self.vm.target_of(module, index), self.vm.locate(call))
            && can_be_native(target)
        {
            caller.note_call_target(pc, target.clone());
            self.note_unforeseen(feedback);
        }
    }

    /// Most return at once, so the result goes to a scratch place, and a holder is made only if not.
    #[inline]
    fn call_builtin(
        &mut self,
        id: BuiltinId,
        callee: Ptr,
        record: &Record,
        result: Option<Addr>,
    ) -> u32 {
        let scratch = Ptr(Spill::LAST_RECORD.addr().0);
        for field in record.fields.iter().filter(|field| field.is_pointer()) {
            self.vm
                .heap
                .memory
                .set(scratch.addr().plus(field.offset), Ptr::NIL);
        }
        self.vm.heap.memory.set(
            callee.field(frame::RESULT),
            result.unwrap_or(scratch.field(frame::ARGUMENTS)),
        );
        if let Err(stop) = self.vm.call_builtin_for_native(callee, id) {
            self.suspend_builtin(stop, callee, record, result.is_none().then_some(scratch));
            return 0;
        }
        for (cell, &field) in (0..).map(Spill).zip(&record.fields) {
            frames::spill(&mut self.vm.heap.memory, scratch, field, cell, false);
        }
        1
    }

    fn suspend_builtin(&mut self, stop: Stop, callee: Ptr, record: &Record, scratch: Option<Ptr>) {
        let holder = self.new_holder(record);
        self.vm.set_resume_index(holder, CodeIndex::DELIVER);
        let memory = &mut self.vm.heap.memory;
        memory.set(callee.field(frame::CALLER), holder);
        if let Some(scratch) = scratch {
            memory.set(callee.field(frame::RESULT), holder.field(frame::ARGUMENTS));
            for field in &record.fields {
                memory.copy(
                    scratch.addr().plus(field.offset),
                    holder.addr().plus(field.offset),
                    field.ty.size(),
                );
            }
        }
        self.suspend(stop, holder, 0);
    }
}
