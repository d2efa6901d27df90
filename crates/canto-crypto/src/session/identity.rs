//! All that one party needs in order to authenticate, and the key file that holds it.
//!
//! A key file is five messages: the signer's public key, the certificate, the secret key, and the
//! generator and modulus of the group. Two parties trust each other if they share a signer.

use num_bigint::BigUint;

use super::message::{self, MAX_LENGTH};
use crate::integer::prime::Rounds;
use crate::integer::text::{decode_base64, key_base64};
use crate::public_key::{Algorithm, Certificate, Group, Owned, PublicKey, SecretKey};
use crate::{Cancel, Result};

#[derive(Clone, PartialEq, Eq)]
pub struct Identity {
    pub secret: Owned<SecretKey>,
    /// What is shown to the peer: normally the public half of `secret`.
    pub public: Owned<PublicKey>,
    /// The signer's signature of `public`.
    pub certificate: Certificate,
    pub signer: Owned<PublicKey>,
    pub group: Group,
}

impl Identity {
    /// No key file is longer.
    pub const MAX_FILE_SIZE: usize = 5 * (5 + MAX_LENGTH);

    /// A new RSA identity that is its own signer, and so can issue others.
    pub fn new_signer(owner: &str, bits: u64, expires: i32, cancel: &Cancel) -> Result<Self> {
        let key = SecretKey::generate(Algorithm::Rsa, bits, Rounds::DEFAULT, cancel)?;
        let secret = Owned {
            owner: owner.into(),
            key,
        };
        Self::certified(secret.clone(), &secret, Group::standard(), expires, cancel)
    }

    /// A new identity for `owner`, signed by this one.
    pub fn issue(&self, owner: &str, expires: i32, cancel: &Cancel) -> Result<Self> {
        let key = SecretKey::generate_like(&self.public.key, cancel)?;
        Self::certified(
            Owned {
                owner: owner.into(),
                key,
            },
            &self.secret,
            self.group.clone(),
            expires,
            cancel,
        )
    }

    fn certified(
        secret: Owned<SecretKey>,
        signer: &Owned<SecretKey>,
        group: Group,
        expires: i32,
        cancel: &Cancel,
    ) -> Result<Self> {
        let public = secret.public();
        let certificate = signer.sign(public.to_text().as_bytes(), expires, cancel)?;
        Ok(Self {
            secret,
            public,
            certificate,
            signer: signer.public(),
            group,
        })
    }

    /// Whether the identities that this one issues will trust it.
    pub fn is_signer(&self) -> bool {
        self.public.key == self.signer.key
    }

    /// The messages of the key file, in order.
    pub fn to_messages(&self) -> std::result::Result<Vec<Vec<u8>>, String> {
        let items = [
            self.signer.to_text(),
            self.certificate.to_text(),
            self.secret.to_text(),
            key_base64(&self.group.generator),
            key_base64(&self.group.modulus),
        ];
        if items.iter().any(|item| item.len() > MAX_LENGTH) {
            return Err(format!(
                "key too long for a key file: the limit is {MAX_LENGTH} bytes of text"
            ));
        }
        items
            .iter()
            .map(|item| message::frame(item.as_bytes()))
            .collect()
    }

    /// Reads a key file. The error names the first item that is missing or damaged.
    pub fn parse(mut file: &[u8]) -> std::result::Result<Self, &'static str> {
        let mut next = || message::take(&mut file).and_then(|item| str::from_utf8(item).ok());
        let number = |text: &str| BigUint::from_bytes_be(&decode_base64(text.as_bytes()));
        let signer = next().and_then(Owned::parse).ok_or("signer's public key")?;
        let certificate = next().and_then(Certificate::parse).ok_or("certificate")?;
        let secret: Owned<SecretKey> = next().and_then(Owned::parse).ok_or("secret key")?;
        let generator = next().map(number).ok_or("Diffie-Hellman generator")?;
        let modulus = next().map(number).ok_or("Diffie-Hellman modulus")?;
        Ok(Self {
            public: secret.public(),
            secret,
            certificate,
            signer,
            group: Group { generator, modulus },
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_file_reads_back_and_a_cut_one_is_refused() {
        let cancel = Cancel::default();
        let signer = Identity::new_signer("signer", 256, 0, &cancel).unwrap();
        let user = signer.issue("a user", 2_000_000_000, &cancel).unwrap();
        assert!(signer.is_signer() && !user.is_signer());
        let file = user.to_messages().unwrap().concat();
        assert!(Identity::parse(&file) == Ok(user));
        assert!((0..file.len()).all(|length| Identity::parse(&file[..length]).is_err()));
    }
}
