//! Random numbers, all straight from the host's secure generator.

use num_bigint::BigUint;

use super::check_bits;
use crate::{Error, Result};

pub fn fill(bytes: &mut [u8]) -> Result<()> {
    getrandom::fill(bytes).map_err(Error::NoRandomness)
}

/// A number below 2 to the power `count`.
pub fn bits(count: u64) -> Result<BigUint> {
    check_bits(count)?;
    let mut bytes = vec![0; count.div_ceil(8) as usize];
    fill(&mut bytes)?;
    Ok(BigUint::from_bytes_le(&bytes) >> (8 * bytes.len() as u64 - count))
}

/// A number from `low` up to but excluding `high`, which must be larger.
pub(crate) fn between(low: u32, high: &BigUint) -> Result<BigUint> {
    // The 128 spare bits make the bias of the remainder too small to detect.
    Ok(bits(high.bits() + 128)? % (high - low) + low)
}
