//! The syntax tree. Lists are flat, so its depth is bounded by the nesting of the text.

use canto_source::Span;

use crate::operator::Operator;

#[derive(Clone, Copy, Debug)]
pub struct Name<'s> {
    pub text: &'s str,
    pub span: Span,
}

#[derive(Debug, Default)]
pub struct Program<'s> {
    pub globals: Vec<Binding<'s>>,
    pub procedures: Vec<Procedure<'s>>,
}

/// `name := value` in a `VAR`.
#[derive(Debug)]
pub struct Binding<'s> {
    pub name: Name<'s>,
    pub value: Expr<'s>,
}

#[derive(Debug)]
pub struct Procedure<'s> {
    pub name: Name<'s>,
    pub outs: Vec<Name<'s>>,
    pub inouts: Vec<Name<'s>>,
    pub ins: Vec<Name<'s>>,
    pub body: Command<'s>,
}

impl<'s> Procedure<'s> {
    pub fn formals(&self) -> impl Iterator<Item = &Name<'s>> {
        self.outs.iter().chain(&self.inouts).chain(&self.ins)
    }
}

#[derive(Debug)]
pub enum Command<'s> {
    Choice(Vec<Command<'s>>),
    Sequence(Vec<Command<'s>>),
    /// `P ->`, which fails if P is zero. What it guards follows it in a sequence.
    Guard(Expr<'s>),
    Do(Box<Command<'s>>),
    Til {
        exit: Box<Command<'s>>,
        body: Box<Command<'s>>,
    },
    Var(Vec<Binding<'s>>, Box<Command<'s>>),
    Assign(Name<'s>, Expr<'s>),
    Eval(Expr<'s>),
    Skip,
    Fail,
    Abort(Span),
    /// A call with no out parameter or several; one with a single out is an `Assign`.
    Call(Vec<Name<'s>>, Box<Call<'s>>),
}

#[derive(Debug)]
pub struct Call<'s> {
    pub inouts: Vec<Name<'s>>,
    pub name: Name<'s>,
    pub ins: Vec<Expr<'s>>,
}

#[derive(Debug)]
pub enum Expr<'s> {
    Integer(i64),
    Text(Vec<u8>, Span),
    Variable(Name<'s>),
    Call(Box<Call<'s>>),
    Not(Box<Expr<'s>>),
    Negate(Box<Expr<'s>>),
    /// Operators applied from left to right.
    Chain(Box<Expr<'s>>, Vec<Link<'s>>),
}

#[derive(Debug)]
pub struct Link<'s> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expr<'s>,
}

impl Expr<'_> {
    /// Whether evaluating this reads the variable `name`.
    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Expr::Integer(_) | Expr::Text(..) => false,
            Expr::Variable(variable) => variable.text == name,
            Expr::Call(call) => {
                call.inouts.iter().any(|inout| inout.text == name)
                    || call.ins.iter().any(|argument| argument.mentions(name))
            }
            Expr::Not(operand) | Expr::Negate(operand) => operand.mentions(name),
            Expr::Chain(first, links) => {
                first.mentions(name) || links.iter().any(|link| link.operand.mentions(name))
            }
        }
    }
}
