//! Sizes, alignments and the offsets of fields.

use std::rc::Rc;

use super::{Type, TypeId, Types};

/// The size of a pointer, an int, and a pick's tag.
const WORD: u32 = 4;

/// Where the fields of a tuple, adt or variant lie, or a module's data members.
#[derive(Debug)]
pub struct Record {
    /// A multiple of `align`, and at most [`canto_dis::MAX_TYPE_SIZE`] in a checked program.
    pub size: u32,
    pub align: u32,
    /// Types and offsets. With a pick, the tag is the word at 0 and is not listed;
    /// a variant has the common fields first. Type parameters are left as they are.
    pub fields: Vec<(TypeId, u32)>,
}

impl Types {
    pub fn size(&self, ty: TypeId) -> u32 {
        self.size_and_align(ty).0
    }

    pub fn align(&self, ty: TypeId) -> u32 {
        self.size_and_align(ty).1
    }

    fn size_and_align(&self, ty: TypeId) -> (u32, u32) {
        match self.get(ty) {
            Type::Error | Type::None | Type::Function(_) => (0, 1),
            Type::Byte => (1, 1),
            Type::Big | Type::Real => (8, 8),
            Type::Tuple(_) | Type::Adt(..) | Type::Variant(..) => {
                let record = self.record(ty);
                (record.size, record.align)
            }
            _ => (WORD, WORD),
        }
    }

    /// The layout of a tuple, adt or variant, or of the data that a module type's handle
    /// points at. Any other type has no fields.
    pub fn record(&self, ty: TypeId) -> Rc<Record> {
        if let Some(record) = self.records.borrow().get(&ty) {
            return record.clone();
        }
        let (has_tag, members): (bool, Vec<TypeId>) = match self.get(ty) {
            Type::Tuple(members) => (false, self.list(members).to_vec()),
            Type::Adt(adt, _) => {
                let adt = self.adt(adt);
                let common = adt.fields.iter().map(|field| field.ty);
                (!adt.variants.is_empty(), common.collect())
            }
            Type::Variant(adt, _, tag) => {
                let adt = self.adt(adt);
                let fields = adt.fields.iter().chain(&*adt.variants[tag as usize].fields);
                (true, fields.map(|field| field.ty).collect())
            }
            Type::Module(module) => {
                let data = &self.module(module).data;
                (false, data.iter().map(|field| field.ty).collect())
            }
            _ => (false, Vec::new()),
        };
        let (mut size, mut align) = if has_tag { (WORD, WORD) } else { (0, 1) };
        let mut fields = Vec::with_capacity(members.len());
        for member in members {
            let (member_size, member_align) = self.size_and_align(member);
            let offset = size.next_multiple_of(member_align);
            fields.push((member, offset));
            // Clamped just past the limit, where the checker refuses it.
            size = (offset + member_size).min(canto_dis::MAX_TYPE_SIZE + 1);
            align = align.max(member_align);
        }
        let size = size.next_multiple_of(align);
        let record = Rc::new(Record {
            size,
            align,
            fields,
        });
        self.records.borrow_mut().insert(ty, record.clone());
        record
    }
}
