//! Trial deletion: the exact test that comes before anything is freed.
//!
//! Take away the references that a batch's members hold to each other. What is still counted is
//! held from outside, and so is all that it reaches. The rest is garbage.

use super::notes::Standing;
use crate::heap::pages::PageId;
use crate::heap::release::{children, drop_count, raise_count};
use crate::layout::header;
use crate::{Heap, Ptr, TypeRef};

/// A batch takes in no new suspect beyond this size, so that most structures in it are whole.
const BATCH: usize = 2_000;
/// A structure that reaches this size is cut off there, so that the pause stays short.
const MAX_BATCH: usize = 24_000;
const SAMPLES: usize = 32;
/// A member is visited to gather it, to try it, to restore it and to free it.
const VISITS: isize = 2;

impl Heap {
    /// Tries the suspects of some pages from `page` on, and returns the page to go on with.
    pub(super) fn try_batch(&mut self, mut page: PageId, budget: &mut isize) -> PageId {
        let mut batch = Vec::new();
        let limit = if self.collector.is_exact {
            usize::MAX
        } else {
            MAX_BATCH
        };
        while page < self.collector.notes.end()
            && *budget > 0
            && (batch.len() < BATCH || self.collector.is_exact)
        {
            *budget -= 1;
            for object in self.pages.blocks(page) {
                *budget -= 1;
                self.gather(object, &mut batch, limit, budget);
            }
            page = PageId(page.0 + 1);
        }
        let held = self.try_members(batch, budget);
        for &object in &held {
            self.collector.notes.set(object, Standing::Undecided);
        }
        self.collector.undecided.extend(held);
        page
    }

    /// Tries together all that were held from outside their own batches.
    ///
    /// Very many of them are either a live structure that the marking missed, or one huge piece of
    /// garbage. Only the second turns up in two rounds running, and only it is worth a long pause.
    pub(super) fn try_undecided(&mut self, budget: &mut isize) {
        let mut undecided = std::mem::take(&mut self.collector.undecided);
        let before = std::mem::take(&mut self.collector.undecided_before);
        let notes = &self.collector.notes;
        let again = before
            .iter()
            .filter(|&&object| notes.standing(object) == Standing::Undecided)
            .count();
        if undecided.len() > MAX_BATCH && again * 4 <= before.len() * 3 {
            self.collector.undecided_before = undecided
                .iter()
                .step_by(undecided.len() / SAMPLES)
                .copied()
                .collect();
            return;
        }
        // Since its first trial, a member may have been freed and its page put to another use.
        undecided.retain(|&object| self.pages.is_block(object) && self.has_children(object));
        for &object in &undecided {
            self.collector.notes.set(object, Standing::OnTrial);
        }
        self.try_members(undecided, budget);
    }

    /// Adds a suspect to the batch, with the suspects that it reaches.
    fn gather(&mut self, root: Ptr, batch: &mut Vec<Ptr>, limit: usize, budget: &mut isize) {
        if self.collector.notes.standing(root) != Standing::Suspect || !self.has_children(root) {
            return;
        }
        let mut next = batch.len();
        self.collector.notes.set(root, Standing::OnTrial);
        batch.push(root);
        while next < batch.len() && batch.len() < limit {
            children(&self.types, &self.pages, &self.memory, batch[next]).for_each(|at| {
                *budget -= 1;
                let child = self.memory.get(at);
                let is_suspect = self.collector.notes.standing(child) == Standing::Suspect;
                if is_suspect
                    && batch.len() < limit
                    && self
                        .types
                        .get(TypeRef(self.memory.get(child.field(header::TYPE))))
                        .has_children
                {
                    self.collector.notes.set(child, Standing::OnTrial);
                    batch.push(child);
                }
            });
            next += 1;
        }
    }

    /// Frees the members that are garbage, and returns the others.
    fn try_members(&mut self, mut batch: Vec<Ptr>, budget: &mut isize) -> Vec<Ptr> {
        *budget -= VISITS * batch.len() as isize;
        self.for_each_inner_reference(&batch, |memory, child| {
            drop_count(memory, child);
        });
        let mut held: Vec<Ptr> = batch
            .iter()
            .copied()
            .filter(|&object| self.count(object) != 0)
            .collect();
        self.for_each_inner_reference(&batch, raise_count);

        let notes = &mut self.collector.notes;
        held.iter()
            .for_each(|&object| notes.set(object, Standing::Live));
        let mut next = 0;
        while let Some(&object) = held.get(next) {
            children(&self.types, &self.pages, &self.memory, object).for_each(|at| {
                let child = self.memory.get(at);
                if notes.standing(child) == Standing::OnTrial {
                    notes.set(child, Standing::Live);
                    held.push(child);
                }
            });
            next += 1;
        }
        batch.retain(|&object| notes.standing(object) == Standing::OnTrial);
        self.free_garbage(&batch);
        held
    }

    fn for_each_inner_reference(&mut self, batch: &[Ptr], visit: impl Fn(&mut crate::Memory, Ptr)) {
        for &object in batch {
            children(&self.types, &self.pages, &self.memory, object).for_each(|at| {
                let child = self.memory.get(at);
                if self.collector.notes.standing(child) == Standing::OnTrial {
                    visit(&mut self.memory, child);
                }
            });
        }
    }

    /// Cuts the references among garbage, after which each member can be freed as usual.
    fn free_garbage(&mut self, garbage: &[Ptr]) {
        for &object in garbage {
            children(&self.types, &self.pages, &self.memory, object).for_each(|at| {
                if self.collector.notes.standing(self.memory.get(at)) == Standing::OnTrial {
                    self.memory.set(at, Ptr::NIL);
                }
            });
        }
        for &object in garbage {
            self.collector.notes.set(object, Standing::Live);
            self.destroy(object);
        }
        self.collector.freed_objects += garbage.len();
    }
}
