//! Writes a symbol file, in version 2.1: that of sbl(6), with type parameters added.

use std::fmt::{Display, Formatter, Result};

use super::{Adt, Function, Position, Range, Symbols, Type, Variable};

impl Display for Symbols {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        writeln!(out, "limbo .sbl 2.1\n{}", self.module)?;
        let mut writer = Writer {
            out,
            last: Position::default(),
        };
        // A newline would end the name early and put the rest of the file out of step.
        writer.table(&self.files, |w, file| {
            writeln!(w.out, "{}", file.replace('\n', "?"))
        })?;
        writer.table(&self.instructions, |w, origin| {
            w.range(origin.range)?;
            writeln!(w.out, "{}", origin.statement)
        })?;
        writer.table(&self.types, Writer::ty)?;
        writer.table(&self.functions, Writer::function)?;
        writer.variables(&self.globals)
    }
}

struct Writer<'a, 'b> {
    out: &'a mut Formatter<'b>,
    /// The last position written; the next omits a file or line that it shares with this one.
    last: Position,
}

impl Writer<'_, '_> {
    fn table<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T) -> Result) -> Result {
        writeln!(self.out, "{}", items.len())?;
        items.iter().try_for_each(|item| write(self, item))
    }

    fn range(&mut self, range: Range) -> Result {
        for (position, end) in [(range.start, ','), (range.end, ' ')] {
            if position.file != self.last.file {
                write!(self.out, "{}:", position.file)?;
            }
            if position.line != self.last.line {
                write!(self.out, "{}.", position.line)?;
            }
            write!(self.out, "{}{end}", position.column)?;
            self.last = position;
        }
        Ok(())
    }

    fn function(&mut self, function: &Function) -> Result {
        writeln!(self.out, "{}:{}", function.pc, function.name)?;
        self.variables(&function.arguments)?;
        self.variables(&function.locals)?;
        self.ty(&function.result)
    }

    fn variables(&mut self, variables: &[Variable]) -> Result {
        self.table(variables, |w, variable| {
            write!(w.out, "{}:{}:", variable.offset, variable.name)?;
            w.range(variable.range)?;
            w.ty(&variable.ty)?;
            writeln!(w.out)
        })
    }

    fn ty(&mut self, ty: &Type) -> Result {
        match ty {
            Type::None => self.out.write_str("n"),
            Type::Nil => self.out.write_str("N"),
            Type::Byte => self.out.write_str("b"),
            Type::Int => self.out.write_str("i"),
            Type::Big => self.out.write_str("B"),
            Type::Real => self.out.write_str("f"),
            Type::String => self.out.write_str("s"),
            Type::Parameter => self.out.write_str("P"),
            Type::Named(index) => writeln!(self.out, "@{index}"),
            Type::Array(element) => self.container("A", element),
            Type::Chan(element) => self.container("C", element),
            Type::List(element) => self.container("L", element),
            Type::Ref(element) => self.container("R", element),
            Type::Tuple { size, members } => {
                write!(self.out, "t{size}.")?;
                self.variables(members)
            }
            Type::Adt(adt) => self.adt(adt),
            Type::Module {
                name,
                range,
                members,
            } => {
                writeln!(self.out, "m{name}")?;
                self.range(*range)?;
                self.variables(members)
            }
            Type::Function { arguments, result } => {
                self.out.write_str("F")?;
                self.variables(arguments)?;
                self.ty(result)
            }
        }
    }

    fn container(&mut self, letter: &str, element: &Type) -> Result {
        self.out.write_str(letter)?;
        self.ty(element)
    }

    fn adt(&mut self, adt: &Adt) -> Result {
        let has_pick = !adt.variants.is_empty();
        write!(
            self.out,
            "{}{} ",
            if has_pick { 'p' } else { 'a' },
            adt.name
        )?;
        self.range(adt.range)?;
        writeln!(self.out, "{}", adt.size)?;
        self.variables(&adt.fields)?;
        if !has_pick {
            return Ok(());
        }
        self.table(&adt.variants, |w, variant| {
            write!(w.out, "{}:", variant.name)?;
            w.range(variant.range)?;
            let Some((size, fields)) = &variant.layout else {
                return writeln!(w.out);
            };
            writeln!(w.out, "{size}")?;
            w.variables(fields)
        })
    }
}
