//! Assembly text, in the syntax of the Dis specification and of Inferno's `limbo -S`.
//!
//! Parsing what [`print`] wrote gives an equal module. Nothing here knows a particular opcode's
//! operands: their number and places come from the opcode table. `docs/assembly.md` has the syntax.

mod cursor;
mod operand;
mod parse;
mod print;
#[cfg(test)]
mod tests;

use std::ops::Range;

use crate::{Module, Opcode, Operand, TypeId, frame};

pub use parse::{assemble, parse};
pub use print::print;

/// A mistake in assembly text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// The bytes at fault; absent if it is the module as a whole.
    pub span: Option<Range<usize>>,
    pub message: String,
}

/// What a plain `NaN` stands for, as in Inferno.
const PLAIN_NAN: u64 = 0x7fff_ffff_ffff_ffff;

/// The escapes of one letter in a string, and their bytes.
const ESCAPES: [(u8, u8); 10] = [
    (b'z', 0),
    (b'a', 7),
    (b'b', 8),
    (b't', b'\t'),
    (b'n', b'\n'),
    (b'v', 11),
    (b'f', 12),
    (b'r', b'\r'),
    (b'"', b'"'),
    (b'\\', b'\\'),
];

/// The stack extent of a module that states none: ten times its largest frame.
fn usual_stack_extent(module: &Module) -> i32 {
    let built =
        module
            .code
            .iter()
            .filter_map(|instruction| match (instruction.op, instruction.src) {
                (Opcode::Frame, Operand::Imm(id)) => Some(TypeId(id as u32)),
                _ => None,
            });
    let entered = module
        .links
        .iter()
        .filter_map(|link| link.entry)
        .chain(module.entry);
    let largest = built
        .chain(entered.map(|entry| entry.frame))
        .filter_map(|id| module.types.get(id.index()))
        .fold(frame::ARGUMENTS.0 as u32, |largest, frame| {
            largest.max(frame.size)
        });
    largest.min(crate::MAX_TYPE_SIZE) as i32 * 10
}
