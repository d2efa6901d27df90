//! What each instruction does, and which addressing modes get a handler of their own.
//!
//! The forms and the fused sequences are those that compiled Limbo executes most.

/// Defines a type for each name, which is a [`super::dispatch::Step`] in every form.
macro_rules! steps {
    ($x:ident; $($name:ident => $body:expr,)*) => {$(
        pub(in crate::interp) struct $name<const FORM: Form>;

        impl<const FORM: Form> Step for $name<FORM> {
            #[inline(always)]
            fn run(vm: &mut Vm, op: &Op, fp: Ptr) -> Outcome {
                #[allow(unused_mut, unused_variables, reason = "only some bodies need it")]
                let mut $x = Instruction::<FORM> { vm, op, fp };
                $body
            }
        }
    )*};
}

/// Defines a step for each opcode, and `variants`, which lists its handlers. The first form that
/// fits is used, and one that assumes nothing comes last.
macro_rules! instructions {
    ($x:ident; $($opcode:ident [$($form:ident)*] => $body:expr,)*) => {
        steps! { $x; $($opcode => $body,)* }

        pub(super) fn variants(opcode: Opcode) -> Option<&'static [Variant]> {
            Some(match opcode {
                $(Opcode::$opcode => const { &[$(variant!($opcode $form),)* variant!($opcode AAA)] },)*
                _ => return None,
            })
        }
    };
}

macro_rules! variant {
    ($opcode:ident $form:ident) => {
        Variant {
            key: Key::of(Opcode::$opcode, form(stringify!($form))),
            handler: handle::<($opcode<{ form(stringify!($form)) }>, ())>,
        }
    };
}

mod arithmetic;
mod branches;
mod calls;
mod fused;
mod objects;
mod threads;

pub(super) use calls::own;
pub(super) use fused::{LONGEST_SEQUENCE, fused};

use prelude::*;

/// What the tables are written with.
mod prelude {
    pub(super) use super::{Key, Variant};
    pub(super) use crate::interp::code::Op;
    pub(super) use crate::interp::dispatch::{Flow, Handler, Outcome, Step, handle};
    pub(super) use crate::interp::operands::*;
    pub(super) use crate::interp::{CodeIndex, Event};
    pub(super) use crate::{Addr, Heap, Ptr, Trap, TypeRef, Vm};
    pub(super) use canto_dis::Opcode;
}

/// An opcode in one form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Key(u32);

impl Key {
    const fn of(opcode: Opcode, form: Form) -> Self {
        Self((opcode as u32) << 24 | form)
    }

    fn form(self) -> Form {
        self.0 & 0xff_ffff
    }
}

#[derive(Clone, Copy)]
pub(super) struct Variant {
    pub key: Key,
    pub handler: Handler,
}

fn variants(opcode: Opcode) -> &'static [Variant] {
    arithmetic::variants(opcode)
        .or_else(|| objects::variants(opcode))
        .or_else(|| branches::variants(opcode))
        .or_else(|| calls::variants(opcode))
        .or_else(|| threads::variants(opcode))
        .expect("every opcode is in one of the tables")
}

pub(super) fn variant_of(instruction: &canto_dis::Instruction) -> Variant {
    let operands = [
        instruction.src,
        instruction.effective_mid(),
        instruction.dst,
    ];
    let mut variants = variants(instruction.op).iter();
    *variants
        .find(|variant| fits(variant.key.form(), operands))
        .expect("the last form assumes nothing")
}
