//! From a file as it was saved to the bytes that a clean file would hold.
//!
//! The result has no byte-order mark, ends every line (the last one too) with a
//! line feed, and is UTF-8 wherever the file was Unicode. Bytes of a legacy code
//! page pass through: only a lexer knows whether they matter.

/// The largest source file that is accepted.
pub const MAX_SOURCE_BYTES: usize = 64 << 20;

/// Why a file cannot be taken as source text. The caller adds the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("the file is larger than the limit of {} MiB for source text", MAX_SOURCE_BYTES >> 20)]
    TooLarge,
    #[error("line {line} is not valid {encoding}; save the file as UTF-8")]
    Malformed { encoding: &'static str, line: usize },
}

pub(crate) fn decode(saved: Vec<u8>) -> Result<Vec<u8>, DecodeError> {
    if saved.len() > MAX_SOURCE_BYTES {
        return Err(DecodeError::TooLarge);
    }
    let mut bytes = match saved.as_slice() {
        [0xef, 0xbb, 0xbf, rest @ ..] => rest.to_vec(),
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes)?,
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes)?,
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        // Programs start with ASCII and never with NUL, which gives unmarked UTF-16 away.
        [1..0x80, 0, 1..0x80, 0, ..] => utf16(&saved, u16::from_le_bytes)?,
        [0, 1..0x80, 0, 1..0x80, ..] => utf16(&saved, u16::from_be_bytes)?,
        _ => saved,
    };
    unify_line_ends(&mut bytes);
    Ok(bytes)
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Vec<u8>, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect_utf8("UTF-16", characters, rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<Vec<u8>, DecodeError> {
    let (units, rest) = bytes.as_chunks();
    let characters = units.iter().copied().map(unit).map(char::from_u32);
    collect_utf8("UTF-32", characters, rest)
}

fn collect_utf8(
    encoding: &'static str,
    characters: impl Iterator<Item = Option<char>>,
    left_over: &[u8],
) -> Result<Vec<u8>, DecodeError> {
    let mut text = String::new();
    let cut_off = (!left_over.is_empty()).then_some(None);
    for character in characters.chain(cut_off) {
        let Some(character) = character else {
            let line = text.matches('\n').count() + 1;
            return Err(DecodeError::Malformed { encoding, line });
        };
        text.push(character);
    }
    Ok(text.into_bytes())
}

fn unify_line_ends(bytes: &mut Vec<u8>) {
    // The end-of-file mark of DOS editors.
    bytes.pop_if(|last| *last == 0x1a);
    if bytes.contains(&b'\r') {
        // A lone CR ends a line only in a file that knows no other way.
        let lone_cr = if bytes.contains(&b'\n') { b'\r' } else { b'\n' };
        let unified = bytes
            .iter()
            .enumerate()
            .filter_map(|(at, &byte)| match byte {
                b'\r' if matches!(bytes.get(at + 1), Some(b'\n')) => None,
                b'\r' if at + 1 == bytes.len() => Some(b'\n'),
                b'\r' => Some(lone_cr),
                _ => Some(byte),
            });
        *bytes = unified.collect();
    }
    if bytes.last().is_some_and(|&last| last != b'\n') {
        bytes.push(b'\n');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "s := `é\n𝄞`;\n";

    #[test]
    fn every_way_of_saving_gives_the_clean_text() {
        let crlf = CLEAN.replace('\n', "\r\n");
        let marked = format!("\u{feff}{crlf}");
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let variants: [Vec<u8>; 10] = [
            CLEAN.trim_end().into(),
            CLEAN.replace('\n', "\r").into(),
            format!("{crlf}\x1a").into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&crlf, u16::to_le_bytes),
            utf16(&crlf, u16::to_be_bytes),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_le_bytes())
                .collect(),
            marked
                .chars()
                .flat_map(|c| u32::from(c).to_be_bytes())
                .collect(),
        ];
        for saved in variants {
            assert_eq!(decode(saved).unwrap(), CLEAN.as_bytes());
        }
    }

    #[test]
    fn other_bytes_are_kept() {
        assert_eq!(decode(b"a\rb\xe9\n".to_vec()).unwrap(), b"a\rb\xe9\n");
        assert_eq!(decode(Vec::new()).unwrap(), b"");
    }

    #[test]
    fn broken_utf16_names_its_line() {
        let expected = Err(DecodeError::Malformed {
            encoding: "UTF-16",
            line: 2,
        });
        assert_eq!(decode(b"\xff\xfe\n\0\x00\xd8a\0".to_vec()), expected);
        assert_eq!(decode(b"\xff\xfe\n\0a".to_vec()), expected);
    }
}
