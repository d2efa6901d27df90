//! Layouts: where the fields of an adt, a tuple or an argument list lie.

use crate::heap::Kind;
use crate::{Addr, Heap, Ptr, Trap, TypeRef, Vm};
use smallvec::SmallVec;
use std::rc::Rc;

/// The kind of one field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Byte,
    Word,
    Big,
    Real,
    Pointer,
}

impl Field {
    pub fn size(self) -> u32 {
        match self {
            Field::Byte => 1,
            Field::Word | Field::Pointer => 4,
            Field::Big | Field::Real => 8,
        }
    }
}

/// Fields, each with its offset.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub fields: Vec<(u32, Field)>,
    /// Padded to the widest field.
    pub size: u32,
    align: u32,
}

impl Layout {
    /// # Panics
    /// If the text, which is the programmer's and never the guest's, is not a layout.
    pub fn parse(text: &str) -> Self {
        Self::parse_group(&mut text.chars())
    }

    fn parse_group(letters: &mut std::str::Chars) -> Self {
        let single = |field: Field| Self {
            fields: vec![(0, field)],
            size: field.size(),
            align: field.size(),
        };
        let mut group = Self {
            align: 1,
            ..Self::default()
        };
        loop {
            let member = match letters.next() {
                None | Some(')') => break,
                Some('(') => Self::parse_group(letters),
                Some('b') => single(Field::Byte),
                Some('w') => single(Field::Word),
                Some('l') => single(Field::Big),
                Some('f') => single(Field::Real),
                Some('p') => single(Field::Pointer),
                Some(other) => panic!("{other:?} has no meaning in a layout"),
            };
            let start = group.size.next_multiple_of(member.align);
            group.fields.extend(
                member
                    .fields
                    .iter()
                    .map(|&(offset, field)| (start + offset, field)),
            );
            (group.size, group.align) = (start + member.size, group.align.max(member.align));
        }
        group.size = group.size.next_multiple_of(group.align);
        group
    }

    /// The offsets of the pointers.
    pub fn pointers(&self) -> impl Iterator<Item = u32> {
        self.fields
            .iter()
            .filter(|(_, field)| *field == Field::Pointer)
            .map(|(offset, _)| *offset)
    }

    pub(super) fn read(&self, heap: &Heap, at: Addr) -> Fields {
        let read = |&(offset, field): &(u32, Field)| match field.size() {
            1 => heap.memory.get::<u8>(at.plus(offset)).into(),
            4 => heap.memory.get::<u32>(at.plus(offset)).into(),
            _ => heap.memory.get(at.plus(offset)),
        };
        Fields(self.fields.iter().map(read).collect())
    }
}

/// A copy of some fields, by number. Its pointers are good while the original holds them.
#[derive(Clone, Debug, Default)]
pub struct Fields(SmallVec<[u64; 6]>);

impl Fields {
    pub fn byte(&self, index: usize) -> u8 {
        self.0[index] as u8
    }

    pub fn word(&self, index: usize) -> i32 {
        self.0[index] as i32
    }

    pub fn big(&self, index: usize) -> i64 {
        self.0[index] as i64
    }

    pub fn real(&self, index: usize) -> f64 {
        f64::from_bits(self.0[index])
    }

    pub fn ptr(&self, index: usize) -> Ptr {
        Ptr(self.0[index] as u32)
    }
}

/// A layout with its types in one VM.
pub(super) struct Interned {
    pub layout: Layout,
    pub record: TypeRef,
    /// For an object with a host value attached.
    pub native: TypeRef,
}

impl Vm {
    pub(super) fn layout(&mut self, text: &'static str) -> Rc<Interned> {
        let interned = self.builtins.layouts.entry(text).or_insert_with(|| {
            let layout = Layout::parse(text);
            let pointers: Vec<u32> = layout.pointers().collect();
            let record = match text {
                "l" | "f" => TypeRef::BIG,
                _ => self.heap.record_type(layout.size, &pointers),
            };
            Rc::new(Interned {
                record,
                native: self.heap.types.intern(Kind::Native, layout.size, &pointers),
                layout,
            })
        });
        interned.clone()
    }

    /// The fields of the value at an address.
    pub fn fields_at(&mut self, at: Addr, layout: &'static str) -> Fields {
        self.layout(layout).layout.read(&self.heap, at)
    }

    /// The fields of a `ref` adt.
    pub fn fields(&mut self, object: Ptr, layout: &'static str) -> Result<Fields, Trap> {
        if object.is_nil() {
            Err(Trap::Nil)
        } else {
            Ok(self.fields_at(object.addr(), layout))
        }
    }

    /// The elements of a list.
    pub fn list_fields(&mut self, list: Ptr, element: &'static str) -> Vec<Fields> {
        let element = self.layout(element);
        let head = |cell: Ptr| {
            element
                .layout
                .read(&self.heap, cell.field(crate::layout::list::HEAD))
        };
        self.heap
            .cells(list)
            .take(self.heap.limit() / size_of::<Fields>())
            .map(head)
            .collect()
    }

    /// One element of an array.
    pub fn element_fields(
        &mut self,
        array: Ptr,
        index: i32,
        element: &'static str,
    ) -> Result<Fields, Trap> {
        let element = self.layout(element);
        Ok(element.layout.read(
            &self.heap,
            self.heap.element(array, index, element.layout.size)?,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_is_aligned_and_padded_to_its_widest_field() {
        let layout = Layout::parse("b(wlb)w");
        let offsets: Vec<u32> = layout.fields.iter().map(|(offset, _)| *offset).collect();
        assert_eq!((offsets, layout.size), (vec![0, 8, 16, 24, 32], 40));
    }
}
