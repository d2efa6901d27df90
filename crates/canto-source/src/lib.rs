//! Source text and diagnostics, shared by the compilers of canto.
//!
//! Bytes are decoded once, on entering a [`SourceMap`]. From then on a front
//! end sees clean text, names places in it by [`Span`], and reports mistakes as
//! [`Diagnostic`] values. Nothing here knows a language or opens a file.
//!
//! ```
//! use canto_source::{Diagnostic, SourceMap, Span};
//!
//! let mut sources = SourceMap::new();
//! let file = sources.add("a.b", b"x := y;\r\n".to_vec()).unwrap();
//! let problem = Diagnostic::error(Span::new(file, 5, 6), "`y` is not declared");
//! assert!(problem.to_text(&sources).starts_with("a.b:1:6: error: `y` is not declared\n"));
//! ```

#![forbid(unsafe_code)]

mod decode;
mod diagnostic;
mod file;
mod map;
mod render;
mod suggest;

pub use decode::{DecodeError, MAX_SOURCE_BYTES};
pub use diagnostic::{Diagnostic, Label, Severity};
pub use file::SourceFile;
pub use map::{FileId, Location, SourceMap, Span};
pub use render::Format;
pub use suggest::nearest_name;
