//! The VM-wide table of types. An object's header holds an index into it, which is always checked.

use super::allocate::fresh_header;
use super::layout::{array, channel, header, list};
use super::size_class::SizeClass;
use crate::memory::map;
use rustc_hash::FxHashMap;

/// A type's place in the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TypeRef(pub u32);

impl TypeRef {
    pub(crate) const FREE: Self = Self(0);
    pub const STRING: Self = Self(1);
    pub(crate) const CHANNEL: Self = Self(2);
    pub const HANDLE: Self = Self(3);
    pub const BYTE: Self = Self(4);
    pub const WORD: Self = Self(5);
    /// A big or a real.
    pub const BIG: Self = Self(6);
    pub const POINTER: Self = Self(7);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Free,
    /// An adt, a tuple, module data or a frame.
    Record,
    /// A record that may have a host value attached.
    Native,
    List,
    String,
    Channel,
    Handle,
    Array(TypeRef),
    Slice(TypeRef),
}

pub(crate) struct Type {
    pub kind: Kind,
    /// Of the fixed fields.
    pub size: u32,
    pub class: SizeClass,
    pub pointers: Box<[u32]>,
    /// The block of a new object, header and all, if it is small enough to be worth keeping.
    pub image: Box<[u8]>,
    /// Whether an object is no more than its listed pointers, when it comes to freeing it.
    pub is_plain: bool,
    /// Its word for [`map::PLAIN_TYPES`].
    pub plain_word: u32,
    /// Whether an object can point to others.
    pub has_children: bool,
    array: Option<TypeRef>,
    list: Option<TypeRef>,
}

const MAX_IMAGE_SIZE: u32 = 1024;

pub(crate) struct Types {
    table: Vec<Type>,
    anonymous: FxHashMap<(Kind, u32, Box<[u32]>), TypeRef>,
    /// The host memory that the table holds, for the heap's account.
    pub footprint: usize,
}

impl Types {
    pub fn new() -> Self {
        let mut types = Self {
            table: Vec::new(),
            anonymous: FxHashMap::default(),
            footprint: 0,
        };
        types.add(Kind::Free, 0, []);
        types.add(Kind::String, 0, []);
        types.add(Kind::Channel, channel::SIZE, [channel::BUFFER as u32]);
        types.add(Kind::Handle, 8, [0]);
        for size in [1, 4, 8] {
            types.add(Kind::Record, size, []);
        }
        types.add(Kind::Record, 4, [0]);
        types
    }

    /// Anything that is not a type is the type of a free block.
    #[inline(always)]
    pub fn get(&self, ty: TypeRef) -> &Type {
        self.table
            .get(ty.0 as usize)
            .unwrap_or_else(|| &self.table[0])
    }

    #[inline(always)]
    pub fn find(&self, ty: TypeRef) -> Option<&Type> {
        self.table.get(ty.0 as usize)
    }

    /// A type that is distinct from every other.
    pub fn add(&mut self, kind: Kind, size: u32, pointers: impl Into<Box<[u32]>>) -> TypeRef {
        let pointers = pointers.into();
        let ty = TypeRef(self.table.len() as u32);
        let image = image_of(ty, size, &pointers);
        let has_children = match kind {
            Kind::Array(element) => self.get(element).has_children,
            _ => !pointers.is_empty(),
        };
        let is_plain = match kind {
            Kind::Free | Kind::Native | Kind::Channel => false,
            Kind::Array(_) => !has_children,
            _ => true,
        };
        self.footprint += size_of::<Type>() + size_of_val(&*pointers) + size_of_val(&*image);
        let class = SizeClass::of(size + header::SIZE);
        self.table.push(Type {
            kind,
            size,
            class,
            plain_word: plain_word(&pointers).filter(|_| is_plain).unwrap_or(0),
            pointers,
            image,
            is_plain,
            has_children,
            array: None,
            list: None,
        });
        ty
    }

    /// A type that is the same as every other made here with the same shape.
    pub fn intern(&mut self, kind: Kind, size: u32, pointers: &[u32]) -> TypeRef {
        let key = (kind, size, Box::from(pointers));
        if let Some(&known) = self.anonymous.get(&key) {
            return known;
        }
        let ty = self.add(kind, size, pointers);
        self.anonymous.insert(key, ty);
        ty
    }

    /// The type of arrays of `element`. That of their slices is the next in the table.
    pub fn array_of(&mut self, element: TypeRef) -> TypeRef {
        if let Some(known) = self.get(element).array {
            return known;
        }
        let ty = self.add(Kind::Array(element), array::ELEMENTS as u32, []);
        self.add(
            Kind::Slice(element),
            array::ELEMENTS as u32,
            [array::OWNER as u32],
        );
        if let Some(entry) = self.table.get_mut(element.0 as usize) {
            entry.array = Some(ty);
        }
        ty
    }

    /// The type of the cells of a list of `element`.
    pub fn list_of(&mut self, element: TypeRef) -> TypeRef {
        let entry = self.get(element);
        if let Some(known) = entry.list {
            return known;
        }
        let head = list::HEAD as u32;
        let pointers = entry.pointers.iter().map(|offset| head + offset);
        let pointers: Box<[u32]> = std::iter::once(list::TAIL as u32).chain(pointers).collect();
        let ty = self.add(Kind::List, head + entry.size, pointers);
        if let Some(entry) = self.table.get_mut(element.0 as usize) {
            entry.list = Some(ty);
        }
        ty
    }
}

fn plain_word(pointers: &[u32]) -> Option<u32> {
    pointers.iter().try_fold(map::IS_PLAIN, |word, offset| {
        let fits = offset % 4 == 0 && offset / 4 < map::IS_PLAIN.ilog2();
        fits.then(|| word | 1 << (offset / 4))
    })
}

fn image_of(ty: TypeRef, size: u32, pointers: &[u32]) -> Box<[u8]> {
    if size > MAX_IMAGE_SIZE {
        return Box::default();
    }
    let mut image = vec![0; (header::SIZE + size.next_multiple_of(8)).max(16) as usize];
    let (head, fields) = image.split_at_mut(header::SIZE as usize);
    head.copy_from_slice(&fresh_header(ty).to_ne_bytes());
    for &offset in pointers {
        fields[offset as usize..][..4].fill(0xff);
    }
    image.into()
}
