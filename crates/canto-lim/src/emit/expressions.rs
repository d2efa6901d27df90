//! Pure expressions, as values and as branches. Every value is a big.
//!
//! A destination is written last, so it may also be an operand.

use canto_dis::Opcode::{self, *};
use canto_dis::Operand;

use super::assembler::{Label, fits_immediate, imm};
use super::{Emitter, place_of};
use crate::ir::{Binary, Expr};
use crate::operator::Operator;

impl Emitter<'_> {
    /// A place that holds the value; perhaps a new temporary.
    pub(super) fn operand(&mut self, value: &Expr) -> Operand {
        if let Expr::Variable(variable) = value {
            return place_of(*variable);
        }
        let temporary = self.temporary();
        self.compute(value, temporary);
        temporary
    }

    pub(super) fn compute(&mut self, value: &Expr, into: Operand) {
        match value {
            // Native code folds an immediate, but would load a constant from module data.
            Expr::Constant(constant) if fits_immediate(*constant) => {
                self.asm.op2(Cvtwl, imm(*constant as i32), into)
            }
            Expr::Constant(constant) => {
                let constant = self.asm.big(*constant);
                self.asm.op2(Movl, constant, into);
            }
            Expr::Variable(variable) => self.asm.op2(Movl, place_of(*variable), into),
            Expr::Binary(binary) => self.scoped(|this| match binary.operator {
                Operator::Add => this.arithmetic(Addl, binary, into),
                Operator::Subtract => this.arithmetic(Subl, binary, into),
                Operator::Multiply => this.arithmetic(Mull, binary, into),
                Operator::Div | Operator::Mod => this.divide(binary, into),
                _ => this.truth(value, into),
            }),
        }
    }

    fn arithmetic(&mut self, op: Opcode, binary: &Binary, into: Operand) {
        let (left, right) = (self.operand(&binary.left), self.operand(&binary.right));
        self.asm.op3(op, right, left, into);
    }

    /// Dis truncates a quotient, but LIM takes its floor.
    fn divide(&mut self, binary: &Binary, into: Operand) {
        let wants_quotient = binary.operator == Operator::Div;
        let left = self.operand(&binary.left);
        if let Expr::Constant(divisor @ 1..) = binary.right
            && divisor.count_ones() == 1
        {
            let (op, by) = if wants_quotient {
                (Shrl, imm(divisor.ilog2() as i32))
            } else {
                (Andl, self.operand(&Expr::Constant(divisor - 1)))
            };
            return self.asm.op3(op, by, left, into);
        }
        let right = self.operand(&binary.right);
        let [zero, minus_one] = [0, -1].map(|constant| self.operand(&Expr::Constant(constant)));
        let [quotient, remainder, scratch] = [(); 3].map(|()| self.temporary());
        let done = self.asm.label();
        if !matches!(binary.right, Expr::Constant(1..)) {
            // Inferno traps on the least big divided by -1, where LIM wraps.
            self.asm.op3(Subl, left, zero, quotient);
            self.asm.op2(Movl, zero, remainder);
            self.asm.branch(Beql, right, minus_one, done);
        }
        self.asm.op3(Divl, right, left, quotient);
        self.asm.op3(Mull, right, quotient, scratch);
        self.asm.op3(Subl, scratch, left, remainder);
        self.asm.op3(Xorl, right, remainder, scratch);
        self.asm.branch(Bgel, scratch, zero, done);
        self.asm.branch(Beql, remainder, zero, done);
        self.asm.op2(Addl, minus_one, quotient);
        self.asm.op2(Addl, right, remainder);
        self.asm.bind(done);
        self.asm.op2(
            Movl,
            if wants_quotient { quotient } else { remainder },
            into,
        );
    }

    fn truth(&mut self, test: &Expr, into: Operand) {
        let [no, done] = [(); 2].map(|()| self.asm.label());
        self.branch_if(test, false, no);
        self.compute(&Expr::Constant(1), into);
        self.asm.jump(done);
        self.asm.bind(no);
        self.compute(&Expr::Constant(0), into);
        self.asm.bind(done);
    }

    /// Jumps to `target` if the truth of `test` is `wanted`.
    pub(super) fn branch_if(&mut self, test: &Expr, wanted: bool, target: Label) {
        let zero = Expr::Constant(0);
        let (operator, left, right) = match test {
            Expr::Binary(binary) => (binary.operator, &binary.left, &binary.right),
            _ => (Operator::Differs, test, &zero),
        };
        let (holds, fails, left, right) = match operator {
            Operator::And | Operator::Or => {
                let (decisive, decided) = (operator == Operator::Or, self.asm.label());
                self.branch_if(
                    left,
                    decisive,
                    if wanted == decisive { target } else { decided },
                );
                self.branch_if(right, wanted, target);
                return self.asm.bind(decided);
            }
            Operator::Equal | Operator::Differs if *right == zero && left.depth() > 0 => {
                return self.branch_if(left, wanted == (operator == Operator::Differs), target);
            }
            Operator::Equal => (Beql, Bnel, left, right),
            Operator::Differs => (Bnel, Beql, left, right),
            Operator::Less => (Bltl, Bgel, left, right),
            Operator::Greater => (Bgtl, Blel, left, right),
            Operator::AtMost => (Blel, Bgtl, left, right),
            Operator::AtLeast => (Bgel, Bltl, left, right),
            _ => (Bnel, Beql, test, &zero),
        };
        self.scoped(|this| {
            let (left, right) = (this.operand(left), this.operand(right));
            this.asm
                .branch(if wanted { holds } else { fails }, left, right, target);
        });
    }
}
