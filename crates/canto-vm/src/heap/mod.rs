//! The heap: counted objects in size-class pages.
//!
//! An object's count is the number of pointers to it in other objects, in frames and in the host's
//! hands. A function that returns a [`Ptr`] returns one reference with it, unless it says otherwise.
//!
//! A forged pointer can make nonsense of the heap, but only of the heap: every index that is read
//! from it is checked, and every walk over it is bounded.

mod allocate;
mod array;
mod attachment;
mod audit;
mod collector;
pub mod layout;
mod ledger;
mod pages;
mod release;
mod size_class;
mod string;
mod types;

pub use ledger::BlockChange;
pub use pages::PAGE_SHIFT;
pub(crate) use release::Dead;
pub use size_class::SizeClass;
pub use string::Chars;
pub(crate) use types::Kind;
pub use types::TypeRef;

use crate::Trap;
use crate::interrupt::Interrupt;
use crate::memory::{Addr, Memory, Ptr, ReserveError};
use layout::header;
use release::Children;

/// The most that a VM's heap can be allowed, which leaves room to overdraw.
pub const MAX_HEAP_LIMIT: usize = 3840 << 20;

/// All objects of one VM.
pub struct Heap {
    pub memory: Memory,
    pub(crate) types: types::Types,
    pages: pages::Pages,
    classes: [allocate::ClassPages; SizeClass::COUNT],
    limit: usize,
    /// Host memory held for the guest, which counts towards the limit.
    charged: usize,
    high_water: usize,
    /// Whether allocations may pass the limit just now, and whether one has.
    overdraft: allocate::Overdraft,
    attachments: attachment::Attachments,
    /// Channels that lost their last reference while threads wait on them.
    pub(crate) hung_up: Vec<Ptr>,
    collector: collector::Collector,
    ledger: Option<Box<ledger::Ledger>>,
    pub(crate) interrupt: Interrupt,
}

impl Heap {
    pub(crate) fn new(limit: usize) -> Result<Self, ReserveError> {
        let memory = Memory::reserve()?;
        let limit = limit.min(MAX_HEAP_LIMIT);
        let mut heap = Self {
            interrupt: Interrupt::new(memory.region().clone()),
            memory,
            types: types::Types::new(),
            pages: pages::Pages::new(),
            classes: std::array::from_fn(|_| allocate::ClassPages::default()),
            limit,
            charged: 0,
            high_water: 0,
            overdraft: allocate::Overdraft::default(),
            attachments: attachment::Attachments::default(),
            hung_up: Vec::new(),
            collector: collector::Collector::new(limit),
            ledger: None,
        };
        heap.reset_nil();
        Ok(heap)
    }

    /// The bytes that count towards the limit.
    pub fn in_use(&self) -> usize {
        self.pages.bytes_in_use() + self.charged + self.types.footprint
    }

    /// The most that has been in use at once.
    pub fn high_water(&self) -> usize {
        self.high_water.max(self.in_use())
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    #[inline(always)]
    pub fn count(&self, object: Ptr) -> u32 {
        self.memory.get(object.field(header::COUNT))
    }

    #[inline(always)]
    pub fn type_of(&self, object: Ptr) -> TypeRef {
        TypeRef(self.memory.get(object.field(header::TYPE)))
    }

    #[inline]
    pub(crate) fn kind_of(&self, object: Ptr) -> Kind {
        self.types.get(self.type_of(object)).kind
    }

    /// The size of a type's fields.
    #[inline]
    pub fn size_of(&self, ty: TypeRef) -> u32 {
        self.types.get(ty).size
    }

    /// Whether a type has a pointer at this offset.
    pub fn has_pointer_at(&self, ty: TypeRef, offset: u32) -> bool {
        self.types.get(ty).pointers.binary_search(&offset).is_ok()
    }

    /// The type of `size` bytes with pointers at these ascending offsets.
    pub fn record_type(&mut self, size: u32, pointers: &[u32]) -> TypeRef {
        self.types.intern(Kind::Record, size, pointers)
    }

    /// The type of `size` bytes without pointers, for a size that the guest has chosen.
    pub(crate) fn block_type(&mut self, size: i32) -> Result<TypeRef, Trap> {
        let size = u32::try_from(size)
            .ok()
            .filter(|&size| size <= canto_dis::MAX_TYPE_SIZE);
        self.charge(0)?;
        Ok(self.record_type(size.ok_or(Trap::Forged)?, &[]))
    }

    /// Takes another reference.
    #[inline(always)]
    pub fn retain(&mut self, object: Ptr) -> Ptr {
        if !object.is_nil() {
            self.memory.set(
                object.field(header::COUNT),
                self.count(object).wrapping_add(1),
            );
        }
        object
    }

    /// Gives a reference up.
    #[inline(always)]
    pub fn release(&mut self, object: Ptr) {
        if release::drop_count(&mut self.memory, object) {
            self.destroy(object);
        }
    }

    /// Moves a reference into a pointer variable, and releases what that held.
    #[inline(always)]
    pub fn store(&mut self, at: Addr, object: Ptr) {
        let old = self.memory.get(at);
        self.memory.set(at, object);
        self.release(old);
    }

    /// Copies a pointer into a variable.
    #[inline(always)]
    pub fn assign(&mut self, at: Addr, object: Ptr) {
        self.retain(object);
        self.store(at, object);
    }

    /// Copies a value over another of the same type.
    #[inline(always)]
    pub fn copy_value(&mut self, from: Addr, to: Addr, ty: TypeRef) {
        if ty == TypeRef::WORD {
            self.memory.set(to, self.memory.get::<u32>(from));
        } else {
            self.copy_any_value(from, to, ty);
        }
    }

    #[inline(never)]
    fn copy_any_value(&mut self, from: Addr, to: Addr, ty: TypeRef) {
        let entry = self.types.get(ty);
        if entry.pointers.is_empty() {
            self.memory.copy(from, to, entry.size);
        } else {
            self.copy_counted(from, to, ty, 1);
        }
    }

    /// Copies `count` values. The old ones go last, since they may be all that holds the new.
    #[inline(always)]
    fn copy_counted(&mut self, from: Addr, to: Addr, ty: TypeRef, count: u32) {
        let entry = self.types.get(ty);
        Children::of_values(from, count, entry).for_each(|at| {
            let object = self.memory.get(at);
            release::raise_count(&mut self.memory, object);
        });
        let mut dead = Dead::default();
        Children::of_values(to, count, entry).for_each(|at| {
            let object = self.memory.get(at);
            dead.release(&mut self.memory, object);
        });
        self.memory.copy(from, to, entry.size * count);
        self.destroy_all(dead);
    }

    /// Releases the pointers of a value and leaves them nil.
    #[inline]
    pub(crate) fn clear_value(&mut self, at: Addr, ty: TypeRef) {
        let mut dead = Dead::default();
        for &offset in &self.types.get(ty).pointers {
            let object = self.memory.get(at.plus(offset));
            self.memory.set(at.plus(offset), Ptr::NIL);
            dead.release(&mut self.memory, object);
        }
        self.destroy_all(dead);
    }

    /// Cuts a length that the guest claims down to what the heap could hold at `at`.
    #[inline]
    pub(crate) fn plausible_len(&self, at: Addr, len: u64) -> u32 {
        len.min(self.pages.end().start().0.saturating_sub(at.0).into()) as u32
    }

    /// More objects than the heap can hold: a longer chain is a forged circle.
    pub(crate) fn object_bound(&self) -> u32 {
        self.pages.end().start().0 / 16
    }

    /// Native code counts references to nil rather than test for it.
    fn reset_nil(&mut self) {
        self.memory.set(Ptr::NIL.field(header::COUNT), 1u32 << 31);
    }
}
