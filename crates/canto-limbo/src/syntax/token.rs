//! The tokens of Limbo.

use crate::names::Name;

/// Declares the kinds of token, with the spelling of those that have one.
macro_rules! tokens {
    (keywords { $($keyword:ident $word:literal)* } symbols { $($symbol:ident $text:literal)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($keyword,)*
            $($symbol,)*
            Identifier(Name),
            /// An index into the file's literals.
            Literal(u32),
            /// Text that the lexer has already complained of.
            Invalid,
            End,
        }

        /// These are interned first, so a keyword's [`Name`] is its place here.
        pub const KEYWORDS: &[(Kind, &str)] = &[$((Kind::$keyword, $word)),*];

        impl Kind {
            #[inline]
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$keyword => $word,)*
                    $(Kind::$symbol => $text,)*
                    _ => "",
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }
        }
    };
}

tokens! {
    keywords {
        Adt "adt"  Alt "alt"  Array "array"  Big "big"  Break "break"  Byte "byte"  Case "case"
        Chan "chan"  Con "con"  Continue "continue"  Cyclic "cyclic"  Do "do"  Dynamic "dynamic"
        Else "else"  Exception "exception"  Exit "exit"  Fixed "fixed"  Fn "fn"  For "for"  Hd "hd"
        If "if"  Implement "implement"  Import "import"  Include "include"  Int "int"  Len "len"
        List "list"  Load "load"  Module "module"  Nil "nil"  Of "of"  Or "or"  Pick "pick"
        Raise "raise"  Raises "raises"  Real "real"  Ref "ref"  Return "return"  SelfWord "self"
        Spawn "spawn"  String "string"  Tagof "tagof"  Tl "tl"  To "to"  Type "type"  While "while"
    }
    symbols {
        OpenParen "("  CloseParen ")"  OpenBracket "["  CloseBracket "]"  OpenBrace "{"  CloseBrace "}"
        Comma ","  Semicolon ";"  Colon ":"  Dot "."  Arrow "->"  FatArrow "=>"  LeftArrow "<-"
        Plus "+"  Minus "-"  Star "*"  Slash "/"  Percent "%"  StarStar "**"  Amp "&"  Bar "|"
        Caret "^"  LessLess "<<"  GreaterGreater ">>"  Tilde "~"  Bang "!"  ColonColon "::"
        AmpAmp "&&"  BarBar "||"  PlusPlus "++"  MinusMinus "--"
        EqualEqual "=="  BangEqual "!="  Less "<"  LessEqual "<="  Greater ">"  GreaterEqual ">="
        Equal "="  ColonEqual ":="  PlusEqual "+="  MinusEqual "-="  StarEqual "*="  SlashEqual "/="
        PercentEqual "%="  StarStarEqual "**="  AmpEqual "&="  BarEqual "|="  CaretEqual "^="
        LessLessEqual "<<="  GreaterGreaterEqual ">>="
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub start: u32,
    pub end: u32,
}
