//! Parsing types and the headings of functions.

use canto_source::{Diagnostic, Span};

use super::ast::{Argument, Generics, Group, Ident, Signature, Type, TypeKind};
use super::declarations::Place;
use super::parser::{Parsed, Parser, Pending};
use super::token::Kind;
use crate::limits::MAX_TYPE_PARAMETERS;
use crate::types::TypeId;

pub const PARENS: [Kind; 2] = [Kind::OpenParen, Kind::CloseParen];
const BRACKETS: [Kind; 2] = [Kind::OpenBracket, Kind::CloseBracket];

pub fn basic_type(kind: Kind) -> Option<TypeId> {
    Some(match kind {
        Kind::Byte => TypeId::BYTE,
        Kind::Int => TypeId::INT,
        Kind::Big => TypeId::BIG,
        Kind::Real => TypeId::REAL,
        Kind::String => TypeId::STRING,
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    pub fn type_ref(&mut self) -> Parsed<&'a Type<'a>> {
        self.type_().map(|ty| self.keep(ty))
    }

    #[inline]
    pub fn type_(&mut self) -> Parsed<Type<'a>> {
        if let Some(basic) = basic_type(self.peek()) {
            return Ok(Type {
                kind: TypeKind::Basic(basic),
                span: self.advance(),
            });
        }
        self.nested(|parser| parser.left_operand(Self::qualified_type))
    }

    fn qualified_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.span();
        let mut kind = self.simple_type()?;
        loop {
            let (ty, next) = (
                Type {
                    kind,
                    span: self.since(start),
                },
                self.peek(),
            );
            let is_name = matches!(
                kind,
                TypeKind::Named(_) | TypeKind::Member(..) | TypeKind::Variant(..)
            );
            kind = match next {
                Kind::Arrow | Kind::Dot => {
                    self.advance();
                    let qualify = if next == Kind::Arrow {
                        TypeKind::Member
                    } else {
                        TypeKind::Variant
                    };
                    qualify(self.keep(ty), self.ident()?)
                }
                Kind::OpenBracket if is_name => {
                    let actuals = self.bracketed(BRACKETS, |parser| {
                        parser.eat(Kind::Cyclic);
                        parser.type_()
                    })?;
                    TypeKind::Instance(self.keep(ty), actuals)
                }
                _ => return Ok(ty),
            };
            self.wrap()?;
        }
    }

    pub fn simple_type(&mut self) -> Parsed<TypeKind<'a>> {
        let container = |parser: &mut Self| {
            parser.advance();
            if parser.peek() == Kind::OpenBracket {
                let error = Diagnostic::error(parser.span(), "a size is not part of a type")
                    .help("give it where the value is made, as in `a := array[10] of int;`");
                return Err(parser.fail(error));
            }
            parser.expect(Kind::Of)?;
            parser.type_ref()
        };
        Ok(match self.peek() {
            Kind::Identifier(_) => TypeKind::Named(self.ident()?.name),
            Kind::List => TypeKind::List(container(self)?),
            Kind::Array => TypeKind::Array(container(self)?),
            Kind::Chan => TypeKind::Chan(container(self)?),
            Kind::Ref => {
                self.advance();
                TypeKind::Ref(self.type_ref()?)
            }
            Kind::OpenParen => match self.bracketed(PARENS, Self::type_)? {
                [only] => only.kind,
                members => TypeKind::Tuple(members),
            },
            Kind::Fn => {
                let start = self.advance();
                let parameters = self.type_parameters()?;
                TypeKind::Function(self.signature(start, parameters)?)
            }
            Kind::Fixed => {
                self.advance();
                self.expect(Kind::OpenParen)?;
                let scale = self.expr_ref()?;
                let maximum = self.eat(Kind::Comma).then(|| self.expr_ref()).transpose()?;
                self.expect(Kind::CloseParen)?;
                TypeKind::Fixed(scale, maximum)
            }
            kind => {
                let basic = basic_type(kind).ok_or_else(|| self.expected("a type"))?;
                self.advance();
                TypeKind::Basic(basic)
            }
        })
    }

    /// `[T, U]`, or nothing.
    pub fn type_parameters(&mut self) -> Parsed<&'a [Ident]> {
        if self.peek() != Kind::OpenBracket {
            return Ok(&[]);
        }
        let names = self.bracketed(BRACKETS, Self::ident)?;
        let Some(surplus) = names.get(MAX_TYPE_PARAMETERS) else {
            return Ok(names);
        };
        let message =
            format!("there are more type parameters than the limit of {MAX_TYPE_PARAMETERS}");
        Err(self.fail(Diagnostic::error(surplus.span, message)))
    }

    /// `for { T => ... }`, or nothing.
    pub fn constraints(&mut self) -> Parsed<&'a [Group<'a>]> {
        if self.peek() != Kind::For || self.peek_at(1) != Kind::OpenBrace {
            return Ok(&[]);
        }
        self.advance();
        self.groups(Kind::Comma)
    }

    /// `{ A or B => members C => members }`, with this separator between the names.
    pub fn groups(&mut self, separator: Kind) -> Parsed<&'a [Group<'a>]> {
        self.expect(Kind::OpenBrace)?;
        let mut groups = Vec::new();
        loop {
            let names = self.separated(separator, Self::ident)?;
            self.expect(Kind::FatArrow)?;
            let mut members = Vec::new();
            while self.peek() != Kind::CloseBrace && !self.at_group(separator) {
                members.push(self.declaration(Place::Group)?);
            }
            groups.push(Group {
                names,
                members: self.keep_all(&members),
            });
            if self.eat(Kind::CloseBrace) {
                return Ok(self.keep_all(&groups));
            }
        }
    }

    fn at_group(&self, separator: Kind) -> bool {
        let mut after_names = (1..).step_by(2).map(|ahead| self.peek_at(ahead));
        after_names.find(|&kind| kind != separator) == Some(Kind::FatArrow)
    }

    /// A function's type, from its opening parenthesis.
    pub fn signature(&mut self, start: Span, parameters: &'a [Ident]) -> Parsed<&'a Signature<'a>> {
        self.expect(Kind::OpenParen)?;
        let (mut arguments, mut variadic) = (Pending::new(), false);
        if self.peek() != Kind::CloseParen {
            loop {
                variadic = self.eat(Kind::Star);
                if !variadic {
                    self.arguments_of_one_type(&mut arguments)?;
                }
                if variadic || !self.eat(Kind::Comma) {
                    break;
                }
            }
        }
        self.expect(Kind::CloseParen)?;
        let result = self.eat(Kind::Colon).then(|| self.type_ref()).transpose()?;
        let span = self.since(start);
        let generics = Generics {
            parameters,
            constraints: self.constraints()?,
        };
        let raises = self.eat(Kind::Raises).then(|| self.raised()).transpose()?;
        let arguments = self.keep_all(&arguments);
        Ok(self.keep(Signature {
            generics,
            arguments,
            variadic,
            result,
            raises,
            span,
        }))
    }

    fn raised(&mut self) -> Parsed<&'a [Ident]> {
        let one = |parser: &mut Self| match parser.peek() {
            Kind::Nil => Ok(Ident {
                name: parser.unit.names.intern("nil"),
                span: parser.advance(),
            }),
            _ => parser.ident(),
        };
        if self.peek() == Kind::OpenParen {
            return self.bracketed(PARENS, one);
        }
        one(self).map(|only| self.keep_all(&[only]))
    }

    /// `a, b: T`.
    fn arguments_of_one_type(&mut self, arguments: &mut Pending<Argument<'a>>) -> Parsed<()> {
        let names = self.separated(Kind::Comma, |parser| {
            match (parser.peek(), parser.peek_at(1)) {
                (Kind::Nil, _) => Ok((None, parser.advance())),
                (kind, next) if kind.is_keyword() && next != Kind::Colon => {
                    let error = Diagnostic::error(
                        parser.span(),
                        "an argument needs a name before its type",
                    )
                    .help("write `name: type`, or `nil: type` for one that is not used");
                    Err(parser.fail(error))
                }
                _ => parser.ident().map(|ident| (Some(ident.name), ident.span)),
            }
        })?;
        self.expect(Kind::Colon)?;
        let is_self = self.eat(Kind::SelfWord);
        let ty = self.type_ref()?;
        arguments.extend(names.iter().map(|&(name, span)| Argument {
            name,
            span,
            is_self,
            ty,
        }));
        Ok(())
    }
}
