//! What a command may do, as a function of the next input symbol.
//!
//! Every set errs on the side of "may". The code that is generated for a failing
//! command does not undo its effects; whoever resumes must undo its `dirt`.

use std::borrow::Cow;

use super::{Effects, Symbols};
use crate::ir::{Arm, Command, Routine, Text};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Facts {
    /// The symbols on which it may succeed without consuming input.
    pub stays: Symbols,
    /// Those on which it may succeed having consumed some.
    pub advances: Symbols,
    /// What may be next once it has advanced.
    pub after: Symbols,
    pub fails: Symbols,
    /// Those on which it may do what no failure hides: raise the high-water mark,
    /// write to standard error, abort, or run for ever.
    pub shows: Symbols,
    /// Those on which it may raise the high-water mark just by refusing that byte.
    pub refuses: Symbols,
    /// Those on which it may fail after an effect.
    pub dirty: Symbols,
    /// What it may change.
    pub changes: Effects,
    /// What it may have changed when it fails.
    pub dirt: Effects,
    /// Whether it looks at the input.
    pub looks: bool,
    /// Whether it holds a loop or a recursive call.
    pub cycles: bool,
}

impl Facts {
    /// What may be next if it succeeds where the next symbol was among `known`.
    pub fn next(&self, known: Symbols) -> Symbols {
        (known & self.stays) | self.after.when(known.meets(self.advances))
    }

    /// The symbols on which it is not the same as `FAIL`, the refused ones aside.
    pub fn worth_trying(&self) -> Symbols {
        self.stays | self.shows
    }

    pub fn of<'c>(command: &'c Command, routines: &[Routine]) -> Cow<'c, Facts> {
        let (all, seen) = (Symbols::ALL, Symbols::SEEN);
        let mut facts = Facts::default();
        match command {
            Command::Choice(choice) => return Cow::Borrowed(&choice.facts),
            Command::Fail => facts.fails = all,
            Command::Abort(_) => facts.shows = all,
            Command::CheckDivisor(..) | Command::Complain(_) => {
                (facts.stays, facts.shows) = (all, all)
            }
            Command::Guard(_) => (facts.stays, facts.fails) = (all, all),
            Command::Assign(target, _) => {
                facts.stays = all;
                facts.changes.add_variable(*target);
            }
            Command::Write(_) => (facts.stays, facts.changes.output) = (all, true),
            Command::Eof => facts = Facts::look(Symbols::END, Symbols::BYTES, false),
            Command::Read { into, class } => {
                facts = Facts::look(*class, seen - *class, true);
                facts.refuses = Symbols::BYTES - *class;
                facts.changes.add_variable(*into);
            }
            Command::Match {
                text: Text::Computed(_),
                consume,
            } => facts = Facts::look(Symbols::BYTES, seen, *consume),
            Command::Match {
                text: Text::Bytes(bytes),
                consume,
            } => {
                let first = Symbols::byte(bytes[0]);
                facts = Facts::look(first, seen - first.when(bytes.len() == 1), *consume);
            }
            Command::Call(call) => {
                facts = routines[call.routine.0].facts.clone();
                call.results
                    .iter()
                    .for_each(|&result| facts.changes.add_variable(result));
                // The recursion may be endless, which is an error that must not be skipped.
                facts.shows |= all.when(call.recursive);
                facts.cycles |= call.recursive;
            }
        }
        Cow::Owned(facts)
    }

    fn look(accepts: Symbols, fails: Symbols, consume: bool) -> Facts {
        Facts {
            stays: accepts.when(!consume),
            advances: accepts.when(consume),
            shows: accepts.when(consume),
            after: Symbols::ALL.when(consume),
            fails,
            changes: if consume {
                Effects::INPUT
            } else {
                Effects::default()
            },
            looks: true,
            ..Facts::default()
        }
    }

    /// The facts of a sequence whose locals from `own_locals` on are dead outside it.
    pub fn of_sequence(commands: &[Command], own_locals: u32, routines: &[Routine]) -> Facts {
        let mut whole = Facts {
            stays: Symbols::ALL,
            ..Facts::default()
        };
        // The changes made since the last command that may fail.
        let mut recent = Effects::default();
        for command in commands {
            let part = Facts::of(command, routines);
            let (stays, advances, after) = (whole.stays, whole.advances, whole.after);
            let fails = (stays & part.fails) | advances.when(after.meets(part.fails));
            if !fails.is_empty() {
                whole.dirt.add(&std::mem::take(&mut recent));
                whole.dirt.add(&part.dirt);
                whole.fails |= fails;
                whole.dirty |= fails.when(!whole.changes.is_empty()) | (stays & part.dirty);
            }
            whole.stays &= part.stays;
            whole.advances =
                (stays & part.advances) | advances.when(after.meets(part.stays | part.advances));
            whole.after = part.next(after) | part.after.when(stays.meets(part.advances));
            whole.shows |= stays & part.shows;
            whole.refuses |= stays & part.refuses;
            whole.looks |= part.looks;
            whole.cycles |= part.cycles;
            for effects in [&mut recent, &mut whole.changes] {
                effects.add(&part.changes);
                effects.forget_locals_from(own_locals);
            }
        }
        whole.dirt.forget_locals_from(own_locals);
        whole
    }

    /// The facts of a choice, from those of its arms. It cleans up after all but the last.
    pub fn of_choice(arms: &[Arm]) -> Facts {
        let mut whole = Facts {
            fails: Symbols::ALL,
            ..Facts::default()
        };
        // The ways of going round again.
        let mut round = Facts::default();
        for Arm {
            facts: arm,
            repeats,
            ..
        } in arms
        {
            let reached = whole.fails;
            let outcome = if *repeats { &mut round } else { &mut whole };
            outcome.stays |= reached & arm.stays;
            outcome.advances |= reached & arm.advances;
            outcome.after |= arm.after.when(reached.meets(arm.advances));
            outcome.changes.add(&arm.changes);
            whole.fails &= arm.fails;
            whole.shows |= reached & arm.shows;
            whole.refuses |= reached & arm.refuses;
            whole.looks |= arm.looks;
            whole.cycles |= arm.cycles || *repeats;
        }
        if let Some(last) = arms.last() {
            whole.dirty = whole.fails & last.facts.dirty;
            whole.dirt = last.facts.dirt.clone();
        }

        // A round that stays may do so for ever. One that advances starts afresh on `round.after`.
        whole.shows |= round.stays;
        let fails_later = round.advances.when(round.after.meets(whole.fails));
        let fails_after_round = fails_later | (round.stays & whole.fails);
        if !fails_after_round.is_empty() {
            whole.dirty |= fails_after_round;
            whole.dirt.add(&round.changes);
        }
        whole.fails |= fails_later;
        whole.after |= round.after & whole.stays;
        whole.advances |= round
            .advances
            .when(round.after.meets(whole.stays | whole.advances));
        whole.changes.add(&round.changes);
        whole
    }
}
