//! Encodes a `.dis` file, refusing any number that the format would cut short.

use crate::encoding::{MAGIC, MAX_NAME_SIZE, SIGNED_MAGIC, flag, item};
use crate::{
    DataItem, DataValue, Entry, Handler, Instruction, MAX_FILE_SIZE, Module, Offset, Operand, Pc,
    Signature,
};

/// Why a module has no encoding.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum WriteError {
    #[error("{0} does not fit in the 30 bits that a Dis file has for a number")]
    NumberTooLarge(i64),
    #[error("instruction {0} has an operand that its place cannot hold")]
    BadOperand(Pc),
    #[error("{0:?} holds a NUL, which would end it in a Dis file")]
    NulInName(String),
    #[error("a module's name must be shorter than {MAX_NAME_SIZE} bytes")]
    NameTooLong,
    #[error("a handler has more than 65535 labels")]
    TooManyLabels,
    #[error("the module reaches the limit of {} MiB for a Dis file", MAX_FILE_SIZE >> 20)]
    TooLarge,
}

type Result = std::result::Result<(), WriteError>;

impl Module {
    /// Encodes the bytes of a `.dis` file.
    pub fn write(&self) -> std::result::Result<Vec<u8>, WriteError> {
        let mut writer = Writer(Vec::with_capacity(self.code.len() * 8));
        writer.module(self)?;
        if writer.0.len() >= MAX_FILE_SIZE {
            return Err(WriteError::TooLarge);
        }
        Ok(writer.0)
    }
}

struct Writer(Vec<u8>);

impl Writer {
    fn module(&mut self, module: &Module) -> Result {
        self.header(module)?;
        for (pc, instruction) in (0..).zip(&module.code) {
            self.instruction(Pc(pc), instruction)?;
        }
        for (id, descriptor) in module.types.iter().enumerate() {
            self.count(id)?;
            self.number(descriptor.size)?;
            self.counted_bytes(&descriptor.map)?;
        }
        module.data.iter().try_for_each(|item| self.data(item))?;
        self.0.push(0);
        if module.name.len() >= MAX_NAME_SIZE {
            return Err(WriteError::NameTooLong);
        }
        self.text(&module.name)?;
        for link in &module.links {
            self.entry(link.entry)?;
            self.signed_name(link.signature, &link.name)?;
        }
        if let Some(tables) = &module.imports {
            self.count(tables.len())?;
            for table in tables {
                self.count(table.len())?;
                for import in table {
                    self.signed_name(import.signature, &import.name)?;
                }
            }
            self.0.push(0);
        }
        if !module.handlers.is_empty() {
            self.count(module.handlers.len())?;
            module
                .handlers
                .iter()
                .try_for_each(|handler| self.handler(handler))?;
            self.0.push(0);
        }
        module.source.iter().try_for_each(|path| self.text(path))
    }

    fn header(&mut self, module: &Module) -> Result {
        match &module.signer {
            None => self.number(MAGIC)?,
            Some(signer) => {
                self.number(SIGNED_MAGIC)?;
                self.counted_bytes(signer)?;
            }
        }
        let flags = [
            (module.flags.must_compile, flag::MUST_COMPILE),
            (module.flags.dont_compile, flag::DONT_COMPILE),
            (module.flags.share_data, flag::SHARE_DATA),
            (module.imports.is_some(), flag::IMPORTS),
            (!module.handlers.is_empty(), flag::HANDLERS),
        ];
        self.number(
            flags
                .iter()
                .map(|&(on, bit)| i32::from(on) * bit)
                .sum::<i32>(),
        )?;
        self.number(module.stack_extent)?;
        self.count(module.code.len())?;
        self.number(module.data_size)?;
        self.count(module.types.len())?;
        self.count(module.links.len())?;
        self.entry(module.entry)
    }

    fn instruction(&mut self, pc: Pc, instruction: &Instruction) -> Result {
        let Instruction { op, src, mid, dst } = *instruction;
        let modes = instruction.modes().ok_or(WriteError::BadOperand(pc))?;
        self.0.extend([op as u8, modes]);
        [mid, src, dst]
            .into_iter()
            .try_for_each(|operand| match operand {
                Operand::None => Ok(()),
                Operand::Imm(value) | Operand::Fp(Offset(value)) | Operand::Mp(Offset(value)) => {
                    self.number(value)
                }
                Operand::FpIndirect { base, field } | Operand::MpIndirect { base, field } => {
                    self.number(base.0)?;
                    self.number(field.0)
                }
            })
    }

    fn data(&mut self, data: &DataItem) -> Result {
        let (kind, count, payload): (u8, usize, Vec<u8>) = match &data.value {
            DataValue::Bytes(bytes) => (item::BYTES, bytes.len(), bytes.clone()),
            DataValue::String(bytes) => (item::STRING, bytes.len(), bytes.clone()),
            DataValue::Words(words) => (
                item::WORDS,
                words.len(),
                words.iter().flat_map(|w| w.to_be_bytes()).collect(),
            ),
            DataValue::Bigs(bigs) => (
                item::BIGS,
                bigs.len(),
                bigs.iter().flat_map(|b| b.to_be_bytes()).collect(),
            ),
            DataValue::Reals(reals) => (
                item::REALS,
                reals.len(),
                reals.iter().flat_map(|r| r.to_be_bytes()).collect(),
            ),
            DataValue::Array { element, len } => (
                item::ARRAY,
                1,
                [element.0.to_be_bytes(), len.to_be_bytes()].concat(),
            ),
            DataValue::EnterElement(index) => (item::ENTER, 1, index.to_be_bytes().to_vec()),
            DataValue::Leave => (item::LEAVE, 1, Vec::new()),
        };
        if (1..16).contains(&count) {
            self.0.push(kind << 4 | count as u8);
        } else {
            self.0.push(kind << 4);
            self.count(count)?;
        }
        self.number(data.offset.0)?;
        self.0.extend(payload);
        Ok(())
    }

    fn handler(&mut self, handler: &Handler) -> Result {
        let labels = u16::try_from(handler.labels.len()).map_err(|_| WriteError::TooManyLabels)?;
        self.number(handler.slot.0)?;
        self.number(handler.start.0)?;
        self.number(handler.end.0)?;
        self.optional(handler.locals.map(|id| id.0))?;
        self.number(i64::from(handler.typed_labels) << 16 | i64::from(labels))?;
        for label in &handler.labels {
            self.text(&label.pattern)?;
            self.number(label.target.0)?;
        }
        self.optional(handler.otherwise.map(|pc| pc.0))
    }

    fn entry(&mut self, entry: Option<Entry>) -> Result {
        self.optional(entry.map(|entry| entry.pc.0))?;
        self.optional(entry.map(|entry| entry.frame.0))
    }

    fn signed_name(&mut self, signature: Signature, name: &str) -> Result {
        self.0.extend(signature.0.to_be_bytes());
        self.text(name)
    }

    fn text(&mut self, text: &str) -> Result {
        if text.contains('\0') {
            return Err(WriteError::NulInName(text.to_owned()));
        }
        self.0.extend(text.bytes().chain([0]));
        Ok(())
    }

    fn counted_bytes(&mut self, bytes: &[u8]) -> Result {
        self.count(bytes.len())?;
        self.0.extend(bytes);
        Ok(())
    }

    fn optional(&mut self, number: Option<u32>) -> Result {
        self.number(number.map_or(-1, i64::from))
    }

    fn count(&mut self, count: usize) -> Result {
        self.number(count as i64)
    }

    fn number(&mut self, number: impl Into<i64>) -> Result {
        match number.into() {
            n @ -64..64 => self.0.push(n as u8 & 0x7f),
            n @ -0x2000..0x2000 => self.0.extend((n as u16 & 0x3fff | 0x8000).to_be_bytes()),
            n @ -0x2000_0000..0x2000_0000 => self.0.extend((n as u32 | 0xc000_0000).to_be_bytes()),
            n => return Err(WriteError::NumberTooLarge(n)),
        }
        Ok(())
    }
}
