//! Choices and loops: dispatch on the next symbol, and the saving of state.
//!
//! An arm is entered only on symbols for which it is worth trying. State is saved
//! only if it can then fail after an effect, and only the state that is its dirt.

use canto_dis::Opcode::{self, *};
use canto_dis::Operand;

use super::assembler::{Label, imm};
use super::context::{Context, Exposure, Undo};
use super::layout::{END, POSITION, RELEASE_AT, SETTLED};
use super::runtime::Argument::Word;
use super::runtime::{self, FLUSH_AT};
use super::{Emitter, place_of};
use crate::analysis::{Effects, Facts, Symbols};
use crate::ir::{Arm, Choice};

/// The ways into the arms of one choice.
struct Entrances<'c> {
    arms: &'c [Arm],
    labels: Vec<Label>,
    /// For each arm, the symbols on which something has jumped to it so far.
    known: Vec<Symbols>,
    fail: Label,
}

/// A copy of a piece of state: the instruction that moves it, its place and the copy's.
type Saved = (Opcode, Operand, Operand);

impl Emitter<'_> {
    pub(super) fn choice(&mut self, choice: &Choice, known: Symbols, context: Context) {
        let Choice { arms, facts } = choice;
        let is_loop = choice.is_loop();
        let known = if is_loop { Symbols::ALL } else { known };
        let (head, done) = (self.asm.here(), self.asm.label());
        if is_loop {
            self.run(arms);
        }
        let may_fail = known.meets(facts.fails);
        self.settle(context.exposure.before(may_fail), facts, is_loop);

        let labels = arms.iter().map(|_| self.asm.label()).collect();
        let mut entrances = Entrances {
            arms,
            labels,
            known: vec![Symbols::NONE; arms.len()],
            fail: context.fail,
        };
        self.enter(&mut entrances, 0, known);
        for (index, arm) in arms.iter().enumerate() {
            if entrances.known[index].is_empty() || self.is_too_large() {
                continue;
            }
            let afterwards = context.exposure.before(arm.repeats && may_fail);
            let context = Context {
                exposure: Exposure {
                    afterwards,
                    ..context.exposure
                },
                is_last: context.is_last && !arm.repeats,
                ..context
            };
            let next = if arm.repeats { head } else { done };
            self.scoped(|this| this.arm(&mut entrances, index, context, next));
        }
        self.asm.bind(done);
    }

    fn arm(&mut self, entrances: &mut Entrances, index: usize, context: Context, next: Label) {
        let (arm, known) = (&entrances.arms[index], entrances.known[index]);
        self.asm.bind(entrances.labels[index]);
        let fails = known & arm.facts.fails;
        if fails.is_empty() || index + 1 == entrances.arms.len() {
            self.sequence(&arm.body, known, context);
            return self.asm.jump(next);
        }
        let saved = if known.meets(arm.facts.dirty) {
            self.save(&arm.facts.dirt)
        } else {
            Vec::new()
        };
        let exposure = Exposure {
            on_failure: Undo::Choice,
            ..context.exposure
        };
        let fail = self.asm.label();
        self.sequence(
            &arm.body,
            known,
            Context {
                fail,
                exposure,
                ..context
            },
        );
        self.asm.jump(next);
        self.asm.bind(fail);
        for (copy_op, place, copy) in saved {
            if place == POSITION {
                self.raise_high_water(POSITION);
            }
            self.asm.op2(copy_op, copy, place);
        }
        self.enter(entrances, index + 1, fails);
    }

    fn save(&mut self, dirt: &Effects) -> Vec<Saved> {
        let streams = [(dirt.input, POSITION), (dirt.output, END)];
        let streams = streams
            .into_iter()
            .filter(|&(dirty, _)| dirty)
            .map(|(_, place)| (Movw, place));
        let variables = dirt
            .variables(self.program.globals)
            .map(|variable| (Movl, place_of(variable)));
        let save = |(copy_op, place)| {
            let copy = self.temporary();
            self.asm.op2(copy_op, place, copy);
            (copy_op, place, copy)
        };
        streams.chain(variables).map(save).collect()
    }

    /// Jumps to the first arm, from `first` on, that is worth trying on the next symbol.
    fn enter(&mut self, entrances: &mut Entrances, first: usize, known: Symbols) {
        let facts = &entrances.arms[first].facts;
        let wanted =
            |facts: &Facts| facts.worth_trying() | facts.refuses.when(self.tracks_high_water);
        // Looking may mean waiting, so do not look before the program would have.
        let acts_unseen = (facts.worth_trying() | facts.fails).meets(known & Symbols::UNSEEN);
        if acts_unseen || (known - Symbols::UNSEEN).within(wanted(facts)) {
            entrances.known[first] |= known;
            return self.asm.jump(entrances.labels[first]);
        }
        let mut routes = Vec::new();
        let mut left = known - Symbols::UNSEEN;
        for (index, arm) in entrances.arms.iter().enumerate().skip(first) {
            let taken = left & wanted(&arm.facts);
            if !taken.is_empty() {
                entrances.known[index] |= taken;
                routes.push((taken, entrances.labels[index]));
                left = left - taken;
            }
            if left.is_empty() {
                break;
            }
        }
        routes.push((left, entrances.fail));
        self.dispatch(known, &routes);
    }

    /// Marks a point from which only `undo` can go back, before a command with these facts.
    /// If the point `recurs`, the buffers are emptied there when they are full enough.
    pub(super) fn settle(&mut self, undo: Undo, facts: &Facts, recurs: bool) {
        let runtime = self.runtime;
        if undo == Undo::Nobody && (facts.looks || recurs) {
            self.asm.op2(Movw, END, SETTLED);
        }
        if recurs && undo == Undo::Nobody && facts.changes.output {
            self.seldom(Blew, imm(FLUSH_AT), END, |asm| {
                runtime::call(asm, runtime.release_output, &[], None);
                asm.op2(Movw, imm(0), END);
            });
        }
        if recurs && undo <= Undo::Main && facts.changes.input {
            self.seldom(Bgew, POSITION, RELEASE_AT, |asm| {
                if undo == Undo::Main {
                    runtime::call(asm, runtime.count_lines, &[Word(POSITION)], None);
                }
                runtime::call(asm, runtime.release_input, &[Word(POSITION)], None);
                asm.op2(Movw, imm(0), POSITION);
            });
        }
    }
}
