//! Calls, `spawn` and function references.
//!
//! A call is `frame`, the stores of its arguments, the `lea` of its result, then `call`.
//! Arguments that contain calls are evaluated before all that, so uncalled frames never nest.

use canto_dis::{Opcode, frame};

use super::place::through;
use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::ir::Operand;
use crate::codegen::shape::{Class, Layout, ShapeId, WORD};
use crate::tree::{Call, Callee, Expr, ExprKind, FunctionId};
use crate::types::TypeId;

impl<'p> Lowerer<'_, 'p> {
    pub(super) fn call(&mut self, call: &'p Call, shape: ShapeId, dest: Dest) -> Operand {
        if let Some(function) = self.inlined(call) {
            return self.inline(function, call, shape, dest);
        }
        let invoke =
            |this: &mut Self, result| this.invoke(call, [Opcode::Call, Opcode::Mcall], result);
        // A callee that fails half way must not show a handler half a result.
        let is_watched = self.handler.is_some() && self.class(shape) == Class::Block;
        match dest {
            Dest::At(_, Exposure::Result) => self.staged(shape, dest, true, invoke),
            Dest::At(_, Exposure::Local) => self.through_slot(shape, dest, !is_watched, invoke),
            _ => self.through_slot(shape, dest, true, invoke),
        }
    }

    pub(super) fn spawn(&mut self, call: &'p Call) {
        let mark = self.mark();
        self.invoke(call, [Opcode::Spawn, Opcode::Mspawn], Operand::None);
        self.release(mark);
    }

    pub(super) fn inlined(&self, call: &Call) -> Option<FunctionId> {
        match call.callee {
            Callee::Local(id) if self.unit.inlinable[id.index()] => Some(id),
            _ => None,
        }
    }

    /// Evaluates the arguments that contain calls, unless every one of those calls is inlined
    /// and nothing can tell when it happens.
    pub(super) fn early_arguments(&mut self, arguments: &'p [Expr]) -> Vec<Option<Operand>> {
        let is_real = |node: &Expr| match &node.kind {
            ExprKind::Call(call) => self.inlined(call).is_none(),
            _ => order::is_effect(node),
        };
        if !arguments.iter().any(|argument| argument.contains(&is_real)) {
            return Vec::new();
        }
        let early =
            |argument| order::has_calls(argument).then(|| self.compute(argument, Dest::Temporary));
        arguments.iter().map(early).collect()
    }

    /// Temporaries are left for the caller to release.
    fn invoke(&mut self, call: &'p Call, [direct, linked]: [Opcode; 2], result: Operand) {
        let holder = match &call.callee {
            Callee::Member(handle, _) => self.operand_before(handle, true),
            Callee::Reference(reference) => Operand::At(self.base(reference, None)),
            Callee::Local(_) | Callee::Constraint(_) => Operand::None,
        };
        let new_frame = self.temporary(ShapeId::ADDRESS);
        let index_cell =
            matches!(call.callee, Callee::Reference(_)).then(|| self.temporary(ShapeId::WORD));
        let mark = self.mark();
        let early = self.early_arguments(&call.arguments);
        let (handle, index) = match &call.callee {
            Callee::Local(_) => (Operand::None, Operand::None),
            Callee::Member(handle, member) => (
                holder,
                Operand::Imm(self.unit.linkage.import_index(handle.ty, *member)),
            ),
            Callee::Constraint(pair) => self.constraints[*pair],
            Callee::Reference(_) => {
                let index = index_cell.expect("it was taken for this");
                self.copy(ShapeId::WORD, through(holder).plus(WORD), index);
                (through(holder), index)
            }
        };

        let mut layout = Layout::frame();
        let mut offset_of = |this: &mut Self, shape| layout.add(this.unit.shapes.get(shape));
        let argument = |argument: &Expr| {
            let shape = self.shape(argument.ty);
            (shape, offset_of(self, shape))
        };
        let arguments: Vec<(ShapeId, u32)> = call.arguments.iter().map(argument).collect();
        let pairs = call.constraints.iter().map(|_| {
            let pair = offset_of(self, ShapeId::POINTER);
            offset_of(self, ShapeId::WORD);
            pair
        });
        let pairs: Vec<u32> = pairs.collect();
        let ty = self
            .program
            .types
            .function(call.ty)
            .expect("a call has a function's type");
        match call.callee {
            Callee::Local(id) => self.emit_pair(Opcode::Frame, Operand::FrameOf(id), new_frame),
            _ if ty.variadic => {
                let descriptor = self.unit.shapes.describe(layout.descriptor());
                self.emit_pair(Opcode::Frame, Operand::Imm(descriptor.0 as i32), new_frame);
            }
            _ => self.emit(Opcode::Mframe, handle, index, new_frame),
        }

        let callee_frame = through(new_frame);
        for (position, (argument, (shape, offset))) in
            call.arguments.iter().zip(arguments).enumerate()
        {
            let place = callee_frame.plus(offset);
            match early.get(position) {
                Some(&Some(value)) => self.copy(shape, value, place),
                _ => _ = self.compute(argument, Dest::At(place, Exposure::Private)),
            }
        }
        for (constraint, offset) in call.constraints.iter().zip(pairs) {
            self.store_function(constraint, callee_frame.plus(offset));
        }
        self.release(mark);
        if ty.result != TypeId::NONE && result != Operand::None {
            self.emit_pair(
                Opcode::Lea,
                result,
                callee_frame.plus(frame::RESULT.0 as u32),
            );
        }
        match call.callee {
            Callee::Local(id) => self.emit_pair(direct, new_frame, Operand::Entry(id)),
            _ => self.emit(linked, new_frame, index, handle),
        }
    }

    /// Stores the module handle and the index that name a function.
    fn store_function(&mut self, callee: &'p Callee, pair: Operand) {
        let index = match callee {
            Callee::Local(id) => {
                self.emit_pair(Opcode::SelfRef, Operand::None, pair);
                Operand::Imm(self.unit.linkage.own_index(*id))
            }
            Callee::Member(handle, member) => {
                self.compute(handle, Dest::At(pair, Exposure::Private));
                Operand::Imm(self.unit.linkage.import_index(handle.ty, *member))
            }
            Callee::Constraint(own) => {
                let (handle, index) = self.constraints[*own];
                self.copy(ShapeId::POINTER, handle, pair);
                index
            }
            Callee::Reference(_) => unreachable!("a reference is used as it is"),
        };
        self.copy(ShapeId::WORD, index, pair.plus(WORD));
    }

    pub(super) fn function_reference(&mut self, callee: &'p Callee, dest: Dest) -> Operand {
        let handle = match callee {
            Callee::Reference(reference) => return self.compute(reference, dest),
            Callee::Member(handle, _) => Some(&**handle),
            Callee::Local(_) | Callee::Constraint(_) => None,
        };
        let direct = self.may_write_before(dest, handle.into_iter());
        self.through_slot(ShapeId::POINTER, dest, direct, |this, reference| {
            let shape = this.unit.shapes.block(2 * WORD, WORD, vec![0]);
            let descriptor = this.descriptor(shape);
            this.emit_pair(Opcode::Newz, descriptor, reference);
            this.store_function(callee, through(reference));
        })
    }
}
