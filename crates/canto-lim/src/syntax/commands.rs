//! The productions for commands.
//!
//! `->` binds between `;` and `|`, and `A; P -> B` means `A; {P -> B}`. So a case
//! of a choice is one flat sequence, in which a guard is an item like any other.

use canto_source::{Diagnostic, Span};

use super::ast::{Command, Expr};
use super::parser::{Parsed, Parser, missing_parentheses, with_keyword_hint};
use super::token::Kind;
use crate::operator::Operator;

impl<'s> Parser<'s> {
    /// A command and the `closing` token that matches the one at `opening`.
    pub(super) fn command_until(&mut self, closing: Kind, opening: Span) -> Parsed<Command<'s>> {
        let command = self.nested(Self::choice)?;
        self.close(closing, opening)?;
        Ok(command)
    }

    fn close(&mut self, closing: Kind, opening: Span) -> Parsed<()> {
        if *self.peek() == closing {
            self.advance();
            return Ok(());
        }
        let error = self.unexpected(&format!("`;`, `|` or {}", closing.describe()));
        let opener = self.spelling(opening);
        self.report(error.label(opening, format!("in this `{opener}`")))
    }

    fn choice(&mut self) -> Parsed<Command<'s>> {
        let mut cases = vec![self.sequence()?];
        while self.eat(Kind::Bar) {
            cases.push(self.sequence()?);
        }
        Ok(Command::Choice(cases))
    }

    fn sequence(&mut self) -> Parsed<Command<'s>> {
        let mut items = Vec::new();
        loop {
            let item = self.item()?;
            let guards = matches!(item, Command::Guard(_));
            items.push(item);
            if guards {
                continue;
            }
            if !self.eat(Kind::Semicolon) {
                return Ok(Command::Sequence(items));
            }
            if matches!(
                self.peek(),
                Kind::End | Kind::Od | Kind::CloseBrace | Kind::Bar
            ) {
                return self.trailing_semicolon(self.behind(1));
            }
        }
    }

    fn trailing_semicolon<T>(&mut self, semicolon: Span) -> Parsed<T> {
        let error = Diagnostic::error(semicolon, "no command follows this `;`")
            .help("remove the trailing semicolon: `;` goes between commands and does not end one");
        self.report(error)
    }

    fn item(&mut self) -> Parsed<Command<'s>> {
        let opening = self.span();
        let production: fn(&mut Self, Span) -> Parsed<Command<'s>> = match self.peek() {
            Kind::Skip => |_, _| Ok(Command::Skip),
            Kind::Fail => |_, _| Ok(Command::Fail),
            Kind::Abort => |_, span| Ok(Command::Abort(span)),
            Kind::Eval => |parser, _| parser.expression().map(Command::Eval),
            Kind::OpenBrace => |parser, opening| parser.command_until(Kind::CloseBrace, opening),
            Kind::Do => Self::repetition,
            Kind::Til => Self::til,
            Kind::Var => return self.locals(),
            Kind::Name
            | Kind::Integer(_)
            | Kind::Text(_)
            | Kind::Not
            | Kind::OpenParen
            | Kind::Operator(Operator::Subtract) => return self.simple(),
            _ => return self.expected("a command"),
        };
        self.advance();
        production(self, opening)
    }

    fn repetition(&mut self, opening: Span) -> Parsed<Command<'s>> {
        let semicolon = Some(self.behind(2)).filter(|&span| self.spelling(span) == ";");
        let body = self.nested(Self::choice)?;
        // In `TIL A; DO B END`, the `DO` seems to open a loop of its own.
        if let (Some(semicolon), Kind::End, true) = (semicolon, self.peek(), self.awaits_do) {
            return self.trailing_semicolon(semicolon);
        }
        self.close(Kind::Od, opening)?;
        Ok(Command::Do(body.into()))
    }

    fn til(&mut self, opening: Span) -> Parsed<Command<'s>> {
        let outer = std::mem::replace(&mut self.awaits_do, true);
        let exit = self.command_until(Kind::Do, opening);
        self.awaits_do = outer;
        let exit = exit?.into();
        let body = self.command_until(Kind::End, opening)?.into();
        Ok(Command::Til { exit, body })
    }

    fn locals(&mut self) -> Parsed<Command<'s>> {
        let opening = self.span();
        let bindings = self.bindings()?;
        self.expect(Kind::In)?;
        Ok(Command::Var(
            bindings,
            self.command_until(Kind::End, opening)?.into(),
        ))
    }

    /// An assignment, a call or a guard.
    fn simple(&mut self) -> Parsed<Command<'s>> {
        let outs = self.outs()?;
        let start = self.span();
        let value = self.expression()?;
        let span = start.to(self.behind(1));
        let error = match (&*outs, value) {
            (&[target], value) => return Ok(Command::Assign(target, value)),
            ([], value) if self.eat(Kind::Arrow) => return Ok(Command::Guard(value)),
            (_, Expr::Call(call)) => return Ok(Command::Call(outs, call)),
            (_, Expr::Variable(name)) => with_keyword_hint(missing_parentheses(name), name.text),
            ([], _) => Diagnostic::error(span, "this expression is not a command").help(
                "assign with `:=`, guard a command with `->`, or discard a value with `EVAL`",
            ),
            _ => Diagnostic::error(span, "only a procedure call can assign several variables"),
        };
        self.report(error)
    }
}
