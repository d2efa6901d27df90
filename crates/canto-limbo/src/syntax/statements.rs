//! Parsing statements.

use canto_source::{Diagnostic, Span};

use super::ast::{Arm, Breakable, Expr, Ident, Loop, Qualifier, Stmt, StmtKind};
use super::declarations::Place;
use super::parser::{Failed, Parsed, Parser, Pending};
use super::token::Kind;

/// What a line between the braces of a `case` or its like turned out to be.
enum Line<'a> {
    Statement(Stmt<'a>),
    Qualifiers(&'a [Qualifier<'a>]),
}

pub fn takes_label(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::For | Kind::While | Kind::Do | Kind::Case | Kind::Alt | Kind::Pick
    )
}

impl<'a> Parser<'a, '_> {
    /// Fails if the brace at `opening` has plainly not been closed: the file ends here, or it lacks
    /// a `}` and a function starts here.
    pub fn refuse_unclosed(&mut self, opening: Span) -> Parsed<()> {
        let at_end = self.peek() == Kind::End;
        if !(self.abandoning || at_end || self.input.unclosed_braces > 0 && self.at_function()) {
            return Ok(());
        }
        // The brace may have been lost in an unfinished string, or in a statement that was skipped.
        let explained =
            self.input.tokens[self.at - 1].kind == Kind::Invalid || self.lost_names.is_some();
        if !std::mem::replace(&mut self.abandoning, true) && !explained {
            let end = if at_end {
                "the file ends"
            } else {
                "the next function starts"
            };
            let error = Diagnostic::error(opening, "this `{` is not closed").label(
                if at_end {
                    self.span_of(self.at - 1).after()
                } else {
                    self.span()
                },
                format!("{end} here"),
            );
            self.report
                .add(error.note("the missing `}` may belong to a block within this one"));
            self.input.unclosed_braces -= 1;
        }
        self.unit.damaged = true;
        Err(Failed)
    }

    fn at_function(&self) -> bool {
        let mut heading = (1..100).map(|ahead| self.peek_at(ahead));
        matches!(
            (self.peek(), self.peek_at(1)),
            (
                Kind::Identifier(_),
                Kind::OpenParen | Kind::Dot | Kind::OpenBracket
            )
        ) && self.in_first_column(self.at)
            && heading.find(|kind| matches!(kind, Kind::OpenBrace | Kind::Semicolon | Kind::Equal))
                == Some(Kind::OpenBrace)
    }

    pub fn block(&mut self) -> Parsed<&'a [Stmt<'a>]> {
        let opening = self.span();
        self.expect(Kind::OpenBrace)?;
        let mut statements = Pending::new();
        while !self.eat(Kind::CloseBrace) {
            self.refuse_unclosed(opening)?;
            self.line(&mut statements, false)?;
        }
        Ok(self.keep_all(&statements))
    }

    /// Adds one declaration or statement to the list, or gives the qualifiers that stand instead.
    /// A mistake is skipped.
    fn line(
        &mut self,
        statements: &mut Pending<Stmt<'a>>,
        in_arms: bool,
    ) -> Parsed<Option<&'a [Qualifier<'a>]>> {
        let (start, span) = (self.at, self.span());
        let line = match (self.peek(), self.peek_at(1)) {
            (Kind::Include, _) => {
                let included = self.nested(|parser| {
                    parser.include(|parser, _| parser.included_statements(statements))
                });
                included.map(|()| {
                    Line::Statement(Stmt {
                        kind: StmtKind::Empty,
                        span,
                    })
                })
            }
            (Kind::Identifier(_), Kind::Colon | Kind::Comma) if !takes_label(self.peek_at(2)) => {
                self.declaration(Place::Function).map(|declaration| {
                    let kind = StmtKind::Declaration(self.keep(declaration));
                    Line::Statement(Stmt {
                        kind,
                        span: self.since(span),
                    })
                })
            }
            _ => self.nested(|parser| parser.statement_or_qualifiers(in_arms)),
        };
        match line {
            Ok(Line::Qualifiers(qualifiers)) => return Ok(Some(qualifiers)),
            Ok(Line::Statement(statement)) => statements.push(statement),
            Err(failed) if self.abandoning || self.report.is_full() => return Err(failed),
            Err(Failed) => {
                self.skip_statement(start);
                let skipped = &self.input.tokens[start..self.at];
                // Without its qualifiers, an arm would be checked as part of the one before.
                self.unit.damaged |= in_arms
                    && skipped
                        .iter()
                        .any(|token| matches!(token.kind, Kind::FatArrow | Kind::StarEqual));
                let names = skipped.iter().filter_map(|token| match token.kind {
                    Kind::Identifier(name) => Some(name),
                    _ => None,
                });
                self.lost_names.get_or_insert_default().extend(names);
            }
        }
        Ok(None)
    }

    fn included_statements(&mut self, statements: &mut Pending<Stmt<'a>>) {
        while self.peek() != Kind::End && self.line(statements, false).is_ok() {
            self.eat(Kind::CloseBrace);
        }
    }

    fn statement(&mut self) -> Parsed<Stmt<'a>> {
        if matches!(
            (self.peek(), self.peek_at(1)),
            (Kind::Identifier(_), Kind::Colon)
        ) && !takes_label(self.peek_at(2))
        {
            let error = Diagnostic::error(
                self.span(),
                "a declaration cannot be the whole body of a statement",
            );
            return Err(self.fail(error.help("put it in braces")));
        }
        match self.nested(|parser| parser.statement_or_qualifiers(false))? {
            Line::Statement(statement) => Ok(statement),
            Line::Qualifiers(_) => Err(Failed),
        }
    }

    fn statement_or_qualifiers(&mut self, in_arms: bool) -> Parsed<Line<'a>> {
        let start = self.span();
        let ends_qualifier = |kind| in_arms && matches!(kind, Kind::FatArrow | Kind::Or | Kind::To);
        let kind = match (self.peek(), self.peek_at(1)) {
            (keyword, Kind::Colon | Kind::ColonEqual | Kind::Equal)
                if keyword.is_keyword() && keyword != Kind::Nil =>
            {
                return Err(self.keyword_as_name());
            }
            (Kind::OpenBrace, _) => return self.block_statement().map(Line::Statement),
            (Kind::If, _) => return self.if_statement().map(Line::Statement),
            (Kind::Identifier(_), Kind::Colon) => {
                let label = self.ident()?;
                self.advance();
                return self.breakable(Some(self.keep(label))).map(Line::Statement);
            }
            (keyword, _) if takes_label(keyword) => {
                return self.breakable(None).map(Line::Statement);
            }
            (Kind::Semicolon, _) => StmtKind::Empty,
            (Kind::Star, next) if ends_qualifier(next) => {
                return self.qualifiers(None).map(Line::Qualifiers);
            }
            (
                keyword @ (Kind::Break
                | Kind::Continue
                | Kind::Return
                | Kind::Raise
                | Kind::Spawn
                | Kind::Exit),
                _,
            ) => {
                self.advance();
                match keyword {
                    Kind::Break => StmtKind::Break(self.optional_ident()),
                    Kind::Continue => StmtKind::Continue(self.optional_ident()),
                    Kind::Return => StmtKind::Return(self.optional_expr()?),
                    Kind::Raise => StmtKind::Raise(self.optional_expr()?),
                    Kind::Spawn => StmtKind::Spawn(self.expr_ref()?),
                    _ => StmtKind::Exit,
                }
            }
            _ => {
                let expr = self.expr_ref()?;
                if ends_qualifier(self.peek()) {
                    return self.qualifiers(Some(expr)).map(Line::Qualifiers);
                }
                StmtKind::Expr(expr)
            }
        };
        self.semicolon()?;
        Ok(Line::Statement(Stmt {
            kind,
            span: self.since(start),
        }))
    }

    pub fn optional_expr(&mut self) -> Parsed<Option<&'a Expr<'a>>> {
        let absent = matches!(
            self.peek(),
            Kind::Semicolon
                | Kind::Colon
                | Kind::CloseParen
                | Kind::CloseBracket
                | Kind::CloseBrace
        );
        (!absent).then(|| self.expr_ref()).transpose()
    }

    /// `a or b to c or * =>`, of which the first expression may have been read.
    pub fn qualifiers(&mut self, mut first: Option<&'a Expr<'a>>) -> Parsed<&'a [Qualifier<'a>]> {
        let qualifiers = self.separated(Kind::Or, |parser| {
            let low = match first.take() {
                Some(first) => first,
                None if parser.peek() == Kind::Star
                    && matches!(parser.peek_at(1), Kind::FatArrow | Kind::Or) =>
                {
                    return Ok(Qualifier::Default(parser.advance()));
                }
                None => parser.expr_ref()?,
            };
            Ok(if parser.eat(Kind::To) {
                Qualifier::Range(low, parser.expr_ref()?)
            } else {
                Qualifier::Value(low)
            })
        })?;
        self.expect(Kind::FatArrow)?;
        Ok(qualifiers)
    }

    fn arms(&mut self) -> Parsed<&'a [Arm<'a>]> {
        let opening = self.span();
        self.expect(Kind::OpenBrace)?;
        let (mut arms, mut body) = (Pending::new(), Pending::new());
        let mut qualifiers = self.qualifiers(None)?;
        while !self.eat(Kind::CloseBrace) {
            self.refuse_unclosed(opening)?;
            if let Some(next) = self.line(&mut body, true)? {
                arms.push(Arm {
                    qualifiers,
                    body: self.keep_all(&body),
                });
                qualifiers = next;
                body.clear();
            }
        }
        arms.push(Arm {
            qualifiers,
            body: self.keep_all(&body),
        });
        Ok(self.keep_all(&arms))
    }

    fn block_statement(&mut self) -> Parsed<Stmt<'a>> {
        let span = self.span();
        let body = self.block()?;
        if !self.eat(Kind::Exception) {
            return Ok(Stmt {
                kind: StmtKind::Block(body),
                span,
            });
        }
        let guarded = Breakable::Guarded(body, self.optional_ident(), self.arms()?);
        Ok(Stmt {
            kind: StmtKind::Breakable(None, self.keep(guarded)),
            span,
        })
    }

    fn if_statement(&mut self) -> Parsed<Stmt<'a>> {
        let (mut branches, mut heading) = (Pending::new(), None);
        loop {
            let start = self.advance();
            self.expect(Kind::OpenParen)?;
            let condition = self.expr()?;
            self.expect(Kind::CloseParen)?;
            let span = *heading.get_or_insert(self.since(start));
            branches.push((condition, self.statement()?));
            let otherwise = match self.eat(Kind::Else) {
                true if self.peek() == Kind::If => continue,
                true => Some(self.statement()?),
                false => None,
            };
            let kind = StmtKind::If(
                self.keep_all(&branches),
                otherwise.map(|last| self.keep(last)),
            );
            return Ok(Stmt { kind, span });
        }
    }

    fn breakable(&mut self, label: Option<&'a Ident>) -> Parsed<Stmt<'a>> {
        let keyword = self.peek();
        let mut span = self.advance();
        let breakable = match keyword {
            Kind::Alt => Breakable::Alt(self.arms()?),
            Kind::Case => {
                let subject = self.expr_ref()?;
                span = self.since(span);
                Breakable::Case(subject, self.arms()?)
            }
            Kind::Pick => {
                let variable = self.ident()?;
                self.expect(Kind::ColonEqual)?;
                let subject = self.expr_ref()?;
                span = self.since(span);
                Breakable::Pick(variable, subject, self.arms()?)
            }
            Kind::Do => {
                let body = self.statement()?;
                self.expect(Kind::While)?;
                self.expect(Kind::OpenParen)?;
                let condition = self.clause(Kind::CloseParen)?;
                self.semicolon()?;
                Breakable::Loop(Loop {
                    tests_first: false,
                    start: None,
                    condition,
                    step: None,
                    body: self.keep(body),
                })
            }
            _ => {
                self.expect(Kind::OpenParen)?;
                let (start, condition, step) = if keyword == Kind::For {
                    (
                        self.clause(Kind::Semicolon)?,
                        self.clause(Kind::Semicolon)?,
                        self.clause(Kind::CloseParen)?,
                    )
                } else {
                    (None, self.clause(Kind::CloseParen)?, None)
                };
                span = self.since(span);
                let body = self.statement()?;
                Breakable::Loop(Loop {
                    tests_first: true,
                    start,
                    condition,
                    step,
                    body: self.keep(body),
                })
            }
        };
        Ok(Stmt {
            kind: StmtKind::Breakable(label, self.keep(breakable)),
            span,
        })
    }

    /// One part of a loop's heading, and the token that ends it.
    fn clause(&mut self, end: Kind) -> Parsed<Option<&'a Expr<'a>>> {
        let clause = self.optional_expr()?;
        self.expect(end)?;
        Ok(clause)
    }
}
