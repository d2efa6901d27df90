//! Computing an expression into a destination.

use canto_dis::Opcode;

use super::slots::Mark;
use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::ir::{Area, Operand};
use crate::codegen::shape::ShapeId;
use crate::tree::{BinaryOp, Expr, ExprKind, UnaryOp};
use crate::types::{Type, TypeId};

impl<'p> Lowerer<'_, 'p> {
    /// Returns where the value is. No temporary is left, but the one that [`Dest::Temporary`] asks for.
    pub(super) fn compute(&mut self, expression: &'p Expr, dest: Dest) -> Operand {
        let place = self.at(expression.span, |this| this.dispatch(expression, dest));
        if matches!(dest, Dest::Temporary) && expression.ty == TypeId::STRING {
            let is_new = matches!(
                expression.kind,
                ExprKind::Arithmetic(..) | ExprKind::Slice { .. } | ExprKind::Cast(_)
            );
            self.holds_string(is_new);
        }
        place
    }

    /// Evaluates an expression for its effects.
    pub(super) fn discard(&mut self, expression: &'p Expr) {
        let mark = self.mark();
        self.at(expression.span, |this| match &expression.kind {
            ExprKind::Assign(target, value) => this.assign(target, value),
            ExprKind::Step(op, target) => this.step(*op, target, None),
            ExprKind::Update(..) | ExprKind::Send(..) => _ = this.operand(expression),
            ExprKind::Constant(_) | ExprKind::Nil | ExprKind::Local(_) | ExprKind::Global(_) => {}
            _ => _ = this.compute(expression, Dest::Temporary),
        });
        self.release(mark);
    }

    fn dispatch(&mut self, whole: &'p Expr, dest: Dest) -> Operand {
        let (mark, shape) = (self.mark(), self.shape(whole.ty));
        if let Some(place) = self.locate(whole, None) {
            return self.deliver(mark, shape, dest, |this, dst| this.copy(shape, place, dst));
        }
        match &whole.kind {
            ExprKind::Arithmetic(first, rest) => self.arithmetic(whole, first, rest, dest),
            ExprKind::Call(call) => self.call(call, shape, dest),
            ExprKind::Compare(..)
            | ExprKind::And(_)
            | ExprKind::Or(_)
            | ExprKind::Unary(UnaryOp::Not, _) => self.truth_value(whole, dest),
            ExprKind::Unary(op, operand) => self.unary(*op, operand, shape, dest),
            ExprKind::Cast(operand) => self.cast(whole, operand, dest),
            ExprKind::Character(string, index) => {
                let (string, index) =
                    self.operands(string, index, order::right_wins_ties(string, index));
                let index = self.middle(index, ShapeId::WORD);
                self.deliver(mark, shape, dest, |this, dst| {
                    this.emit(Opcode::Indc, string, index, dst)
                })
            }
            ExprKind::Slice { base, low, high } => self.slice(base, low, high.as_deref(), dest),
            ExprKind::Record(fields) => self.record(whole, fields, dest),
            ExprKind::Ref(value) => self.new_object(value, dest),
            ExprKind::FunctionRef(callee) => self.function_reference(callee, dest),
            ExprKind::NewArray(array) => self.new_array(whole, array, dest),
            ExprKind::NewChannel(buffer) => self.new_channel(whole.ty, buffer.as_deref(), dest),
            ExprKind::Cons(heads, tail) => self.cons(heads, tail, dest),
            ExprKind::Load(path) => {
                let table = Operand::Imm(self.unit.linkage.table(whole.ty));
                self.staged(shape, dest, true, |this, dst| {
                    let path = this.operand(path);
                    this.emit(Opcode::Load, path, table, dst);
                })
            }
            ExprKind::Step(op, target) => {
                let direct = self.may_write_before(dest, [whole].into_iter());
                self.staged(shape, dest, direct, |this, old| {
                    this.step(*op, target, Some(old))
                })
            }
            ExprKind::Receive(channel) => self.receive(whole, channel, dest),
            _ => unreachable!("the value has a location"),
        }
    }

    /// Ends an operation whose operands lie above `mark`: `emit` makes its one instruction.
    pub(super) fn deliver(
        &mut self,
        mark: Mark,
        shape: ShapeId,
        dest: Dest,
        emit: impl FnOnce(&mut Self, Operand),
    ) -> Operand {
        let dst = self.landing(dest, shape, mark);
        emit(self, dst);
        self.release_except(mark, dst);
        dst
    }

    fn unary(&mut self, op: UnaryOp, operand: &'p Expr, shape: ShapeId, dest: Dest) -> Operand {
        use Opcode::*;
        let mark = self.mark();
        let src = self.operand(operand);
        let opcode = match op {
            UnaryOp::Negate if shape == ShapeId::REAL => Negf,
            UnaryOp::Negate => {
                let zero = self.number(0, shape);
                return self.binary(mark, BinaryOp::Subtract, shape, (zero, src), dest);
            }
            UnaryOp::Complement => {
                let ones = self.number(-1, shape);
                return self.binary(mark, BinaryOp::Xor, shape, (src, ones), dest);
            }
            UnaryOp::Head => {
                let family = [Headb, Headw, Headl, Headf, Headp, Headm, Headmp];
                return self.deliver(mark, shape, dest, |this, dst| {
                    this.emit_for(shape, family, src, dst)
                });
            }
            UnaryOp::Tail => Tail,
            UnaryOp::Length => match self.program.types.get(operand.ty) {
                Type::Array(_) => Lena,
                Type::List(_) => Lenl,
                _ => Lenc,
            },
            UnaryOp::Not | UnaryOp::TagOf => {
                unreachable!("these are handled as conditions and places")
            }
        };
        self.deliver(mark, shape, dest, |this, dst| {
            this.emit_pair(opcode, src, dst)
        })
    }

    fn slice(
        &mut self,
        base: &'p Expr,
        low: &'p Expr,
        high: Option<&'p Expr>,
        dest: Dest,
    ) -> Operand {
        let is_string = base.ty == TypeId::STRING;
        let (slice, length) = if is_string {
            (Opcode::Slicec, Opcode::Lenc)
        } else {
            (Opcode::Slicea, Opcode::Lena)
        };
        let mark = self.mark();
        let whole = self.operand_before(
            base,
            order::has_effects(low) || high.is_some_and(order::has_effects),
        );
        let (low, high) = match high {
            Some(high) => self.operands(low, high, order::right_wins_ties(low, high)),
            None => {
                let bounds = (
                    self.operand_before(low, false),
                    self.temporary(ShapeId::WORD),
                );
                self.emit_pair(length, whole, bounds.1);
                bounds
            }
        };
        let high = self.middle(high, ShapeId::WORD);
        // The bound may lie in the array that the destination is about to let go of.
        let is_element = matches!(low.area(), Some(Area::Slot(slot)) if self.slots.shape(slot) == ShapeId::ADDRESS);
        let low = if is_element {
            self.saved(ShapeId::WORD, low)
        } else {
            low
        };
        // A handler should find its variable as it was, if the bounds are bad.
        let is_watched = self.handler.is_some()
            && matches!(dest, Dest::At(place, Exposure::Local) if place != whole);
        let dst = match dest {
            Dest::At(place, _) if !is_watched => place,
            _ if self.is_temporary(mark, whole) => whole,
            _ => self.temporary(ShapeId::POINTER),
        };
        self.copy(ShapeId::POINTER, whole, dst);
        self.emit(slice, low, high, dst);
        let result = if let Dest::At(place, _) = dest {
            place
        } else {
            dst
        };
        self.copy(ShapeId::POINTER, dst, result);
        self.release_except(mark, result);
        result
    }
}
