//! Where ways through the code meet: values that differ become a block's parameters.

use super::exits::Leaving;
use super::ir::Values;
use super::state::{Fact, Hold, NIL, Piece, State, Val};
use super::{Emitted, Emitter};
use crate::field::{ByteSet, Field, Ty};
use crate::site::Slot;
use cranelift_codegen::ir::{Block, Value};

/// An unfinished block, and what is known at its end.
pub struct Edge {
    pub block: Block,
    pub state: State,
}

/// A block, and the state that a jump to it must bring about.
pub struct Junction {
    pub block: Block,
    pub state: State,
    pub parameters: Vec<(usize, Field)>,
}

impl Junction {
    /// Learns that a parameter is in bounds, where it is on one way in and `holds` for the rest.
    pub fn carry_bounds(&mut self, way_in: &State, holds: impl Fn(Slot, Value) -> bool) {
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

pub fn include<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

/// Whether two states have the same frames, and the same addresses in them.
pub fn have_one_shape(one: &State, other: &State) -> bool {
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

pub fn has(state: &State, slot: Slot, piece: &Piece) -> bool {
    match state.piece(slot) {
        Some(found) => (found.field, found.val) == (piece.field, piece.val),
        None => piece.field.is_pointer() && piece.val == NIL,
    }
}

pub fn hold_in(state: &State, slot: Slot) -> Hold {
    state.piece(slot).map_or(Hold::Stable, |piece| piece.hold)
}

pub fn slot_of((frame, field): (usize, Field)) -> Slot {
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

    pub(super) fn prune(&self, state: &mut State) {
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
        let is_not_nil = |slot| edges.iter().all(|edge| edge.state.holds_object(slot));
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

    pub(super) fn junction(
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
    pub(super) fn conform(&mut self, junction: &Junction) -> Emitted<Values> {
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
}
