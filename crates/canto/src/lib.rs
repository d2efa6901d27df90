//! Compile and run Limbo programs from Rust.
//!
//! A [`Module`] is a compiled program. A [`Run`] gives it arguments, standard streams, a name space
//! and a heap limit, and runs it on the calling thread; a [`Stopper`] ends it from any other.
//! Runs share nothing, so a process can have many at once.
//!
//! ```
//! use canto::{Capture, Exit, Module, Run};
//!
//! let source = r#"
//!     implement Greet;
//!     include "sys.m";
//!     include "draw.m";
//!     Greet: module { init: fn(nil: ref Draw->Context, argv: list of string); };
//!     init(nil: ref Draw->Context, argv: list of string)
//!     {
//!         sys := load Sys Sys->PATH;
//!         sys->print("hello, %s\n", hd tl argv);
//!     }
//! "#;
//! let module = Module::compile("greet.b", source)?;
//! let output = Capture::new();
//! let exit = Run::new().args(["world"]).stdout(output.clone()).run(&module)?;
//! assert_eq!(exit, Exit::Success);
//! assert_eq!(output.take(), b"hello, world\n");
//! # Ok::<(), canto::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[doc(hidden)]
pub mod cli;
mod error;
mod module;
mod remote;
mod run;

pub use error::Error;
pub use module::Module;
pub use run::{Capture, Engine, Exit, Run, Stopper};
