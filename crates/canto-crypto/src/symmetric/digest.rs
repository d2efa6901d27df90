//! Message digests and keyed digests, chosen at run time.
//!
//! Taking the value of a digest leaves its state as it was, so more data may follow.

use hmac::{Hmac, KeyInit, Mac};
use sha1::Digest as _;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Hash {
    Md4,
    Md5,
    Sha1,
    Sha224,
    Sha256,
    Sha384,
    Sha512,
}

impl Hash {
    /// The digests that certificates and the ssl device can name.
    pub const NAMED: [(&str, Self); 4] = [
        ("md4", Self::Md4),
        ("md5", Self::Md5),
        ("sha1", Self::Sha1),
        ("sha", Self::Sha1),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED
            .iter()
            .find(|(known, _)| *known == name)
            .map(|&(_, hash)| hash)
    }

    /// The length of a digest in bytes.
    pub fn size(self) -> usize {
        match self {
            Self::Md4 | Self::Md5 => 16,
            Self::Sha1 => 20,
            Self::Sha224 => 28,
            Self::Sha256 => 32,
            Self::Sha384 => 48,
            Self::Sha512 => 64,
        }
    }

    /// The digest of `pieces` laid end to end.
    pub fn of(self, pieces: &[&[u8]]) -> Vec<u8> {
        let mut digest = Digest::new(self);
        pieces.iter().for_each(|piece| digest.update(piece));
        digest.value()
    }
}

/// A digest in progress.
#[derive(Clone)]
pub struct Digest {
    hash: Hash,
    state: State,
}

#[derive(Clone)]
enum State {
    Md4(md4::Md4),
    Md5(md5::Md5),
    Sha1(sha1::Sha1),
    Sha224(sha2::Sha224),
    Sha256(sha2::Sha256),
    Sha384(sha2::Sha384),
    Sha512(sha2::Sha512),
    HmacMd5(Hmac<md5::Md5>),
    HmacSha1(Hmac<sha1::Sha1>),
}

impl Digest {
    pub fn new(hash: Hash) -> Self {
        let state = match hash {
            Hash::Md4 => State::Md4(Default::default()),
            Hash::Md5 => State::Md5(Default::default()),
            Hash::Sha1 => State::Sha1(Default::default()),
            Hash::Sha224 => State::Sha224(Default::default()),
            Hash::Sha256 => State::Sha256(Default::default()),
            Hash::Sha384 => State::Sha384(Default::default()),
            Hash::Sha512 => State::Sha512(Default::default()),
        };
        Self { hash, state }
    }

    pub fn hmac_md5(key: &[u8]) -> Self {
        let state =
            State::HmacMd5(Hmac::new_from_slice(key).expect("HMAC takes a key of any length"));
        Self {
            hash: Hash::Md5,
            state,
        }
    }

    pub fn hmac_sha1(key: &[u8]) -> Self {
        let state =
            State::HmacSha1(Hmac::new_from_slice(key).expect("HMAC takes a key of any length"));
        Self {
            hash: Hash::Sha1,
            state,
        }
    }

    pub fn hash(&self) -> Hash {
        self.hash
    }

    pub fn is_keyed(&self) -> bool {
        matches!(self.state, State::HmacMd5(_) | State::HmacSha1(_))
    }

    pub fn update(&mut self, data: &[u8]) {
        match &mut self.state {
            State::Md4(state) => state.update(data),
            State::Md5(state) => state.update(data),
            State::Sha1(state) => state.update(data),
            State::Sha224(state) => state.update(data),
            State::Sha256(state) => state.update(data),
            State::Sha384(state) => state.update(data),
            State::Sha512(state) => state.update(data),
            State::HmacMd5(state) => state.update(data),
            State::HmacSha1(state) => state.update(data),
        }
    }

    /// The digest of the data so far.
    pub fn value(&self) -> Vec<u8> {
        match self.state.clone() {
            State::Md4(state) => state.finalize().to_vec(),
            State::Md5(state) => state.finalize().to_vec(),
            State::Sha1(state) => state.finalize().to_vec(),
            State::Sha224(state) => state.finalize().to_vec(),
            State::Sha256(state) => state.finalize().to_vec(),
            State::Sha384(state) => state.finalize().to_vec(),
            State::Sha512(state) => state.finalize().to_vec(),
            State::HmacMd5(state) => state.finalize().into_bytes().to_vec(),
            State::HmacSha1(state) => state.finalize().into_bytes().to_vec(),
        }
    }
}
