//! The Dis virtual machine: memory, heap, loader, interpreter, threads, channels and exceptions.
//!
//! It knows nothing of files, name spaces or machine code. Those plug in as a [`Host`], as
//! [`builtin`] modules and as a [`native::NativeTier`].

pub mod builtin;
mod fault;
mod heap;
mod host;
mod interp;
mod interrupt;
mod memory;
pub mod native;
mod program;
mod thread;
mod vm;

pub use fault::{Fault, Trap};
pub use heap::{BlockChange, Chars, Heap, MAX_HEAP_LIMIT, PAGE_SHIFT, SizeClass, TypeRef, layout};
pub use host::{Cause, Context, Ending, Host, LocalFuture};
pub use interp::{CodeIndex, FpState, fp};
pub use interrupt::Stopper;
pub use memory::{Addr, CALL_SLOTS, Control, Memory, Plain, Ptr, ReserveError, map};
pub use program::{Body, FunctionId, Loaded, MAX_CALL_TARGETS, ModuleId, Program, Target, Ways};
pub use thread::{
    Notice, Outcome, Pace, Pid, Place, Site, Stack, Stop, ThreadReport, ThreadState, Watcher,
};
pub use vm::{Config, Vm};
