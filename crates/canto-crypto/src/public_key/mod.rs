//! Keys and signatures for RSA, ElGamal and DSA.
//!
//! Inferno's text formats and both of its Limbo interfaces list the numbers of a key in one order,
//! so a key is kept as its algorithm and that list. The constructors guarantee the count of the
//! numbers and a limit on their length, and nothing about their values.

mod certificate;
mod dsa;
mod elgamal;
mod group;
pub mod rsa;
mod text;

use num_bigint::BigUint;

pub use certificate::{Certificate, Owned};
pub use group::Group;

use crate::integer::check_key_bits;
use crate::integer::prime::Rounds;
use crate::{Cancel, Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    Rsa,
    ElGamal,
    Dsa,
}

impl Algorithm {
    pub const ALL: [Self; 3] = [Self::Rsa, Self::ElGamal, Self::Dsa];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|algorithm| algorithm.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Rsa => "rsa",
            Self::ElGamal => "elgamal",
            Self::Dsa => "dsa",
        }
    }
}

/// What a public key, a secret key and a signature have in common: they are lists of numbers.
pub trait Numbers: Sized {
    /// The names of the numbers, in order.
    fn names(algorithm: Algorithm) -> &'static [&'static str];

    /// # Panics
    /// If there is not one number for each name.
    fn new(algorithm: Algorithm, numbers: Vec<BigUint>) -> Result<Self>;

    fn algorithm(&self) -> Algorithm;

    fn numbers(&self) -> &[BigUint];
}

macro_rules! numbers {
    ($(#[$doc:meta])* $name:ident { $($algorithm:ident: $names:expr),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq)]
        pub struct $name {
            algorithm: Algorithm,
            numbers: Vec<BigUint>,
        }

        impl Numbers for $name {
            fn names(algorithm: Algorithm) -> &'static [&'static str] {
                match algorithm {
                    $(Algorithm::$algorithm => &$names),*
                }
            }

            fn new(algorithm: Algorithm, numbers: Vec<BigUint>) -> Result<Self> {
                assert_eq!(numbers.len(), Self::names(algorithm).len());
                numbers.iter().try_for_each(|number| check_key_bits(number.bits(), 0))?;
                Ok(Self { algorithm, numbers })
            }

            fn algorithm(&self) -> Algorithm {
                self.algorithm
            }

            fn numbers(&self) -> &[BigUint] {
                &self.numbers
            }
        }
    };
}

numbers! {
    /// The numbers that check a signature.
    PublicKey {
        Rsa: ["n", "ek"],
        ElGamal: ["p", "alpha", "key"],
        Dsa: ["p", "q", "alpha", "key"],
    }
}

numbers! {
    /// The numbers of a public key, then the secret ones.
    SecretKey {
        Rsa: ["n", "ek", "!dk", "!p", "!q", "!kp", "!kq", "!c2"],
        ElGamal: ["p", "alpha", "key", "!secret"],
        Dsa: ["p", "q", "alpha", "key", "!secret"],
    }
}

numbers! {
    /// A signature of one number.
    Signature {
        Rsa: ["val"],
        ElGamal: ["r", "s"],
        Dsa: ["r", "s"],
    }
}

/// The numbers of `value`, for taking apart by pattern.
fn parts<const N: usize>(value: &impl Numbers) -> &[BigUint; N] {
    value
        .numbers()
        .try_into()
        .expect("the count that the algorithm has")
}

impl PublicKey {
    /// A key that is no key at all verifies nothing; the only error is cancellation.
    pub fn verify(
        &self,
        signature: &Signature,
        message: &BigUint,
        cancel: &Cancel,
    ) -> Result<bool> {
        if signature.algorithm != self.algorithm {
            return Ok(false);
        }
        let verdict = match self.algorithm {
            Algorithm::Rsa => {
                rsa::encrypt(self, &signature.numbers[0], cancel).map(|signed| signed == *message)
            }
            Algorithm::ElGamal => elgamal::verify(self, signature, message, cancel),
            Algorithm::Dsa => dsa::verify(self, signature, message, cancel),
        };
        verdict.or_else(|error| {
            if error == Error::Cancelled {
                Err(error)
            } else {
                Ok(false)
            }
        })
    }
}

impl SecretKey {
    /// A key whose modulus has `bits` bits, except that a DSA modulus always has 1024.
    pub fn generate(
        algorithm: Algorithm,
        bits: u64,
        rounds: Rounds,
        cancel: &Cancel,
    ) -> Result<Self> {
        match algorithm {
            Algorithm::Rsa => rsa::generate(bits, rsa::USUAL_EXPONENT_BITS, rounds, cancel),
            Algorithm::ElGamal => elgamal::generate(bits, rounds, cancel),
            Algorithm::Dsa => dsa::generate(cancel),
        }
    }

    /// A new key with the algorithm, size and group of `model`.
    pub fn generate_like(model: &PublicKey, cancel: &Cancel) -> Result<Self> {
        let [first, second] = [&model.numbers[0], &model.numbers[1]];
        match model.algorithm {
            Algorithm::Rsa => rsa::generate(first.bits(), second.bits(), Rounds::DEFAULT, cancel),
            Algorithm::ElGamal => elgamal::generate_in(first, second, cancel),
            Algorithm::Dsa => dsa::generate_in(first, second, cancel),
        }
    }

    pub fn public(&self) -> PublicKey {
        let count = PublicKey::names(self.algorithm).len();
        PublicKey {
            algorithm: self.algorithm,
            numbers: self.numbers[..count].to_vec(),
        }
    }

    pub fn sign(&self, message: &BigUint, cancel: &Cancel) -> Result<Signature> {
        let numbers = match self.algorithm {
            Algorithm::Rsa => vec![rsa::decrypt(self, message, cancel)?],
            Algorithm::ElGamal => elgamal::sign(self, message, cancel)?.into(),
            Algorithm::Dsa => dsa::sign(self, message, cancel)?.into(),
        };
        Signature::new(self.algorithm, numbers)
    }
}

/// How often a random choice is made before the key is blamed for its failing.
const ATTEMPTS: usize = 1000;

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn signatures_verify_for_their_message_and_key_alone() {
        let cancel = Cancel::default();
        for algorithm in Algorithm::ALL {
            let key = SecretKey::generate(algorithm, 192, Rounds::DEFAULT, &cancel).unwrap();
            let other = SecretKey::generate_like(&key.public(), &cancel).unwrap();
            let message = BigUint::from(0x1234_5678u32);
            for (signer, stranger) in [(&key, &other), (&other, &key)] {
                let signature = signer.sign(&message, &cancel).unwrap();
                assert_eq!(
                    signer.public().verify(&signature, &message, &cancel),
                    Ok(true)
                );
                assert_eq!(
                    signer
                        .public()
                        .verify(&signature, &(&message + 1u32), &cancel),
                    Ok(false)
                );
                assert_eq!(
                    stranger.public().verify(&signature, &message, &cancel),
                    Ok(false)
                );
            }
        }
    }

    #[test]
    fn keys_of_tiny_numbers_neither_panic_nor_hang() {
        let cancel = Cancel::default();
        let mut refused = 0;
        for algorithm in Algorithm::ALL {
            for pattern in 0..1296u32 {
                let digit = |place: usize| BigUint::from(pattern / 6u32.pow(place as u32 % 4) % 6);
                let numbers = |count: usize| (0..count).map(digit).collect();
                let key =
                    SecretKey::new(algorithm, numbers(SecretKey::names(algorithm).len())).unwrap();
                let signature =
                    Signature::new(algorithm, numbers(Signature::names(algorithm).len())).unwrap();
                assert!(key.public().verify(&signature, &digit(1), &cancel).is_ok());
                refused += usize::from(key.sign(&digit(2), &cancel).is_err());
                refused += usize::from(SecretKey::generate_like(&key.public(), &cancel).is_err());
            }
        }
        assert!(refused > 0);
    }
}
