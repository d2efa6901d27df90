//! Compiling small functions into their callers.
//!
//! Only a function that can neither fault nor call is inlined, so no stack trace misses a frame.

use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::ir::{LabelId, Operand};
use crate::codegen::shape::ShapeId;
use crate::tree::{BinaryOp, Call, Expr, ExprKind, Function, FunctionId, Stmt, StmtKind, UnaryOp};
use crate::types::TypeId;

/// The instructions of a call, apart from its arguments: `frame`, `lea` and `call`.
const CALL_COST: usize = 3;

/// How many instructions an inlined body may take beyond those of the call that it replaces.
const ALLOWANCE: usize = 4;

/// Whether this node, whatever its operands do, has no effect and cannot fault.
pub fn is_harmless(node: &Expr) -> bool {
    use ExprKind::*;
    let is_number = |ty| [TypeId::BYTE, TypeId::INT, TypeId::BIG, TypeId::REAL].contains(&ty);
    let cannot_fault = |(op, right): &(BinaryOp, Expr)| match op {
        BinaryOp::Divide | BinaryOp::Remainder => {
            node.ty == TypeId::REAL || right.integer().is_some_and(|divisor| divisor > 0)
        }
        _ => *op != BinaryOp::Power,
    };
    match &node.kind {
        Constant(_) | Nil | Local(_) | Global(_) | Field(..) | Record(_) | Compare(..) | And(_)
        | Or(_) => true,
        Unary(op, _) => matches!(
            op,
            UnaryOp::Negate | UnaryOp::Not | UnaryOp::Complement | UnaryOp::Length
        ),
        Cast(operand) => is_number(node.ty) && is_number(operand.ty),
        Arithmetic(_, rest) => is_number(node.ty) && rest.iter().all(cannot_fault),
        _ => false,
    }
}

pub fn is_inlinable(function: &Function) -> bool {
    let budget = CALL_COST + function.argument_count + ALLOWANCE;
    let is_plain =
        function.locals.len() == function.argument_count && function.constraint_count == 0;
    is_plain
        && function.result != TypeId::NONE
        && cost(&function.body.statements).is_some_and(|cost| cost <= budget)
}

/// Roughly the number of instructions, if these statements can be inlined at all.
fn cost(statements: &[Stmt]) -> Option<usize> {
    let of_statement = |statement: &Stmt| match &statement.kind {
        StmtKind::Return(Some(value)) => Some(expression_cost(value)?.max(1) + 1),
        StmtKind::Block(block) => cost(&block.statements),
        StmtKind::If {
            branches,
            otherwise,
        } => {
            let of_branch = |(condition, body): &(Expr, Vec<Stmt>)| {
                Some(expression_cost(condition)? + cost(body)?)
            };
            branches
                .iter()
                .map(of_branch)
                .chain([cost(otherwise)])
                .sum()
        }
        _ => None,
    };
    statements.iter().map(of_statement).sum()
}

fn expression_cost(expression: &Expr) -> Option<usize> {
    let mut total = is_harmless(expression).then(|| match &expression.kind {
        ExprKind::Arithmetic(_, rest) => rest.len(),
        ExprKind::Record(fields) => fields.len(),
        ExprKind::And(_) | ExprKind::Or(_) => 1,
        _ => usize::from(!order::is_addressable(expression)),
    });
    expression.for_each_operand(|operand| {
        total = total.and_then(|total| Some(total + expression_cost(operand)?))
    });
    total
}

impl<'p> Lowerer<'_, 'p> {
    pub(super) fn inline(
        &mut self,
        id: FunctionId,
        call: &'p Call,
        shape: ShapeId,
        dest: Dest,
    ) -> Operand {
        let function = &self.program.functions[id.index()];
        let exposure = match dest {
            // The body may read the global that the result is aimed at.
            Dest::At(_, Exposure::Result) => Exposure::Shared,
            Dest::At(_, exposure) => exposure,
            Dest::Temporary => Exposure::Private,
        };
        self.staged(shape, dest, true, |this, result| {
            let arguments = this.bind_arguments(&call.arguments);
            let homes = std::mem::replace(&mut this.variables.homes, arguments);
            let (end, was_inlining) = (
                this.new_label(),
                std::mem::replace(&mut this.inlining, true),
            );
            this.inlined_statements(&function.body.statements, Dest::At(result, exposure), end);
            this.place_label(end);
            (this.variables.homes, this.inlining) = (homes, was_inlining);
        })
    }

    /// The body changes nothing, so a variable or a constant can stand for the argument.
    fn bind_arguments(&mut self, arguments: &'p [Expr]) -> Vec<Operand> {
        let early = self.early_arguments(arguments);
        let has_effects = arguments.iter().any(order::has_effects);
        let bind = |(position, argument): (usize, &'p Expr)| {
            if let Some(&Some(value)) = early.get(position) {
                return value;
            }
            let value = order::is_addressable(argument).then(|| self.operand(argument));
            let is_stable = |&value: &Operand| {
                self.is_constant(value) || (value.slot().is_some() && !has_effects)
            };
            value
                .filter(is_stable)
                .unwrap_or_else(|| self.compute(argument, Dest::Temporary))
        };
        arguments.iter().enumerate().map(bind).collect()
    }

    fn inlined_statements(&mut self, statements: &'p [Stmt], dest: Dest, end: LabelId) {
        for statement in statements {
            match &statement.kind {
                StmtKind::Return(Some(value)) => {
                    self.compute(value, dest);
                    self.jump(end);
                }
                StmtKind::Block(block) => self.inlined_statements(&block.statements, dest, end),
                StmtKind::If {
                    branches,
                    otherwise,
                } => {
                    self.choose(branches, otherwise, &mut |this, body| {
                        this.inlined_statements(body, dest, end)
                    });
                }
                _ => unreachable!("no other statement is inlined"),
            }
        }
    }
}
