//! The head of a loop is compiled before the ways back to it, on the guess that they change nothing.
//! Each that does corrects the guess, and the unit is emitted again.

use super::exits::Leaving;
use super::invariants::{MAX_TIGHT_LOOP, Preheader};
use super::merge::{Edge, Junction, has, have_one_shape, hold_in, include, slot_of};
use super::state::{Fact, Hold, Val};
use super::{Emitted, Emitter};
use crate::field::Field;
use crate::site::Slot;
use canto_dis::Pc;
use cranelift_codegen::ir::condcodes::IntCC;
use std::mem::{Discriminant, discriminant};

/// What the ways back to the head of a loop have been found to change.
#[derive(Clone, Default)]
pub struct Guess {
    varying: Vec<(usize, Field)>,
    holds: Vec<(Slot, Hold)>,
    maybe_nil: Vec<Slot>,
    maybe_outside: Vec<Slot>,
    forgotten: Vec<Discriminant<Fact>>,
}

impl Guess {
    fn size(&self) -> usize {
        self.varying.len()
            + self.holds.len()
            + self.maybe_nil.len()
            + self.maybe_outside.len()
            + self.forgotten.len()
    }

    pub fn keeps(&self, fact: &Fact) -> bool {
        !self.forgotten.contains(&discriminant(fact))
    }
}

impl Emitter<'_> {
    /// Makes the current instruction the head of a loop, where each round asks if it is time to stop.
    pub(super) fn start_loop(&mut self, end: Pc) -> Emitted<Junction> {
        let guess = self.plan.guess(self.loop_id()).clone();
        let mut entering = std::mem::take(&mut self.state);
        self.prune(&mut entering);
        entering.tidy_facts();
        let mut state = entering.clone();
        state.facts.retain(|fact| guess.keeps(fact));

        // Most constants are counters that are about to change, and Cranelift spots those that do not.
        let top = self.body().frame;
        let counters = state.frames[top]
            .pieces
            .iter()
            .filter(|piece| !piece.field.is_pointer() && matches!(piece.val, Val::Const(_)));
        let guessed = guess
            .varying
            .iter()
            .copied()
            .filter(|&(frame, _)| frame < state.frames.len());
        let varying = guessed
            .chain(counters.map(|piece| (top, piece.field)))
            .collect();
        let hold_at = |slot| {
            guess
                .holds
                .iter()
                .filter(|(at, _)| *at == slot)
                .fold(hold_in(&entering, slot), |hold, (_, other)| {
                    hold.join(*other)
                })
        };
        let is_not_nil = |slot| !guess.maybe_nil.contains(&slot) && entering.holds_object(slot);
        let mut junction = self.junction(state, varying, hold_at, is_not_nil);
        junction.carry_bounds(&entering, |slot, _| !guess.maybe_outside.contains(&slot));
        // Like any other fact, this one is dropped if a way back has come into the loop from the side.
        let passed = Fact::Passed(junction.block);
        if end.0.wrapping_sub(self.body().pc.0) <= MAX_TIGHT_LOOP && guess.keeps(&passed) {
            junction.state.learn(passed);
        }

        self.state = entering;
        let arguments = self.conform(&junction)?;
        let (block, start) = (self.ir.current(), self.body().pc);
        self.ir.jump(junction.block, &arguments);
        self.attach(Edge {
            block: junction.block,
            state: junction.state.clone(),
        });
        if self.state.knows(passed) {
            self.preheaders.push(Preheader {
                block,
                head: junction.block,
                frame: top,
                pcs: start..=end,
                loaded: Default::default(),
            });
        }
        let limit = self.ir.stack_limit();
        let may_go_on = self.ir.compare(IntCC::NotEqual, limit, -1);
        self.require(may_go_on, Leaving::Yield);
        Ok(junction)
    }

    /// Jumps back to the head of a loop, which is the current instruction.
    pub(super) fn close_loop(&mut self, head: &Junction) -> Emitted {
        let mut state = std::mem::take(&mut self.state);
        self.prune(&mut state);
        self.state = state;
        if !have_one_shape(&self.state, &head.state) {
            self.leave(Leaving::Interpret);
            return Ok(());
        }
        self.correct_guess(head);
        let arguments = self.conform(head)?;
        self.ir.jump(head.block, &arguments);
        Ok(())
    }

    fn correct_guess(&mut self, head: &Junction) {
        let (id, state) = (self.loop_id(), &self.state);
        let guess = self.plan.guess(id);
        let size = guess.size();
        for (one, other) in [(state, &head.state), (&head.state, state)] {
            for (slot, piece) in one.pieces() {
                let place = (slot.frame, piece.field);
                if !head.parameters.contains(&place) && !has(other, slot, piece) {
                    include(&mut guess.varying, place);
                }
            }
        }
        for (slot, piece) in state.pieces() {
            let expected = hold_in(&head.state, slot);
            if expected.join(piece.hold) != expected {
                include(&mut guess.holds, (slot, piece.hold));
            }
        }
        for slot in head.parameters.iter().map(|&place| slot_of(place)) {
            let mut arrays = head.state.indexed_by(slot);
            if !arrays.all(|array| state.has_index_of(slot, array)) {
                include(&mut guess.maybe_outside, slot);
            }
        }
        for &fact in &head.state.facts {
            let mut parameters = head.parameters.iter().map(|&place| slot_of(place));
            let is_about = |&slot: &Slot| head.state.value_in(slot).map(Fact::NotNil) == Some(fact);
            match parameters.find(is_about) {
                Some(slot) if state.holds_object(slot) => {}
                Some(slot) => include(&mut guess.maybe_nil, slot),
                None if !state.knows(fact) => include(&mut guess.forgotten, discriminant(&fact)),
                None => {}
            }
        }
        let has_grown = guess.size() != size;
        self.plan.is_stale |= has_grown;
    }
}
