//! The record layer of Inferno's ssl device, which is that of SSL version 2.
//!
//! ```text
//! 1LLLLLLL LLLLLLLL            digest data            without padding
//! 00LLLLLL LLLLLLLL PPPPPPPP   digest data padding    with P bytes of padding
//! ```
//!
//! The L bytes after the header are encrypted. The digest covers the secret, the data, the padding
//! and the number of the record in its direction.

use std::collections::VecDeque;

use crate::Error;
use crate::symmetric::block::{Algorithm, BlockCipher, Direction, Mode};
use crate::symmetric::digest::Hash;
use crate::symmetric::rc4::Rc4;

const MAX_PLAIN: usize = (1 << 15) - 1;
const MAX_PADDED: usize = (1 << 14) - 1;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum RecordError {
    #[error("secret too short")]
    SecretTooShort,
    #[error("bad pad in ssl message")]
    BadPad,
    #[error("ssl message too short")]
    TooShort,
    #[error("ssl encrypted message too short")]
    PartialBlock,
    #[error("bad digest")]
    BadDigest,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cipher {
    Des(Mode),
    /// DES with 16 bits of its key cleared.
    Des40(Mode),
    Idea(Mode),
    /// RC4 with at most this many bytes of key.
    Rc4(usize),
}

impl Cipher {
    pub const NAMED: [(&str, Self); 12] = [
        ("descbc", Self::Des(Mode::Cbc)),
        ("desecb", Self::Des(Mode::Ecb)),
        ("des_56_cbc", Self::Des(Mode::Cbc)),
        ("des_56_ecb", Self::Des(Mode::Ecb)),
        ("des_40_cbc", Self::Des40(Mode::Cbc)),
        ("des_40_ecb", Self::Des40(Mode::Ecb)),
        ("rc4", Self::Rc4(5)),
        ("rc4_256", Self::Rc4(256)),
        ("rc4_128", Self::Rc4(16)),
        ("rc4_40", Self::Rc4(5)),
        ("ideacbc", Self::Idea(Mode::Cbc)),
        ("ideaecb", Self::Idea(Mode::Ecb)),
    ];

    /// The key is the front of the secret; a block cipher's first chaining value comes next, if
    /// the secret is long enough.
    fn keyed(self, secret: &[u8]) -> Result<Keyed, Error> {
        let block = |algorithm, mode, key: &[u8], key_length: usize| {
            Ok(Keyed::Block(
                BlockCipher::new(algorithm, key, secret.get(key_length..key_length + 8))?,
                mode,
            ))
        };
        match self {
            Self::Des(mode) => block(Algorithm::Des, mode, secret, 8),
            Self::Des40(mode) => {
                let key: Vec<u8> = secret
                    .iter()
                    .zip([0x0f, 0xff].repeat(4))
                    .map(|(byte, mask)| byte & mask)
                    .collect();
                block(Algorithm::Des, mode, &key, 8)
            }
            Self::Idea(mode) => block(Algorithm::Idea, mode, secret, 16),
            Self::Rc4(length) => Ok(Keyed::Stream(Box::new(Rc4::new(
                &secret[..length.min(secret.len())],
            )?))),
        }
    }
}

/// The algorithms of a connection. With neither, records only keep messages apart.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Suite {
    pub cipher: Option<Cipher>,
    pub hash: Option<Hash>,
}

impl Suite {
    /// Reads names separated by spaces or slashes. The error is the first unknown name.
    pub fn parse(names: &str) -> Result<Self, &str> {
        let mut suite = Self::default();
        for name in names.split([' ', '/']).filter(|name| !name.is_empty()) {
            match Cipher::NAMED.iter().find(|(known, _)| *known == name) {
                Some(&(_, cipher)) => suite.cipher = Some(cipher),
                None => suite.hash = Some(Hash::named(name).ok_or(name)?),
            }
        }
        Ok(suite)
    }
}

enum Keyed {
    Block(BlockCipher, Mode),
    Stream(Box<Rc4>),
}

/// One direction of a connection.
#[derive(Default)]
pub struct Records {
    /// The digest follows a change at once; the cipher, at the next [`Self::use_suite`].
    pub secret: Option<Vec<u8>>,
    cipher: Option<Keyed>,
    hash: Option<Hash>,
    number: u32,
}

impl Records {
    /// Starts the cipher afresh. The numbering of records carries on.
    pub fn use_suite(&mut self, suite: Suite) -> Result<(), RecordError> {
        let cipher = suite
            .cipher
            .map(|cipher| cipher.keyed(self.secret()))
            .transpose();
        self.cipher = cipher.map_err(|_| RecordError::SecretTooShort)?;
        self.hash = suite.hash;
        Ok(())
    }

    /// Goes back to record 0, with no algorithms.
    pub fn restart(&mut self) {
        *self = Self {
            secret: self.secret.take(),
            ..Self::default()
        };
    }

    /// The longest write that Inferno's own device would send intact, if there is a limit. It
    /// garbles longer ones when a digest is not a whole number of the cipher's blocks.
    pub fn interoperable_size(&self) -> Option<usize> {
        let digest_size = self.hash?.size();
        let uneven = !digest_size.is_multiple_of(self.block_size());
        uneven.then(|| (MAX_PADDED - digest_size) / 8 * 8 - 8)
    }

    /// Takes as much from the front of `data` as one record holds, and returns that record.
    pub fn seal(&mut self, data: &mut &[u8]) -> Vec<u8> {
        let digest_size = self.hash.map_or(0, Hash::size);
        let block = self.block_size();
        let mut used = (digest_size + data.len()).min(MAX_PLAIN);
        if used.next_multiple_of(block) > MAX_PADDED {
            // The header for a record this long has no room to count padding.
            used -= used % block;
        }
        let length = used.next_multiple_of(block);
        let mut record = match length - used {
            0 => (length as u16 | 0x8000).to_be_bytes().to_vec(),
            padding => vec![(length >> 8) as u8, length as u8, padding as u8],
        };
        let start = record.len();
        let taken;
        (taken, *data) = data.split_at(used - digest_size);
        record.resize(start + length, 0);
        let (digest, rest) = record[start..].split_at_mut(digest_size);
        rest[..taken.len()].copy_from_slice(taken);
        digest.copy_from_slice(&self.next_digest(rest));
        self.transform(Direction::Encrypt, &mut record[start..])
            .expect("padded to whole blocks");
        record
    }

    /// If `input` begins with a whole record, removes it and returns its data.
    pub fn open(&mut self, input: &mut VecDeque<u8>) -> Result<Option<Vec<u8>>, RecordError> {
        let bytes = input.make_contiguous();
        let (start, length, padding) = match bytes[..] {
            [high @ 0x80..=0xff, low, ..] => (2, u16::from_be_bytes([high & 0x7f, low]), 0),
            [high, low, padding, ..] => (3, u16::from_be_bytes([high & 0x3f, low]), padding),
            _ => return Ok(None),
        };
        let end = start + usize::from(length);
        let Some(body) = bytes.get_mut(start..end) else {
            return Ok(None);
        };
        self.transform(Direction::Decrypt, body)
            .map_err(|_| RecordError::PartialBlock)?;
        let (digest, rest) = body
            .split_at_checked(self.hash.map_or(0, Hash::size))
            .ok_or(RecordError::TooShort)?;
        // Every byte is compared, so that the time taken does not tell where they differ.
        if digest
            .iter()
            .zip(self.next_digest(rest))
            .fold(0, |difference, (a, b)| difference | (a ^ b))
            != 0
        {
            return Err(RecordError::BadDigest);
        }
        let data = rest[..rest
            .len()
            .checked_sub(padding.into())
            .ok_or(RecordError::BadPad)?]
            .to_vec();
        input.drain(..end);
        Ok(Some(data))
    }

    fn block_size(&self) -> usize {
        if matches!(self.cipher, Some(Keyed::Block(..))) {
            8
        } else {
            1
        }
    }

    fn secret(&self) -> &[u8] {
        self.secret.as_deref().unwrap_or_default()
    }

    fn next_digest(&mut self, padded_data: &[u8]) -> Vec<u8> {
        let number = self.number.to_be_bytes();
        self.number = self.number.wrapping_add(1);
        self.hash
            .map(|hash| hash.of(&[self.secret(), padded_data, &number]))
            .unwrap_or_default()
    }

    fn transform(&mut self, direction: Direction, body: &mut [u8]) -> Result<(), Error> {
        match &mut self.cipher {
            Some(Keyed::Block(cipher, mode)) => cipher.apply(*mode, direction, body)?,
            Some(Keyed::Stream(cipher)) => cipher.apply(body),
            None => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn records(names: &str) -> Records {
        let mut records = Records {
            secret: Some((1..=32).collect()),
            ..Records::default()
        };
        records.use_suite(Suite::parse(names).unwrap()).unwrap();
        records
    }

    #[test]
    fn data_of_any_length_survives_every_suite() {
        for cipher in ["", "des_40_ecb", "rc4_256", "ideacbc"] {
            for hash in ["", "md5", "sha1"] {
                let names = format!("{cipher}/{hash}");
                let (mut sender, mut receiver) = (records(&names), records(&names));
                for length in (1..10)
                    .chain(16_355..16_386)
                    .chain([32_747, 32_768, 70_001])
                {
                    let data: Vec<u8> = (0..length).map(|i: u32| i as u8).collect();
                    let (mut rest, mut received) = (&data[..], Vec::new());
                    while !rest.is_empty() {
                        let mut wire = VecDeque::from(sender.seal(&mut rest));
                        let mut short = wire.clone();
                        short.pop_back();
                        assert_eq!(receiver.open(&mut short), Ok(None));
                        received.extend(receiver.open(&mut wire).unwrap().unwrap());
                        assert!(wire.is_empty());
                    }
                    assert!(received == data, "{names}, {length} bytes");
                }
            }
        }
    }

    #[test]
    fn changed_repeated_and_malformed_records_are_refused() {
        let record = records("sha1").seal(&mut &b"hello"[..]);
        let mut changed = record.clone();
        changed[25] ^= 1;
        assert_eq!(
            records("sha1").open(&mut changed.into()),
            Err(RecordError::BadDigest)
        );

        let (mut receiver, mut twice) = (records("sha1"), record.repeat(2).into());
        assert_eq!(receiver.open(&mut twice), Ok(Some(b"hello".to_vec())));
        assert_eq!(receiver.open(&mut twice), Err(RecordError::BadDigest));

        assert_eq!(
            records("sha1").open(&mut [0x80, 1, 0].into()),
            Err(RecordError::TooShort)
        );
        assert_eq!(
            records("descbc").open(&mut [0x80, 1, 0].into()),
            Err(RecordError::PartialBlock)
        );
        assert_eq!(
            records("").open(&mut [0, 1, 2, 0].into()),
            Err(RecordError::BadPad)
        );
    }
}
