//! Decodes a `.dis` file. No count in the file is believed further than the bytes that follow it.

use crate::encoding::{MAGIC, MAX_NAME_SIZE, SIGNED_MAGIC, flag, item, mode};
use crate::{
    DataItem, DataValue, Entry, Flags, Handler, HandlerLabel, Import, Instruction, Link,
    MAX_FILE_SIZE, Module, Offset, Opcode, Operand, Pc, Signature, TypeDescriptor, TypeId,
};

/// Why bytes are not a module, and where that showed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind} (at byte {position}, in the {section})")]
pub struct ReadError {
    pub kind: ReadErrorKind,
    pub position: usize,
    pub section: &'static str,
}

/// The cause of a [`ReadError`]. Where Inferno has a text for it, that text comes first.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReadErrorKind {
    #[error("bad magic")]
    BadMagic,
    #[error("obsolete dis")]
    Obsolete,
    #[error("truncated Dis file")]
    Truncated,
    #[error("implausible Dis file: it reaches the limit of {} MiB", MAX_FILE_SIZE >> 20)]
    TooLarge,
    #[error("implausible Dis file: {0}")]
    Malformed(String),
}

type Result<T> = std::result::Result<T, ReadError>;

impl Module {
    /// Decodes the bytes of a `.dis` file.
    pub fn read(bytes: &[u8]) -> Result<Module> {
        let mut reader = Reader {
            bytes,
            position: 0,
            section: "header",
        };
        if bytes.len() >= MAX_FILE_SIZE {
            return reader.fail(ReadErrorKind::TooLarge);
        }
        reader.module()
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
    section: &'static str,
}

impl<'a> Reader<'a> {
    fn module(&mut self) -> Result<Module> {
        let signer = match self.number() {
            Ok(MAGIC) => None,
            Ok(SIGNED_MAGIC) => Some(self.counted_bytes()?),
            _ => {
                self.position = 0;
                return self.fail(ReadErrorKind::BadMagic);
            }
        };
        let flags = self.number()?;
        if flags & flag::OLD_IMPORTS != 0 {
            return self.fail(ReadErrorKind::Obsolete);
        }
        let stack_extent = self.number()?;
        let (code_len, data_size) = (self.count()?, self.count()?);
        let (type_count, link_count) = (self.count()?, self.count()?);
        let entry = self.entry()?;

        self.section = "code";
        let code = self.repeat(code_len, Self::instruction)?;
        self.section = "types";
        let types = self.types(type_count)?;
        self.section = "data";
        let data = self.data()?;
        self.section = "module name";
        let name = self.text()?;
        if name.len() >= MAX_NAME_SIZE {
            return self.malformed("bad module name");
        }
        self.section = "links";
        let links = self.repeat(link_count, Self::link)?;
        self.section = "imports";
        let imports = self.optional_section(flags & flag::IMPORTS, |r| r.list(Self::import))?;
        self.section = "handlers";
        let handlers = self.optional_section(flags & flag::HANDLERS, Self::handler)?;
        Ok(Module {
            signer,
            flags: Flags {
                must_compile: flags & flag::MUST_COMPILE != 0,
                dont_compile: flags & flag::DONT_COMPILE != 0,
                share_data: flags & flag::SHARE_DATA != 0,
            },
            stack_extent,
            data_size,
            entry,
            code,
            types,
            data,
            name,
            links,
            imports,
            handlers: handlers.unwrap_or_default(),
            source: self.text().ok(),
        })
    }

    fn instruction(&mut self) -> Result<Instruction> {
        let code = self.byte()?;
        let Some(op) = Opcode::from_code(code) else {
            return self.malformed(format!("unknown opcode {code:#04x}"));
        };
        let modes = self.byte()?;
        let mid = match modes >> 6 {
            mode::MID_NONE => Operand::None,
            mode::MID_IMM => Operand::Imm(i32::from(self.number()? as i16)),
            mode::MID_FP => Operand::Fp(self.short_offset()?),
            _ => Operand::Mp(self.short_offset()?),
        };
        let src = self.operand((modes >> 3) & 7)?;
        let dst = self.operand(modes & 7)?;
        Ok(Instruction { op, src, mid, dst })
    }

    fn operand(&mut self, address_mode: u8) -> Result<Operand> {
        Ok(match address_mode {
            mode::MP => Operand::Mp(Offset(self.number()?)),
            mode::FP => Operand::Fp(Offset(self.number()?)),
            mode::IMM => Operand::Imm(self.number()?),
            mode::NONE => Operand::None,
            mode::MP_INDIRECT => Operand::MpIndirect {
                base: self.short_offset()?,
                field: self.short_offset()?,
            },
            mode::FP_INDIRECT => Operand::FpIndirect {
                base: self.short_offset()?,
                field: self.short_offset()?,
            },
            _ => return self.malformed(format!("reserved address mode {address_mode}")),
        })
    }

    fn types(&mut self, count: u32) -> Result<Vec<TypeDescriptor>> {
        let mut numbered = self.repeat(count, |r| {
            let (id, size) = (r.count()?, r.count()?);
            Ok((
                id,
                TypeDescriptor {
                    size,
                    map: r.counted_bytes()?,
                },
            ))
        })?;
        numbered.sort_by_key(|(id, _)| *id);
        if let Some((missing, _)) = (0..).zip(&numbered).find(|(due, (id, _))| due != id) {
            return self.malformed(format!("descriptor {missing} is missing or out of place"));
        }
        Ok(numbered
            .into_iter()
            .map(|(_, descriptor)| descriptor)
            .collect())
    }

    fn data(&mut self) -> Result<Vec<DataItem>> {
        let mut items = Vec::new();
        loop {
            let control = self.byte()?;
            if control == 0 {
                return Ok(items);
            }
            let count = match control & 0xf {
                0 => self.count()?,
                short => u32::from(short),
            };
            let offset = Offset(self.number()?);
            let value = match control >> 4 {
                item::BYTES => DataValue::Bytes(self.take(count as usize)?.to_vec()),
                item::STRING => DataValue::String(self.take(count as usize)?.to_vec()),
                item::WORDS => {
                    DataValue::Words(self.repeat(count, |r| r.array().map(i32::from_be_bytes))?)
                }
                item::BIGS => {
                    DataValue::Bigs(self.repeat(count, |r| r.array().map(i64::from_be_bytes))?)
                }
                item::REALS => {
                    DataValue::Reals(self.repeat(count, |r| r.array().map(u64::from_be_bytes))?)
                }
                item::ARRAY => DataValue::Array {
                    element: TypeId(self.word()?),
                    len: self.word()?,
                },
                item::ENTER => DataValue::EnterElement(self.word()?),
                item::LEAVE => DataValue::Leave,
                other => return self.malformed(format!("bad data item of kind {other}")),
            };
            items.push(DataItem { offset, value });
        }
    }

    fn entry(&mut self) -> Result<Option<Entry>> {
        let (pc, frame) = (self.optional()?, self.optional()?);
        Ok(pc.zip(frame).map(|(pc, frame)| Entry {
            pc: Pc(pc),
            frame: TypeId(frame),
        }))
    }

    fn link(&mut self) -> Result<Link> {
        let entry = self.entry()?;
        let Import { name, signature } = self.import()?;
        Ok(Link {
            name,
            signature,
            entry,
        })
    }

    fn import(&mut self) -> Result<Import> {
        let signature = Signature(self.word()?);
        Ok(Import {
            name: self.text()?,
            signature,
        })
    }

    fn handler(&mut self) -> Result<Handler> {
        let slot = Offset(self.number()?);
        let (start, end) = (Pc(self.count()?), Pc(self.count()?));
        let locals = self.optional()?.map(TypeId);
        let counts = self.count()?;
        let labels = self.repeat(counts & 0xffff, |r| {
            Ok(HandlerLabel {
                pattern: r.text()?,
                target: Pc(r.count()?),
            })
        })?;
        let otherwise = self.optional()?.map(Pc);
        Ok(Handler {
            slot,
            start,
            end,
            locals,
            typed_labels: counts >> 16,
            labels,
            otherwise,
        })
    }

    fn optional_section<T>(
        &mut self,
        present: i32,
        one: impl Fn(&mut Self) -> Result<T>,
    ) -> Result<Option<Vec<T>>> {
        if present == 0 {
            return Ok(None);
        }
        let entries = self.list(one)?;
        self.byte()?;
        Ok(Some(entries))
    }

    fn list<T>(&mut self, one: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        self.repeat(count, one)
    }

    fn repeat<T>(&mut self, count: u32, one: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut entries = Vec::with_capacity((count as usize).min(self.rest().len()));
        for _ in 0..count {
            entries.push(one(self)?);
        }
        Ok(entries)
    }

    /// A signed number of 7, 14 or 30 bits, as its two top bits tell.
    fn number(&mut self) -> Result<i32> {
        let first = self.byte()?;
        Ok(match first >> 6 {
            0 | 1 => i32::from((first << 1) as i8 >> 1),
            2 => i32::from(i16::from_be_bytes([first, self.byte()?]) << 2 >> 2),
            _ => {
                let [b, c, d] = self.array()?;
                i32::from_be_bytes([first, b, c, d]) << 2 >> 2
            }
        })
    }

    fn short_offset(&mut self) -> Result<Offset> {
        Ok(Offset(self.number()? & 0xffff))
    }

    fn count(&mut self) -> Result<u32> {
        let number = self.number()?;
        u32::try_from(number).or_else(|_| self.malformed(format!("negative count {number}")))
    }

    fn optional(&mut self) -> Result<Option<u32>> {
        Ok(u32::try_from(self.number()?).ok())
    }

    fn text(&mut self) -> Result<String> {
        let len = self
            .rest()
            .iter()
            .position(|&byte| byte == 0)
            .unwrap_or(self.rest().len());
        let text = self.take(len + 1)?;
        Ok(String::from_utf8_lossy(&text[..len]).into_owned())
    }

    fn counted_bytes(&mut self) -> Result<Vec<u8>> {
        let len = self.count()?;
        Ok(self.take(len as usize)?.to_vec())
    }

    fn word(&mut self) -> Result<u32> {
        self.array().map(u32::from_be_bytes)
    }

    fn byte(&mut self) -> Result<u8> {
        self.array().map(|[byte]| byte)
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = self.take(N)?;
        Ok(std::array::from_fn(|index| bytes[index]))
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let Some(taken) = self.rest().get(..len) else {
            self.position = self.bytes.len();
            return self.fail(ReadErrorKind::Truncated);
        };
        self.position += len;
        Ok(taken)
    }

    fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    fn malformed<T>(&self, cause: impl Into<String>) -> Result<T> {
        self.fail(ReadErrorKind::Malformed(cause.into()))
    }

    fn fail<T>(&self, kind: ReadErrorKind) -> Result<T> {
        Err(ReadError {
            kind,
            position: self.position,
            section: self.section,
        })
    }
}
