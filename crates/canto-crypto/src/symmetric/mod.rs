//! Digests and ciphers that keep their state between calls.

pub mod block;
pub mod digest;
pub mod rc4;
