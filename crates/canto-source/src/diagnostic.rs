//! A message about a program, as plain data. Its look is decided in `render`.

use crate::map::{SourceMap, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

/// A remark on a place that bears on a diagnostic, such as a declaration.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// One mistake: its place, its cause and perhaps its repair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Diagnostic {
    pub severity: Severity,
    /// Absent if the trouble is with a whole file, which the message then names.
    pub span: Option<Span>,
    pub message: String,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            span: Some(span),
            ..Self::unplaced(message)
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(span, message)
        }
    }

    /// An error with no place in any text, such as a file that cannot be read.
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            span: None,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    /// The error for the first byte under `span` that is not UTF-8, if there is one.
    pub fn stray_byte(sources: &SourceMap, span: Span) -> Option<Self> {
        let source = sources.file(span.file);
        let at = source.first_stray(span.start..span.end)?;
        let message = format!("byte 0x{:02X} is not UTF-8", source.bytes()[at as usize]);
        let error = Self::error(Span::new(span.file, at, at + 1), message)
            .note("the file seems to be in a legacy code page, and does not say which")
            .help("save it as UTF-8, for example with `iconv -f WINDOWS-1252 -t UTF-8`");
        Some(error)
    }

    /// Adds a remark on a place. One on the diagnostic's own span goes under its carets.
    pub fn label(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label {
            span,
            message: message.into(),
        });
        self
    }

    pub fn note(mut self, message: impl Into<String>) -> Self {
        self.notes.push(message.into());
        self
    }

    pub fn help(mut self, message: impl Into<String>) -> Self {
        self.help = Some(message.into());
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
