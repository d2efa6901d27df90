//! The heap's work on records, arrays and lists, for native code.

use super::{Context, made};
use canto_vm::{Addr, Ptr, SizeClass, TypeRef};

pub extern "C" fn destroy(context: &mut Context, object: Ptr) {
    context.vm.heap.destroy_for_native(object);
}

/// Leaves the free list empty if the heap is full.
pub extern "C" fn refill(context: &mut Context, size: u32) {
    let (heap, class) = (&mut context.vm.heap, SizeClass::of(size));
    let chain = made(heap.refill(class));
    heap.memory.set(class.free_list(), chain);
}

pub extern "C" fn new_record(context: &mut Context, ty: u32) -> Ptr {
    made(context.vm.heap.new_record(TypeRef(ty)))
}

pub extern "C" fn new_array(context: &mut Context, ty: u32, len: i32) -> Ptr {
    made(context.vm.heap.new_array(TypeRef(ty), len))
}

pub extern "C" fn new_channel(context: &mut Context, message: u32, capacity: i32) -> Ptr {
    made(context.vm.heap.new_channel(TypeRef(message), capacity))
}

pub extern "C" fn copy_elements(
    context: &mut Context,
    source: Ptr,
    start: i32,
    target: Ptr,
) -> u32 {
    context
        .vm
        .heap
        .copy_elements(source, start, target)
        .is_ok()
        .into()
}

pub extern "C" fn copy_value(context: &mut Context, from: Addr, to: Addr, ty: u32) {
    context.vm.heap.copy_value(from, to, TypeRef(ty));
}

pub extern "C" fn copy_bytes(context: &mut Context, from: Addr, to: Addr, len: u32) {
    context.vm.heap.memory.copy(from, to, len);
}

pub extern "C" fn list_length(context: &mut Context, list: Ptr) -> u32 {
    context.vm.heap.cells(list).count() as u32
}
