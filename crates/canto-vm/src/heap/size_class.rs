//! The sizes that blocks come in: steps of 8 up to 160 bytes, then four steps to a doubling.
//!
//! The larger ones are a little more than a round number. An array of a round size then fits with
//! its header, and the starts of neighbours do not all fall in the same few sets of the cache.

use crate::memory::{Addr, map};

/// All blocks of one page are of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SizeClass(pub(crate) u8);

const EXTRA: u32 = 32;
const FIRST_DOUBLING: u32 = 7;
const FINE_LIMIT: u32 = (1 << FIRST_DOUBLING) + EXTRA;
const FINE_CLASSES: u32 = FINE_LIMIT / 8;
const SMALL_LIMIT: u32 = (16 << 10) + EXTRA;

impl SizeClass {
    /// A block that has a run of pages to itself.
    pub const LARGE: Self = Self(0);
    pub(crate) const COUNT: usize = Self::of(SMALL_LIMIT).0 as usize + 1;

    /// The smallest class for a block of `size` bytes, its header included.
    #[inline(always)]
    pub const fn of(size: u32) -> Self {
        if size <= 16 {
            Self(2)
        } else if size <= FINE_LIMIT {
            Self(size.div_ceil(8) as u8)
        } else if size <= SMALL_LIMIT {
            let doubling = (size - EXTRA - 1).ilog2();
            let step = ((size - EXTRA - 1) >> (doubling - 2)) & 3;
            Self((FINE_CLASSES + (doubling - FIRST_DOUBLING) * 4 + step + 1) as u8)
        } else {
            Self::LARGE
        }
    }

    #[inline]
    pub(crate) fn block_size(self) -> u32 {
        match u32::from(self.0).checked_sub(FINE_CLASSES + 1) {
            None => u32::from(self.0) * 8,
            Some(coarse) => (5 + coarse % 4)
                .wrapping_shl(5 + coarse / 4)
                .wrapping_add(EXTRA),
        }
    }

    /// The word that holds the first free block of this class.
    #[inline]
    pub fn free_list(self) -> Addr {
        map::FREE_LISTS.plus(u32::from(self.0) * 4)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_size_gets_the_smallest_block_that_holds_it() {
        for size in 17..=SMALL_LIMIT {
            let class = SizeClass::of(size);
            assert!(class.block_size() >= size && SizeClass(class.0 - 1).block_size() < size);
        }
        assert_eq!(SizeClass::of(SMALL_LIMIT + 1), SizeClass::LARGE);
    }
}
