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
use std::cell::{Cell, RefCell};

/// The VM and its tier, lent to native code for as long as one entry lasts.
pub struct Context<'a> {
    vm: &'a mut Vm,
    jit: &'a Jit,
    /// The frame that the entry was made in.
    frame: Ptr,
}

/// The frames of a thread whose native functions are returning one by one, each adding its own.
#[derive(Clone, Copy)]
struct Unwinding {
    newest: Ptr,
    /// Its caller and the address of its result have yet to be filled in.
    oldest: Ptr,
    units: u32,
}

/// What the functions here share.
pub struct Runtime {
    unwinding: Cell<Unwinding>,
    /// Why the thread is stopping, if it is.
    stop: RefCell<Option<Stop>>,
    /// Making frames has taken the heap over its limit.
    has_overdrawn: Cell<bool>,
}

impl Runtime {
    pub fn new() -> Self {
        Self {
            unwinding: Cell::new(Unwinding {
                newest: Ptr::NIL,
                oldest: Ptr::NIL,
                units: 0,
            }),
            stop: RefCell::new(None),
            has_overdrawn: Cell::new(false),
        }
    }

    /// Native code needs no heap to recurse, so only the interpreter would find the heap full.
    #[inline]
    pub fn is_overdrawn(&self, vm: &Vm) -> bool {
        if self.has_overdrawn.get() {
            self.has_overdrawn.set(vm.heap.in_use() > vm.heap.limit());
        }
        self.has_overdrawn.get()
    }

    #[inline]
    fn stop(&self, stop: Stop) {
        *self.stop.borrow_mut() = Some(stop);
    }

    #[inline(always)]
    fn has_stopped(&self) -> bool {
        self.stop.borrow().is_some()
    }

    /// How the native code that has just been left ended.
    #[inline(always)]
    pub fn outcome(&self) -> Result<(), Stop> {
        if self.has_stopped() {
            self.stop.take().map_or(Ok(()), Err)
        } else {
            Ok(())
        }
    }
}

/// A new reference, as native code takes it: 0 for a failure, which has changed nothing.
#[inline(always)]
fn made(object: Result<Ptr, Trap>) -> Ptr {
    object.unwrap_or(Ptr(0))
}
