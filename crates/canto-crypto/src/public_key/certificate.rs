//! Keys that have an owner, and the certificates that they sign.
//!
//! A certificate signs the digest of some data followed by the signer's name and the expiry time,
//! so neither can be changed afterwards.

use num_bigint::BigUint;

use super::{PublicKey, SecretKey, Signature};
use crate::symmetric::digest::{Digest, Hash};
use crate::{Cancel, Result};

#[derive(Clone, PartialEq, Eq)]
pub struct Owned<Key> {
    pub owner: String,
    pub key: Key,
}

#[derive(Clone, PartialEq, Eq)]
pub struct Certificate {
    /// The name of the digest that was signed.
    pub hash: String,
    pub signer: String,
    /// Seconds since 1970, or 0 for never.
    pub expires: i32,
    pub signature: Signature,
}

impl Owned<SecretKey> {
    pub fn public(&self) -> Owned<PublicKey> {
        Owned {
            owner: self.owner.clone(),
            key: self.key.public(),
        }
    }

    /// Signs the data that has gone into `digest`, which the certificate will call `hash`.
    pub fn sign_digest(
        &self,
        digest: Digest,
        hash: &str,
        expires: i32,
        cancel: &Cancel,
    ) -> Result<Certificate> {
        let signature = self
            .key
            .sign(&signed_number(digest, &self.owner, expires), cancel)?;
        Ok(Certificate {
            hash: hash.into(),
            signer: self.owner.clone(),
            expires,
            signature,
        })
    }

    /// Signs `data` by way of SHA-1, the best digest that Inferno accepts in a certificate.
    pub fn sign(&self, data: &[u8], expires: i32, cancel: &Cancel) -> Result<Certificate> {
        let mut digest = Digest::new(Hash::Sha1);
        digest.update(data);
        self.sign_digest(digest, "sha1", expires, cancel)
    }
}

impl Certificate {
    /// Whether `key` signed the data that has gone into `digest`. Expiry is not considered.
    pub fn verify_digest(&self, key: &PublicKey, digest: Digest, cancel: &Cancel) -> Result<bool> {
        if Hash::named(&self.hash) != Some(digest.hash()) {
            return Ok(false);
        }
        key.verify(
            &self.signature,
            &signed_number(digest, &self.signer, self.expires),
            cancel,
        )
    }

    /// Whether `key` signed `data`. Expiry is not considered.
    pub fn verify(&self, key: &PublicKey, data: &[u8], cancel: &Cancel) -> Result<bool> {
        let Some(hash) = Hash::named(&self.hash) else {
            return Ok(false);
        };
        let mut digest = Digest::new(hash);
        digest.update(data);
        self.verify_digest(key, digest, cancel)
    }

    pub fn has_expired(&self) -> bool {
        let now = std::time::UNIX_EPOCH
            .elapsed()
            .unwrap_or_default()
            .as_secs();
        self.expires != 0 && u64::try_from(self.expires).unwrap_or(0) <= now
    }
}

fn signed_number(mut digest: Digest, signer: &str, expires: i32) -> BigUint {
    digest.update(format!("{signer} {expires}").as_bytes());
    BigUint::from_bytes_be(&digest.value())
}
