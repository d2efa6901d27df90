//! Where ways through the code meet: values that differ become a block's parameters.
//!
//! The head of a loop is compiled before the ways back to it, on the guess that they change nothing.
//! Each that does corrects the guess, and the unit is emitted again.

use super::exits::Leaving;
use super::invariants::{MAX_TIGHT_LOOP, Preheader};
use super::ir::Values;
use super::state::{Fact, Hold, NIL, Piece, State, Val};
use super::{Emitted, Emitter};
use crate::field::{ByteSet, Field, Ty};
use crate::site::Slot;
use canto_dis::Pc;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Value};
use std::mem::{Discriminant, discriminant};

/// An unfinished block, and what is known at its end.
pub struct Edge {
    pub block: Block,
    pub state: State,
}

/// A block, and the state that a jump to it must bring about.
pub struct Junction {
    block: Block,
    state: State,
    parameters: Vec<(usize, Field)>,
}

impl Junction {
    /// Learns that a parameter is in bounds, where it is on one way in and `holds` for the rest.
    fn carry_bounds(&mut self, way_in: &State, holds: impl Fn(Slot, Value) -> bool) {
        for slot in self.parameters.iter().map(|&place| slot_of(place)) {
            let word = self.state.piece(slot);
            let Some(word) = word.filter(|piece| piece.field.ty == Ty::Word) else {
                continue;
            };
            for array in way_in.indexed_by(slot).filter(|&array| holds(slot, array)) {
                self.state.learn(Fact::InBounds {
                    array,
                    index: word.val,
                });
            }
        }
    }
}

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

fn include<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// Whether two states have the same frames, and the same addresses in them.
fn have_one_shape(one: &State, other: &State) -> bool {
    fn addresses(state: &State) -> impl Iterator<Item = (Slot, &Piece)> {
        state
            .pieces()
            .filter(|(_, piece)| matches!(piece.val, Val::Address(_)))
    }
    one.frames
        .iter()
        .map(|frame| frame.kind)
        .eq(other.frames.iter().map(|frame| frame.kind))
        && addresses(one).eq(addresses(other))
}

fn has(state: &State, slot: Slot, piece: &Piece) -> bool {
    match state.piece(slot) {
        Some(found) => (found.field, found.val) == (piece.field, piece.val),
        None => piece.field.is_pointer() && piece.val == NIL,
    }
}

fn hold_in(state: &State, slot: Slot) -> Hold {
    state.piece(slot).map_or(Hold::Stable, |piece| piece.hold)
}

fn slot_of((frame, field): (usize, Field)) -> Slot {
    Slot {
        frame,
        offset: field.offset,
    }
}

impl Emitter<'_> {
    /// Leaves the open block unfinished.
    pub(super) fn detach(&mut self) -> Edge {
        Edge {
            block: self.ir.current(),
            state: std::mem::take(&mut self.state),
        }
    }

    pub(super) fn attach(&mut self, edge: Edge) {
        self.ir.open(edge.block);
        self.state = edge.state;
    }

    fn prune(&self, state: &mut State) {
        let body = self.body();
        state.frames[body.frame].keep_live(body.function.live_at(body.pc));
    }

    /// Goes on from where these edges meet, at the current instruction.
    pub(super) fn merge(&mut self, mut edges: Vec<Edge>) -> Emitted {
        if edges.len() > 1 {
            edges
                .iter_mut()
                .for_each(|edge| self.prune(&mut edge.state));
            let model = edges[0].state.clone();
            for stray in edges.extract_if(1.., |edge| !have_one_shape(&edge.state, &model)) {
                self.attach(stray);
                self.leave(Leaving::Interpret);
            }
        }
        if edges.len() == 1 {
            self.attach(edges.remove(0));
            return Ok(());
        }
        let mut state = edges[0].state.clone();
        state
            .facts
            .retain(|&fact| edges.iter().all(|edge| edge.state.knows(fact)));
        let mut varying = Vec::new();
        for (slot, piece) in edges.iter().flat_map(|edge| edge.state.pieces()) {
            if !edges.iter().all(|edge| has(&edge.state, slot, piece)) {
                include(&mut varying, (slot.frame, piece.field));
            }
        }
        let hold_at = |slot| {
            edges.iter().fold(Hold::Stable, |hold, edge| {
                hold.join(hold_in(&edge.state, slot))
            })
        };
        let is_not_nil = |slot| {
            edges.iter().all(|edge| matches!(edge.state.piece(slot), Some(Piece { val: Val::Ssa(value), .. }) if edge.state.knows(Fact::NotNil(value))))
        };
        let mut junction = self.junction(state, varying, hold_at, is_not_nil);
        junction.carry_bounds(&edges[0].state, |slot, array| {
            let mut others = edges[1..].iter();
            others.all(|edge| edge.state.has_index_of(slot, array))
        });
        for edge in edges {
            self.attach(edge);
            let arguments = self.conform(&junction)?;
            self.ir.jump(junction.block, &arguments);
        }
        self.attach(Edge {
            block: junction.block,
            state: junction.state,
        });
        Ok(())
    }

    fn junction(
        &mut self,
        mut state: State,
        mut varying: Vec<(usize, Field)>,
        hold_at: impl Fn(Slot) -> Hold,
        is_not_nil: impl Fn(Slot) -> bool,
    ) -> Junction {
        let block = self.ir.block();
        let mut parameters = Vec::new();
        varying.sort_by_key(|(_, field)| field.ty);
        for (index, frame) in state.frames.iter_mut().enumerate() {
            let wanted = || {
                varying
                    .iter()
                    .filter(|(frame, _)| *frame == index)
                    .map(|(_, field)| *field)
            };
            let overlapped = frame
                .pieces
                .iter()
                .map(|piece| piece.field)
                .filter(|field| wanted().any(|wanted| wanted.overlaps(*field)));
            let mut bytes = ByteSet::default();
            wanted()
                .chain(overlapped)
                .for_each(|field| bytes.insert(field.bytes()));
            for field in bytes.into_fields(wanted()) {
                frame.put(Piece {
                    field,
                    val: Val::Ssa(self.ir.parameter(block, field.ty.register())),
                    hold: Hold::Stable,
                });
                parameters.push((index, field));
            }
        }
        let pointers: Vec<(Slot, Val)> = state
            .pieces()
            .filter(|(_, piece)| piece.field.is_pointer())
            .map(|(slot, piece)| (slot, piece.val))
            .collect();
        for (slot, val) in pointers {
            let Val::Ssa(value) = val else { continue };
            let hold = match hold_at(slot) {
                Hold::By(owner)
                    if owner.frame >= state.frames.len() || hold_at(owner) != Hold::Owned =>
                {
                    Hold::Weak
                }
                hold => hold,
            };
            state.set_hold(slot, hold);
            if parameters.contains(&(slot.frame, Ty::Pointer.at(slot.offset))) && is_not_nil(slot) {
                state.learn(Fact::NotNil(value));
            }
        }
        Junction {
            block,
            state,
            parameters,
        }
    }

    /// Counts what the junction takes to be counted, and returns the arguments of a jump to it.
    fn conform(&mut self, junction: &Junction) -> Emitted<Values> {
        for (slot, _) in junction
            .state
            .pieces()
            .filter(|(_, piece)| piece.hold == Hold::Owned)
        {
            self.own(slot);
        }
        let mut arguments = Values::new();
        for &(frame, field) in &junction.parameters {
            let val = self.read_piece(slot_of((frame, field)), field.ty)?;
            arguments.push(self.value(val, field.ty)?);
        }
        Ok(arguments)
    }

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
        let is_not_nil = |slot| {
            !guess.maybe_nil.contains(&slot)
                && matches!(entering.piece(slot), Some(Piece { val: Val::Ssa(value), .. }) if entering.knows(Fact::NotNil(value)))
        };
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
            let parameter = parameters.find(|&slot| matches!(head.state.piece(slot), Some(Piece { val: Val::Ssa(value), .. }) if fact == Fact::NotNil(value)));
            match parameter.map(|slot| (slot, state.piece(slot).map(|piece| piece.val))) {
                Some((_, Some(Val::Ssa(value)))) if state.knows(Fact::NotNil(value)) => {}
                Some((slot, _)) => include(&mut guess.maybe_nil, slot),
                None if !state.knows(fact) => include(&mut guess.forgotten, discriminant(&fact)),
                None => {}
            }
        }
        let has_grown = guess.size() != size;
        self.plan.is_stale |= has_grown;
    }
}
