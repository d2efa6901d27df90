//! The inner loop of a filter: a run of bytes that a loop only copies, or only skips.
//!
//! Most of a text is such runs. They get a loop of their own over what is in the
//! buffers, with no dispatch and no tests for filling or flushing. If few things can
//! end a run, it is searched for them eight bytes at a time.

use canto_dis::Opcode::*;
use canto_dis::Operand;

use super::Emitter;
use super::assembler::{imm, through};
use super::layout::*;
use crate::analysis::Symbols;
use crate::ir::{Arm, Command, Expr, Text, Variable};

/// Runs from a smaller class are too short to repay their loop.
const SMALLEST_CLASS: u32 = 10;
/// With more endings than this, a test of eight bytes seldom passes.
const MOST_ENDINGS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Copy,
    Skip,
}

/// A round of the loop does just `action` on each of `bytes`, unless one of `pairs` is next.
struct Run {
    action: Action,
    bytes: Symbols,
    pairs: Vec<[u8; 2]>,
}

impl Run {
    fn find(arms: &[Arm], action: Action) -> Run {
        let (mut bytes, mut claimed, mut pairs) = (Symbols::NONE, Symbols::NONE, Vec::new());
        for arm in arms {
            if arm.repeats && action_of(arm) == Some(action) {
                bytes |= arm.facts.advances - claimed;
            }
            if let Some(Command::Match {
                text: Text::Bytes(text),
                ..
            }) = arm.body.first()
                && let Some(&pair) = text.first_chunk()
            {
                pairs.push(pair);
            } else {
                claimed |= arm.facts.worth_trying();
            }
        }
        pairs.retain(|&[first, _]| bytes.meets(Symbols::byte(first)));
        pairs.sort_unstable();
        pairs.dedup();
        Run {
            action,
            bytes,
            pairs,
        }
    }

    /// The bytes that are part of the run whatever follows them.
    fn class(&self) -> Symbols {
        let firsts = self.pairs.iter().map(|&[first, _]| Symbols::byte(first));
        firsts.fold(self.bytes, |class, first| class - first)
    }

    /// The texts, of one byte or two, that end it.
    fn endings(&self) -> Vec<Vec<u8>> {
        let others = (Symbols::BYTES - self.bytes).bytes().map(|byte| vec![byte]);
        others.chain(self.pairs.iter().map(Vec::from)).collect()
    }
}

impl Emitter<'_> {
    /// Takes as many rounds of the loop as are part of a run.
    pub(super) fn run(&mut self, arms: &[Arm]) {
        let [skip, copy] = [Action::Skip, Action::Copy].map(|action| Run::find(arms, action));
        let run = std::cmp::max_by_key(skip, copy, |run| run.class().count());
        if run.class().count() < SMALLEST_CLASS {
            return;
        }
        let stop = self.temporary();
        self.asm.op2(Movw, LIMIT, stop);
        if run.action == Action::Copy {
            let fits = self.asm.label();
            self.asm.op3(Subw, END, ROOM, WORD);
            self.asm.op2(Addw, POSITION, WORD);
            self.asm.branch(Blew, stop, WORD, fits);
            self.asm.op2(Movw, WORD, stop);
            self.asm.bind(fits);
        }
        let endings = run.endings();
        if endings.len() <= MOST_ENDINGS {
            self.scoped(|this| this.run_by_eights(run.action, &endings, stop));
        }
        self.run_by_bytes(run.action, run.class(), stop);
    }

    fn run_by_eights(&mut self, action: Action, endings: &[Vec<u8>], stop: Operand) {
        let [last, eight, differences, scratch, found] = [(); 5].map(|()| self.temporary());
        let in_every_byte = |this: &mut Self, byte| this.asm.big(i64::from_ne_bytes([byte; 8]));
        let [zeros, ones, signs] = [0, 1, 0x80].map(|byte| in_every_byte(self, byte));
        let done = self.asm.label();
        // A pair that starts in the last of the eight needs a ninth.
        self.asm.op3(Subw, imm(9), stop, last);
        let next = self.asm.here();
        self.asm.branch(Bgtw, POSITION, last, done);
        self.asm.op3(Indb, INPUT, ADDRESS, POSITION);
        self.asm.op2(Movl, through(ADDRESS, 0), eight);
        self.compute(&Expr::Constant(0), found);
        for ending in endings {
            // `differences` gets a zero byte wherever the ending starts.
            let first = in_every_byte(self, ending[0]);
            self.asm.op3(Xorl, first, eight, differences);
            if let [_, second] = **ending {
                let second = in_every_byte(self, second);
                self.asm.op3(Xorl, through(ADDRESS, 1), second, scratch);
                self.asm.op2(Orl, scratch, differences);
            }
            // Taking 1 from each byte sets a sign bit that was clear only if some byte is zero.
            self.asm.op3(Subl, ones, differences, scratch);
            self.asm.op2(Orl, differences, scratch);
            self.asm.op2(Xorl, differences, scratch);
            self.asm.op2(Orl, scratch, found);
        }
        self.asm.op2(Andl, signs, found);
        self.asm.branch(Bnel, found, zeros, done);
        if action == Action::Copy {
            self.asm.op3(Indb, OUTPUT, ADDRESS, END);
            self.asm.op2(Movl, eight, through(ADDRESS, 0));
            self.asm.op2(Addw, imm(8), END);
        }
        self.asm.op2(Addw, imm(8), POSITION);
        self.asm.jump(next);
        self.asm.bind(done);
    }

    fn run_by_bytes(&mut self, action: Action, class: Symbols, stop: Operand) {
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
