//! Why a computation was refused.
//!
//! The texts are those that Limbo programs see as exceptions, and Inferno's where it has one.

use crate::integer::{MAX_BITS, MAX_KEY_BITS};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("zero divide")]
    ZeroDivide,
    #[error("negative exponent")]
    NegativeExponent,
    #[error("no inverse")]
    NoInverse,
    #[error("integer too large: the limit is {MAX_BITS} bits")]
    TooLarge,
    #[error("key or prime too large: the limit is {MAX_KEY_BITS} bits")]
    KeyTooLarge,
    #[error("key or prime too small: the minimum is {0} bits")]
    KeyTooSmall(u64),
    #[error("bad public key")]
    BadPublicKey,
    #[error("bad secret key")]
    BadSecretKey,
    #[error("rsafill: {0}")]
    InconsistentRsaKey(&'static str),
    #[error("bad encryption key")]
    BadCipherKey,
    #[error("bad ivec")]
    BadIvec,
    #[error("data not multiple of block size")]
    PartialBlock,
    #[error("interrupted")]
    Cancelled,
    #[error("the host gives no random numbers: {0}")]
    NoRandomness(getrandom::Error),
}
