//! The RC4 stream cipher.
//!
//! It is written out here because `Keyring->rc4back` runs the generator backwards, which no
//! library offers.

use crate::{Error, Result};

#[derive(Clone)]
pub struct Rc4 {
    /// Always a permutation of the bytes.
    table: [u8; 256],
    i: u8,
    j: u8,
}

impl Rc4 {
    /// Only the first 256 bytes of `key` count.
    pub fn new(key: &[u8]) -> Result<Self> {
        if key.is_empty() {
            return Err(Error::BadCipherKey);
        }
        let mut table: [u8; 256] = std::array::from_fn(|i| i as u8);
        let mut j = 0u8;
        for (i, &byte) in key.iter().cycle().take(256).enumerate() {
            j = j.wrapping_add(table[i]).wrapping_add(byte);
            table.swap(i, j.into());
        }
        Ok(Self { table, i: 0, j: 0 })
    }

    /// Encrypts or decrypts `data` in place.
    pub fn apply(&mut self, data: &mut [u8]) {
        data.iter_mut().for_each(|byte| *byte ^= self.next_byte());
    }

    /// Moves `count` bytes along the key stream: forwards, or backwards if it is negative.
    pub fn seek(&mut self, count: i32) {
        for _ in 0..count {
            self.next_byte();
        }
        for _ in count..0 {
            self.table.swap(self.i.into(), self.j.into());
            self.j = self.j.wrapping_sub(self.at(self.i));
            self.i = self.i.wrapping_sub(1);
        }
    }

    fn next_byte(&mut self) -> u8 {
        self.i = self.i.wrapping_add(1);
        self.j = self.j.wrapping_add(self.at(self.i));
        self.table.swap(self.i.into(), self.j.into());
        self.at(self.at(self.i).wrapping_add(self.at(self.j)))
    }

    fn at(&self, index: u8) -> u8 {
        self.table[usize::from(index)]
    }
}
