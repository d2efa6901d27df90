//! Reference counts, put off for as long as nothing could tell.
//!
//! Copying a pointer into a frame counts nothing: the copy notes what [`Hold`]s its object. It is
//! counted only when that hold is about to end, which for most temporaries is never.

use super::ir::Area;
use super::state::{Held, Hold, Piece, Val};
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::site::Slot;
use canto_vm::layout::header;
use cranelift_codegen::ir::Value;
use cranelift_codegen::isa::CallConv;

impl Emitter<'_> {
    /// Nil has a count too, which nobody heeds, so there is no need to test for it.
    pub(super) fn change_count(&mut self, object: Value, amount: i32) -> Value {
        let count = self.ir.load(Ty::Word, Area::Counts, object, header::COUNT);
        let count = self.ir.add(count, amount);
        self.ir
            .store(Ty::Word, Area::Counts, count, object, header::COUNT);
        count
    }

    pub(super) fn retain(&mut self, val: Val) {
        if let Val::Ssa(object) = val {
            self.change_count(object, 1);
        }
    }

    /// No weak pointer may be left.
    fn release(&mut self, val: Val) {
        let Val::Ssa(object) = val else { return };
        let (mut object, done) = (object, self.ir.block());
        if self.slices.contains(&object) {
            let (count, dead) = (self.change_count(object, -1), self.ir.block());
            self.ir.branch(count, (done, &[]), (dead, &[]));
            self.ir.open(dead);
            object = self.free_slice(object);
        }
        let (count, dead) = (self.change_count(object, -1), self.ir.cold_block());
        self.ir.branch(count, (done, &[]), (dead, &[]));
        self.ir.open(dead);
        let destroy = self.ir.host_word(self.stubs.destroy.0);
        self.ir
            .call(CallConv::PreserveAll, destroy, &[object], None);
        self.ir.jump(done, &[]);
        self.ir.open(done);
    }

    /// Makes a slot's pointer a counted one.
    pub(super) fn own(&mut self, slot: Slot) {
        if let Some(
            piece @ Piece {
                val: Val::Ssa(_),
                hold,
                ..
            },
        ) = self.state.piece(slot)
            && hold != Hold::Owned
        {
            self.retain(piece.val);
            self.state.set_hold(slot, Hold::Owned);
        }
    }

    /// Counts every pointer that has this hold, once for each object.
    pub(super) fn secure(&mut self, hold: Hold) {
        while let Some(slot) = self.state.find(|piece| piece.hold == hold) {
            let val = self.state.piece(slot).map(|piece| piece.val);
            match self
                .state
                .find(|piece| Some(piece.val) == val && piece.hold == Hold::Owned)
                .filter(|&owner| Hold::By(owner) != hold)
            {
                Some(owner) if hold == Hold::Weak => self.state.set_hold(slot, Hold::By(owner)),
                _ if matches!(val, Some(Val::Ssa(_))) => self.own(slot),
                _ => self.state.set_hold(slot, Hold::Stable),
            }
        }
    }

    /// Puts a pointer in a frame, and lets go of the one that was there.
    pub(super) fn assign(&mut self, slot: Slot, new: Held) {
        let old = self.state.piece(slot);
        self.state.frames[slot.frame].put(Piece {
            field: Ty::Pointer.at(slot.offset),
            val: new.val,
            hold: new.hold,
        });
        if let Some(old) = old.filter(|old| old.hold == Hold::Owned) {
            self.give_up(slot, old.val);
        }
    }

    /// Gives up the count that a slot had on an object, or passes it to a copy.
    fn give_up(&mut self, slot: Slot, val: Val) {
        let through = Hold::By(slot);
        let has = |hold: Hold| {
            self.state
                .find(|piece| piece.val == val && piece.field.is_pointer() && piece.hold == hold)
        };
        if let Some(owner) = has(Hold::Owned) {
            self.state.replace_holds(through, Hold::By(owner));
            self.drop_spare_count(val);
        } else if has(Hold::Stable).is_some() {
            self.state.replace_holds(through, Hold::Stable);
            self.drop_spare_count(val);
        } else if let Some(heir) = has(through).or_else(|| has(Hold::Weak)) {
            self.state.set_hold(heir, Hold::Owned);
            self.state.replace_holds(through, Hold::By(heir));
        } else {
            self.secure(through);
            self.secure(Hold::Weak);
            self.release(val);
        }
    }

    fn drop_spare_count(&mut self, val: Val) {
        if let Val::Ssa(object) = val {
            self.change_count(object, -1);
        }
    }

    /// Releases the newest frame.
    pub(super) fn drop_frame(&mut self) {
        let frame = self.state.frames.len() - 1;
        self.state.frames[frame]
            .pieces
            .retain(|piece| piece.hold == Hold::Owned);
        while let Some(piece) = self.state.frames[frame].pieces.pop() {
            self.give_up(
                Slot {
                    frame,
                    offset: piece.field.offset,
                },
                piece.val,
            );
        }
        self.state.pop();
    }

    /// Counts a reference that is about to be stored in the heap. If the slot that it came from will
    /// not be read again, its count moves over, and the heap holds the object for it.
    pub(super) fn count_for_heap(&mut self, held: Held) {
        match held.hold {
            Hold::Owned => {}
            Hold::By(slot)
                if self
                    .state
                    .piece(slot)
                    .is_some_and(|piece| (piece.val, piece.hold) == (held.val, Hold::Owned))
                    && self.is_spent(slot) =>
            {
                self.state.set_hold(slot, Hold::Weak);
                self.state.replace_holds(held.hold, Hold::Weak);
            }
            _ => self.retain(held.val),
        }
    }

    fn is_spent(&self, slot: Slot) -> bool {
        let body = self.body();
        let successors = &body.function.outline.node(body.pc).successors;
        slot.frame == body.frame
            && slot.offset >= canto_dis::frame::ARGUMENTS.0 as u32
            && successors
                .iter()
                .all(|&next| !body.function.live_at(next).contains(slot.offset))
    }

    /// Puts a pointer in memory, and releases the one that was there.
    ///
    /// The object stored into outlives that release, for it was reached some other way.
    pub(super) fn store_pointer(&mut self, (base, offset): (Value, u32), new: Held) -> Emitted {
        let value = self.value(new.val, Ty::Pointer)?;
        let old = self.state.pointer_in((base, offset)).unwrap_or_else(|| {
            Val::Ssa(self.ir.load(Ty::Pointer, Area::Data, base, offset as i32))
        });
        // A weak copy of the old pointer can take over the count that memory had on it.
        let heir = self
            .state
            .find(|piece| piece.val == old && piece.hold == Hold::Weak);
        if let Some(heir) = heir {
            self.state.set_hold(heir, Hold::Owned);
        } else if matches!(old, Val::Ssa(_)) {
            self.secure(Hold::Weak);
        }
        self.count_for_heap(new);
        self.ir
            .store(Ty::Pointer, Area::Data, value, base, offset as i32);
        self.state.note_store((base, offset), new.val);
        if heir.is_none() {
            self.release(old);
        }
        Ok(())
    }
}
