//! The contents of a `.dis` file, as plain data.
//!
//! ```text
//! header | code | types | data | name | links | imports? | handlers? | source path?
//! ```
//!
//! Nothing here is checked; see [`crate::Verified`].

use crate::Instruction;
use std::fmt;

/// The number of an instruction in its module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pc(pub u32);

/// The number of a type descriptor in its module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TypeId(pub u32);

/// A distance in bytes from the start of a frame, of module data or of an object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Offset(pub i32);

/// The hash of a function's type, which `load` compares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature(pub u32);

impl Pc {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl TypeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Pc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:x}", self.0)
    }
}

/// The header's requests. The flags that announce sections follow from the sections themselves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub must_compile: bool,
    pub dont_compile: bool,
    /// Defined by the specification, and acted on by no implementation.
    pub share_data: bool,
}

/// One compiled module.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// The signer's block of a signed module. It is carried along, and not checked.
    pub signer: Option<Vec<u8>>,
    pub flags: Flags,
    /// A hint of how far to grow the stack at a time.
    pub stack_extent: i32,
    /// The size of module data. Unless it is 0, descriptor 0 describes that data.
    pub data_size: u32,
    pub entry: Option<Entry>,
    pub code: Vec<Instruction>,
    /// Indexed by [`TypeId`].
    pub types: Vec<TypeDescriptor>,
    pub data: Vec<DataItem>,
    pub name: String,
    pub links: Vec<Link>,
    /// The tables that `load` names. A module without the section cannot execute `load`.
    pub imports: Option<Vec<Vec<Import>>>,
    /// Inner handlers come before outer ones.
    pub handlers: Vec<Handler>,
    pub source: Option<String>,
}

/// Where a function starts, and the type of its frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub pc: Pc,
    pub frame: TypeId,
}

/// The size of a piece of memory, and which of its words are pointers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TypeDescriptor {
    pub size: u32,
    /// One bit a word, the most significant bit of each byte first. Missing bytes are zero.
    pub map: Vec<u8>,
}

impl TypeDescriptor {
    /// Describes `size` bytes with pointers at the given word-aligned offsets.
    pub fn new(size: u32, pointers: impl IntoIterator<Item = u32>) -> Self {
        let mut map = Vec::new();
        for offset in pointers {
            let word = offset as usize / 4;
            if map.len() <= word / 8 {
                map.resize(word / 8 + 1, 0);
            }
            map[word / 8] |= 0x80 >> (word % 8);
        }
        Self { size, map }
    }

    /// The byte offsets of the pointers, in ascending order.
    pub fn pointers(&self) -> impl Iterator<Item = u32> + '_ {
        let marked = (0u32..).zip(&self.map).filter(|(_, bits)| **bits != 0);
        marked.flat_map(|(index, bits)| {
            (0..8)
                .filter(move |bit| bits & (0x80 >> bit) != 0)
                .map(move |bit| (index * 8 + bit) * 4)
        })
    }

    /// Whether a pointer starts at this byte offset.
    pub fn is_pointer(&self, offset: u32) -> bool {
        let word = offset as usize / 4;
        let bits = self.map.get(word / 8).copied().unwrap_or(0);
        offset.is_multiple_of(4) && bits & (0x80 >> (word % 8)) != 0
    }
}

/// One step in initialising module data.
#[derive(Clone, Debug, PartialEq)]
pub struct DataItem {
    /// From the start of module data, or of the array element last entered.
    pub offset: Offset,
    pub value: DataValue,
}

/// What a [`DataItem`] stores or does.
#[derive(Clone, Debug, PartialEq)]
pub enum DataValue {
    Bytes(Vec<u8>),
    Words(Vec<i32>),
    Bigs(Vec<i64>),
    /// As bits, so that modules holding a NaN compare equal.
    Reals(Vec<u64>),
    /// UTF-8, as [`crate::utf8`] reads it.
    String(Vec<u8>),
    Array {
        element: TypeId,
        len: u32,
    },
    /// Later offsets count from this element of the array stored at the item's offset.
    EnterElement(u32),
    /// Undoes the last `EnterElement`.
    Leave,
}

/// An exported function, or the module's exported data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub name: String,
    pub signature: Signature,
    /// Absent for `.mp`, the link that stands for data.
    pub entry: Option<Entry>,
}

/// A function that `load` must find.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Import {
    pub name: String,
    pub signature: Signature,
}

/// An exception handler over the instructions `start..end`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Handler {
    /// The frame slot that receives the exception.
    pub slot: Offset,
    pub start: Pc,
    pub end: Pc,
    /// The frame's pointers that belong to the guarded block, to be released on a match.
    pub locals: Option<TypeId>,
    /// How many of the labels, at the front, name declared exceptions rather than strings.
    pub typed_labels: u32,
    pub labels: Vec<HandlerLabel>,
    /// The `*` arm.
    pub otherwise: Option<Pc>,
}

/// One arm of a [`Handler`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct HandlerLabel {
    /// A final `*` matches any rest.
    pub pattern: String,
    pub target: Pc,
}

impl Handler {
    /// Every instruction that this handler can continue at.
    pub fn targets(&self) -> impl Iterator<Item = Pc> + '_ {
        let labelled = self.labels.iter().map(|label| label.target);
        labelled.chain(self.otherwise)
    }
}
