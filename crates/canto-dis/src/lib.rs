//! The Dis object format: opcodes, reader, writer, verifier, assembly text and symbol files.

pub mod sbl;
