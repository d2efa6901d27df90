//! From the text of one file to its tokens.

use bumpalo::Bump;
use canto_source::{Diagnostic, FileId, SourceFile, Span};

use super::Unit;
use super::ast::Literal;
use super::token::{KEYWORDS, Kind, Token};
use crate::report::Report;

/// The tokens of a file. The last is [`Kind::End`].
#[derive(Default)]
pub struct Tokens<'a> {
    pub tokens: Vec<Token>,
    pub literals: Vec<Literal<'a>>,
    /// How many more braces are opened than closed.
    pub unclosed_braces: isize,
}

pub struct Lexer<'a, 'u> {
    pub(super) arena: &'a Bump,
    pub(super) report: &'u mut Report,
    unit: &'u mut Unit<'a>,
    file: FileId,
    source: &'u SourceFile,
    pub(super) text: &'u str,
    pub(super) at: usize,
    output: Tokens<'a>,
}

pub fn tokenize<'a>(
    arena: &'a Bump,
    file: FileId,
    unit: &mut Unit<'a>,
    report: &mut Report,
) -> Tokens<'a> {
    let source = report.sources.file(file).clone();
    let mut lexer = Lexer {
        arena,
        report,
        unit,
        file,
        source: &source,
        text: source.text(),
        at: 0,
        output: Tokens::default(),
    };
    lexer.run();
    lexer.output
}

/// What a byte can start, as far as the lexer's fast loop needs to know.
#[derive(Clone, Copy)]
enum Start {
    Space,
    Word,
    /// A token that starts no longer one.
    Whole(Kind),
    Other,
}

const fn start_of(byte: u8) -> Start {
    match byte {
        b' ' | b'\t'..=b'\r' => Start::Space,
        b'a'..=b'z' | b'A'..=b'Z' | b'_' => Start::Word,
        b'(' => Start::Whole(Kind::OpenParen),
        b')' => Start::Whole(Kind::CloseParen),
        b'[' => Start::Whole(Kind::OpenBracket),
        b']' => Start::Whole(Kind::CloseBracket),
        b',' => Start::Whole(Kind::Comma),
        b';' => Start::Whole(Kind::Semicolon),
        b'~' => Start::Whole(Kind::Tilde),
        _ => Start::Other,
    }
}

/// For each byte, what it starts, and whether it is ASCII that can continue a word.
static BYTES: [(Start, bool); 256] = {
    let (mut table, mut byte) = ([(Start::Other, false); 256], 0u8);
    while byte < 128 {
        table[byte as usize] = (start_of(byte), byte.is_ascii_alphanumeric() || byte == b'_');
        byte += 1;
    }
    table
};

/// Every character above the no-break space is a letter to Limbo.
fn is_letter(character: char) -> bool {
    character.is_ascii_alphabetic() || character == '_' || character > '\u{a0}'
}

impl<'a> Lexer<'a, '_> {
    /// The byte `ahead` of the next; 0 past the end.
    pub(super) fn byte(&self, ahead: usize) -> u8 {
        self.text
            .as_bytes()
            .get(self.at + ahead)
            .copied()
            .unwrap_or(0)
    }

    pub(super) fn character(&self) -> Option<char> {
        self.text[self.at..].chars().next()
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span::new(self.file, start as u32, self.at as u32)
    }

    pub(super) fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += rest
            .iter()
            .position(|&byte| !test(byte))
            .unwrap_or(rest.len());
    }

    pub(super) fn literal(&mut self, literal: Literal<'a>) -> Kind {
        self.output.literals.push(literal);
        Kind::Literal(self.output.literals.len() as u32 - 1)
    }

    /// Reports a byte since `start` that is not UTF-8, if there is one. A file gets one such message.
    pub(super) fn refuse_strays(&mut self, start: usize) -> bool {
        let found = self
            .source
            .first_stray(start as u32..self.at as u32)
            .is_some();
        if found && self.unit.misencoded.replace(self.file) != Some(self.file) {
            let error = Diagnostic::stray_byte(&self.report.sources, self.span_from(start));
            error.into_iter().for_each(|error| self.report.add(error));
        }
        found
    }

    /// Most of all source is spaces, ASCII words and brackets, so those are dealt with right here.
    fn run(&mut self) {
        let (text, bytes) = (self.text, self.text.as_bytes());
        let (mut tokens, mut at) = (Vec::with_capacity(bytes.len() / 4), 0);
        while let Some(&first) = bytes.get(at) {
            let start = at;
            at += 1;
            let kind = match BYTES[usize::from(first)].0 {
                Start::Space => continue,
                Start::Whole(kind) => kind,
                Start::Word => {
                    while bytes
                        .get(at)
                        .is_some_and(|&byte| BYTES[usize::from(byte)].1)
                    {
                        at += 1;
                    }
                    if bytes.get(at).is_some_and(|byte| !byte.is_ascii()) {
                        at = self.end_of_word(at);
                    }
                    self.word(&text[start..at])
                }
                Start::Other => {
                    self.at = start;
                    let kind = self.token();
                    at = self.at;
                    let Some(kind) = kind else { continue };
                    kind
                }
            };
            tokens.push(Token {
                kind,
                start: start as u32,
                end: at as u32,
            });
        }
        tokens.push(Token {
            kind: Kind::End,
            start: at as u32,
            end: at as u32,
        });
        self.output.tokens = tokens;
    }

    /// Reads any other token, or a comment.
    #[inline(never)]
    fn token(&mut self) -> Option<Kind> {
        Some(match self.byte(0) {
            b'#' => {
                self.comment();
                return None;
            }
            b'0'..=b'9' => self.number(),
            b'.' if self.byte(1).is_ascii_digit() => self.number(),
            b'"' => self.string(),
            b'`' => self.raw_string(),
            b'\'' => self.character_constant(),
            0x80.. if self.character().is_some_and(is_letter) => {
                let start = self.at;
                self.at = self.end_of_word(start);
                self.word(&self.text[start..self.at])
            }
            _ => self.symbol().unwrap_or_else(|| self.unknown_character()),
        })
    }

    fn comment(&mut self) {
        let start = self.at;
        self.skip_while(|byte| byte != b'\n');
        let span = self.span_from(start);
        self.unit.comments.push(span);
        if let Some((line, name)) = line_directive(&self.text[start..self.at]) {
            self.report.sources.renumber(span, line, name);
        }
    }

    #[cold]
    fn end_of_word(&self, within: usize) -> usize {
        let rest = &self.text[within..];
        within
            + rest
                .find(|next: char| !is_letter(next) && !next.is_ascii_digit())
                .unwrap_or(rest.len())
    }

    #[inline(always)]
    fn word(&mut self, spelling: &str) -> Kind {
        let name = self.unit.names.intern(spelling);
        KEYWORDS
            .get(name.index())
            .map_or(Kind::Identifier(name), |&(keyword, _)| keyword)
    }

    fn symbol(&mut self) -> Option<Kind> {
        use Kind::*;
        let kind = match [self.byte(0), self.byte(1), self.byte(2)] {
            [b'{', ..] => OpenBrace,
            [b'}', ..] => CloseBrace,
            [b'.', ..] => Dot,
            [b':', b':', _] => ColonColon,
            [b':', b'=', _] => ColonEqual,
            [b':', ..] => Colon,
            [b'=', b'=', _] => EqualEqual,
            [b'=', b'>', _] => FatArrow,
            [b'=', ..] => Equal,
            [b'!', b'=', _] => BangEqual,
            [b'!', ..] => Bang,
            [b'+', b'+', _] => PlusPlus,
            [b'+', b'=', _] => PlusEqual,
            [b'+', ..] => Plus,
            [b'-', b'-', _] => MinusMinus,
            [b'-', b'=', _] => MinusEqual,
            [b'-', b'>', _] => Arrow,
            [b'-', ..] => Minus,
            [b'*', b'*', b'='] => StarStarEqual,
            [b'*', b'*', _] => StarStar,
            [b'*', b'=', _] => StarEqual,
            [b'*', ..] => Star,
            [b'/', b'=', _] => SlashEqual,
            [b'/', ..] => Slash,
            [b'%', b'=', _] => PercentEqual,
            [b'%', ..] => Percent,
            [b'&', b'&', _] => AmpAmp,
            [b'&', b'=', _] => AmpEqual,
            [b'&', ..] => Amp,
            [b'|', b'|', _] => BarBar,
            [b'|', b'=', _] => BarEqual,
            [b'|', ..] => Bar,
            [b'^', b'=', _] => CaretEqual,
            [b'^', ..] => Caret,
            [b'<', b'<', b'='] => LessLessEqual,
            [b'<', b'<', _] => LessLess,
            [b'<', b'=', _] => LessEqual,
            [b'<', b'-', _] => LeftArrow,
            [b'<', ..] => Less,
            [b'>', b'>', b'='] => GreaterGreaterEqual,
            [b'>', b'>', _] => GreaterGreater,
            [b'>', b'=', _] => GreaterEqual,
            [b'>', ..] => Greater,
            _ => return None,
        };
        self.at += kind.spelling().len();
        self.output.unclosed_braces +=
            isize::from(kind == OpenBrace) - isize::from(kind == CloseBrace);
        Some(kind)
    }

    #[cold]
    fn unknown_character(&mut self) -> Kind {
        let (start, character) = (self.at, self.character().unwrap_or('\0'));
        self.at += character.len_utf8();
        if self.refuse_strays(start) {
            return Kind::Invalid;
        }
        let shown = if character.is_ascii_graphic() {
            format!("`{character}`")
        } else {
            format!("U+{:04X}", u32::from(character))
        };
        let error = Diagnostic::error(
            self.span_from(start),
            format!("the character {shown} has no meaning here"),
        );
        self.report.add(match character {
            '?' => error.help("Limbo has no `?:` operator; use `if` and `else`"),
            '\u{a0}' => error.help("this is a no-break space; replace it with an ordinary one"),
            _ => error,
        });
        // What follows on the line is likely to be more of the same.
        self.skip_while(|byte| {
            !matches!(
                byte,
                b'\n' | b';' | b'{' | b'}' | b'"' | b'`' | b'\'' | b'#'
            )
        });
        Kind::Invalid
    }
}

/// Reads `#line 12 "name"`.
fn line_directive(comment: &str) -> Option<(u32, &str)> {
    let rest = comment.strip_prefix("#line")?.strip_prefix([' ', '\t'])?;
    let (number, name) = rest.strip_suffix('"')?.split_once('"')?;
    Some((number.trim().parse().ok()?, name))
}
