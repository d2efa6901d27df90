//! The part of a function that is worth compiling now, in an order to compile it in.

use super::Function;
use super::odds::{Chance, Odds};
use canto_dis::{Opcode, Pc};
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::RangeInclusive;

/// Whether native code leaves an instruction to the interpreter.
pub fn always_exits(op: Opcode) -> bool {
    use Opcode::*;
    matches!(
        op,
        Alt | Nbalt | Send | Recv | Spawn | Mspawn | Load | Exit | Raise | Nop
    )
}

/// A snapshot, since the interpreter goes on running while this is compiled.
pub struct Profile {
    /// An instruction comes after all that lead to it, but for the jumps that close loops.
    pub order: Vec<Pc>,
    pub members: FxHashSet<Pc>,
    /// The members that can be reached without taking an unlikely way.
    pub usual: FxHashSet<Pc>,
    /// For the head of each loop, the last instruction that jumps back to it.
    pub loops: FxHashMap<Pc, Pc>,
    /// Whether it has an instruction that may block or start a thread.
    communicates: bool,
    /// Whether it can get to a `ret` without one.
    finishes: bool,
}

impl Profile {
    /// The instructions in `range` that can be reached.
    pub fn whole(function: &Function, range: &RangeInclusive<Pc>) -> Self {
        let mut profile = Self::stopping_at(function, range, |_, _| true, |_| false);
        profile.usual = profile.members.clone();
        profile
    }

    /// Those that can be reached through ones that have run, and by no rare way.
    pub fn as_run(function: &Function, range: &RangeInclusive<Pc>) -> Self {
        let odds = Odds::of(function);
        let is_wanted =
            |from, to| function.module.has_executed(to) && odds.chance(from, to) > Chance::Rare;
        let members = Self::stopping_at(function, range, is_wanted, |_| false).members;
        // A rare way between two members is compiled all the same, so the order must allow for it.
        let mut profile =
            Self::stopping_at(function, range, |_, to| members.contains(&to), |_| false);
        let mut waiting = vec![function.outline.start];
        while let Some(pc) = waiting.pop() {
            if profile.members.contains(&pc) && profile.usual.insert(pc) {
                let successors = function.outline.node(pc).successors.iter();
                waiting.extend(successors.filter(|&&next| odds.chance(pc, next) == Chance::Usual));
            }
        }
        profile
    }

    /// Those that can be reached by the steps that are wanted, taking some more to communicate.
    pub fn stopping_at(
        function: &Function,
        range: &RangeInclusive<Pc>,
        is_wanted: impl Fn(Pc, Pc) -> bool,
        mut communicates: impl FnMut(Pc) -> bool,
    ) -> Self {
        let (outline, code) = (&function.outline, function.module.code());
        let mut profile = Self {
            order: Vec::new(),
            members: FxHashSet::from_iter([outline.start]),
            usual: FxHashSet::default(),
            loops: FxHashMap::default(),
            communicates: false,
            finishes: false,
        };
        let mut has_communicated = false;
        let mut ways_on = |pc: Pc| {
            let (op, communicates) = (code[pc.index()].op, communicates(pc));
            has_communicated |= communicates
                || (always_exits(op) && !matches!(op, Opcode::Raise | Opcode::Exit | Opcode::Load));
            let successors = if communicates || always_exits(op) {
                &[]
            } else {
                &outline.node(pc).successors[..]
            };
            successors.iter().rev()
        };
        let mut open = FxHashSet::from_iter([outline.start]);
        let mut path = vec![(outline.start, ways_on(outline.start))];
        while let Some((pc, rest)) = path.last_mut() {
            let pc = *pc;
            match rest.next() {
                Some(&next) if open.contains(&next) => {
                    let end = profile.loops.entry(next).or_insert(pc);
                    *end = pc.max(*end);
                }
                Some(&next)
                    if range.contains(&next)
                        && is_wanted(pc, next)
                        && profile.members.insert(next) =>
                {
                    open.insert(next);
                    path.push((next, ways_on(next)));
                }
                Some(_) => {}
                None => {
                    profile.finishes |= code[pc.index()].op == Opcode::Ret;
                    profile.order.push(pc);
                    open.remove(&pc);
                    path.pop();
                }
            }
        }
        profile.order.reverse();
        profile.communicates = has_communicated;
        profile
    }

    /// Whether native code would be back in the interpreter before it had looped or returned.
    pub fn always_communicates(&self) -> bool {
        self.communicates && !self.finishes && self.loops.is_empty()
    }
}

impl Function {
    /// The instructions from the start to the last that jumps back among them.
    pub fn loop_at_start(&self) -> RangeInclusive<Pc> {
        let (start, mut end) = (self.key.start, self.key.start);
        for (&pc, node) in self.outline.pcs.iter().zip(&self.outline.nodes) {
            if pc > end
                && node
                    .successors
                    .iter()
                    .any(|next| (start..=end).contains(next))
            {
                end = pc;
            }
        }
        start..=end
    }
}
