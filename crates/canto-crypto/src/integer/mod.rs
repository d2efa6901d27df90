//! Integers of any size up to a limit, with the conventions of Inferno's `IPint`.

pub mod arithmetic;
pub mod prime;
pub mod random;
pub mod text;

use num_bigint::BigInt;

use crate::{Error, Result};

/// The longest integer: about 1.26 million decimal digits.
pub const MAX_BITS: u64 = 1 << 22;

/// The longest prime, and the longest number in a key or signature.
pub const MAX_KEY_BITS: u64 = 1 << 14;

/// Refuses a number longer than [`MAX_BITS`].
pub fn limited(n: BigInt) -> Result<BigInt> {
    check_bits(n.bits()).map(|()| n)
}

fn check_bits(bits: u64) -> Result<()> {
    if bits > MAX_BITS {
        Err(Error::TooLarge)
    } else {
        Ok(())
    }
}

/// Refuses a size for a key or prime that is below `minimum` or above [`MAX_KEY_BITS`].
pub(crate) fn check_key_bits(bits: u64, minimum: u64) -> Result<()> {
    if bits < minimum {
        Err(Error::KeyTooSmall(minimum))
    } else if bits > MAX_KEY_BITS {
        Err(Error::KeyTooLarge)
    } else {
        Ok(())
    }
}
