//! Block ciphers, each with the chaining value that links one call to the next.

use aes::cipher::{BlockCipherDecrypt, BlockCipherEncrypt, KeyInit};

use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Algorithm {
    Aes,
    Des,
    Idea,
    /// Inferno reads the halves of a block little-endian, unlike the published cipher.
    Blowfish,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Ecb,
    Cbc,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Encrypt,
    Decrypt,
}

/// An expanded key. Both methods take exactly one block.
trait Schedule {
    fn encrypt(&self, block: &mut [u8]);
    fn decrypt(&self, block: &mut [u8]);
}

impl<C: BlockCipherEncrypt + BlockCipherDecrypt> Schedule for C {
    fn encrypt(&self, block: &mut [u8]) {
        self.encrypt_block(block.try_into().expect("one block"));
    }

    fn decrypt(&self, block: &mut [u8]) {
        self.decrypt_block(block.try_into().expect("one block"));
    }
}

pub struct BlockCipher {
    algorithm: Algorithm,
    schedule: Box<dyn Schedule>,
    /// One block long.
    chain: Vec<u8>,
}

impl BlockCipher {
    /// The chaining value starts as `ivec`, or as zeros. DES, IDEA and Blowfish ignore the end of
    /// a key that is too long.
    pub fn new(algorithm: Algorithm, key: &[u8], ivec: Option<&[u8]>) -> Result<Self> {
        let schedule = match (algorithm, key.len()) {
            (Algorithm::Aes, 16) => expand::<aes::Aes128>(key),
            (Algorithm::Aes, 24) => expand::<aes::Aes192>(key),
            (Algorithm::Aes, 32) => expand::<aes::Aes256>(key),
            (Algorithm::Des, 8..) => expand::<des::Des>(&key[..8]),
            (Algorithm::Idea, 16..) => expand::<idea::Idea>(&key[..16]),
            // Blowfish reads its key cyclically, so repeating a short one changes nothing.
            (Algorithm::Blowfish, 1..4) => expand::<blowfish::BlowfishLE>(&key.repeat(4)),
            (Algorithm::Blowfish, length @ 4..) => {
                expand::<blowfish::BlowfishLE>(&key[..length.min(56)])
            }
            _ => Err(Error::BadCipherKey),
        }?;
        let size = if algorithm == Algorithm::Aes { 16 } else { 8 };
        let chain = match ivec {
            None => vec![0; size],
            Some(ivec) if algorithm == Algorithm::Blowfish && ivec.len() != size => {
                return Err(Error::BadIvec);
            }
            Some(ivec) => ivec.get(..size).ok_or(Error::BadIvec)?.to_vec(),
        };
        Ok(Self {
            algorithm,
            schedule,
            chain,
        })
    }

    pub fn algorithm(&self) -> Algorithm {
        self.algorithm
    }

    /// Transforms `data` in place. Only AES in CBC mode allows a partial block at the end.
    pub fn apply(&mut self, mode: Mode, direction: Direction, data: &mut [u8]) -> Result<()> {
        let size = self.chain.len();
        if !data.len().is_multiple_of(size) && (self.algorithm, mode) != (Algorithm::Aes, Mode::Cbc)
        {
            return Err(Error::PartialBlock);
        }
        let mut blocks = data.chunks_exact_mut(size);
        for block in &mut blocks {
            match (mode, direction) {
                (Mode::Ecb, Direction::Encrypt) => self.schedule.encrypt(block),
                (Mode::Ecb, Direction::Decrypt) => self.schedule.decrypt(block),
                (Mode::Cbc, Direction::Encrypt) => {
                    xor(block, &self.chain);
                    self.schedule.encrypt(block);
                    self.chain.copy_from_slice(block);
                }
                (Mode::Cbc, Direction::Decrypt) => {
                    let plain = &mut [0; 16][..size];
                    plain.copy_from_slice(block);
                    self.schedule.decrypt(plain);
                    xor(plain, &self.chain);
                    self.chain.copy_from_slice(block);
                    block.copy_from_slice(plain);
                }
            }
        }
        let tail = blocks.into_remainder();
        if !tail.is_empty() {
            // The tail is masked with the encrypted chaining value, the same in both directions.
            self.schedule.encrypt(&mut self.chain);
            xor(tail, &self.chain);
        }
        Ok(())
    }
}

fn expand<C: KeyInit + Schedule + 'static>(key: &[u8]) -> Result<Box<dyn Schedule>> {
    Ok(Box::new(
        C::new_from_slice(key).map_err(|_| Error::BadCipherKey)?,
    ))
}

fn xor(data: &mut [u8], mask: &[u8]) {
    data.iter_mut()
        .zip(mask)
        .for_each(|(byte, mask)| *byte ^= mask);
}
