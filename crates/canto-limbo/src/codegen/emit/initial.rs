//! The data section: the first values of constants, tables and variables.
//!
//! Memory starts zeroed with its pointers nil, so only the rest is written.

use canto_dis::{DataItem, DataValue, MAX_FILE_SIZE, Offset, Opcode};
use canto_source::Diagnostic;

use super::module_data::{ModuleData, table_strides};
use super::{Placed, Result};
use crate::codegen::Unit;
use crate::codegen::data::{Datum, is_blank};
use crate::codegen::ir::Table;
use crate::codegen::shape::{LONG, ShapeId, WORD};
use crate::tree::{Constant, Expr, ExprKind, NewArray};
use crate::types::Type;

/// The section has outgrown any file.
struct TooLarge;

type Written = std::result::Result<(), TooLarge>;

struct Section<'a, 'p> {
    unit: &'a mut Unit<'p>,
    items: Vec<DataItem>,
    /// No more than the bytes that the items will take.
    size: usize,
}

pub fn items(unit: &mut Unit, data: &ModuleData, functions: &[Placed]) -> Result<Vec<DataItem>> {
    let program = unit.program;
    let mut placed: Vec<_> = data
        .offsets
        .iter()
        .zip(unit.data.all())
        .filter_map(|(offset, datum)| Some(((*offset)?, datum.clone())))
        .collect();
    placed.sort_by_key(|&(offset, _)| offset);
    let mut section = Section {
        unit,
        items: Vec::new(),
        size: 0,
    };
    for (offset, datum) in placed {
        match datum {
            Datum::Variable(global) => {
                let global = &program.globals[global.index()];
                if global
                    .initial
                    .as_ref()
                    .is_some_and(|value| section.value(offset, value).is_err())
                {
                    let (name, limit) = (program.types.name(global.name), MAX_FILE_SIZE >> 20);
                    let message = format!(
                        "the value of `{name}` is too large for the limit of {limit} MiB on a Dis file"
                    );
                    let error = Diagnostic::error(global.span, message)
                        .help("fill the array in a function instead");
                    return Err(Box::new(error));
                }
            }
            Datum::Zero(_) => {}
            Datum::Byte(value) => section.integer(offset, ShapeId::BYTE, value.into()),
            Datum::Word(value) => section.integer(offset, ShapeId::WORD, value.into()),
            Datum::Big(value) => section.integer(offset, ShapeId::BIG, value),
            Datum::Real(bits) => section.real(offset, bits),
            Datum::String(text) => section.string(offset, &text),
        }
    }
    for function in functions {
        for (table, offset) in function.routine.tables.iter().zip(&function.tables) {
            offset
                .iter()
                .for_each(|&offset| section.table(offset, table, function));
        }
    }
    Ok(section.items)
}

impl Section<'_, '_> {
    fn push(&mut self, offset: u32, value: DataValue) {
        self.size += 2;
        self.items.push(DataItem {
            offset: Offset(offset as i32),
            value,
        });
    }

    /// Adds a number to the last item if it follows on from that.
    fn number(&mut self, offset: u32, size: u32, number: DataValue) {
        use DataValue::*;
        self.size += size as usize;
        if let Some(last) = self.items.last_mut() {
            let follows =
                |count: usize| last.offset.0 as usize + count * size as usize == offset as usize;
            match (&mut last.value, &number) {
                (Bytes(run), Bytes(more)) if follows(run.len()) => return run.extend(more),
                (Words(run), Words(more)) if follows(run.len()) => return run.extend(more),
                (Bigs(run), Bigs(more)) if follows(run.len()) => return run.extend(more),
                (Reals(run), Reals(more)) if follows(run.len()) => return run.extend(more),
                _ => {}
            }
        }
        self.push(offset, number);
    }

    fn integer(&mut self, offset: u32, shape: ShapeId, value: i64) {
        match shape {
            ShapeId::BYTE => self.number(offset, 1, DataValue::Bytes(vec![value as u8])),
            ShapeId::BIG => self.number(offset, LONG, DataValue::Bigs(vec![value])),
            _ => self.number(offset, WORD, DataValue::Words(vec![value as i32])),
        }
    }

    fn real(&mut self, offset: u32, bits: u64) {
        self.number(offset, LONG, DataValue::Reals(vec![bits]));
    }

    fn string(&mut self, offset: u32, text: &str) {
        self.size += text.len();
        self.push(offset, DataValue::String(text.as_bytes().to_vec()));
    }

    fn value(&mut self, offset: u32, value: &Expr) -> Written {
        let types = &self.unit.program.types;
        if let Type::Variant(_, _, tag) = types.get(value.ty) {
            self.integer(offset, ShapeId::WORD, tag.into());
        }
        match &value.kind {
            ExprKind::Constant(Constant::Integer(number)) => {
                let shape = self.unit.shapes.of(value.ty);
                self.integer(offset, shape, *number);
            }
            ExprKind::Constant(Constant::Real(number)) => self.real(offset, number.to_bits()),
            ExprKind::Constant(Constant::String(text)) => self.string(offset, text),
            ExprKind::Record(fields) => {
                for (field, &(_, within)) in fields.iter().zip(&types.record(value.ty).fields) {
                    self.value(offset + within, field)?;
                }
            }
            ExprKind::NewArray(array) => {
                let element = self
                    .unit
                    .shapes
                    .of(types.element(value.ty).expect("it is an array"));
                self.array(offset, element, array)?;
            }
            _ => {}
        }
        if self.size < MAX_FILE_SIZE {
            Ok(())
        } else {
            Err(TooLarge)
        }
    }

    fn array(&mut self, offset: u32, element: ShapeId, array: &NewArray) -> Written {
        /// An item's offset has 30 bits, with a sign.
        const MAX_ARRAY_SIZE: u64 = 1 << 29;
        let len = array
            .length
            .integer()
            .expect("the checker requires a constant") as u32;
        let (descriptor, stride) = (
            self.unit.shapes.descriptor(element),
            self.unit.shapes.get(element).size,
        );
        self.push(
            offset,
            DataValue::Array {
                element: descriptor,
                len,
            },
        );

        let given = array.elements.iter().flat_map(|item| {
            item.indices
                .iter()
                .map(|&(first, last)| (first..last + 1, &item.value))
        });
        let mut given: Vec<_> = given.collect();
        given.sort_by_key(|(range, _)| range.start);
        let mut runs = Vec::with_capacity(given.len());
        let mut next = 0;
        for (range, value) in given {
            runs.extend(array.fill.iter().map(|fill| (next..range.start, fill)));
            next = range.end;
            runs.push((range, value));
        }
        runs.extend(array.fill.iter().map(|fill| (next..len, fill)));
        // A single zero is written, so that it does not split a run of numbers.
        runs.retain(|(range, value)| range.len() == 1 || !(range.is_empty() || is_blank(value)));

        let Some((last, _)) = runs.last() else {
            return Ok(());
        };
        if u64::from(last.end) * u64::from(stride) > MAX_ARRAY_SIZE {
            return Err(TooLarge);
        }
        self.push(offset, DataValue::EnterElement(0));
        for (range, value) in runs {
            range
                .into_iter()
                .try_for_each(|index| self.value(index * stride, value))?;
        }
        self.push(0, DataValue::Leave);
        Ok(())
    }

    fn table(&mut self, start: u32, table: &Table, function: &Placed) {
        let (header, stride) = table_strides(table);
        let count = if table.op == Opcode::Goto {
            table.targets.len()
        } else {
            table.ranges.len()
        };
        self.integer(start, ShapeId::WORD, count as i64);
        let (shape, size) = if table.op == Opcode::Casel {
            (ShapeId::BIG, LONG)
        } else {
            (ShapeId::WORD, WORD)
        };
        for (index, &target) in table.targets.iter().enumerate() {
            let entry = start + header + index as u32 * stride;
            let range = table.ranges.get(index);
            match range {
                Some((Constant::Integer(low), Constant::Integer(high))) => {
                    self.integer(entry, shape, *low);
                    self.integer(entry + size, shape, high + 1);
                }
                Some((Constant::String(low), Constant::String(high))) => {
                    self.string(entry, low);
                    if high != low {
                        self.string(entry + size, high);
                    }
                }
                _ => {}
            }
            self.integer(
                entry + range.map_or(0, |_| 2 * size),
                ShapeId::WORD,
                function.pc(target).0.into(),
            );
        }
    }
}
