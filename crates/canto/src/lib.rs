//! A toolchain for the Limbo language: compiler, Dis virtual machine and name space.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod cli;
