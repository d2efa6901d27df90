//! The files that have been read, and what has been said about them.

use canto_source::{Diagnostic, SourceMap};

use crate::limits::MAX_ERRORS;

#[derive(Debug, Default)]
pub struct Report {
    pub sources: SourceMap,
    pub wants_warnings: bool,
    diagnostics: Vec<Diagnostic>,
    errors: usize,
}

impl Report {
    pub fn new(wants_warnings: bool) -> Self {
        Self {
            wants_warnings,
            ..Self::default()
        }
    }

    #[cold]
    pub fn add(&mut self, diagnostic: Diagnostic) {
        let wanted = !self.is_full() && (diagnostic.is_error() || self.wants_warnings);
        self.errors += usize::from(diagnostic.is_error());
        self.diagnostics.extend(wanted.then_some(diagnostic));
    }

    pub fn error_count(&self) -> usize {
        self.errors
    }

    /// Whether there are so many errors that it is no use going on.
    pub fn is_full(&self) -> bool {
        self.errors >= MAX_ERRORS
    }

    /// The diagnostics in the order of their places, and the files.
    /// Warnings are left out beside errors, which can be their cause.
    pub fn finish(mut self) -> (Vec<Diagnostic>, SourceMap) {
        self.diagnostics
            .retain(|diagnostic| diagnostic.is_error() || self.errors == 0);
        self.diagnostics
            .sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.file, span.start)));
        self.diagnostics
            .dedup_by(|a, b| a.span == b.span && a.message == b.message);
        if self.is_full() {
            let message = format!("stopping at the limit of {MAX_ERRORS} errors");
            self.diagnostics.push(Diagnostic::unplaced(message));
        }
        (self.diagnostics, self.sources)
    }
}
