//! Giving everything its offset or pc, and putting the module together.

mod far;
mod frame;
mod initial;
mod module_data;
mod symbols;

use canto_dis::{
    Entry, Handler, HandlerLabel, Link, MAX_TYPE_SIZE, Module, Offset, Pc, TypeDescriptor,
};
use canto_source::{Diagnostic, SourceMap};

use super::Unit;
use super::ir::{Area, Cell, Instruction, LabelId, Operand, Routine};
use super::linkage::DATA_LINK;
use super::shape::{LONG, WORD};
use crate::tree::{FunctionId, Pattern};
use crate::{Output, SymbolDetail};
use frame::Frame;
use module_data::ModuleData;

/// The stack grows by room for this many of the largest frame.
const FRAMES_PER_EXTENT: u32 = 10;

type Result<T> = std::result::Result<T, Box<Diagnostic>>;

/// A function, with its place in the module.
struct Placed<'p> {
    routine: Routine<'p>,
    frame: Frame,
    entry: Entry,
    /// The offset in module data of each table that is used.
    tables: Vec<Option<u32>>,
}

impl Placed<'_> {
    fn pc(&self, label: LabelId) -> Pc {
        Pc(self.entry.pc.0 + self.routine.position(label) as u32)
    }
}

fn too_large(what: &str) -> String {
    format!("{what} more than the limit of {} MiB", MAX_TYPE_SIZE >> 20)
}

pub fn emit<'p>(
    mut unit: Unit<'p>,
    routines: Vec<Routine<'p>>,
    sources: &SourceMap,
    detail: SymbolDetail,
) -> Result<Output> {
    let program = unit.program;
    let (data, tables) = ModuleData::lay_out(&mut unit, &routines)?;
    let functions = place(&mut unit, routines, tables, &data)?;
    let mut entries = vec![None; program.functions.len()];
    for function in &functions {
        entries[function.routine.id.index()] = Some(function.entry);
    }

    let mut code = Vec::with_capacity(
        functions
            .iter()
            .map(|function| function.routine.code.len())
            .sum(),
    );
    let mut handlers = Vec::new();
    for function in &functions {
        let resolver = Resolver {
            function,
            data: &data,
            entries: &entries,
        };
        code.extend(
            function
                .routine
                .code
                .iter()
                .map(|instruction| resolver.instruction(instruction)),
        );
        handlers.extend(resolver.handlers(&mut unit));
    }

    let data_link = program
        .types
        .data_signature(program.interface)
        .map(|signature| Link {
            name: DATA_LINK.into(),
            signature,
            entry: None,
        });
    let function_links = unit.linkage.linked.iter().enumerate().map(|(index, id)| {
        let (name, signature) = unit.linkage.link_entry(index);
        Link {
            name,
            signature,
            entry: entries[id.index()],
        }
    });
    let largest_frame = functions
        .iter()
        .map(|function| function.frame.size)
        .max()
        .unwrap_or(0);
    let links = data_link.into_iter().chain(function_links).collect();
    let symbols = symbols::describe(program, &functions, &data, sources, detail);
    let module = Module {
        name: program.name.clone(),
        stack_extent: (largest_frame * FRAMES_PER_EXTENT) as i32,
        data_size: data.descriptor.size,
        entry: program.entry.and_then(|id| entries[id.index()]),
        code,
        data: initial::items(&mut unit, &data, &functions)?,
        links,
        imports: Some(unit.linkage.imports()),
        handlers,
        types: unit.shapes.into_descriptors(data.descriptor),
        ..Module::default()
    };
    Ok(Output { module, symbols })
}

fn place<'p>(
    unit: &mut Unit,
    routines: Vec<Routine<'p>>,
    tables: Vec<Vec<Option<u32>>>,
    data: &ModuleData,
) -> Result<Vec<Placed<'p>>> {
    let mut pc = Pc(0);
    let place = |(mut routine, tables): (Routine<'p>, _)| {
        let function = &unit.program.functions[routine.id.index()];
        let mut frame = Frame::lay_out(&routine, &unit.shapes, None);
        if far::is_needed(&routine, &frame, data) {
            let scratch = far::add_scratch(&mut routine, &mut unit.shapes);
            frame = Frame::lay_out(&routine, &unit.shapes, Some(scratch));
            far::bring_near(&mut routine, &frame, data, scratch)
                .map_err(|cause| Diagnostic::error(function.span, cause))?;
        }
        let Some(descriptor) = frame.descriptor.take() else {
            let message = too_large(&format!("the variables of `{}` take", function.name));
            return Err(Box::new(Diagnostic::error(function.span, message)));
        };
        let entry = Entry {
            pc,
            frame: unit.shapes.describe(descriptor),
        };
        pc.0 += routine.code.len() as u32;
        Ok(Placed {
            routine,
            frame,
            entry,
            tables,
        })
    };
    routines.into_iter().zip(tables).map(place).collect()
}

/// Where a cell lies in its frame, or in module data.
fn offset_of(cell: Cell, frame: &Frame, data: &ModuleData) -> u32 {
    let start = match cell.area {
        Area::Slot(slot) => frame.offsets[slot.index()],
        Area::Datum(datum) => data.offsets[datum.index()],
    };
    start.expect("whatever code names has a place") + cell.offset
}

struct Resolver<'a, 'p> {
    function: &'a Placed<'p>,
    data: &'a ModuleData,
    entries: &'a [Option<Entry>],
}

impl Resolver<'_, '_> {
    fn instruction(&self, instruction: &Instruction) -> canto_dis::Instruction {
        let [src, mid, dst] = instruction.operands().map(|operand| self.operand(operand));
        canto_dis::Instruction::new(instruction.op, src, mid, dst)
    }

    fn offset(&self, cell: Cell) -> Offset {
        Offset(offset_of(cell, &self.function.frame, self.data) as i32)
    }

    fn operand(&self, operand: Operand) -> canto_dis::Operand {
        use canto_dis::Operand as Dis;
        let entry = |id: FunctionId| self.entries[id.index()].expect("a callee is compiled");
        match operand {
            Operand::None => Dis::None,
            Operand::Imm(value) => Dis::Imm(value),
            Operand::At(cell) => match cell.area {
                Area::Slot(_) => Dis::Fp(self.offset(cell)),
                Area::Datum(_) => Dis::Mp(self.offset(cell)),
            },
            Operand::Via(cell, field) => {
                let (base, field) = (self.offset(cell), Offset(field as i32));
                match cell.area {
                    Area::Slot(_) => Dis::FpIndirect { base, field },
                    Area::Datum(_) => Dis::MpIndirect { base, field },
                }
            }
            Operand::Label(label) => Dis::Imm(self.function.pc(label).0 as i32),
            Operand::Table(id) => {
                let start = self.function.tables[id.index()].expect("a table in use has a place");
                // `goto` names its first target, not the count before it.
                let is_goto =
                    self.function.routine.tables[id.index()].op == canto_dis::Opcode::Goto;
                Dis::Mp(Offset((start + if is_goto { WORD } else { 0 }) as i32))
            }
            Operand::Entry(id) => Dis::Imm(entry(id).pc.0 as i32),
            Operand::FrameOf(id) => Dis::Imm(entry(id).frame.0 as i32),
        }
    }

    /// The function's handlers that guard any code, inner ones first.
    fn handlers(&self, unit: &mut Unit) -> Vec<Handler> {
        let Placed {
            routine,
            frame,
            entry,
            ..
        } = self.function;
        let mut ranges: Vec<Option<(u32, u32)>> = vec![None; routine.handlers.len()];
        let widen = |range: &mut Option<(u32, u32)>, (start, end): (u32, u32)| {
            *range =
                Some(range.map_or((start, end), |known| (known.0.min(start), known.1.max(end))));
        };
        for (instruction, pc) in routine.code.iter().zip(entry.pc.0..) {
            if let Some(id) = instruction.handler {
                widen(&mut ranges[id.index()], (pc, pc + 1));
            }
        }
        let mut handlers = Vec::new();
        for (index, handler) in routine.handlers.iter().enumerate().rev() {
            let Some((start, end)) = ranges[index] else {
                continue;
            };
            if let Some(outer) = handler.outer {
                widen(&mut ranges[outer.index()], (start, end));
            }
            let placed = handler.slots.iter().filter_map(|slot| {
                Some((
                    routine.slots[slot.index()].shape,
                    frame.offsets[slot.index()]?,
                ))
            });
            let pointers: Vec<u32> = placed
                .flat_map(|(shape, offset)| unit.shapes.pointers_at(shape, offset))
                .collect();
            let size = pointers
                .iter()
                .max()
                .map(|last| (last + WORD).next_multiple_of(LONG));
            let arm = |arm: usize| self.function.pc(handler.arms[arm]);
            let label = |pattern: &Pattern| HandlerLabel {
                pattern: pattern.text.to_string(),
                target: arm(pattern.arm),
            };
            handlers.push(Handler {
                slot: self.offset(handler.variable),
                start: Pc(start),
                end: Pc(end),
                locals: size.map(|size| unit.shapes.describe(TypeDescriptor::new(size, pointers))),
                typed_labels: handler
                    .patterns
                    .iter()
                    .filter(|pattern| pattern.declared)
                    .count() as u32,
                labels: handler.patterns.iter().map(label).collect(),
                otherwise: handler.default.map(arm),
            });
        }
        handlers
    }
}
