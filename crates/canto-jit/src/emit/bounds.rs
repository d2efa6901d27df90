//! Bounds checks that a program's own tests have already made.
//!
//! `i < len a` is compiled as an unsigned comparison, which also shows that `a[i]` exists, on the
//! bet that `i` is not negative. Strings are taken to be narrow in the same way. A unit that loses
//! a bet leaves, and is compiled again without any.

use super::exits::Leaving;
use super::flow::Next;
use super::merge::Edge;
use super::state::{Fact, Hold, State, Val};
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::site::Slot;
use canto_dis::Instruction;
use canto_vm::layout::string;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value};

/// The most arrays that one number is remembered to be the length of.
const MAX_MEASURED: usize = 4;

/// What a number is the length of.
#[derive(Clone, Copy, PartialEq)]
pub enum Measured {
    Array(Value),
    String(Value),
}

impl State {
    /// The arrays and strings that the word in a slot is known to be an index of.
    pub fn indexed_by(&self, slot: Slot) -> impl Iterator<Item = Value> {
        let word = self.piece(slot).filter(|piece| piece.field.ty == Ty::Word);
        self.facts.iter().filter_map(move |fact| match *fact {
            Fact::InBounds { array, index } if word?.val == index => Some(array),
            _ => None,
        })
    }

    pub fn has_index_of(&self, slot: Slot, array: Value) -> bool {
        self.indexed_by(slot).any(|known| known == array)
    }
}

impl Emitter<'_> {
    pub(super) fn note_length(&mut self, len: Value, of: Measured) {
        let measured = self.lengths.entry(len).or_default();
        if measured.len() < MAX_MEASURED && !measured.contains(&of) {
            measured.push(of);
        }
    }

    /// A branch on whether an index is below a length. None if it is some other.
    pub(super) fn branch_on_length(
        &mut self,
        instruction: &Instruction,
        test: IntCC,
        [left, right]: [Val; 2],
    ) -> Option<Emitted<Next>> {
        let (index, len, test) = match test {
            IntCC::SignedLessThan | IntCC::SignedGreaterThanOrEqual => (left, right, test),
            IntCC::SignedGreaterThan | IntCC::SignedLessThanOrEqual => {
                (right, left, test.swap_args())
            }
            _ => return None,
        };
        let Val::Ssa(len) = len else { return None };
        let may_bet = self.plan.takes_bets && !matches!(index, Val::Const(..0) | Val::Address(_));
        let measured = self.lengths.get(&len).filter(|_| may_bet)?.clone();
        Some(self.ways_on(instruction).and_then(|mut ways| {
            if test != IntCC::SignedLessThan {
                ways.reverse();
            }
            let [(within, inside), (beyond, outside)] = ways;
            let number = self.value(index, Ty::Word)?;
            let mut at = self.ir.at();
            let is_inside = at.ins().icmp(IntCC::UnsignedLessThan, number, len);
            self.ir.branch(is_inside, (inside, &[]), (outside, &[]));

            let state = self.state.clone();
            self.ir.open(inside);
            for of in measured {
                let (Measured::Array(array) | Measured::String(array)) = of;
                // A string that no variable holds any more may be gone.
                if let Measured::String(_) = of
                    && let Some(slot) = self.state.find(|piece| piece.val == Val::Ssa(array))
                {
                    self.bet_on_narrow(array, self.hold_through(slot));
                }
                self.state.learn(Fact::InBounds { array, index });
            }
            self.follow(within)?;

            self.attach(Edge {
                block: outside,
                state,
            });
            if let Val::Ssa(_) = index {
                let is_beyond = self.ir.compare(IntCC::SignedGreaterThanOrEqual, number, 0);
                self.require(is_beyond, Leaving::LostBet);
            }
            self.follow(beyond).map(|()| Next::Done)
        }))
    }

    /// For a string that is not empty.
    pub(super) fn bet_on_narrow(&mut self, object: Value, hold: Hold) {
        if !self.state.knows(Fact::Narrow(object)) {
            let capacity = self.string_field(object, hold, string::NARROW_CAPACITY);
            self.require(capacity, Leaving::LostBet);
            self.state.learn(Fact::Narrow(object));
        }
    }
}
