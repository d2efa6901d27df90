//! The interpreter.
//!
//! An instruction is decoded when it is first reached, which costs nothing for code that never runs
//! and tells the native tier which code that is. The common ones run in [`fast`]; those that need
//! only the heap in [`general`]; those that need the whole machine in [`system`].
//!
//! An instruction that fails for want of memory has changed nothing, and can be tried again.

mod cases;
mod code;
mod decode;
mod fast;
mod general;
mod operands;
mod real;
mod system;

pub(crate) use code::Code;
pub use code::CodeIndex;
pub use real::{FpState, fp};

use crate::native::Arrival;
use crate::{Stop, Vm};

/// Why the fast loop has handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Event {
    /// The next instruction has yet to be decoded.
    Undecoded,
    /// The instruction just passed needs the whole machine.
    System,
    /// The next instruction has been jumped back to, or called, often enough to look up.
    Hot(Arrival),
    /// The oldest frame has returned.
    Finished,
    /// A frame has returned to native code.
    Boundary,
}

impl Vm {
    /// Runs the current thread until it stops, or returns to the native code that called this.
    pub(crate) fn interpret(&mut self) -> Result<(), Stop> {
        loop {
            match self.run_fast()? {
                Event::Undecoded => self.decode(self.resume_index(self.frame)),
                Event::System => {
                    self.execute_system()?;
                    self.offer_resumption()?;
                }
                Event::Hot(arrival) => self.on_hot(arrival)?,
                Event::Finished => return Err(Stop::Exit),
                Event::Boundary => return Ok(()),
            }
        }
    }
}
