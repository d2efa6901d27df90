//! How a command ends: with a status, or with one message and a status.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

/// What a command's `run` returns. With `Ok`, whatever had to be said has been said.
pub type Outcome = Result<ExitCode, Failure>;

/// A reason to stop, printed after the command's name.
#[derive(Debug)]
pub struct Failure {
    message: Option<String>,
    status: u8,
}

impl Failure {
    /// The work could not be done: status 1.
    pub fn new(message: impl Display) -> Self {
        Self {
            message: Some(message.to_string()),
            status: 1,
        }
    }

    /// The command line asks for something impossible: status 2.
    pub fn usage(message: impl Display) -> Self {
        Self {
            status: 2,
            ..Self::new(message)
        }
    }

    /// The reader of the output has gone, as `head` does. That is no error.
    pub fn closed_pipe() -> Self {
        Self {
            message: None,
            status: 0,
        }
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.message.is_none()
    }

    /// `cannot VERB PATH: cause`, with status 1.
    pub fn io(verb: &str, path: &Path, error: &io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe {
            return Self::closed_pipe();
        }
        let cause = error.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default();
        Self::new(format!("cannot {verb} {}: {cause}", path.display()))
    }

    /// For a command whose statuses mean other things. A closed pipe stays no error.
    pub fn with_status(self, status: u8) -> Self {
        match self.message {
            Some(_) => Self { status, ..self },
            None => self,
        }
    }

    /// Prints the message, for a command that carries on with its other files.
    pub fn report(&self, program: &str) -> ExitCode {
        if let Some(message) = &self.message {
            // With standard error gone too, the status is all that is left to give.
            let _ = writeln!(io::stderr(), "{program}: {message}");
        }
        ExitCode::from(self.status)
    }
}

pub fn conclude(program: &str, outcome: Outcome) -> ExitCode {
    outcome.unwrap_or_else(|failure| failure.report(program))
}
