//! The built-in functions whose usual case is a few instructions.

use super::ir::{Area, Values};
use super::places::Place;
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::runtime::numbers;
use crate::site::Slot;
use canto_vm::builtin::{Intrinsic, Math};
use canto_vm::layout::frame;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};
use smallvec::smallvec;

const ASCII_END: u32 = 0x80;

impl Emitter<'_> {
    /// The result of a call with the newest frame. Any unusual case goes to `otherwise`.
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, otherwise: Block) -> Emitted<Values> {
        let one = self.ir.word(1);
        Ok(match intrinsic {
            Intrinsic::Math(math) => smallvec![self.math(math)?],
            Intrinsic::ByteToChar => {
                let at = self.byte_argument(0, otherwise)?;
                let byte = self.ir.load(Ty::Byte, Area::Data, at, 0);
                self.require_ascii(byte, otherwise);
                smallvec![byte, one, one]
            }
            Intrinsic::CharToByte => {
                let (character, at) = (
                    self.argument(0, Ty::Word)?,
                    self.byte_argument(4, otherwise)?,
                );
                self.require_ascii(character, otherwise);
                self.ir.store(Ty::Byte, Area::Data, character, at, 0);
                smallvec![one]
            }
        })
    }

    fn argument(&mut self, offset: u32, ty: Ty) -> Emitted<Value> {
        let slot = Slot {
            frame: self.state.frames.len() - 1,
            offset: frame::ARGUMENTS as u32 + offset,
        };
        let held = self.read(Place::Frame(slot), ty)?;
        self.value(held.val, ty)
    }

    /// The address of the byte that an array and the index after it name.
    fn byte_argument(&mut self, offset: u32, otherwise: Block) -> Emitted<Value> {
        let (bytes, index) = (
            self.argument(offset, Ty::Pointer)?,
            self.argument(offset + 4, Ty::Word)?,
        );
        let (is_inside, stride) = (self.is_inside(bytes, index), self.ir.word(1));
        self.ir.require(is_inside, otherwise);
        Ok(self.element(bytes, index, stride))
    }

    fn require_ascii(&mut self, character: Value, otherwise: Block) {
        let is_ascii = self
            .ir
            .compare(IntCC::UnsignedLessThan, character, ASCII_END);
        self.ir.require(is_ascii, otherwise);
    }

    fn math(&mut self, math: Math) -> Emitted<Value> {
        let x = self.argument(0, Ty::Real)?;
        Ok(match math {
            Math::Sqrt => self.ir.at().ins().sqrt(x),
            Math::Abs => self.ir.at().ins().fabs(x),
            Math::Floor => self.ir.at().ins().floor(x),
            Math::Ceil => self.ir.at().ins().ceil(x),
            Math::Unary(function) => {
                let function = self.ir.host_word(function as usize);
                self.ir
                    .call_runtime(numbers::unary as _, &[function, x], Some(types::F64))[0]
            }
            Math::Binary(function) => {
                let (y, function) = (
                    self.argument(8, Ty::Real)?,
                    self.ir.host_word(function as usize),
                );
                self.ir
                    .call_runtime(numbers::binary as _, &[function, x, y], Some(types::F64))[0]
            }
        })
    }
}
