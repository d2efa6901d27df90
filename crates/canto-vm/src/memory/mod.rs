//! Guest memory: 4 GiB in which every 32-bit address can be read and written.
//!
//! Bytecode can forge any address, so no access here can fail or reach the host's memory, and
//! nothing that is read here may be trusted by the host.
//!
//! ```text
//! control words | 0: zeros, free lists, spill area, other tables | heap pages ... | nil | slack
//! (host only)     (the guest's 4 GiB)                                                     (zeros)
//! ```
//!
//! Nil is an address like any other. The bytes behind it are zero, so it reads as a string or array
//! of length 0, and the word before it is a reference count that nobody heeds.

mod region;

pub(crate) use region::Region;
pub use region::{CALL_SLOTS, Control, ReserveError};

use std::sync::Arc;

/// Where the allocator and native code keep their tables, below the first heap page.
pub mod map {
    use super::Addr;

    /// The first free block of each size class, one word a class.
    pub const FREE_LISTS: Addr = Addr(0x400);
    /// Values on their way between native code and the runtime, eight bytes each.
    pub const SPILL: Addr = Addr(0x1000);
    pub const SPILL_SLOTS: u32 = 0x1e00;
    /// The size class of each heap page, one byte a page.
    pub const PAGE_CLASSES: Addr = Addr(0x1_0000);
    /// What native code needs to free an object by itself, one word for each of the first types:
    /// [`IS_PLAIN`], and below it a bit for each word of the object that is a pointer. Or else 0.
    pub const PLAIN_TYPES: Addr = Addr(0x3_0000);
    pub const PLAIN_TYPE_COUNT: u32 = (HEAP.0 - PLAIN_TYPES.0) / 4;
    pub const IS_PLAIN: u32 = 1 << 31;
    pub const HEAP: Addr = Addr(0x4_0000);
}

/// An uncounted guest address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Addr(pub u32);

/// A Dis pointer: nil, or the address of an object's first field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Ptr(pub u32);

impl Addr {
    #[inline]
    pub const fn plus(self, offset: u32) -> Addr {
        Addr(self.0.wrapping_add(offset))
    }
}

impl Ptr {
    pub const NIL: Ptr = Ptr(canto_dis::NIL);

    #[inline]
    pub fn is_nil(self) -> bool {
        self == Self::NIL
    }

    /// The address of the field at `offset`, which is negative for the header.
    #[inline]
    pub const fn field(self, offset: i32) -> Addr {
        Addr(self.0.wrapping_add_signed(offset))
    }

    #[inline]
    pub const fn addr(self) -> Addr {
        Addr(self.0)
    }
}

/// A value that guest memory can hold.
///
/// # Safety
/// Every bit pattern must be a valid value, and there must be no padding.
pub unsafe trait Plain: Copy {}

macro_rules! plain {
    ($($ty:ty),*) => {$(
        // SAFETY: a primitive number, or a transparent wrapper of one.
        unsafe impl Plain for $ty {}
    )*};
}
plain!(u8, i16, i32, u32, i64, u64, f32, f64, Addr, Ptr);

// SAFETY: bytes.
unsafe impl<const N: usize> Plain for [u8; N] {}

/// The only access to a region's guest part; borrowing it follows the usual rules.
pub struct Memory {
    base: *mut u8,
    region: Arc<Region>,
}

const GUEST_SIZE: usize = 1 << 32;

impl Memory {
    pub(crate) fn reserve() -> Result<Self, ReserveError> {
        let region = Arc::new(Region::reserve()?);
        Ok(Self {
            base: region.guest_base(),
            region,
        })
    }

    pub(crate) fn region(&self) -> &Arc<Region> {
        &self.region
    }

    /// The host address of guest address 0.
    pub fn base(&self) -> usize {
        self.base.expose_provenance()
    }

    #[inline(always)]
    pub fn get<T: Plain>(&self, at: Addr) -> T {
        const { assert!(size_of::<T>() <= 64) };
        // SAFETY: the region, which `self` keeps mapped, has slack beyond the last address, and
        // any bytes are a `T`.
        unsafe { self.base.add(at.0 as usize).cast::<T>().read_unaligned() }
    }

    #[inline(always)]
    pub fn set<T: Plain>(&mut self, at: Addr, value: T) {
        const { assert!(size_of::<T>() <= 64) };
        // SAFETY: in bounds as in `get`, and `&mut self` shows that no slice of it is lent out.
        unsafe {
            self.base
                .add(at.0 as usize)
                .cast::<T>()
                .write_unaligned(value)
        }
    }

    /// The bytes at `at`, cut short at the end of guest memory.
    #[inline]
    pub fn bytes(&self, at: Addr, len: u32) -> &[u8] {
        // SAFETY: `fit` keeps the range in the mapping, and every write needs `&mut self`.
        unsafe { std::slice::from_raw_parts(self.base.add(at.0 as usize), fit(at, len)) }
    }

    /// As [`Self::bytes`].
    #[inline]
    pub fn bytes_mut(&mut self, at: Addr, len: u32) -> &mut [u8] {
        // SAFETY: `fit` keeps the range in the mapping, and `&mut self` makes the access unique.
        unsafe { std::slice::from_raw_parts_mut(self.base.add(at.0 as usize), fit(at, len)) }
    }

    /// Writes bytes, as far as guest memory goes.
    #[inline]
    pub(crate) fn fill(&mut self, at: Addr, bytes: &[u8]) {
        let target = self.bytes_mut(at, bytes.len() as u32);
        target.copy_from_slice(&bytes[..target.len()]);
    }

    /// Copies bytes, which may overlap, as far as both ranges stay in guest memory.
    #[inline(always)]
    pub fn copy(&mut self, from: Addr, to: Addr, len: u32) {
        // Most blocks are a few words, for which two overlapping moves beat a call.
        if len <= 8 {
            if len >= 4 {
                self.copy_ends::<u32>(from, to, len);
            } else if len > 0 {
                let middle: u8 = self.get(from.plus(len / 2));
                self.copy_ends::<u8>(from, to, len);
                self.set(to.plus(len / 2), middle);
            }
        } else if len <= 16 {
            self.copy_ends::<u64>(from, to, len);
        } else if len <= 32 {
            self.copy_ends::<[u8; 16]>(from, to, len);
        } else {
            self.copy_long(from, to, len);
        }
    }

    #[inline(never)]
    fn copy_long(&mut self, from: Addr, to: Addr, len: u32) {
        let len = fit(from.max(to), len);
        // SAFETY: `fit` keeps both ranges in the mapping, and `&mut self` shows that no slice of it
        // is lent out.
        unsafe {
            let (from, to) = (self.base.add(from.0 as usize), self.base.add(to.0 as usize));
            std::ptr::copy(from, to, len);
        }
    }

    /// Writes from 16 to 128 bytes, in two moves that overlap. Returns false for any other number.
    #[inline(always)]
    pub(crate) fn stamp(&mut self, at: Addr, image: &[u8]) -> bool {
        match image.len() {
            ..=32 => self.stamp_ends::<16>(at, image),
            33..=64 => self.stamp_ends::<32>(at, image),
            65..=128 => self.stamp_ends::<64>(at, image),
            _ => false,
        }
    }

    #[inline(always)]
    fn stamp_ends<const N: usize>(&mut self, at: Addr, image: &[u8]) -> bool {
        let (Some(head), Some(tail)) = (image.first_chunk::<N>(), image.last_chunk::<N>()) else {
            return false;
        };
        self.set(at, *head);
        self.set(at.plus((image.len() - N) as u32), *tail);
        true
    }

    #[inline(always)]
    fn copy_ends<T: Plain>(&mut self, from: Addr, to: Addr, len: u32) {
        let last = len - size_of::<T>() as u32;
        let (head, tail): (T, T) = (self.get(from), self.get(from.plus(last)));
        self.set(to, head);
        self.set(to.plus(last), tail);
    }
}

#[inline]
fn fit(at: Addr, len: u32) -> usize {
    (len as usize).min(GUEST_SIZE - at.0 as usize)
}
