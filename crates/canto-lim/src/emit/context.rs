//! What surrounds a command: where its failure leads, and what could later undo it.
//!
//! This is what lets a program stream. Where nothing can undo the past, output is
//! settled and input released, with no bookkeeping at run time.

use super::assembler::Label;

/// Who may yet go back to an earlier state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Undo {
    Nobody,
    /// `Main` may fail. That withdraws all output, but reads no input again.
    Main,
    /// A choice may try its next arm.
    Choice,
}

/// A routine is compiled once for each exposure in which it is called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Exposure {
    /// Who goes back if the command fails.
    pub on_failure: Undo,
    /// Who may go back even if it succeeds.
    pub afterwards: Undo,
}

impl Exposure {
    /// Who may go back from the start of the command.
    pub fn before(self, may_fail: bool) -> Undo {
        if may_fail {
            self.afterwards.max(self.on_failure)
        } else {
            self.afterwards
        }
    }
}

#[derive(Clone, Copy)]
pub struct Context {
    /// Where to jump on failure, leaving the dirt.
    pub fail: Label,
    pub exposure: Exposure,
    /// Whether the routine has nothing left to do once the command succeeds.
    pub is_last: bool,
}
