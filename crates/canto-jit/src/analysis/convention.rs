//! How a function is called with its arguments and its result in registers.

use super::outline::{Destination, extent};
use super::{Analyses, Function, Outline, Results, always_exits};
use crate::field::{ByteSet, Field, Ty};
use canto_dis::{Instruction, Kind, Opcode, Operand, Pc, Role, frame};
use canto_vm::Loaded;
use rustc_hash::FxHashSet;
use std::sync::Arc;

/// A function with a larger frame keeps that frame in the heap.
pub const MAX_VIRTUAL_FRAME: u32 = 2048;
const MAX_PARAMETERS: usize = 32;

/// A slot that a function may read before it writes it.
#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub field: Field,
    /// The callee takes over the caller's reference, rather than borrowing it.
    pub is_owned: bool,
}

/// What a native caller needs to know of a function.
pub struct Convention {
    pub parameters: Vec<Parameter>,
    pub results: Arc<Results>,
    /// Pointers that are not parameters, and whose release someone might see. They must start nil.
    pub overwritten: Vec<u32>,
    /// It changes no pointer in the heap, so it frees nothing that its caller can see.
    pub is_pure: bool,
}

impl Analyses {
    /// None if the function needs a real frame. `has_run` tells which of its instructions count.
    pub fn convention(
        &mut self,
        function: &Function,
        has_run: impl Fn(Pc) -> bool,
    ) -> Option<Arc<Convention>> {
        if let Some(known) = self.conventions.get(&function.key) {
            return Some(known.clone());
        }
        let (module, frame) = (&function.module, function.frame());
        (frame::ARGUMENTS.0 as u32..=MAX_VIRTUAL_FRAME)
            .contains(&frame.size)
            .then_some(())?;
        let results = self.results(module, function.key.start)?;
        if !results.fields.is_empty() && may_omit_result(function, has_run) {
            return None;
        }
        let mut live = function.live_at(function.key.start).clone();
        live.remove(0..frame::RESULT.0 as u32 + 4);
        let pointers: Vec<Field> = frame
            .pointers()
            .map(|offset| Ty::Pointer.at(offset))
            .collect();
        let preferred = pointers.iter().chain(
            function
                .outline
                .fields
                .iter()
                .filter(|field| !field.is_pointer()),
        );
        let fields = live.into_fields(preferred.copied());
        (fields.len() <= MAX_PARAMETERS).then_some(())?;

        let written = self.written_slots(function);
        let is_dropped = |field: &Field| field.is_pointer() && written.contains(field.offset);
        let overwritten = pointers
            .iter()
            .filter(|field| is_dropped(field) && !fields.contains(field));
        let convention = Arc::new(Convention {
            overwritten: overwritten.map(|field| field.offset).collect(),
            parameters: fields
                .iter()
                .map(|&field| Parameter {
                    field,
                    is_owned: is_dropped(&field),
                })
                .collect(),
            results,
            is_pure: self.is_pure(module, function.key.start),
        });
        self.conventions.insert(function.key, convention.clone());
        Some(convention)
    }

    /// The slots that a function changes while something may be watching.
    fn written_slots(&mut self, function: &Function) -> ByteSet {
        let (module, outline, size) = (&function.module, &function.outline, function.frame().size);
        let mut written = ByteSet::default();
        for &pc in outline.pcs.iter().filter(|_| !outline.is_leaf) {
            let instruction = &module.code()[pc.index()];
            if let (Operand::Fp(offset), role @ (Role::Out(_) | Role::InOut(_))) =
                instruction.operands()[2]
            {
                let len = extent(&module.program.module, instruction, role).unwrap_or(4);
                written.insert(offset.0 as u32..size.min(offset.0 as u32 + len));
            }
            if let Some(Destination::Frame(start)) = destination(module, outline, pc) {
                let len = self
                    .results_of_call(module, pc)
                    .map_or(4, |results| results.size());
                written.insert(start..size.min(start + len));
            }
        }
        written
    }

    fn is_pure(&mut self, module: &Loaded, start: Pc) -> bool {
        if let Some(&known) = self.purity.get(&(module.id, start)) {
            return known;
        }
        self.purity.insert((module.id, start), false);
        let Some(outline) = self.outline(module, start) else {
            return false;
        };
        let instructions = || {
            outline
                .pcs
                .iter()
                .map(|&pc| (pc, &module.code()[pc.index()]))
        };
        let is_pure = outline.nodes.iter().all(|node| !node.jumps_anywhere)
            && instructions().all(|(pc, instruction)| {
                outline.argument_stores.contains(&pc) || !changes_pointers(instruction)
            })
            && instructions()
                .filter(|(_, instruction)| instruction.op == Opcode::Call)
                .all(|(pc, call)| {
                    let stays_local = matches!(
                        destination(module, &outline, pc),
                        None | Some(Destination::Frame(_) | Destination::Result(_))
                    );
                    let callee = call.target().unwrap_or(start);
                    stays_local
                        && (callee == start
                            || self.descend(|analyses| analyses.is_pure(module, callee))
                                == Some(true))
                });
        self.purity.insert((module.id, start), is_pure);
        is_pure
    }
}

fn destination(module: &Loaded, outline: &Outline, call: Pc) -> Option<Destination> {
    let setter = outline.result_setters.get(&call)?;
    Some(Destination::set_by(&module.code()[setter.index()]))
}

fn changes_pointers(instruction: &Instruction) -> bool {
    let is_local = matches!(
        instruction.dst,
        Operand::Fp(_)
            | Operand::FpIndirect {
                base: frame::RESULT,
                ..
            }
    );
    match (instruction.op, instruction.op.roles()[2]) {
        (Opcode::Raise, _) => false,
        (Opcode::Mcall | Opcode::Slicela, _) => true,
        (op, _) if always_exits(op) => true,
        (Opcode::Movmp | Opcode::Headmp, _) | (_, Role::Out(Kind::Pointer) | Role::InOut(_)) => {
            !is_local
        }
        _ => false,
    }
}

/// Whether it has been seen to return and leave its caller's variable as it was.
fn may_omit_result(function: &Function, has_run: impl Fn(Pc) -> bool) -> bool {
    let (module, outline) = (&function.module, &function.outline);
    let (mut seen, mut waiting) = (FxHashSet::default(), vec![outline.start]);
    while let Some(pc) = waiting.pop() {
        let instruction = &module.code()[pc.index()];
        let stores = matches!(
            instruction.dst,
            Operand::FpIndirect {
                base: frame::RESULT,
                ..
            }
        ) || matches!(
            destination(module, outline, pc),
            Some(Destination::Result(_))
        );
        if stores || !has_run(pc) || !seen.insert(pc) {
            continue;
        }
        if instruction.op == Opcode::Ret {
            return true;
        }
        let node = outline.node(pc);
        waiting.extend(node.successors.iter().chain(&node.handlers));
    }
    false
}
