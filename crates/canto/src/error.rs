//! Why a program could not be compiled, loaded or started.

use std::fmt::Display;

/// Why a program could not be compiled, loaded or started. It displays as a full explanation:
/// for a source file with mistakes, the compiler's messages.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub(crate) kind: ErrorKind,
    message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    /// The message is the compiler's diagnostics.
    Compile,
    /// What was asked for is not there.
    Usage,
    Other,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self {
            kind,
            message: message.to_string(),
        }
    }

    pub(crate) fn other(message: impl Display) -> Self {
        Self::new(ErrorKind::Other, message)
    }
}
