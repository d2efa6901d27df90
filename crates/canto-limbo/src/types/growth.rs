//! Keeping types small enough to recurse on.
//!
//! A short program can double a type on every line, or have a polymorphic adt instantiate itself
//! for ever. So every type is measured as it is made, and refused beyond the limits.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::{Built, Type, TypeId, Types};
use crate::limits::{MAX_NESTING, MAX_TYPE_PARTS, MAX_TYPES};

/// A type's shape as far as its adts and modules, which count as leaves.
#[derive(Clone, Copy, Debug)]
pub struct Outline {
    depth: u32,
    parts: u32,
    /// The same for types that a signature does not tell apart.
    pub hash: u64,
}

impl Built {
    /// The outline of a new type, if it is within the limits.
    pub fn outline(&self, ty: Type) -> Option<Outline> {
        let (mut depth, mut parts, mut hasher) = (0, 1u32, FxHasher::default());
        std::mem::discriminant(&ty).hash(&mut hasher);
        let mut add = |id: &TypeId| {
            let part = self.outlines[id.index()];
            (depth, parts) = (depth.max(part.depth), parts.saturating_add(part.parts));
            match (ty, self.types[id.index()]) {
                (
                    Type::Adt(..) | Type::Variant(..),
                    Type::List(_) | Type::Array(_) | Type::Chan(_),
                ) => {}
                _ => hasher.write_u64(part.hash),
            }
        };
        match ty {
            Type::Ref(part) | Type::List(part) | Type::Array(part) | Type::Chan(part) => add(&part),
            Type::Tuple(list) | Type::Adt(_, list) | Type::Variant(_, list, _) => {
                self.lists[list.index()].iter().for_each(add)
            }
            Type::Function(id) => {
                let function = &self.functions[id.index()];
                function
                    .arguments
                    .iter()
                    .map(|argument| &argument.ty)
                    .chain([&function.result])
                    .for_each(add);
            }
            _ => {}
        }
        let fits = depth as usize <= MAX_NESTING
            && parts as usize <= MAX_TYPE_PARTS
            && self.types.len() < MAX_TYPES;
        fits.then(|| Outline {
            depth: depth + 1,
            parts,
            hash: hasher.finish(),
        })
    }
}

impl Types {
    /// How many levels a type has, counting an adt as one.
    pub fn depth(&self, ty: TypeId) -> usize {
        self.built.borrow().outlines[ty.index()].depth as usize
    }

    /// Whether a type has been refused since this was last asked.
    pub fn take_overgrown(&self) -> bool {
        std::mem::take(&mut self.built.borrow_mut().overgrown)
    }
}
