//! Instructions that often follow one another, and so share a handler and one dispatch.
//!
//! Each keeps a handler of its own too, for a jump into the middle or a resumption there.

use super::arithmetic::*;
use super::branches::*;
use super::calls::*;
use super::objects::*;
use super::prelude::*;

pub(in crate::interp) const LONGEST_SEQUENCE: usize = 3;

/// Makes a key usable as a pattern.
struct Pattern<const OPCODE: u8, const FORM: Form>;

impl<const OPCODE: u8, const FORM: Form> Pattern<OPCODE, FORM> {
    const KEY: Key = Key::of(Opcode::ALL[OPCODE as usize], FORM);
}

macro_rules! sequence {
    () => { () };
    ($opcode:ident $form:ident $($rest:ident)*) => {
        ($opcode<{ form(stringify!($form)) }>, sequence!($($rest)*))
    };
}

macro_rules! sequences {
    ($($($opcode:ident $form:ident),+;)*) => {
        /// The handler of the first sequence that these instructions start with.
        pub(in crate::interp) fn fused(keys: [Option<Key>; LONGEST_SEQUENCE]) -> Option<Handler> {
            Some(match keys {
                $([$(Some(Pattern::<{ Opcode::$opcode as u8 }, { form(stringify!($form)) }>::KEY),)+ ..] => {
                    handle::<sequence!($($opcode $form)+)>
                })*
                _ => return None,
            })
        }
    };
}

sequences! {
    Addw IFF, Lena FxF, Bltw FFx;
    Addw IFF, Lenc FxF, Bltw FFx;
    Bltw FIx, Bgtw FIx, Goto FxM;
    Frame xxF, Lea FxP, Call Fxx;
    Frame xxF, Movp PxP, Movw FxP;
    Frame xxF, Movw FxP, Movw FxP;
    Indw FFF, Movp PxP, Lea FxP;
    Mframe FIF, Lea FxP, Mcall FIF;
    Movp FxP, Lea FxP, Call Fxx;
    Movp FxP, Movp MxF, Ret AAA;
    Movw FxF, Addw IFF, Indw FFF;
    Movw FxP, Lea FxP, Call Fxx;
    Movw PxP, Lea FxP, Mcall FIM;
    Addw FFF, Bltw FFx;
    Addw FFF, Jmp AAA;
    Addw FFF, Subw FFF;
    Addw FFP, Ret AAA;
    Addw IDM, Jmp AAA;
    Addw IFF, Bgew FFx;
    Addw IFF, Bltw FFx;
    Addw IFF, Bltw FIx;
    Addw IFF, Indw FFF;
    Addw IFF, Jmp AAA;
    Addw IFF, Lenc FxF;
    Addw IFP, Ret AAA;
    Andw AAA, Ret AAA;
    Andw IFF, Beqw FIx;
    Andw IFF, Indw MFF;
    Beqw FIx, Indw FFF;
    Beqw IFx, Beqw IFx;
    Beqw IFx, Subw IFF;
    Beqw MFx, Headp FxF;
    Beqw MFx, Headw FxF;
    Bgew FFx, Bgew FFx;
    Bgew FFx, Frame xxF;
    Bgew FFx, Indb FFF;
    Bgew FFx, Indc FFF;
    Bgew FFx, Indw FFF;
    Bgew FFx, Movw FxF;
    Bgtw PIx, Goto PxM;
    Blew FFx, Movw FxF;
    Blew PFx, Indx PFF;
    Bnew IFx, Bnew IFx;
    Cvtwl FxF, Addl FFF;
    Frame xxF, Movp FxP;
    Frame xxF, Movp PxP;
    Frame xxF, Movw FxP;
    Indb FFF, Beqb PFx;
    Indb FFF, Cvtbw PxF;
    Indb FFF, Cvtwb FxP;
    Indb FFF, Movb MxP;
    Indb FFF, Movb PxF;
    Indb MFF, Cvtbw PxF;
    Indb PFF, Movb PxF;
    Indc FFF, Addw FFF;
    Indc FFF, Beqw FFx;
    Indc FFF, Beqw FIx;
    Indc FFF, Bgtw IFx;
    Indc FFF, Case FxM;
    Indc FFF, Insc FFF;
    Indf PFF, Movf PxF;
    Indw FFF, Movp PxF;
    Indw FFF, Movp PxP;
    Indw FFF, Movw PxF;
    Indw MFF, Bnew PIx;
    Indw MFF, Movw IxP;
    Indw MFF, Movw PxF;
    Indw PFF, Movw PxF;
    Lea FxP, Call Fxx;
    Lea FxP, Mcall FIM;
    Lea PxP, Call Fxx;
    Lena FxF, Blew FFx;
    Lenc FxF, Beqw FFx;
    Lenc FxF, Blew FFx;
    Lenc FxF, Bltw FFx;
    Lenc FxF, Bnew FFx;
    Mframe MIF, Movf FxP;
    Mframe MIF, Movp MxP;
    Modw AAA, Ret AAA;
    Movp FxF, Case PxM;
    Movp FxF, Movp FxF;
    Movp FxP, Jmp AAA;
    Movp FxP, Movp FxP;
    Movp FxP, Movp MxF;
    Movp FxP, Ret AAA;
    Movp MxF, Jmp AAA;
    Movp MxF, Movp MxF;
    Movp MxF, Movw IxF;
    Movp PxF, Beqw MFx;
    Movp PxF, Jmp AAA;
    Movp PxP, Jmp AAA;
    Movw FxF, Addw IFF;
    Movw FxF, Bgtw FFx;
    Movw FxF, Bltw FIx;
    Movw FxF, Jmp AAA;
    Movw FxF, Lea FxF;
    Movw FxF, Movp MxF;
    Movw FxF, Movw FxF;
    Movw FxP, Call Fxx;
    Movw FxP, Movw FxP;
    Movw FxP, Movw IxP;
    Movw FxP, Ret AAA;
    Movw IxF, Beqw MFx;
    Movw IxF, Bgtw FFx;
    Movw IxF, Blew PFx;
    Movw IxF, Bltw FIx;
    Movw IxF, Movw FxF;
    Movw IxF, Movw IxF;
    Movw IxP, Ret AAA;
    Movw MxF, Addw IDM;
    Movw PxF, Addw IDP;
    Movw PxF, Bgew PFx;
    Movw PxF, Subw FFF;
    Movw PxP, Jmp AAA;
    Movw PxP, Movw PxP;
    Movw PxP, Ret AAA;
    Mulf FFF, Addf FFF;
    Mulf FFF, Mulf FFF;
    Mulf PFF, Addf FFF;
    Mulw AAA, Addw AAA;
    Mulw IFF, Addw IFF;
    Shrw IFF, Andw IFF;
    Subf FFF, Addf FFF;
    Subw AAA, Ret AAA;
    Subw FFF, Addw FFF;
    Subw FFF, Bgew FIx;
    Subw FFF, Jmp AAA;
    Subw IFF, Indw FFF;
    Tail FxF, Bnew FMx;
    Tail FxF, Jmp AAA;
}
