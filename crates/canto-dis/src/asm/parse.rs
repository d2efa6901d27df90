//! Reads assembly text: one pass to give every name its value, and one to build the module.
//!
//! A mistake costs one message, and reading goes on at the next line.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::cursor::{Cursor, Result};
use super::{Error, usual_stack_extent};
use crate::{
    DataItem, DataValue, Entry, Handler, HandlerLabel, Import, Link, Module, Offset, Opcode,
    Operand, Pc, Signature, TypeDescriptor, TypeId,
};

const MAX_ERRORS: usize = 20;

/// The module that the text describes, unverified.
pub fn parse(text: &[u8]) -> std::result::Result<Module, Vec<Error>> {
    Ok(Parser::run(text)?.module)
}

/// The bytes of the `.dis` file that the text describes, which must pass the verifier.
pub fn assemble(text: &[u8]) -> std::result::Result<Vec<u8>, Vec<Error>> {
    let Parser { module, starts, .. } = Parser::run(text)?;
    let verified = module.verify().map_err(|refusal| {
        let start = refusal
            .place
            .rsplit_once(' ')
            .and_then(|(noun, index)| starts.get(&(noun, index.parse().ok()?)));
        vec![Error {
            span: start.map(|&at| at..at),
            message: refusal.to_string(),
        }]
    })?;
    verified.write().map_err(|error| {
        vec![Error {
            span: None,
            message: error.to_string(),
        }]
    })
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    module: Module,
    types: BTreeMap<u32, TypeDescriptor>,
    stack_extent: Option<i32>,
    /// The directives met so far that a module may have only once.
    given: HashSet<&'a str>,
    /// The offsets in module data that `casel` instructions name.
    big_tables: HashSet<Offset>,
    /// How many array elements the data section has entered.
    depth: usize,
    /// Where the statement for each thing begins, under the name and number that the verifier uses.
    starts: HashMap<(&'static str, usize), usize>,
    named_types: i64,
}

impl<'a> Parser<'a> {
    fn run(text: &'a [u8]) -> std::result::Result<Self, Vec<Error>> {
        let mut parser = Parser {
            cursor: Cursor::new(text),
            module: Module::default(),
            types: BTreeMap::new(),
            stack_extent: None,
            given: HashSet::new(),
            big_tables: HashSet::new(),
            depth: 0,
            starts: HashMap::new(),
            named_types: 0,
        };
        parser.cursor.symbols.extend([("@mp", 0), ("@ldt", 0)]);
        let mut pc = 0;
        parser.each_line(|parser| parser.define_names(&mut pc))?;
        parser.each_line(Self::statement)?;
        parser.finish().map_err(|message| {
            vec![Error {
                span: None,
                message,
            }]
        })?;
        Ok(parser)
    }

    fn each_line(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result,
    ) -> std::result::Result<(), Vec<Error>> {
        let mut errors = Vec::new();
        self.cursor.seek(0);
        while self.cursor.peek().is_some() && errors.len() < MAX_ERRORS {
            errors.extend(read(self).err());
            self.cursor.next_line();
        }
        if errors.is_empty() {
            Ok(())
        } else {
            Err(errors)
        }
    }

    fn finish(&mut self) -> std::result::Result<(), String> {
        if !self.given.contains("module") {
            return Err("there is no `module` directive to name the module".into());
        }
        for (id, descriptor) in std::mem::take(&mut self.types) {
            let due = self.module.types.len();
            if id as usize != due {
                return Err(format!(
                    "there is a descriptor {id}, but no descriptor {due}"
                ));
            }
            self.module.types.push(descriptor);
        }
        self.module.stack_extent = self
            .stack_extent
            .unwrap_or_else(|| usual_stack_extent(&self.module));
        Ok(())
    }

    /// The next word that is not a label, and where it starts. `label` is told of each label.
    fn keyword(
        &mut self,
        mut label: impl FnMut(&mut Self, &'a str, usize) -> Result,
    ) -> Result<Option<(&'a str, usize)>> {
        while !self.cursor.at_line_end() {
            let start = self.cursor.position();
            let name = self.cursor.name("an instruction, a directive or a label")?;
            if !self.cursor.eat(":") {
                return Ok(Some((name, start)));
            }
            label(self, name, start)?;
        }
        Ok(None)
    }

    fn define(&mut self, name: &'a str, value: i64, start: usize) -> Result {
        match self.cursor.symbols.insert(name, value) {
            Some(old) if old != value || !name.starts_with('@') => Err(self
                .cursor
                .error_since(start, format!("`{name}` is defined twice"))),
            _ => Ok(()),
        }
    }

    fn define_names(&mut self, pc: &mut i64) -> Result {
        let Some((keyword, _)) =
            self.keyword(|parser, name, start| parser.define(name, *pc, start))?
        else {
            return Ok(());
        };
        let start = self.cursor.position();
        match keyword {
            "var" => {
                let name = self.cursor.name("a name")?;
                self.define(name, self.module.data_size.into(), start)?;
                let size = self.next()?.operand_number()?;
                let total = u32::try_from(size)
                    .ok()
                    .and_then(|size| size.checked_add(self.module.data_size));
                self.module.data_size =
                    total.ok_or_else(|| self.cursor.error_since(start, "impossible size"))?;
            }
            "define" => {
                let name = self.cursor.name("a name")?;
                let value = self.next()?.expression()?;
                self.define(name, value, start)?;
            }
            "desc" if self.cursor.at_name() => {
                let name = self.cursor.name("a name")?;
                self.define(name, self.named_types, start)?;
                self.named_types += 1;
            }
            // Such a string may run over several lines; the second pass reports a bad one.
            "exctab" => drop(self.cursor.loose_text(b',')),
            _ => *pc += i64::from(Opcode::from_name(keyword).is_some()),
        }
        Ok(())
    }

    fn statement(&mut self) -> Result {
        let Some((keyword, start)) = self.keyword(|_, _, _| Ok(()))? else {
            return Ok(());
        };
        if let Some(op) = Opcode::from_name(keyword) {
            let instruction = self.cursor.instruction(op, start)?;
            if let (Opcode::Casel, Operand::Mp(table)) = (op, instruction.dst) {
                self.big_tables.insert(table);
            }
            self.starts
                .insert(("instruction", self.module.code.len()), start);
            self.module.code.push(instruction);
            return Ok(());
        }
        let only_once = matches!(
            keyword,
            "module" | "entry" | "source" | "stack" | "signer" | "ldts"
        );
        if only_once && !self.given.insert(keyword) {
            return Err(self
                .cursor
                .error_since(start, format!("a module has only one `{keyword}`")));
        }
        self.directive(keyword, start)?;
        if !self.cursor.at_line_end() {
            return Err(self.cursor.expected("the end of the line"));
        }
        Ok(())
    }

    fn directive(&mut self, keyword: &str, start: usize) -> Result {
        match keyword {
            "module" => self.module.name = self.cursor.module_name()?,
            "source" => self.module.source = Some(self.cursor.loose_text(b'\n')?),
            "stack" => self.stack_extent = Some(self.cursor.operand_number()?),
            "signer" => self.module.signer = Some(self.cursor.hex_bytes()?),
            "mustcompile" => self.module.flags.must_compile = true,
            "dontcompile" => self.module.flags.dont_compile = true,
            "sharedata" => self.module.flags.share_data = true,
            "entry" => {
                let (pc, frame) = (optional(&mut self.cursor)?, optional(self.next()?)?);
                self.module.entry = entry(pc, frame);
            }
            "link" => {
                let (frame, pc) = (optional(&mut self.cursor)?, optional(self.next()?)?);
                let Import { name, signature } = self.signed_name()?;
                self.starts.insert(("link", self.module.links.len()), start);
                self.module.links.push(Link {
                    name,
                    signature,
                    entry: entry(pc, frame),
                });
            }
            "desc" => self.descriptor(start)?,
            // The first pass has dealt with names, and counts follow from the rest of the text.
            "var" | "define" | "ldts" => {
                self.cursor.name("a name")?;
                self.next()?.expression()?;
                if keyword == "ldts" {
                    self.module.imports = Some(Vec::new());
                }
            }
            "exceptions" => drop(self.cursor.expression()?),
            "word" if self.cursor.eat_name("@ldt") => {
                if self.cursor.eat("+") {
                    self.cursor.expression()?;
                }
                self.next()?.expression()?;
                self.module.imports.get_or_insert_default().push(Vec::new());
            }
            "ext" => {
                self.cursor.expression()?;
                let import = self.signed_name()?;
                let table = self
                    .module
                    .imports
                    .as_mut()
                    .and_then(|tables| tables.last_mut());
                let misplaced = || {
                    self.cursor.error_since(
                        start,
                        "`ext` must follow the `word @ldt+N,COUNT` that opens its table",
                    )
                };
                table.ok_or_else(misplaced)?.push(import);
            }
            "exception" => self.handler(start)?,
            "exctab" => self.handler_label(start)?,
            "apop" => {
                self.depth = self.depth.saturating_sub(1);
                let offset = if self.cursor.at_line_end() {
                    0
                } else {
                    self.cursor.operand_number()?
                };
                self.add_data(offset, DataValue::Leave, start);
            }
            "byte" | "word" | "long" | "real" | "string" | "array" | "indir" => {
                self.data(keyword, start)?
            }
            _ => {
                return Err(self.cursor.error_since(
                    start,
                    format!("`{keyword}` is neither an instruction nor a directive"),
                ));
            }
        }
        Ok(())
    }

    /// Steps over the comma before the next argument.
    fn next(&mut self) -> Result<&mut Cursor<'a>> {
        self.cursor.expect(",")?;
        Ok(&mut self.cursor)
    }

    /// The remaining arguments, each after a comma.
    fn rest<T>(&mut self, one: impl Fn(&mut Cursor<'a>) -> Result<T>) -> Result<Vec<T>> {
        let mut values = Vec::new();
        while self.cursor.eat(",") {
            values.push(one(&mut self.cursor)?);
        }
        Ok(values)
    }

    fn signed_name(&mut self) -> Result<Import> {
        let signature = Signature(word(self.next()?)? as u32);
        Ok(Import {
            signature,
            name: self.next()?.text()?,
        })
    }

    fn descriptor(&mut self, start: usize) -> Result {
        let id = type_id(&mut self.cursor)?.0;
        let size = self.next()?.number("a size")?;
        let map = if self.cursor.eat(",") {
            self.cursor.hex_bytes()?
        } else {
            Vec::new()
        };
        self.starts.insert(("descriptor", id as usize), start);
        match self.types.insert(id, TypeDescriptor { size, map }) {
            Some(_) => Err(self
                .cursor
                .error_since(start, format!("descriptor {id} is defined twice"))),
            None => Ok(()),
        }
    }

    fn data(&mut self, keyword: &str, start: usize) -> Result {
        let offset = self.cursor.operand_number()?;
        let value = match keyword {
            "byte" => DataValue::Bytes(self.rest(|cursor| Ok(bits(cursor, 8)? as u8))?),
            "word" if self.depth == 0 && self.big_tables.contains(&Offset(offset)) => {
                self.big_table()?
            }
            "word" => DataValue::Words(self.rest(word)?),
            "long" => DataValue::Bigs(self.rest(Cursor::expression)?),
            "real" => DataValue::Reals(self.rest(Cursor::real)?),
            "string" => DataValue::String(self.next()?.string()?),
            "array" => DataValue::Array {
                element: type_id(self.next()?)?,
                len: self.next()?.number("a length")?,
            },
            _ => {
                self.depth += 1;
                DataValue::EnterElement(self.next()?.number("an index")?)
            }
        };
        self.add_data(offset, value, start);
        Ok(())
    }

    fn add_data(&mut self, offset: i32, value: DataValue, start: usize) {
        self.starts
            .insert(("data item", self.module.data.len()), start);
        self.module.data.push(DataItem {
            offset: Offset(offset),
            value,
        });
    }

    /// Inferno's compiler writes the table of a `casel` as one `word` directive, although its bounds
    /// have 64 bits and it is padded. The number of values tells that form from real words.
    fn big_table(&mut self) -> Result<DataValue> {
        let start = self.cursor.position();
        let values = self.rest(Cursor::expression)?;
        match values[..] {
            [count, ref arms @ .., otherwise]
                if count.checked_mul(3) == Some(arms.len() as i64) && count > 0 =>
            {
                let padded = [count].into_iter().chain(arms.iter().copied());
                let halves = padded.flat_map(|value| [value as i32, (value >> 32) as i32]);
                Ok(DataValue::Words(halves.chain([otherwise as i32]).collect()))
            }
            _ => {
                self.cursor.seek(start);
                Ok(DataValue::Words(self.rest(word)?))
            }
        }
    }

    fn handler(&mut self, statement: usize) -> Result {
        let start = Pc(self.cursor.number("an instruction number")?);
        let end = Pc(self.next()?.number("an instruction number")?);
        let slot = Offset(self.next()?.operand_number()?);
        let locals = optional(self.next()?)?.map(TypeId);
        let _label_count = self.next()?.expression()?;
        let typed_labels = self.next()?.number("a count")?;
        self.starts
            .insert(("handler", self.module.handlers.len()), statement);
        let labels = Vec::new();
        self.module.handlers.push(Handler {
            slot,
            start,
            end,
            locals,
            typed_labels,
            labels,
            otherwise: None,
        });
        Ok(())
    }

    fn handler_label(&mut self, start: usize) -> Result {
        let pattern = if self.cursor.eat("*") {
            None
        } else {
            Some(self.cursor.loose_text(b',')?)
        };
        let target = optional(self.next()?)?.map(Pc);
        let Some(handler) = self.module.handlers.last_mut() else {
            return Err(self
                .cursor
                .error_since(start, "`exctab` must follow an `exception`"));
        };
        match (pattern, target) {
            (None, _) => handler.otherwise = target,
            (Some(pattern), Some(target)) => handler.labels.push(HandlerLabel { pattern, target }),
            (Some(_), None) => {
                return Err(self
                    .cursor
                    .error_since(start, "only `*` may have no target"));
            }
        }
        Ok(())
    }
}

fn entry(pc: Option<u32>, frame: Option<u32>) -> Option<Entry> {
    Some(Entry {
        pc: Pc(pc?),
        frame: TypeId(frame?),
    })
}

/// A number, or -1 for none.
fn optional(cursor: &mut Cursor) -> Result<Option<u32>> {
    Ok(u32::try_from(cursor.operand_number()?).ok())
}

fn type_id(cursor: &mut Cursor) -> Result<TypeId> {
    cursor.eat("$");
    Ok(TypeId(cursor.number("a descriptor number")?))
}

fn word(cursor: &mut Cursor) -> Result<i32> {
    Ok(bits(cursor, 32)? as i32)
}

/// A value that fits in `width` bits, as either a signed or an unsigned number.
fn bits(cursor: &mut Cursor, width: u32) -> Result<i64> {
    let start = cursor.position();
    let value = cursor.expression()?;
    if (-1 << (width - 1)..1 << width).contains(&value) {
        Ok(value)
    } else {
        Err(cursor.error_since(start, format!("{value} does not fit in {width} bits")))
    }
}
