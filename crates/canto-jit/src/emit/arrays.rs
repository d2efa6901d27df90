//! Arrays and their slices.

use super::bounds::Measured;
use super::exits::Leaving;
use super::ir::Area;
use super::objects::MAX_INLINE_RECORD;
use super::places::Place;
use super::state::{Fact, Hold, Val};
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::runtime::objects;
use canto_dis::{Instruction, Opcode, Operand};
use canto_vm::layout::{array, header};
use canto_vm::{SizeClass, Trap};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

const SLICE_SIZE: u32 = array::ELEMENTS as u32;

/// The fields of an array that the unit itself has made, in the order of their offsets.
pub type ArrayFields = [Value; 4];

impl Emitter<'_> {
    pub(super) fn array_field(&mut self, object: Value, field: i32) -> Value {
        match self.arrays.get(&object) {
            Some(fields) => fields[field as usize / 4],
            None => self.fixed_word(object, field),
        }
    }

    pub(super) fn new_array(&mut self, instruction: &Instruction) -> Emitted {
        let (count, place) = (
            self.operand(instruction.src, Ty::Word)?,
            self.output(instruction.dst, Ty::Pointer)?,
        );
        let (ty, len, module) = (
            self.type_made_here()?,
            self.value(count, Ty::Word)?,
            self.body().function.module.clone(),
        );
        if let (Val::Const(count @ 0..), Operand::Imm(id)) = (count, instruction.mid)
            && let element = &module.program.module.types[id as usize]
            && let Ok(size @ ..=MAX_INLINE_RECORD) = u32::try_from(count * i64::from(element.size))
        {
            let object = self.allocate(ty, array::ELEMENTS as u32 + size, None);
            let fields = [
                self.ir.add(object, array::ELEMENTS),
                len,
                self.ir.word(element.size),
                self.ir.word(canto_dis::NIL),
            ];
            self.describe_array(object, fields);
            self.clear(object, array::ELEMENTS, size, |offset| {
                element.is_pointer(offset % element.size)
            });
            return self.put(place, Ty::Pointer, object);
        }
        let ty = self.ir.word(ty.0);
        let object = self.made_by(objects::new_array as _, &[ty, len]);
        self.note_length(len, Measured::Array(object));
        self.put(place, Ty::Pointer, object)
    }

    fn describe_array(&mut self, object: Value, fields: ArrayFields) {
        for (offset, value) in (0..).step_by(4).zip(fields) {
            self.ir.store(Ty::Word, Area::Data, value, object, offset);
        }
        self.arrays.insert(object, fields);
    }

    pub(super) fn is_inside(&mut self, object: Value, index: Value) -> Value {
        let len = self.array_field(object, array::LEN);
        self.ir.at().ins().icmp(IntCC::UnsignedLessThan, index, len)
    }

    pub(super) fn element(&mut self, object: Value, index: Value, stride: Value) -> Value {
        let (data, distance) = (
            self.array_field(object, array::DATA),
            self.ir.at().ins().imul(index, stride),
        );
        self.ir.at().ins().iadd(data, distance)
    }

    pub(super) fn index(&mut self, instruction: &Instruction) -> Emitted {
        let (object, place) = (
            self.input(instruction.src, Ty::Pointer)?,
            self.output(instruction.effective_mid(), Ty::Word)?,
        );
        let position = self.operand(instruction.dst, Ty::Word)?;
        let (index, checked) = (
            self.value(position, Ty::Word)?,
            Fact::InBounds {
                array: object,
                index: position,
            },
        );
        if !self.state.knows(checked) {
            let is_inside = self.is_inside(object, index);
            self.require(is_inside, Leaving::Trap(Trap::Bounds));
            self.state.learn(checked);
        }
        let stride = match instruction.op {
            Opcode::Indb => self.ir.word(1),
            Opcode::Indw => self.ir.word(4),
            Opcode::Indl | Opcode::Indf => self.ir.word(8),
            _ => self.array_field(object, array::STRIDE),
        };
        let element = self.element(object, index, stride);
        self.interior_addresses.insert(element);
        self.put(place, Ty::Word, element)
    }

    /// Of an array or a string.
    pub(super) fn length(&mut self, instruction: &Instruction) -> Emitted {
        let (held, place) = (
            self.held(instruction.src, Ty::Pointer)?,
            self.output(instruction.dst, Ty::Word)?,
        );
        let object = self.value(held.val, Ty::Pointer)?;
        // A load that is free to move could be put off until its object is gone.
        let len = match held.hold {
            Hold::Stable => self.array_field(object, array::LEN),
            _ => {
                let hoisted =
                    (instruction.op == Opcode::Lena).then(|| self.hoisted_word(object, array::LEN));
                hoisted
                    .flatten()
                    .unwrap_or_else(|| self.ir.load(Ty::Word, Area::Data, object, array::LEN))
            }
        };
        let measured = match instruction.op {
            Opcode::Lena => Measured::Array(object),
            _ => Measured::String(object),
        };
        self.note_length(len, measured);
        self.put(place, Ty::Word, len)
    }

    /// The variable of a `slicea` or a `slicec`, then its value and the two bounds.
    pub(super) fn slice_operands(
        &mut self,
        instruction: &Instruction,
    ) -> Emitted<(Place, [Value; 3])> {
        let (start, end) = (
            self.input(instruction.src, Ty::Word)?,
            self.input(instruction.effective_mid(), Ty::Word)?,
        );
        let place = self.output(instruction.dst, Ty::Pointer)?;
        Ok((
            place,
            [self.input(instruction.dst, Ty::Pointer)?, start, end],
        ))
    }

    /// The interpreter sees to nil, and to bounds that are wrong.
    pub(super) fn slice_array(&mut self, instruction: &Instruction) -> Emitted {
        let (place, [whole, start, end]) = self.slice_operands(instruction)?;
        let (len, unusual) = (
            self.array_field(whole, array::LEN),
            self.exit_block(Leaving::Interpret),
        );
        let nil = self.ir.word(canto_dis::NIL);
        self.ir.require_all(
            [
                (IntCC::UnsignedLessThanOrEqual, start, end),
                (IntCC::UnsignedLessThanOrEqual, end, len),
                (IntCC::NotEqual, whole, nil),
            ],
            unusual,
        );
        let slice = self.take_block(SLICE_SIZE, Some(unusual));

        // Only a slice has an owner, and the type of an array's slices follows its own.
        let (owner, stride) = (
            self.array_field(whole, array::OWNER),
            self.array_field(whole, array::STRIDE),
        );
        let (ty, is_array) = (
            self.ir.load(Ty::Word, Area::Counts, whole, header::TYPE),
            self.ir.compare(IntCC::Equal, owner, canto_dis::NIL),
        );
        let (next_type, one) = (self.ir.add(ty, 1), self.ir.word(1));
        let (ty, owner) = (
            self.ir.at().ins().select(is_array, next_type, ty),
            self.ir.at().ins().select(is_array, whole, owner),
        );
        self.ir
            .store(Ty::Word, Area::Counts, one, slice, header::COUNT);
        self.ir
            .store(Ty::Word, Area::Counts, ty, slice, header::TYPE);
        let fields = [
            self.element(whole, start, stride),
            self.ir.at().ins().isub(end, start),
            stride,
            owner,
        ];
        self.describe_array(slice, fields);
        self.change_count(owner, 1);
        self.slices.insert(slice);
        self.put(place, Ty::Pointer, slice)
    }

    /// Frees a slice that the unit has made, and returns its owner, which is yet to be released.
    pub(super) fn free_slice(&mut self, slice: Value) -> Value {
        let free_list = SizeClass::of(SLICE_SIZE + header::SIZE).free_list();
        let (next, free) = (
            self.ir.load_at(Ty::Word.register(), free_list),
            self.ir.word(0),
        );
        self.ir
            .store(Ty::Word, Area::Counts, next, slice, header::COUNT);
        self.ir
            .store(Ty::Word, Area::Counts, free, slice, header::TYPE);
        self.ir.store_at(slice, free_list);
        self.array_field(slice, array::OWNER)
    }

    pub(super) fn copy_elements(&mut self, instruction: &Instruction) -> Emitted {
        let (source, start) = (
            self.input(instruction.src, Ty::Pointer)?,
            self.input(instruction.effective_mid(), Ty::Word)?,
        );
        let target = self.input(instruction.dst, Ty::Pointer)?;
        self.secure(Hold::Weak);
        self.made_by(objects::copy_elements as _, &[source, start, target]);
        self.state.forget_memory();
        Ok(())
    }
}
