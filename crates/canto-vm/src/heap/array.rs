//! Arrays, their slices, and lists.

use super::layout::{array, list};
use super::release::raise_count;
use super::{Heap, Kind, TypeRef};
use crate::{Addr, Ptr, Trap};

impl Heap {
    /// A zeroed array, given the type of the array itself.
    pub fn new_array(&mut self, ty: TypeRef, len: i32) -> Result<Ptr, Trap> {
        let len = u32::try_from(len).map_err(|_| Trap::NegativeSize)?;
        let Kind::Array(element) = self.types.get(ty).kind else {
            return Err(Trap::Forged);
        };
        let entry = self.types.get(element);
        let (stride, pointers) = (entry.size, entry.pointers.len() as u32);
        let bytes = u64::from(len) * u64::from(stride);
        let all_pointers = pointers * 4 == stride;
        let byte = if all_pointers { 0xff } else { 0 };
        let object = self.allocate_filled(ty, array::ELEMENTS as u64 + bytes, byte)?;
        let data = object.field(array::ELEMENTS);
        self.describe(object, data, len, stride, Ptr::NIL);
        if pointers != 0 && !all_pointers {
            for index in 0..len {
                for offset in &self.types.get(element).pointers {
                    self.memory
                        .set(data.plus(index * stride + offset), Ptr::NIL);
                }
            }
        }
        Ok(object)
    }

    pub(crate) fn new_array_of(&mut self, element: TypeRef, len: usize) -> Result<Ptr, Trap> {
        let ty = self.types.array_of(element);
        self.new_array(ty, i32::try_from(len).map_err(|_| Trap::OutOfMemory)?)
    }

    pub fn new_bytes(&mut self, bytes: &[u8]) -> Result<Ptr, Trap> {
        let object = self.new_array_of(TypeRef::BYTE, bytes.len())?;
        self.fill(object.field(array::ELEMENTS), bytes);
        Ok(object)
    }

    #[inline]
    pub(crate) fn fill(&mut self, at: Addr, bytes: &[u8]) {
        self.memory.fill(at, bytes);
    }

    #[inline(always)]
    fn describe(&mut self, object: Ptr, data: Addr, len: u32, stride: u32, owner: Ptr) {
        self.memory.set(object.field(array::DATA), data);
        self.memory.set(object.field(array::LEN), len);
        self.memory.set(object.field(array::STRIDE), stride);
        self.memory.set(object.field(array::OWNER), owner);
    }

    /// The length of an array or a string; 0 for nil.
    #[inline(always)]
    pub fn len(&self, object: Ptr) -> u32 {
        self.memory.get(object.field(array::LEN))
    }

    #[inline(always)]
    pub(crate) fn stride(&self, object: Ptr) -> u32 {
        self.memory.get(object.field(array::STRIDE))
    }

    /// The address of an element, taking each to be `stride` bytes.
    #[inline(always)]
    pub fn element(&self, object: Ptr, index: i32, stride: u32) -> Result<Addr, Trap> {
        if index as u32 >= self.len(object) {
            return Err(Trap::Bounds);
        }
        Ok(self.data(object).plus((index as u32).wrapping_mul(stride)))
    }

    #[inline(always)]
    pub(super) fn data(&self, object: Ptr) -> Addr {
        self.memory.get(object.field(array::DATA))
    }

    /// The elements of an array as bytes, taking each to be `stride` bytes. Nil has none.
    #[inline]
    pub fn elements(&self, object: Ptr, stride: u32) -> &[u8] {
        let (data, len) = self.extent(object, stride);
        self.memory.bytes(data, len)
    }

    /// As [`Self::elements`], for elements without pointers.
    #[inline]
    pub fn elements_mut(&mut self, object: Ptr, stride: u32) -> &mut [u8] {
        let (data, len) = self.extent(object, stride);
        self.memory.bytes_mut(data, len)
    }

    /// The contents of an `array of byte`.
    #[inline]
    pub fn bytes(&self, object: Ptr) -> &[u8] {
        self.elements(object, 1)
    }

    #[inline]
    pub fn bytes_mut(&mut self, object: Ptr) -> &mut [u8] {
        self.elements_mut(object, 1)
    }

    #[inline]
    pub(crate) fn extent(&self, object: Ptr, stride: u32) -> (Addr, u32) {
        let data = self.data(object);
        (
            data,
            self.plausible_len(data, u64::from(self.len(object)) * u64::from(stride)),
        )
    }

    /// `object[start:end]`.
    pub fn slice_array(&mut self, object: Ptr, start: i32, end: i32) -> Result<Ptr, Trap> {
        let (start, end) = (start as u32, end as u32);
        if object.is_nil() {
            return if start == end {
                Ok(Ptr::NIL)
            } else {
                Err(Trap::Nil)
            };
        }
        if start > end || end > self.len(object) {
            return Err(Trap::Bounds);
        }
        let ty = self.type_of(object);
        let (ty, owner) = match self.types.get(ty).kind {
            Kind::Array(_) => (TypeRef(ty.0 + 1), object),
            Kind::Slice(_) => (ty, self.memory.get(object.field(array::OWNER))),
            _ => return Err(Trap::Forged),
        };
        let slice = self.allocate(ty, array::ELEMENTS as u64)?;
        let stride = self.stride(object);
        self.retain(owner);
        self.describe(
            slice,
            self.data(object).plus(start.wrapping_mul(stride)),
            end - start,
            stride,
            owner,
        );
        Ok(slice)
    }

    /// `target[start:] = source`.
    pub fn copy_elements(&mut self, source: Ptr, start: i32, target: Ptr) -> Result<(), Trap> {
        if source.is_nil() {
            return Ok(());
        }
        if target.is_nil() {
            return Err(Trap::Nil);
        }
        let count = self.len(source);
        if u64::from(start as u32) + u64::from(count) > self.len(target).into() {
            return Err(Trap::Bounds);
        }
        let (Kind::Array(element) | Kind::Slice(element)) = self.kind_of(target) else {
            return Err(Trap::Forged);
        };
        let entry = self.types.get(element);
        let (from, bytes) = self.extent(source, entry.size);
        let to = self
            .data(target)
            .plus((start as u32).wrapping_mul(entry.size));
        if entry.has_children {
            self.copy_counted(
                from,
                to,
                element,
                bytes.checked_div(entry.size).unwrap_or(0),
            );
        } else {
            self.memory.copy(from, to, bytes);
        }
        Ok(())
    }

    /// A list cell of type `cell` with a copy of the value at `head`. It takes over `tail`.
    #[inline]
    pub fn cons(&mut self, cell: TypeRef, head: Addr, tail: Ptr) -> Result<Ptr, Trap> {
        let size = self.size_of(cell);
        let object = self.allocate(cell, size.into())?;
        self.memory.set(object.field(list::TAIL), tail);
        self.memory
            .copy(head, object.field(list::HEAD), size - list::HEAD as u32);
        for &offset in self.types.get(cell).pointers.iter().skip(1) {
            let child = self.memory.get(object.addr().plus(offset));
            raise_count(&mut self.memory, child);
        }
        Ok(object)
    }

    /// A cell of a list of pointers, with a nil head. It takes over `tail`.
    #[inline]
    pub fn cons_nil(&mut self, tail: Ptr) -> Result<Ptr, Trap> {
        let ty = self.types.list_of(TypeRef::POINTER);
        let cell = self.new_record(ty)?;
        self.memory.set(cell.field(list::TAIL), tail);
        Ok(cell)
    }

    /// The cells of a list, without references to them.
    pub fn cells(&self, first: Ptr) -> impl Iterator<Item = Ptr> {
        let non_nil = |cell: Ptr| (!cell.is_nil()).then_some(cell);
        std::iter::successors(non_nil(first), move |cell| {
            non_nil(self.memory.get(cell.field(list::TAIL)))
        })
        .take(self.object_bound() as usize)
    }
}
