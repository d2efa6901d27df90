//! Reads a symbol file.
//!
//! Counts in the file reserve no memory and nesting is limited, so the cost follows the file's size.

use super::{Adt, Function, Origin, Position, Range, Symbols, Type, Variable, Variant};

const MAX_TYPE_DEPTH: usize = 500;

/// Why a symbol file was refused.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct Error {
    pub line: usize,
    pub cause: String,
}

type Result<T> = std::result::Result<T, Error>;

pub(super) fn symbols(bytes: &[u8]) -> Result<Symbols> {
    let mut reader = Reader {
        bytes,
        at: 0,
        last: Position::default(),
        depth: 0,
    };
    if !(bytes.starts_with(b"limbo .sbl 2.0\n") || bytes.starts_with(b"limbo .sbl 2.1\n")) {
        return Err(reader.error("not a symbol file of version 2.0 or 2.1"));
    }
    reader.text_until(b'\n')?;
    Ok(Symbols {
        module: reader.text_until(b'\n')?,
        files: reader.table(|reader| reader.text_until(b'\n'))?,
        instructions: reader.table(Reader::origin)?,
        types: reader.table(Reader::ty)?,
        functions: reader.table(Reader::function)?,
        globals: reader.variables()?,
    })
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
    /// The last position read, which lends its file and line to one that omits them.
    last: Position,
    depth: usize,
}

impl Reader<'_> {
    fn error(&self, cause: impl Into<String>) -> Error {
        let newlines = self.bytes[..self.at].iter().filter(|&&b| b == b'\n');
        Error {
            line: newlines.count() + 1,
            cause: cause.into(),
        }
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.bytes.get(self.at) == Some(&byte);
        self.at += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte) {
            Ok(())
        } else {
            Err(self.error(format!("expected {:?}", char::from(byte))))
        }
    }

    fn text_until(&mut self, end: u8) -> Result<String> {
        let rest = &self.bytes[self.at..];
        let length = rest.iter().take_while(|&&b| b != end && b != b'\n').count();
        self.at += length;
        self.expect(end)?;
        Ok(String::from_utf8_lossy(&rest[..length]).into_owned())
    }

    /// A negative number marks something unknown, and reads as 0.
    fn number(&mut self) -> Result<u32> {
        let negative = self.eat(b'-');
        let start = self.at;
        let mut value = 0u32;
        while let Some(digit) = self.bytes.get(self.at).filter(|b| b.is_ascii_digit()) {
            value = value
                .checked_mul(10)
                .and_then(|tens| tens.checked_add(u32::from(digit - b'0')))
                .ok_or_else(|| self.error("the number does not fit in 32 bits"))?;
            self.at += 1;
        }
        if self.at == start {
            return Err(self.error("expected a number"));
        }
        Ok(if negative { 0 } else { value })
    }

    fn number_until(&mut self, end: u8) -> Result<u32> {
        let value = self.number()?;
        self.expect(end)?;
        Ok(value)
    }

    fn table<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..self.number_until(b'\n')? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn position_until(&mut self, end: u8) -> Result<Position> {
        let mut number = self.number()?;
        if self.eat(b':') {
            self.last.file = number;
            number = self.number()?;
        }
        if self.eat(b'.') {
            self.last.line = number;
            number = self.number()?;
        }
        self.last.column = number;
        self.expect(end)?;
        Ok(self.last)
    }

    fn range(&mut self) -> Result<Range> {
        Ok(Range {
            start: self.position_until(b',')?,
            end: self.position_until(b' ')?,
        })
    }

    fn origin(&mut self) -> Result<Origin> {
        Ok(Origin {
            range: self.range()?,
            statement: self.number_until(b'\n')?,
        })
    }

    fn function(&mut self) -> Result<Function> {
        Ok(Function {
            pc: self.number_until(b':')?,
            name: self.text_until(b'\n')?,
            arguments: self.variables()?,
            locals: self.variables()?,
            result: self.ty()?,
        })
    }

    fn variables(&mut self) -> Result<Vec<Variable>> {
        self.table(|reader| {
            let variable = Variable {
                offset: reader.number_until(b':')?,
                name: reader.text_until(b':')?,
                range: reader.range()?,
                ty: reader.ty()?,
            };
            reader.expect(b'\n')?;
            Ok(variable)
        })
    }

    fn ty(&mut self) -> Result<Type> {
        if self.depth == MAX_TYPE_DEPTH {
            return Err(self.error(format!("types nest more than {MAX_TYPE_DEPTH} deep")));
        }
        let Some(&letter) = self.bytes.get(self.at) else {
            return Err(self.error("expected a type"));
        };
        self.at += 1;
        self.depth += 1;
        let ty = match letter {
            b'n' => Type::None,
            b'N' => Type::Nil,
            b'b' => Type::Byte,
            b'i' => Type::Int,
            b'B' => Type::Big,
            b'f' => Type::Real,
            b's' => Type::String,
            b'P' => Type::Parameter,
            b'@' => Type::Named(self.number_until(b'\n')?),
            b'A' => Type::Array(self.ty()?.into()),
            b'C' => Type::Chan(self.ty()?.into()),
            b'L' => Type::List(self.ty()?.into()),
            b'R' => Type::Ref(self.ty()?.into()),
            b't' => Type::Tuple {
                size: self.number_until(b'.')?,
                members: self.variables()?,
            },
            b'a' | b'p' => Type::Adt(self.adt(letter == b'p')?),
            b'm' => Type::Module {
                name: self.text_until(b'\n')?,
                range: self.range()?,
                members: self.variables()?,
            },
            b'F' => Type::Function {
                arguments: self.variables()?,
                result: self.ty()?.into(),
            },
            _ => {
                self.at -= 1;
                return Err(self.error("expected a type"));
            }
        };
        self.depth -= 1;
        Ok(ty)
    }

    fn adt(&mut self, has_pick: bool) -> Result<Box<Adt>> {
        Ok(Box::new(Adt {
            name: self.text_until(b' ')?,
            range: self.range()?,
            size: self.number_until(b'\n')?,
            fields: self.variables()?,
            variants: if has_pick {
                self.table(Self::variant)?
            } else {
                Vec::new()
            },
        }))
    }

    fn variant(&mut self) -> Result<Variant> {
        Ok(Variant {
            name: self.text_until(b':')?,
            range: self.range()?,
            layout: if self.eat(b'\n') {
                None
            } else {
                Some((self.number_until(b'\n')?, self.variables()?))
            },
        })
    }
}
