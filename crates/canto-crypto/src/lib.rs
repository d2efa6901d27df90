//! Inferno's cryptography: big integers, digests, ciphers, keys and certificates in its text
//! formats, its authentication protocol and the record layer of its ssl device.
//!
//! Every argument may come from a hostile program or peer, so nothing here panics on bad numbers,
//! sizes are limited, and whatever can run long takes a [`Cancel`].
//!
//! This crate knows nothing of Dis or of name spaces.

#![forbid(unsafe_code)]

mod cancel;
mod error;
pub mod integer;
pub mod public_key;
pub mod session;
pub mod symmetric;

pub use cancel::Cancel;
pub use error::{Error, Result};
pub use num_bigint::{BigInt, BigUint};

/// Decodes a test vector.
#[cfg(test)]
fn hex(text: &str) -> Vec<u8> {
    let digits: String = text.split_whitespace().collect();
    data_encoding::HEXLOWER_PERMISSIVE
        .decode(digits.as_bytes())
        .unwrap()
}

#[cfg(test)]
fn hex_number(text: &str) -> BigUint {
    BigUint::from_bytes_be(&hex(text))
}
