//! Parsing expressions, by precedence climbing.

use canto_source::Span;

use super::ast::{Element, Expr, ExprKind, Prefix, Type, TypeKind};
use super::parser::{Parsed, Parser, Pending};
use super::token::Kind;
use super::types::{PARENS, basic_type};
use crate::tree::{BinaryOp, Comparison};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Assignment,
    Either,
    Both,
    Cons,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
    Power,
    Send,
}

#[derive(Clone, Copy)]
enum Infix {
    Assign,
    Declare,
    Update(BinaryOp),
    /// `||`, `&&` or `::`, which the level tells apart.
    Sequence,
    Compare(Comparison),
    Arithmetic(BinaryOp),
    Send,
}

fn infix(kind: Kind) -> Option<(Level, Infix)> {
    use BinaryOp::*;
    let update = |op| (Level::Assignment, Infix::Update(op));
    Some(match kind {
        Kind::Equal => (Level::Assignment, Infix::Assign),
        Kind::ColonEqual => (Level::Assignment, Infix::Declare),
        Kind::PlusEqual => update(Add),
        Kind::MinusEqual => update(Subtract),
        Kind::StarEqual => update(Multiply),
        Kind::SlashEqual => update(Divide),
        Kind::PercentEqual => update(Remainder),
        Kind::StarStarEqual => update(Power),
        Kind::AmpEqual => update(And),
        Kind::BarEqual => update(Or),
        Kind::CaretEqual => update(Xor),
        Kind::LessLessEqual => update(ShiftLeft),
        Kind::GreaterGreaterEqual => update(ShiftRight),
        Kind::BarBar => (Level::Either, Infix::Sequence),
        Kind::AmpAmp => (Level::Both, Infix::Sequence),
        Kind::ColonColon => (Level::Cons, Infix::Sequence),
        Kind::Bar => (Level::BitOr, Infix::Arithmetic(Or)),
        Kind::Caret => (Level::BitXor, Infix::Arithmetic(Xor)),
        Kind::Amp => (Level::BitAnd, Infix::Arithmetic(And)),
        Kind::EqualEqual => (Level::Equality, Infix::Compare(Comparison::Equal)),
        Kind::BangEqual => (Level::Equality, Infix::Compare(Comparison::NotEqual)),
        Kind::Less => (Level::Order, Infix::Compare(Comparison::Less)),
        Kind::LessEqual => (Level::Order, Infix::Compare(Comparison::LessOrEqual)),
        Kind::Greater => (Level::Order, Infix::Compare(Comparison::Greater)),
        Kind::GreaterEqual => (Level::Order, Infix::Compare(Comparison::GreaterOrEqual)),
        Kind::LessLess => (Level::Shift, Infix::Arithmetic(ShiftLeft)),
        Kind::GreaterGreater => (Level::Shift, Infix::Arithmetic(ShiftRight)),
        Kind::Plus => (Level::Sum, Infix::Arithmetic(Add)),
        Kind::Minus => (Level::Sum, Infix::Arithmetic(Subtract)),
        Kind::Star => (Level::Product, Infix::Arithmetic(Multiply)),
        Kind::Slash => (Level::Product, Infix::Arithmetic(Divide)),
        Kind::Percent => (Level::Product, Infix::Arithmetic(Remainder)),
        Kind::StarStar => (Level::Power, Infix::Arithmetic(Power)),
        Kind::LeftArrow => (Level::Send, Infix::Send),
        _ => return None,
    })
}

fn prefix(kind: Kind) -> Option<Prefix> {
    Some(match kind {
        Kind::Minus => Prefix::Negate,
        Kind::Bang => Prefix::Not,
        Kind::Tilde => Prefix::Complement,
        Kind::Star => Prefix::Deref,
        Kind::PlusPlus => Prefix::Step(BinaryOp::Add),
        Kind::MinusMinus => Prefix::Step(BinaryOp::Subtract),
        Kind::LeftArrow => Prefix::Receive,
        Kind::Hd => Prefix::Head,
        Kind::Tl => Prefix::Tail,
        Kind::Len => Prefix::Length,
        Kind::Ref => Prefix::Ref,
        Kind::Tagof => Prefix::TagOf,
        _ => return None,
    })
}

fn is_postfix(kind: Kind) -> bool {
    use Kind::*;
    matches!(
        kind,
        OpenParen | OpenBracket | Dot | Arrow | PlusPlus | MinusMinus
    )
}

/// Whether a token can start an operand but not follow one, so that a name before it is a cast.
fn only_starts_operand(kind: Kind) -> bool {
    use Kind::*;
    basic_type(kind).is_some()
        || matches!(
            kind,
            Identifier(_)
                | Literal(_)
                | Nil
                | Bang
                | Tilde
                | Hd
                | Tl
                | Len
                | Ref
                | Tagof
                | Array
                | List
                | Chan
                | Fixed
        )
}

impl<'a> Parser<'a, '_> {
    pub fn expr(&mut self) -> Parsed<Expr<'a>> {
        self.binary(|_| true)
    }

    pub fn expr_ref(&mut self) -> Parsed<&'a Expr<'a>> {
        self.expr().map(|expr| self.keep(expr))
    }

    fn node(&self, kind: ExprKind<'a>, start: Span) -> Expr<'a> {
        Expr {
            kind,
            span: self.since(start),
        }
    }

    /// An expression whose operators are all at levels that it `takes`.
    fn binary(&mut self, takes: impl Fn(Level) -> bool) -> Parsed<Expr<'a>> {
        self.left_operand(|parser| {
            let start = parser.span();
            let mut left = parser.unary()?;
            while let Some((level, operator)) =
                infix(parser.peek()).filter(|&(level, _)| takes(level))
            {
                parser.wrap()?;
                let kind = parser.nested(|parser| parser.operation(left, level, operator))?;
                left = parser.node(kind, start);
            }
            Ok(left)
        })
    }

    /// Takes an operator, and gives its right operand. Operators of the same level go to the
    /// operand if they group to the right.
    fn right_operand(&mut self, level: Level) -> Parsed<Expr<'a>> {
        self.advance();
        // `<-=` binds like `<-` on its left, but like an assignment on its right.
        let level = if level == Level::Send && self.eat(Kind::Equal) {
            Level::Assignment
        } else {
            level
        };
        let groups_right = matches!(level, Level::Assignment | Level::Power | Level::Send);
        self.binary(|next| next > level || groups_right && next == level)
    }

    fn operation(&mut self, left: Expr<'a>, level: Level, operator: Infix) -> Parsed<ExprKind<'a>> {
        let pair = |parser: &mut Self| {
            let right = parser.right_operand(level)?;
            Ok((parser.keep(left), parser.keep(right)))
        };
        match operator {
            Infix::Assign => pair(self).map(|(left, right)| ExprKind::Assign(left, right)),
            Infix::Declare => pair(self).map(|(left, right)| ExprKind::Declare(left, right)),
            Infix::Send => pair(self).map(|(left, right)| ExprKind::Send(left, right)),
            Infix::Update(op) => pair(self).map(|(left, right)| ExprKind::Update(op, left, right)),
            Infix::Compare(op) => {
                pair(self).map(|(left, right)| ExprKind::Compare(op, left, right))
            }
            Infix::Arithmetic(_) => {
                let mut rest = Pending::new();
                while let Some((_, Infix::Arithmetic(op))) =
                    infix(self.peek()).filter(|&(next, _)| next == level)
                {
                    rest.push((op, self.right_operand(level)?));
                }
                Ok(ExprKind::Arithmetic(self.keep(left), self.keep_all(&rest)))
            }
            Infix::Sequence => {
                let (token, mut operands) = (self.peek(), Pending::from_slice(&[left]));
                while self.peek() == token {
                    operands.push(self.right_operand(level)?);
                }
                let operands = self.keep_all(&operands);
                Ok(match level {
                    Level::Either => ExprKind::Or(operands),
                    Level::Both => ExprKind::And(operands),
                    _ => ExprKind::Cons(operands),
                })
            }
        }
    }

    fn unary_operand(&mut self) -> Parsed<&'a Expr<'a>> {
        self.nested(Self::unary).map(|operand| self.keep(operand))
    }

    fn unary(&mut self) -> Parsed<Expr<'a>> {
        let (start, token, next) = (self.span(), self.peek(), self.peek_at(1));
        let kind = match (token, next) {
            (Kind::Plus, _) => {
                self.advance();
                self.unary_operand()?.kind
            }
            (Kind::Identifier(_), _) if only_starts_operand(next) => self.cast()?,
            (Kind::Identifier(_) | Kind::Literal(_) | Kind::Nil, _) => {
                return if is_postfix(next) {
                    self.term()
                } else {
                    self.primary()
                };
            }
            (Kind::Array, Kind::OpenBracket) => self.nested(Self::array)?,
            (Kind::List, Kind::Of) if self.peek_at(2) == Kind::OpenBrace => {
                self.at += 2;
                ExprKind::ListOf(self.nested(|parser| parser.braced(Self::expr))?)
            }
            (Kind::Chan, _) => self.nested(Self::channel)?,
            (Kind::Load, _) => {
                self.advance();
                let name = self.ident()?;
                let module = self.keep(Type {
                    kind: TypeKind::Named(name.name),
                    span: name.span,
                });
                let path =
                    self.nested(|parser| parser.binary(|level| level > Level::Assignment))?;
                ExprKind::Load(module, self.keep(path))
            }
            (Kind::Cyclic, _) => {
                self.advance();
                ExprKind::Type(self.type_ref()?)
            }
            (Kind::Array | Kind::List | Kind::Fixed | Kind::Fn, _) => self.cast()?,
            _ if basic_type(token).is_some() => self.cast()?,
            _ => match prefix(token) {
                Some(op) => {
                    self.advance();
                    ExprKind::Prefix(op, self.unary_operand()?)
                }
                None => return self.term(),
            },
        };
        Ok(self.node(kind, start))
    }

    /// A type and its operand; or just the type, where it can be an argument of a polymorphic adt.
    fn cast(&mut self) -> Parsed<ExprKind<'a>> {
        let start = self.span();
        let kind = self.nested(Self::simple_type)?;
        let ty = self.keep(Type {
            kind,
            span: self.since(start),
        });
        if matches!(
            self.peek(),
            Kind::Comma | Kind::CloseBracket | Kind::CloseParen
        ) {
            return Ok(ExprKind::Type(ty));
        }
        Ok(ExprKind::Cast(ty, self.unary_operand()?))
    }

    /// `{a, b}`, with an optional last comma.
    fn braced<T: Copy>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<&'a [T]> {
        self.bracketed([Kind::OpenBrace, Kind::CloseBrace], |parser| {
            let item = item(parser)?;
            parser.at +=
                usize::from(parser.peek() == Kind::Comma && parser.peek_at(1) == Kind::CloseBrace);
            Ok(item)
        })
    }

    fn array(&mut self) -> Parsed<ExprKind<'a>> {
        self.at += 2;
        let length = self.optional_expr()?;
        self.expect(Kind::CloseBracket)?;
        self.expect(Kind::Of)?;
        match length {
            Some(length) if self.peek() != Kind::OpenBrace => {
                Ok(ExprKind::Array(length, self.type_ref()?))
            }
            _ => Ok(ExprKind::ArrayOf(length, self.braced(Self::element)?)),
        }
    }

    fn element(&mut self) -> Parsed<Element<'a>> {
        let is_default =
            self.peek() == Kind::Star && matches!(self.peek_at(1), Kind::FatArrow | Kind::Or);
        let first = (!is_default).then(|| self.expr()).transpose()?;
        match first {
            Some(value) if !matches!(self.peek(), Kind::FatArrow | Kind::Or | Kind::To) => {
                Ok(Element {
                    qualifiers: &[],
                    value,
                })
            }
            _ => {
                let qualifiers = self.qualifiers(first.map(|first| self.keep(first)))?;
                Ok(Element {
                    qualifiers,
                    value: self.expr()?,
                })
            }
        }
    }

    fn channel(&mut self) -> Parsed<ExprKind<'a>> {
        let start = self.advance();
        let size = self
            .eat(Kind::OpenBracket)
            .then(|| self.expr_ref())
            .transpose()?;
        if size.is_some() {
            self.expect(Kind::CloseBracket)?;
        }
        self.expect(Kind::Of)?;
        let kind = TypeKind::Chan(self.type_ref()?);
        Ok(ExprKind::Chan(
            size,
            self.keep(Type {
                kind,
                span: self.since(start),
            }),
        ))
    }

    fn term(&mut self) -> Parsed<Expr<'a>> {
        self.left_operand(|parser| parser.postfixed(|_| true))
    }

    /// A primary expression, with the postfix operators that it `takes`.
    fn postfixed(&mut self, takes: fn(Kind) -> bool) -> Parsed<Expr<'a>> {
        let start = self.span();
        let mut term = self.primary()?;
        while is_postfix(self.peek()) && takes(self.peek()) {
            self.wrap()?;
            let operand = self.keep(term);
            let kind = self.nested(|parser| parser.postfix(operand))?;
            term = self.node(kind, start);
        }
        Ok(term)
    }

    fn postfix(&mut self, term: &'a Expr<'a>) -> Parsed<ExprKind<'a>> {
        let token = self.peek();
        if token == Kind::OpenParen && self.peek_at(1) != Kind::CloseParen {
            return Ok(ExprKind::Call(term, self.bracketed(PARENS, Self::expr)?));
        }
        self.advance();
        Ok(match token {
            Kind::OpenParen => {
                self.advance();
                ExprKind::Call(term, &[])
            }
            Kind::Dot => self
                .ident()
                .map(|member| ExprKind::Dot(term, self.keep(member)))?,
            Kind::Arrow if self.peek().is_keyword() => return Err(self.keyword_as_name()),
            // `.` binds more tightly than `->`.
            Kind::Arrow => {
                let member =
                    self.left_operand(|parser| parser.postfixed(|next| next == Kind::Dot))?;
                ExprKind::Arrow(term, self.keep(member))
            }
            Kind::PlusPlus => ExprKind::Postfix(BinaryOp::Add, term),
            Kind::MinusMinus => ExprKind::Postfix(BinaryOp::Subtract, term),
            _ => self.subscript(term)?,
        })
    }

    /// What follows a `[`.
    fn subscript(&mut self, term: &'a Expr<'a>) -> Parsed<ExprKind<'a>> {
        let indices = if self.peek() == Kind::Colon {
            &[]
        } else {
            self.separated(Kind::Comma, Self::expr)?
        };
        let kind = if indices.len() <= 1 && self.eat(Kind::Colon) {
            ExprKind::Slice(term, indices.first(), self.optional_expr()?)
        } else {
            ExprKind::Index(term, indices)
        };
        self.expect(Kind::CloseBracket)?;
        Ok(kind)
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let start = self.span();
        let kind = match self.peek() {
            Kind::Identifier(name) => ExprKind::Name(name),
            Kind::Nil => ExprKind::Nil,
            Kind::Literal(index) => ExprKind::Literal(self.input.literals[index as usize]),
            Kind::OpenParen => {
                let kind = match self.nested(|parser| parser.bracketed(PARENS, Self::expr))? {
                    [only] => only.kind,
                    members => ExprKind::Tuple(members),
                };
                return Ok(self.node(kind, start));
            }
            _ => return Err(self.expected("an expression")),
        };
        self.advance();
        Ok(Expr { kind, span: start })
    }
}
