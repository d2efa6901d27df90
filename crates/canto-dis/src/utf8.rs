//! UTF-8 as Limbo reads and writes it: each bad byte is one U+FFFD.

/// The first character of `bytes` and its length, or `None` if `bytes` is only the start of one.
pub fn decode_first(bytes: &[u8]) -> Option<(char, usize)> {
    let len = match *bytes.first()? {
        ascii @ 0..0x80 => return Some((char::from(ascii), 1)),
        0x80..0xe0 => 2,
        0xe0..0xf0 => 3,
        _ => 4,
    };
    let decoded = str::from_utf8(bytes.get(..len)?)
        .ok()
        .and_then(|text| text.chars().next());
    Some(
        decoded.map_or((char::REPLACEMENT_CHARACTER, 1), |character| {
            (character, len)
        }),
    )
}

/// The characters of `bytes`. A final sequence that is cut short is dropped.
pub fn decode(mut bytes: &[u8]) -> impl Iterator<Item = char> + Clone {
    std::iter::from_fn(move || {
        let (character, len) = decode_first(bytes)?;
        bytes = &bytes[len..];
        Some(character)
    })
}

/// The character that an element of a Limbo string is written as.
pub fn to_char(element: u32) -> char {
    char::from_u32(element).unwrap_or(char::REPLACEMENT_CHARACTER)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_bad_byte_is_one_replacement_and_a_cut_end_is_dropped() {
        let text = |bytes: &[u8]| decode(bytes).collect::<String>();
        assert_eq!(text("aé☺😀".as_bytes()), "aé☺😀");
        assert_eq!(text(b"\xe2\x98xyz"), "\u{fffd}\u{fffd}xyz");
        assert_eq!(text(b"\xc0\x80ab"), "\u{fffd}\u{fffd}ab");
        assert_eq!(text(b"\xed\xa0\x80a"), "\u{fffd}\u{fffd}\u{fffd}a");
        assert_eq!(text(b"a\xe2\x98"), "a");
    }
}
