//! The Limbo library that canto bundles.
//!
//! The interfaces in `module/` and the modules compiled from `lib/` are embedded in
//! one static table, so they cost nothing until a program asks for one. Each file is
//! known by its path in the name space:
//!
//! | Path | Contents |
//! |---|---|
//! | `/module/NAME.m` | an interface |
//! | `/dis/lib/NAME.dis` | a compiled module |
//! | `/dis/lib/NAME.sbl` | its symbols, which give a stack trace its line numbers |

#![forbid(unsafe_code)]

pub mod manual;
mod unbundled;

pub use unbundled::advice_for_missing;

/// An embedded file.
#[derive(Clone, Copy, Debug)]
pub struct File {
    /// Its absolute path in the name space.
    pub path: &'static str,
    /// Its contents.
    pub bytes: &'static [u8],
}

/// Every embedded file, sorted by path.
pub static FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The contents of the embedded file at `path`, such as `/module/sys.m`.
pub fn file(path: &str) -> Option<&'static [u8]> {
    let index = FILES.binary_search_by_key(&path, |file| file.path).ok()?;
    Some(FILES[index].bytes)
}

/// The text of the interface that `include "name"` asks for.
pub fn interface(name: &str) -> Option<&'static str> {
    str::from_utf8(file(&format!("/module/{name}"))?).ok()
}
