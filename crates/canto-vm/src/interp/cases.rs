//! The tables of `case`, `casel` and `casec`: sorted ranges, each with a pc, and then a default pc.

use crate::{Addr, Heap, Ptr};
use std::cmp::Ordering;

/// Searches entries of `stride` bytes, after a count of `header` bytes, with the pc at `pc_offset`.
#[inline(always)]
fn search(
    heap: &Heap,
    table: Addr,
    header: u32,
    stride: u32,
    pc_offset: u32,
    locate: impl Fn(Addr) -> Ordering,
) -> u32 {
    let count: u32 = heap.memory.get(table);
    let entry = |index: u32| table.plus(header).plus(index.wrapping_mul(stride));
    let (mut low, mut high) = (0, count);
    while low < high {
        let middle = low + (high - low) / 2;
        match locate(entry(middle)) {
            Ordering::Less => high = middle,
            Ordering::Greater => low = middle + 1,
            Ordering::Equal => return heap.memory.get(entry(middle).plus(pc_offset)),
        }
    }
    heap.memory.get(entry(count))
}

#[inline(always)]
fn locate_in<T: Ord>(value: T, low: T, end: T) -> Ordering {
    if value < low {
        Ordering::Less
    } else if value >= end {
        Ordering::Greater
    } else {
        Ordering::Equal
    }
}

impl Heap {
    #[inline]
    pub(super) fn word_case(&self, value: i32, table: Addr) -> u32 {
        search(self, table, 4, 12, 8, |entry| {
            locate_in(
                value,
                self.memory.get(entry),
                self.memory.get(entry.plus(4)),
            )
        })
    }

    pub(super) fn big_case(&self, value: i64, table: Addr) -> u32 {
        search(self, table, 8, 24, 16, |entry| {
            locate_in(
                value,
                self.memory.get(entry),
                self.memory.get(entry.plus(8)),
            )
        })
    }

    /// The pc that a `casec` table gives for a string. A range includes its end; nil means none.
    pub fn string_case(&self, value: Ptr, table: Addr) -> u32 {
        search(self, table, 4, 12, 8, |entry| {
            let last: Ptr = self.memory.get(entry.plus(4));
            match self.compare_strings(value, self.memory.get(entry)) {
                Ordering::Greater
                    if !last.is_nil() && self.compare_strings(value, last).is_le() =>
                {
                    Ordering::Equal
                }
                order => order,
            }
        })
    }
}
