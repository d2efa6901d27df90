//! Turning expressions into operands, without copying what an instruction can name.

use canto_dis::Opcode;

use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::data::{Data, Datum};
use crate::codegen::ir::{Area, Cell, Operand};
use crate::codegen::shape::{Class, ShapeId};
use crate::tree::{Expr, ExprKind, UnaryOp};

/// Whether an operand can be an instruction's middle one as it is.
pub fn fits_middle(operand: Operand) -> bool {
    match operand {
        Operand::Imm(value) => i16::try_from(value).is_ok(),
        _ => matches!(operand, Operand::At(_)),
    }
}

impl<'p> Lowerer<'_, 'p> {
    /// The expression's value, to be used before anything with effects is evaluated.
    /// The temporaries that it needs are left for the caller to release.
    pub(super) fn operand(&mut self, expression: &'p Expr) -> Operand {
        match self.locate(expression, None) {
            Some(place) => place,
            None => self.compute(expression, Dest::Temporary),
        }
    }

    /// As [`Self::operand`], for a value that may have to outlast the effects of later operands.
    pub(super) fn operand_before(&mut self, expression: &'p Expr, effects: bool) -> Operand {
        if effects && !order::is_addressable(expression) {
            return self.compute(expression, Dest::Temporary);
        }
        self.operand(expression)
    }

    /// Two operands, evaluated in the given order.
    pub(super) fn operands(
        &mut self,
        left: &'p Expr,
        right: &'p Expr,
        right_first: bool,
    ) -> (Operand, Operand) {
        if right_first {
            let right = self.operand_before(right, order::has_effects(left));
            return (self.operand(left), right);
        }
        (
            self.operand_before(left, order::has_effects(right)),
            self.operand(right),
        )
    }

    /// The memory that an assignment writes, kept alive while `value` is evaluated.
    pub(super) fn target(&mut self, target: &'p Expr, value: Option<&Expr>) -> Operand {
        match self.locate(target, value) {
            Some(place) if !self.is_constant(place) => place,
            _ => self.compute(target, Dest::Temporary),
        }
    }

    /// Where the expression's value already lies, if it does. `later` is evaluated before that is used.
    pub(super) fn locate(&mut self, expression: &'p Expr, later: Option<&Expr>) -> Option<Operand> {
        Some(match &expression.kind {
            ExprKind::Constant(constant) => {
                let shape = self.shape(expression.ty);
                self.constant(constant, shape)
            }
            ExprKind::Nil => self.nil(),
            ExprKind::Zero => {
                let shape = self.shape(expression.ty);
                self.datum(Datum::Zero(shape))
            }
            ExprKind::Local(local) => self.home(*local),
            ExprKind::Global(global) => Operand::At(Cell::datum(Data::variable(*global))),
            ExprKind::Communicated => self.communicated,
            ExprKind::Field(whole, index) => {
                let place = self
                    .locate(whole, later)
                    .unwrap_or_else(|| self.compute(whole, Dest::Temporary));
                place.plus(self.program.types.record(whole.ty).fields[*index].1)
            }
            ExprKind::Deref(pointer) | ExprKind::Unary(UnaryOp::TagOf, pointer) => {
                // Operands reach through a variable as it is then; only a call's result is aimed earlier.
                let call = later.filter(|later| {
                    matches!(later.kind, ExprKind::Call(_)) || !order::is_addressable(expression)
                });
                Operand::Via(self.base(pointer, call), 0)
            }
            ExprKind::ModuleData(handle, index) => {
                let handle_cell = self.base(handle, later);
                let data = self.temporary(ShapeId::ADDRESS);
                self.at(expression.span, |this| {
                    this.copy(ShapeId::WORD, Operand::Via(handle_cell, 0), data)
                });
                through(data).plus(self.program.types.record(handle.ty).fields[*index].1)
            }
            ExprKind::Element(array, index) => self.at(expression.span, |this| {
                this.element(expression, array, index, later)
            }),
            ExprKind::Assign(target, value) => {
                self.at(expression.span, |this| this.assign_and_keep(target, value))
            }
            ExprKind::Update(op, target, value) => {
                self.at(expression.span, |this| this.update(*op, target, value))
            }
            ExprKind::Send(channel, value) => {
                self.at(expression.span, |this| this.send(channel, value))
            }
            _ => return None,
        })
    }

    /// A pointer in a cell, which keeps its object alive while `later` is evaluated.
    pub(super) fn base(&mut self, pointer: &'p Expr, later: Option<&Expr>) -> Cell {
        let mark = self.mark();
        let mut place = self.operand(pointer);
        let is_exposed = || {
            !self.is_temporary(mark, place)
                && later.is_some_and(|later| order::could_drop(later, pointer))
        };
        if !matches!(place, Operand::At(_)) || is_exposed() {
            let copy = self.landing(Dest::Temporary, ShapeId::POINTER, mark);
            self.at(pointer.span, |this| {
                this.copy(ShapeId::POINTER, place, copy)
            });
            self.release_except(mark, copy);
            place = copy;
        }
        cell_of(place)
    }

    fn element(
        &mut self,
        whole: &Expr,
        array: &'p Expr,
        index: &'p Expr,
        later: Option<&Expr>,
    ) -> Operand {
        let mark = self.mark();
        let (mut base, position) =
            self.operands(array, index, order::right_goes_first(array, index));
        if later.is_some_and(|later| order::could_drop(later, array))
            && !self.is_temporary(mark, base)
        {
            base = self.saved(ShapeId::POINTER, base);
        }
        let shape = self.shape(whole.ty);
        self.index(base, position, shape)
    }

    /// The element of an array.
    pub(super) fn index(&mut self, array: Operand, position: Operand, element: ShapeId) -> Operand {
        let op = match self.unit.shapes.get(element) {
            shape if shape.class == Class::Real => Opcode::Indf,
            shape if shape.size == 1 => Opcode::Indb,
            shape if shape.size == 4 => Opcode::Indw,
            shape if shape.size == 8 => Opcode::Indl,
            _ => Opcode::Indx,
        };
        let address = self.temporary(ShapeId::ADDRESS);
        self.emit(op, array, address, position);
        through(address)
    }

    /// The same value, as an instruction's middle operand.
    pub(super) fn middle(&mut self, operand: Operand, shape: ShapeId) -> Operand {
        match operand {
            _ if fits_middle(operand) => operand,
            Operand::Imm(_) => self.in_memory(operand),
            _ => self.saved(shape, operand),
        }
    }

    pub(super) fn exposure(&self, place: Operand) -> Exposure {
        if place.slot().is_some() {
            Exposure::Local
        } else {
            Exposure::Shared
        }
    }

    /// Whether the expression names a variable that lies in the same slot as `place`.
    pub(super) fn mentions(&self, expression: &Expr, place: Operand) -> bool {
        let area = place.area();
        expression.contains(
            &|node| matches!(node.kind, ExprKind::Local(local) if self.home(local).area() == area),
        )
    }

    /// Whether `dest` can be written before the `later` parts of its value are evaluated.
    pub(super) fn may_write_before(
        &self,
        dest: Dest,
        mut later: impl Iterator<Item = &'p Expr>,
    ) -> bool {
        match dest {
            Dest::Temporary | Dest::At(_, Exposure::Private) => true,
            Dest::At(place, Exposure::Local) => later.all(|part| {
                !self.mentions(part, place) && (self.handler.is_none() || is_inert(part))
            }),
            Dest::At(..) => later.all(is_inert),
        }
    }

    /// Has `build` put a value in the frame, and from there in `dest`. If `direct`, that can be `dest` itself.
    pub(super) fn through_slot(
        &mut self,
        shape: ShapeId,
        dest: Dest,
        direct: bool,
        build: impl FnOnce(&mut Self, Operand),
    ) -> Operand {
        let usable = matches!(dest, Dest::At(place, _) if matches!(place, Operand::At(Cell { area: Area::Slot(_), .. })));
        self.staged(shape, dest, direct && usable, build)
    }

    /// Has `build` make a value: in `dest` if `direct`, or else in a temporary that is then copied there.
    pub(super) fn staged(
        &mut self,
        shape: ShapeId,
        dest: Dest,
        direct: bool,
        build: impl FnOnce(&mut Self, Operand),
    ) -> Operand {
        let outer = self.mark();
        let stage = match dest {
            Dest::At(place, _) if direct => place,
            _ => self.temporary(shape),
        };
        let inner = self.mark();
        build(self, stage);
        self.release(inner);
        let Dest::At(place, _) = dest else {
            return stage;
        };
        self.copy(shape, stage, place);
        self.release(outer);
        place
    }
}

/// Whether it reads only constants and the frame, and cannot fault.
fn is_inert(expression: &Expr) -> bool {
    !expression.contains(&|node| {
        matches!(node.kind, ExprKind::Global(_)) || !super::inline::is_harmless(node)
    })
}

pub fn cell_of(place: Operand) -> Cell {
    match place {
        Operand::At(cell) => cell,
        _ => unreachable!("the operand is direct"),
    }
}

/// The memory whose address is in `pointer`.
pub fn through(pointer: Operand) -> Operand {
    Operand::Via(cell_of(pointer), 0)
}
