//! What an expression can change, and the order in which operands are evaluated.
//!
//! The manual leaves that order open, but programs come to rely on the one that they have always
//! had. So where it can matter it is Inferno's: the operand that needs more temporaries goes first,
//! and a variable, or a field of one, is read only by the instruction that uses it.

use crate::tree::{Callee, Expr, ExprKind};
use crate::types::TypeId;

/// Whether it runs other code, or waits while other threads do.
fn yields(node: &Expr) -> bool {
    matches!(
        node.kind,
        ExprKind::Call(_) | ExprKind::Send(..) | ExprKind::Receive(_) | ExprKind::Load(_)
    )
}

fn stores(node: &Expr) -> bool {
    matches!(
        node.kind,
        ExprKind::Assign(..) | ExprKind::Update(..) | ExprKind::Step(..)
    )
}

/// Whether this node, whatever its operands do, changes something or waits.
pub fn is_effect(node: &Expr) -> bool {
    yields(node) || stores(node)
}

pub fn has_effects(expression: &Expr) -> bool {
    expression.contains(&is_effect)
}

pub fn has_calls(expression: &Expr) -> bool {
    expression.contains(&|node| matches!(node.kind, ExprKind::Call(_)))
}

/// Whether evaluating `later` could drop the reference that `holder` names.
pub fn could_drop(later: &Expr, holder: &Expr) -> bool {
    let numbers = [TypeId::BYTE, TypeId::INT, TypeId::BIG, TypeId::REAL];
    let is_local = is_variable(holder, &|root| matches!(root, ExprKind::Local(_)));
    later.contains(&|node| match node.kind {
        ExprKind::Assign(..) => !numbers.contains(&node.ty),
        _ => yields(node) && !is_local,
    })
}

fn is_variable(expression: &Expr, is_root: &impl Fn(&ExprKind) -> bool) -> bool {
    match &expression.kind {
        ExprKind::Field(whole, _) => is_variable(whole, is_root),
        root => is_root(root),
    }
}

/// Whether an instruction can name it with no code before.
pub fn is_addressable(expression: &Expr) -> bool {
    let is_named = |root: &ExprKind| {
        matches!(
            root,
            ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Communicated
        )
    };
    is_variable(expression, &|root| match root {
        ExprKind::Constant(_) | ExprKind::Nil => true,
        ExprKind::Deref(pointer) => is_variable(pointer, &is_named),
        _ => is_named(root),
    })
}

/// The weight of an operation on operands of these weights.
pub fn combined(left: u32, right: u32) -> u32 {
    if left == right {
        left + 1
    } else {
        left.max(right)
    }
}

/// The Sethi-Ullman number: how many temporaries evaluating it takes.
pub fn weight(expression: &Expr) -> u32 {
    if is_addressable(expression) {
        return 0;
    }
    let list = |items: &[Expr]| {
        let weights = items.iter().rev().map(weight);
        weights.fold(None, |rest, first| {
            Some(rest.map_or(first.max(1), |rest| combined(first, rest)))
        })
    };
    match &expression.kind {
        ExprKind::Call(call) => {
            let callee = match &call.callee {
                Callee::Member(handle, _) => combined(weight(handle), 1),
                _ => 1,
            };
            list(&call.arguments).map_or(callee, |arguments| combined(callee, arguments))
        }
        ExprKind::Record(fields) => list(fields).unwrap_or(1),
        _ => {
            let mut total = None;
            expression.for_each_operand(|operand| {
                let next = weight(operand);
                total = Some(total.map_or(next, |total| combined(total, next)));
            });
            total.unwrap_or(0).max(1)
        }
    }
}

/// Whether the order of two operands could show.
fn order_matters(left: &Expr, right: &Expr) -> bool {
    !is_addressable(left) && !is_addressable(right) && (has_effects(left) || has_effects(right))
}

/// The rule for most operators.
pub fn right_goes_first(left: &Expr, right: &Expr) -> bool {
    order_matters(left, right) && weight(right) > weight(left)
}

/// The rule for comparisons and for indexing a string, where the right operand wins a tie.
pub fn right_wins_ties(left: &Expr, right: &Expr) -> bool {
    order_matters(left, right) && weight(right) >= weight(left)
}
