//! Making tuples, objects, arrays, lists and channels.

use canto_dis::Opcode;

use super::place::through;
use super::{Dest, Exposure, Lowerer, order};
use crate::codegen::data::is_blank;
use crate::codegen::ir::Operand;
use crate::codegen::shape::ShapeId;
use crate::tree::{Constant, Expr, ExprKind, NewArray};
use crate::types::{Type, TypeId};

impl<'p> Lowerer<'_, 'p> {
    fn store_tag(&mut self, ty: TypeId, place: Operand) {
        if let Type::Variant(_, _, tag) = self.program.types.get(ty) {
            self.copy(ShapeId::WORD, Operand::Imm(tag as i32), place);
        }
    }

    pub(super) fn record(&mut self, whole: &'p Expr, fields: &'p [Expr], dest: Dest) -> Operand {
        // A result is built in place by every compiler, so callers expect it.
        let is_result = matches!(dest, Dest::At(_, Exposure::Result));
        let direct = is_result || self.may_write_before(dest, fields.iter());
        let exposure = if is_result {
            Exposure::Result
        } else {
            Exposure::Private
        };
        let (shape, record) = (self.shape(whole.ty), self.program.types.record(whole.ty));
        self.staged(shape, dest, direct, |this, place| {
            this.store_tag(whole.ty, place);
            for (field, &(_, offset)) in fields.iter().zip(&record.fields) {
                this.compute(field, Dest::At(place.plus(offset), exposure));
            }
        })
    }

    /// Stores a value in memory that is new and zeroed.
    fn initialise(&mut self, value: &'p Expr, place: Operand) {
        match &value.kind {
            ExprKind::Zero => self.store_tag(value.ty, place),
            ExprKind::Record(fields) => {
                self.store_tag(value.ty, place);
                let record = self.program.types.record(value.ty);
                for (field, &(_, offset)) in fields.iter().zip(&record.fields) {
                    self.initialise(field, place.plus(offset));
                }
            }
            _ if is_blank(value) => {}
            _ => _ = self.compute(value, Dest::At(place, Exposure::Private)),
        }
    }

    pub(super) fn new_object(&mut self, value: &'p Expr, dest: Dest) -> Operand {
        let direct = self.may_write_before(dest, [value].into_iter());
        self.through_slot(ShapeId::POINTER, dest, direct, |this, object| {
            match (&value.kind, this.program.types.get(value.ty)) {
                (ExprKind::Deref(original), Type::Adt(..))
                    if this.program.types.has_pick(value.ty) =>
                {
                    this.duplicate_variant(value.ty, original, object);
                }
                _ => {
                    let shape = this.shape(value.ty);
                    let descriptor = this.descriptor(shape);
                    this.emit_pair(Opcode::Newz, descriptor, object);
                    this.initialise(value, through(object));
                }
            }
        })
    }

    /// `ref *p`, where only the tag tells the size.
    fn duplicate_variant(&mut self, adt: TypeId, original: &'p Expr, object: Operand) {
        let types = &self.program.types;
        let Type::Adt(id, arguments) = types.get(adt) else {
            unreachable!("the caller matched an adt")
        };
        let original = Operand::Via(self.base(original, None), 0);
        let labels = self.new_labels(types.adt(id).variants.len());
        let end = self.new_label();
        let choices = (0..)
            .zip(&labels)
            .map(|(tag, &label)| (Constant::Integer(tag), Constant::Integer(tag), label));
        self.select(ShapeId::WORD, original, choices.collect(), labels[0]);
        for (tag, label) in (0..).zip(labels) {
            self.place_label(label);
            let shape = self.shape(types.make(Type::Variant(id, arguments, tag)));
            let descriptor = self.descriptor(shape);
            self.emit_pair(Opcode::Newz, descriptor, object);
            self.copy(shape, original, through(object));
            self.jump(end);
        }
        self.place_label(end);
    }

    fn element_shape(&mut self, container: TypeId) -> ShapeId {
        self.shape(
            self.program
                .types
                .element(container)
                .expect("it is an array, list or channel"),
        )
    }

    pub(super) fn new_array(
        &mut self,
        whole: &'p Expr,
        array: &'p NewArray,
        dest: Dest,
    ) -> Operand {
        let element = self.element_shape(whole.ty);
        let descriptor = self.descriptor(element);
        let fill = array.fill.as_ref().filter(|fill| !is_blank(fill));
        let values = fill
            .into_iter()
            .chain(array.elements.iter().map(|element| &element.value));
        let direct = self.may_write_before(dest, values);
        self.staged(ShapeId::POINTER, dest, direct, |this, new| {
            let mark = this.mark();
            let length = this.operand(&array.length);
            this.emit(Opcode::Newaz, length, descriptor, new);
            this.release(mark);
            if let Some(fill) = fill {
                this.fill_array(new, element, fill);
            }
            // Only a constant length is known to have room for an element that need not be stored.
            let is_checked = array.length.constant().is_some();
            for item in &array.elements {
                if fill.is_some() || !is_checked || !is_blank(&item.value) {
                    // Any other value has its code emitted once, however many ranges it fills.
                    let together = if order::is_addressable(&item.value) {
                        1
                    } else {
                        item.indices.len().max(1)
                    };
                    for ranges in item.indices.chunks(together) {
                        this.fill_ranges(new, element, ranges, &item.value, fill.is_none());
                    }
                }
            }
        })
    }

    fn store_element(
        &mut self,
        array: Operand,
        index: Operand,
        shape: ShapeId,
        value: &'p Expr,
        is_new: bool,
    ) {
        let mark = self.mark();
        let place = self.index(array, index, shape);
        if is_new {
            self.initialise(value, place);
        } else {
            self.compute(value, Dest::At(place, Exposure::Private));
        }
        self.release(mark);
    }

    /// From the last element to the first.
    fn fill_array(&mut self, array: Operand, shape: ShapeId, value: &'p Expr) {
        let (mark, top, test) = (self.mark(), self.new_label(), self.new_label());
        let index = self.temporary(ShapeId::WORD);
        self.emit_pair(Opcode::Lena, array, index);
        self.jump(test);
        self.place_label(top);
        self.emit_pair(Opcode::Subw, Operand::Imm(1), index);
        self.store_element(array, index, shape, value, true);
        self.place_label(test);
        self.emit(Opcode::Bgtw, index, Operand::Imm(0), Operand::Label(top));
        self.release(mark);
    }

    /// The ranges are inclusive and disjoint.
    fn fill_ranges(
        &mut self,
        array: Operand,
        shape: ShapeId,
        ranges: &[(u32, u32)],
        value: &'p Expr,
        is_new: bool,
    ) {
        let word = |this: &mut Self, bound: u32| this.number(bound.into(), ShapeId::WORD);
        let start = word(self, ranges[0].0);
        if matches!(ranges, [(first, last)] if first == last) {
            return self.store_element(array, start, shape, value, is_new);
        }
        let (mark, top) = (self.mark(), self.new_label());
        let index = self.saved(ShapeId::WORD, start);
        self.place_label(top);
        self.store_element(array, index, shape, value, is_new);
        self.emit_pair(Opcode::Addw, Operand::Imm(1), index);
        for (position, &(_, last)) in ranges.iter().enumerate() {
            let end = word(self, last + 1);
            let Some(&(next, _)) = ranges.get(position + 1) else {
                self.emit(Opcode::Bnew, end, index, Operand::Label(top));
                break;
            };
            let (next, elsewhere) = (word(self, next), self.new_label());
            self.emit(Opcode::Bnew, end, index, Operand::Label(elsewhere));
            self.copy(ShapeId::WORD, next, index);
            self.jump(top);
            self.place_label(elsewhere);
        }
        self.release(mark);
    }

    pub(super) fn new_channel(
        &mut self,
        ty: TypeId,
        buffer: Option<&'p Expr>,
        dest: Dest,
    ) -> Operand {
        use Opcode::*;
        let element = self.element_shape(ty);
        let (op, block) = self.variant(element, [Newcb, Newcw, Newcl, Newcf, Newcp, Newcm, Newcmp]);
        self.staged(ShapeId::POINTER, dest, true, |this, channel| {
            let size = buffer.map_or(Operand::Imm(0), |size| this.operand(size));
            let size = this.middle(size, ShapeId::WORD);
            this.emit(op, block, size, channel);
        })
    }

    /// `a :: b :: tail`. If nothing has effects, each head is evaluated just as it is needed.
    pub(super) fn cons(&mut self, heads: &'p [Expr], tail: &'p Expr, dest: Dest) -> Operand {
        use Opcode::*;
        let mark = self.mark();
        let last_effect = if order::has_effects(tail) {
            Some(heads.len())
        } else {
            heads.iter().rposition(order::has_effects)
        };
        let early_count = last_effect.map_or(usize::from(heads.len() == 1), |last| {
            heads.len().min(last + 1)
        });
        let early = heads[..early_count].iter().enumerate();
        let early: Vec<_> = early
            .map(|(index, head)| self.operand_before(head, last_effect > Some(index)))
            .collect();

        let extends_dest = heads.len() == 1
            && order::is_addressable(tail)
            && matches!(dest, Dest::At(place, _) if self.locate(tail, None) == Some(place));
        let unread = heads.iter().enumerate().filter(|&(index, _)| {
            !early
                .get(index)
                .is_some_and(|&head| self.is_settled(head, dest))
        });
        let direct = extends_dest || self.may_write_before(dest, unread.map(|(_, head)| head));
        let list = self.staged(ShapeId::POINTER, dest, direct, |this, list| {
            let exposure = match dest {
                Dest::At(_, exposure) if direct => exposure,
                _ => Exposure::Private,
            };
            this.compute(tail, Dest::At(list, exposure));
            for (index, head) in heads.iter().enumerate().rev() {
                let (mark, shape) = (this.mark(), this.shape(head.ty));
                let value = early
                    .get(index)
                    .copied()
                    .unwrap_or_else(|| this.operand(head));
                this.emit_for(
                    shape,
                    [Consb, Consw, Consl, Consf, Consp, Consm, Consmp],
                    value,
                    list,
                );
                this.release(mark);
            }
        });
        self.release_except(mark, list);
        list
    }

    /// Whether an operand keeps its value when `dest` is written.
    fn is_settled(&self, operand: Operand, dest: Dest) -> bool {
        let is_apart = !matches!(dest, Dest::At(place, _) if place.area() == operand.area());
        self.is_constant(operand) || (operand.slot().is_some() && is_apart)
    }
}
