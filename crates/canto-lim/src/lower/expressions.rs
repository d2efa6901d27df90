//! Splits an expression into commands, for its effects, and a pure remainder.
//!
//! The remainder is read after all those commands have run, so an operand to the
//! left of an effect is first copied to a local. The caller frees the locals.

use super::Lowering;
use super::block::Block;
use crate::ir::{Command, Expr, Variable};
use crate::operator::Operator;
use crate::syntax::ast;

/// A deeper remainder is cut at a local, which bounds every recursion over one.
const DEEPEST: u32 = 32;

impl<'s> Lowering<'_, 's> {
    pub(super) fn assign(&mut self, target: Variable, value: &ast::Expr<'s>, block: &mut Block) {
        let in_use = self.next_local;
        if let ast::Expr::Call(call) = value {
            self.call(call, &[target], block);
        } else {
            let value = self.expression(value, block);
            block.push(Command::Assign(target, value));
        }
        self.next_local = in_use;
    }

    pub(super) fn expression(&mut self, expression: &ast::Expr<'s>, block: &mut Block) -> Expr {
        let zero = Expr::Constant(0);
        match expression {
            ast::Expr::Integer(value) => Expr::Constant(*value),
            ast::Expr::Text(..) => {
                unreachable!("the checker allows strings only in built-in calls")
            }
            ast::Expr::Variable(name) => self.meaning(name),
            ast::Expr::Call(_) => {
                let result = self.local();
                self.assign(result, expression, block);
                Expr::Variable(result)
            }
            ast::Expr::Not(operand) => {
                Expr::binary(Operator::Equal, self.expression(operand, block), zero)
            }
            ast::Expr::Negate(operand) => {
                Expr::binary(Operator::Subtract, zero, self.expression(operand, block))
            }
            ast::Expr::Chain(first, links) => self.chain(first, links, block),
        }
    }

    fn chain(&mut self, first: &ast::Expr<'s>, links: &[ast::Link<'s>], block: &mut Block) -> Expr {
        let total = self.local();
        let spare = self.next_local;
        let mut left = self.expression(first, block);
        for link in links {
            // If the operand needs locals it has steps, and `left` moves to `total` before them.
            let in_use = std::mem::replace(&mut self.next_local, spare);
            let mut steps = Block::default();
            let right = self.right_operand(link, &mut steps);
            if steps.is_empty() {
                self.next_local = in_use;
            } else if matches!(link.operator, Operator::And | Operator::Or) {
                block.push(Command::Assign(total, truth(left)));
                steps.push(Command::Assign(total, truth(right)));
                self.unless_decided(link.operator, total, spare, steps, block);
                left = Expr::Variable(total);
                continue;
            }
            if left.depth() >= DEEPEST || !(steps.is_empty() || matches!(left, Expr::Constant(_))) {
                block.push(Command::Assign(total, left));
                left = Expr::Variable(total);
            }
            block.append(steps);
            left = Expr::binary(link.operator, left, right);
        }
        left
    }

    fn right_operand(&mut self, link: &ast::Link<'s>, steps: &mut Block) -> Expr {
        let mut right = self.expression(&link.operand, steps);
        let may_be_zero = !matches!(right, Expr::Constant(divisor) if divisor != 0);
        let checked = matches!(link.operator, Operator::Div | Operator::Mod) && may_be_zero;
        if right.depth() >= DEEPEST || (checked && right.depth() > 0) {
            let local = self.local();
            steps.push(Command::Assign(local, right));
            right = Expr::Variable(local);
        }
        if checked {
            steps.push(Command::CheckDivisor(right.clone(), self.line(link.span)));
        }
        right
    }

    /// Runs `steps` unless `total` already decides the `AND` or `OR`.
    fn unless_decided(
        &mut self,
        operator: Operator,
        total: Variable,
        own_locals: u32,
        steps: Block,
        block: &mut Block,
    ) {
        let decisive = Expr::Constant((operator == Operator::Or).into());
        let mut decided = Block::default();
        decided.push(Command::Guard(Expr::binary(
            Operator::Equal,
            Expr::Variable(total),
            decisive,
        )));
        let mut arms = Vec::new();
        decided.into_arms(false, own_locals, &mut arms);
        steps.into_arms(false, own_locals, &mut arms);
        block.push_choice(arms);
    }
}

fn truth(value: Expr) -> Expr {
    Expr::binary(Operator::Differs, value, Expr::Constant(0))
}
