//! The typed pieces into which native code divides frames, arguments and results.

use canto_dis::Kind;
use cranelift_codegen::ir::{Type, types};
use smallvec::SmallVec;
use std::ops::Range;

/// What a piece holds. A byte is kept zero-extended in a word's register.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Ty {
    Pointer,
    Real,
    Big,
    Word,
    Byte,
}

impl Ty {
    pub fn of(kind: Kind) -> Option<Self> {
        match kind {
            Kind::Byte => Some(Ty::Byte),
            Kind::Word => Some(Ty::Word),
            Kind::Big => Some(Ty::Big),
            Kind::Real => Some(Ty::Real),
            Kind::Pointer => Some(Ty::Pointer),
            Kind::Short | Kind::ShortReal | Kind::Block | Kind::Message => None,
        }
    }

    pub fn size(self) -> u32 {
        match self {
            Ty::Byte => 1,
            Ty::Word | Ty::Pointer => 4,
            Ty::Big | Ty::Real => 8,
        }
    }

    pub fn register(self) -> Type {
        match self {
            Ty::Byte | Ty::Word | Ty::Pointer => types::I32,
            Ty::Big => types::I64,
            Ty::Real => types::F64,
        }
    }

    pub fn at(self, offset: u32) -> Field {
        Field { offset, ty: self }
    }
}

/// A piece of a frame or of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Field {
    pub offset: u32,
    pub ty: Ty,
}

impl Field {
    pub fn end(self) -> u32 {
        self.offset + self.ty.size()
    }

    pub fn bytes(self) -> Range<u32> {
        self.offset..self.end()
    }

    pub fn is_pointer(self) -> bool {
        self.ty == Ty::Pointer
    }

    pub fn overlaps(self, other: Field) -> bool {
        self.offset < other.end() && other.offset < self.end()
    }

    pub fn moved_by(self, distance: u32) -> Field {
        self.ty.at(self.offset + distance)
    }
}

/// A set of byte offsets.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ByteSet(SmallVec<[u64; 4]>);

impl ByteSet {
    pub fn contains(&self, byte: u32) -> bool {
        let word = self.0.get(byte as usize / 64);
        word.is_some_and(|word| word >> (byte % 64) & 1 != 0)
    }

    pub fn contains_any(&self, mut bytes: Range<u32>) -> bool {
        bytes.any(|byte| self.contains(byte))
    }

    pub fn contains_all(&self, mut bytes: Range<u32>) -> bool {
        bytes.all(|byte| self.contains(byte))
    }

    pub fn insert(&mut self, bytes: Range<u32>) {
        self.grow(bytes.end.div_ceil(64) as usize);
        for (index, mask) in masks(bytes) {
            self.0[index] |= mask;
        }
    }

    pub fn remove(&mut self, bytes: Range<u32>) {
        for (index, mask) in masks(bytes.start..bytes.end.min(self.0.len() as u32 * 64)) {
            self.0[index] &= !mask;
        }
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    /// Returns whether anything was new.
    pub fn add_all(&mut self, other: &ByteSet) -> bool {
        self.grow(other.0.len());
        let mut new = 0;
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            new |= theirs & !*mine;
            *mine |= theirs;
        }
        new != 0
    }

    pub fn first(&self) -> Option<u32> {
        let index = self.0.iter().position(|&word| word != 0)?;
        Some(index as u32 * 64 + self.0[index].trailing_zeros())
    }

    fn grow(&mut self, words: usize) {
        if self.0.len() < words {
            self.0.resize(words, 0);
        }
    }

    /// Divides the set into fields: those of `preferred` that fit, in order, then words and bytes.
    pub fn into_fields(mut self, preferred: impl IntoIterator<Item = Field>) -> Vec<Field> {
        let mut fields = Vec::new();
        for field in preferred {
            if self.contains_all(field.bytes()) {
                self.remove(field.bytes());
                fields.push(field);
            }
        }
        while let Some(offset) = self.first() {
            let is_word = offset.is_multiple_of(4) && self.contains_all(offset..offset + 4);
            let field = if is_word { Ty::Word } else { Ty::Byte }.at(offset);
            self.remove(field.bytes());
            fields.push(field);
        }
        fields.sort();
        fields
    }
}

fn masks(bytes: Range<u32>) -> impl Iterator<Item = (usize, u64)> {
    let words = if bytes.is_empty() {
        0..0
    } else {
        bytes.start / 64..bytes.end.div_ceil(64)
    };
    words.map(move |index| {
        let (low, high) = (
            bytes.start.saturating_sub(index * 64),
            (bytes.end - index * 64).min(64),
        );
        (index as usize, (u64::MAX >> (64 - (high - low))) << low)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_divides_into_preferred_fields_then_words_then_bytes() {
        let mut set = ByteSet::default();
        set.insert(56..78);
        set.remove(64..68);
        let fields = set.into_fields([Ty::Big.at(64), Ty::Real.at(56), Ty::Word.at(56)]);
        let expected = [
            Ty::Real.at(56),
            Ty::Word.at(68),
            Ty::Word.at(72),
            Ty::Byte.at(76),
            Ty::Byte.at(77),
        ];
        assert_eq!(fields, expected);
    }
}
