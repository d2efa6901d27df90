//! Visiting everything in a function's body.

use crate::tree::{Block, Call, Callee, Expr, ExprKind, LocalId, Stmt, StmtKind};

/// Sees outer things before inner ones.
pub trait Visitor<'p> {
    fn block(&mut self, _block: &'p Block) {}
    fn declaration(&mut self, _local: LocalId) {}
    fn expression(&mut self, _expression: &'p Expr) {}
    /// A call or a `spawn`.
    fn call(&mut self, _call: &'p Call) {}
}

pub fn block<'p>(visitor: &mut impl Visitor<'p>, block: &'p Block) {
    visitor.block(block);
    statements(visitor, &block.statements);
}

fn blocks<'p>(visitor: &mut impl Visitor<'p>, blocks: &'p [Block]) {
    blocks.iter().for_each(|each| block(visitor, each));
}

fn statements<'p>(visitor: &mut impl Visitor<'p>, list: &'p [Stmt]) {
    for statement in list {
        match &statement.kind {
            StmtKind::Expr(operand)
            | StmtKind::Raise(operand)
            | StmtKind::Return(Some(operand)) => {
                expression(visitor, operand);
            }
            StmtKind::Declare(local) => visitor.declaration(*local),
            StmtKind::Block(inner) => block(visitor, inner),
            StmtKind::If {
                branches,
                otherwise,
            } => {
                for (condition, body) in branches {
                    expression(visitor, condition);
                    statements(visitor, body);
                }
                statements(visitor, otherwise);
            }
            StmtKind::Loop(repeat) => {
                for part in repeat.condition.iter().chain(&repeat.step) {
                    expression(visitor, part);
                }
                statements(visitor, &repeat.body);
            }
            StmtKind::Case(case) => {
                expression(visitor, &case.subject);
                blocks(visitor, &case.arms);
            }
            StmtKind::Alt(alt) => {
                // The arms come first, since they own the variables that the guards declare.
                blocks(visitor, &alt.arms);
                for guard in &alt.guards {
                    expression(visitor, &guard.communication);
                    expression(visitor, &guard.then);
                }
            }
            StmtKind::Guarded(guarded) => {
                block(visitor, &guarded.body);
                blocks(visitor, &guarded.arms);
            }
            StmtKind::Spawn(call) => {
                visitor.call(call);
                for callee in std::iter::once(&call.callee).chain(&call.constraints) {
                    if let Callee::Member(operand, _) | Callee::Reference(operand) = callee {
                        expression(visitor, operand);
                    }
                }
                call.arguments
                    .iter()
                    .for_each(|argument| expression(visitor, argument));
            }
            StmtKind::Break(_)
            | StmtKind::Continue(_)
            | StmtKind::Return(None)
            | StmtKind::Exit => {}
        }
    }
}

fn expression<'p>(visitor: &mut impl Visitor<'p>, node: &'p Expr) {
    visitor.expression(node);
    if let ExprKind::Call(call) = &node.kind {
        visitor.call(call);
    }
    node.for_each_operand(|operand| expression(visitor, operand));
}
