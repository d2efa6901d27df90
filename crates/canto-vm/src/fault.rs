//! The ways in which an instruction can fail.

use crate::Ptr;

macro_rules! traps {
    ($($variant:ident $text:literal,)*) => {
        /// An exception that the machine itself raises.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Trap {
            $(#[doc = $text] $variant,)*
        }

        impl Trap {
            pub(crate) const ALL: &[Trap] = &[$(Trap::$variant,)*];

            /// The string that a handler sees.
            pub fn text(self) -> &'static str {
                match self {
                    $(Trap::$variant => $text,)*
                }
            }
        }
    };
}

traps! {
    Bounds "array bounds error",
    Nil "dereference of nil",
    ModuleNotLoaded "module not loaded",
    NegativeSize "negative array size",
    ZeroDivide "zero divide",
    AltSameChannel "alt send/recv on same chan",
    ChannelHangup "channel hangup",
    AltHangup "alt channel hungup",
    SpawnBuiltin "spawn a builtin module",
    TypeCheck "type check",
    InvalidFrame "invalid mframe",
    OutOfMemory "out of memory: heap",
    IllegalInstruction "illegal dis instruction",
    Obsolete "obsolete dis",
    LookAlike "type not constructed correctly",
    Forged "sys: forged pointer, frame or jump table",
    FpInvalid "sys: fp: invalid operation",
    FpZeroDivide "sys: fp: division by zero",
    FpOverflow "sys: fp: numeric overflow",
    FpUnderflow "sys: fp: numeric underflow",
    FpInexact "sys: fp: precision loss",
}

/// An exception on its way to a handler.
#[derive(Debug, PartialEq, Eq)]
pub enum Fault {
    Trap(Trap),
    /// A string that a built-in function raises.
    Text(Box<str>),
    /// The operand of `raise`, of which this holds a reference.
    Raised(Ptr),
}

impl Fault {
    pub fn text(text: impl Into<Box<str>>) -> Self {
        Fault::Text(text.into())
    }
}

impl From<Trap> for Fault {
    fn from(trap: Trap) -> Self {
        Fault::Trap(trap)
    }
}
