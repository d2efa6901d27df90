//! What the compiler knows at one point of a unit: the frames that would be there, had the
//! interpreter run it, and facts about their values.

use crate::field::{ByteSet, Field};
use crate::site::Slot;
use canto_dis::TypeId;
use canto_vm::TypeRef;
use cranelift_codegen::ir::{Block, Value};

/// The contents of a piece of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Val {
    /// Words are sign-extended, bytes zero-extended, and reals are their bits.
    Const(i64),
    Ssa(Value),
    /// The address of a place in a frame that does not exist yet.
    Address(Slot),
}

pub const NIL: Val = Val::Const(canto_dis::NIL as i32 as i64);

/// What keeps a pointer's object alive. Only an owned pointer is in the object's count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hold {
    /// Something that outlasts the unit. Also the hold of nil and of all that is not a pointer.
    Stable,
    /// The owned pointer in this slot, which is the same one or a list that leads to it.
    By(Slot),
    /// Something unknown, and so only until the next release or call.
    Weak,
    Owned,
}

impl Hold {
    /// A hold that either can be turned into.
    pub fn join(self, other: Hold) -> Hold {
        match (self, other) {
            (Hold::Stable, hold) | (hold, Hold::Stable) => hold,
            (Hold::Owned, _) | (_, Hold::Owned) => Hold::Owned,
            _ if self == other => self,
            _ => Hold::Weak,
        }
    }
}

/// A value on its way from one place to another.
#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub val: Val,
    pub hold: Hold,
}

impl Held {
    pub fn stable(val: Val) -> Self {
        Self {
            val,
            hold: Hold::Stable,
        }
    }

    pub fn new(value: Value, hold: Hold) -> Self {
        Self {
            val: Val::Ssa(value),
            hold,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Piece {
    pub field: Field,
    pub val: Val,
    pub hold: Hold,
}

/// Where a frame made by `mframe` keeps that instruction's operands. No program may touch these.
pub const IMPORT_HANDLE: u32 = 0;
pub const IMPORT_INDEX: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Stands for the caller's variable, in a unit that returns its result in registers.
    Results,
    /// Holds a block in the middle of one instruction.
    Scratch,
    Uncalled(TypeId, TypeRef),
    UncalledImport,
    Active,
}

/// What has no piece is as it was when the frame was made or, if it is real, when the unit began.
#[derive(Clone, Debug)]
pub struct Frame {
    pub kind: Kind,
    /// Ascending and apart.
    pub pieces: Vec<Piece>,
}

impl Frame {
    pub fn new(kind: Kind) -> Self {
        Self {
            kind,
            pieces: Vec::new(),
        }
    }

    pub fn overlapping(&self, field: Field) -> std::ops::Range<usize> {
        let start = self
            .pieces
            .partition_point(|piece| piece.field.end() <= field.offset);
        start
            ..start
                + self.pieces[start..]
                    .iter()
                    .take_while(|piece| piece.field.offset < field.end())
                    .count()
    }

    pub fn at(&self, offset: u32) -> Option<Piece> {
        let index = self
            .pieces
            .binary_search_by_key(&offset, |piece| piece.field.offset)
            .ok()?;
        Some(self.pieces[index])
    }

    /// Drops whatever the piece overlaps.
    pub fn put(&mut self, piece: Piece) {
        self.pieces.splice(self.overlapping(piece.field), [piece]);
    }

    pub fn remove(&mut self, offset: u32) {
        self.pieces.retain(|piece| piece.field.offset != offset);
    }

    /// Pointers stay, read or not, since they keep their objects alive.
    pub fn keep_live(&mut self, live: &ByteSet) {
        self.pieces
            .retain(|piece| piece.field.is_pointer() || live.contains_any(piece.field.bytes()));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fact {
    /// Every way here has entered the loop that starts at this block, from the block ahead of it.
    Passed(Block),
    NotNil(Value),
    /// The string has a byte for each character.
    Narrow(Value),
    /// Of an array or a string.
    InBounds {
        array: Value,
        index: Val,
    },
    /// Memory holds this pointer. Only a store of a pointer, or a call, can change that.
    Holds {
        base: Value,
        offset: u32,
        val: Val,
    },
}

const MAX_FACTS: usize = 48;

#[derive(Clone, Debug, Default)]
pub struct State {
    pub frames: Vec<Frame>,
    pub facts: Vec<Fact>,
}

impl State {
    pub fn piece(&self, slot: Slot) -> Option<Piece> {
        self.frames[slot.frame].at(slot.offset)
    }

    pub fn pieces(&self) -> impl Iterator<Item = (Slot, &Piece)> {
        let frames = self.frames.iter().enumerate();
        frames.flat_map(|(frame, contents)| {
            contents.pieces.iter().map(move |piece| {
                (
                    Slot {
                        frame,
                        offset: piece.field.offset,
                    },
                    piece,
                )
            })
        })
    }

    pub fn find(&self, test: impl Fn(&Piece) -> bool) -> Option<Slot> {
        self.pieces()
            .find(|(_, piece)| test(piece))
            .map(|(slot, _)| slot)
    }

    pub fn set_hold(&mut self, slot: Slot, hold: Hold) {
        let pieces = self.frames[slot.frame].pieces.iter_mut();
        pieces
            .filter(|piece| piece.field.offset == slot.offset)
            .for_each(|piece| piece.hold = hold);
    }

    pub fn replace_holds(&mut self, old: Hold, new: Hold) {
        let pieces = self.frames.iter_mut().flat_map(|frame| &mut frame.pieces);
        pieces
            .filter(|piece| piece.hold == old)
            .for_each(|piece| piece.hold = new);
    }

    pub fn push(&mut self, kind: Kind) -> usize {
        self.frames.push(Frame::new(kind));
        self.frames.len() - 1
    }

    /// Drops the newest frame, whose references must have been seen to, and all addresses in it.
    pub fn pop(&mut self) {
        self.frames.pop();
        let gone = self.frames.len();
        for frame in &mut self.frames {
            frame
                .pieces
                .retain(|piece| !matches!(piece.val, Val::Address(slot) if slot.frame == gone));
        }
    }

    pub fn knows(&self, fact: Fact) -> bool {
        self.facts.contains(&fact)
    }

    /// The register that a slot's contents are in.
    pub fn value_in(&self, slot: Slot) -> Option<Value> {
        match self.piece(slot)?.val {
            Val::Ssa(value) => Some(value),
            _ => None,
        }
    }

    pub fn holds_object(&self, slot: Slot) -> bool {
        self.value_in(slot)
            .is_some_and(|value| self.knows(Fact::NotNil(value)))
    }

    pub fn learn(&mut self, fact: Fact) {
        if self.facts.len() < MAX_FACTS && !self.knows(fact) {
            self.facts.push(fact);
        }
    }

    pub fn pointer_in(&self, place: (Value, u32)) -> Option<Val> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Holds { base, offset, val } if (base, offset) == place => Some(val),
            _ => None,
        })
    }

    pub fn forget_memory(&mut self) {
        self.facts
            .retain(|fact| !matches!(fact, Fact::Holds { .. }));
    }

    /// Any other base may be the same object, or an address inside it.
    pub fn note_store(&mut self, stored: (Value, u32), val: Val) {
        self.facts.retain(|fact| match *fact {
            Fact::Holds { base, offset, .. } => base == stored.0 && offset != stored.1,
            _ => true,
        });
        self.learn(Fact::Holds {
            base: stored.0,
            offset: stored.1,
            val,
        });
    }

    /// Makes room, by dropping facts about values that no frame has any more.
    pub fn tidy_facts(&mut self) {
        if self.facts.len() > MAX_FACTS * 3 / 4 {
            let mut facts = std::mem::take(&mut self.facts);
            let remembered: Vec<Val> = facts
                .iter()
                .filter_map(|fact| {
                    if let Fact::Holds { val, .. } = fact {
                        Some(*val)
                    } else {
                        None
                    }
                })
                .collect();
            let is_held = |val: Val| {
                remembered.contains(&val) || self.find(|piece| piece.val == val).is_some()
            };
            facts.retain(|fact| match *fact {
                Fact::NotNil(value) | Fact::Narrow(value) => is_held(Val::Ssa(value)),
                Fact::InBounds { array, index } => is_held(Val::Ssa(array)) && is_held(index),
                Fact::Holds { .. } | Fact::Passed(_) => true,
            });
            self.facts = facts;
        }
    }
}
