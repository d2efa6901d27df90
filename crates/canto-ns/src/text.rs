//! Inferno's quoting, as used in control messages and error strings.

use std::borrow::Cow;

/// `word` in single quotes, with its own quotes doubled.
pub(crate) fn always_quote(word: &str) -> String {
    format!("'{}'", word.replace('\'', "''"))
}

/// `word`, quoted if it would not otherwise read back as one word.
pub fn quote(word: &str) -> Cow<'_, str> {
    if word.is_empty() || word.contains(|c| c <= ' ' || c == '\'') {
        always_quote(word).into()
    } else {
        word.into()
    }
}

/// Splits a control message at white space, undoing quotes.
pub fn control_words(message: &[u8]) -> Vec<String> {
    let message = String::from_utf8_lossy(message);
    let mut characters = message.chars().take_while(|&c| c != '\0').peekable();
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    let mut quoted = false;
    while let Some(character) = characters.next() {
        match character {
            ' ' | '\t' | '\r' | '\n' if !quoted => words.extend(word.take()),
            '\'' if !(quoted && characters.next_if_eq(&'\'').is_some()) => {
                quoted = !quoted;
                word.get_or_insert_default();
            }
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_words_read_back() {
        let words = ["plain", "", "two words", "it's", "'", "line\n"];
        let message = words.map(quote).join(" ") + "\n";
        assert_eq!(control_words(message.as_bytes()), words);
    }
}
