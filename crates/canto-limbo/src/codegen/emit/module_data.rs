//! The layout of module data.
//!
//! The interface's data members come first, where other modules expect them. Then come the
//! constants and tables, which are never written, and last the private variables.

use canto_dis::{Opcode, TypeDescriptor};
use canto_source::Diagnostic;

use super::{Result, too_large};
use crate::codegen::Unit;
use crate::codegen::data::{Data, Datum};
use crate::codegen::ir::{Area, Operand, Routine, Table};
use crate::codegen::shape::{Class, LONG, Layout, Shape, ShapeId, WORD};

pub struct ModuleData {
    /// For each datum; none if no instruction names it.
    pub offsets: Vec<Option<u32>>,
    pub descriptor: TypeDescriptor,
}

/// The size of a table's count, and of each of its entries but the last.
pub fn table_strides(table: &Table) -> (u32, u32) {
    match table.op {
        Opcode::Goto => (WORD, WORD),
        Opcode::Casel => (LONG, 3 * LONG),
        _ => (WORD, 3 * WORD),
    }
}

fn table_shape(table: &Table) -> Shape {
    let (header, stride) = table_strides(table);
    let count = table.targets.len() as u32 - 1;
    let strings = if table.op == Opcode::Casec { count } else { 0 };
    let entries = (0..strings).map(|index| header + index * stride);
    Shape {
        class: Class::Block,
        size: header + count * stride + WORD,
        align: header,
        pointers: entries.flat_map(|low| [low, low + WORD]).collect(),
    }
}

impl ModuleData {
    /// Also returns the offsets of each routine's tables.
    pub fn lay_out(unit: &mut Unit, routines: &[Routine]) -> Result<(Self, Vec<Vec<Option<u32>>>)> {
        let program = unit.program;
        let shape_of = |datum: &Datum| match datum {
            Datum::Variable(global) => unit.shapes.of(program.globals[global.index()].ty),
            Datum::Zero(shape) => *shape,
            Datum::Byte(_) => ShapeId::BYTE,
            Datum::Word(_) => ShapeId::WORD,
            Datum::Big(_) => ShapeId::BIG,
            Datum::Real(_) => ShapeId::REAL,
            Datum::String(_) => ShapeId::POINTER,
        };
        let mut is_used = vec![false; unit.data.all().len()];
        let instructions = routines.iter().flat_map(|routine| &routine.code);
        for operand in instructions.flat_map(|instruction| instruction.operands()) {
            if let Some(Area::Datum(datum)) = operand.area() {
                is_used[datum.index()] = true;
            }
        }
        let shapes: Vec<ShapeId> = unit.data.all().iter().map(shape_of).collect();
        let shape = |index: usize| unit.shapes.get(shapes[index]);

        let (mut layout, mut offsets) = (Layout::default(), vec![None; is_used.len()]);
        for &global in &program.exported_data {
            let index = Data::variable(global).index();
            offsets[index] = Some(layout.add(shape(index)));
            is_used[index] = false;
        }
        let mut constants: Vec<usize> = (program.globals.len()..is_used.len())
            .filter(|&index| is_used[index])
            .collect();
        constants.sort_by_key(|&index| shapes[index]);
        for index in constants {
            offsets[index] = Some(layout.add(shape(index)));
        }
        let tables_of = |routine: &Routine| {
            let mut tables = vec![None; routine.tables.len()];
            for instruction in &routine.code {
                if let Operand::Table(id) = instruction.dst {
                    tables[id.index()] =
                        Some(layout.add(&table_shape(&routine.tables[id.index()])));
                }
            }
            tables
        };
        let tables = routines.iter().map(tables_of).collect();
        for index in (0..program.globals.len()).filter(|&index| is_used[index]) {
            offsets[index] = Some(layout.add(shape(index)));
        }
        if !layout.fits() {
            let message = too_large(&format!(
                "the variables and constants of `{}` take",
                program.name
            ));
            return Err(Box::new(Diagnostic::error(
                program.types.module(program.interface).span,
                message,
            )));
        }
        Ok((
            Self {
                offsets,
                descriptor: layout.descriptor(),
            },
            tables,
        ))
    }
}
