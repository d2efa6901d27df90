//! Allocation: a free list for each size class, refilled from pages, under the heap's limit.

use super::layout::header;
use super::pages::{PAGE_SHIFT, PAGE_SIZE, Page, PageId, Run, SmallPage};
use super::{Heap, SizeClass, TypeRef};
use crate::Trap;
use crate::memory::{Ptr, map};

/// The end of a chain of blocks.
pub(super) const END: Ptr = Ptr(0);

/// A page is cut into blocks a little at a time, so that a short run touches little memory.
const CARVE_BYTES: u32 = 4096;

/// How many blocks allocation takes at a time from those that the collector is sorting.
const BORROWED_BLOCKS: usize = 64;

/// Where a class finds blocks when its free list is empty.
#[derive(Default)]
pub(super) struct ClassPages {
    /// Pages that have, or had, blocks returned to them.
    pub with_returns: Vec<PageId>,
    /// The part of an earlier free list that the collector has yet to sort.
    pub unsorted: Option<Ptr>,
    carving: Option<PageId>,
}

#[derive(Default)]
pub(super) struct Overdraft {
    allowed: bool,
    used: bool,
}

impl Heap {
    /// A new object, its pointers nil and all else zero.
    #[inline(always)]
    pub fn new_record(&mut self, ty: TypeRef) -> Result<Ptr, Trap> {
        match self.try_new_record(ty) {
            Some(object) => Ok(object),
            None => self.new_record_slowly(ty),
        }
    }

    /// As [`Self::new_record`], if it is small and a block is at hand.
    #[inline(always)]
    pub(crate) fn try_new_record(&mut self, ty: TypeRef) -> Option<Ptr> {
        let entry = self.types.find(ty)?;
        let object: Ptr = self.memory.get(entry.class.free_list());
        let next: Ptr = self.memory.get(object.field(header::COUNT));
        if object == END || !self.memory.stamp(object.field(header::COUNT), &entry.image) {
            return None;
        }
        self.memory.set(entry.class.free_list(), next);
        Some(object)
    }

    #[inline(never)]
    fn new_record_slowly(&mut self, ty: TypeRef) -> Result<Ptr, Trap> {
        let entry = self.types.get(ty);
        if entry.image.is_empty() {
            let object = self.allocate_filled(ty, entry.size.into(), 0)?;
            for &offset in &self.types.get(ty).pointers {
                self.memory.set(object.addr().plus(offset), Ptr::NIL);
            }
            return Ok(object);
        }
        let object = self.allocate(ty, entry.size.into())?;
        let image = &self.types.get(ty).image;
        self.memory.fill(object.field(header::COUNT), image);
        Ok(object)
    }

    /// A block with `size` bytes of fields, which hold anything.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, ty: TypeRef, size: u64) -> Result<Ptr, Trap> {
        let class = SizeClass::of(size.min(PAGE_SIZE.into()) as u32 + header::SIZE);
        let object: Ptr = self.memory.get(class.free_list());
        if object == END || class == SizeClass::LARGE {
            return self.allocate_slowly(ty, size);
        }
        let next: Ptr = self.memory.get(object.field(header::COUNT));
        self.memory.set(class.free_list(), next);
        self.memory
            .set(object.field(header::COUNT), fresh_header(ty));
        Ok(object)
    }

    #[cold]
    #[inline(never)]
    fn allocate_slowly(&mut self, ty: TypeRef, size: u64) -> Result<Ptr, Trap> {
        Ok(self.allocate_block(ty, size)?.0)
    }

    /// As [`Self::allocate`], with every byte of the fields the same.
    #[inline]
    pub(super) fn allocate_filled(
        &mut self,
        ty: TypeRef,
        size: u64,
        byte: u8,
    ) -> Result<Ptr, Trap> {
        let (object, is_zero) = self.allocate_block(ty, size)?;
        if !is_zero || byte != 0 {
            self.memory.bytes_mut(object.addr(), size as u32).fill(byte);
        }
        Ok(object)
    }

    #[inline(always)]
    fn allocate_block(&mut self, ty: TypeRef, size: u64) -> Result<(Ptr, bool), Trap> {
        let size = u32::try_from(size + u64::from(header::SIZE)).map_err(|_| Trap::OutOfMemory)?;
        let class = SizeClass::of(size);
        let (object, is_zero) = if class == SizeClass::LARGE {
            let pages = size.div_ceil(PAGE_SIZE);
            let run = self.take_pages(pages, class, Page::Large { pages })?;
            self.note_allocated(run.first.object(0));
            (run.first.object(0), run.is_zero)
        } else {
            let mut object = self.memory.get(class.free_list());
            if object == END {
                object = self.refill_on_record(class)?;
            }
            let next: Ptr = self.memory.get(object.field(header::COUNT));
            self.memory.set(class.free_list(), next);
            (object, false)
        };
        self.memory
            .set(object.field(header::COUNT), fresh_header(ty));
        Ok((object, is_zero))
    }

    /// Finds a chain of free blocks for a class whose list is empty, and returns the first.
    #[inline(never)]
    pub fn refill(&mut self, class: SizeClass) -> Result<Ptr, Trap> {
        let sources = &mut self.classes[usize::from(class.0)];
        while let Some(page) = sources.with_returns.pop() {
            if let Some(small) = self.pages.small_mut(page)
                && small.class == class
                && small.returned != END
            {
                small.returned_bytes = 0;
                return Ok(std::mem::replace(&mut small.returned, END));
            }
        }
        let Some(first) = sources.unsorted else {
            return self.carve(class);
        };
        // The rest are left to be sorted, or no page of a busy class would ever be given up.
        let mut last = first;
        for _ in 1..BORROWED_BLOCKS {
            match self.memory.get(last.field(header::COUNT)) {
                END => break,
                next => last = next,
            }
        }
        let rest: Ptr = self.memory.get(last.field(header::COUNT));
        self.memory.set(last.field(header::COUNT), END);
        sources.unsorted = (rest != END).then_some(rest);
        Ok(first)
    }

    fn carve(&mut self, class: SizeClass) -> Result<Ptr, Trap> {
        let size = class.block_size();
        loop {
            if let Some(page) = self.classes[usize::from(class.0)].carving
                && let Some(small) = self.pages.small_mut(page)
                && small.class == class
                && small.carved + size <= PAGE_SIZE
            {
                let start = small.carved;
                let blocks = (CARVE_BYTES / size).clamp(1, (PAGE_SIZE - start) / size);
                small.carved += blocks * size;
                for index in 0..blocks {
                    let block = page.object(start + index * size);
                    let next = if index + 1 < blocks {
                        block.0 + size
                    } else {
                        END.0
                    };
                    self.memory.set(block.field(header::COUNT), u64::from(next));
                }
                return Ok(page.object(start));
            }
            let page = Page::Small(SmallPage {
                class,
                carved: 0,
                returned: END,
                returned_bytes: 0,
            });
            self.classes[usize::from(class.0)].carving =
                Some(self.take_pages(1, class, page)?.first);
        }
    }

    fn take_pages(&mut self, pages: u32, class: SizeClass, purpose: Page) -> Result<Run, Trap> {
        let bytes = (pages as usize) << PAGE_SHIFT;
        self.admit(bytes)?;
        let run = self.pages.take(pages, purpose).ok_or(Trap::OutOfMemory)?;
        self.memory
            .set(map::PAGE_CLASSES.plus(run.first.0), class.0);
        self.note_growth(bytes);
        Ok(run)
    }

    fn admit(&mut self, bytes: usize) -> Result<(), Trap> {
        let wanted = self.in_use().saturating_add(bytes);
        if wanted > self.limit {
            if !self.overdraft.allowed {
                return Err(Trap::OutOfMemory);
            }
            self.overdraft.used = true;
        }
        self.high_water = self.high_water.max(wanted);
        Ok(())
    }

    /// Counts host memory that is held for the guest towards the limit.
    pub fn charge(&mut self, bytes: usize) -> Result<(), Trap> {
        self.admit(bytes)?;
        self.charged += bytes;
        self.note_growth(bytes);
        Ok(())
    }

    pub fn refund(&mut self, bytes: usize) {
        self.charged -= bytes;
    }

    /// Runs work that cannot be given up half done, and that needs a bounded amount of memory,
    /// without the limit. Also tells whether it went over.
    pub fn with_overdraft<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        self.overdraft = Overdraft {
            allowed: true,
            used: false,
        };
        let result = work(self);
        (result, std::mem::take(&mut self.overdraft).used)
    }

    /// Puts a dead object's block back.
    #[inline(always)]
    pub(super) fn free_block(&mut self, object: Ptr) {
        let class = SizeClass(
            self.memory
                .get(map::PAGE_CLASSES.plus(object.0 >> PAGE_SHIFT)),
        );
        if class == SizeClass::LARGE {
            return self.free_large(object);
        }
        self.free_small(object, class);
    }

    #[inline(always)]
    pub(super) fn free_small(&mut self, object: Ptr, class: SizeClass) {
        let next: u32 = self.memory.get(class.free_list());
        self.memory
            .set(object.field(header::COUNT), u64::from(next));
        self.memory.set(class.free_list(), object);
    }

    #[inline(never)]
    fn free_large(&mut self, object: Ptr) {
        self.memory.set(object.field(header::COUNT), 0u64);
        let page = PageId::of(object);
        if page.object(0) == object && matches!(self.pages.get(page), Page::Large { .. }) {
            self.pages.give_back(page);
            self.note_freed(object);
        }
    }
}

/// Both words of the header of an object with one reference.
#[inline(always)]
pub(super) fn fresh_header(ty: TypeRef) -> u64 {
    u64::from(ty.0) << 32 | 1
}
