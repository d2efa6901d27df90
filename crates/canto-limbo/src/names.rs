//! Identifiers, each stored once, so that comparing two is comparing numbers.

use rustc_hash::FxHashMap;

crate::ids::ids! {
    /// An identifier, numbered from 0 in order of first appearance.
    Name;
}

/// The spelling of every [`Name`], in one buffer: interfaces bring thousands, and most are never used.
#[derive(Debug, Default)]
pub struct Names {
    text: String,
    /// Where each name ends in `text`.
    ends: Vec<u32>,
    /// Most names fit in a word, and are found without a look at their text.
    short: FxHashMap<u64, Name>,
    long: FxHashMap<Box<str>, Name>,
}

/// A short name's bytes as one number. No name has a zero byte, so no two share it.
#[inline]
fn packed(spelling: &str) -> Option<u64> {
    (spelling.len() <= 8).then(|| {
        spelling
            .bytes()
            .fold(0, |word, byte| word << 8 | u64::from(byte))
    })
}

impl Names {
    pub fn with_capacity(count: usize) -> Self {
        Self {
            text: String::with_capacity(count * 8),
            ends: Vec::with_capacity(count),
            short: FxHashMap::with_capacity_and_hasher(count, Default::default()),
            long: FxHashMap::with_capacity_and_hasher(count / 4, Default::default()),
        }
    }

    #[inline]
    pub fn intern(&mut self, spelling: &str) -> Name {
        self.find(spelling).unwrap_or_else(|| self.add(spelling))
    }

    fn add(&mut self, spelling: &str) -> Name {
        let name = Name::new(self.count());
        self.text.push_str(spelling);
        self.ends.push(self.text.len() as u32);
        match packed(spelling) {
            Some(word) => self.short.insert(word, name),
            None => self.long.insert(spelling.into(), name),
        };
        name
    }

    /// The name with this spelling, if the program has it anywhere.
    #[inline]
    pub fn find(&self, spelling: &str) -> Option<Name> {
        packed(spelling)
            .map_or_else(|| self.long.get(spelling), |word| self.short.get(&word))
            .copied()
    }

    pub fn get(&self, name: Name) -> &str {
        let start = name
            .index()
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        &self.text[start as usize..self.ends[name.index()] as usize]
    }

    pub fn count(&self) -> usize {
        self.ends.len()
    }
}
