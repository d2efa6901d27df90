//! Groups for Diffie-Hellman key agreement. Two parties can agree only within the same group.

use num_bigint::BigUint;

use super::dsa;
use crate::integer::prime::{self, Rounds};
use crate::{Cancel, Result};

/// The modulus of group 14 in RFC 3526.
const MODP_2048: &str = "\
    FFFFFFFFFFFFFFFFC90FDAA22168C234C4C6628B80DC1CD129024E088A67CC74\
    020BBEA63B139B22514A08798E3404DDEF9519B3CD3A431B302B0A6DF25F1437\
    4FE1356D6D51C245E485B576625E7EC6F44C42E9A637ED6B0BFF5CB6F406B7ED\
    EE386BFB5A899FA5AE9F24117C4B1FE649286651ECE45B3DC2007CB8A163BF05\
    98DA48361C55D39A69163FA8FD24CF5F83655D23DCA3AD961C62F356208552BB\
    9ED529077096966D670C354E4ABC9804F1746C08CA18217C32905E462E36CE3B\
    E39E772C180E86039B2783A2EC07A28FB5C55DF06F4C52C9DE2BCBF695581718\
    3995497CEA956AE515D2261898FA051015728E5A8AACAA68FFFFFFFFFFFFFFFF";

#[derive(Clone, PartialEq, Eq)]
pub struct Group {
    pub generator: BigUint,
    pub modulus: BigUint,
}

impl Group {
    /// A published 2048-bit group, since finding one of that size takes minutes.
    pub fn standard() -> Self {
        let modulus = BigUint::parse_bytes(MODP_2048.as_bytes(), 16).expect("hexadecimal digits");
        Self {
            generator: 2u32.into(),
            modulus,
        }
    }

    /// A new group. As in Inferno, the modulus is a safe prime except at the usual size, 1024 bits,
    /// where it is a DSA prime, which is far quicker to find.
    pub fn generate(bits: u64, cancel: &Cancel) -> Result<Self> {
        if bits == 1024 {
            let primes = prime::generate_dsa(cancel)?;
            let generator = dsa::subgroup_generator(&primes.p, &primes.q, cancel)?;
            return Ok(Self {
                generator,
                modulus: primes.p,
            });
        }
        let (modulus, generator) = prime::generate_safe(bits, Rounds::DEFAULT, cancel)?;
        Ok(Self { generator, modulus })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_standard_modulus_is_a_safe_prime() {
        let modulus = Group::standard().modulus;
        assert_eq!(modulus.bits(), 2048);
        for n in [&modulus >> 1u32, modulus] {
            assert_eq!(
                prime::is_probable(&n, Rounds::new(2), &Cancel::default()),
                Ok(true)
            );
        }
    }
}
