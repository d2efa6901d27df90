//! Visiting the operands of an expression of the checked tree.

use crate::tree::{Callee, Expr, ExprKind};

/// The body of a visit, for a shared or a mutable expression.
macro_rules! visit_operands {
    ($kind:expr, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $kind {
            ExprKind::Constant(_)
            | ExprKind::Nil
            | ExprKind::Zero
            | ExprKind::Local(_)
            | ExprKind::Global(_)
            | ExprKind::Communicated
            | ExprKind::NewChannel(None)
            | ExprKind::FunctionRef(Callee::Local(_) | Callee::Constraint(_)) => {}
            ExprKind::ModuleData(operand, _)
            | ExprKind::Field(operand, _)
            | ExprKind::Deref(operand)
            | ExprKind::Ref(operand)
            | ExprKind::FunctionRef(Callee::Member(operand, _) | Callee::Reference(operand))
            | ExprKind::NewChannel(Some(operand))
            | ExprKind::Load(operand)
            | ExprKind::Unary(_, operand)
            | ExprKind::Cast(operand)
            | ExprKind::Step(_, operand)
            | ExprKind::Receive(operand) => $visit(operand),
            ExprKind::Element(left, right)
            | ExprKind::Character(left, right)
            | ExprKind::Compare(_, left, right)
            | ExprKind::Assign(left, right)
            | ExprKind::Update(_, left, right)
            | ExprKind::Send(left, right) => {
                $visit(left);
                $visit(right);
            }
            ExprKind::Slice { base, low, high } => {
                $visit(base);
                $visit(low);
                high.$iter().for_each(|high| $visit(high));
            }
            ExprKind::Record(operands) | ExprKind::And(operands) | ExprKind::Or(operands) => {
                operands.$iter().for_each($visit);
            }
            ExprKind::NewArray(array) => {
                $visit(& $($mutable)? array.length);
                array.fill.$iter().for_each(&mut $visit);
                array.elements.$iter().for_each(|element| $visit(& $($mutable)? element.value));
            }
            ExprKind::Arithmetic(first, rest) => {
                $visit(first);
                rest.$iter().for_each(|(_, operand)| $visit(operand));
            }
            ExprKind::Cons(heads, tail) => {
                heads.$iter().for_each(&mut $visit);
                $visit(tail);
            }
            ExprKind::Call(call) => {
                let call = & $($mutable)? **call;
                for callee in [& $($mutable)? call.callee].into_iter().chain(call.constraints.$iter()) {
                    if let Callee::Member(operand, _) | Callee::Reference(operand) = callee {
                        $visit(operand);
                    }
                }
                call.arguments.$iter().for_each($visit);
            }
        }
    };
}

impl Expr {
    /// Calls `visit` on each direct operand, from left to right.
    pub fn for_each_operand<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        visit_operands!(&self.kind, visit, iter)
    }

    pub fn for_each_operand_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        visit_operands!(&mut self.kind, visit, iter_mut, mut)
    }

    /// Whether this expression, or any within it, passes the test.
    pub fn contains(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        let mut found = test(self);
        self.for_each_operand(|operand| found = found || operand.contains(test));
        found
    }
}
