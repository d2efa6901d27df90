//! The lexer's part that reads numbers, strings and characters.

use canto_dis::arith::real_power;
use canto_source::Diagnostic;

use super::ast::Literal;
use super::lexer::Lexer;
use super::token::Kind;

impl Lexer<'_, '_> {
    fn invalid(&mut self, error: Diagnostic) -> Kind {
        self.report.add(error);
        Kind::Invalid
    }

    pub(super) fn number(&mut self) -> Kind {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_digit());
        match self.byte(0) {
            b'r' | b'R' => self.radix_number(start),
            b'.' | b'e' | b'E' => self.decimal_real(start),
            b'x' | b'X' if &self.text[start..self.at] == "0" => {
                self.skip_while(|byte| byte.is_ascii_alphanumeric());
                let error = Diagnostic::error(self.span_from(start), "Limbo has no `0x` prefix");
                let digits = &self.text[start + 2..self.at];
                self.invalid(error.help(format!("write `16r{digits}`")))
            }
            _ => self.integer(start, &self.text[start..self.at], 10),
        }
    }

    fn integer(&mut self, start: usize, digits: &str, radix: u32) -> Kind {
        let value = u64::from_str_radix(digits, radix).unwrap_or_else(|_| {
            let message = "this number does not fit in 64 bits, and loses its high ones";
            self.report
                .add(Diagnostic::warning(self.span_from(start), message));
            let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
            digits.fold(0u64, |sum, digit| {
                sum.wrapping_mul(radix.into()).wrapping_add(digit.into())
            })
        });
        self.literal(Literal::Integer(value))
    }

    fn decimal_real(&mut self, start: usize) -> Kind {
        if self.byte(0) == b'.' {
            self.at += 1;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        if matches!(self.byte(0), b'e' | b'E') {
            self.at += 1 + usize::from(matches!(self.byte(1), b'+' | b'-'));
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        match self.text[start..self.at].parse() {
            Ok(value) => self.literal(Literal::Real(value)),
            Err(_) => self.invalid(Diagnostic::error(
                self.span_from(start),
                "this number's exponent has no digits",
            )),
        }
    }

    fn radix_number(&mut self, start: usize) -> Kind {
        let text = self.text;
        let radix = text[start..self.at]
            .parse()
            .ok()
            .filter(|radix| (2..=36).contains(radix));
        let digit_run = |lexer: &mut Self| {
            lexer.at += 1;
            let first = lexer.at;
            lexer.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
            &text[first..lexer.at]
        };
        let whole = digit_run(self);
        let fraction = (self.byte(0) == b'.').then(|| digit_run(self));
        let span = self.span_from(start);
        let Some(radix) = radix else {
            return self.invalid(Diagnostic::error(span, "a radix must be between 2 and 36"));
        };
        let digits = whole.chars().chain(fraction.unwrap_or("").chars());
        if let Some(wrong) = digits.clone().find(|digit| !digit.is_digit(radix)) {
            return self.invalid(Diagnostic::error(
                span,
                format!("`{wrong}` is not a digit in radix {radix}"),
            ));
        }
        match fraction {
            None if whole.is_empty() => self.invalid(Diagnostic::error(
                span,
                "this number has a radix but no digits",
            )),
            None => self.integer(start, whole, radix),
            Some(fraction) => {
                let digits = digits.filter_map(|digit| digit.to_digit(radix));
                let scaled =
                    digits.fold(0.0, |sum, digit| sum * f64::from(radix) + f64::from(digit));
                self.literal(Literal::Real(
                    scaled / real_power(radix.into(), fraction.len() as i32),
                ))
            }
        }
    }

    /// Reads an escape sequence, from its backslash, and gives its code point.
    fn escape(&mut self) -> u32 {
        let start = self.at;
        self.at += 1;
        let letter = self.character().unwrap_or('\n');
        self.at += if letter == '\n' { 0 } else { letter.len_utf8() };
        let problem = match letter {
            '\\' | '\'' | '"' => return letter.into(),
            'a' => return 0x07,
            'b' => return 0x08,
            't' => return 0x09,
            'n' => return 0x0a,
            'v' => return 0x0b,
            'f' => return 0x0c,
            'r' => return 0x0d,
            '0' => return 0,
            // The missing quote is reported instead.
            '\n' => return 0,
            'u' if (0..4).all(|ahead| self.byte(ahead).is_ascii_hexdigit()) => {
                self.at += 4;
                return u32::from_str_radix(&self.text[self.at - 4..self.at], 16).unwrap_or(0);
            }
            'u' => "`\\u` needs exactly four hexadecimal digits".to_owned(),
            _ => format!("`\\{}` is not an escape sequence", letter.escape_debug()),
        };
        let error = Diagnostic::error(self.span_from(start), problem);
        self.report
            .add(error.help(r#"the escapes are \\ \' \" \a \b \f \n \r \t \v \0 and \uXXXX"#));
        0
    }

    pub(super) fn string(&mut self) -> Kind {
        let start = self.at;
        self.at += 1;
        let mut value = String::new();
        loop {
            let run = self.at;
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            value.push_str(&self.text[run..self.at]);
            match self.byte(0) {
                b'"' => break,
                b'\\' => {
                    value.push(char::from_u32(self.escape()).unwrap_or(char::REPLACEMENT_CHARACTER))
                }
                _ => {
                    let error = Diagnostic::error(
                        self.span_from(start),
                        "this string has no closing quote",
                    );
                    return self.invalid(
                        error.help("a string of several lines is written between back quotes"),
                    );
                }
            }
        }
        self.at += 1;
        self.refuse_strays(start);
        self.literal(Literal::String(self.arena.alloc_str(&value)))
    }

    pub(super) fn raw_string(&mut self) -> Kind {
        let start = self.at;
        self.at += 1;
        let opening = self.span_from(start);
        self.skip_while(|byte| byte != b'`');
        if self.at == self.text.len() {
            return self.invalid(Diagnostic::error(
                opening,
                "this raw string has no closing back quote",
            ));
        }
        let value = self.arena.alloc_str(&self.text[start + 1..self.at]);
        self.at += 1;
        self.refuse_strays(start);
        self.literal(Literal::String(value))
    }

    pub(super) fn character_constant(&mut self) -> Kind {
        let start = self.at;
        self.at += 1;
        let first = self.at;
        let value = match self.character() {
            Some('\\') => self.escape(),
            character => {
                self.at += character.map_or(0, char::len_utf8);
                character.map_or(0, u32::from)
            }
        };
        if self.byte(0) == b'\'' {
            self.at += 1;
            self.refuse_strays(start);
            return self.literal(Literal::Integer(value.into()));
        }
        self.at = first;
        self.skip_while(|byte| !matches!(byte, b'\'' | b'\n'));
        self.at += usize::from(self.byte(0) == b'\'');
        if self.refuse_strays(start) {
            return Kind::Invalid;
        }
        let message = "a character constant is one character between single quotes";
        self.invalid(
            Diagnostic::error(self.span_from(start), message).help("a string takes double quotes"),
        )
    }
}
