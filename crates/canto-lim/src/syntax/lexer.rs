//! From bytes to tokens. Literals and comments may hold any byte, and nothing is decoded.
//!
//! Each mistake is reported here and leaves one `Mistake` token, about which the
//! parser stays silent.

use canto_source::{Diagnostic, FileId, SourceFile, Span};

use super::token::{Kind, SPELLINGS, Token};
use crate::limits::MAX_ERRORS;

/// The tokens of a file; the last is `EndOfFile`.
pub fn tokenize(source: &SourceFile, file: FileId, errors: &mut Vec<Diagnostic>) -> Vec<Token> {
    let mut lexer = Lexer {
        source,
        file,
        at: 0,
    };
    if lexer.rest().starts_with(b"#") {
        lexer.skip_while(|byte| byte != b'\n');
    }
    let mut tokens = Vec::new();
    loop {
        lexer.skip_while(|byte| byte.is_ascii_whitespace() || byte == 0x0b);
        let start = lexer.at;
        let scanned = match lexer.rest() {
            _ if errors.len() >= MAX_ERRORS => break,
            [] => break,
            [b'(', b'*', ..] => match lexer.comment() {
                Ok(()) => continue,
                Err(error) => Err(error),
            },
            [b'0'..=b'9', ..] => lexer.numeral(),
            [b'\'', ..] => lexer.character(),
            [b'"', ..] => lexer.quoted(b'"').map(|bytes| Kind::Text(bytes.into())),
            [first, ..] if is_word_byte(*first) => {
                Ok(Kind::keyword(lexer.word()).unwrap_or(Kind::Name))
            }
            _ => lexer.punctuation(),
        };
        let kind = scanned.unwrap_or_else(|error| {
            errors.push(*error);
            Kind::Mistake
        });
        tokens.push(Token {
            kind,
            span: lexer.since(start),
        });
    }
    let span = tokens
        .last()
        .map_or(Span::new(file, 0, 0), |last| last.span.after());
    tokens.push(Token {
        kind: Kind::EndOfFile,
        span,
    });
    tokens
}

type Scanned<T> = Result<T, Box<Diagnostic>>;

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

struct Lexer<'s> {
    source: &'s SourceFile,
    file: FileId,
    at: usize,
}

impl<'s> Lexer<'s> {
    fn rest(&self) -> &'s [u8] {
        &self.source.bytes()[self.at..]
    }

    fn since(&self, start: usize) -> Span {
        Span::new(self.file, start as u32, self.at as u32)
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.rest().iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn word(&mut self) -> &'s str {
        let start = self.at;
        self.skip_while(is_word_byte);
        &self.source.text()[start..self.at]
    }

    fn mistake<T>(&self, start: usize, message: impl Into<String>, help: &str) -> Scanned<T> {
        Err(Diagnostic::error(self.since(start), message)
            .help(help)
            .into())
    }

    fn comment(&mut self) -> Scanned<()> {
        let opening = Span::new(self.file, self.at as u32, self.at as u32 + 2);
        let mut depth = 0_u32;
        loop {
            match self.rest() {
                [b'(', b'*', ..] => depth += 1,
                [b'*', b')', ..] => depth -= 1,
                [] => {
                    let error = Diagnostic::error(opening, "this comment is never closed");
                    return Err(error
                        .note("comments nest, so every `(*` needs its own `*)`")
                        .into());
                }
                _ => {
                    self.at += 1;
                    continue;
                }
            }
            self.at += 2;
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn numeral(&mut self) -> Scanned<Kind> {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_digit());
        match self.source.text()[start..self.at].parse::<u64>() {
            Ok(value) => Ok(Kind::Integer(value.cast_signed())),
            Err(_) => self.mistake(
                start,
                "this number does not fit in 64 bits",
                "the largest literal is 18446744073709551615, which wraps to -1",
            ),
        }
    }

    fn character(&mut self) -> Scanned<Kind> {
        let start = self.at;
        match *self.quoted(b'\'')? {
            [byte] => Ok(Kind::Integer(byte.into())),
            [] => self.mistake(
                start,
                "this character literal is empty",
                r"write a single quote as '\''",
            ),
            ref bytes => self.mistake(
                start,
                format!(
                    "a character literal holds one byte, but this holds {}",
                    bytes.len()
                ),
                "write several bytes, such as those of a UTF-8 character, in double quotes",
            ),
        }
    }

    /// The bytes between two `quote`s. A bad escape still leaves the lexer after the literal.
    fn quoted(&mut self, quote: u8) -> Scanned<Vec<u8>> {
        let start = self.at;
        self.at += 1;
        let mut bytes = Vec::new();
        let mut bad_escape = None;
        loop {
            match *self.rest() {
                [] | [b'\n', ..] | [b'\\'] | [b'\\', b'\n', ..] => {
                    self.skip_while(|byte| byte != b'\n');
                    let message = "this literal is not closed on its line";
                    return self.mistake(
                        start,
                        message,
                        r"write a newline as \n and a backslash as \\",
                    );
                }
                [b'\\', letter, ..] => match self.escape(letter) {
                    Ok(byte) => bytes.push(byte),
                    Err(error) => bad_escape = bad_escape.or(Some(error)),
                },
                [byte, ..] => {
                    self.at += 1;
                    if byte == quote {
                        return bad_escape.map_or(Ok(bytes), Err);
                    }
                    bytes.push(byte);
                }
            }
        }
    }

    fn escape(&mut self, letter: u8) -> Scanned<u8> {
        let start = self.at;
        self.at += 2;
        Ok(match letter {
            b'\\' | b'\'' | b'"' => letter,
            b't' => b'\t',
            b'n' => b'\n',
            b'f' => 0x0c,
            b'r' => b'\r',
            b's' => b' ',
            b'b' => 0x08,
            b'v' => 0x0b,
            b'e' => 0x1b,
            b'0'..=b'7' => {
                self.at -= 1;
                let help = r"the largest is \377";
                return self.code(8, 3).map_or_else(
                    || self.mistake(start, "this octal escape does not fit in a byte", help),
                    Ok,
                );
            }
            b'x' => {
                let help = r"write one or two, as in \x0a";
                return self.code(16, 2).map_or_else(
                    || self.mistake(start, r"`\x` has no hexadecimal digit", help),
                    Ok,
                );
            }
            _ => {
                let help = r#"the escapes are \\ \t \n \f \r \s \b \v \e \' \" \ddd and \xhh"#;
                return self.mistake(start, "unknown escape", help);
            }
        })
    }

    /// The byte whose code is given by the next digits, of which there are `most` or fewer.
    fn code(&mut self, radix: u32, most: usize) -> Option<u8> {
        let start = self.at;
        let digits = self.rest().iter().take(most);
        self.at += digits
            .take_while(|&&byte| char::from(byte).is_digit(radix))
            .count();
        u8::from_str_radix(&self.source.text()[start..self.at], radix).ok()
    }

    fn punctuation(&mut self) -> Scanned<Kind> {
        let (start, rest) = (self.at, self.rest());
        let foreign = FOREIGN
            .iter()
            .find(|(spelling, _)| rest.starts_with(spelling.as_bytes()));
        if let Some((spelling, help)) = foreign {
            self.at += spelling.len();
            return self.mistake(start, format!("LIM has no `{spelling}`"), help);
        }
        let known = SPELLINGS
            .iter()
            .find(|(spelling, _)| rest.starts_with(spelling.as_bytes()));
        if let Some((spelling, kind)) = known {
            self.at += spelling.len();
            return Ok(kind.clone());
        }
        let message = match rest[0] {
            byte if byte.is_ascii_graphic() => {
                format!("unexpected character `{}`", char::from(byte))
            }
            byte => format!("unexpected byte 0x{byte:02X}"),
        };
        self.at += 1;
        self.skip_while(|byte| !byte.is_ascii_graphic() && !byte.is_ascii_whitespace());
        self.mistake(
            start,
            message,
            "other characters may appear only in literals and comments",
        )
    }
}

/// Spellings that other languages use, each with LIM's way.
const FOREIGN: [(&str, &str); 9] = [
    ("==", "write `=`"),
    ("!=", "write `#`"),
    ("<>", "write `#`"),
    ("&&", "write `AND`"),
    ("||", "write `OR` in an expression, or `|` between commands"),
    ("//", "write a comment as `(* ... *)`"),
    ("/*", "write a comment as `(* ... *)`"),
    ("/", "write `DIV`"),
    ("%", "write `MOD`"),
];
