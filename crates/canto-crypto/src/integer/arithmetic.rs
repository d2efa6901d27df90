//! Arithmetic that checks its operands.
//!
//! As in Inferno, a number is a sign and a magnitude: shifts and bitwise operations work on the
//! magnitude, not on a two's complement. No result is longer than `MAX_BITS`, and none much
//! longer is ever built.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{MAX_KEY_BITS, check_bits, limited};
use crate::{Cancel, Error, Result};

pub fn add(a: &BigInt, b: &BigInt) -> Result<BigInt> {
    limited(a + b)
}

pub fn subtract(a: &BigInt, b: &BigInt) -> Result<BigInt> {
    limited(a - b)
}

pub fn multiply(a: &BigInt, b: &BigInt) -> Result<BigInt> {
    check_bits((a.bits() + b.bits()).saturating_sub(1))?;
    limited(a * b)
}

/// The quotient, rounded towards zero, and a remainder with the sign of `a`.
pub fn divide(a: &BigInt, b: &BigInt) -> Result<(BigInt, BigInt)> {
    if b.is_zero() {
        Err(Error::ZeroDivide)
    } else {
        Ok(a.div_rem(b))
    }
}

/// The remainder, with `m` added if it is negative.
pub fn modulo(a: &BigInt, m: &BigInt) -> Result<BigInt> {
    let (_, remainder) = divide(a, m)?;
    if remainder.is_negative() {
        add(&remainder, m)
    } else {
        Ok(remainder)
    }
}

/// Shifts the magnitude left, or right if `count` is negative.
pub fn shift_left(a: &BigInt, count: i64) -> Result<BigInt> {
    let distance = count.unsigned_abs();
    let magnitude = if count < 0 || a.is_zero() {
        a.magnitude() >> distance
    } else {
        check_bits(a.bits().saturating_add(distance))?;
        a.magnitude() << distance
    };
    Ok(BigInt::from_biguint(a.sign(), magnitude))
}

/// The result has the sign of `a`.
pub fn and(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_biguint(a.sign(), a.magnitude() & b.magnitude())
}

pub fn or(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_biguint(sign_of_longer(a, b), a.magnitude() | b.magnitude())
}

pub fn xor(a: &BigInt, b: &BigInt) -> BigInt {
    BigInt::from_biguint(sign_of_longer(a, b), a.magnitude() ^ b.magnitude())
}

/// Flips every bit of the 32-bit words that the magnitude occupies.
pub fn not(a: &BigInt) -> BigInt {
    let ones = (BigUint::one() << (32 * words(a))) - 1u32;
    (ones ^ a.magnitude()).into()
}

fn sign_of_longer(a: &BigInt, b: &BigInt) -> Sign {
    if words(b) > words(a) {
        b.sign()
    } else {
        a.sign()
    }
}

fn words(a: &BigInt) -> u64 {
    a.bits().div_ceil(32)
}

/// The nearest `i32`.
pub fn saturate(a: &BigInt) -> i32 {
    a.to_i32()
        .unwrap_or(if a.is_negative() { i32::MIN } else { i32::MAX })
}

/// `base` to the power `exponent`, reduced by `modulus` if there is one.
pub fn power(
    base: &BigInt,
    exponent: &BigInt,
    modulus: Option<&BigInt>,
    cancel: &Cancel,
) -> Result<BigInt> {
    if exponent.is_negative() {
        return Err(Error::NegativeExponent);
    }
    if exponent.is_zero() {
        return Ok(BigInt::one());
    }
    let sign = if exponent.is_odd() {
        base.sign()
    } else {
        Sign::Plus
    };
    let (base, exponent) = (base.magnitude(), exponent.magnitude());
    let Some(modulus) = modulus else {
        let within_limit = |n: BigUint| check_bits(n.bits()).map(|()| n);
        return Ok(BigInt::from_biguint(
            sign,
            square_and_multiply(base, exponent, within_limit, cancel)?,
        ));
    };
    let magnitude = power_mod(base, exponent, modulus.magnitude(), cancel)?;
    modulo(&BigInt::from_biguint(sign, magnitude), modulus)
}

pub(crate) fn power_mod(
    base: &BigUint,
    exponent: &BigUint,
    modulus: &BigUint,
    cancel: &Cancel,
) -> Result<BigUint> {
    if modulus.is_zero() {
        return Err(Error::ZeroDivide);
    }
    cancel.check()?;
    // `modpow` is the faster but cannot be stopped, so it gets only work of under a second.
    if modulus.bits().max(exponent.bits()) <= MAX_KEY_BITS / 2 {
        return Ok(base.modpow(exponent, modulus));
    }
    Ok(square_and_multiply(&(base % modulus), exponent, |n| Ok(n % modulus), cancel)? % modulus)
}

fn square_and_multiply(
    base: &BigUint,
    exponent: &BigUint,
    reduce: impl Fn(BigUint) -> Result<BigUint>,
    cancel: &Cancel,
) -> Result<BigUint> {
    let mut result = BigUint::one();
    for bit in (0..exponent.bits()).rev() {
        cancel.check()?;
        result = reduce(&result * &result)?;
        if exponent.bit(bit) {
            result = reduce(result * base)?;
        }
    }
    Ok(result)
}

/// The number that gives 1 when multiplied by `a` modulo `modulus`.
pub fn invert(a: &BigInt, modulus: &BigInt, cancel: &Cancel) -> Result<BigInt> {
    if modulus.is_zero() {
        return Err(Error::ZeroDivide);
    }
    // Euclid's algorithm; `factor * a` is `remainder` modulo `modulus` in both pairs.
    let modulus = modulus.abs();
    let (mut remainder, mut factor) = (modulus.clone(), BigInt::zero());
    let (mut next_remainder, mut next_factor) = (a.mod_floor(&modulus), BigInt::one());
    while !next_remainder.is_zero() {
        cancel.check()?;
        let (quotient, rest) = remainder.div_rem(&next_remainder);
        let following = factor - quotient * &next_factor;
        remainder = std::mem::replace(&mut next_remainder, rest);
        factor = std::mem::replace(&mut next_factor, following);
    }
    if remainder.is_one() {
        Ok(factor.mod_floor(&modulus))
    } else {
        Err(Error::NoInverse)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::integer::MAX_BITS;

    fn n(value: i64) -> BigInt {
        value.into()
    }

    #[test]
    fn results_past_the_limit_are_refused() {
        let largest = shift_left(&n(1), MAX_BITS as i64 - 1).unwrap();
        assert_eq!(shift_left(&largest, 1), Err(Error::TooLarge));
        assert_eq!(add(&largest, &largest), Err(Error::TooLarge));
        assert_eq!(multiply(&largest, &largest), Err(Error::TooLarge));
        assert_eq!(
            power(&n(2), &n(1 << 40), None, &Cancel::default()),
            Err(Error::TooLarge)
        );
        assert_eq!(shift_left(&n(0), i32::MAX.into()), Ok(n(0)));
    }

    #[test]
    fn both_ways_to_a_modular_power_agree() {
        let cancel = Cancel::default();
        let modulus = (BigUint::one() << 127u32) - 1u32;
        let long_exponent = (BigUint::one() << MAX_KEY_BITS) + 12345u32;
        let base = BigUint::from(7u32);
        assert_eq!(
            power_mod(&base, &long_exponent, &modulus, &cancel),
            Ok(base.modpow(&long_exponent, &modulus))
        );
    }

    #[test]
    fn cancelled_work_stops() {
        let cancel = Cancel::default();
        cancel.cancel();
        assert_eq!(
            power(&n(3), &n(5), Some(&n(7)), &cancel),
            Err(Error::Cancelled)
        );
        assert_eq!(invert(&n(3), &n(7), &cancel), Err(Error::Cancelled));
    }
}
