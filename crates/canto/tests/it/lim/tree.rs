//! LIM programs as the tests see them, and their text. Nothing here is shared with the compiler.

use std::fmt::{self, Display, Formatter};

pub type Name = &'static str;

pub struct Program {
    pub globals: Vec<(Name, Expr)>,
    /// The first is `Main`.
    pub procedures: Vec<Procedure>,
}

pub struct Procedure {
    pub outs: Vec<Name>,
    pub inouts: Vec<Name>,
    pub ins: Vec<Name>,
    pub body: Command,
}

pub enum Command {
    Sequence(Vec<Command>),
    Guard(Expr, Box<Command>),
    Choice(Vec<Command>),
    Do(Box<Command>),
    Til(Box<Command>, Box<Command>),
    Var(Name, Expr, Box<Command>),
    Assign(Name, Expr),
    Eval(Expr),
    Skip,
    Fail,
    Abort,
    Call(Vec<Name>, Call),
    Eof,
    Builtin(Builtin, Argument),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Builtin {
    Rd,
    At,
    Wr,
    Err,
}

pub enum Argument {
    Text(Vec<u8>),
    Code(Expr),
}

pub struct Call {
    pub inouts: Vec<Name>,
    pub procedure: usize,
    pub ins: Vec<Expr>,
}

pub enum Expr {
    Integer(u64),
    Variable(Name),
    Read,
    Call(Call),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Box<Expr>, &'static str, Box<Expr>),
}

impl Program {
    /// The globals are on the first line, and each procedure has one line after it.
    pub const GLOBALS_LINE: usize = 1;

    pub fn line_of(procedure: usize) -> usize {
        procedure + 2
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        for (name, value) in &self.globals {
            write!(f, "VAR {name} := {value}; ")?;
        }
        for (index, procedure) in self.procedures.iter().enumerate() {
            let outs = assignees(&procedure.outs);
            let heading = call(&procedure.inouts, index, &procedure.ins);
            write!(f, "\nPROC {outs}{heading} IS {} END;", procedure.body)?;
        }
        writeln!(f)
    }
}

fn list(items: &[impl Display], separator: &str) -> String {
    let items: Vec<_> = items.iter().map(ToString::to_string).collect();
    items.join(separator)
}

fn assignees(names: &[Name]) -> String {
    match names {
        [] => String::new(),
        _ => format!("{} := ", list(names, ", ")),
    }
}

fn call(inouts: &[Name], procedure: usize, ins: &[impl Display]) -> String {
    let inouts = match inouts {
        [] => String::new(),
        [only] => format!("{only}:"),
        _ => format!("({}):", list(inouts, ", ")),
    };
    match procedure {
        0 => "Main()".into(),
        _ => format!("{inouts}P{procedure}({})", list(ins, ", ")),
    }
}

impl Display for Call {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&call(&self.inouts, self.procedure, &self.ins))
    }
}

impl Command {
    fn as_part(&self) -> String {
        match self {
            Command::Choice(_) => format!("{{ {self} }}"),
            _ => self.to_string(),
        }
    }
}

impl Display for Command {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Command::Sequence(items) => {
                let items: Vec<_> = items.iter().map(Command::as_part).collect();
                f.write_str(&items.join("; "))
            }
            Command::Guard(test, body) => write!(f, "{test} -> {}", body.as_part()),
            Command::Choice(cases) => f.write_str(&list(cases, " | ")),
            Command::Do(body) => write!(f, "DO {body} OD"),
            Command::Til(exit, body) => write!(f, "TIL {exit} DO {body} END"),
            Command::Var(name, value, body) => write!(f, "VAR {name} := {value} IN {body} END"),
            Command::Assign(name, value) => write!(f, "{name} := {value}"),
            Command::Eval(value) => write!(f, "EVAL {value}"),
            Command::Skip => f.write_str("SKIP"),
            Command::Fail => f.write_str("FAIL"),
            Command::Abort => f.write_str("ABORT"),
            Command::Call(outs, call) => write!(f, "{}{call}", assignees(outs)),
            Command::Eof => f.write_str("Eof()"),
            Command::Builtin(name, Argument::Code(code)) => write!(f, "{name:?}({code})"),
            Command::Builtin(name, Argument::Text(bytes)) => {
                write!(f, "{name:?}(\"{}\")", bytes.escape_ascii())
            }
        }
    }
}

impl Expr {
    fn power(&self) -> u32 {
        match self {
            Expr::Binary(_, "OR", _) => 0,
            Expr::Binary(_, "AND", _) => 1,
            Expr::Not(_) => 2,
            Expr::Binary(_, "+" | "-", _) => 4,
            Expr::Binary(_, "*" | "DIV" | "MOD", _) => 5,
            Expr::Binary(..) => 3,
            _ => 6,
        }
    }

    /// Its text, in parentheses only if it binds more loosely than `power`.
    fn at(&self, power: u32) -> String {
        if self.power() < power {
            format!("({self})")
        } else {
            self.to_string()
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let power = self.power();
        match self {
            Expr::Integer(value) => write!(f, "{value}"),
            Expr::Variable(name) => f.write_str(name),
            Expr::Read => f.write_str("Rd()"),
            Expr::Call(call) => call.fmt(f),
            Expr::Not(operand) => write!(f, "NOT {}", operand.at(power)),
            Expr::Negate(operand) => write!(f, "-{}", operand.at(power)),
            Expr::Binary(left, sign, right) => {
                write!(f, "{} {sign} {}", left.at(power), right.at(power + 1))
            }
        }
    }
}
