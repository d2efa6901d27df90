//! The checked program: what the checker hands to code generation.
//!
//! It exists only for a program without errors. Every name is resolved and every
//! expression has its type. Constants, `con`, `import`, `self` arguments, `pick`,
//! `list of {...}` and declared exceptions have been reduced to the nodes below.
//!
//! Chains that may be long are flat, so the depth of the tree is a small multiple of
//! [`crate::limits::MAX_NESTING`] and any pass may recurse on it.
//!
//! There are no implicit conversions. Where a value's type differs from that of the
//! place it goes to (`nil` for a list, a tuple for an adt), both have the same layout.

use std::rc::Rc;

use canto_source::Span;

use crate::ids::ids;
use crate::names::Name;
use crate::types::{ModuleId, TypeId, Types};

ids! {
    /// An index into [`Program::globals`].
    GlobalId;
    /// An index into [`Program::functions`].
    FunctionId;
    /// An index into [`Function::locals`].
    LocalId;
    /// Names a statement that `break` or `continue` can aim at, within its function.
    TargetId;
}

#[derive(Debug)]
pub struct Program {
    pub types: Types,
    /// The module's name; `implement A, B;` gives `A+B`.
    pub name: String,
    /// The interface that is implemented; for several, their union.
    pub interface: ModuleId,
    /// The variable behind each of the interface's data members, in their order.
    pub exported_data: Vec<GlobalId>,
    /// The body of each of the interface's functions, in their order.
    pub exported_functions: Vec<FunctionId>,
    /// The interface's `init`.
    pub entry: Option<FunctionId>,
    pub globals: Vec<Global>,
    /// In source order, unused ones included.
    pub functions: Vec<Function>,
}

#[derive(Debug)]
pub struct Global {
    pub name: Name,
    pub span: Span,
    pub ty: TypeId,
    /// Made of `Constant`, `Nil`, `Zero`, `Record`, and `NewArray` of constant length,
    /// with arrays at most four deep.
    pub initial: Option<Expr>,
}

#[derive(Debug)]
pub struct Function {
    /// `f`, or `Adt.f`.
    pub name: String,
    pub span: Span,
    /// The closing brace. If the function has a result and anything refers to it,
    /// control cannot get there.
    pub end: Span,
    /// A [`crate::types::Type::Function`].
    pub ty: TypeId,
    pub result: TypeId,
    /// The first this many locals are the arguments.
    pub argument_count: usize,
    /// The number of (module handle, index) pairs that follow the arguments:
    /// one for each function that `for {...}` asks of a type parameter.
    pub constraint_count: usize,
    pub locals: Vec<Local>,
    /// Its `locals` leave out the arguments.
    pub body: Block,
}

#[derive(Debug)]
pub struct Local {
    /// Absent for an argument called `nil`, and for a variable that the checker made.
    pub name: Option<Name>,
    pub span: Span,
    pub ty: TypeId,
}

/// A scope.
#[derive(Debug, Default)]
pub struct Block {
    /// The variables that end with it. Each local is in exactly one block.
    pub locals: Vec<LocalId>,
    pub statements: Vec<Stmt>,
}

#[derive(Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// For a compound statement, only its heading.
    pub span: Span,
}

/// The bodies of `if` and of loops are plain lists, since they open no scope unless they are blocks.
#[derive(Debug)]
pub enum StmtKind {
    /// Evaluated for its effects. It may be of any type, and may have none.
    Expr(Expr),
    /// `x: T;` with no value. With one, it is an `Assign`.
    Declare(LocalId),
    Block(Block),
    /// `if ... else if ... else`: the first branch whose condition is not 0.
    If {
        branches: Vec<(Expr, Vec<Stmt>)>,
        otherwise: Vec<Stmt>,
    },
    Loop(Box<Loop>),
    Case(Box<Case>),
    Alt(Box<Alt>),
    Guarded(Box<Guarded>),
    Break(TargetId),
    Continue(TargetId),
    /// In a function without a result, the operand can be a call that has none either.
    Return(Option<Expr>),
    Spawn(Box<Call>),
    /// The operand is a pointer. A declared exception is a `Ref` of the record
    /// (name, 0, values...), and `raise;` names its handler's variable.
    Raise(Expr),
    Exit,
}

/// `for`, `while` or `do`. The first clause of a `for` is the statement before.
#[derive(Debug)]
pub struct Loop {
    pub target: TargetId,
    /// False for `do`.
    pub tests_first: bool,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Vec<Stmt>,
}

/// `case`; or `pick`, as a block that assigns its variable and then selects on `TagOf`.
#[derive(Debug)]
pub struct Case {
    pub target: TargetId,
    /// An int, a big or a string.
    pub subject: Expr,
    /// Sorted and disjoint. Neighbours are not merged.
    pub labels: Vec<CaseLabel>,
    /// The arm with `*`.
    pub default: Option<usize>,
    /// True for a `pick` that names every tag: no value misses the labels.
    pub exhaustive: bool,
    pub arms: Vec<Block>,
}

#[derive(Debug)]
pub struct CaseLabel {
    pub low: Constant,
    /// Inclusive; equal to `low` for a single value.
    pub high: Constant,
    pub arm: usize,
}

#[derive(Debug)]
pub struct Alt {
    pub target: TargetId,
    /// In source order; several may lead to one arm.
    pub guards: Vec<Guard>,
    /// The arm with `*`.
    pub default: Option<usize>,
    /// Variables that a guard declares are among the locals of its arm.
    pub arms: Vec<Block>,
}

#[derive(Debug)]
pub struct Guard {
    /// A `Send` or a `Receive`, whose operands are evaluated before the choice.
    pub communication: Expr,
    /// The whole guard, with `Communicated` in place of the communication.
    /// It is evaluated if this guard is chosen.
    pub then: Expr,
    pub arm: usize,
}

/// `{...} exception e {...}`.
#[derive(Debug)]
pub struct Guarded {
    /// For `break` in an arm. A `break` in the body does not aim here.
    pub target: TargetId,
    pub body: Block,
    /// A pointer, which receives the exception. It is a local of a block around this statement.
    pub variable: LocalId,
    /// In the order of the handler table: declared, exact, then prefixes from the longest.
    pub patterns: Vec<Pattern>,
    /// The arm with `*`.
    pub default: Option<usize>,
    pub arms: Vec<Block>,
}

#[derive(Debug)]
pub struct Pattern {
    /// A string, or a declared exception's full name.
    pub text: Rc<str>,
    pub declared: bool,
    pub arm: usize,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: TypeId,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub enum Constant {
    /// A byte (0 to 255), an int, a big, or the stored word of a fixed-point number.
    Integer(i64),
    Real(f64),
    String(Rc<str>),
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Constant(Constant),
    /// A pointer. As a target of `Assign` it discards a value of any type.
    Nil,
    /// An adt or variant with every field 0 or nil, as in `ref Adt`. A variant has its tag.
    Zero,
    /// The variable of a `pick` or a handler is read at other pointer types than its own.
    Local(LocalId),
    Global(GlobalId),
    /// `handle->x`: an index into the `data` of the handle's module type.
    ModuleData(Box<Expr>, usize),
    /// An index into the fields of the operand's [`crate::types::Record`].
    /// The operand is never a reference: `p.x` is a `Field` of a `Deref`.
    Field(Box<Expr>, usize),
    /// `*p`. If the type is an adt with a pick, this is the operand of a `Field` or a `Ref`.
    Deref(Box<Expr>),
    /// `array[index]`.
    Element(Box<Expr>, Box<Expr>),
    /// `string[index]`. As a target, the string may be any expression.
    Character(Box<Expr>, Box<Expr>),
    /// Of an array or a string. As a target, it is of an array and has no `high`.
    Slice {
        base: Box<Expr>,
        low: Box<Expr>,
        high: Option<Box<Expr>>,
    },
    /// A tuple, an adt or a variant, one expression to a field; a variant's tag is in its type.
    /// As a target, a tuple of targets, which take the fields of any such value.
    Record(Vec<Expr>),
    /// A new object holding a copy of a tuple, adt or variant. For the `Deref` of an adt
    /// with a pick, the size is that of the variant it holds at run time.
    Ref(Box<Expr>),
    /// A new function reference.
    FunctionRef(Callee),
    NewArray(Box<NewArray>),
    /// With its buffer size.
    NewChannel(Option<Box<Expr>>),
    /// With its path. The expression's type is the module type.
    Load(Box<Expr>),
    Unary(UnaryOp, Box<Expr>),
    /// Between different types: any two of byte, int, big, real, fixed and string;
    /// string and array of byte; or from a variant to a tuple of its fields.
    Cast(Box<Expr>),
    /// `((first op a) op b) ...`, with at least one operation. Every partial result has the
    /// expression's type, and so has every operand but the int on the right of a shift or power.
    Arithmetic(Box<Expr>, Vec<(BinaryOp, Expr)>),
    /// The operands have one type, or both are pointers. `nil` beside a string is typed string.
    Compare(Comparison, Box<Expr>, Box<Expr>),
    /// `a && b && ...`, giving 0 or 1.
    And(Vec<Expr>),
    /// `a || b || ...`, giving 0 or 1.
    Or(Vec<Expr>),
    /// `a :: b :: tail`.
    Cons(Vec<Expr>, Box<Expr>),
    /// `target = value`, and `:=`. The result is the value, and has its type.
    Assign(Box<Expr>, Box<Expr>),
    /// `target op= value`, and prefix `++` and `--`.
    Update(BinaryOp, Box<Expr>, Box<Expr>),
    /// Postfix `++` (`Add`) and `--` (`Subtract`), giving the old value.
    Step(BinaryOp, Box<Expr>),
    /// `channel <-= value`. The result is the value.
    Send(Box<Expr>, Box<Expr>),
    /// From a channel; or from an array of channels, giving (index, value).
    Receive(Box<Expr>),
    /// In [`Guard::then`], the value that was sent or received.
    Communicated,
    Call(Box<Call>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    Complement,
    Head,
    Tail,
    Length,
    /// Of a reference to an adt with a pick, or to a variant.
    TagOf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug)]
pub struct NewArray {
    pub length: Expr,
    /// `* => value`: evaluated first, once for every slot, from last to first.
    pub fill: Option<Expr>,
    /// In source order.
    pub elements: Vec<Element>,
}

/// A value that is evaluated once for each of its slots.
#[derive(Clone, Debug)]
pub struct Element {
    /// Inclusive ranges, disjoint from all others. They are within a constant length.
    pub indices: Vec<(u32, u32)>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Callee,
    /// The function's type as declared.
    pub ty: TypeId,
    /// `self` is the first. A variadic call has more than the type names.
    pub arguments: Vec<Expr>,
    /// Each is passed after the arguments as a module handle and an index,
    /// the two words that a function reference holds. None is a `Reference`.
    pub constraints: Vec<Callee>,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Local(FunctionId),
    /// A module handle, and an index into the `functions` of its type.
    Member(Box<Expr>, usize),
    /// A value of type `ref fn`.
    Reference(Box<Expr>),
    /// One of the current function's own (handle, index) pairs.
    Constraint(usize),
}

impl Expr {
    pub fn new(kind: ExprKind, ty: TypeId, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn constant(&self) -> Option<&Constant> {
        match &self.kind {
            ExprKind::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn integer(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Constant(Constant::Integer(value)) => Some(value),
            _ => None,
        }
    }
}
