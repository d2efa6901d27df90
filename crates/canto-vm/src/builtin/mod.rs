//! Built-in modules: Limbo interfaces implemented in Rust.
//!
//! A function declares its arguments and its result as *layouts*, reads the first from its [`Call`],
//! and describes the second as a [`Value`], so it never touches a reference count.
//!
//! A layout is one letter a field: `b` byte, `w` int, `l` big, `f` real, `p` any pointer. Brackets
//! enclose an adt or tuple held by value, which only affects alignment; fields are numbered straight
//! through them. `open: fn(s: string, mode: int): ref FD` is:
//!
//! ```ignore
//! Builtin::new("open", 0x8f477f99, "pw", "p", |call| {
//!     let (path, mode) = (call.text(0), call.word(1));
//!     Ok(Reply::wait(async move {
//!         match open(&path, mode).await {
//!             Ok(file) => Value::object("w", vec![file.number().into()], Rc::new(file), 0).into(),
//!             Err(error) => Reply::Error(Value::Nil, error.to_string()),
//!         }
//!     }))
//! })
//! ```

mod call;
mod layout;
mod port;
mod registry;
mod value;

pub use call::{Call, Reply, Variadic};
pub use layout::{Field, Fields, Layout};
pub use port::{Port, Root};
pub use registry::BuiltinId;
pub(crate) use registry::Registry;
pub use value::Value;

use crate::Fault;
use canto_dis::Signature;
use std::rc::Rc;

/// A module for [`crate::Vm::register`].
pub struct BuiltinModule {
    /// As error messages give it, such as `Sys`.
    pub name: &'static str,
    pub functions: Vec<Builtin>,
}

type Handler = Rc<dyn Fn(&mut Call) -> Result<Reply, Fault>>;

/// A function of a built-in module.
#[derive(Clone)]
pub struct Builtin {
    /// `f`, or `Adt.f`.
    pub name: &'static str,
    pub signature: Signature,
    /// The layout of the fixed arguments.
    pub arguments: &'static str,
    /// The layout of the result; empty if there is none.
    pub result: &'static str,
    handler: Handler,
    intrinsic: Option<Intrinsic>,
}

/// A pure function on reals, which native code calls directly or, for the first four, inlines.
#[derive(Clone, Copy, Debug)]
pub enum Math {
    Sqrt,
    Abs,
    Floor,
    Ceil,
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
}

impl Math {
    /// A function of one argument ignores `y`.
    #[inline]
    pub(crate) fn apply(self, x: f64, y: f64) -> f64 {
        match self {
            Math::Sqrt => x.sqrt(),
            Math::Abs => x.abs(),
            Math::Floor => x.floor(),
            Math::Ceil => x.ceil(),
            Math::Unary(function) => function(x),
            Math::Binary(function) => function(x, y),
        }
    }
}

/// A function that native code knows for itself.
#[derive(Clone, Copy, Debug)]
pub enum Intrinsic {
    Math(Math),
    /// `Sys->byte2char`, where the byte is ASCII.
    ByteToChar,
    /// `Sys->char2byte`, where the character is ASCII.
    CharToByte,
}

/// What native code needs to know of a built-in function.
#[derive(Debug)]
pub struct Shape {
    pub result: Layout,
    pub intrinsic: Option<Intrinsic>,
}

impl Shape {
    #[inline]
    pub(crate) fn math(&self) -> Option<Math> {
        match self.intrinsic {
            Some(Intrinsic::Math(math)) => Some(math),
            _ => None,
        }
    }
}

impl Builtin {
    pub fn new(
        name: &'static str,
        signature: u32,
        arguments: &'static str,
        result: &'static str,
        handler: impl Fn(&mut Call) -> Result<Reply, Fault> + 'static,
    ) -> Self {
        Self {
            name,
            signature: Signature(signature),
            arguments,
            result,
            handler: Rc::new(handler),
            intrinsic: None,
        }
    }

    /// Lets native code do what this is known to do, without calling it.
    #[must_use]
    pub fn known_as(self, intrinsic: Intrinsic) -> Self {
        Self {
            intrinsic: Some(intrinsic),
            ..self
        }
    }

    /// Floating-point exceptions are signalled as far as its arguments and result show them.
    pub fn math(name: &'static str, signature: u32, math: Math) -> Self {
        let arity = if matches!(math, Math::Binary(_)) {
            2
        } else {
            1
        };
        let handler = move |call: &mut Call| {
            let (x, y) = (call.real(0), call.real(arity - 1));
            let result = math.apply(x, y);
            if call.threads.fp_is_tracked {
                let mut state = call.fp_state();
                let signalled = state.signal_for(&[x, y], result);
                call.set_fp_state(state);
                signalled?;
            }
            Ok(Value::Real(result).into())
        };
        Self::new(name, signature, &"ff"[..arity], "f", handler).natively(math)
    }

    /// Says what this function computes in a thread with no floating-point control of its own.
    pub fn natively(self, math: Math) -> Self {
        self.known_as(Intrinsic::Math(math))
    }
}
