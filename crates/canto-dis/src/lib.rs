//! The Dis object format, as Inferno's Fourth Edition has it.
//!
//! A [`Module`] is the plain contents of a `.dis` file. A [`Verified`] module is one whose every
//! index, target and offset has been checked, and is all that the virtual machine accepts.
//!
//! The arithmetic and conversions that a compiler must fold exactly as the machine computes them
//! are here too, so that there is one definition of each.

#![forbid(unsafe_code)]

pub mod arith;
pub mod asm;
pub mod convert;
mod encoding;
mod instruction;
mod modes;
mod module;
mod opcode;
mod read;
pub mod sbl;
pub mod utf8;
mod verify;
mod write;

pub use instruction::{Instruction, Operand, frame};
pub use module::{
    DataItem, DataValue, Entry, Flags, Handler, HandlerLabel, Import, Link, Module, Offset, Pc,
    Signature, TypeDescriptor, TypeId,
};
pub use opcode::{Kind, Opcode, Role};
pub use read::{ReadError, ReadErrorKind};
pub use verify::{Verified, VerifyError};
pub use write::WriteError;

/// A `.dis` file is smaller than this many bytes.
pub const MAX_FILE_SIZE: usize = 8 << 20;

/// No type descriptor is larger than this many bytes, and no offset reaches further.
pub const MAX_TYPE_SIZE: u32 = 1 << 24;

/// The bit pattern of a nil pointer.
pub const NIL: u32 = u32::MAX;
