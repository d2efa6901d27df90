//! The files of one compilation, and places within them.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use crate::decode::{DecodeError, decode};
use crate::file::SourceFile;

/// Names a file within the [`SourceMap`] that issued it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(u32);

impl FileId {
    /// Files are numbered from 0 in the order they were added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in a decoded file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    #[inline]
    pub fn new(file: FileId, start: u32, end: u32) -> Self {
        Self { file, start, end }
    }

    /// The least span that covers both; just `self` if `other` is in another file.
    #[must_use]
    pub fn to(self, other: Span) -> Span {
        if self.file != other.file {
            return self;
        }
        Span::new(
            self.file,
            self.start.min(other.start),
            self.end.max(other.end),
        )
    }

    /// The empty span just after this one, where a missing token belongs.
    #[must_use]
    pub fn after(self) -> Span {
        Span::new(self.file, self.end, self.end)
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A place as people name it. Displays as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    pub file: &'a str,
    pub line: u32,
    pub column: u32,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// From `first_line` on, a generated file stands for `name` from `line` on.
#[derive(Clone, Debug)]
struct Renumbering {
    first_line: u32,
    line: u32,
    name: String,
}

#[derive(Clone, Debug)]
struct Entry {
    source: Arc<SourceFile>,
    renumberings: Vec<Renumbering>,
}

/// Every file that a compilation has read.
#[derive(Clone, Debug, Default)]
pub struct SourceMap {
    entries: Vec<Entry>,
}

impl SourceMap {
    pub fn new() -> Self {
        Self::default()
    }

    /// Decodes a file as it was saved, and adds it under the name that messages will use.
    pub fn add(&mut self, name: impl Into<String>, saved: Vec<u8>) -> Result<FileId, DecodeError> {
        let source = Arc::new(SourceFile::new(name.into(), decode(saved)?));
        self.entries.push(Entry {
            source,
            renumberings: Vec::new(),
        });
        Ok(FileId(self.entries.len() as u32 - 1))
    }

    /// A file. A lexer clones the handle so that the map can grow while it reads.
    pub fn file(&self, id: FileId) -> &Arc<SourceFile> {
        &self.entries[id.index()].source
    }

    pub fn files(&self) -> impl ExactSizeIterator<Item = (FileId, &SourceFile)> {
        let numbered = self.entries.iter().enumerate();
        numbered.map(|(index, entry)| (FileId(index as u32), &*entry.source))
    }

    /// The text under a span; empty if the span cuts a character.
    pub fn text(&self, span: Span) -> &str {
        self.file(span.file).text().get(span.range()).unwrap_or("")
    }

    /// Honours a `#line` directive: the line after `directive` is line `line` of `name`.
    pub fn renumber(&mut self, directive: Span, line: u32, name: impl Into<String>) {
        let entry = &mut self.entries[directive.file.index()];
        let first_line = entry.source.line_column(directive.start).0 + 1;
        let at = entry
            .renumberings
            .partition_point(|earlier| earlier.first_line <= first_line);
        entry.renumberings.insert(
            at,
            Renumbering {
                first_line,
                line,
                name: name.into(),
            },
        );
    }

    /// Where a span starts, in logarithmic time.
    pub fn location(&self, span: Span) -> Location<'_> {
        let entry = &self.entries[span.file.index()];
        let (line, column) = entry.source.line_column(span.start);
        let in_force = entry
            .renumberings
            .partition_point(|earlier| earlier.first_line <= line);
        let (file, line) = match entry.renumberings[..in_force].last() {
            Some(last) => (
                last.name.as_str(),
                last.line.saturating_add(line - last.first_line),
            ),
            None => (entry.source.name(), line),
        };
        Location { file, line, column }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_directives_rename_what_follows() {
        let mut sources = SourceMap::new();
        let file = sources.add("y.b", b"a\n#line\nb\nc\n".to_vec()).unwrap();
        sources.renumber(Span::new(file, 2, 7), 40, "g.y");
        let place = |at| sources.location(Span::new(file, at, at)).to_string();
        assert_eq!(
            [place(0), place(3), place(10)],
            ["y.b:1:1", "y.b:2:2", "g.y:41:1"]
        );
    }
}
