//! Testing and finding primes.
//!
//! A generated prime has exactly the number of bits asked for. The algorithms are those of the
//! Handbook of Applied Cryptography (4.24, 4.53, 4.86) and of FIPS 186-2, appendix 2.2.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive, Zero};

use super::arithmetic::power_mod;
use super::{check_key_bits, random};
use crate::symmetric::digest::Hash;
use crate::{Cancel, Result};

/// How many Miller-Rabin rounds a number must pass. Each lets through at most one composite in four.
#[derive(Debug, Clone, Copy)]
pub struct Rounds(u32);

impl Rounds {
    pub const DEFAULT: Self = Self(18);

    /// A count of zero or less asks for the default.
    pub fn new(count: i32) -> Self {
        if count > 0 {
            Self(count.unsigned_abs())
        } else {
            Self::DEFAULT
        }
    }
}

/// The primes below 2048, for trial division.
const SMALL_PRIMES: [u32; 309] = {
    let mut primes = [2; 309];
    let (mut found, mut candidate) = (1, 3);
    while found < primes.len() {
        let mut i = 0;
        while i < found && candidate % primes[i] != 0 {
            i += 1;
        }
        if i == found {
            primes[found] = candidate;
            found += 1;
        }
        candidate += 2;
    }
    primes
};

fn has_small_factor(n: &BigUint) -> bool {
    let small = n.to_u32();
    SMALL_PRIMES
        .iter()
        .any(|&prime| small != Some(prime) && (n % prime).is_zero())
}

pub fn is_probable(n: &BigUint, rounds: Rounds, cancel: &Cancel) -> Result<bool> {
    check_key_bits(n.bits(), 0)?;
    if n.bits() < 2 || has_small_factor(n) {
        return Ok(false);
    }
    if n.bits() <= 22 {
        return Ok(true);
    }
    let minus_one = n - 1u32;
    let twos = minus_one.trailing_zeros().unwrap_or(0);
    let odd_part = &minus_one >> twos;
    'rounds: for _ in 0..rounds.0 {
        let mut x = power_mod(&random::between(2, &minus_one)?, &odd_part, n, cancel)?;
        if x.is_one() {
            continue;
        }
        for _ in 0..twos {
            if x == minus_one {
                continue 'rounds;
            }
            x = &x * &x % n;
        }
        return Ok(false);
    }
    Ok(true)
}

fn odd_candidate(bits: u64, cancel: &Cancel) -> Result<BigUint> {
    cancel.check()?;
    let mut candidate = random::bits(bits)?;
    candidate.set_bit(bits - 1, true);
    candidate.set_bit(0, true);
    Ok(candidate)
}

pub fn generate(bits: u64, rounds: Rounds, cancel: &Cancel) -> Result<BigUint> {
    check_key_bits(bits, 2)?;
    search(rounds, cancel, || odd_candidate(bits, cancel))
}

/// A prime with its top two bits set, so that the product of two loses no bit.
pub(crate) fn generate_factor(bits: u64, rounds: Rounds, cancel: &Cancel) -> Result<BigUint> {
    search(rounds, cancel, || {
        Ok(odd_candidate(bits, cancel)? | BigUint::one() << (bits - 2))
    })
}

fn search(
    rounds: Rounds,
    cancel: &Cancel,
    mut next: impl FnMut() -> Result<BigUint>,
) -> Result<BigUint> {
    loop {
        let candidate = next()?;
        if is_probable(&candidate, rounds, cancel)? {
            return Ok(candidate);
        }
    }
}

/// A prime `p` for which `(p-1)/2` is prime too, and a generator of the integers modulo `p`.
pub fn generate_safe(bits: u64, rounds: Rounds, cancel: &Cancel) -> Result<(BigUint, BigUint)> {
    check_key_bits(bits, 3)?;
    let (p, q) = loop {
        let q = odd_candidate(bits - 1, cancel)?;
        let p = &q * 2u32 + 1u32;
        // The cheap tests of both come before the dear tests of either.
        let passes =
            |rounds| Ok(is_probable(&q, rounds, cancel)? && is_probable(&p, rounds, cancel)?);
        if !has_small_factor(&p) && passes(Rounds(1))? && passes(rounds)? {
            break (p, q);
        }
    };
    loop {
        let generator = random::between(2, &(&p - 1u32))?;
        if !power_mod(&generator, &q, &p, cancel)?.is_one() {
            return Ok((p, generator));
        }
    }
}

/// A prime `p` for which `p-1` and `p+1` both have a large prime factor. It has at least 64 bits.
pub fn generate_strong(bits: u64, rounds: Rounds, cancel: &Cancel) -> Result<BigUint> {
    let bits = bits.max(64);
    check_key_bits(bits, 0)?;
    let s = generate(bits / 2 - 12, rounds, cancel)?;
    let t = generate(bits / 2 - 24, rounds, cancel)?;
    let r = loop {
        let r = search(rounds, cancel, || {
            Ok((random::bits(15)? + (1u32 << 15)) * 2u32 * &t + 1u32)
        })?;
        if r != s {
            break r;
        }
    };
    // Every `start + k*step` is 1 modulo `r` and -1 modulo `s`.
    let start = power_mod(&s, &(&r - 2u32), &r, cancel)? * &s * 2u32 - 1u32;
    let step = r * s * 2u32;
    search(rounds, cancel, || {
        loop {
            let candidate = odd_candidate(bits, cancel)? / &step * &step + &start;
            if candidate.bits() == bits {
                return Ok(candidate);
            }
        }
    })
}

/// A 1024-bit prime `p`, a 160-bit prime `q` that divides `p-1`, and the seed that they derive from.
#[derive(Debug)]
pub struct DsaPrimes {
    pub p: BigUint,
    pub q: BigUint,
    pub seed: [u8; 20],
}

pub fn generate_dsa(cancel: &Cancel) -> Result<DsaPrimes> {
    loop {
        cancel.check()?;
        let mut seed = [0; 20];
        random::fill(&mut seed)?;
        if let Some(primes) = dsa_from_seed(seed, 1024, cancel)? {
            return Ok(primes);
        }
    }
}

fn dsa_from_seed(seed: [u8; 20], bits: u64, cancel: &Cancel) -> Result<Option<DsaPrimes>> {
    let mut counter = seed;
    let mut next_hash = || {
        let hash = BigUint::from_bytes_be(&Hash::Sha1.of(&[&counter]));
        for byte in counter.iter_mut().rev() {
            *byte = byte.wrapping_add(1);
            if *byte != 0 {
                break;
            }
        }
        hash
    };
    let q = (next_hash() ^ next_hash()) | BigUint::one() << 159u32 | BigUint::one();
    if !is_probable(&q, Rounds::DEFAULT, cancel)? {
        return Ok(None);
    }
    let top = BigUint::one() << (bits - 1);
    for _ in 0..4096 {
        let w: BigUint = (0..bits.div_ceil(160))
            .map(|k| next_hash() << (160 * k))
            .sum();
        let x = w % &top + &top;
        let p = &x - &x % (&q * 2u32) + 1u32;
        if p >= top && is_probable(&p, Rounds::DEFAULT, cancel)? {
            return Ok(Some(DsaPrimes { p, q, seed }));
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Error, hex, hex_number};

    fn is_prime(n: impl Into<BigUint>) -> bool {
        is_probable(&n.into(), Rounds::DEFAULT, &Cancel::default()).unwrap()
    }

    #[test]
    fn primes_are_told_from_composites() {
        assert_eq!((0..10_000u32).filter(|&n| is_prime(n)).count(), 1229);
        assert!(!is_prime(2053u32 * 2053));
        // A strong pseudoprime to every prime base up to 23.
        assert!(!is_prime(3_825_123_056_546_413_051u64));
        assert!(is_prime((1u128 << 127) - 1));
    }

    #[test]
    fn generated_primes_have_the_size_asked_for() {
        let cancel = Cancel::default();
        for bits in (3..20).chain([64, 65, 129]) {
            assert_eq!(
                generate(bits, Rounds::DEFAULT, &cancel).unwrap().bits(),
                bits
            );
            let (p, _) = generate_safe(bits, Rounds::DEFAULT, &cancel).unwrap();
            assert!(p.bits() == bits && is_prime(&p >> 1u32) && is_prime(p));
            assert_eq!(
                generate_strong(bits, Rounds::DEFAULT, &cancel)
                    .unwrap()
                    .bits(),
                bits.max(64)
            );
        }
        assert_eq!(
            generate(1, Rounds::DEFAULT, &cancel),
            Err(Error::KeyTooSmall(2))
        );
        assert_eq!(
            generate(1 << 30, Rounds::DEFAULT, &cancel),
            Err(Error::KeyTooLarge)
        );
    }

    #[test]
    fn dsa_primes_match_fips_186_2_appendix_5() {
        let seed = hex("d5014e4b 60ef2ba8 b6211b40 62ba3224 e0427dd3")
            .try_into()
            .unwrap();
        let primes = dsa_from_seed(seed, 512, &Cancel::default())
            .unwrap()
            .unwrap();
        assert_eq!(
            primes.q,
            hex_number("c773218c 737ec8ee 993b4f2d ed30f48e dace915f")
        );
        let p = "8df2a494 492276aa 3d25759b b06869cb eac0d83a fb8d0cf7 cbb8324f 0d7882e5
                 d0762fc5 b7210eaf c2e9adac 32ab7aac 49693dfb f83724c2 ec0736ee 31c80291";
        assert_eq!(primes.p, hex_number(p));
    }
}
