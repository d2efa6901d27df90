//! Conditions, as branches and as values.

use canto_dis::Opcode;

use super::place::fits_middle;
use super::{Dest, Lowerer, order};
use crate::codegen::ir::{LabelId, Operand, opposite_branch};
use crate::codegen::shape::{Class, ShapeId};
use crate::tree::{Comparison, Expr, ExprKind, UnaryOp};
use crate::types::TypeId;

fn opcode(comparison: Comparison, class: Class) -> Opcode {
    use Opcode::*;
    // For bytes, words, bigs, reals and strings.
    let family = match comparison {
        Comparison::Equal => [Beqb, Beqw, Beql, Beqf, Beqc],
        Comparison::NotEqual => [Bneb, Bnew, Bnel, Bnef, Bnec],
        Comparison::Less => [Bltb, Bltw, Bltl, Bltf, Bltc],
        Comparison::LessOrEqual => [Bleb, Blew, Blel, Blef, Blec],
        Comparison::Greater => [Bgtb, Bgtw, Bgtl, Bgtf, Bgtc],
        Comparison::GreaterOrEqual => [Bgeb, Bgew, Bgel, Bgef, Bgec],
    };
    family[class as usize]
}

/// The comparison that holds with the operands exchanged.
fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Less => Comparison::Greater,
        Comparison::LessOrEqual => Comparison::GreaterOrEqual,
        Comparison::Greater => Comparison::Less,
        Comparison::GreaterOrEqual => Comparison::LessOrEqual,
        symmetric => symmetric,
    }
}

impl<'p> Lowerer<'_, 'p> {
    /// Jumps to `label` if the truth of the condition is `sense`.
    pub(super) fn branch(&mut self, condition: &'p Expr, sense: bool, label: LabelId) {
        if let Some(value) = condition.integer() {
            if (value != 0) == sense {
                self.jump(label);
            }
            return;
        }
        self.at(condition.span, |this| match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => this.branch(operand, !sense, label),
            ExprKind::And(parts) => this.short_circuit(parts, false, sense, label),
            ExprKind::Or(parts) => this.short_circuit(parts, true, sense, label),
            ExprKind::Compare(comparison, left, right) => {
                this.compare(*comparison, left, Some(right), sense, label)
            }
            _ => this.compare(Comparison::NotEqual, condition, None, sense, label),
        });
    }

    /// The first part whose truth is `decisive` settles the whole.
    fn short_circuit(&mut self, parts: &'p [Expr], decisive: bool, sense: bool, label: LabelId) {
        let (last, others) = parts.split_last().expect("a logical operator has operands");
        let end = self.new_label();
        for part in others {
            self.branch(part, decisive, if decisive == sense { label } else { end });
        }
        self.branch(last, sense, label);
        self.place_label(end);
    }

    /// Without a right operand, the left is compared with 0.
    fn compare(
        &mut self,
        mut comparison: Comparison,
        left: &'p Expr,
        right: Option<&'p Expr>,
        sense: bool,
        label: LabelId,
    ) {
        let (mark, shape) = (self.mark(), self.shape(left.ty));
        let (mut src, mut mid) = match right {
            Some(right) => self.operands(left, right, order::right_wins_ties(left, right)),
            None => (self.operand(left), self.number(0, shape)),
        };
        let is_string =
            left.ty == TypeId::STRING && right.is_some_and(|right| right.ty == TypeId::STRING);
        let class = match self.class(shape) {
            Class::Pointer if !is_string => Class::Word,
            class => class,
        };
        let with_nil = !is_string && right.is_some_and(|right| matches!(right.kind, ExprKind::Nil));
        let (nil_if_taken, nil_if_not) =
            match (with_nil, (comparison == Comparison::Equal) == sense) {
                (true, true) => (src, Operand::None),
                (true, false) => (Operand::None, src),
                (false, _) => (Operand::None, Operand::None),
            };
        if !fits_middle(mid) && fits_middle(src) {
            (src, mid, comparison) = (mid, src, mirrored(comparison));
        }
        // References are compared by address, so an uncounted copy will do.
        let mid = self.middle(
            mid,
            if shape == ShapeId::POINTER && !is_string {
                ShapeId::ADDRESS
            } else {
                shape
            },
        );
        let op = opcode(comparison, class);
        self.release_at(label, mark, nil_if_taken);
        match if sense { Some(op) } else { opposite_branch(op) } {
            Some(op) => self.emit(op, src, mid, Operand::Label(label)),
            None => {
                let holds = self.new_label();
                self.emit(op, src, mid, Operand::Label(holds));
                self.jump(label);
                self.place_label(holds);
            }
        }
        self.found_nil(mark, nil_if_not);
        self.release(mark);
    }

    /// A condition's value: 1 or 0.
    pub(super) fn truth_value(&mut self, condition: &'p Expr, dest: Dest) -> Operand {
        let early = self.may_write_before(dest, [condition].into_iter());
        self.staged(ShapeId::WORD, dest, true, |this, place| {
            let (holds, end) = (this.new_label(), this.new_label());
            if early {
                this.copy(ShapeId::WORD, Operand::Imm(1), place);
            }
            this.branch(condition, true, holds);
            this.copy(ShapeId::WORD, Operand::Imm(0), place);
            if !early {
                this.jump(end);
            }
            this.place_label(holds);
            if !early {
                this.copy(ShapeId::WORD, Operand::Imm(1), place);
            }
            this.place_label(end);
        })
    }
}
