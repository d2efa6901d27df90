//! Sets of what may come next in the input.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, RangeInclusive, Sub};

/// A set drawn from the 256 bytes, the end of the input, and "unseen".
///
/// Unseen stands for a next symbol at which nothing has looked yet, and for which a
/// look might have to wait. What can happen unseen can happen on every symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Symbols([u64; 5]);

impl Symbols {
    pub const NONE: Self = Self([0; 5]);
    pub const BYTES: Self = Self([!0, !0, !0, !0, 0]);
    pub const END: Self = Self([0, 0, 0, 0, 1]);
    pub const UNSEEN: Self = Self([0, 0, 0, 0, 2]);
    pub const SEEN: Self = Self([!0, !0, !0, !0, 1]);
    pub const ALL: Self = Self([!0, !0, !0, !0, 3]);

    pub fn byte(byte: u8) -> Self {
        let mut set = Self::NONE;
        set.0[usize::from(byte / 64)] = 1 << (byte % 64);
        set
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn within(self, other: Self) -> bool {
        (self - other).is_empty()
    }

    /// This set if `condition` holds, else the empty one.
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    pub fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub fn bytes(self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(move |&byte| self.0[usize::from(byte / 64)] >> (byte % 64) & 1 == 1)
    }

    /// Its bytes, as runs in increasing order.
    pub fn ranges(self) -> Vec<RangeInclusive<u8>> {
        let mut ranges = Vec::<RangeInclusive<u8>>::new();
        for byte in self.bytes() {
            match ranges.last_mut() {
                Some(last) if *last.end() + 1 == byte => *last = *last.start()..=byte,
                _ => ranges.push(byte..=byte),
            }
        }
        ranges
    }

    fn combine(self, other: Self, words: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|index| {
            words(self.0[index], other.0[index])
        }))
    }
}

impl BitOr for Symbols {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.combine(other, |a, b| a | b)
    }
}

impl BitAnd for Symbols {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.combine(other, |a, b| a & b)
    }
}

impl Sub for Symbols {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.combine(other, |a, b| a & !b)
    }
}

impl BitOrAssign for Symbols {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl BitAndAssign for Symbols {
    fn bitand_assign(&mut self, other: Self) {
        *self = *self & other;
    }
}
