//! Symbol files, as sbl(6) defines them: what a debugger or a stack trace needs to know about a module.
//!
//! A file is read into [`Symbols`] and written from it with `to_string`; reading what was written
//! gives an equal value. A symbol file is only advice, and may be stale or hostile, so no index in
//! it is trusted: a look-up that does not fit gives `None`.

mod read;
mod write;

pub use read::Error;

/// The contents of a `.sbl` file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Symbols {
    /// The name of the implemented module.
    pub module: String,
    /// The source files, conventionally without their directories. The main file comes first.
    pub files: Vec<String>,
    /// Where each instruction came from, indexed by pc.
    pub instructions: Vec<Origin>,
    /// The adts that [`Type::Named`] refers to.
    pub types: Vec<Type>,
    /// The functions, in order of pc.
    pub functions: Vec<Function>,
    /// The variables in module data.
    pub globals: Vec<Variable>,
}

/// A place in a source file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Position {
    /// An index into [`Symbols::files`].
    pub file: u32,
    /// Counted from 1; 0 if unknown.
    pub line: u32,
    /// In characters, counted from 0.
    pub column: u32,
}

/// A stretch of source text; `end` is just past it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// The source of one instruction.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Origin {
    pub range: Range,
    /// Instructions that a debugger steps over together share this number.
    pub statement: u32,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Function {
    /// The first instruction; the function ends where the next begins.
    pub pc: u32,
    /// `name`, or `Adt.name`.
    pub name: String,
    pub arguments: Vec<Variable>,
    pub locals: Vec<Variable>,
    pub result: Type,
}

/// A global, a local, an argument or a field.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variable {
    /// In bytes, from the start of the module data, frame or adt that holds it.
    pub offset: u32,
    pub name: String,
    pub range: Range,
    pub ty: Type,
}

/// A Limbo type. Fixed-point types appear as `Int`, exceptions as tuples, and a function reference
/// as a `Ref` to a tuple of `Nil` and `Int`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Type {
    /// The result of a function that returns nothing.
    None,
    /// The type of `nil`.
    Nil,
    Byte,
    Int,
    Big,
    Real,
    String,
    /// A type parameter.
    Parameter,
    /// An index into [`Symbols::types`].
    Named(u32),
    Array(Box<Type>),
    Chan(Box<Type>),
    List(Box<Type>),
    Ref(Box<Type>),
    /// The members are called `t0`, `t1` and so on.
    Tuple {
        size: u32,
        members: Vec<Variable>,
    },
    Adt(Box<Adt>),
    /// A module type, with its data members.
    Module {
        name: String,
        range: Range,
        members: Vec<Variable>,
    },
    Function {
        arguments: Vec<Variable>,
        result: Box<Type>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Adt {
    /// `Name`, or `Module->Name` if another module declares it.
    pub name: String,
    pub range: Range,
    /// In bytes; 0 for an adt with a `pick`.
    pub size: u32,
    pub fields: Vec<Variable>,
    /// The arms of its `pick`, in order of tag; empty if it has none.
    pub variants: Vec<Variant>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variant {
    pub name: String,
    pub range: Range,
    /// Size and own fields; `None` if it shares those of the variant before it (`A or B =>`).
    pub layout: Option<(u32, Vec<Variable>)>,
}

/// What a stack trace says of one instruction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Location<'a> {
    pub function: &'a str,
    pub file: &'a str,
    pub line: u32,
    /// In characters, counted from 0.
    pub column: u32,
}

impl Symbols {
    /// Reads a symbol file of version 2.0 or 2.1.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        read::symbols(bytes)
    }

    /// The function that holds the instruction at `pc`.
    pub fn function_at(&self, pc: u32) -> Option<&Function> {
        let after = self.functions.partition_point(|function| function.pc <= pc);
        self.functions.get(after.checked_sub(1)?)
    }

    /// The function, file and line of the instruction at `pc`, in logarithmic time.
    pub fn locate(&self, pc: u32) -> Option<Location<'_>> {
        let start = self.instructions.get(pc as usize)?.range.start;
        Some(Location {
            function: &self.function_at(pc)?.name,
            file: self.files.get(start.file as usize)?,
            line: start.line,
            column: start.column,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "limbo .sbl 2.1\nShapes\n2\nshapes.b\nsys.m\n\
        3\n12.1,20 0\n4,13.9 0\n1:7.0,0:20.3 1\n\
        2\naSys->FD 1:5.1,8.2 4\n1\n0:fd:7.2,4 i\n\
        pShape 0:3.0,9.1 0\n1\n4:name:4.1,5 s\n2\nSquare:6.1,7 16\n1\n8:side:18,22 f\nBox:11,14 \n\
        2\n0:init\n1\n32:argv:10.5,9 Ls\n1\n36:pair:11.1,5 t8.2\n0:t0:9,10 R@1\n\n4:t1:12,13 CAb\n\n\
        n2:Shape.area\n0\n0\nf\
        1\n0:sys:2.0,3 mSys\n1:1.0,90.1 0\n\n";

    #[test]
    fn writes_what_it_read() {
        assert_eq!(
            Symbols::read(SAMPLE.as_bytes()).unwrap().to_string(),
            SAMPLE
        );
    }

    #[test]
    fn locates_instructions() {
        let symbols = Symbols::read(SAMPLE.as_bytes()).unwrap();
        let place = |pc| symbols.locate(pc).map(|at| (at.function, at.file, at.line));
        assert_eq!(place(0), Some(("init", "shapes.b", 12)));
        assert_eq!(place(1), Some(("init", "shapes.b", 12)));
        assert_eq!(place(2), Some(("Shape.area", "sys.m", 7)));
        assert_eq!(place(3), None);
    }

    #[test]
    fn refuses_every_truncation() {
        for end in 0..SAMPLE.len() {
            assert!(Symbols::read(&SAMPLE.as_bytes()[..end]).is_err(), "{end}");
        }
    }

    #[test]
    fn names_the_line_and_the_cause() {
        let message = |text: &str| Symbols::read(text.as_bytes()).unwrap_err().to_string();
        assert_eq!(
            message("limbo .sbl 1.1\n"),
            "line 1: not a symbol file of version 2.0 or 2.1"
        );
        assert_eq!(
            message("limbo .sbl 2.1\nM\n0\n4000000000\n"),
            "line 5: expected a number"
        );
        let deep = format!("limbo .sbl 2.1\nM\n0\n0\n1\n{}", "L".repeat(100_000));
        assert_eq!(message(&deep), "line 6: types nest more than 500 deep");
    }
}
