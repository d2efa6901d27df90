//! Adts and tuples that are copied whole, taken apart into fields.

use super::places::Place;
use super::state::{Held, Hold, Kind, Piece, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::field::{ByteSet, Field, Ty};
use crate::runtime::objects;
use crate::site::Slot;
use canto_dis::{Instruction, Opcode, Operand, Role, TypeDescriptor};
use canto_vm::Trap;
use canto_vm::layout::list;

/// Between two places in memory, a larger block is left to the runtime.
const MAX_INLINE_COPY: u32 = 64;
const MAX_BLOCK_IN_REGISTERS: u32 = 512;

impl Emitter<'_> {
    pub(super) fn block_layout(&self, instruction: &Instruction) -> Emitted<TypeDescriptor> {
        match (instruction.op.roles()[1], instruction.mid) {
            (Role::Type, Operand::Imm(id)) => {
                Ok(self.body().function.module.program.module.types[id as usize].clone())
            }
            (_, Operand::Imm(size)) if size >= 0 => Ok(TypeDescriptor::new(size as u32, [])),
            _ => Err(Unsupported),
        }
    }

    pub(super) fn move_block(&mut self, instruction: &Instruction) -> Emitted {
        let layout = self.block_layout(instruction)?;
        let source = match instruction.op {
            Opcode::Headm | Opcode::Headmp => {
                let cell = self.operand(instruction.src, Ty::Pointer)?;
                Place::Memory(self.dereferenced(cell, Trap::Nil)?, list::HEAD as u32)
            }
            _ => self.place(instruction.src, layout.size)?,
        };
        let target = self.place(instruction.dst, layout.size)?;
        if layout.size > MAX_INLINE_COPY
            && self.in_memory(source).and(self.in_memory(target)).is_some()
        {
            return self.copy_in_memory(instruction, source, target, &layout);
        }
        let parts = self.read_block(source, Some(target), &layout)?;
        for (field, held) in &parts {
            self.check_output(target.plus(field.offset), field.ty)?;
            if matches!(held.val, Val::Address(_)) {
                return Err(Unsupported);
            }
        }
        self.write_block(target, parts)
    }

    /// Each pointer that is stored may release what holds the rest, so they wait in a frame.
    fn write_block(&mut self, target: Place, parts: Vec<(Field, Held)>) -> Emitted {
        let scratch = self.state.push(Kind::Scratch);
        for &(field, Held { val, hold }) in &parts {
            if field.is_pointer() {
                self.state.frames[scratch].put(Piece { field, val, hold });
            } else {
                self.write(target.plus(field.offset), field.ty, Held::stable(val))?;
            }
        }
        for (field, _) in parts.into_iter().filter(|(field, _)| field.is_pointer()) {
            let slot = Slot {
                frame: scratch,
                offset: field.offset,
            };
            let held = self.read(Place::Frame(slot), Ty::Pointer)?;
            if !matches!(held.hold, Hold::By(owner) if owner == slot) {
                self.state.frames[scratch].remove(field.offset);
            }
            self.write(target.plus(field.offset), Ty::Pointer, held)?;
        }
        self.drop_frame();
        Ok(())
    }

    /// Reads a block in the widths in which it was written, or is likely to be read.
    pub(super) fn read_block(
        &mut self,
        source: Place,
        target: Option<Place>,
        layout: &TypeDescriptor,
    ) -> Emitted<Vec<(Field, Held)>> {
        if layout.size > MAX_BLOCK_IN_REGISTERS || matches!(source, Place::Immediate(_)) {
            return Err(Unsupported);
        }
        let mut preferred: Vec<Field> = layout
            .pointers()
            .map(|offset| Ty::Pointer.at(offset))
            .collect();
        let function = self.body().function.clone();
        let within = |slot: Slot, field: Field| {
            field
                .offset
                .checked_sub(slot.offset)
                .filter(|_| !field.is_pointer())
                .map(|offset| field.ty.at(offset))
        };
        if let Place::Frame(slot) = source {
            preferred.extend(
                self.state.frames[slot.frame]
                    .pieces
                    .iter()
                    .filter_map(|piece| within(slot, piece.field)),
            );
        }
        for place in [Some(source), target] {
            if let Some(Place::Frame(slot)) = place
                && slot.frame == self.body().frame
            {
                preferred.extend(
                    function
                        .outline
                        .fields
                        .iter()
                        .filter(|field| field.ty != Ty::Byte)
                        .filter_map(|&field| within(slot, field)),
                );
            }
        }
        // A wide load of two narrow stores stalls, so words are the default.
        let mut wide = self
            .bodies
            .iter()
            .filter_map(|body| body.function.outline.wide_in_memory);
        if let Some(wide) = wide.next_back().filter(|_| layout.size.is_multiple_of(8)) {
            preferred.extend((0..layout.size).step_by(8).map(|offset| wide.at(offset)));
        }
        let mut bytes = ByteSet::default();
        bytes.insert(0..layout.size);
        let fields = bytes.into_fields(preferred).into_iter();
        fields
            .map(|field| Ok((field, self.read(source.plus(field.offset), field.ty)?)))
            .collect()
    }

    fn copy_in_memory(
        &mut self,
        instruction: &Instruction,
        source: Place,
        target: Place,
        layout: &TypeDescriptor,
    ) -> Emitted {
        let (from, to) = (self.address_of(source)?, self.address_of(target)?);
        let (from, to) = (self.value(from, Ty::Word)?, self.value(to, Ty::Word)?);
        if let (Some(_), Operand::Imm(id)) = (layout.pointers().next(), instruction.mid) {
            self.secure(Hold::Weak);
            let ty = self.body().function.module.types[id as usize];
            let ty = self.ir.word(ty.0);
            self.ir
                .call_runtime(objects::copy_value as _, &[from, to, ty], None);
            self.state.forget_memory();
        } else {
            let size = self.ir.word(layout.size);
            self.ir
                .call_runtime(objects::copy_bytes as _, &[from, to, size], None);
        }
        Ok(())
    }
}
