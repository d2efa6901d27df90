//! Finding operands, with the addressing mode known at compile time where that pays.

use super::code::{Mode, Op};
use crate::{Addr, Memory, Plain, Ptr, Trap};

pub(super) const SRC: usize = 0;
pub(super) const MID: usize = 1;
pub(super) const DST: usize = 2;

/// What a form of an instruction assumes about one operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Assume {
    Any,
    Frame,
    /// Through a pointer in the frame.
    Indirect,
    /// The value is in the instruction.
    Immediate,
}

/// A set of assumptions about source, middle and destination.
pub(super) type Form = u8;

macro_rules! forms {
    ($($name:ident = $index:literal [$($assume:ident),*],)*) => {
        $(pub(super) const $name: Form = $index;)*
        pub(super) const FORMS: &[[Assume; 3]] = &[$([$(Assume::$assume),*],)*];
    };
}

forms! {
    AAA = 0 [Any, Any, Any],
    FFF = 1 [Frame, Frame, Frame],
    IFF = 2 [Immediate, Frame, Frame],
    FIF = 3 [Frame, Immediate, Frame],
    PFF = 4 [Indirect, Frame, Frame],
    FFP = 5 [Frame, Frame, Indirect],
    AFF = 6 [Any, Frame, Frame],
    IAA = 7 [Immediate, Any, Any],
    AIA = 8 [Any, Immediate, Any],
    IFP = 9 [Immediate, Frame, Indirect],
}

/// An instruction about to run in a frame.
#[derive(Clone, Copy)]
pub(super) struct Operands<'c, const FORM: Form> {
    pub op: &'c Op,
    pub fp: Addr,
    pub mp: Addr,
}

impl<const FORM: Form> Operands<'_, FORM> {
    #[inline(always)]
    pub fn addr(self, memory: &Memory, which: usize) -> Result<Addr, Trap> {
        let offset = self.op.values[which];
        let through = |base: Addr| {
            let pointer: Ptr = memory.get(base.plus(offset));
            if pointer.is_nil() {
                Err(Trap::Nil)
            } else {
                Ok(pointer.addr().plus(self.op.fields[which].into()))
            }
        };
        match FORMS[usize::from(FORM)][which] {
            Assume::Frame => return Ok(self.fp.plus(offset)),
            Assume::Indirect => return through(self.fp),
            Assume::Any | Assume::Immediate => {}
        }
        // Tests rather than a `match`: a second indirect jump would cost more than they do.
        let mode = self.op.modes[which] as u8;
        let base = if mode & Mode::Mp as u8 == 0 {
            self.fp
        } else {
            self.mp
        };
        if mode < Mode::FpIndirect as u8 {
            Ok(base.plus(offset))
        } else if mode < Mode::Absolute as u8 {
            through(base)
        } else {
            Ok(Addr(offset))
        }
    }

    #[inline(always)]
    pub fn get<T: Scalar>(self, memory: &Memory, which: usize) -> Result<T, Trap> {
        match FORMS[usize::from(FORM)][which] {
            Assume::Immediate => Ok(T::immediate(self.op.values[which] as i32)),
            _ => Ok(memory.get(self.addr(memory, which)?)),
        }
    }

    /// Stores in the destination.
    #[inline(always)]
    pub fn put<T: Plain>(self, memory: &mut Memory, value: T) -> Result<(), Trap> {
        let at = self.addr(memory, DST)?;
        memory.set(at, value);
        Ok(())
    }

    /// `dst = apply(src)`
    #[inline(always)]
    pub fn unary<S: Scalar, D: Plain>(
        self,
        memory: &mut Memory,
        apply: impl FnOnce(S) -> D,
    ) -> Result<(), Trap> {
        let value = apply(self.get(memory, SRC)?);
        self.put(memory, value)
    }

    /// `dst = apply(mid, src)`
    #[inline(always)]
    pub fn binary<M: Scalar, S: Scalar>(
        self,
        memory: &mut Memory,
        apply: impl FnOnce(M, S) -> M,
    ) -> Result<(), Trap> {
        self.division(memory, |mid, src| Some(apply(mid, src)))
    }

    /// As `binary`, where `None` is a division by zero.
    #[inline(always)]
    pub fn division<M: Scalar, S: Scalar>(
        self,
        memory: &mut Memory,
        apply: impl FnOnce(M, S) -> Option<M>,
    ) -> Result<(), Trap> {
        let (src, mid, at) = (
            self.get(memory, SRC)?,
            self.get(memory, MID)?,
            self.addr(memory, DST)?,
        );
        memory.set(at, apply(mid, src).ok_or(Trap::ZeroDivide)?);
        Ok(())
    }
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
