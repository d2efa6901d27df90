//! The inner loop of a filter: a run of bytes that a loop only copies, or only skips.
//!
//! Most of a text is such runs. They get a loop of their own over what is in the
//! buffers, with no dispatch and no tests for filling or flushing.

use canto_dis::Opcode::*;

use super::Emitter;
use super::assembler::{imm, through};
use super::layout::*;
use crate::analysis::Symbols;
use crate::ir::{Arm, Command, Expr, Text, Variable};

/// Runs from a smaller class are too short to repay their loop.
const SMALLEST_CLASS: u32 = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Copy,
    Skip,
}

impl Emitter<'_> {
    /// Takes as many rounds of the loop as are part of a run.
    pub(super) fn run(&mut self, arms: &[Arm]) {
        let classes = [Action::Skip, Action::Copy].map(|action| (action, class_of(arms, action)));
        let Some((action, class)) = classes.into_iter().max_by_key(|(_, class)| class.count())
        else {
            return;
        };
        if class.count() < SMALLEST_CLASS {
            return;
        }
        let stop = self.temporary();
        self.asm.op2(Movw, LIMIT, stop);
        if action == Action::Copy {
            let fits = self.asm.label();
            self.asm.op3(Subw, END, ROOM, WORD);
            self.asm.op2(Addw, POSITION, WORD);
            self.asm.branch(Blew, stop, WORD, fits);
            self.asm.op2(Movw, WORD, stop);
            self.asm.bind(fits);
        }
        let [member, done] = [(); 2].map(|()| self.asm.label());
        let next = self.asm.here();
        self.asm.branch(Bgew, POSITION, stop, done);
        self.load_byte();
        self.switch(&[(class, member), (Symbols::BYTES - class, done)]);
        self.asm.bind(member);
        if action == Action::Copy {
            self.asm.op3(Indb, OUTPUT, ADDRESS, END);
            self.asm.op2(Cvtwb, BYTE, through(ADDRESS, 0));
            self.asm.op2(Addw, imm(1), END);
        }
        self.asm.op2(Addw, imm(1), POSITION);
        self.asm.jump(next);
        self.asm.bind(done);
    }
}

/// The bytes on which a round of the loop does just `action`.
fn class_of(arms: &[Arm], action: Action) -> Symbols {
    let (mut class, mut claimed) = (Symbols::NONE, Symbols::NONE);
    for arm in arms {
        if arm.repeats && action_of(arm) == Some(action) {
            class |= arm.facts.advances - claimed;
        }
        claimed |= arm.facts.worth_trying();
    }
    class
}

/// What the arm does with each byte on which it advances, if it does nothing else.
fn action_of(arm: &Arm) -> Option<Action> {
    let is_dead = |variable: &Variable| *variable >= Variable::Local(arm.own_locals);
    match &*arm.body {
        [Command::Read { into, .. }] if is_dead(into) => Some(Action::Skip),
        [
            Command::Read { into, .. },
            Command::Write(Text::Computed(Expr::Variable(written))),
        ] if is_dead(into) && written == into => Some(Action::Copy),
        [
            Command::Match {
                text: Text::Bytes(read),
                consume: true,
            },
            rest @ ..,
        ] if read.len() == 1 => match rest {
            [] => Some(Action::Skip),
            [Command::Write(Text::Bytes(written))] if written == read => Some(Action::Copy),
            _ => None,
        },
        _ => None,
    }
}
