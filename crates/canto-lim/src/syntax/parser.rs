//! The parser's cursor, and the productions for declarations.
//!
//! A mistake abandons its declaration and parsing resumes at the next one, so
//! it costs one message and independent mistakes are all reported.

use canto_source::{Diagnostic, FileId, SourceFile, Span};

use super::ast::{Binding, Name, Procedure, Program};
use super::lexer::tokenize;
use super::token::{Kind, Token};
use crate::limits::{MAX_ERRORS, MAX_NESTING};

pub fn parse(source: &SourceFile, file: FileId) -> Result<Program<'_>, Vec<Diagnostic>> {
    let mut errors = Vec::new();
    let tokens = tokenize(source, file, &mut errors);
    let mut parser = Parser {
        text: source.text(),
        tokens,
        at: 0,
        nesting: 0,
        awaits_do: false,
        errors,
    };
    let mut program = Program::default();
    while *parser.peek() != Kind::EndOfFile && parser.errors.len() < MAX_ERRORS {
        if parser.declaration(&mut program).is_err() {
            while !matches!(parser.peek(), Kind::Proc | Kind::EndOfFile) {
                parser.advance();
            }
        }
    }
    if parser.errors.is_empty() {
        Ok(program)
    } else {
        Err(parser.errors)
    }
}

/// Proof that a mistake has been reported.
pub(super) struct Reported;
pub(super) type Parsed<T> = Result<T, Reported>;

pub(super) struct Parser<'s> {
    text: &'s str,
    tokens: Vec<Token>,
    at: usize,
    nesting: usize,
    /// Whether a `TIL` is still waiting for its `DO`.
    pub(super) awaits_do: bool,
    errors: Vec<Diagnostic>,
}

impl<'s> Parser<'s> {
    fn declaration(&mut self, program: &mut Program<'s>) -> Parsed<()> {
        match self.peek() {
            Kind::Proc => program.procedures.push(self.procedure()?),
            Kind::Var => program.globals.extend(self.bindings()?),
            _ => return self.expected("`PROC` or `VAR`"),
        }
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        let error = Diagnostic::error(
            self.behind(1).after(),
            "expected `;` after this declaration",
        );
        self.report(error)
    }

    fn procedure(&mut self) -> Parsed<Procedure<'s>> {
        let opening = self.advance();
        let outs = self.outs()?;
        let inouts = self.inouts()?;
        let name = self.name()?;
        if *self.peek() == Kind::Is {
            return self.report(missing_parentheses(name));
        }
        self.expect(Kind::OpenParen)?;
        let ins = match self.peek() {
            Kind::CloseParen => Vec::new(),
            _ => self.list(Self::name)?,
        };
        self.expect(Kind::CloseParen)?;
        self.expect(Kind::Is)?;
        let body = self.command_until(Kind::End, opening)?;
        Ok(Procedure {
            name,
            outs,
            inouts,
            ins,
            body,
        })
    }

    /// `VAR v := E, ...`
    pub(super) fn bindings(&mut self) -> Parsed<Vec<Binding<'s>>> {
        self.advance();
        self.list(|parser| {
            let name = parser.name()?;
            parser.expect(Kind::Becomes)?;
            Ok(Binding {
                name,
                value: parser.expression()?,
            })
        })
    }

    /// `a, b :=`, if that is next.
    pub(super) fn outs(&mut self) -> Parsed<Vec<Name<'s>>> {
        if !matches!(
            (self.peek(), self.ahead(1)),
            (Kind::Name, Kind::Comma | Kind::Becomes)
        ) {
            return Ok(Vec::new());
        }
        let outs = self.list(Self::name)?;
        self.expect(Kind::Becomes)?;
        Ok(outs)
    }

    /// `a:` or `(a, b):`, if that is next.
    pub(super) fn inouts(&mut self) -> Parsed<Vec<Name<'s>>> {
        let inouts = match [0, 1, 2, 3].map(|distance| self.ahead(distance)) {
            [Kind::Name, Kind::Colon, ..] => vec![self.name()?],
            [Kind::OpenParen, Kind::Name, Kind::Comma, _] => {
                self.advance();
                let names = self.list(Self::name)?;
                self.expect(Kind::CloseParen)?;
                names
            }
            [Kind::OpenParen, Kind::Name, Kind::CloseParen, Kind::Colon] => {
                let message = "a single inout parameter takes no parentheses";
                return self.report(Diagnostic::error(self.span(), message));
            }
            _ => return Ok(Vec::new()),
        };
        self.expect(Kind::Colon)?;
        Ok(inouts)
    }

    pub(super) fn name(&mut self) -> Parsed<Name<'s>> {
        let span = self.expect(Kind::Name)?;
        Ok(Name {
            text: &self.text[span.range()],
            span,
        })
    }

    /// One item or more, with commas between.
    pub(super) fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Kind::Comma) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Runs a production that may come back to itself.
    pub(super) fn nested<T>(
        &mut self,
        production: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let message =
                format!("commands and expressions nest deeper than the limit of {MAX_NESTING}");
            return self.report(Diagnostic::error(self.span(), message));
        }
        self.nesting += 1;
        let parsed = production(self);
        self.nesting -= 1;
        parsed
    }

    pub(super) fn peek(&self) -> &Kind {
        self.ahead(0)
    }

    pub(super) fn ahead(&self, distance: usize) -> &Kind {
        self.tokens
            .get(self.at + distance)
            .map_or(&Kind::EndOfFile, |token| &token.kind)
    }

    pub(super) fn span(&self) -> Span {
        self.tokens[self.at].span
    }

    pub(super) fn behind(&self, distance: usize) -> Span {
        self.tokens[self.at.saturating_sub(distance)].span
    }

    pub(super) fn spelling(&self, span: Span) -> &'s str {
        &self.text[span.range()]
    }

    pub(super) fn advance(&mut self) -> Span {
        let span = self.span();
        self.at = (self.at + 1).min(self.tokens.len() - 1);
        span
    }

    pub(super) fn eat(&mut self, kind: Kind) -> bool {
        let found = *self.peek() == kind;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, kind: Kind) -> Parsed<Span> {
        if *self.peek() == kind {
            Ok(self.advance())
        } else {
            self.expected(&kind.describe())
        }
    }

    pub(super) fn expected<T>(&mut self, wanted: &str) -> Parsed<T> {
        self.report(self.unexpected(wanted))
    }

    pub(super) fn unexpected(&self, wanted: &str) -> Diagnostic {
        let error = |found: String| {
            Diagnostic::error(self.span(), format!("expected {wanted}, found {found}"))
        };
        if *self.peek() != Kind::Name {
            return error(self.peek().describe());
        }
        let word = self.spelling(self.span());
        with_keyword_hint(error(format!("`{word}`")), word)
    }

    pub(super) fn report<T>(&mut self, error: Diagnostic) -> Parsed<T> {
        if *self.peek() != Kind::Mistake {
            self.errors.push(error);
        }
        Err(Reported)
    }
}

pub(super) fn with_keyword_hint(error: Diagnostic, word: &str) -> Diagnostic {
    match Kind::keyword(&word.to_ascii_uppercase()) {
        Some(keyword) => error.help(format!("keywords are in capitals: {}", keyword.describe())),
        None => error,
    }
}

pub(super) fn missing_parentheses(name: Name) -> Diagnostic {
    Diagnostic::error(name.span, format!("expected `(` after `{}`", name.text)).help(format!(
        "a procedure with no in parameters still needs its empty parentheses: `{}()`",
        name.text
    ))
}
