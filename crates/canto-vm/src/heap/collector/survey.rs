//! Tallying and marking: the phases that guess at what is garbage.

use super::notes::Standing;
use crate::heap::pages::PageId;
use crate::heap::release::children;
use crate::{Heap, Ptr};

/// A long array is visited this many pointers at a time.
const POINTERS_AT_ONCE: usize = 1024;

impl Heap {
    /// Only an object that points to others can be part of a cycle. The rest go with their holders.
    #[inline]
    pub(super) fn has_children(&self, object: Ptr) -> bool {
        self.types.get(self.type_of(object)).has_children
    }

    pub(super) fn tally_page(&mut self, page: PageId, budget: &mut isize) {
        *budget -= 1;
        for object in self.pages.blocks(page) {
            *budget -= 1;
            if self.has_children(object) {
                self.visit(object, 0, false, budget);
            }
        }
    }

    pub(super) fn mark_page(&mut self, page: PageId, budget: &mut isize) {
        *budget -= 1;
        for object in self.pages.blocks(page) {
            *budget -= 1;
            let notes = &self.collector.notes;
            if notes.standing(object) == Standing::Suspect
                && self.has_children(object)
                && self.count(object) != notes.tally(object)
            {
                self.collector.notes.set(object, Standing::Live);
                self.collector.unvisited.push((object, 0));
            }
        }
    }

    pub(super) fn visit_unvisited(&mut self, marking: bool, budget: &mut isize) {
        while *budget > 0
            && let Some((object, from)) = self.collector.unvisited.pop()
        {
            *budget -= 1;
            self.visit(object, from, marking, budget);
        }
    }

    /// By now `object` may be free, or something else: that only spoils the guess.
    #[inline]
    fn visit(&mut self, object: Ptr, from: u32, marking: bool, budget: &mut isize) {
        let children = children(&self.types, &self.pages, &self.memory, object);
        let collector = &mut self.collector;
        let mut to = children.count;
        if to > 1 {
            to = to.min(from + POINTERS_AT_ONCE.div_ceil(children.per_value()) as u32);
            if to < children.count {
                collector.unvisited.push((object, to));
            }
        }
        children.for_each_in(from..to, |at| {
            *budget -= 1;
            let child: Ptr = self.memory.get(at);
            if !marking {
                collector.notes.add_to_tally(child);
            } else if collector.notes.standing(child) == Standing::Suspect {
                collector.notes.set(child, Standing::Live);
                collector.unvisited.push((child, 0));
            }
        });
    }
}
