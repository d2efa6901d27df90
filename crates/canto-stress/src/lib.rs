//! Inputs that try to catch canto out. The tests use them briefly, and `cargo xtask` at length.
//!
//! Everything random here follows from a seed, so a failure can be made again.

#![forbid(unsafe_code)]

pub mod fuzz;
pub mod opcodes;
pub mod process;
pub mod random;
mod subject;

pub use subject::{MODES, Subject, same_output};
