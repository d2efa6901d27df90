//! The parser's state, and the steps that all productions share.

use bumpalo::Bump;
use canto_source::{Diagnostic, FileId, Span};
use smallvec::SmallVec;

use super::Unit;
use super::ast::{Ident, Literal};
use super::include::{Includes, Refusal};
use super::lexer::{Tokens, tokenize};
use super::token::Kind;
use crate::limits::MAX_NESTING;
use crate::names::Name;
use crate::report::Report;

/// A production has failed, and the user has been told.
pub struct Failed;

pub type Parsed<T> = Result<T, Failed>;

/// Nodes on their way to the arena. Most lists are short.
pub type Pending<T> = SmallVec<[T; 4]>;

pub struct Parser<'a, 'u> {
    pub arena: &'a Bump,
    pub unit: Unit<'a>,
    pub includes: Includes<'u>,
    pub report: &'u mut Report,
    pub file: FileId,
    pub input: Tokens<'a>,
    /// The index of the next token.
    pub at: usize,
    depth: usize,
    /// The depth of the deepest node since [`Self::left_operand`] last began.
    peak: usize,
    /// The names in the current function's statements that could not be parsed.
    pub lost_names: Option<Vec<Name>>,
    /// Set once a `}` is found missing: every open block then ends without a word.
    pub abandoning: bool,
}

impl<'a, 'u> Parser<'a, 'u> {
    pub fn new(
        arena: &'a Bump,
        file: FileId,
        input: Tokens<'a>,
        unit: Unit<'a>,
        includes: Includes<'u>,
        report: &'u mut Report,
    ) -> Self {
        Self {
            arena,
            unit,
            includes,
            report,
            file,
            input,
            at: 0,
            depth: 0,
            peak: 0,
            lost_names: None,
            abandoning: false,
        }
    }

    pub fn keep<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    pub fn keep_all<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    pub fn peek(&self) -> Kind {
        self.input.tokens[self.at].kind
    }

    pub fn peek_at(&self, ahead: usize) -> Kind {
        self.input
            .tokens
            .get(self.at + ahead)
            .map_or(Kind::End, |token| token.kind)
    }

    pub fn span_of(&self, index: usize) -> Span {
        let token = self.input.tokens[index];
        Span::new(self.file, token.start, token.end)
    }

    pub fn span(&self) -> Span {
        self.span_of(self.at)
    }

    /// From `start` to the end of the last token that was taken.
    pub fn since(&self, start: Span) -> Span {
        Span::new(
            self.file,
            start.start,
            self.input.tokens[self.at.saturating_sub(1)]
                .end
                .max(start.start),
        )
    }

    pub fn advance(&mut self) -> Span {
        let span = self.span();
        self.at += usize::from(self.peek() != Kind::End);
        span
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek() == kind;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, kind: Kind) -> Parsed<()> {
        if self.eat(kind) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{}`", kind.spelling())))
        }
    }

    pub fn ident(&mut self) -> Parsed<Ident> {
        match self.peek() {
            Kind::Identifier(name) => Ok(Ident {
                name,
                span: self.advance(),
            }),
            kind if kind.is_keyword() => Err(self.keyword_as_name()),
            _ => Err(self.expected("a name")),
        }
    }

    pub fn optional_ident(&mut self) -> Option<Ident> {
        matches!(self.peek(), Kind::Identifier(_)).then(|| self.ident().ok())?
    }

    pub fn keyword_as_name(&mut self) -> Failed {
        let message = format!(
            "`{}` is a keyword, and cannot be used as a name",
            self.peek().spelling()
        );
        self.fail(Diagnostic::error(self.span(), message))
    }

    /// One or more items with a separator between them.
    pub fn separated<T: Copy>(
        &mut self,
        by: Kind,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        let first = item(self)?;
        if self.peek() != by {
            return Ok(self.keep_all(&[first]));
        }
        let mut items = Pending::from_slice(&[first]);
        while self.eat(by) {
            items.push(item(self)?);
        }
        Ok(self.keep_all(&items))
    }

    /// Items separated by commas, between brackets.
    pub fn bracketed<T: Copy>(
        &mut self,
        [open, close]: [Kind; 2],
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'a [T]> {
        self.expect(open)?;
        let items = self.separated(Kind::Comma, item)?;
        if !self.eat(close) {
            return Err(self.expected(&format!("`,` or `{}`", close.spelling())));
        }
        Ok(items)
    }

    fn text_before(&self, index: usize) -> &str {
        let start = index
            .checked_sub(1)
            .map_or(0, |last| self.input.tokens[last].end);
        self.report
            .sources
            .text(Span::new(self.file, start, self.input.tokens[index].start))
    }

    pub fn starts_line(&self, index: usize) -> bool {
        self.text_before(index).contains('\n')
    }

    pub fn in_first_column(&self, index: usize) -> bool {
        self.text_before(index).ends_with('\n')
    }

    /// Takes a `;`. One that is missing at the end of a line is reported, and then supposed.
    pub fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        let belongs_here = match self.peek() {
            Kind::Invalid | Kind::OpenBrace => false,
            Kind::CloseBrace | Kind::End => true,
            _ => self.starts_line(self.at),
        };
        if !belongs_here {
            return Err(self.expected("`;`"));
        }
        self.report.add(Diagnostic::error(
            self.span_of(self.at - 1).after(),
            "expected `;`",
        ));
        Ok(())
    }

    #[cold]
    pub fn fail(&mut self, error: Diagnostic) -> Failed {
        self.report.add(error);
        Failed
    }

    /// Reports that the next token is not `what`.
    #[cold]
    pub fn expected(&mut self, what: &str) -> Failed {
        let (span, found) = match self.peek() {
            Kind::Invalid => return Failed,
            Kind::End if self.at > 0 && self.input.tokens[self.at - 1].kind == Kind::Invalid => {
                return Failed;
            }
            Kind::End => (
                self.span_of(self.at.saturating_sub(1)).after(),
                "the end of the file".into(),
            ),
            Kind::Literal(index)
                if matches!(self.input.literals[index as usize], Literal::String(_)) =>
            {
                (self.span(), "a string".into())
            }
            _ => (
                self.span(),
                format!("`{}`", self.report.sources.text(self.span())),
            ),
        };
        let mut error = Diagnostic::error(span, format!("expected {what}, found {found}"));
        error.help = self.usual_slip(what).map(Into::into);
        self.fail(error)
    }

    /// Recognises the habits of other languages.
    fn usual_slip(&self, expected: &str) -> Option<&'static str> {
        let before = self
            .at
            .checked_sub(1)
            .map(|index| self.input.tokens[index].kind);
        Some(match (before, self.peek(), self.peek_at(1)) {
            (_, Kind::Slash, Kind::Slash | Kind::Star | Kind::StarStar)
            | (Some(Kind::Slash), Kind::Slash, _) => "a comment starts with `#`",
            (_, Kind::StarEqual, Kind::Greater) => "`*=>` reads as `*=` and `>`; write `* =>`",
            (_, Kind::Comma, _) if matches!(expected, "`;`" | "`)`") => {
                "Limbo has no comma operator; use separate statements, or a tuple: `(i, j) = (0, 1)`"
            }
            (_, Kind::Amp, _) if expected == "an expression" => {
                "Limbo has no addresses; `ref` makes a reference to a copy"
            }
            (_, Kind::Else, _) => {
                "this `else` follows no `if`; look for a stray `;` or missing braces before it"
            }
            (_, Kind::Implement, _) => "`implement` must come first in the file",
            _ => return None,
        })
    }

    /// Parses something one level deeper in the tree.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        self.peak = self.peak.max(self.depth);
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Parses an operand and the operators that follow it, each of which calls [`Self::wrap`].
    pub fn left_operand<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::replace(&mut self.peak, self.depth);
        let parsed = parse(self);
        self.peak = self.peak.max(outer);
        parsed
    }

    /// Notes that what [`Self::left_operand`] has so far is about to sink one level.
    pub fn wrap(&mut self) -> Parsed<()> {
        self.peak += 1;
        if self.peak > MAX_NESTING {
            Err(self.too_deep())
        } else {
            Ok(())
        }
    }

    fn too_deep(&mut self) -> Failed {
        let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
        let error = Diagnostic::error(self.span(), message);
        // Whatever follows is likely to be as deep, so the rest of the file is given up.
        (self.at, self.abandoning, self.unit.damaged) = (self.input.tokens.len() - 1, true, true);
        self.fail(error)
    }

    /// After a failure, moves from the token at `start` to the first line after its statement or member.
    pub fn skip_statement(&mut self, start: usize) {
        let failed_at = std::mem::replace(&mut self.at, start);
        let (mut braces, mut heading_semicolons) = (0usize, 0usize);
        loop {
            let (kind, past) = (self.peek(), self.at >= failed_at);
            match kind {
                Kind::End => return,
                Kind::CloseBrace if braces == 0 && past => return,
                Kind::CloseBrace => braces = braces.saturating_sub(1),
                Kind::OpenBrace => (braces, heading_semicolons) = (braces + 1, 0),
                Kind::For if self.peek_at(1) == Kind::OpenParen => heading_semicolons = 2,
                _ => {}
            }
            self.advance();

            let ended = match kind {
                Kind::Semicolon if heading_semicolons > 0 => {
                    heading_semicolons -= 1;
                    false
                }
                Kind::Semicolon => true,
                Kind::CloseBrace => !matches!(
                    self.peek(),
                    Kind::Semicolon | Kind::CloseParen | Kind::Comma | Kind::Exception
                ),
                _ => false,
            };
            if ended
                && past
                && braces == 0
                && self.peek() != Kind::Else
                && self.starts_line(self.at)
            {
                return;
            }
        }
    }

    /// Reads `include "name";`, and parses that file with `contents`.
    pub fn include(&mut self, contents: impl FnOnce(&mut Self, Span)) -> Parsed<()> {
        self.advance();
        let name = match self.peek() {
            Kind::Literal(index) => self.input.literals.get(index as usize).copied(),
            _ => None,
        };
        let Some(Literal::String(name)) = name else {
            return Err(self.expected("a file name in quotes"));
        };
        let at = self.advance();
        self.semicolon()?;
        match self.includes.open(name, at, self.report) {
            Ok(file) => {
                let input = tokenize(self.arena, file, &mut self.unit, self.report);
                let outer = (
                    self.file,
                    std::mem::replace(&mut self.input, input),
                    self.at,
                );
                (self.file, self.at) = (file, 0);
                contents(self, at);
                (self.file, self.input, self.at) = outer;
                self.includes.close();
            }
            Err(Refusal::Repeated(error)) => self.report.add(error),
            Err(Refusal::Failed(error)) => {
                self.report.add(error);
                self.unit.damaged = true;
            }
        }
        Ok(())
    }
}
