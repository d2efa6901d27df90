//! The productions for expressions, by precedence climbing.

use super::ast::{Call, Expr, Link};
use super::parser::{Parsed, Parser, missing_parentheses};
use super::token::Kind;
use crate::operator::{Operator, Power};

impl<'s> Parser<'s> {
    pub(super) fn expression(&mut self) -> Parsed<Expr<'s>> {
        self.tighter_than(None)
    }

    /// An expression that ends at the first operator with no more power than `floor`.
    fn tighter_than(&mut self, floor: Option<Power>) -> Parsed<Expr<'s>> {
        let first = self.operand()?;
        let mut links = Vec::new();
        while let Kind::Operator(operator) = *self.peek()
            && Some(operator.power()) > floor
        {
            let span = self.advance();
            let operand = self.nested(|parser| parser.tighter_than(Some(operator.power())))?;
            links.push(Link {
                operator,
                span,
                operand,
            });
        }
        Ok(if links.is_empty() {
            first
        } else {
            Expr::Chain(first.into(), links)
        })
    }

    fn operand(&mut self) -> Parsed<Expr<'s>> {
        let inouts = self.inouts()?;
        if !inouts.is_empty() || (self.peek(), self.ahead(1)) == (&Kind::Name, &Kind::OpenParen) {
            let name = self.name()?;
            if !self.eat(Kind::OpenParen) {
                return self.report(missing_parentheses(name));
            }
            let ins = self.nested(Self::arguments)?;
            return Ok(Expr::Call(Call { inouts, name, ins }.into()));
        }
        match self.peek().clone() {
            Kind::Name => self.name().map(Expr::Variable),
            Kind::Text(bytes) => Ok(Expr::Text(bytes.into(), self.advance())),
            Kind::Integer(value) => {
                self.advance();
                Ok(Expr::Integer(value))
            }
            Kind::Not => {
                self.advance();
                let operand = self.nested(|parser| parser.tighter_than(Some(Power::Not)))?;
                Ok(Expr::Not(operand.into()))
            }
            Kind::Operator(Operator::Subtract) => {
                self.advance();
                Ok(Expr::Negate(self.nested(Self::operand)?.into()))
            }
            Kind::OpenParen => {
                self.advance();
                let inner = self.nested(Self::expression)?;
                self.expect(Kind::CloseParen)?;
                Ok(inner)
            }
            _ => self.expected("an expression"),
        }
    }

    fn arguments(&mut self) -> Parsed<Vec<Expr<'s>>> {
        let arguments = match self.peek() {
            Kind::CloseParen => Vec::new(),
            _ => self.list(Self::expression)?,
        };
        self.expect(Kind::CloseParen)?;
        Ok(arguments)
    }
}
