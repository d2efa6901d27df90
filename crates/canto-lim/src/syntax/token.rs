//! Tokens, and the one table of their spellings.

use canto_source::Span;

use crate::operator::Operator;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    /// A numeral or a character literal.
    Integer(i64),
    Text(Box<[u8]>),
    Operator(Operator),
    Abort,
    Do,
    End,
    Eval,
    Fail,
    In,
    Is,
    Not,
    Od,
    Proc,
    Skip,
    Til,
    Var,
    Arrow,
    Bar,
    Becomes,
    Colon,
    Comma,
    Semicolon,
    OpenBrace,
    CloseBrace,
    OpenParen,
    CloseParen,
    /// Text that the lexer has already complained of.
    Mistake,
    EndOfFile,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

/// A spelling comes before any that is a prefix of it.
pub static SPELLINGS: [(&str, Kind); 36] = [
    ("->", Kind::Arrow),
    (":=", Kind::Becomes),
    ("<=", Kind::Operator(Operator::AtMost)),
    (">=", Kind::Operator(Operator::AtLeast)),
    (";", Kind::Semicolon),
    ("(", Kind::OpenParen),
    (")", Kind::CloseParen),
    ("|", Kind::Bar),
    (":", Kind::Colon),
    (",", Kind::Comma),
    ("{", Kind::OpenBrace),
    ("}", Kind::CloseBrace),
    ("=", Kind::Operator(Operator::Equal)),
    ("#", Kind::Operator(Operator::Differs)),
    ("<", Kind::Operator(Operator::Less)),
    (">", Kind::Operator(Operator::Greater)),
    ("+", Kind::Operator(Operator::Add)),
    ("-", Kind::Operator(Operator::Subtract)),
    ("*", Kind::Operator(Operator::Multiply)),
    ("ABORT", Kind::Abort),
    ("AND", Kind::Operator(Operator::And)),
    ("DIV", Kind::Operator(Operator::Div)),
    ("DO", Kind::Do),
    ("END", Kind::End),
    ("EVAL", Kind::Eval),
    ("FAIL", Kind::Fail),
    ("IN", Kind::In),
    ("IS", Kind::Is),
    ("MOD", Kind::Operator(Operator::Mod)),
    ("NOT", Kind::Not),
    ("OD", Kind::Od),
    ("OR", Kind::Operator(Operator::Or)),
    ("PROC", Kind::Proc),
    ("SKIP", Kind::Skip),
    ("TIL", Kind::Til),
    ("VAR", Kind::Var),
];

impl Kind {
    /// The keyword that `word` spells.
    pub fn keyword(word: &str) -> Option<Kind> {
        let entry = SPELLINGS.iter().find(|(spelling, _)| *spelling == word);
        entry.map(|(_, kind)| kind.clone())
    }

    /// How a message names a token of this kind.
    pub fn describe(&self) -> String {
        match (SPELLINGS.iter().find(|(_, kind)| kind == self), self) {
            (Some((spelling, _)), _) => format!("`{spelling}`"),
            (None, Kind::Name) => "a name".into(),
            (None, Kind::Text(_)) => "a string".into(),
            (None, Kind::EndOfFile) => "the end of the file".into(),
            (None, _) => "a literal".into(),
        }
    }
}
