//! The syntax tree: the program as it was written, with its includes in place.
//!
//! Nodes live in one arena and need no freeing. As in the checked tree, long chains are flat.

use canto_source::Span;

use crate::names::Name;
use crate::tree::{BinaryOp, Comparison};
use crate::types::TypeId;

#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// What a file holds outside its functions.
#[derive(Clone, Copy, Debug)]
pub enum Item<'a> {
    Declaration(&'a Declaration<'a>),
    Function(&'a Function<'a>),
    /// `x = e;` or `x := e;`.
    Initialiser(&'a Expr<'a>),
}

/// `a, b: ...;`
#[derive(Clone, Copy, Debug)]
pub struct Declaration<'a> {
    pub names: &'a [Ident],
    pub kind: DeclarationKind<'a>,
}

#[derive(Clone, Copy, Debug)]
pub enum DeclarationKind<'a> {
    /// A variable, a field, or a function of a module or adt.
    Typed {
        ty: &'a Type<'a>,
        cyclic: bool,
        value: Option<&'a Expr<'a>>,
    },
    Constant(&'a Expr<'a>),
    Alias(&'a Type<'a>),
    Import(&'a Expr<'a>),
    Exception(&'a [Type<'a>]),
    Adt(&'a Adt<'a>),
    Module(&'a [Declaration<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Adt<'a> {
    pub generics: Generics<'a>,
    pub members: &'a [Declaration<'a>],
    /// The cases of its `pick`.
    pub variants: &'a [Group<'a>],
}

/// `[T, U]` and `for { T => ... }`.
#[derive(Clone, Copy, Debug, Default)]
pub struct Generics<'a> {
    pub parameters: &'a [Ident],
    pub constraints: &'a [Group<'a>],
}

/// `names => members`, in a `pick` or a `for` clause.
#[derive(Clone, Copy, Debug)]
pub struct Group<'a> {
    pub names: &'a [Ident],
    pub members: &'a [Declaration<'a>],
}

#[derive(Clone, Copy, Debug)]
pub struct Function<'a> {
    /// The `Adt[T]` of `Adt[T].f`.
    pub adt: Option<(Ident, &'a [Ident])>,
    pub name: Ident,
    pub signature: &'a Signature<'a>,
    pub body: &'a [Stmt<'a>],
    /// The closing brace.
    pub end: Span,
    /// The names in statements that could not be parsed, if there were any such.
    pub lost_names: Option<&'a [Name]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature<'a> {
    pub generics: Generics<'a>,
    pub arguments: &'a [Argument<'a>],
    pub variadic: bool,
    pub result: Option<&'a Type<'a>>,
    /// `nil` may be among them.
    pub raises: Option<&'a [Ident]>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub struct Argument<'a> {
    /// Absent for `nil`.
    pub name: Option<Name>,
    pub span: Span,
    pub is_self: bool,
    pub ty: &'a Type<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeKind<'a> {
    Basic(TypeId),
    Named(Name),
    /// `Module->Name`.
    Member(&'a Type<'a>, Ident),
    /// `Adt.Tag`.
    Variant(&'a Type<'a>, Ident),
    /// `Adt[actuals]`.
    Instance(&'a Type<'a>, &'a [Type<'a>]),
    Ref(&'a Type<'a>),
    List(&'a Type<'a>),
    Array(&'a Type<'a>),
    Chan(&'a Type<'a>),
    Tuple(&'a [Type<'a>]),
    Function(&'a Signature<'a>),
    /// The scale, and the maximum.
    Fixed(&'a Expr<'a>, Option<&'a Expr<'a>>),
}

#[derive(Clone, Copy, Debug)]
pub struct Stmt<'a> {
    pub kind: StmtKind<'a>,
    /// For a compound statement, only its heading.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum StmtKind<'a> {
    Empty,
    Expr(&'a Expr<'a>),
    Declaration(&'a Declaration<'a>),
    Block(&'a [Stmt<'a>]),
    If(&'a [(Expr<'a>, Stmt<'a>)], Option<&'a Stmt<'a>>),
    /// A statement that `break` can leave, with its label.
    Breakable(Option<&'a Ident>, &'a Breakable<'a>),
    Break(Option<Ident>),
    Continue(Option<Ident>),
    Return(Option<&'a Expr<'a>>),
    Spawn(&'a Expr<'a>),
    Raise(Option<&'a Expr<'a>>),
    Exit,
}

#[derive(Clone, Copy, Debug)]
pub enum Breakable<'a> {
    Loop(Loop<'a>),
    Case(&'a Expr<'a>, &'a [Arm<'a>]),
    Alt(&'a [Arm<'a>]),
    Pick(Ident, &'a Expr<'a>, &'a [Arm<'a>]),
    /// A block and its exception handler.
    Guarded(&'a [Stmt<'a>], Option<Ident>, &'a [Arm<'a>]),
}

#[derive(Clone, Copy, Debug)]
pub struct Loop<'a> {
    pub tests_first: bool,
    pub start: Option<&'a Expr<'a>>,
    pub condition: Option<&'a Expr<'a>>,
    pub step: Option<&'a Expr<'a>>,
    pub body: &'a Stmt<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Arm<'a> {
    pub qualifiers: &'a [Qualifier<'a>],
    pub body: &'a [Stmt<'a>],
}

#[derive(Clone, Copy, Debug)]
pub enum Qualifier<'a> {
    Value(&'a Expr<'a>),
    Range(&'a Expr<'a>, &'a Expr<'a>),
    Default(Span),
}

impl Qualifier<'_> {
    pub fn span(&self) -> Span {
        match *self {
            Qualifier::Value(value) => value.span,
            Qualifier::Range(low, high) => low.span.to(high.span),
            Qualifier::Default(span) => span,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Literal<'a> {
    /// An int if it is small enough, else a big with these bits.
    Integer(u64),
    Real(f64),
    String(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum ExprKind<'a> {
    Literal(Literal<'a>),
    Name(Name),
    Nil,
    /// A type that could not be a value, as in `List[string]`.
    Type(&'a Type<'a>),
    Tuple(&'a [Expr<'a>]),
    Dot(&'a Expr<'a>, &'a Ident),
    /// `module->name`, or `module->adt.function`.
    Arrow(&'a Expr<'a>, &'a Expr<'a>),
    /// An element, or with several operands an instance of a polymorphic adt.
    Index(&'a Expr<'a>, &'a [Expr<'a>]),
    Slice(&'a Expr<'a>, Option<&'a Expr<'a>>, Option<&'a Expr<'a>>),
    Call(&'a Expr<'a>, &'a [Expr<'a>]),
    Prefix(Prefix, &'a Expr<'a>),
    /// `x++` or `x--`.
    Postfix(BinaryOp, &'a Expr<'a>),
    Cast(&'a Type<'a>, &'a Expr<'a>),
    /// `array[length] of T`.
    Array(&'a Expr<'a>, &'a Type<'a>),
    /// `array[length] of {...}`.
    ArrayOf(Option<&'a Expr<'a>>, &'a [Element<'a>]),
    ListOf(&'a [Expr<'a>]),
    /// `chan[size] of T`; the type is the whole channel's.
    Chan(Option<&'a Expr<'a>>, &'a Type<'a>),
    Load(&'a Type<'a>, &'a Expr<'a>),
    /// Operators of one precedence, from left to right.
    Arithmetic(&'a Expr<'a>, &'a [(BinaryOp, Expr<'a>)]),
    Compare(Comparison, &'a Expr<'a>, &'a Expr<'a>),
    And(&'a [Expr<'a>]),
    Or(&'a [Expr<'a>]),
    /// The last is the tail.
    Cons(&'a [Expr<'a>]),
    Assign(&'a Expr<'a>, &'a Expr<'a>),
    Update(BinaryOp, &'a Expr<'a>, &'a Expr<'a>),
    Declare(&'a Expr<'a>, &'a Expr<'a>),
    Send(&'a Expr<'a>, &'a Expr<'a>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Prefix {
    Negate,
    Not,
    Complement,
    Deref,
    Step(BinaryOp),
    Receive,
    Head,
    Tail,
    Length,
    Ref,
    TagOf,
}

/// One entry of an array initialiser. It has no qualifiers if it just follows the last.
#[derive(Clone, Copy, Debug)]
pub struct Element<'a> {
    pub qualifiers: &'a [Qualifier<'a>],
    pub value: Expr<'a>,
}
