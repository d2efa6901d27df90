//! Parsing a file's top level, and declarations wherever they stand.

use canto_source::Diagnostic;

use super::ast::{Adt, Declaration, DeclarationKind, ExprKind, Function, Generics, Item};
use super::parser::{Parsed, Parser};
use super::statements::takes_label;
use super::token::Kind;
use super::types::PARENS;

/// Where a declaration stands, which decides the kinds it can be of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Place {
    File,
    Function,
    Module,
    Adt,
    /// A case of a `pick`, or a `for` clause.
    Group,
}

impl Place {
    fn allows(self, keyword: Kind) -> bool {
        use Place::*;
        match keyword {
            Kind::Module => self == File,
            Kind::Adt => matches!(self, File | Module),
            Kind::Import | Kind::Equal => matches!(self, File | Function),
            Kind::Type | Kind::Exception => matches!(self, File | Function | Module),
            Kind::Con => self != Group,
            Kind::Cyclic => matches!(self, Adt | Group),
            _ => true,
        }
    }

    fn description(self) -> &'static str {
        match self {
            Place::File => "outside an adt",
            Place::Function => "inside a function",
            Place::Module => "directly inside a module declaration",
            Place::Adt => "inside an adt",
            Place::Group => "after `=>`",
        }
    }
}

impl<'a> Parser<'a, '_> {
    pub fn program(&mut self) {
        if self.eat(Kind::Implement) {
            let names = self.separated(Kind::Comma, Self::ident);
            match names.and_then(|names| self.semicolon().map(|()| names)) {
                Ok(names) => self.unit.implements = names,
                Err(_) => self.skip_item(0),
            }
        }
        self.items();
    }

    fn items(&mut self) {
        self.unit.damaged |= self.input.unclosed_braces != 0;
        while self.peek() != Kind::End && !self.report.is_full() {
            let start = self.at;
            if self.item().is_err() && !self.abandoning {
                self.skip_item(start);
            }
            (self.abandoning, self.lost_names) = (false, None);
        }
    }

    /// After a failure, moves on to the next line that seems to start a declaration.
    fn skip_item(&mut self, start: usize) {
        self.unit.damaged = true;
        self.skip_statement(start);
        self.at = self.at.max(start + 1).min(self.input.tokens.len() - 1);
        while self.peek() != Kind::End
            && !(matches!(self.peek(), Kind::Identifier(_) | Kind::Include)
                && self.in_first_column(self.at)
                && !takes_label(self.peek_at(2)))
        {
            self.advance();
        }
    }

    fn item(&mut self) -> Parsed<()> {
        let item = match (self.peek(), self.peek_at(1)) {
            (Kind::Include, _) => return self.include(Self::included_items),
            (Kind::Identifier(_), Kind::Colon | Kind::Comma) => {
                let declaration = self.declaration(Place::File)?;
                Item::Declaration(self.keep(declaration))
            }
            (Kind::Identifier(_) | Kind::Nil, Kind::Equal | Kind::ColonEqual)
            | (Kind::OpenParen, _) => {
                let initialiser = self.expr_ref()?;
                if !matches!(
                    initialiser.kind,
                    ExprKind::Assign(..) | ExprKind::Declare(..)
                ) {
                    return Err(self.expected("`=` or `:=`"));
                }
                self.semicolon()?;
                Item::Initialiser(initialiser)
            }
            (Kind::Identifier(_), Kind::OpenParen | Kind::OpenBracket | Kind::Dot) => {
                let function = self.function()?;
                Item::Function(self.keep(function))
            }
            (Kind::Identifier(_), _) => {
                self.advance();
                return Err(self.expected("`:`, `:=`, `=` or a function's arguments"));
            }
            (kind, Kind::Colon | Kind::ColonEqual) if kind.is_keyword() => {
                return Err(self.keyword_as_name());
            }
            (Kind::Semicolon, _) => {
                let error = Diagnostic::error(self.advance(), "this `;` ends no declaration");
                self.report
                    .add(error.help("a function's body is not followed by one"));
                return Ok(());
            }
            _ => return Err(self.expected("a declaration or a function")),
        };
        self.unit.items.push(item);
        Ok(())
    }

    fn included_items(&mut self, at: canto_source::Span) {
        let (first, file) = (self.unit.items.len(), self.file);
        self.items();
        if self.unit.items.len() > first
            && let Err(repeated) = self.includes.declared(file, at, self.report)
        {
            self.report.add(repeated);
            self.unit.items.truncate(first);
        }
    }

    fn function(&mut self) -> Parsed<Function<'a>> {
        let start = self.span();
        let (mut name, mut parameters, mut adt) = (self.ident()?, self.type_parameters()?, None);
        if self.eat(Kind::Dot) {
            adt = Some((name, parameters));
            (name, parameters) = (self.ident()?, self.type_parameters()?);
        }
        let signature = self.signature(start, parameters)?;
        if self.peek() == Kind::Semicolon {
            let error = Diagnostic::error(self.span(), "expected the function's body, found `;`");
            return Err(self
                .fail(error.help(
                    "a function can be called before its definition, and needs no prototype",
                )));
        }
        let body = self.block()?;
        let lost_names = self.lost_names.take().map(|names| self.keep_all(&names));
        Ok(Function {
            adt,
            name,
            signature,
            body,
            end: self.span_of(self.at - 1),
            lost_names,
        })
    }

    pub fn declaration(&mut self, place: Place) -> Parsed<Declaration<'a>> {
        let names = self.separated(Kind::Comma, Self::ident)?;
        self.expect(Kind::Colon)?;
        let keyword = self.peek();
        self.refuse_misplaced(place)?;
        self.at += usize::from(matches!(
            keyword,
            Kind::Con
                | Kind::Type
                | Kind::Import
                | Kind::Exception
                | Kind::Adt
                | Kind::Module
                | Kind::Cyclic
        ));
        let kind = match keyword {
            Kind::Con => DeclarationKind::Constant(self.expr_ref()?),
            Kind::Type => DeclarationKind::Alias(self.type_ref()?),
            Kind::Import => DeclarationKind::Import(self.expr_ref()?),
            Kind::Exception if self.peek() == Kind::OpenParen => {
                DeclarationKind::Exception(self.bracketed(PARENS, Self::type_)?)
            }
            Kind::Exception => DeclarationKind::Exception(&[]),
            Kind::Adt => DeclarationKind::Adt(self.adt()?),
            Kind::Module => DeclarationKind::Module(self.members(Place::Module)?.members),
            _ => {
                let ty = self.type_ref()?;
                if self.peek() == Kind::Equal {
                    self.refuse_misplaced(place)?;
                }
                let value = self.eat(Kind::Equal).then(|| self.expr_ref()).transpose()?;
                DeclarationKind::Typed {
                    ty,
                    cyclic: keyword == Kind::Cyclic,
                    value,
                }
            }
        };
        self.semicolon()?;
        Ok(Declaration { names, kind })
    }

    fn refuse_misplaced(&mut self, place: Place) -> Parsed<()> {
        let what = match self.peek() {
            keyword if place.allows(keyword) => return Ok(()),
            Kind::Equal => "an initial value".into(),
            keyword => format!("`{}`", keyword.spelling()),
        };
        Err(self.fail(Diagnostic::error(
            self.span(),
            format!("{what} is not allowed {}", place.description()),
        )))
    }

    fn adt(&mut self) -> Parsed<&'a Adt<'a>> {
        let parameters = self.type_parameters()?;
        let mut constraints = self.constraints()?;
        let adt = self.members(Place::Adt)?;
        if constraints.is_empty() {
            constraints = self.constraints()?;
        }
        Ok(self.keep(Adt {
            generics: Generics {
                parameters,
                constraints,
            },
            ..adt
        }))
    }

    /// The braces of an adt or a module, and what is between them.
    fn members(&mut self, place: Place) -> Parsed<Adt<'a>> {
        let opening = self.span();
        self.expect(Kind::OpenBrace)?;
        let (mut members, mut variants) = (Vec::new(), &[][..]);
        while !self.eat(Kind::CloseBrace) {
            let start = self.at;
            self.refuse_unclosed(opening)?;
            let parsed = if place == Place::Adt
                && self.peek() == Kind::Pick
                && self.peek_at(1) == Kind::OpenBrace
            {
                let keyword = self.advance();
                if !variants.is_empty() {
                    self.report.add(Diagnostic::error(
                        keyword,
                        "an adt can have only one `pick`",
                    ));
                    self.unit.damaged = true;
                }
                self.groups(Kind::Or).map(|groups| variants = groups)
            } else {
                self.declaration(place).map(|member| members.push(member))
            };
            if let Err(failed) = parsed {
                self.unit.damaged = true;
                if self.abandoning {
                    return Err(failed);
                }
                self.skip_statement(start);
            }
        }
        Ok(Adt {
            generics: Generics::default(),
            members: self.keep_all(&members),
            variants,
        })
    }
}
