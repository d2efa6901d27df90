//! The interpreter.
//!
//! An instruction is decoded when it is first reached, which costs nothing for code that never runs
//! and tells the native tier which code that is. Decoding picks a handler that is specialised on its
//! addressing modes, and perhaps fused with the next one's. Handlers pass control straight to one
//! another, in [`dispatch`]; what may load code or enter native code is done outside, in [`system`].
//!
//! An instruction that fails for want of memory has changed nothing, and can be tried again.

mod cases;
mod code;
mod decode;
mod dispatch;
mod instructions;
mod operands;
mod real;
mod step;
mod system;

pub(crate) use code::Code;
pub use code::CodeIndex;
pub use real::{FpState, fp};

use crate::native::Arrival;
use crate::{Stop, Trap, Vm};
use canto_dis::Opcode;

/// Why the handlers have returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Event {
    /// They have used up their window on the code.
    Paused,
    /// The next instruction has yet to be decoded.
    Undecoded,
    /// The instruction just passed has yet to be done, outside them.
    System(Opcode),
    /// It has been done, and an eager native tier wants to know.
    Resumed,
    /// It waits for another thread.
    Blocked,
    Failed(Trap),
    /// The next instruction has been jumped back to, or called, often enough to look up.
    Hot(Arrival),
    /// The oldest frame has returned.
    Finished,
    /// A frame has returned to native code.
    Boundary,
}

impl Vm {
    /// Runs the current thread until it stops, or returns to the native code that called this.
    #[inline]
    pub(crate) fn interpret(&mut self) -> Result<(), Stop> {
        loop {
            match self.run_handlers() {
                Event::Paused => {}
                Event::Undecoded => self.decode(self.resume_index(self.frame)),
                Event::System(opcode) => {
                    self.execute_system(opcode)?;
                    self.offer_resumption()?;
                }
                Event::Resumed => self.offer_resumption()?,
                Event::Blocked => return Err(Stop::Blocked),
                Event::Failed(trap) => return Err(trap.into()),
                Event::Hot(arrival) => self.on_hot(arrival)?,
                Event::Finished => return Err(Stop::Exit),
                Event::Boundary => return Ok(()),
            }
            // Forged frames can return to one another for ever, with no jump or call to count.
            if self.heap.interrupt.is_stopped() {
                return Err(Stop::Yield);
            }
        }
    }
}
