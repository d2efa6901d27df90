//! The devices whose files are views of the VM. They reach it only between threads.

pub mod prog;
pub mod srv;
