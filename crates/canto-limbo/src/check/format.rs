//! Holding the arguments of a variadic call against its format.

use std::iter::Peekable;
use std::str::Chars;

use canto_source::{Diagnostic, Span};

use super::explain::count;
use super::{Checked, Checker};
use crate::tree::{Constant, Expr};
use crate::types::{Type, TypeId};

/// One `%...` of a format.
#[derive(Default)]
struct Directive {
    text: String,
    flags: String,
    /// How many of the width and precision are `*`.
    stars: usize,
    verb: char,
}

/// Reads a directive from just after its `%`, or says what is wrong with it.
fn directive(format: &mut Peekable<Chars>) -> Result<Directive, String> {
    let mut directive = Directive {
        text: "%".into(),
        ..Directive::default()
    };
    let (mut has_dot, mut has_number) = (false, false);
    while let Some(next) = format.next() {
        directive.text.push(next);
        let problem = match next {
            '+' | '-' | '#' | ',' | 'b' | 'u' if directive.flags.contains(next) => {
                format!("repeats the flag `{next}`")
            }
            '+' | '-' | '#' | ',' | 'b' | 'u' => {
                directive.flags.push(next);
                continue;
            }
            '.' if !has_dot => {
                (has_dot, has_number) = (true, false);
                continue;
            }
            '*' | '0'..='9' if !has_number => {
                has_number = true;
                directive.stars += usize::from(next == '*');
                directive.text.extend(std::iter::from_fn(|| {
                    format.next_if(|digit| next != '*' && digit.is_ascii_digit())
                }));
                continue;
            }
            '.' | '*' | '0'..='9' => "has more than one width or precision".into(),
            '%' | 'r' | 'H' | 'c' | 'd' | 'o' | 'x' | 'X' | 'e' | 'f' | 'g' | 'E' | 'G' | 's'
            | 'q' => {
                return Ok(Directive {
                    verb: next,
                    ..directive
                });
            }
            'l' => "is not a verb; a big is printed with `%bd`".into(),
            _ => "is not a verb; a percent sign is written `%%`".into(),
        };
        return Err(format!("`{}` {problem}", directive.text.escape_debug()));
    }
    Err(format!(
        "the format ends in the middle of `{}`",
        directive.text
    ))
}

impl Directive {
    /// The type that the verb prints, if it takes an argument. `nil` stands for any pointer.
    fn wanted(&self) -> Option<TypeId> {
        Some(match self.verb {
            '%' | 'r' => return None,
            'H' => TypeId::NIL,
            'd' | 'o' | 'x' | 'X' if self.flags.contains('b') => TypeId::BIG,
            'd' | 'o' | 'x' | 'X' | 'c' => TypeId::INT,
            's' | 'q' => TypeId::STRING,
            _ => TypeId::REAL,
        })
    }
}

impl Checker<'_, '_> {
    pub fn check_format(&mut self, format: &Expr, arguments: &[Expr]) -> Checked<()> {
        let Some(Constant::String(text)) = format.constant() else {
            let error = Diagnostic::error(
                format.span,
                "a format must be a constant string, so that it can be checked",
            );
            return Err(self.fail(error.help(format!(
                "to print a string as it is, write `\"%s\", {}`",
                self.text(format.span)
            ))));
        };
        let (mut characters, mut rest) = (text.chars().peekable(), arguments.iter());
        while characters.any(|next| next == '%') {
            let directive =
                directive(&mut characters).map_err(|problem| self.error(format.span, problem))?;
            let stars = std::iter::repeat_n((TypeId::INT, true), directive.stars);
            for (wanted, is_star) in stars.chain(directive.wanted().map(|wanted| (wanted, false))) {
                let Some(argument) = rest.next() else {
                    return Err(self.error(
                        format.span,
                        format!("`{}` has no argument to print", directive.text),
                    ));
                };
                let is_address = match (directive.verb, self.types.get(argument.ty)) {
                    (_, Type::Exception) => false,
                    ('x' | 'X', Type::Nil | Type::Parameter(_)) => false,
                    (verb, _) => verb == 'H' || matches!(verb, 'x' | 'X') && wanted == TypeId::INT,
                };
                if argument.ty != wanted
                    && !(is_address && !is_star && self.types.is_pointer(argument.ty))
                {
                    return Err(
                        self.fail(self.verb_mismatch(&directive, is_star, wanted, argument))
                    );
                }
            }
        }
        let surplus = rest.as_slice();
        let Some(span) = surplus
            .iter()
            .map(|argument| argument.span)
            .reduce(Span::to)
        else {
            return Ok(());
        };
        let used = count(arguments.len() - surplus.len(), "argument");
        let error = Diagnostic::error(
            span,
            format!("the format prints {used}, but is given {}", arguments.len()),
        );
        Err(self.fail(if text.contains("%r") {
            error.note("`%r` prints the error string, and takes no argument")
        } else {
            error
        }))
    }

    fn verb_mismatch(
        &self,
        directive: &Directive,
        is_star: bool,
        wanted: TypeId,
        argument: &Expr,
    ) -> Diagnostic {
        let what = format!(
            "{} `{}`",
            if is_star {
                "the `*` of"
            } else {
                "the argument of"
            },
            directive.text
        );
        if wanted == TypeId::NIL {
            return self.operand_error(&what, "a pointer", argument);
        }
        let mut error = self.mismatch(argument, wanted, &what, None);
        let verb = match argument.ty {
            _ if is_star => return error,
            TypeId::BIG if "doxX".contains(directive.verb) => format!(
                "{}b{}",
                &directive.text[..directive.text.len() - 1],
                directive.verb
            ),
            TypeId::INT if wanted == TypeId::BIG => directive.text.replace('b', ""),
            TypeId::BIG => "%bd".into(),
            TypeId::INT => "%d".into(),
            TypeId::REAL => "%g".into(),
            TypeId::STRING => "%s".into(),
            _ => return error,
        };
        error.help = Some(format!(
            "to print `{}`, use `{verb}`",
            self.types.show(argument.ty)
        ));
        error
    }
}
