//! Allocation, records and lists.

use super::exits::Leaving;
use super::instruction::types_of;
use super::ir::Area;
use super::places::Place;
use super::state::{Fact, Held, Hold, NIL, Piece, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::field::Ty;
use crate::runtime::objects;
use canto_dis::{Instruction, Opcode, Operand};
use canto_vm::layout::{handle, header, list};
use canto_vm::{SizeClass, Trap, TypeRef};

use cranelift_codegen::ir::{Block, Value, types};
use cranelift_codegen::isa::CallConv;

/// A larger object is left to the runtime to fill.
pub const MAX_INLINE_RECORD: u32 = 128;

impl Emitter<'_> {
    /// Calls a function that returns a new reference, or 0 if it cannot. Then the interpreter tries
    /// the instruction, and collects garbage or raises the exception.
    pub(super) fn made_by(&mut self, function: *const (), arguments: &[Value]) -> Value {
        let object = self.ir.ask_runtime(function, arguments);
        self.require(object, Leaving::Interpret);
        object
    }

    /// An object with one reference and `size` bytes that hold anything.
    pub(super) fn allocate(
        &mut self,
        ty: TypeRef,
        size: u32,
        to_interpreter: Option<Block>,
    ) -> Value {
        let (object, fresh) = (
            self.take_block(size, to_interpreter),
            self.ir.constant(Ty::Big, i64::from(ty.0) << 32 | 1),
        );
        self.ir
            .store(Ty::Big, Area::Counts, fresh, object, header::COUNT);
        object
    }

    /// A block for `size` bytes, with no header yet. If the heap is full, the interpreter tries.
    pub(super) fn take_block(&mut self, size: u32, to_interpreter: Option<Block>) -> Value {
        let size = size + header::SIZE;
        let free_list = SizeClass::of(size).free_list();
        let (empty, found) = (self.ir.cold_block(), self.ir.block());
        let (object, first) = (
            self.ir.parameter(found, types::I32),
            self.ir.load_at(types::I32, free_list),
        );
        self.ir.branch(first, (found, &[first]), (empty, &[]));

        self.ir.open(empty);
        let (refill, size) = (self.ir.host_word(self.stubs.refill.0), self.ir.word(size));
        self.ir.call(CallConv::PreserveAll, refill, &[size], None);
        let (first, full) = (
            self.ir.load_at(types::I32, free_list),
            to_interpreter.unwrap_or_else(|| self.exit_block(Leaving::Interpret)),
        );
        self.ir.branch(first, (found, &[first]), (full, &[]));

        self.ir.open(found);
        let next = self.ir.load(Ty::Word, Area::Counts, object, header::COUNT);
        self.ir.store_at(next, free_list);
        self.state.learn(Fact::NotNil(object));
        object
    }

    pub(super) fn new_record(&mut self, instruction: &Instruction) -> Emitted {
        let (module, place) = (
            self.body().function.module.clone(),
            self.output(instruction.dst, Ty::Pointer)?,
        );
        let Operand::Imm(id) = instruction.src else {
            return Err(Unsupported);
        };
        let (layout, ty) = (
            &module.program.module.types[id as usize],
            module.types[id as usize],
        );
        let object = if layout.size <= MAX_INLINE_RECORD {
            let object = self.allocate(ty, layout.size, None);
            self.clear(object, 0, layout.size, |offset| layout.is_pointer(offset));
            object
        } else {
            let ty = self.ir.word(ty.0);
            self.made_by(objects::new_record as _, &[ty])
        };
        self.put(place, Ty::Pointer, object)?;
        layout.pointers().take(8).for_each(|offset| {
            self.state.learn(Fact::Holds {
                base: object,
                offset,
                val: NIL,
            })
        });
        Ok(())
    }

    /// `self`: a handle with no imports.
    pub(super) fn own_handle(&mut self, instruction: &Instruction) -> Emitted {
        let (place, data) = (self.output(instruction.dst, Ty::Pointer)?, self.body().data);
        let (object, none) = (
            self.allocate(TypeRef::HANDLE, handle::FUNCTIONS as u32, None),
            self.ir.word(0),
        );
        self.ir
            .store(Ty::Pointer, Area::Data, data, object, handle::DATA);
        self.ir
            .store(Ty::Word, Area::Data, none, object, handle::LEN);
        self.retain(Val::Ssa(data));
        self.put(place, Ty::Pointer, object)
    }

    pub(super) fn new_channel(&mut self, instruction: &Instruction) -> Emitted {
        let (capacity, place) = (
            self.input(instruction.mid, Ty::Word)?,
            self.output(instruction.dst, Ty::Pointer)?,
        );
        let message = match (instruction.op, instruction.src) {
            (Opcode::Newcb, _) => TypeRef::BYTE,
            (Opcode::Newcw, _) => TypeRef::WORD,
            (Opcode::Newcl | Opcode::Newcf, _) => TypeRef::BIG,
            (Opcode::Newcp, _) => TypeRef::POINTER,
            (Opcode::Newcmp, Operand::Imm(id)) => self.body().function.module.types[id as usize],
            _ => return Err(Unsupported),
        };
        let message = self.ir.word(message.0);
        let object = self.made_by(objects::new_channel as _, &[message, capacity]);
        self.put(place, Ty::Pointer, object)
    }

    /// Stores `len` bytes, rounded up to eight: nil where there is a pointer, and zero elsewhere.
    pub(super) fn clear(
        &mut self,
        object: Value,
        start: i32,
        len: u32,
        is_pointer: impl Fn(u32) -> bool,
    ) {
        for offset in (0..len).step_by(8) {
            let word = |offset| {
                if is_pointer(offset) {
                    i64::from(canto_dis::NIL)
                } else {
                    0
                }
            };
            let pair = self
                .ir
                .constant(Ty::Big, word(offset) | word(offset + 4) << 32);
            self.ir
                .store(Ty::Big, Area::Data, pair, object, start + offset as i32);
        }
    }

    pub(super) fn type_made_here(&self) -> Emitted<TypeRef> {
        self.body()
            .function
            .module
            .type_made_at(self.body().pc)
            .ok_or(Unsupported)
    }

    pub(super) fn cons(&mut self, instruction: &Instruction) -> Emitted {
        let ty = self.type_made_here()?;
        let (size, head) = match types_of(instruction)[0] {
            Ok(element) => (
                element.size(),
                vec![(element.at(0), self.held(instruction.src, element)?)],
            ),
            Err(Unsupported) => {
                let layout = self.block_layout(instruction)?;
                let source = self.place(instruction.src, layout.size)?;
                (layout.size, self.read_block(source, None, &layout)?)
            }
        };
        let place = self.output(instruction.dst, Ty::Pointer)?;
        let tail = self.read(place, Ty::Pointer)?;
        let values = head
            .iter()
            .map(|(field, held)| self.value(held.val, field.ty))
            .collect::<Emitted<Vec<_>>>()?;
        let next = self.value(tail.val, Ty::Pointer)?;

        let cell = self.allocate(ty, list::HEAD as u32 + size, None);
        self.ir
            .store(Ty::Pointer, Area::Data, next, cell, list::TAIL);
        for ((field, held), value) in head.into_iter().zip(values) {
            self.ir.store(
                field.ty,
                Area::Data,
                value,
                cell,
                list::HEAD + field.offset as i32,
            );
            match place {
                _ if !field.is_pointer() => {}
                Place::Frame(slot) if held.hold == Hold::By(slot) => self.retain(held.val),
                _ => self.count_for_heap(held),
            }
        }
        self.prepare_to_replace(place);
        self.replace(place, cell);
        Ok(())
    }

    /// Makes sure that a variable has a count of its own on its object, to hand on.
    pub(super) fn prepare_to_replace(&mut self, place: Place) {
        if let Place::Frame(slot) = place {
            self.own(slot);
        }
    }

    /// Puts a new reference in a variable whose old one has been handed on.
    pub(super) fn replace(&mut self, place: Place, object: Value) {
        if let Place::Frame(slot) = place {
            self.state.frames[slot.frame].put(Piece {
                field: Ty::Pointer.at(slot.offset),
                val: Val::Ssa(object),
                hold: Hold::Owned,
            });
        } else if let Some((base, offset)) = self.in_memory(place) {
            self.ir
                .store(Ty::Pointer, Area::Data, object, base, offset as i32);
            self.state.note_store((base, offset), Val::Ssa(object));
        }
    }

    /// Cells never change, so whatever holds a list holds all that is in it.
    pub(super) fn take_from_list(&mut self, instruction: &Instruction) -> Emitted {
        let (ty, list) = (
            types_of(instruction)[2]?,
            self.held(instruction.src, Ty::Pointer)?,
        );
        let (cell, place) = (
            self.dereferenced(list.val, Trap::Nil)?,
            self.output(instruction.dst, ty)?,
        );
        let value = self.ir.load(
            ty,
            Area::Data,
            cell,
            if instruction.op == Opcode::Tail {
                list::TAIL
            } else {
                list::HEAD
            },
        );
        self.write(
            place,
            ty,
            Held::new(
                value,
                if ty == Ty::Pointer {
                    list.hold
                } else {
                    Hold::Stable
                },
            ),
        )
    }
}
