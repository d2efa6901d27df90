//! Errors, which in Inferno are strings.
//!
//! Programs match on the text, so the constants here keep Inferno's wording.

use std::borrow::Cow;
use std::io;

use rustix::io::Errno;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What a failed call leaves in its thread's error string.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{text}")]
pub struct Error {
    text: Cow<'static, str>,
    kind: ErrorKind,
}

/// What the caller must do about an error, besides reporting it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// Nothing: the call fails and the thread goes on.
    Ordinary,
    /// A write to a pipe that nobody reads: raise `write on closed pipe` in the writer.
    ClosedPipe,
    /// Whoever read the host's standard output or error has gone: end the run quietly.
    ClosedOutput,
    /// `halt` was written to `/dev/sysctl`: end the run with this status.
    Halt(i32),
}

macro_rules! standard_errors {
    ($($name:ident $text:literal)*) => {
        impl Error {
            $(#[doc = $text] pub const $name: Error = Error::fixed($text);)*
        }
    };
}

standard_errors! {
    BAD_ARGUMENT "bad arg in system call"
    BAD_CONTROL "bad process or channel control request"
    BAD_FD "fd out of range or not open"
    BAD_FILE_NAME "file name syntax"
    BAD_MOUNT "inconsistent mount"
    BAD_SPEC "bad attach specifier"
    BAD_STAT "malformed stat buffer"
    BAD_USE_OF_FD "inappropriate use of fd"
    CONTROL_ARGUMENTS "wrong #args in control message"
    EXISTS "file already exists"
    HUNG_UP "i/o on hungup channel"
    INTERRUPTED "interrupted"
    IN_USE "device or object already in use"
    IO "i/o error"
    IS_DIRECTORY "file is a directory"
    IS_STREAM "seek on a stream"
    NEGATIVE_OFFSET "negative i/o offset"
    NOT_DIRECTORY "not a directory"
    NOT_FOUND "file does not exist"
    NOT_IN_UNION "not in union"
    NOT_MOUNTED "not mounted"
    NO_ATTACH "mount/attach disallowed"
    NO_CREATE "mounted directory forbids creation"
    PERMISSION "permission denied"
    SHORT_COUNT "i/o count too small"
    TOO_BIG "read or write too large"
    TOO_SMALL "read or write too small"
    UNKNOWN_CONTROL "unknown control request"
    UNKNOWN_DEVICE "unknown device in # filename"
}

impl Error {
    pub fn new(text: impl Into<Cow<'static, str>>) -> Error {
        Error {
            text: text.into(),
            kind: ErrorKind::Ordinary,
        }
    }

    pub const fn fixed(text: &'static str) -> Error {
        Error {
            text: Cow::Borrowed(text),
            kind: ErrorKind::Ordinary,
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same text with another consequence.
    pub fn with_kind(self, kind: ErrorKind) -> Error {
        Error { kind, ..self }
    }

    /// The host's own words for an error, without its number.
    pub(crate) fn host_wording(error: &io::Error) -> String {
        let text = error.to_string();
        text.split(" (os error").next().unwrap_or(&text).to_owned()
    }

    /// Whether a path failed because one of its elements is missing.
    pub fn is_not_found(&self) -> bool {
        self.text.ends_with("does not exist")
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Error {
        match error.kind() {
            io::ErrorKind::NotFound => Error::NOT_FOUND,
            io::ErrorKind::PermissionDenied => Error::PERMISSION,
            io::ErrorKind::AlreadyExists => Error::EXISTS,
            io::ErrorKind::BrokenPipe => Error::HUNG_UP,
            _ => Error::new(Error::host_wording(&error)),
        }
    }
}

impl From<Errno> for Error {
    fn from(errno: Errno) -> Error {
        io::Error::from(errno).into()
    }
}
