//! ElGamal signatures (Handbook of Applied Cryptography, 11.64).

use num_bigint::BigUint;
use num_traits::Zero;

use super::{ATTEMPTS, Algorithm, Numbers, PublicKey, SecretKey, Signature, parts};
use crate::integer::arithmetic::power_mod;
use crate::integer::prime::{self, Rounds};
use crate::integer::random;
use crate::{Cancel, Error, Result};

pub(super) fn generate(bits: u64, rounds: Rounds, cancel: &Cancel) -> Result<SecretKey> {
    let (p, alpha) = prime::generate_safe(bits, rounds, cancel)?;
    generate_in(&p, &alpha, cancel)
}

pub(super) fn generate_in(p: &BigUint, alpha: &BigUint, cancel: &Cancel) -> Result<SecretKey> {
    if p.bits() < 3 {
        return Err(Error::BadPublicKey);
    }
    let secret = random::between(1, &(p - 1u32))?;
    let key = power_mod(alpha, &secret, p, cancel)?;
    SecretKey::new(
        Algorithm::ElGamal,
        vec![p.clone(), alpha.clone(), key, secret],
    )
}

pub(super) fn sign(key: &SecretKey, message: &BigUint, cancel: &Cancel) -> Result<[BigUint; 2]> {
    let [p, alpha, _, secret] = parts(key);
    if p.bits() < 3 {
        return Err(Error::BadSecretKey);
    }
    let order = p - 1u32;
    for _ in 0..ATTEMPTS {
        cancel.check()?;
        let k = random::between(1, &order)?;
        let Some(inverse) = k.modinv(&order) else {
            continue;
        };
        let r = power_mod(alpha, &k, p, cancel)?;
        let s = (message + &order - secret * &r % &order) * inverse % &order;
        return Ok([r, s]);
    }
    Err(Error::BadSecretKey)
}

pub(super) fn verify(
    key: &PublicKey,
    signature: &Signature,
    message: &BigUint,
    cancel: &Cancel,
) -> Result<bool> {
    let [p, alpha, y] = parts(key);
    let [r, s] = parts(signature);
    if r.is_zero() || r >= p || s >= p {
        return Ok(false);
    }
    let claimed = power_mod(y, r, p, cancel)? * power_mod(r, s, p, cancel)? % p;
    Ok(claimed == power_mod(alpha, message, p, cancel)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_example_11_65_of_the_handbook_of_applied_cryptography() {
        let key = PublicKey::new(
            Algorithm::ElGamal,
            [2357u32, 2, 1185].map(BigUint::from).into(),
        )
        .unwrap();
        let signature = Signature::new(
            Algorithm::ElGamal,
            [1490u32, 1777].map(BigUint::from).into(),
        )
        .unwrap();
        assert_eq!(
            verify(&key, &signature, &1463u32.into(), &Cancel::default()),
            Ok(true)
        );
    }
}
