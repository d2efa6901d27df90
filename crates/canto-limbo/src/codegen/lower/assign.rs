//! Assignment in all its forms.
//!
//! A target's address is taken before the value is evaluated, and the targets of a tuple are
//! assigned from left to right, once all their values are known.

use canto_dis::Opcode;

use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::ir::Operand;
use crate::codegen::shape::ShapeId;
use crate::tree::{BinaryOp, Expr, ExprKind};
use crate::types::TypeId;

/// What an assignment stores.
#[derive(Clone, Copy)]
enum Source<'p> {
    Pending(&'p Expr),
    Ready(Operand, TypeId),
}

impl<'p> Source<'p> {
    fn pending(self) -> Option<&'p Expr> {
        match self {
            Source::Pending(value) => Some(value),
            Source::Ready(..) => None,
        }
    }
}

impl<'p> Lowerer<'_, 'p> {
    /// An assignment whose value is not used. Temporaries are left for the caller to release.
    pub(super) fn assign(&mut self, target: &'p Expr, value: &'p Expr) {
        match (&target.kind, &value.kind) {
            (ExprKind::Nil, _) => self.discard(value),
            (ExprKind::Record(targets), ExprKind::Record(values)) => {
                self.assign_each(targets, values)
            }
            (ExprKind::Record(targets), _)
                if let Some(group) = self.group_of(targets, value.ty) =>
            {
                self.compute(value, Dest::At(group, Exposure::Local));
                let record = self.program.types.record(value.ty);
                for (target, &(ty, offset)) in targets.iter().zip(&record.fields) {
                    if let ExprKind::Nil = target.kind {
                        let shape = self.shape(ty);
                        self.release_value(shape, group.plus(offset));
                    }
                }
            }
            _ => _ = self.assign_and_keep(target, value),
        }
    }

    /// Returns where the value now is.
    pub(super) fn assign_and_keep(&mut self, target: &'p Expr, value: &'p Expr) -> Operand {
        self.store(target, Source::Pending(value))
    }

    fn evaluate(&mut self, source: Source<'p>) -> Operand {
        match source {
            Source::Pending(value) => self.operand(value),
            Source::Ready(value, _) => value,
        }
    }

    fn store(&mut self, target: &'p Expr, source: Source<'p>) -> Operand {
        let effects = source.pending().is_some_and(order::has_effects);
        match (&target.kind, source) {
            (ExprKind::Nil, _) => self.evaluate(source),
            (ExprKind::Record(targets), Source::Pending(value)) => {
                let whole = if self.leaves_alone(target, value) {
                    self.operand(value)
                } else {
                    self.compute(value, Dest::Temporary)
                };
                self.scatter(targets, whole, value.ty)
            }
            (ExprKind::Record(targets), Source::Ready(whole, ty)) => {
                self.scatter(targets, whole, ty)
            }
            (ExprKind::Character(string, index), _) => {
                let (string, index) = self.character_target(string, index, source.pending());
                let character = self.evaluate(source);
                let index = self.middle(index, ShapeId::WORD);
                self.emit(Opcode::Insc, character, index, string);
                character
            }
            (ExprKind::Slice { base, low, .. }, _) => {
                let array = self.operand_before(base, effects || order::has_effects(low));
                let start = self.operand_before(low, effects);
                let start = self.middle(start, ShapeId::WORD);
                let elements = self.evaluate(source);
                self.emit(Opcode::Slicela, elements, start, array);
                array
            }
            (_, Source::Pending(value)) => {
                let place = self.target(target, Some(value));
                self.compute(value, Dest::At(place, self.exposure(place)))
            }
            (_, Source::Ready(value, ty)) => {
                let (place, shape) = (self.target(target, None), self.shape(ty));
                self.copy(shape, value, place);
                place
            }
        }
    }

    /// Whether assigning to `target`, part by part, cannot change `value`.
    fn leaves_alone(&self, target: &Expr, value: &Expr) -> bool {
        match &target.kind {
            ExprKind::Nil => true,
            ExprKind::Record(parts) => parts.iter().all(|part| self.leaves_alone(part, value)),
            ExprKind::Local(local) => !self.mentions(value, self.home(*local)),
            _ => {
                !order::has_effects(target)
                    && self.is_frozen(value)
                    && !self.shares_variables(target, value)
            }
        }
    }

    /// Whether only an assignment to a local variable could change it.
    fn is_frozen(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Field(whole, _) => self.is_frozen(whole),
            kind => matches!(
                kind,
                ExprKind::Constant(_) | ExprKind::Nil | ExprKind::Local(_) | ExprKind::Communicated
            ),
        }
    }

    fn shares_variables(&self, target: &Expr, value: &Expr) -> bool {
        value.contains(&|node| matches!(node.kind, ExprKind::Local(local) if self.mentions(target, self.home(local))))
    }

    fn scatter(&mut self, targets: &'p [Expr], whole: Operand, ty: TypeId) -> Operand {
        let record = self.program.types.record(ty);
        for (target, &(ty, offset)) in targets.iter().zip(&record.fields) {
            let mark = self.mark();
            self.store(target, Source::Ready(whole.plus(offset), ty));
            self.release(mark);
        }
        whole
    }

    /// `(a, b) = (x, y)`, with temporaries only from where a target could change a later value.
    fn assign_each(&mut self, targets: &'p [Expr], values: &'p [Expr]) {
        /// In a longer tuple, comparing every target with every value would take too long.
        const MAX_COMPARED: usize = 16;
        let is_independent = |index: usize| {
            let is_safe = |later: &Expr| {
                let is_unwatched = self.handler.is_none() || self.is_frozen(later);
                self.leaves_alone(&targets[index], later) && is_unwatched
            };
            targets.len() <= MAX_COMPARED && values[index + 1..].iter().all(is_safe)
        };
        let direct = (0..targets.len())
            .take_while(|&index| is_independent(index))
            .count();
        for (target, value) in targets.iter().zip(values).take(direct) {
            let mark = self.mark();
            self.assign(target, value);
            self.release(mark);
        }
        let hold = |value: &'p Expr| match value.kind {
            ExprKind::Constant(_) | ExprKind::Nil => self.operand(value),
            _ => self.compute(value, Dest::Temporary),
        };
        let held: Vec<Operand> = values[direct..].iter().map(hold).collect();
        for ((target, value), held) in targets.iter().zip(values).skip(direct).zip(held) {
            let mark = self.mark();
            self.store(target, Source::Ready(held, value.ty));
            self.release(mark);
        }
    }

    fn character_target(
        &mut self,
        string: &'p Expr,
        index: &'p Expr,
        value: Option<&'p Expr>,
    ) -> (Operand, Operand) {
        let effects = value.is_some_and(order::has_effects);
        if order::has_effects(index) {
            let position = self.operand_before(index, true);
            return (self.target(string, value), position);
        }
        let string = self.target(string, value);
        (string, self.operand_before(index, effects))
    }

    /// `target op= value`. Returns where the new value is.
    pub(super) fn update(&mut self, op: BinaryOp, target: &'p Expr, value: &'p Expr) -> Operand {
        let early = order::right_goes_first(target, value)
            .then(|| self.operand_before(value, order::has_effects(target)));
        self.modify(target, early.is_none().then_some(value), |this, place| {
            let right = early.unwrap_or_else(|| this.operand(value));
            if this.scales(target.ty, op) {
                return this.scaled(op, [target.ty; 3], (place, right), place);
            }
            let shape = this.shape(target.ty);
            this.operate(op, shape, (place, right), place);
        })
    }

    /// `target++` or `target--`, with the old value going to `old`.
    pub(super) fn step(&mut self, op: BinaryOp, target: &'p Expr, old: Option<Operand>) {
        let shape = self.shape(target.ty);
        self.modify(target, None, |this, place| {
            if let Some(old) = old {
                this.copy(shape, place, old);
            }
            let one = this.number(1, shape);
            this.operate(op, shape, (place, one), place);
        });
    }

    /// Has `change` rewrite the target's value in place. Returns that place.
    fn modify(
        &mut self,
        target: &'p Expr,
        value: Option<&'p Expr>,
        change: impl FnOnce(&mut Self, Operand),
    ) -> Operand {
        let ExprKind::Character(string, index) = &target.kind else {
            let place = self.target(target, value.filter(|_| !order::is_addressable(target)));
            change(self, place);
            return place;
        };
        let (string, index) = self.character_target(string, index, value);
        let index = self.middle(index, ShapeId::WORD);
        let character = self.temporary(ShapeId::WORD);
        self.emit(Opcode::Indc, string, index, character);
        change(self, character);
        self.emit(Opcode::Insc, character, index, string);
        character
    }
}
