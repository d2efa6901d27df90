//! Where a running program keeps its state: in module data, and in each routine's frame.
//!
//! ```text
//!           released    |   INPUT    POSITION       LIMIT            |
//!           WRITTEN     |   OUTPUT   FLUSHED   SETTLED   END    ROOM |
//! ```
//!
//! Positions are indexes into the two buffers. `POSITION` and `END` change all the time, so
//! they live in the frame, where native code keeps them in registers, and travel as arguments.

use canto_dis::{Operand, TypeDescriptor};

use super::assembler::{fp, mp, offset_of};

pub const SYS: Operand = mp(0);
pub const STDIN: Operand = mp(4);
pub const STDOUT: Operand = mp(8);
pub const STDERR: Operand = mp(12);
pub const INPUT: Operand = mp(16);
pub const OUTPUT: Operand = mp(20);
/// How much of `INPUT` is filled.
pub const LIMIT: Operand = mp(24);
/// Whether a read has found the end of the input.
pub const ENDED: Operand = mp(28);
/// The position from which it pays to release input: half the buffer.
pub const RELEASE_AT: Operand = mp(32);
/// The furthest position that has been given back. It is kept only if `Main` can fail.
pub const HIGH_WATER: Operand = mp(36);
/// While `END` is less than this, `SLACK` bytes can be written.
pub const ROOM: Operand = mp(40);
/// No failure can undo the output before this.
pub const SETTLED: Operand = mp(44);
pub const FLUSHED: Operand = mp(48);
/// The `END` of a routine that has just succeeded.
pub const RETURNED_END: Operand = mp(52);
/// Bigs: the bytes that have left the front of `INPUT` and of `OUTPUT`.
pub const RELEASED: Operand = mp(56);
pub const WRITTEN: Operand = mp(64);
/// Bigs: the newlines counted in the input, and how much of it precedes the line after them.
pub const LINES: Operand = mp(72);
pub const LINE_START: Operand = mp(80);
const GLOBALS: i32 = 88;

pub const SLACK: usize = 256;

/// The program's globals follow the fixed variables, and a routine's results follow those.
pub fn data_slot(index: u32) -> Operand {
    mp(GLOBALS + 8 * index as i32)
}

pub fn module_variables(slots: u32) -> TypeDescriptor {
    descriptor(
        data_slot(slots),
        &[SYS, STDIN, STDOUT, STDERR, INPUT, OUTPUT],
    )
}

/// Describes the memory that ends at `end`.
pub fn descriptor(end: Operand, pointers: &[Operand]) -> TypeDescriptor {
    let offset = |operand| offset_of(operand).0 as u32;
    TypeDescriptor::new(offset(end), pointers.iter().copied().map(offset))
}

/// Holds the address of the function's result.
pub const RESULT: Operand = fp(canto_dis::frame::RESULT.0);
/// In every function, holds the frame being built for a call. Arguments go round it.
pub const CALLEE: Operand = fp(44);

// A routine gives back its `POSITION`, or the complement of that if it fails.
pub const POSITION: Operand = fp(32);
pub const END: Operand = fp(36);
/// The recursive calls in progress.
pub const DEPTH: Operand = fp(40);

/// Scratch: the address of a byte, a byte as a word, and another word.
pub const ADDRESS: Operand = fp(48);
pub const BYTE: Operand = fp(52);
pub const WORD: Operand = fp(56);
const LOCALS: i32 = 64;

/// A routine's locals come first, then its temporaries. Each has 8 bytes.
pub fn frame_slot(index: u32) -> Operand {
    fp(LOCALS + 8 * index as i32)
}
