//! RSA on bare numbers. Padding is the caller's business, and Inferno's certificates have none.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::{Algorithm, Numbers, PublicKey, SecretKey, parts};
use crate::integer::arithmetic::power_mod;
use crate::integer::check_key_bits;
use crate::integer::prime::{self, Rounds};
use crate::{Cancel, Error, Result};

/// Gives the exponent 65537, or one just above.
pub(super) const USUAL_EXPONENT_BITS: u64 = 17;

/// A key whose modulus has `bits` bits. Its public exponent is the first usable one of
/// `exponent_bits` bits or more.
pub fn generate(
    bits: u64,
    exponent_bits: u64,
    rounds: Rounds,
    cancel: &Cancel,
) -> Result<SecretKey> {
    check_key_bits(bits, 16)?;
    check_key_bits(exponent_bits, 0)?;
    let p = prime::generate_factor(bits / 2, rounds, cancel)?;
    let q = loop {
        let q = prime::generate_factor(bits - bits / 2, rounds, cancel)?;
        if q != p {
            break q;
        }
    };
    let totient = (&p - 1u32) * (&q - 1u32);
    let mut e = (BigUint::one() << (exponent_bits.max(2) - 1)) + 1u32;
    loop {
        match e.modinv(&totient) {
            Some(d) => return complete([&p * &q, e, d, p, q]),
            None => e += 2u32,
        }
    }
}

/// Checks the five essential numbers of a key, and derives the other three.
pub fn fill(numbers: [BigUint; 5], cancel: &Cancel) -> Result<SecretKey> {
    numbers
        .iter()
        .try_for_each(|number| check_key_bits(number.bits(), 0))?;
    let [n, e, d, p, q] = &numbers;
    if !prime::is_probable(p, Rounds::DEFAULT, cancel)?
        || !prime::is_probable(q, Rounds::DEFAULT, cancel)?
    {
        return Err(Error::InconsistentRsaKey("p or q not prime"));
    }
    if *n != p * q {
        return Err(Error::InconsistentRsaKey("n != p*q"));
    }
    // Most keys made elsewhere invert `e` only modulo the least common multiple, which is enough.
    if [p, q]
        .iter()
        .any(|&factor| !(e * d % (factor - 1u32)).is_one())
    {
        return Err(Error::InconsistentRsaKey("e*d != 1 mod (p-1)*(q-1)"));
    }
    complete(numbers)
}

fn complete([n, e, d, p, q]: [BigUint; 5]) -> Result<SecretKey> {
    let (kp, kq) = (&d % (&p - 1u32), &d % (&q - 1u32));
    let c2 = p.modinv(&q).ok_or(Error::InconsistentRsaKey("p = q"))?;
    SecretKey::new(Algorithm::Rsa, vec![n, e, d, p, q, kp, kq, c2])
}

pub fn encrypt(key: &PublicKey, message: &BigUint, cancel: &Cancel) -> Result<BigUint> {
    match key.numbers() {
        [n, e] if !n.is_zero() => power_mod(message, e, n, cancel),
        _ => Err(Error::BadPublicKey),
    }
}

pub fn decrypt(key: &SecretKey, message: &BigUint, cancel: &Cancel) -> Result<BigUint> {
    if key.algorithm != Algorithm::Rsa {
        return Err(Error::BadSecretKey);
    }
    let [_, _, _, p, q, kp, kq, c2] = parts(key);
    if p.is_zero() || q.is_zero() {
        return Err(Error::BadSecretKey);
    }
    // The Chinese remainder theorem, in Garner's form.
    let modulo_p = power_mod(message, kp, p, cancel)?;
    let modulo_q = power_mod(message, kq, q, cancel)?;
    let multiple = (modulo_q + q - &modulo_p % q) * c2 % q;
    Ok(modulo_p + multiple * p)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_example_8_4_of_the_handbook_of_applied_cryptography() {
        let cancel = Cancel::default();
        let key = fill(
            [6_012_707u32, 3_674_911, 422_191, 2357, 2551].map(BigUint::from),
            &cancel,
        )
        .unwrap();
        let (plain, cipher) = (BigUint::from(5_234_673u32), BigUint::from(3_650_502u32));
        assert_eq!(encrypt(&key.public(), &plain, &cancel), Ok(cipher.clone()));
        assert_eq!(decrypt(&key, &cipher, &cancel), Ok(plain));
    }

    #[test]
    fn a_modulus_has_the_size_asked_for() {
        for bits in 16..80 {
            let key = generate(bits, 6, Rounds::DEFAULT, &Cancel::default()).unwrap();
            assert_eq!(key.numbers[0].bits(), bits);
        }
    }
}
