//! Random LIM programs and inputs. Few names and few bytes make for much hiding and backtracking.

use fastrand::Rng;

use super::tree::{Argument, Builtin, Call, Command, Expr, Name, Procedure, Program};

const GLOBALS: [Name; 3] = ["g", "h", "x"];
const LOCALS: [Name; 6] = ["x", "y", "z", "u", "v", "w"];
const BYTES: &[u8] = b"aaabbc\n0\xe9\0";
const SIGNS: [&str; 16] = [
    "OR", "AND", "=", "#", "<", ">", "<=", ">=", "+", "+", "+", "-", "-", "*", "DIV", "MOD",
];
const INTEGERS: [u64; 12] = [0, 1, 1, 2, 3, 7, 8, 256, 353, 1 << 31, 1 << 63, u64::MAX];

/// It has stretches of a byte that no program names, for loops to run through.
pub fn input(rng: &mut Rng, length: usize) -> Vec<u8> {
    let (mut input, rarity) = (Vec::new(), rng.u32(2..20));
    while input.len() < length {
        match rng.u32(..rarity) {
            0 => input.resize(input.len() + rng.usize(..20), b'z'),
            _ => input.push(byte(rng)),
        }
    }
    input
}

fn text(rng: &mut Rng, length: usize) -> Vec<u8> {
    (0..length).map(|_| byte(rng)).collect()
}

fn byte(rng: &mut Rng) -> u8 {
    BYTES[rng.usize(..BYTES.len())]
}

/// A `filter` is a program whose `Main` goes on to the end of its input.
pub fn program(rng: &mut Rng, filter: bool) -> Program {
    let procedures = (0..rng.usize(1..6)).map(|index| heading(rng, index));
    let procedures = procedures.collect();
    let mut generator = Generator {
        rng,
        procedures,
        current: 0,
        scope: GLOBALS.into(),
        stops: !filter,
    };
    let globals = GLOBALS.map(|name| {
        let depth = u32::from(generator.one_in(8));
        (name, generator.expression(depth))
    });
    for index in 0..generator.procedures.len() {
        let Procedure {
            outs, inouts, ins, ..
        } = &generator.procedures[index];
        generator.scope = [&GLOBALS[..], outs, inouts, ins].concat();
        generator.current = index;
        generator.procedures[index].body = match index {
            0 => generator.main(filter),
            _ => generator.command(3),
        };
    }
    Program {
        globals: globals.into(),
        procedures: generator.procedures,
    }
}

fn heading(rng: &mut Rng, index: usize) -> Procedure {
    let mut names = LOCALS;
    rng.shuffle(&mut names);
    let [outs, inouts, ins] = [0, 2, 4].map(|first| {
        let count = [0, 0, 1, 1, 2][rng.usize(..5)] * usize::from(index > 0);
        names[first..][..count].to_vec()
    });
    Procedure {
        outs,
        inouts,
        ins,
        body: Command::Skip,
    }
}

struct Generator<'r> {
    rng: &'r mut Rng,
    procedures: Vec<Procedure>,
    current: usize,
    scope: Vec<Name>,
    /// Whether it may use `ABORT` and `Err`.
    stops: bool,
}

fn write(code: Expr) -> Command {
    Command::Builtin(Builtin::Wr, Argument::Code(code))
}

fn binary(left: Expr, sign: &'static str, right: Expr) -> Expr {
    Expr::Binary(left.into(), sign, right.into())
}

impl Generator<'_> {
    fn one_in(&mut self, count: u32) -> bool {
        self.rng.u32(..count) == 0
    }

    fn several<T>(&mut self, most: usize, make: impl Fn(&mut Self) -> T) -> Vec<T> {
        (0..self.rng.usize(2..=most)).map(|_| make(self)).collect()
    }

    fn name(&mut self) -> Name {
        self.scope[self.rng.usize(..self.scope.len())]
    }

    fn main(&mut self, filter: bool) -> Command {
        let mut cases = self.several(4, |this| this.reading(3));
        let mut items = Vec::new();
        if filter || self.one_in(2) {
            cases.push(self.any_byte());
            let round = Box::new(Command::Choice(cases));
            items.push(match self.one_in(2) {
                true => Command::Do(round),
                false => Command::Til(Command::Eof.into(), round),
            });
        }
        if self.one_in(2) {
            items.push(self.command(3));
        }
        for name in GLOBALS {
            let hash = binary(Expr::Variable(name), "MOD", Expr::Integer(251));
            items.push(write(hash));
        }
        Command::Sequence(items)
    }

    fn any_byte(&mut self) -> Command {
        match self.rng.u32(..4) {
            0 => Command::Eval(Expr::Read),
            1 => Command::Assign(self.name(), Expr::Read),
            _ => write(Expr::Read),
        }
    }

    /// A command that reads something if it succeeds, so that a loop of it ends.
    fn reading(&mut self, depth: u32) -> Command {
        let read = match self.rng.u32(..8) {
            0 => self.any_byte(),
            1 | 2 => self.class(),
            _ => {
                let length = [1, 1, 1, 2, 2, 3][self.rng.usize(..6)];
                Command::Builtin(Builtin::Rd, Argument::Text(text(self.rng, length)))
            }
        };
        match self.rng.u32(..6) {
            0 => read,
            1 => Command::Sequence(vec![self.command(depth), read]),
            _ => Command::Sequence(vec![read, self.command(depth)]),
        }
    }

    /// Reads a byte that passes a test.
    fn class(&mut self) -> Command {
        let name = LOCALS[self.rng.usize(..2)];
        let comparison = |this: &mut Self| {
            let limit = Expr::Integer(byte(this.rng).into());
            binary(Expr::Variable(name), SIGNS[this.rng.usize(2..8)], limit)
        };
        let mut test = comparison(self);
        while self.one_in(2) {
            test = binary(test, SIGNS[self.rng.usize(..2)], comparison(self));
        }
        let then = match self.one_in(2) {
            true => write(Expr::Variable(name)),
            false => Command::Skip,
        };
        Command::Var(name, Expr::Read, Command::Guard(test, then.into()).into())
    }

    fn round(&mut self, depth: u32) -> Box<Command> {
        Box::new(match self.rng.u32(..8) {
            0 => self.command(depth),
            1..4 => self.reading(depth),
            _ => Command::Choice(self.several(3, |this| this.reading(depth))),
        })
    }

    fn command(&mut self, depth: u32) -> Command {
        let Some(depth) = depth.checked_sub(1) else {
            return self.simple();
        };
        match self.rng.u32(..16) {
            0..4 => Command::Sequence(self.several(4, |this| this.command(depth))),
            4..8 => {
                let mut cases = self.several(3, |this| match this.one_in(2) {
                    true => this.reading(depth),
                    false => this.command(depth),
                });
                cases.extend(self.one_in(3).then_some(Command::Skip));
                Command::Choice(cases)
            }
            8 | 9 => Command::Guard(self.expression(2), self.command(depth).into()),
            10 | 11 => Command::Do(self.round(depth)),
            12 => Command::Til(self.command(depth).into(), self.round(depth)),
            13 | 14 => {
                let name = LOCALS[self.rng.usize(..3)];
                self.scope.push(name);
                let (value, body) = (self.expression(2), self.command(depth));
                let shown = vec![body, write(Expr::Variable(name))];
                self.scope.pop();
                Command::Var(name, value, Command::Sequence(shown).into())
            }
            _ => self.simple(),
        }
    }

    fn simple(&mut self) -> Command {
        match self.rng.u32(..60) {
            0 if self.stops => Command::Abort,
            1 | 2 if self.stops => self.builtin(Builtin::Err),
            3 => Command::Fail,
            4 | 5 => Command::Eof,
            6 | 7 => Command::Skip,
            8 | 9 => Command::Eval(self.expression(2)),
            10..15 => self.builtin(Builtin::At),
            15..21 => self.builtin(Builtin::Rd),
            21..34 => self.builtin(Builtin::Wr),
            34..48 => match self.call(1) {
                Some(call) => {
                    let count = self.procedures[call.procedure].outs.len();
                    Command::Call((0..count).map(|_| self.name()).collect(), call)
                }
                None => self.class(),
            },
            _ => Command::Assign(self.name(), self.expression(3)),
        }
    }

    fn builtin(&mut self, builtin: Builtin) -> Command {
        let length = match self.rng.u32(..40) {
            0..15 => return Command::Builtin(builtin, Argument::Code(self.expression(1))),
            15 => 0,
            16 if builtin == Builtin::Wr => self.rng.usize(4..600),
            17..23 => self.rng.usize(2..6),
            _ => 1,
        };
        Command::Builtin(builtin, Argument::Text(text(self.rng, length)))
    }

    /// Mostly a call of a later procedure, since recursion at random is seldom finite.
    fn call(&mut self, depth: u32) -> Option<Call> {
        let first = if self.one_in(4) { 1 } else { self.current + 1 };
        let procedure = self.rng.choice(first..self.procedures.len())?;
        let Procedure { inouts, ins, .. } = &self.procedures[procedure];
        let (inouts, ins) = (0..inouts.len(), 0..ins.len());
        Some(Call {
            inouts: inouts.map(|_| self.name()).collect(),
            procedure,
            ins: ins.map(|_| self.expression(depth)).collect(),
        })
    }

    fn expression(&mut self, depth: u32) -> Expr {
        let kinds = if depth == 0 { 8 } else { 24 };
        match self.rng.u32(..kinds) {
            0 => Expr::Integer(byte(self.rng).into()),
            1..3 => Expr::Integer(INTEGERS[self.rng.usize(..INTEGERS.len())]),
            3..10 => Expr::Variable(self.name()),
            10 | 11 => Expr::Read,
            12 => Expr::Not(self.expression(depth - 1).into()),
            13 => Expr::Negate(self.expression(depth - 1).into()),
            14..17 => match self.call(depth - 1) {
                Some(call) if self.procedures[call.procedure].outs.len() == 1 => Expr::Call(call),
                _ => self.expression(depth - 1),
            },
            _ => {
                let sign = SIGNS[self.rng.usize(..SIGNS.len())];
                let (left, mut right) = (self.expression(depth - 1), self.expression(depth - 1));
                if matches!(sign, "DIV" | "MOD") && !(self.stops && self.one_in(4)) {
                    // No odd number is zero.
                    let even = binary(right, "*", Expr::Integer(2));
                    right = binary(even, "-", Expr::Integer(1));
                }
                binary(left, sign, right)
            }
        }
    }
}
