//! Finding operands, with the addressing mode known at compile time where that pays.

use super::code::Op;
use super::dispatch::{Flow, Outcome};
use crate::{Addr, Heap, Plain, Ptr, Trap, TypeRef, Vm};
use canto_dis::Operand;

pub(super) const SRC: usize = 0;
pub(super) const MID: usize = 1;
pub(super) const DST: usize = 2;

/// What a handler assumes about its three operands. In the tables, each is a letter:
///
/// | | |
/// |---|---|
/// | `F` | in the frame |
/// | `M` | in module data |
/// | `P` | behind a pointer in the frame |
/// | `I` | immediate |
/// | `D` | the same as the destination |
/// | `A` | anything |
/// | `x` | not a value: absent, a type or a target |
pub(super) type Form = u32;

pub(super) const ANY: Form = form("AAA");

pub(super) const fn form(letters: &str) -> Form {
    let &[src, mid, dst] = letters.as_bytes() else {
        panic!("a form has three letters")
    };
    u32::from_le_bytes([src, mid, dst, 0])
}

/// Whether a handler of this form can run an instruction with these operands.
pub(super) fn fits(form: Form, operands: [Operand; 3]) -> bool {
    let mut assumptions = form.to_le_bytes().into_iter().zip(operands);
    assumptions.all(|(letter, operand)| match letter {
        b'F' => matches!(operand, Operand::Fp(_)),
        b'M' => matches!(operand, Operand::Mp(_)),
        b'P' => matches!(operand, Operand::FpIndirect { .. }),
        b'I' => matches!(operand, Operand::Imm(_)),
        b'D' => operand == operands[DST],
        _ => true,
    })
}

/// How each operand is found, for the handlers that assume nothing: four bits an operand.
#[derive(Clone, Copy, Default)]
pub(super) struct Modes(u16);

impl Modes {
    pub const IN_DATA: u16 = 1;
    pub const INDIRECT: u16 = 2;
    /// The instruction holds the value or, where that is what it needs, the address.
    pub const IMMEDIATE: u16 = 4;

    pub fn set(&mut self, which: usize, bits: u16) {
        self.0 |= bits << (which * 4);
    }

    #[inline(always)]
    fn has(self, which: usize, bits: u16) -> bool {
        self.0 & (bits << (which * 4)) != 0
    }
}

/// An instruction about to run in a frame.
pub(super) struct Instruction<'a, const FORM: Form> {
    pub vm: &'a mut Vm,
    pub op: &'a Op,
    pub fp: Ptr,
}

impl<const FORM: Form> Instruction<'_, FORM> {
    #[inline(always)]
    pub fn heap(&mut self) -> &mut Heap {
        &mut self.vm.heap
    }

    /// The instance that it runs in.
    #[inline(always)]
    pub fn data(&self) -> Ptr {
        self.vm.data_of(self.fp)
    }

    #[inline(always)]
    pub fn read<T: Plain>(&self, at: Addr) -> T {
        self.vm.heap.memory.get(at)
    }

    /// The last thing that most instructions do.
    #[inline(always)]
    pub fn write<T: Plain>(self, at: Addr, value: T) -> Outcome {
        self.vm.heap.memory.set(at, value);
        Ok(Flow::Next)
    }

    #[inline(always)]
    pub fn ty(&self, which: usize) -> TypeRef {
        TypeRef(self.op.values[which])
    }

    #[inline(always)]
    pub fn addr(&self, mut which: usize) -> Result<Addr, Trap> {
        let letters = const { FORM.to_le_bytes() };
        if letters[which] == b'D' {
            which = DST;
        }
        let (offset, modes) = (self.op.values[which], self.op.modes);
        let (base, is_indirect) = match letters[which] {
            b'F' => (self.fp.addr(), false),
            b'M' => (self.data().addr(), false),
            b'P' => (self.fp.addr(), true),
            _ if modes.has(which, Modes::IMMEDIATE) => return Ok(Addr(offset)),
            _ if modes.has(which, Modes::IN_DATA) => {
                (self.data().addr(), modes.has(which, Modes::INDIRECT))
            }
            _ => (self.fp.addr(), modes.has(which, Modes::INDIRECT)),
        };
        if !is_indirect {
            return Ok(base.plus(offset));
        }
        // A middle operand is indirect only by being the destination.
        let field = self.op.fields[which.min(1)];
        Ok(non_nil(self.read(base.plus(offset)))?.field(field.into()))
    }

    #[inline(always)]
    pub fn get<T: Scalar>(&self, which: usize) -> Result<T, Trap> {
        let is_immediate = match const { FORM.to_le_bytes() }[which] {
            b'I' => true,
            b'A' | b'x' => self.op.modes.has(which, Modes::IMMEDIATE),
            _ => false,
        };
        Ok(match is_immediate {
            true => T::immediate(self.op.values[which] as i32),
            false => self.read(self.addr(which)?),
        })
    }

    /// `dst = value`
    #[inline(always)]
    pub fn put<T: Plain>(self, value: T) -> Outcome {
        let at = self.addr(DST)?;
        self.write(at, value)
    }

    /// `dst = object`, with a new reference to it.
    #[inline(always)]
    pub fn assign(self, object: Ptr) -> Outcome {
        let at = self.addr(DST)?;
        self.vm.heap.retain(object);
        self.store(at, object)
    }

    /// Moves a reference into a variable.
    #[inline(always)]
    pub fn store(self, at: Addr, object: Ptr) -> Outcome {
        Ok(match self.vm.heap.replace(at, object) {
            Some(dead) => Flow::Free(dead),
            None => Flow::Next,
        })
    }

    /// `dst = apply(src)`
    #[inline(always)]
    pub fn unary<S: Scalar, D: Plain>(self, apply: impl FnOnce(S) -> D) -> Outcome {
        let value = apply(self.get(SRC)?);
        self.put(value)
    }

    /// `dst = measure(src)`, for a source that is an object.
    #[inline(always)]
    pub fn measure<T: Plain>(self, measure: impl FnOnce(&Heap, Ptr) -> T) -> Outcome {
        let value = measure(&self.vm.heap, self.get(SRC)?);
        self.put(value)
    }

    /// `dst = build(src)`, for a new object.
    #[inline(always)]
    pub fn make<S: Scalar>(self, build: impl FnOnce(&mut Heap, S) -> Result<Ptr, Trap>) -> Outcome {
        let (source, at) = (self.get(SRC)?, self.addr(DST)?);
        let object = build(&mut self.vm.heap, source)?;
        self.store(at, object)
    }
}

#[inline(always)]
pub(super) fn non_nil(object: Ptr) -> Result<Ptr, Trap> {
    if object.is_nil() {
        std::hint::cold_path();
        return Err(Trap::Nil);
    }
    Ok(object)
}

/// A value that an operand can be. An immediate stands for its sign-extended bits.
pub(super) trait Scalar: Plain {
    fn immediate(value: i32) -> Self;
}

macro_rules! scalars {
    ($value:ident; $($ty:ty => $from:expr,)*) => {$(
        impl Scalar for $ty {
            #[inline(always)]
            fn immediate($value: i32) -> Self {
                $from
            }
        }
    )*};
}

scalars! { value;
    u8 => value as u8,
    i16 => value as i16,
    i32 => value,
    u32 => value as u32,
    i64 => value.into(),
    f32 => f32::from_bits(value as u32),
    f64 => f64::from_bits(i64::from(value) as u64),
    Ptr => Ptr(value as u32),
}
