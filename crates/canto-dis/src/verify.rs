//! Checks everything in a module that names something else in it.
//!
//! Dis is untyped, so no check can stop code from forging a pointer; the VM's sandbox does that.
//! What holds after this pass is that every target, descriptor number and import table exists,
//! that no offset is negative or beyond [`MAX_TYPE_SIZE`], and that data items stay in bounds.

use crate::{
    DataValue, Entry, Handler, Instruction, MAX_TYPE_SIZE, Module, Offset, Operand, Pc, Role,
    TypeDescriptor, TypeId,
};
use std::collections::HashMap;
use std::ops::Deref;

/// How deep array initialisers may nest.
const MAX_DATA_DEPTH: usize = 4;

/// A module that has passed verification.
#[derive(Clone, Debug, PartialEq)]
pub struct Verified(Module);

impl Deref for Verified {
    type Target = Module;

    fn deref(&self) -> &Module {
        &self.0
    }
}

/// What is wrong with a module, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct VerifyError {
    pub place: String,
    pub cause: String,
}

type Check<T = ()> = Result<T, String>;

impl Module {
    /// Checks the module, as the VM requires.
    pub fn verify(self) -> Result<Verified, VerifyError> {
        each("descriptor", &self.types, check_descriptor)?;
        self.check_header().map_err(|cause| VerifyError {
            place: "header".into(),
            cause,
        })?;
        each("instruction", &self.code, |instruction| {
            self.check_instruction(instruction)
                .map_err(|cause| format!("`{}` {cause}", instruction.op.name()))
        })?;
        let mut data = DataScopes::new(&self);
        each("data item", &self.data, |item| {
            data.check(item.offset, &item.value)
        })?;
        each("link", &self.links, |link| self.check_entry(link.entry))?;
        each("handler", &self.handlers, |handler| {
            self.check_handler(handler)
        })?;
        Ok(Verified(self))
    }

    fn check_header(&self) -> Check {
        let described = self.types.first().map(|descriptor| descriptor.size);
        if self.data_size != 0 && described != Some(self.data_size) {
            return Err(format!(
                "bad desc for mp: descriptor 0 must have {} bytes",
                self.data_size
            ));
        }
        self.check_entry(self.entry)
    }

    fn check_entry(&self, entry: Option<Entry>) -> Check {
        entry.iter().try_for_each(|entry| {
            self.descriptor(entry.frame)?;
            self.check_target(entry.pc)
        })
    }

    fn check_instruction(&self, instruction: &Instruction) -> Check {
        for (operand, role) in instruction.operands() {
            match (role, operand) {
                (Role::Unused, _) | (Role::Optional, Operand::None) => {}
                (_, Operand::None) => return Err("lacks an operand".into()),
                (Role::Target, Operand::Imm(pc)) => self.check_target(Pc(pc as u32))?,
                (Role::Type, Operand::Imm(id)) => drop(self.descriptor(TypeId(id as u32))?),
                (Role::ImportTable, _) => self.check_import_table(operand)?,
                (Role::Target | Role::Type, _) => return Err("needs an immediate operand".into()),
                (Role::Out(_) | Role::InOut(_), Operand::Imm(_)) => {
                    return Err("writes to an immediate operand".into());
                }
                (_, Operand::Imm(_)) => {}
                (_, Operand::Fp(offset)) => check_offset(offset)?,
                (Role::In(kind) | Role::Out(kind) | Role::InOut(kind), Operand::Mp(offset)) => {
                    check_extent(offset, kind.size().unwrap_or(0).into(), self.data_size)?;
                }
                (_, Operand::Mp(offset)) => check_extent(offset, 0, self.data_size)?,
                (_, Operand::FpIndirect { base, field }) => {
                    [base, field].into_iter().try_for_each(check_offset)?
                }
                (_, Operand::MpIndirect { base, field }) => {
                    check_extent(base, 4, self.data_size)?;
                    check_offset(field)?;
                }
            }
        }
        Ok(())
    }

    /// Without an import section, `load` fails when it is executed, whatever its operand.
    fn check_import_table(&self, operand: Operand) -> Check {
        match (&self.imports, operand) {
            (None, _) => Ok(()),
            (Some(tables), Operand::Imm(index)) if (index as usize) < tables.len() => Ok(()),
            _ => Err("names an import table that does not exist".into()),
        }
    }

    fn check_handler(&self, handler: &Handler) -> Check {
        check_offset(handler.slot)?;
        if handler.start > handler.end || handler.end.index() > self.code.len() {
            return Err(format!(
                "guards {}..{}, which is not code",
                handler.start, handler.end
            ));
        }
        if handler.typed_labels as usize > handler.labels.len() {
            return Err("has more typed labels than labels".into());
        }
        handler.locals.map(|id| self.descriptor(id)).transpose()?;
        handler.targets().try_for_each(|pc| self.check_target(pc))
    }

    fn check_target(&self, pc: Pc) -> Check {
        if pc.index() >= self.code.len() {
            return Err(format!(
                "has a bad branch addr: there is no instruction {}",
                pc.0 as i32
            ));
        }
        Ok(())
    }

    fn descriptor(&self, id: TypeId) -> Check<&TypeDescriptor> {
        let missing = || format!("names descriptor {}, which does not exist", id.0 as i32);
        self.types.get(id.index()).ok_or_else(missing)
    }
}

fn each<T>(
    noun: &str,
    things: &[T],
    mut check: impl FnMut(&T) -> Check,
) -> Result<(), VerifyError> {
    things.iter().enumerate().try_for_each(|(index, thing)| {
        check(thing).map_err(|cause| VerifyError {
            place: format!("{noun} {index}"),
            cause,
        })
    })
}

fn check_descriptor(descriptor: &TypeDescriptor) -> Check {
    if descriptor.size > MAX_TYPE_SIZE {
        return Err(format!(
            "is larger than the limit of {} MiB",
            MAX_TYPE_SIZE >> 20
        ));
    }
    match descriptor.pointers().last() {
        Some(last) if last + 4 > descriptor.size => Err(format!(
            "has a pointer at {last}, beyond its {} bytes",
            descriptor.size
        )),
        _ => Ok(()),
    }
}

fn check_offset(offset: Offset) -> Check {
    check_extent(offset, 0, MAX_TYPE_SIZE)
}

fn check_extent(offset: Offset, len: u64, size: u32) -> Check {
    match u64::try_from(offset.0) {
        Ok(start) if start + len <= u64::from(size) => Ok(()),
        _ => Err(format!(
            "reaches outside {size} bytes, at offset {}",
            offset.0
        )),
    }
}

/// Module data or one array, and where in it the data section's offsets count from.
#[derive(Clone, Copy)]
struct Scope {
    /// 0 for module data; arrays are numbered from 1 as they are made.
    block: usize,
    base: u32,
    /// An item may run on from one element into the next, to the end of the block.
    size: u32,
}

/// Follows the data section into and out of arrays.
struct DataScopes<'m> {
    module: &'m Module,
    current: Scope,
    outer: Vec<Scope>,
    /// Each array and its element size, by the block and position that point to it.
    arrays: HashMap<(usize, u32), (Scope, u32)>,
    blocks: usize,
}

impl<'m> DataScopes<'m> {
    fn new(module: &'m Module) -> Self {
        let current = Scope {
            block: 0,
            base: 0,
            size: module.data_size,
        };
        Self {
            module,
            current,
            outer: Vec::new(),
            arrays: HashMap::new(),
            blocks: 0,
        }
    }

    fn check(&mut self, offset: Offset, value: &DataValue) -> Check {
        let Scope { block, base, size } = self.current;
        let place = (block, base.wrapping_add_signed(offset.0));
        let len = match value {
            DataValue::Bytes(bytes) => bytes.len(),
            DataValue::Words(words) => words.len() * 4,
            DataValue::Bigs(bigs) => bigs.len() * 8,
            DataValue::Reals(reals) => reals.len() * 8,
            DataValue::String(_) => 4,
            DataValue::Array { element, len } => {
                let stride = self.module.descriptor(*element)?.size;
                let size = stride
                    .checked_mul(*len)
                    .filter(|_| i32::try_from(*len).is_ok());
                let size = size.ok_or("makes an array too large for any heap")?;
                self.blocks += 1;
                self.arrays.insert(
                    place,
                    (
                        Scope {
                            block: self.blocks,
                            base: 0,
                            size,
                        },
                        stride,
                    ),
                );
                4
            }
            DataValue::EnterElement(index) => {
                let &(array, stride) = self.arrays.get(&place).ok_or("ind not array")?;
                let base = stride
                    .checked_mul(*index)
                    .filter(|&base| base <= array.size);
                let base = base
                    .filter(|_| self.outer.len() < MAX_DATA_DEPTH)
                    .ok_or("array init range")?;
                self.outer.push(std::mem::replace(
                    &mut self.current,
                    Scope { base, ..array },
                ));
                return Ok(());
            }
            DataValue::Leave => {
                self.current = self.outer.pop().ok_or("pop range")?;
                return Ok(());
            }
        };
        check_extent(offset, len as u64, size - base)
    }
}
