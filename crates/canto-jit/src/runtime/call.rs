//! Calls that need a real frame: of built-in functions, and of others that native code cannot make.

use super::Context;
use crate::site::{Call, Role};
use canto_vm::builtin::Field;
use canto_vm::layout::frame;
use canto_vm::{Body, Ptr};

/// Returns whether the function has returned, with any result for native code in the spill area.
pub extern "C" fn call(context: &mut Context, site: &Call) -> u32 {
    let (holder, callee) = (
        context.new_holder(&site.holder),
        context.allocate(&site.callee),
    );
    context.fill(callee, &site.callee, &[]);
    let result = site
        .result
        .map_or(holder.field(frame::ARGUMENTS).0, |address| {
            context.word(address, &[])
        });
    context
        .vm
        .heap
        .memory
        .set(callee.field(frame::RESULT), result);
    let import = match site.callee.role {
        Role::UncalledImport { handle, index, .. } => Some((
            Ptr(context.word(handle, &[])),
            context.word(index, &[]) as i32,
        )),
        _ => None,
    };
    if let (Some((module, index)), Some((call, feedback))) = (import, &site.unforeseen)
        && let (Ok(target), Some((caller, pc))) = (
            context.vm.target_of(module, index),
            context.vm.locate(*call),
        )
        && !matches!(&target.body, Body::Builtin { shape, .. } if shape.math.is_none())
    {
        caller.note_call_target(pc, target.clone());
        context.note_unforeseen(feedback);
    }
    if let Some((start, data)) = site.local {
        let data = context.word(data, &[]);
        context.vm.heap.memory.set(callee.field(frame::DATA), data);
        context.vm.set_resume_index(callee, start);
    }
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
