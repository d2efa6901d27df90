//! Freeing. Dead objects wait in a chain through their own count words, so nothing recurses.

use super::allocate::END;
use super::layout::{array, channel, header};
use super::types::{Kind, Type, Types};
use super::{Heap, SizeClass};
use crate::memory::{Addr, Memory, Ptr, map};

/// As many of the smallest blocks as guest memory could hold.
const MOST_OBJECTS: u32 = u32::MAX / 16;

#[inline(always)]
pub(super) fn raise_count(memory: &mut Memory, object: Ptr) {
    if !object.is_nil() {
        let at = object.field(header::COUNT);
        memory.set(at, memory.get::<u32>(at).wrapping_add(1));
    }
}

/// Returns whether that was the last reference.
#[inline(always)]
pub(super) fn drop_count(memory: &mut Memory, object: Ptr) -> bool {
    if object.is_nil() {
        return false;
    }
    let count = memory
        .get::<u32>(object.field(header::COUNT))
        .wrapping_sub(1);
    memory.set(object.field(header::COUNT), count);
    count == 0
}

/// Objects that have lost their last reference, and whose own are still to be released.
pub(crate) struct Dead(Ptr);

impl Default for Dead {
    fn default() -> Self {
        Self(END)
    }
}

impl Dead {
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0 == END
    }

    #[inline(always)]
    pub fn release(&mut self, memory: &mut Memory, object: Ptr) {
        if drop_count(memory, object) {
            memory.set(object.field(header::COUNT), self.0);
            self.0 = object;
        }
    }
}

/// Where an object's pointers are: `count` values, `stride` apart, each with these offsets.
pub(super) struct Children<'t> {
    start: Addr,
    pub count: u32,
    stride: u32,
    offsets: &'t [u32],
}

impl<'t> Children<'t> {
    #[inline(always)]
    pub fn of_values(start: Addr, count: u32, element: &'t Type) -> Self {
        Self {
            start,
            count,
            stride: element.size,
            offsets: &element.pointers,
        }
    }

    #[inline(always)]
    pub fn for_each_in(&self, values: std::ops::Range<u32>, mut visit: impl FnMut(Addr)) {
        // Most long arrays have one pointer to an element, and an inner loop would double their time.
        if let &[offset] = self.offsets {
            let first = self.start.plus(offset);
            return values.for_each(|index| visit(first.plus(index * self.stride)));
        }
        for index in values {
            let value = self.start.plus(index * self.stride);
            self.offsets
                .iter()
                .for_each(|&offset| visit(value.plus(offset)));
        }
    }

    #[inline(always)]
    pub fn for_each(&self, visit: impl FnMut(Addr)) {
        self.for_each_in(0..self.count, visit);
    }

    pub fn per_value(&self) -> usize {
        self.offsets.len()
    }
}

#[inline(always)]
pub(super) fn children<'t>(
    types: &'t Types,
    pages: &super::pages::Pages,
    memory: &Memory,
    object: Ptr,
) -> Children<'t> {
    let entry = types.get(super::TypeRef(memory.get(object.field(header::TYPE))));
    match entry.kind {
        Kind::Array(element) if entry.has_children => {
            let element = types.get(element);
            let room = pages
                .capacity(object)
                .saturating_sub(array::ELEMENTS as u32)
                / element.size;
            let count = room.min(memory.get(object.field(array::LEN)));
            Children::of_values(object.field(array::ELEMENTS), count, element)
        }
        _ => Children {
            start: object.addr(),
            count: 1,
            stride: 0,
            offsets: &entry.pointers,
        },
    }
}

impl Heap {
    /// Frees an object that has no references left, and all that only it held.
    #[inline(never)]
    pub fn destroy(&mut self, object: Ptr) {
        self.destroy_from(object, Dead::default());
    }

    /// As [`Self::destroy`], and tells native code how to free the next of its type without help.
    #[inline]
    pub fn destroy_for_native(&mut self, object: Ptr) {
        let ty = self.type_of(object);
        if ty.0 < map::PLAIN_TYPE_COUNT {
            let word = self.types.get(ty).plain_word;
            self.memory.set(map::PLAIN_TYPES.plus(ty.0 * 4), word);
        }
        self.destroy(object);
    }

    #[inline(always)]
    pub(crate) fn destroy_all(&mut self, dead: Dead) {
        if !dead.is_empty() {
            let rest = Dead(self.memory.get(dead.0.field(header::COUNT)));
            self.destroy_from(dead.0, rest);
        }
    }

    /// Moves a reference into a pointer variable. What that held is left for the caller to free.
    #[inline(always)]
    pub(crate) fn replace(&mut self, at: Addr, object: Ptr) -> Option<Dead> {
        let old = self.memory.get(at);
        self.memory.set(at, object);
        drop_count(&mut self.memory, old).then_some(Dead(old))
    }

    /// Frees a small record, if that is what `object` is, and leaves what only it held to the caller.
    #[inline(always)]
    pub(crate) fn try_free_record(&mut self, object: Ptr) -> Option<Dead> {
        let entry = self.types.find(self.type_of(object))?;
        if entry.kind != Kind::Record || entry.class == SizeClass::LARGE {
            return None;
        }
        let mut dead = Dead::default();
        for &offset in &entry.pointers {
            let child = self.memory.get(object.addr().plus(offset));
            dead.release(&mut self.memory, child);
        }
        self.free_small(object, entry.class);
        Some(dead)
    }

    /// A free block ends a chain, but forged objects can overlap and so bring one another to life.
    #[inline(always)]
    fn destroy_from(&mut self, mut object: Ptr, mut dead: Dead) {
        for _ in 0..MOST_OBJECTS {
            let entry = self.types.get(self.type_of(object));
            if entry.is_plain {
                for &offset in &entry.pointers {
                    let child = self.memory.get(object.addr().plus(offset));
                    dead.release(&mut self.memory, child);
                }
                self.free_block(object);
            } else {
                dead = self.destroy_special(object, dead);
            }
            object = dead.0;
            if object == END {
                return;
            }
            dead.0 = self.memory.get(object.field(header::COUNT));
        }
    }

    #[inline(never)]
    fn destroy_special(&mut self, object: Ptr, mut dead: Dead) -> Dead {
        match self.kind_of(object) {
            // Nil, or a forgery, in which case the chain cannot be believed either.
            Kind::Free => {
                self.reset_nil();
                return Dead::default();
            }
            // These are not freed, so a forged chain can keep coming back to one.
            Kind::Channel if self.hung_up.len() >= self.object_bound() as usize => {
                return Dead::default();
            }
            // Both queues are read as one.
            Kind::Channel if self.memory.get::<u64>(object.field(channel::SENDERS)) != 0 => {
                self.memory.set(object.field(header::COUNT), 1u32);
                self.hung_up.push(object);
                self.interrupt.request();
                return dead;
            }
            Kind::Channel | Kind::Native => self.detach(object),
            _ => {}
        }
        children(&self.types, &self.pages, &self.memory, object).for_each(|at| {
            let child = self.memory.get(at);
            dead.release(&mut self.memory, child);
        });
        self.free_block(object);
        dead
    }
}
