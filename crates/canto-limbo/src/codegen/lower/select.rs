//! `case` and `pick`.

use canto_dis::Opcode;

use super::Lowerer;
use crate::codegen::ir::{LabelId, Operand, Table, TableId};
use crate::codegen::shape::ShapeId;
use crate::tree::{Case, Constant};

/// One range of values, and where it leads.
pub type Choice = (Constant, Constant, LabelId);

impl<'p> Lowerer<'_, 'p> {
    pub(super) fn case(&mut self, case: &'p Case) {
        let exit = self.open_target(case.target).exit;
        let arms = self.new_labels(case.arms.len());
        let mut choices: Vec<Choice> = Vec::with_capacity(case.labels.len());
        for label in &case.labels {
            match (choices.last_mut(), &label.low) {
                (Some((_, Constant::Integer(high), arm)), Constant::Integer(low))
                    if *high + 1 == *low && *arm == arms[label.arm] =>
                {
                    choices.last_mut().expect("it was matched").1 = label.high.clone();
                }
                _ => choices.push((label.low.clone(), label.high.clone(), arms[label.arm])),
            }
        }
        let otherwise = match case.default {
            Some(arm) => arms[arm],
            None if case.exhaustive => choices.last().map_or(exit, |last| last.2),
            None => exit,
        };

        let mark = self.mark();
        let shape = self.shape(case.subject.ty);
        let mut subject = self.operand(&case.subject);
        if shape != ShapeId::POINTER && self.holds_pointers_above(mark) {
            // One copy costs less than a release in every arm.
            subject = self.saved(shape, subject);
            self.release_except(mark, subject);
        }
        for &label in arms.iter().chain([&otherwise]) {
            self.release_at(label, mark, Operand::None);
        }
        self.select(shape, subject, choices, otherwise);
        self.abandon(mark);
        self.arms(&case.arms, &arms, exit);
    }

    /// Jumps to the label of the range that holds `subject`.
    pub(super) fn select(
        &mut self,
        shape: ShapeId,
        subject: Operand,
        mut choices: Vec<Choice>,
        otherwise: LabelId,
    ) {
        let (op, equal, greatest) = match shape {
            ShapeId::POINTER => (Opcode::Casec, Opcode::Beqc, None),
            ShapeId::BIG => (Opcode::Casel, Opcode::Beql, Some(i64::MAX)),
            _ => (Opcode::Case, Opcode::Beqw, Some(i32::MAX.into())),
        };
        let subject = self.in_memory(subject);
        // A table of numbers gives the value after each range, and the greatest has none.
        if let Some(greatest) = greatest
            && let Some((low, _, label)) =
                choices.pop_if(|last| last.1 == Constant::Integer(greatest))
        {
            let value = self.number(greatest, shape);
            self.emit(equal, subject, value, Operand::Label(label));
            if low != Constant::Integer(greatest) {
                choices.push((low, Constant::Integer(greatest - 1), label));
            }
        }
        let targets = choices
            .iter()
            .map(|choice| choice.2)
            .chain([otherwise])
            .collect();
        let ranges = choices
            .into_iter()
            .map(|(low, high, _)| (low, high))
            .collect();
        self.jump_through(
            subject,
            Table {
                op,
                ranges,
                targets,
            },
        );
    }

    pub(super) fn jump_through(&mut self, selector: Operand, table: Table) {
        self.emit_pair(
            table.op,
            selector,
            Operand::Table(TableId::new(self.tables.len())),
        );
        self.tables.push(table);
    }
}
