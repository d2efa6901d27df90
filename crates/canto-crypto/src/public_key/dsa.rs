//! DSA signatures (FIPS 186-2).

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::{ATTEMPTS, Algorithm, Numbers, PublicKey, SecretKey, Signature, parts};
use crate::integer::arithmetic::power_mod;
use crate::integer::{prime, random};
use crate::{Cancel, Error, Result};

pub(super) fn generate(cancel: &Cancel) -> Result<SecretKey> {
    let primes = prime::generate_dsa(cancel)?;
    generate_in(&primes.p, &primes.q, cancel)
}

pub(super) fn generate_in(p: &BigUint, q: &BigUint, cancel: &Cancel) -> Result<SecretKey> {
    let alpha = subgroup_generator(p, q, cancel)?;
    let secret = random::between(1, q)?;
    let key = power_mod(&alpha, &secret, p, cancel)?;
    SecretKey::new(
        Algorithm::Dsa,
        vec![p.clone(), q.clone(), alpha, key, secret],
    )
}

/// A number whose order modulo `p` is `q`.
pub(super) fn subgroup_generator(p: &BigUint, q: &BigUint, cancel: &Cancel) -> Result<BigUint> {
    if p.bits() < 3 || q.bits() < 2 || !(p % q).is_one() {
        return Err(Error::BadPublicKey);
    }
    for _ in 0..ATTEMPTS {
        let alpha = power_mod(&random::between(2, p)?, &(p / q), p, cancel)?;
        if !alpha.is_one() {
            return Ok(alpha);
        }
    }
    Err(Error::BadPublicKey)
}

pub(super) fn sign(key: &SecretKey, message: &BigUint, cancel: &Cancel) -> Result<[BigUint; 2]> {
    let [p, q, alpha, _, secret] = parts(key);
    if p.is_zero() || q.bits() < 2 {
        return Err(Error::BadSecretKey);
    }
    for _ in 0..ATTEMPTS {
        let k = random::between(1, q)?;
        let inverse = k.modinv(q).ok_or(Error::BadSecretKey)?;
        let r = power_mod(alpha, &k, p, cancel)? % q;
        let s = (message + secret * &r) * inverse % q;
        if !r.is_zero() && !s.is_zero() {
            return Ok([r, s]);
        }
    }
    Err(Error::BadSecretKey)
}

pub(super) fn verify(
    key: &PublicKey,
    signature: &Signature,
    message: &BigUint,
    cancel: &Cancel,
) -> Result<bool> {
    let [p, q, alpha, y] = parts(key);
    let [r, s] = parts(signature);
    if [r, s].iter().any(|&number| number.is_zero() || number >= q) {
        return Ok(false);
    }
    let Some(w) = s.modinv(q) else {
        return Ok(false);
    };
    let product =
        power_mod(alpha, &(message * &w % q), p, cancel)? * power_mod(y, &(r * &w % q), p, cancel)?;
    Ok(product % p % q == *r)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_example_11_57_of_the_handbook_of_applied_cryptography() {
        let numbers = [124_540_019u32, 17389, 10_083_255, 119_946_265];
        let key = PublicKey::new(Algorithm::Dsa, numbers.map(BigUint::from).into()).unwrap();
        let signature =
            Signature::new(Algorithm::Dsa, [34u32, 13049].map(BigUint::from).into()).unwrap();
        assert_eq!(
            verify(&key, &signature, &5246u32.into(), &Cancel::default()),
            Ok(true)
        );
    }
}
