//! What native code calls, and the ways into and out of it.
//!
//! Every function here that machine code calls takes a [`Context`] first. Such a function is safe to
//! call with any values for its other arguments but the address of a site.

pub mod call;
pub mod enter;
mod frames;
pub mod leave;
pub mod numbers;
pub mod objects;
pub mod text;

use crate::Jit;
use canto_vm::{Ptr, Stop, Trap, Vm};
use std::cell::Cell;

/// The VM and its tier, lent to native code for as long as one entry lasts.
pub struct Context<'a> {
    vm: &'a mut Vm,
    jit: &'a Jit,
    /// The frame that the entry was made in.
    frame: Ptr,
}

/// The frames of a thread whose native functions are returning one by one, each adding its own.
struct Unwinding {
    newest: Ptr,
    /// Its caller and the address of its result have yet to be filled in.
    oldest: Ptr,
    units: u32,
    outcome: Result<(), Stop>,
}

/// What the functions here share.
#[derive(Default)]
pub struct Runtime {
    unwinding: Cell<Option<Unwinding>>,
    /// Making frames has taken the heap over its limit.
    has_overdrawn: Cell<bool>,
}

impl Runtime {
    /// Native code needs no heap to recurse, so only the interpreter would find the heap full.
    #[inline]
    pub fn is_overdrawn(&self, vm: &Vm) -> bool {
        if self.has_overdrawn.get() {
            self.has_overdrawn.set(vm.heap.in_use() > vm.heap.limit());
        }
        self.has_overdrawn.get()
    }

    fn take_unwinding(&self) -> Unwinding {
        self.unwinding.take().unwrap_or(Unwinding {
            newest: Ptr::NIL,
            oldest: Ptr::NIL,
            units: 0,
            outcome: Err(Trap::Forged.into()),
        })
    }
}

/// A new reference, as native code takes it: 0 for a failure, which has changed nothing.
#[inline(always)]
fn made(object: Result<Ptr, Trap>) -> Ptr {
    object.unwrap_or(Ptr(0))
}
