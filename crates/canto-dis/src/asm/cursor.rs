//! The words of assembly text: names, numbers, expressions and strings.
//!
//! A cursor always rests on the start of a word or the end of a line, never on a blank or a comment.

use std::collections::HashMap;

use super::{ESCAPES, Error, PLAIN_NAN};

const MAX_EXPRESSION_DEPTH: usize = 100;

/// Binary operators, the loosest first.
const OPERATORS: [&[&str]; 6] = [
    &["|"],
    &["^"],
    &["&"],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

pub type Result<T = ()> = std::result::Result<T, Error>;

pub struct Cursor<'a> {
    text: &'a [u8],
    at: usize,
    /// Where the last word ended.
    end: usize,
    /// The values of labels, variables and named descriptors.
    pub symbols: HashMap<&'a str, i64>,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        let mut cursor = Self {
            text,
            at: 0,
            end: 0,
            symbols: HashMap::new(),
        };
        cursor.seek(0);
        cursor
    }

    pub fn position(&self) -> usize {
        self.at
    }

    pub fn seek(&mut self, position: usize) {
        self.end = position;
        self.at = position;
        self.at += self
            .run(|byte| matches!(byte, b' ' | b'\t' | b'\r' | b'\x0c'))
            .len();
        if self.peek() == Some(b'#') {
            self.at += self.run(|byte| byte != b'\n').len();
        }
    }

    pub fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    pub fn at_line_end(&self) -> bool {
        matches!(self.peek(), None | Some(b'\n'))
    }

    pub fn next_line(&mut self) {
        let length = self.run(|byte| byte != b'\n').len();
        self.seek(self.text.len().min(self.at + length + 1));
    }

    /// An error in what was read since `start`.
    pub fn error_since(&self, start: usize, message: impl Into<String>) -> Error {
        Error {
            span: Some(start..self.end.max(start)),
            message: message.into(),
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        self.error_since(self.at, format!("expected {what}"))
    }

    pub fn eat(&mut self, symbol: &str) -> bool {
        let found = self.text[self.at..].starts_with(symbol.as_bytes());
        if found {
            self.seek(self.at + symbol.len());
        }
        found
    }

    pub fn expect(&mut self, symbol: &str) -> Result {
        if self.eat(symbol) {
            Ok(())
        } else {
            Err(self.expected(&format!("`{symbol}`")))
        }
    }

    /// Takes the name `wanted`, but not a longer one that starts with it.
    pub fn eat_name(&mut self, wanted: &str) -> bool {
        self.run(is_name_byte) == wanted.as_bytes() && self.eat(wanted)
    }

    pub fn at_name(&self) -> bool {
        self.peek()
            .is_some_and(|byte| is_name_byte(byte) && !byte.is_ascii_digit())
    }

    pub fn name(&mut self, what: &str) -> Result<&'a str> {
        if !self.at_name() {
            return Err(self.expected(what));
        }
        self.take(is_name_byte)
    }

    /// A module's name: a string, or bare names joined by `+`.
    pub fn module_name(&mut self) -> Result<String> {
        match self.peek() {
            Some(b'"') => self.text(),
            _ if self.at_name() => Ok(self.take(|byte| is_name_byte(byte) || byte == b'+')?.into()),
            _ => Err(self.expected("the module's name")),
        }
    }

    /// An expression whose value must fit in `T`; `limit` says in words what does.
    pub fn number<T: TryFrom<i64>>(&mut self, limit: &str) -> Result<T> {
        let start = self.at;
        let value = self.expression()?;
        T::try_from(value).map_err(|_| self.error_since(start, format!("{value} is not {limit}")))
    }

    pub fn expression(&mut self) -> Result<i64> {
        self.binary(0, 0)
    }

    fn binary(&mut self, level: usize, depth: usize) -> Result<i64> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.unary(depth);
        };
        let start = self.at;
        let mut left = self.binary(level + 1, depth)?;
        while let Some(&operator) = operators.iter().find(|operator| self.eat(operator)) {
            let right = self.binary(level + 1, depth)?;
            left = match operator {
                "|" => left | right,
                "^" => left ^ right,
                "&" => left & right,
                "<<" => left.wrapping_shl(right as u32),
                ">>" => left.wrapping_shr(right as u32),
                "+" => left.wrapping_add(right),
                "-" => left.wrapping_sub(right),
                "*" => left.wrapping_mul(right),
                _ if right == 0 => return Err(self.error_since(start, "division by zero")),
                "/" => left.wrapping_div(right),
                _ => left.wrapping_rem(right),
            };
        }
        Ok(left)
    }

    fn unary(&mut self, depth: usize) -> Result<i64> {
        let start = self.at;
        if depth > MAX_EXPRESSION_DEPTH {
            let message = format!("the expression nests more than {MAX_EXPRESSION_DEPTH} deep");
            Err(self.error_since(start, message))
        } else if self.peek().is_some_and(|byte| byte.is_ascii_digit()) {
            let word = self.take(is_name_byte)?;
            let value = match word.strip_prefix("0x").or(word.strip_prefix("0X")) {
                Some(digits) => u64::from_str_radix(digits, 16),
                None => word.parse(),
            };
            let message = || format!("`{word}` is not a whole number of 64 bits");
            Ok(value.map_err(|_| self.error_since(start, message()))? as i64)
        } else if self.eat("-") {
            Ok(self.unary(depth + 1)?.wrapping_neg())
        } else if self.eat("+") {
            self.unary(depth + 1)
        } else if self.eat("~") {
            Ok(!self.unary(depth + 1)?)
        } else if self.eat("(") {
            let value = self.binary(0, depth + 1)?;
            self.expect(")").map(|()| value)
        } else {
            let name = self.name("a number")?;
            let value = self.symbols.get(name).copied();
            value.ok_or_else(|| self.error_since(start, format!("`{name}` is not defined")))
        }
    }

    /// The bits of a real: decimal, `Infinity`, `NaN`, or `NaN(BITS)`.
    pub fn real(&mut self) -> Result<u64> {
        if self.eat_name("NaN") {
            return Ok(if self.peek() == Some(b'(') {
                self.unary(0)? as u64
            } else {
                PLAIN_NAN
            });
        }
        let start = self.at;
        let word = self.take(|byte| is_name_byte(byte) || matches!(byte, b'+' | b'-'))?;
        let value = word
            .parse()
            .map_err(|_| self.error_since(start, "expected a real"))?;
        Ok(f64::to_bits(value))
    }

    /// A string with escapes, which may hold any bytes.
    pub fn string(&mut self) -> Result<Vec<u8>> {
        let start = self.at;
        if self.peek() != Some(b'"') {
            return Err(self.expected("a string"));
        }
        let error = |span, message: &str| Error {
            span: Some(span),
            message: message.into(),
        };
        let (mut bytes, mut at) = (Vec::new(), start + 1);
        loop {
            let (byte, length) = match self.text[at..] {
                [b'"', ..] => break,
                [] | [b'\n', ..] => return Err(error(start..at, "the string has no end")),
                [b'\\', ref rest @ ..] => {
                    unescape(rest).ok_or_else(|| error(at..at + 1, "unknown escape"))?
                }
                [byte, ..] => (byte, 1),
            };
            bytes.push(byte);
            at += length;
        }
        self.take_length(at + 1 - start)?;
        Ok(bytes)
    }

    /// A string that must be text.
    pub fn text(&mut self) -> Result<String> {
        let start = self.at;
        String::from_utf8(self.string()?)
            .map_err(|_| self.error_since(start, "this string must be UTF-8"))
    }

    /// A string that comes before `follower`. Inferno's compiler writes exception labels and the
    /// source path with no escapes at all, so one that does not read as a string is taken as it
    /// stands, up to the last quote before a `follower` on the first line that has one.
    pub fn loose_text(&mut self, follower: u8) -> Result<String> {
        let start = self.at;
        let refusal = match self.text() {
            Ok(text) if self.peek().unwrap_or(b'\n') == follower => return Ok(text),
            Ok(_) => self.expected(if follower == b',' {
                "`,`"
            } else {
                "the end of the line"
            }),
            Err(error) => error,
        };
        self.seek(start);
        let mut line_start = start + 1;
        // The limit keeps a file full of unclosed labels from taking quadratic time.
        for line in self.text[start..]
            .strip_prefix(b"\"")
            .ok_or(refusal.clone())?
            .split_inclusive(|&b| b == b'\n')
            .take(16)
        {
            if let Some(quote) = line.windows(2).rposition(|pair| pair == [b'"', follower]) {
                let quoted = self.take_length(line_start + quote + 1 - start)?;
                return Ok(quoted[1..quoted.len() - 1].into());
            }
            line_start += line.len();
        }
        Err(refusal)
    }

    /// A string of hexadecimal digits, two for each byte.
    pub fn hex_bytes(&mut self) -> Result<Vec<u8>> {
        let start = self.at;
        let bytes: Option<_> = self.string()?.chunks(2).map(hex_byte).collect();
        bytes.ok_or_else(|| self.error_since(start, "expected pairs of hexadecimal digits"))
    }

    fn run(&self, accept: impl Fn(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.at..];
        &rest[..rest.iter().take_while(|&&byte| accept(byte)).count()]
    }

    fn take(&mut self, accept: impl Fn(u8) -> bool) -> Result<&'a str> {
        self.take_length(self.run(accept).len())
    }

    fn take_length(&mut self, length: usize) -> Result<&'a str> {
        let word = str::from_utf8(&self.text[self.at..self.at + length]).map_err(|error| {
            let stray = self.at + error.valid_up_to();
            let message = format!(
                "byte {:#04x} is not UTF-8; save the file as UTF-8",
                self.text[stray]
            );
            Error {
                span: Some(stray..stray + 1),
                message,
            }
        })?;
        self.seek(self.at + length);
        Ok(word)
    }
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'@' | b'.' | 0x80..)
}

/// The byte that the text after a backslash stands for, and the length of the whole escape.
fn unescape(rest: &[u8]) -> Option<(u8, usize)> {
    match *rest.first()? {
        b'x' => Some((hex_byte(rest.get(1..3)?)?, 4)),
        b'0' => Some((0, 2)),
        letter => Some((ESCAPES.iter().find(|escape| escape.0 == letter)?.1, 2)),
    }
}

fn hex_byte(digits: &[u8]) -> Option<u8> {
    let &[high, low] = digits else { return None };
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}
