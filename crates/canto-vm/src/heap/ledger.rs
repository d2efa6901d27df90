//! A record of every block that is allocated or freed, for the memory profiler.
//!
//! The fast paths know nothing of it. While the ledger is open it keeps the free lists empty, so
//! each allocation takes the slow path, and whatever turns up on a list has just been freed. A block
//! that is freed and used again between two looks is taken to have stayed in use.

use super::allocate::END;
use super::layout::header;
use super::{Heap, SizeClass};
use crate::{Ptr, Trap, map};

/// What has happened to a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockChange {
    Allocated { object: Ptr, bytes: u32 },
    Freed(Ptr),
}

pub(super) struct Ledger {
    /// The chains that would be on the free lists.
    spare: [Ptr; SizeClass::COUNT],
    changes: Vec<BlockChange>,
}

fn classes() -> impl Iterator<Item = (usize, SizeClass)> {
    (1..SizeClass::COUNT).map(|index| (index, SizeClass(index as u8)))
}

impl Heap {
    /// Every thread must be watched from now on, since native code does not keep the ledger.
    pub fn open_ledger(&mut self) {
        if self.ledger.is_none() {
            let mut spare = [END; SizeClass::COUNT];
            for (index, class) in classes() {
                spare[index] = self.memory.get(class.free_list());
                self.memory.set(class.free_list(), END);
            }
            let changes = Vec::new();
            self.ledger = Some(Box::new(Ledger { spare, changes }));
        }
    }

    pub fn close_ledger(&mut self) {
        self.restore_free_lists();
        self.ledger = None;
    }

    /// What has happened since the last call, oldest first.
    pub fn take_block_changes(&mut self) -> Vec<BlockChange> {
        self.note_freed_blocks();
        let changes = self.ledger.as_mut().map(|ledger| &mut ledger.changes);
        changes.map(std::mem::take).unwrap_or_default()
    }

    fn note_freed_blocks(&mut self) {
        let bound = self.object_bound();
        let Some(ledger) = &mut self.ledger else {
            return;
        };
        // This follows every instruction, and few of them free anything.
        let heads = self
            .memory
            .bytes(map::FREE_LISTS, 4 * SizeClass::COUNT as u32);
        if heads == [0; 4 * SizeClass::COUNT] {
            return;
        }
        for (index, class) in classes() {
            let mut block: Ptr = self.memory.get(class.free_list());
            self.memory.set(class.free_list(), END);
            for _ in 0..bound {
                if block == END {
                    break;
                }
                ledger.changes.push(BlockChange::Freed(block));
                let next = self.memory.get(block.field(header::COUNT));
                let rest = std::mem::replace(&mut ledger.spare[index], block);
                self.memory.set(block.field(header::COUNT), rest);
                block = next;
            }
        }
    }

    /// For a caller that is about to take the lists over, or to close the ledger.
    pub(super) fn restore_free_lists(&mut self) {
        self.note_freed_blocks();
        if let Some(ledger) = &mut self.ledger {
            for (index, class) in classes() {
                let chain = std::mem::replace(&mut ledger.spare[index], END);
                self.memory.set(class.free_list(), chain);
            }
        }
    }

    /// As [`Self::refill`], except that an open ledger gives a chain of one block, and notes it.
    #[inline(never)]
    pub(super) fn refill_on_record(&mut self, class: SizeClass) -> Result<Ptr, Trap> {
        let index = usize::from(class.0);
        let block = match self.ledger.as_ref().map(|ledger| ledger.spare[index]) {
            None | Some(END) => self.refill(class)?,
            Some(block) => block,
        };
        if let Some(ledger) = &mut self.ledger {
            ledger.spare[index] = self.memory.get(block.field(header::COUNT));
            self.memory.set(block.field(header::COUNT), END);
            self.note_allocated(block);
        }
        Ok(block)
    }

    pub(super) fn note_allocated(&mut self, object: Ptr) {
        if let Some(ledger) = &mut self.ledger {
            let bytes = self.pages.capacity(object);
            ledger
                .changes
                .push(BlockChange::Allocated { object, bytes });
        }
    }

    pub(super) fn note_freed(&mut self, object: Ptr) {
        if let Some(ledger) = &mut self.ledger {
            ledger.changes.push(BlockChange::Freed(object));
        }
    }
}
