//! Frame slots, their reuse, and the stack of temporaries.
//!
//! A slot keeps one shape for the whole function, since a frame has one pointer map.

use rustc_hash::FxHashMap;

use super::{Dest, Item, Lowerer};
use crate::codegen::data::Datum;
use crate::codegen::ir::{Cell, LabelId, Operand, Slot, SlotId};
use crate::codegen::shape::{Class, ShapeId};

/// A value with more pointers than this is released by one block move.
const MAX_SEPARATE_RELEASES: usize = 4;

/// Slots are reused only within their pool.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pool {
    /// Nil while free, so that a variable whose `:=` was skipped is nil.
    Variables,
    /// May keep a stale string while free.
    Temporaries,
}

/// A height of the stack of temporaries.
#[derive(Clone, Copy)]
pub struct Mark(usize);

struct Temporary {
    slot: SlotId,
    /// False if nobody could tell whether it is released.
    must_release: bool,
    /// A string is seen to be shared only by the cost of one copy.
    is_string: bool,
}

pub struct Slots {
    list: Vec<Slot>,
    free: FxHashMap<(Pool, ShapeId), Vec<SlotId>>,
    temporaries: Vec<Temporary>,
    /// Every taking of a slot, in order; a handler releases those of its block.
    pub taken: Vec<SlotId>,
}

impl Slots {
    pub fn new() -> Self {
        let header = Slot {
            shape: ShapeId::EMPTY,
            fixed_offset: Some(0),
        };
        Self {
            list: vec![header],
            free: FxHashMap::default(),
            temporaries: Vec::new(),
            taken: Vec::new(),
        }
    }

    pub fn add_argument(&mut self, shape: ShapeId, offset: u32) -> SlotId {
        self.list.push(Slot {
            shape,
            fixed_offset: Some(offset),
        });
        SlotId::new(self.list.len() - 1)
    }

    /// A slot that nothing else has used.
    pub fn take_new(&mut self, shape: ShapeId) -> SlotId {
        let slot = SlotId::new(self.list.len());
        self.list.push(Slot {
            shape,
            fixed_offset: None,
        });
        self.taken.push(slot);
        slot
    }

    pub fn take(&mut self, pool: Pool, shape: ShapeId) -> SlotId {
        let reused = self.free.get_mut(&(pool, shape)).and_then(Vec::pop);
        self.taken.extend(reused);
        reused.unwrap_or_else(|| self.take_new(shape))
    }

    pub fn give_back(&mut self, pool: Pool, slot: SlotId) {
        self.free
            .entry((pool, self.shape(slot)))
            .or_default()
            .push(slot);
    }

    pub fn shape(&self, slot: SlotId) -> ShapeId {
        self.list[slot.index()].shape
    }

    pub fn into_list(self) -> Vec<Slot> {
        self.list
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn mark(&self) -> Mark {
        Mark(self.slots.temporaries.len())
    }

    pub(super) fn temporary(&mut self, shape: ShapeId) -> Operand {
        let slot = self.slots.take(Pool::Temporaries, shape);
        self.slots.temporaries.push(Temporary {
            slot,
            must_release: true,
            is_string: false,
        });
        Operand::At(Cell::slot(slot))
    }

    /// A temporary that holds a copy of `value`.
    pub(super) fn saved(&mut self, shape: ShapeId, value: Operand) -> Operand {
        let copy = self.temporary(shape);
        self.copy(shape, value, copy);
        copy
    }

    /// Notes that the newest temporary holds a string. A new one need not be released:
    /// the copy that this may force costs no more than making the string did.
    pub(super) fn holds_string(&mut self, is_new: bool) {
        let newest = self
            .slots
            .temporaries
            .last_mut()
            .expect("there is a temporary");
        (newest.is_string, newest.must_release) = (true, !is_new);
    }

    /// Releases the temporaries above `mark`.
    pub(super) fn release(&mut self, mark: Mark) {
        self.release_except(mark, Operand::None);
    }

    /// Releases the temporaries above `mark`, but for the one that `kept` names.
    pub(super) fn release_except(&mut self, mark: Mark, kept: Operand) {
        let mut survivor = None;
        while self.slots.temporaries.len() > mark.0 {
            let temporary = self
                .slots
                .temporaries
                .pop()
                .expect("the stack is above the mark");
            if Some(temporary.slot) == kept.slot() {
                survivor = Some(temporary.slot);
                continue;
            }
            if temporary.must_release {
                self.release_slot(temporary.slot);
            }
            self.slots.give_back(Pool::Temporaries, temporary.slot);
        }
        let kept = survivor.map(|slot| Temporary {
            slot,
            must_release: true,
            is_string: false,
        });
        self.slots.temporaries.extend(kept);
    }

    /// Gives up the temporaries above `mark`, which hold nothing on this path.
    pub(super) fn abandon(&mut self, mark: Mark) {
        self.slots.temporaries[mark.0..]
            .iter_mut()
            .for_each(|temporary| temporary.must_release = false);
        self.release(mark);
    }

    /// Whether `place` is a pointer that has a temporary above `mark` to itself.
    pub(super) fn is_temporary(&self, mark: Mark, place: Operand) -> bool {
        let is_it = |held: &Temporary| {
            place.slot() == Some(held.slot) && self.slots.shape(held.slot) == ShapeId::POINTER
        };
        self.slots.temporaries[mark.0..].iter().any(is_it)
    }

    pub(super) fn holds_pointers_above(&self, mark: Mark) -> bool {
        let mut shapes = self.slots.temporaries[mark.0..]
            .iter()
            .map(|held| self.slots.shape(held.slot));
        shapes.any(|shape| !self.unit.shapes.get(shape).pointers.is_empty())
    }

    /// Has a branch to `label` release the temporaries above `mark`, but for one known to be nil.
    pub(super) fn release_at(&mut self, label: LabelId, mark: Mark, nil: Operand) {
        for temporary in &self.slots.temporaries[mark.0..] {
            let slot = temporary.slot;
            let shape = self.slots.shape(slot);
            let releases = &mut self.label_releases[label.index()];
            let is_nil = nil.slot() == Some(slot) && shape == ShapeId::POINTER;
            let holds =
                !self.unit.shapes.get(shape).pointers.is_empty() && !temporary.is_string && !is_nil;
            if holds && !releases.contains(&slot) {
                releases.push(slot);
            }
        }
    }

    /// Notes that a temporary above `mark` is nil on this path, if `nil` is one.
    pub(super) fn found_nil(&mut self, mark: Mark, nil: Operand) {
        let Slots {
            temporaries, list, ..
        } = &mut self.slots;
        for temporary in &mut temporaries[mark.0..] {
            let is_pointer = list[temporary.slot.index()].shape == ShapeId::POINTER;
            temporary.must_release &= !(is_pointer && nil.slot() == Some(temporary.slot));
        }
    }

    /// Where one instruction should put its result. As it reads its operands first,
    /// it can overwrite one of them that lies above `mark`.
    pub(super) fn landing(&mut self, dest: Dest, shape: ShapeId, mark: Mark) -> Operand {
        if let Dest::At(place, _) = dest {
            return place;
        }
        let mut operands = self.slots.temporaries[mark.0..]
            .iter()
            .map(|temporary| temporary.slot);
        let is_block = self.class(shape) == Class::Block;
        match operands.rfind(|&slot| self.slots.shape(slot) == shape && !is_block) {
            Some(slot) => Operand::At(Cell::slot(slot)),
            None => self.temporary(shape),
        }
    }

    pub(super) fn release_slot(&mut self, slot: SlotId) {
        self.release_value(self.slots.shape(slot), Operand::At(Cell::slot(slot)));
    }

    /// Sets the pointers of a dead value to nil.
    pub(super) fn release_value(&mut self, shape: ShapeId, place: Operand) {
        let first = self.items.len();
        let count = self.unit.shapes.get(shape).pointers.len();
        if count > MAX_SEPARATE_RELEASES {
            let zero = self.datum(Datum::Zero(shape));
            self.copy(shape, zero, place);
        } else {
            for index in 0..count {
                let (nil, offset) = (self.nil(), self.unit.shapes.get(shape).pointers[index]);
                self.copy(ShapeId::POINTER, nil, place.plus(offset));
            }
        }
        for item in &mut self.items[first..] {
            if let Item::Instruction(instruction) = item {
                instruction.is_release = true;
            }
        }
    }
}
