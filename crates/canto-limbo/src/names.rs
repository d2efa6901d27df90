//! Identifiers, each stored once, so that comparing two is comparing numbers.

use std::hash::Hasher;

use rustc_hash::FxHasher;

/// An identifier, numbered from 0 in order of first appearance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The spelling of every [`Name`], in one buffer: interfaces bring thousands, and most are never used.
#[derive(Debug)]
pub struct Names {
    text: String,
    /// Name `n` is `text[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    /// An open hash table, never more than half full, whose size is a power of two.
    slots: Vec<u32>,
}

const VACANT: u32 = u32::MAX;

impl Default for Names {
    fn default() -> Self {
        Self {
            text: String::with_capacity(8 << 10),
            bounds: vec![0],
            slots: vec![VACANT; 2048],
        }
    }
}

impl Names {
    pub fn intern(&mut self, spelling: &str) -> Name {
        let slot = self.slot(spelling);
        if self.slots[slot] != VACANT {
            return Name(self.slots[slot]);
        }
        let name = Name(self.count() as u32);
        self.text.push_str(spelling);
        self.bounds.push(self.text.len() as u32);
        self.slots[slot] = name.0;
        if self.count() * 2 > self.slots.len() {
            self.slots = vec![VACANT; self.slots.len() * 4];
            for number in 0..self.count() as u32 {
                let slot = self.slot(self.get(Name(number)));
                self.slots[slot] = number;
            }
        }
        name
    }

    /// The name with this spelling, if the program has it anywhere.
    pub fn find(&self, spelling: &str) -> Option<Name> {
        Some(Name(self.slots[self.slot(spelling)])).filter(|name| name.0 != VACANT)
    }

    pub fn get(&self, name: Name) -> &str {
        &self.text[self.bounds[name.index()] as usize..self.bounds[name.index() + 1] as usize]
    }

    pub fn count(&self) -> usize {
        self.bounds.len() - 1
    }

    fn slot(&self, spelling: &str) -> usize {
        let mut hasher = FxHasher::default();
        hasher.write(spelling.as_bytes());
        let mask = self.slots.len() - 1;
        let mut slot = hasher.finish() as usize & mask;
        while self.slots[slot] != VACANT && self.get(Name(self.slots[slot])) != spelling {
            slot = (slot + 1) & mask;
        }
        slot
    }
}
