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
    Bltw FIx, Bgtw FIx, Goto FxM;
    Frame xxF, Lea FxP, Call Fxx;
    Frame xxF, Movp PxP, Movw FxP;
    Frame xxF, Movw FxP, Movw FxP;
    Lenc FxF, Blew FFx, Indc FFF;
    Mframe FIF, Lea FxP, Mcall FIF;
    Movp FxP, Lea FxP, Call Fxx;
    Movp FxP, Movp MxF, Ret AAA;
    Movp MxF, Addw IFF, Jmp AAA;
    Movw FxF, Addw IFF, Indw FFF;
    Movw FxP, Lea FxP, Call Fxx;
    Movw PxP, Lea FxP, Mcall FIM;
    Addf FFF, Mulf MFF;
    Addw FFF, Bltw FFx;
    Addw FFF, Jmp AAA;
    Addw FFF, Subw FFF;
    Addw FFP, Ret AAA;
    Addw FIP, Ret AAA;
    Addw IDM, Jmp AAA;
    Addw IFF, Indw FFF;
    Addw IFF, Jmp AAA;
    Andw AAA, Ret AAA;
    Andw IFF, Indw MFF;
    Beqw IFx, Beqw IFx;
    Beqw IFx, Subw IFF;
    Beqw MFx, Bnew PFx;
    Beqw MFx, Headp FxF;
    Beqw MFx, Headw FxF;
    Bgew FFx, Bgew FFx;
    Bgew FFx, Frame xxF;
    Bgew FFx, Indb FFF;
    Bgew FFx, Indc FFF;
    Bgew FFx, Indw FFF;
    Bgew FFx, Movw FxF;
    Bgtw PIx, Goto PxM;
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
    Indc FFF, Addw FFF;
    Indc FFF, Beqw FFx;
    Indc FFF, Bgtw IFx;
    Indc FFF, Bnew FIx;
    Indc FFF, Case FxM;
    Indf AAA, Movf PxF;
    Indf AAA, Mulf PFF;
    Indw FFF, Indw FFF;
    Indw FFF, Movp PxF;
    Indw FFF, Movp PxP;
    Indw FFF, Movw PxF;
    Indw MFF, Bnew PIx;
    Indw MFF, Movw PxF;
    Indw PFF, Movw PxF;
    Insc FFF, Jmp AAA;
    Lea FxP, Call Fxx;
    Lea FxP, Mcall AAA;
    Lea FxP, Mcall FIF;
    Lea FxP, Mcall FIM;
    Lea PxP, Call Fxx;
    Lena FxF, Blew FFx;
    Lenc FxF, Beqw FFx;
    Lenc FxF, Blew FFx;
    Lenc FxF, Bnew FFx;
    Lenc FxF, Indc FFF;
    Mframe MIF, Movf FxP;
    Mframe MIF, Movp MxP;
    Modw AAA, Ret AAA;
    Movp FxF, Case PxM;
    Movp FxF, Movp FxF;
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
    Movw IxF, Bgew FFx;
    Movw IxF, Bgtw FFx;
    Movw IxF, Blew PFx;
    Movw IxF, Movw FxF;
    Movw IxF, Movw IxF;
    Movw IxP, Ret AAA;
    Movw MxF, Addw IDM;
    Movw PxF, Addw IDP;
    Movw PxF, Bgew FFx;
    Movw PxF, Bgew PFx;
    Movw PxF, Shrw IFF;
    Movw PxF, Subw FFF;
    Movw PxP, Jmp AAA;
    Movw PxP, Ret AAA;
    Mulf FFF, Addf FFF;
    Mulf FFF, Mulf FFF;
    Mulw AAA, Addw AAA;
    Mulw IFF, Addw IFF;
    Subw AAA, Ret AAA;
    Subw FFF, Addw FFF;
    Subw FFF, Jmp AAA;
    Subw IFF, Subw IFF;
    Tail FxF, Jmp AAA;
}
