//! Operands: where they are, and reading and writing them.

use super::exits::Leaving;
use super::ir::Area;
use super::pieces::normalized;
use super::state::{Fact, Held, Hold, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::field::Ty;
use crate::site::Slot;
use canto_dis::{Offset, Operand};
use canto_vm::Trap;
use cranelift_codegen::ir::Value;
use cranelift_codegen::ir::condcodes::IntCC;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Immediate(i32),
    Frame(Slot),
    /// In the running instance's module data.
    Data(u32),
    Memory(Value, u32),
}

impl Place {
    pub fn plus(self, distance: u32) -> Self {
        match self {
            Place::Immediate(_) => self,
            Place::Frame(slot) => Place::Frame(slot.plus(distance)),
            Place::Data(offset) => Place::Data(offset + distance),
            Place::Memory(base, offset) => Place::Memory(base, offset + distance),
        }
    }
}

impl Emitter<'_> {
    /// Finds an operand of `len` bytes, checking any pointer that it goes through.
    pub(super) fn place(&mut self, operand: Operand, len: u32) -> Emitted<Place> {
        let bytes = |offset: Offset| offset.0 as u32;
        let (base, field) = match operand {
            Operand::None => return Ok(Place::Immediate(0)),
            Operand::Imm(value) => return Ok(Place::Immediate(value)),
            Operand::Mp(offset) => return Ok(Place::Data(bytes(offset))),
            Operand::Fp(offset) => {
                return self
                    .check_extent(
                        Slot {
                            frame: self.body().frame,
                            offset: bytes(offset),
                        },
                        len,
                    )
                    .map(Place::Frame);
            }
            Operand::FpIndirect { base, field } => (Operand::Fp(base), bytes(field)),
            Operand::MpIndirect { base, field } => (Operand::Mp(base), bytes(field)),
        };
        match self.operand(base, self.word_type(base))? {
            Val::Address(slot) => self.check_extent(slot.plus(field), len).map(Place::Frame),
            val => Ok(Place::Memory(self.dereferenced(val, Trap::Nil)?, field)),
        }
    }

    /// A pointer in module data is worth remembering, even if it is only read as a word.
    pub(super) fn word_type(&self, operand: Operand) -> Ty {
        let module = &self.body().function.module.program.module;
        match operand {
            Operand::Mp(offset)
                if module.data_size != 0 && module.types[0].is_pointer(offset.0 as u32) =>
            {
                Ty::Pointer
            }
            _ => Ty::Word,
        }
    }

    pub(super) fn is_not_nil(&self, val: Val) -> bool {
        let Val::Ssa(value) = val else { return false };
        self.interior_addresses.contains(&value) || self.state.knows(Fact::NotNil(value))
    }

    /// The value of a pointer, after which it is known not to be nil.
    pub(super) fn dereferenced(&mut self, val: Val, trap: Trap) -> Emitted<Value> {
        let value = self.value(val, Ty::Pointer)?;
        if !self.is_not_nil(val) {
            let is_object = self.ir.compare(IntCC::NotEqual, value, canto_dis::NIL);
            self.require(is_object, Leaving::Trap(trap));
            self.state.learn(Fact::NotNil(value));
        }
        Ok(value)
    }

    /// The base and offset of a place that is in guest memory.
    pub(super) fn in_memory(&self, place: Place) -> Option<(Value, u32)> {
        match place {
            Place::Data(offset) => Some((self.body().data, offset)),
            Place::Memory(base, offset) => Some((base, offset)),
            Place::Immediate(_) | Place::Frame(_) => None,
        }
    }

    pub(super) fn address_of(&mut self, place: Place) -> Emitted<Val> {
        if let Place::Frame(slot) = place {
            return Ok(Val::Address(slot));
        }
        let (base, offset) = self.in_memory(place).ok_or(Unsupported)?;
        let address = self.ir.add(base, offset);
        self.interior_addresses.insert(address);
        self.fields_at.insert(address, (base, offset));
        Ok(Val::Ssa(address))
    }

    /// The place at an address that [`Self::address_of`] may have made.
    pub(super) fn place_at(&mut self, address: Val) -> Emitted<Place> {
        if let Val::Address(slot) = address {
            return Ok(Place::Frame(slot));
        }
        let address = self.value(address, Ty::Word)?;
        let (base, offset) = self
            .fields_at
            .get(&address)
            .copied()
            .unwrap_or((address, 0));
        Ok(Place::Memory(base, offset))
    }

    pub(super) fn read(&mut self, place: Place, ty: Ty) -> Emitted<Held> {
        let (base, offset) = match place {
            Place::Immediate(value) => {
                return Ok(Held::stable(Val::Const(normalized(ty, value.into()))));
            }
            Place::Frame(slot) => {
                let val = self.read_piece(slot, ty)?;
                return Ok(Held {
                    val,
                    hold: if ty == Ty::Pointer {
                        self.hold_through(slot)
                    } else {
                        Hold::Stable
                    },
                });
            }
            Place::Data(offset) if self.body().constants.is_constant(ty.at(offset)) => {
                return Ok(self.read_constant(ty, offset));
            }
            Place::Data(offset) => (self.body().data, offset),
            Place::Memory(base, offset) => (base, offset),
        };
        if ty != Ty::Pointer {
            return Ok(Held::new(
                self.ir.load(ty, Area::Data, base, offset as i32),
                Hold::Stable,
            ));
        }
        let val = self.state.pointer_in((base, offset)).unwrap_or_else(|| {
            let val = Val::Ssa(self.ir.load(ty, Area::Data, base, offset as i32));
            self.state.learn(Fact::Holds { base, offset, val });
            val
        });
        Ok(Held {
            val,
            hold: if matches!(val, Val::Const(_)) {
                Hold::Stable
            } else {
                Hold::Weak
            },
        })
    }

    fn read_constant(&mut self, ty: Ty, offset: u32) -> Held {
        let body = self.body();
        if let Some(bits) = body.constants.value(ty.at(offset)) {
            return Held::stable(Val::Const(bits));
        }
        let hold = body
            .data_slot
            .filter(|_| ty == Ty::Pointer)
            .map_or(Hold::Stable, |slot| self.hold_through(slot));
        let value = match ty.size() {
            4 => self.fixed_word(body.data, offset as i32),
            _ => self.ir.load(ty, Area::Fixed, body.data, offset as i32),
        };
        Held::new(value, hold)
    }

    /// The hold of a copy of the pointer in a slot.
    pub(super) fn hold_through(&self, slot: Slot) -> Hold {
        match self.state.piece(slot) {
            Some(piece) if piece.hold == Hold::Owned => Hold::By(slot),
            Some(piece) => piece.hold,
            None => Hold::Stable,
        }
    }

    pub(super) fn held(&mut self, operand: Operand, ty: Ty) -> Emitted<Held> {
        let place = self.place(operand, ty.size())?;
        self.read(place, ty)
    }

    pub(super) fn operand(&mut self, operand: Operand, ty: Ty) -> Emitted<Val> {
        Ok(self.held(operand, ty)?.val)
    }

    pub(super) fn input(&mut self, operand: Operand, ty: Ty) -> Emitted<Value> {
        let val = self.operand(operand, ty)?;
        self.value(val, ty)
    }

    /// A place that [`Self::write`] will accept.
    pub(super) fn output(&mut self, operand: Operand, ty: Ty) -> Emitted<Place> {
        let place = self.place(operand, ty.size())?;
        self.check_output(place, ty).map(|()| place)
    }

    pub(super) fn check_output(&mut self, place: Place, ty: Ty) -> Emitted {
        match place {
            Place::Immediate(_) => Err(Unsupported),
            Place::Frame(slot) => self.check_write(slot, ty),
            Place::Data(_) | Place::Memory(..) => Ok(()),
        }
    }

    /// Fails, having changed nothing, only if a frame's address would reach memory.
    pub(super) fn write(&mut self, place: Place, ty: Ty, held: Held) -> Emitted {
        match (place, self.in_memory(place)) {
            (Place::Frame(slot), _) if ty == Ty::Pointer => self.assign(slot, held),
            (Place::Frame(slot), _) => self.write_piece(slot, ty, held.val),
            (_, Some(at)) if ty == Ty::Pointer => self.store_pointer(at, held)?,
            (_, at) => {
                let ((base, offset), value) = (at.ok_or(Unsupported)?, self.value(held.val, ty)?);
                self.ir.store(ty, Area::Data, value, base, offset as i32);
            }
        }
        Ok(())
    }

    pub(super) fn put(&mut self, place: Place, ty: Ty, value: Value) -> Emitted {
        let hold = if ty == Ty::Pointer {
            Hold::Owned
        } else {
            Hold::Stable
        };
        self.write(place, ty, Held::new(value, hold))
    }
}
