//! Reading and writing frames that are in registers, in any width and at any offset.

use super::invariants::MAX_TIGHT_LOOP;
use super::ir::Area;
use super::state::{Frame, Hold, Kind, NIL, Piece, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::analysis::MAX_VIRTUAL_FRAME;
use crate::field::{ByteSet, Field, Ty};
use crate::site::Slot;
use canto_dis::{TypeDescriptor, frame};
use cranelift_codegen::ir::{InstBuilder, Value, types};

/// A constant's bits as [`Val::Const`] keeps them for a type.
pub fn normalized(ty: Ty, bits: i64) -> i64 {
    match ty.size() {
        1 => bits & 0xff,
        4 => (bits as i32).into(),
        _ => bits,
    }
}

/// Whether a frame of this type can have this field.
pub fn suits(layout: &TypeDescriptor, field: Field) -> bool {
    let mut words = (field.offset & !3..field.end()).step_by(4);
    field.end() <= layout.size
        && if field.is_pointer() {
            layout.is_pointer(field.offset)
        } else {
            words.all(|word| !layout.is_pointer(word))
        }
}

impl Emitter<'_> {
    pub(super) fn value(&mut self, val: Val, ty: Ty) -> Emitted<Value> {
        match val {
            Val::Const(bits) => Ok(self.ir.constant(ty, bits)),
            Val::Ssa(value) => Ok(value),
            Val::Address(_) => Err(Unsupported),
        }
    }

    /// None for a frame that has yet to be called.
    pub(super) fn layout(&self, frame: usize) -> Option<&TypeDescriptor> {
        match self.state.frames[frame].kind {
            Kind::Active => self
                .bodies
                .iter()
                .find(|body| body.frame == frame)
                .map(|body| body.function.frame()),
            Kind::Results => Some(&self.result_layout),
            _ => None,
        }
    }

    /// The address of the frame, if it is in guest memory.
    pub(super) fn real_frame(&self, frame: usize) -> Option<Value> {
        self.real_root.filter(|_| frame == 0)
    }

    pub(super) fn check_extent(&self, slot: Slot, len: u32) -> Emitted<Slot> {
        let size = self
            .layout(slot.frame)
            .map_or(MAX_VIRTUAL_FRAME, |layout| layout.size);
        if slot.offset >= frame::RESULT.0 as u32 && slot.offset + len <= size {
            Ok(slot)
        } else {
            Err(Unsupported)
        }
    }

    /// Pointers and other values must stay apart, or else the counts could not be followed.
    pub(super) fn check_write(&mut self, slot: Slot, ty: Ty) -> Emitted {
        let (field, frame) = (
            ty.at(self.check_extent(slot, ty.size())?.offset),
            &self.state.frames[slot.frame],
        );
        let fits = match self.layout(slot.frame) {
            Some(layout) => suits(layout, field),
            None => {
                let mut overlapped = frame.pieces[frame.overlapping(field)].iter();
                overlapped.all(|piece| {
                    piece.field == field || !(piece.field.is_pointer() || field.is_pointer())
                })
            }
        };
        if fits && field.is_pointer() && self.real_frame(slot.frame).is_some() {
            self.plan.note_changed_pointer(slot.offset);
        }
        if fits { Ok(()) } else { Err(Unsupported) }
    }

    pub(super) fn read_piece(&mut self, slot: Slot, ty: Ty) -> Emitted<Val> {
        let (field, frame) = (ty.at(slot.offset), &self.state.frames[slot.frame]);
        match frame.pieces[frame.overlapping(field)] {
            [] => Ok(self.initial_value(slot, ty)),
            [piece] if piece.field.offset <= field.offset && field.end() <= piece.field.end() => {
                self.part_of(piece, field)
            }
            _ => self.assemble(slot, ty),
        }
    }

    fn initial_value(&mut self, slot: Slot, ty: Ty) -> Val {
        if let Some(frame) = self.real_frame(slot.frame) {
            // The frame does not change until the unit is left. One value for all readers lets facts
            // about it carry over.
            let field = ty.at(slot.offset);
            let field = if ty == Ty::Pointer {
                Ty::Word.at(slot.offset)
            } else {
                field
            };
            if !self.initial_values.contains_key(&field) {
                let current = self.ir.current();
                self.ir.open(self.prologue);
                // A load that is free to move is made where it is used, which spares a long unit's registers.
                let area = if self.bodies[0].profile.order.len() <= MAX_TIGHT_LOOP as usize {
                    Area::Data
                } else {
                    Area::Fixed
                };
                let value = self.ir.load(field.ty, area, frame, slot.offset as i32);
                self.ir.open(current);
                self.initial_values.insert(field, value);
            }
            return Val::Ssa(self.initial_values[&field]);
        }
        let Some(layout) = self.layout(slot.frame) else {
            return if ty == Ty::Pointer {
                NIL
            } else {
                Val::Const(0)
            };
        };
        let nil_bytes = (0..ty.size()).filter(|byte| layout.is_pointer((slot.offset + byte) & !3));
        Val::Const(normalized(
            ty,
            nil_bytes.fold(0, |bits, byte| bits | 0xff << (byte * 8)),
        ))
    }

    fn part_of(&mut self, whole: Piece, part: Field) -> Emitted<Val> {
        let shift = (part.offset - whole.field.offset) * 8;
        match whole.val {
            Val::Const(bits) => Ok(Val::Const(normalized(part.ty, bits >> shift))),
            Val::Address(_) if part.ty == Ty::Word => Ok(whole.val),
            Val::Address(_) => Err(Unsupported),
            Val::Ssa(value) if part.ty.size() == whole.field.ty.size() => {
                Ok(Val::Ssa(self.ir.bitcast(part.ty.register(), value)))
            }
            Val::Ssa(value) => {
                let is_wide = whole.field.ty.size() == 8;
                let bits = if is_wide {
                    self.ir.bitcast(types::I64, value)
                } else {
                    value
                };
                let (places, mask) = (self.ir.word(shift), self.ir.word(0xff));
                let shifted = if shift == 0 {
                    bits
                } else {
                    self.ir.at().ins().ushr(bits, places)
                };
                let word = if is_wide {
                    self.ir.at().ins().ireduce(types::I32, shifted)
                } else {
                    shifted
                };
                Ok(Val::Ssa(if part.ty == Ty::Byte {
                    self.ir.at().ins().band(word, mask)
                } else {
                    word
                }))
            }
        }
    }

    fn assemble(&mut self, slot: Slot, ty: Ty) -> Emitted<Val> {
        let (unit, whole) = if ty.size() == 8 {
            (Ty::Word, Ty::Big)
        } else {
            (Ty::Byte, Ty::Word)
        };
        let mut sum = self.ir.constant(whole, 0);
        for offset in (0..ty.size()).step_by(unit.size() as usize) {
            let part = self.read_piece(slot.plus(offset), unit)?;
            let mut part = self.value(part, unit)?;
            if whole == Ty::Big {
                part = self.ir.at().ins().uextend(types::I64, part);
            }
            let places = self.ir.word(offset * 8);
            let placed = if offset == 0 {
                part
            } else {
                self.ir.at().ins().ishl(part, places)
            };
            sum = self.ir.at().ins().bor(sum, placed);
        }
        Ok(Val::Ssa(self.ir.bitcast(ty.register(), sum)))
    }

    /// Writes anything but a pointer, keeping the rest of what it partly covers.
    pub(super) fn write_piece(&mut self, slot: Slot, ty: Ty, val: Val) {
        let (field, frame) = (ty.at(slot.offset), &self.state.frames[slot.frame]);
        let overlapped = &frame.pieces[frame.overlapping(field)];
        let mut rest = Frame::new(Kind::Scratch);
        if overlapped
            .iter()
            .any(|piece| piece.field.offset < field.offset || piece.field.end() > field.end())
        {
            let mut bytes = ByteSet::default();
            overlapped
                .iter()
                .for_each(|piece| bytes.insert(piece.field.bytes()));
            bytes.remove(field.bytes());
            for part in bytes.into_fields([]) {
                // What is left of an address means nothing.
                if let Ok(val) = self.read_piece(
                    Slot {
                        offset: part.offset,
                        ..slot
                    },
                    part.ty,
                ) {
                    rest.put(Piece {
                        field: part,
                        val,
                        hold: Hold::Stable,
                    });
                }
            }
        }
        let frame = &mut self.state.frames[slot.frame];
        frame.put(Piece {
            field,
            val,
            hold: Hold::Stable,
        });
        rest.pieces.into_iter().for_each(|piece| frame.put(piece));
    }
}
