//! The formatter behind `print`, `fprint`, `sprint` and `aprint`.
//!
//! A variadic call carries no count and no types, so the format alone says what
//! to fetch. It may be forged: any text is accepted, and the output is bounded.

mod number;

use std::borrow::Cow;
use std::iter::repeat_n;
use std::str::Chars;

use canto_vm::builtin::{Call, Variadic};
use canto_vm::{Ptr, Trap, Vm};

use crate::call::before_nul;

/// No result is longer than this many bytes, nor than the heap's limit.
const MAX_LENGTH: usize = 256 << 20;

/// The values that follow a format, fetched in order.
struct Arguments<'a> {
    vm: &'a Vm,
    rest: Variadic<'a>,
}

impl Arguments<'_> {
    fn word(&mut self) -> Result<i32, Trap> {
        self.rest.word().ok_or(Trap::TypeCheck)
    }

    fn big(&mut self) -> Result<i64, Trap> {
        self.rest.big().ok_or(Trap::TypeCheck)
    }

    fn check_size(&self, bytes: usize) -> Result<(), Trap> {
        if bytes > MAX_LENGTH.min(self.vm.heap.limit()) {
            Err(Trap::OutOfMemory)
        } else {
            Ok(())
        }
    }
}

/// As much of a string as could be wanted: one that is cut here is refused for its size.
fn text_of(vm: &Vm, string: Ptr, characters: Option<usize>) -> Cow<'_, str> {
    let most = characters.map_or(usize::MAX, |count| count * char::MAX_LEN_UTF8);
    let most = most.min(MAX_LENGTH + char::MAX_LEN_UTF8);
    let chars = vm.heap.chars(string);
    if let Some(ascii) = (chars.len() <= most).then(|| chars.as_ascii()).flatten() {
        return ascii.into();
    }
    let mut text = String::new();
    chars.write_to(&mut text, most);
    text.into()
}

/// What stands between a `%` and its verb.
#[derive(Clone, Copy, Default)]
struct Spec {
    width: Option<usize>,
    precision: Option<usize>,
    left: bool,
    zeros: bool,
    plus: bool,
    space: bool,
    alternate: bool,
    commas: bool,
    unsigned: bool,
    big: bool,
}

/// Appends the arguments of a call, of which number `index` is the format.
pub fn format(out: &mut String, call: &Call, index: usize) -> Result<(), Trap> {
    let arguments = &mut Arguments {
        vm: call,
        rest: call.variadic(),
    };
    let template = text_of(call, call.ptr(index), None);
    arguments.check_size(template.len())?;
    let mut rest = &*template;
    while let Some(percent) = rest.bytes().position(|byte| byte == b'%') {
        out.push_str(&rest[..percent]);
        let mut directive = rest[percent + 1..].chars();
        if let Some((spec, verb)) = parse_spec(&mut directive, arguments)? {
            convert(out, spec, verb, arguments)?;
        }
        rest = directive.as_str();
    }
    out.push_str(rest);
    Ok(())
}

/// Reads up to and including a verb; `None` if the format ends first.
fn parse_spec(rest: &mut Chars, arguments: &mut Arguments) -> Result<Option<(Spec, char)>, Trap> {
    let mut spec = Spec::default();
    while let Some(character) = rest.next() {
        match character {
            '-' => spec.left = true,
            '+' => spec.plus = true,
            ' ' => spec.space = true,
            '#' => spec.alternate = true,
            ',' => spec.commas = true,
            'u' => spec.unsigned = true,
            'b' => spec.big = true,
            '.' => (spec.width, spec.precision) = (spec.width.or(Some(0)), Some(0)),
            '0' if spec.width.is_none() => spec.zeros = true,
            '0'..='9' => {
                let mut number = character as u32 - '0' as u32;
                while let Some(digit) = rest.clone().next().and_then(|next| next.to_digit(10)) {
                    number = number.saturating_mul(10).saturating_add(digit);
                    rest.next();
                }
                spec.take_number(number);
            }
            '*' => {
                let number = arguments.word()?;
                spec.left |= number < 0;
                spec.take_number(number.unsigned_abs());
            }
            '%' | 'c' | 'd' | 'o' | 'x' | 'X' | 'e' | 'E' | 'f' | 'g' | 'G' | 's' | 'q' | 'r'
            | 'H' => {
                return Ok(Some((spec, character)));
            }
            _ => {}
        }
    }
    Ok(None)
}

impl Spec {
    /// The first number is the width, and any later one the precision.
    fn take_number(&mut self, number: u32) {
        if self.width.is_some() {
            self.precision = Some(number as usize);
        } else if number > 0 {
            self.width = Some(number as usize);
        }
    }

    fn sign(self, negative: bool) -> &'static str {
        match self {
            _ if negative => "-",
            Spec { plus: true, .. } => "+",
            Spec { space: true, .. } => " ",
            _ => "",
        }
    }

    /// Appends what `write` does, taken to be `columns` wide, in a field of this width.
    fn field(
        self,
        out: &mut String,
        columns: impl FnOnce() -> usize,
        write: impl FnOnce(&mut String),
    ) {
        let Some(width) = self.width else {
            return write(out);
        };
        let padding = repeat_n(' ', width.saturating_sub(columns()));
        if self.left {
            write(out);
            out.extend(padding);
        } else {
            out.extend(padding);
            write(out);
        }
    }

    fn justify(self, out: &mut String, text: &str, columns: impl FnOnce() -> usize) {
        self.field(out, columns, |out| out.push_str(text));
    }

    /// Appends at most `precision` characters of `text`, justified.
    fn characters(self, out: &mut String, text: &str) {
        let cut = self
            .precision
            .and_then(|most| text.char_indices().nth(most));
        let text = cut.map_or(text, |(end, _)| &text[..end]);
        self.justify(out, text, || text.chars().count());
    }
}

fn convert(
    out: &mut String,
    spec: Spec,
    verb: char,
    arguments: &mut Arguments,
) -> Result<(), Trap> {
    let field_end = out.len() + spec.width.unwrap_or(0);
    arguments.check_size(field_end)?;
    match verb {
        '%' => out.push('%'),
        'r' => out.push_str(arguments.vm.error()),
        's' | 'q' => {
            let string = arguments.rest.ptr().ok_or(Trap::TypeCheck)?;
            let whole = text_of(arguments.vm, string, spec.precision.filter(|_| verb == 's'));
            let text = before_nul(&whole);
            arguments.check_size(out.len() + text.len())?;
            if verb == 's' {
                spec.characters(out, text);
            } else {
                quote(out, spec, text);
            }
        }
        'c' => {
            let character = canto_dis::utf8::to_char(integer(spec, arguments)? as u32);
            spec.characters(out, character.encode_utf8(&mut [0; 4]));
        }
        'd' | 'o' | 'x' | 'X' => {
            arguments.check_size(out.len() + spec.precision.unwrap_or(0))?;
            number::integer(out, spec, verb, integer(spec, arguments)?);
        }
        // Inferno shows a pointer's count and host type address; a program gets neither here.
        'H' => out.push_str(if arguments.word()? == -1 {
            "-1.00000000"
        } else {
            "1.00000000"
        }),
        _ => {
            number::real(out, spec, verb, f64::from_bits(arguments.big()? as u64));
        }
    }
    Ok(())
}

fn integer(spec: Spec, arguments: &mut Arguments) -> Result<i64, Trap> {
    Ok(match spec {
        Spec { big: true, .. } => arguments.big()?,
        Spec { unsigned: true, .. } => (arguments.word()? as u32).into(),
        _ => arguments.word()?.into(),
    })
}

/// Quotes as the shell does, if the text needs it or `#` asks.
fn quote(out: &mut String, spec: Spec, text: &str) {
    if spec.alternate || text.is_empty() || text.contains(|c| c <= ' ' || c == '\'') {
        let quoted = format!("'{}'", text.replace('\'', "''"));
        // Unlike every other field, Inferno measures this one in bytes.
        spec.justify(out, &quoted, || quoted.len());
    } else {
        spec.justify(out, text, || text.chars().count());
    }
}
