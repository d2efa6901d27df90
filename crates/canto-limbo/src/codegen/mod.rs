//! From the checked program to a Dis module.
//!
//! `linkage` settles the import tables and links. Then `lower` compiles each function that can be
//! reached into the instructions of `ir`, `optimise` improves them, and `emit` gives everything
//! its offset and writes the module and its symbols.

mod data;
mod emit;
mod ir;
mod linkage;
mod lower;
mod optimise;
mod shape;
mod visit;

use canto_source::{Diagnostic, SourceMap};

use crate::tree::Program;
use crate::{Options, Output};
use ir::{Operand, Routine};

/// What the functions of a module share.
struct Unit<'p> {
    program: &'p Program,
    linkage: linkage::Linkage<'p>,
    shapes: shape::Shapes<'p>,
    data: data::Data,
    /// For each function, whether calls of it are replaced by its body.
    inlinable: Vec<bool>,
    /// How many statements have been numbered.
    statements: u32,
}

pub fn generate(
    program: &Program,
    sources: &SourceMap,
    options: &Options,
) -> Result<Output, Vec<Diagnostic>> {
    let inlinable = program
        .functions
        .iter()
        .map(|function| options.inline && lower::is_inlinable(function));
    let mut unit = Unit {
        program,
        linkage: linkage::Linkage::new(program),
        shapes: shape::Shapes::new(&program.types),
        data: data::Data::new(program.globals.len()),
        inlinable: inlinable.collect(),
        statements: 0,
    };
    let routines = reachable_routines(&mut unit);
    emit::emit(unit, routines, sources, options.symbols).map_err(|error| vec![*error])
}

/// The linked functions and all that they call, in source order.
fn reachable_routines<'p>(unit: &mut Unit<'p>) -> Vec<Routine<'p>> {
    let mut is_done = vec![false; unit.program.functions.len()];
    let mut pending = unit.linkage.linked.clone();
    let mut routines = Vec::new();
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut is_done[id.index()], true) {
            continue;
        }
        let mut routine = lower::lower(unit, id);
        optimise::optimise(&mut routine);
        pending.extend(
            routine
                .code
                .iter()
                .filter_map(|instruction| match instruction.src {
                    Operand::FrameOf(callee) => Some(callee),
                    _ => None,
                }),
        );
        routines.push(routine);
    }
    routines.sort_unstable_by_key(|routine| routine.id);
    routines
}
