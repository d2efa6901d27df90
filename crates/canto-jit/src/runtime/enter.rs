//! From the interpreter to native code. After a run, [`super::Runtime::outcome`] tells how it ended.

use super::{Context, frames};
use crate::Jit;
use crate::analysis::Results;
use crate::request::{DirectUnit, FramedUnit, Reference};
use crate::site::Spill;
use canto_vm::layout::{frame, header};
use canto_vm::native::Arrival;
use canto_vm::{Addr, CodeIndex, Ptr, Vm};
use std::sync::atomic::Ordering::Relaxed;

#[inline]
pub fn reference_at(vm: &Vm, at: Addr) -> Reference {
    match vm.heap.memory.get(at) {
        Ptr::NIL => Reference::Nil,
        object if vm.heap.count(object) > 1 => Reference::Shared,
        _ => Reference::Sole,
    }
}

/// Lends the VM to machine code.
#[inline]
fn with_context<T>(jit: &Jit, vm: &mut Vm, run: impl FnOnce() -> T) -> T {
    vm.before_native();
    let (outer, frame) = (vm.control().tier.load(Relaxed), vm.frame());
    let mut context = Context { vm, jit, frame };
    let slot = std::ptr::from_ref(&context.vm.control().tier);
    // SAFETY: the slot lies in the VM's mapping, which outlives this call, and is only ever shared.
    unsafe { &*slot }.store(std::ptr::from_mut(&mut context).cast(), Relaxed);
    let result = run();
    context.vm.control().tier.store(outer, Relaxed);
    result
}

/// Runs a unit in the current frame. None if it was compiled for one with fewer references.
#[inline]
pub fn resume(jit: &Jit, vm: &mut Vm, unit: &FramedUnit, arrival: Arrival) -> Option<()> {
    let current = vm.frame();
    if arrival == Arrival::Resume && points_into_itself(vm, current) {
        return None;
    }
    let change_count = |vm: &mut Vm, (offset, expected): (u32, Reference), amount: i32| {
        let object: Ptr = vm.heap.memory.get(current.addr().plus(offset));
        if expected == Reference::Shared && !object.is_nil() {
            vm.heap.memory.set(
                object.field(header::COUNT),
                vm.heap.count(object).wrapping_add_signed(amount),
            );
        }
    };
    for (index, &(offset, expected)) in unit.expects.iter().enumerate() {
        if reference_at(vm, current.addr().plus(offset)) > expected {
            unit.expects[..index]
                .iter()
                .for_each(|&done| change_count(vm, done, 1));
            return None;
        }
        change_count(vm, (offset, expected), -1);
    }
    let data = vm.data_of(current);
    // SAFETY: this is the signature that framed units are compiled with, and the tier keeps their
    // code. It touches only this VM's mapping, and the context that it is lent.
    let code: extern "C" fn(Ptr, Ptr) -> u32 =
        unsafe { std::mem::transmute(std::ptr::with_exposed_provenance::<()>(unit.code.0)) };
    with_context(jit, vm, || code(data, current));
    vm.set_frame(jit.runtime.unwinding.get().newest);
    Some(())
}

/// In the middle of a statement, the interpreter may have taken the address of a slot.
fn points_into_itself(vm: &Vm, current: Ptr) -> bool {
    let size = vm.heap.size_of(vm.heap.type_of(current));
    let mut words = (frame::RESULT as u32..size)
        .step_by(4)
        .map(|offset| vm.heap.memory.get::<u32>(current.addr().plus(offset)));
    words.any(|word| word.wrapping_sub(current.0) < size)
}

/// Runs a function for which the interpreter has just made the current frame. That frame stays, to
/// hold what the function borrows. None if the unit cannot stand in for it.
#[inline]
pub fn call(jit: &Jit, vm: &mut Vm, unit: &DirectUnit) -> Option<()> {
    let (current, convention) = (vm.frame(), &*unit.convention);
    let result: Addr = vm.heap.memory.get(current.field(frame::RESULT));
    let starts_nil = |&offset: &u32| {
        vm.heap
            .memory
            .get::<Ptr>(current.addr().plus(offset))
            .is_nil()
    };
    (convention.overwritten.iter().all(starts_nil)
        && (convention.results.is_atomic || is_hidden(vm, result)))
    .then_some(())?;
    let data = vm.data_of(current);
    vm.heap.memory.set(Spill(0).addr(), data);
    for (cell, parameter) in (1..).map(Spill).zip(&convention.parameters) {
        frames::spill(
            &mut vm.heap.memory,
            current,
            parameter.field,
            cell,
            parameter.is_owned,
        );
    }
    vm.set_resume_index(current, CodeIndex::RETURN);
    // SAFETY: this is the signature that trampolines are compiled with, and this one was made for
    // the unit's own. The rest is as in `resume`.
    let trampoline: extern "C" fn(usize) -> u32 =
        unsafe { std::mem::transmute(std::ptr::with_exposed_provenance::<()>(unit.trampoline.0)) };
    if with_context(jit, vm, || trampoline(unit.code.0)) != 0 {
        deliver(vm, &convention.results, result);
        vm.set_frame(current);
        return Some(());
    }
    let unwinding = jit.runtime.unwinding.get();
    vm.heap
        .memory
        .set(unwinding.oldest.field(frame::CALLER), current);
    vm.heap
        .memory
        .set(unwinding.oldest.field(frame::RESULT), result);
    vm.set_frame(unwinding.newest);
    Some(())
}

/// Whether a result goes to a variable of the caller's that nothing can look at during the call.
fn is_hidden(vm: &Vm, result: Addr) -> bool {
    let caller: Ptr = vm.heap.memory.get(vm.frame().field(frame::CALLER));
    let place = vm.locate(CodeIndex(vm.resume_index(caller).0.wrapping_sub(1)));
    let is_guarded = place.is_some_and(|(module, pc)| {
        module
            .program
            .module
            .handlers
            .iter()
            .any(|handler| (handler.start..handler.end).contains(&pc))
    });
    result.0.wrapping_sub(caller.0) < vm.heap.size_of(vm.heap.type_of(caller)) && !is_guarded
}

#[inline]
fn deliver(vm: &mut Vm, results: &Results, result: Addr) {
    for (cell, field) in (0..).map(Spill).zip(&results.fields) {
        let (at, bits) = (
            result.plus(field.offset),
            frames::get(&vm.heap.memory, cell.addr(), field.ty),
        );
        if field.is_pointer() {
            vm.heap.store(at, Ptr(bits as u32));
        } else {
            frames::set(&mut vm.heap.memory, at, field.ty, bits);
        }
    }
}
