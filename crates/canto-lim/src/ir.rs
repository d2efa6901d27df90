//! The small language that is analysed and turned into Dis.
//!
//! Expressions here have no effects and cannot fail: calls, reads and the test for
//! a zero divisor are commands of their own. `|`, `DO` and `TIL` are all a [`Choice`].

use crate::analysis::{Facts, Symbols};
use crate::operator::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RoutineId(pub usize);

/// A line of the program's text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Line(pub u32);

/// Locals are numbered like a stack: a number is used again once its scope has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Global(u32),
    Local(u32),
}

#[derive(Debug)]
pub struct Program {
    pub globals: u32,
    /// Callees come before their callers, recursion aside. The last starts the program.
    pub routines: Vec<Routine>,
}

impl Program {
    pub fn start(&self) -> RoutineId {
        RoutineId(self.routines.len() - 1)
    }
}

/// A procedure that was not inlined. Its first locals hold the arguments: inouts, then ins.
#[derive(Debug)]
pub struct Routine {
    /// What it gives back: inouts, then outs.
    pub results: Vec<Variable>,
    pub locals: u32,
    pub body: Vec<Command>,
    /// What a caller can see of its behaviour.
    pub facts: Facts,
}

#[derive(Debug)]
pub enum Command {
    Fail,
    Abort(Line),
    /// Aborts if the value is zero.
    CheckDivisor(Expr, Line),
    Guard(Expr),
    Assign(Variable, Expr),
    /// `Rd()`, together with a guard that accepts only the bytes in `class`.
    Read {
        into: Variable,
        class: Symbols,
    },
    /// `Rd(x)` or, if it does not `consume`, `At(x)`.
    Match {
        text: Text,
        consume: bool,
    },
    Eof,
    Write(Text),
    Complain(Text),
    Call(Call),
    Choice(Box<Choice>),
}

/// The argument of `Rd`, `At`, `Wr` or `Err`.
#[derive(Debug)]
pub enum Text {
    /// Never empty.
    Bytes(Vec<u8>),
    Computed(Expr),
}

#[derive(Debug)]
pub struct Call {
    pub routine: RoutineId,
    pub arguments: Vec<Expr>,
    pub results: Vec<Variable>,
    /// Whether the callee can come back to the caller.
    pub recursive: bool,
    pub line: Line,
}

/// Runs the first arm that succeeds, and starts over if that arm repeats.
#[derive(Debug)]
pub struct Choice {
    pub arms: Vec<Arm>,
    pub facts: Facts,
}

impl Choice {
    pub fn is_loop(&self) -> bool {
        self.arms.iter().any(|arm| arm.repeats)
    }
}

#[derive(Debug)]
pub struct Arm {
    pub body: Vec<Command>,
    pub repeats: bool,
    /// Locals from this number on are the arm's own, and are dead outside it.
    pub own_locals: u32,
    pub facts: Facts,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Constant(i64),
    Variable(Variable),
    Binary(Box<Binary>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binary {
    pub operator: Operator,
    pub left: Expr,
    pub right: Expr,
    depth: u32,
}

impl Expr {
    /// `left operator right`, folded if it is constant.
    pub fn binary(operator: Operator, left: Expr, right: Expr) -> Expr {
        if let (Expr::Constant(left), Expr::Constant(right)) = (&left, &right) {
            // A division by zero has aborted before its value is wanted.
            return Expr::Constant(operator.apply(*left, *right).unwrap_or(0));
        }
        let depth = 1 + left.depth().max(right.depth());
        Expr::Binary(
            Binary {
                operator,
                left,
                right,
                depth,
            }
            .into(),
        )
    }

    pub fn depth(&self) -> u32 {
        match self {
            Expr::Binary(binary) => binary.depth,
            _ => 0,
        }
    }

    /// The value when `variable` holds `value`; none if it depends on anything else.
    pub fn value_given(&self, variable: Variable, value: i64) -> Option<i64> {
        match self {
            Expr::Constant(constant) => Some(*constant),
            Expr::Variable(other) => (*other == variable).then_some(value),
            Expr::Binary(binary) => binary.operator.apply(
                binary.left.value_given(variable, value)?,
                binary.right.value_given(variable, value)?,
            ),
        }
    }
}
