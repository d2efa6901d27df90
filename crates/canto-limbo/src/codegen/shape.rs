//! What the machine needs to know of a type: its size, and where its pointers are.

use canto_dis::TypeDescriptor;
use rustc_hash::FxHashMap;

use crate::ids::ids;
use crate::types::{Type, TypeId, Types};

ids! {
    /// A [`Shape`]; equal shapes have one id.
    ShapeId;
}

impl ShapeId {
    pub const BYTE: Self = Self(0);
    pub const WORD: Self = Self(1);
    pub const BIG: Self = Self(2);
    pub const REAL: Self = Self(3);
    pub const POINTER: Self = Self(4);
    /// A word that holds an uncounted address. Its slots are kept apart from those of ints.
    pub const ADDRESS: Self = Self(5);
    pub const EMPTY: Self = Self(6);
}

/// The size of an int and of a pointer.
pub const WORD: u32 = 4;

/// The alignment of bigs, reals and frames.
pub const LONG: u32 = 8;

/// Which of an instruction's variants handles a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Byte,
    Word,
    Big,
    Real,
    Pointer,
    Block,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub class: Class,
    pub size: u32,
    pub align: u32,
    /// Offsets, in ascending order.
    pub pointers: Vec<u32>,
}

pub struct Shapes<'p> {
    types: &'p Types,
    shapes: Vec<Shape>,
    blocks: FxHashMap<Shape, ShapeId>,
    of_type: FxHashMap<TypeId, ShapeId>,
    /// The module's descriptors. The first is kept for module data.
    descriptors: Vec<TypeDescriptor>,
    descriptor_ids: FxHashMap<TypeDescriptor, canto_dis::TypeId>,
    described: FxHashMap<ShapeId, canto_dis::TypeId>,
}

impl<'p> Shapes<'p> {
    pub fn new(types: &'p Types) -> Self {
        let basic = |(class, size): (Class, u32)| Shape {
            class,
            size,
            align: size.max(1),
            pointers: if class == Class::Pointer {
                vec![0]
            } else {
                Vec::new()
            },
        };
        // In the order of the constants of `ShapeId`.
        let shapes = [
            (Class::Byte, 1),
            (Class::Word, WORD),
            (Class::Big, LONG),
            (Class::Real, LONG),
            (Class::Pointer, WORD),
            (Class::Word, WORD),
            (Class::Block, 0),
        ];
        Self {
            types,
            shapes: shapes.map(basic).into(),
            blocks: FxHashMap::default(),
            of_type: FxHashMap::default(),
            descriptors: vec![TypeDescriptor::default()],
            descriptor_ids: FxHashMap::default(),
            described: FxHashMap::default(),
        }
    }

    pub fn get(&self, id: ShapeId) -> &Shape {
        &self.shapes[id.index()]
    }

    pub fn of(&mut self, ty: TypeId) -> ShapeId {
        match self.types.get(ty) {
            Type::Error | Type::None | Type::Function(_) => ShapeId::EMPTY,
            Type::Byte => ShapeId::BYTE,
            Type::Int | Type::Fixed(_) => ShapeId::WORD,
            Type::Big => ShapeId::BIG,
            Type::Real => ShapeId::REAL,
            Type::Tuple(_) | Type::Adt(..) | Type::Variant(..) => self.of_record(ty),
            _ => ShapeId::POINTER,
        }
    }

    fn of_record(&mut self, ty: TypeId) -> ShapeId {
        if let Some(&id) = self.of_type.get(&ty) {
            return id;
        }
        let record = self.types.record(ty);
        let mut pointers = Vec::new();
        for &(field, offset) in &record.fields {
            let field = self.of(field);
            pointers.extend(self.pointers_at(field, offset));
        }
        let id = self.block(record.size, record.align, pointers);
        self.of_type.insert(ty, id);
        id
    }

    pub fn block(&mut self, size: u32, align: u32, pointers: Vec<u32>) -> ShapeId {
        let shape = Shape {
            class: Class::Block,
            size,
            align,
            pointers,
        };
        *self.blocks.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            ShapeId::new(self.shapes.len() - 1)
        })
    }

    /// The offsets of the pointers of a value that lies at `offset`.
    pub fn pointers_at(&self, id: ShapeId, offset: u32) -> impl Iterator<Item = u32> {
        self.get(id)
            .pointers
            .iter()
            .map(move |pointer| offset + pointer)
    }

    pub fn descriptor(&mut self, id: ShapeId) -> canto_dis::TypeId {
        if let Some(&known) = self.described.get(&id) {
            return known;
        }
        let descriptor = self.describe(TypeDescriptor::new(
            self.get(id).size,
            self.pointers_at(id, 0),
        ));
        self.described.insert(id, descriptor);
        descriptor
    }

    pub fn describe(&mut self, descriptor: TypeDescriptor) -> canto_dis::TypeId {
        *self
            .descriptor_ids
            .entry(descriptor)
            .or_insert_with_key(|descriptor| {
                self.descriptors.push(descriptor.clone());
                canto_dis::TypeId(self.descriptors.len() as u32 - 1)
            })
    }

    pub fn into_descriptors(mut self, module_data: TypeDescriptor) -> Vec<TypeDescriptor> {
        self.descriptors[0] = module_data;
        self.descriptors
    }
}

/// Lays values out one after another.
#[derive(Default)]
pub struct Layout {
    size: u32,
    pointers: Vec<u32>,
}

impl Layout {
    /// A frame that has nothing but its header yet.
    pub fn frame() -> Self {
        Self {
            size: canto_dis::frame::ARGUMENTS.0 as u32,
            pointers: Vec::new(),
        }
    }

    /// Returns the value's offset. Past the limit on sizes, the layout stops growing.
    pub fn add(&mut self, shape: &Shape) -> u32 {
        let offset = self.size.next_multiple_of(shape.align);
        if self.fits() {
            self.size = offset + shape.size;
            self.pointers
                .extend(shape.pointers.iter().map(|pointer| offset + pointer));
        }
        offset
    }

    pub fn size(&self) -> u32 {
        self.size.next_multiple_of(LONG)
    }

    pub fn fits(&self) -> bool {
        self.size <= canto_dis::MAX_TYPE_SIZE
    }

    pub fn descriptor(&self) -> TypeDescriptor {
        TypeDescriptor::new(self.size(), self.pointers.iter().copied())
    }
}
