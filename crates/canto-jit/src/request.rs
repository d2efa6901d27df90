//! What the tier asks of the compiler, and what it gets back.

use crate::analysis::{Convention, FunctionKey};
use canto_vm::native::Arrival;
use canto_vm::{CodeIndex, Loaded};
use std::sync::Arc;

/// An instruction at which the interpreter offers to hand over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntryPoint {
    pub index: CodeIndex,
    pub arrival: Arrival,
}

/// The most that a pointer in a frame has been seen to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reference {
    Nil,
    /// Something else holds the object too, so native code can do without counting it.
    Shared,
    Sole,
}

pub struct Request {
    pub entry: EntryPoint,
    pub function: FunctionKey,
    /// Each pointer of the frame, by ascending offset.
    pub pointers: Vec<Reference>,
    /// Calls have come that a unit without a frame could not take.
    pub needs_frame: bool,
    pub has_lost_bet: bool,
    /// How many times this entry has been compiled before.
    pub attempt: u32,
    pub modules: Arc<[Arc<Loaded>]>,
}

/// The address of machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodeAddress(pub usize);

/// The number of one of [`canto_vm::Control::call_slots`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CallSlot(pub usize);

/// Native code that works in a frame which the interpreter has made.
pub struct FramedUnit {
    pub code: CodeAddress,
    /// The pointers that it changes, and takes to be no more than this on entry.
    pub expects: Vec<(u32, Reference)>,
}

/// A whole function that needs no frame.
pub struct DirectUnit {
    pub code: CodeAddress,
    pub slot: CallSlot,
    pub convention: Arc<Convention>,
    /// Calls it with arguments from the spill area, and leaves its results there.
    pub trampoline: CodeAddress,
    /// It is short, and neither loops nor calls.
    pub is_trivial: bool,
}

pub enum Unit {
    Framed(FramedUnit),
    Direct(DirectUnit),
}

pub struct Response {
    pub entry: EntryPoint,
    /// None if it cannot be compiled, or would gain nothing.
    pub unit: Option<Unit>,
    /// What to call until each of these functions is compiled.
    pub stand_ins: Vec<(CallSlot, CodeAddress)>,
    /// How many times the compiler's assumptions had been overturned when it did this.
    pub epoch: u32,
    pub footprint: usize,
}
