//! Dis to machine code, by way of Cranelift.
//!
//! The [`Jit`] is offered the interpreter's hot instructions, and has them compiled on another host
//! thread: `analysis` finds functions and their conventions, `emit` writes Cranelift's IR, and
//! `runtime` is what the code calls, and how it gives way to the interpreter again.

mod analysis;
mod backend;
mod code_memory;
mod compiler;
mod emit;
mod field;
mod free;
mod glue;
mod request;
mod runtime;
mod site;
mod tier;
mod worker;

pub use tier::Jit;

/// How the tier is set up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Compiles every function when it is first entered, and waits for that.
    pub eager: bool,
    /// For tests: compiles code that has run a few times, and waits for that.
    pub synchronous: bool,
    /// Names native code in `/tmp/perf-PID.map`, for Linux's `perf`.
    pub perf_map: bool,
}
