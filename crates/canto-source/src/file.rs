//! One decoded file, indexed so that a line or column is found by binary search.
//!
//! The file has two views of equal length, so an offset means the same in both:
//! the bytes, and text in which a placeholder stands for each stray byte.

use std::ops::Range;
use std::sync::OnceLock;

/// What [`SourceFile::text`] shows for a byte that is not UTF-8: ASCII's SUB.
const PLACEHOLDER: char = '\x1a';

/// A decoded source file. Unless it is empty, it ends with a line feed.
#[derive(Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    /// Kept only if it differs from `text`.
    bytes: Option<Vec<u8>>,
    strays: Vec<u32>,
    /// Made on demand, since most files are never asked for a line.
    index: OnceLock<Index>,
}

#[derive(Debug)]
struct Index {
    line_starts: Vec<u32>,
    /// Offsets of the bytes that continue a character.
    continuations: Vec<u32>,
}

impl Index {
    fn of(text: &str) -> Self {
        let mut line_starts = vec![0];
        line_starts.extend(text.match_indices('\n').map(|(at, _)| at as u32 + 1));
        line_starts.pop_if(|start| *start > 0 && *start as usize == text.len());
        let continuations = if text.is_ascii() {
            Vec::new()
        } else {
            (0..text.len() as u32)
                .filter(|&at| !text.is_char_boundary(at as usize))
                .collect()
        };

        Self {
            line_starts,
            continuations,
        }
    }
}

impl SourceFile {
    pub(crate) fn new(name: String, bytes: Vec<u8>) -> Self {
        let mut strays = Vec::new();
        let (text, bytes) = match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let bytes = error.into_bytes();
                let mut text = String::with_capacity(bytes.len());
                for chunk in bytes.utf8_chunks() {
                    text.push_str(chunk.valid());
                    for _ in chunk.invalid() {
                        strays.push(text.len() as u32);
                        text.push(PLACEHOLDER);
                    }
                }
                (text, Some(bytes))
            }
        };
        Self {
            name,
            text,
            bytes,
            strays,
            index: OnceLock::new(),
        }
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(&self.text))
    }

    /// The name that messages give this file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents, with U+001A in place of each byte that is not UTF-8.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The contents with stray bytes as they were saved; as long as [`Self::text`].
    pub fn bytes(&self) -> &[u8] {
        self.bytes.as_deref().unwrap_or(self.text.as_bytes())
    }

    /// Where the program starts: after the `#!` line, if there is one.
    pub fn body_start(&self) -> u32 {
        if self.text.starts_with("#!") {
            self.line_range(0).end as u32 + 1
        } else {
            0
        }
    }

    /// The offset of the first byte within `range` that is not UTF-8.
    pub fn first_stray(&self, range: Range<u32>) -> Option<u32> {
        let next = self.strays.partition_point(|&at| at < range.start);
        self.strays.get(next).copied().filter(|&at| at < range.end)
    }

    /// The line and the column, in characters, of an offset. Both count from 1.
    /// The end of the file counts as the end of its last line.
    pub fn line_column(&self, offset: u32) -> (u32, u32) {
        let offset = offset.min(self.text.len().saturating_sub(1) as u32);
        let line = self
            .index()
            .line_starts
            .partition_point(|&start| start <= offset);
        let start = self.index().line_starts[line - 1];
        let continuations_to =
            |end| self.index().continuations.partition_point(|&at| at <= end) as u32;
        let hidden = continuations_to(offset) - continuations_to(start);
        (line as u32, offset - start - hidden + 1)
    }

    /// The extent of a line, counted from 0, without its line feed.
    pub(crate) fn line_range(&self, index: usize) -> Range<usize> {
        let next = self
            .index()
            .line_starts
            .get(index + 1)
            .map_or(self.text.len(), |&at| at as usize);
        self.index().line_starts[index] as usize..next.saturating_sub(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(bytes: &[u8]) -> SourceFile {
        SourceFile::new("f".into(), bytes.to_vec())
    }

    #[test]
    fn columns_count_characters() {
        let source = file("é\naé𝄞b\n".as_bytes());
        assert_eq!(source.line_column(0), (1, 1));
        assert_eq!(source.line_column(3), (2, 1));
        assert_eq!(source.line_column(10), (2, 4));
        assert_eq!(source.line_column(99), (2, 5));
        assert_eq!(file(b"").line_column(0), (1, 1));
    }

    #[test]
    fn stray_bytes_keep_their_offsets() {
        let source = file(b"#!x\n\xe9a\xe2\x82\n");
        assert_eq!(source.text(), "#!x\n\x1aa\x1a\x1a\n");
        assert_eq!(source.bytes()[4], 0xe9);
        assert_eq!(source.first_stray(0..4), None);
        assert_eq!(source.first_stray(5..9), Some(6));
        assert_eq!(source.body_start(), 4);
    }
}
