//! Recounts every reference, for tests of the engines.

use super::pages::PageId;
use super::release::children;
use super::{Heap, Kind};
use crate::Ptr;
use rustc_hash::FxHashMap;

impl Heap {
    /// Checks that each count is the number of pointers in the heap plus those in `outside`.
    pub(crate) fn audit(&self, outside: impl IntoIterator<Item = Ptr>) -> Result<(), String> {
        let pages = (0..self.pages.end().0).map(PageId);
        let objects = pages
            .flat_map(|page| self.pages.blocks(page))
            .filter(|&object| self.kind_of(object) != Kind::Free);
        let objects: Vec<Ptr> = objects.collect();
        let mut references = FxHashMap::<Ptr, u32>::default();
        let mut note = |object: Ptr| *references.entry(object).or_default() += 1;
        outside.into_iter().for_each(&mut note);
        for &object in &objects {
            children(&self.types, &self.pages, &self.memory, object)
                .for_each(|at| note(self.memory.get(at)));
        }
        references.remove(&Ptr::NIL);
        for object in objects {
            let (count, found) = (self.count(object), references.remove(&object).unwrap_or(0));
            if count != found {
                let (kind, size) = (self.kind_of(object), self.size_of(self.type_of(object)));
                return Err(format!(
                    "{kind:?} of {size} bytes at {:#x} has count {count}, but {found} references",
                    object.0
                ));
            }
        }
        match references.keys().min() {
            Some(dangling) => Err(format!(
                "there is a pointer to {:#x}, which is not an object",
                dangling.0
            )),
            None => Ok(()),
        }
    }
}
