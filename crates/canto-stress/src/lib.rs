//! Inputs that try to catch canto out. The tests use them briefly, and `cargo xtask` at length.
//!
//! Everything random here follows from a seed, so a failure can be made again.

#![forbid(unsafe_code)]

pub mod opcodes;
pub mod random;
