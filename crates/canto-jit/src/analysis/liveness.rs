//! Which bytes of a frame matter at each instruction.
//!
//! Code that has never run and handlers count too, since the interpreter may take over anywhere.

use super::outline::{Destination, extent};
use super::{Analyses, Outline};
use crate::field::ByteSet;
use canto_dis::{Opcode, Operand, Pc, Role, frame};
use canto_vm::Loaded;
use smallvec::SmallVec;
use std::ops::Range;

/// Instructions times the bytes of the frame. A larger function is left to the interpreter.
const MAX_WORK: usize = 1 << 25;
/// It takes one for each loop that is nested in another, and two more.
const MAX_PASSES: usize = 40;

pub struct Liveness(Vec<ByteSet>);

#[derive(Default)]
struct Effect {
    reads: SmallVec<[Range<u32>; 3]>,
    overwrites: Range<u32>,
}

impl Liveness {
    pub fn of(
        analyses: &mut Analyses,
        module: &Loaded,
        outline: &Outline,
        size: u32,
    ) -> Option<Self> {
        (outline.pcs.len() * size as usize <= MAX_WORK).then_some(())?;
        let setters: rustc_hash::FxHashSet<Pc> = outline.result_setters.values().copied().collect();
        // Once a slot's address is taken, it and whatever follows it can be read at any time.
        let mut escaped = ByteSet::default();
        let mut effects = Vec::with_capacity(outline.pcs.len());
        for (&pc, node) in outline.pcs.iter().zip(&outline.nodes) {
            let instruction = &module.code()[pc.index()];
            let mut effect = effect_of(module, pc, size);
            if let (Opcode::Lea, Operand::Fp(offset), false) =
                (instruction.op, instruction.src, setters.contains(&pc))
            {
                escaped.insert(offset.0 as u32..size);
            }
            if let Some(setter) = outline.result_setters.get(&pc)
                && let Destination::Frame(start) =
                    Destination::set_by(&module.code()[setter.index()])
            {
                let known = analyses
                    .results_of_call(module, pc)
                    .map(|results| results.size());
                effect.overwrites =
                    start..start + known.unwrap_or_else(|| least_result(module, outline, start));
            }
            if node.jumps_anywhere {
                effect.reads.push(0..size);
            }
            effects.push(effect);
        }

        let mut before = vec![ByteSet::default(); effects.len()];
        let (mut live, mut changed, mut passes) = (ByteSet::default(), true, 0..MAX_PASSES);
        while std::mem::take(&mut changed) {
            passes.next()?;
            for (index, (node, effect)) in outline.nodes.iter().zip(&effects).enumerate().rev() {
                live.clear();
                for &next in &node.successors {
                    live.add_all(&before[outline.position(next)]);
                }
                live.remove(effect.overwrites.clone());
                for &handler in &node.handlers {
                    live.add_all(&before[outline.position(handler)]);
                }
                effect
                    .reads
                    .iter()
                    .for_each(|bytes| live.insert(bytes.start..bytes.end.min(size)));
                live.add_all(&escaped);
                changed |= before[index].add_all(&live);
            }
        }
        analyses.footprint += before.len() * (size_of::<ByteSet>() + size as usize / 8);
        Some(Self(before))
    }

    pub fn before(&self, position: usize) -> &ByteSet {
        &self.0[position]
    }
}

fn effect_of(module: &Loaded, pc: Pc, size: u32) -> Effect {
    use Opcode::*;
    let instruction = &module.code()[pc.index()];
    let mut effect = Effect::default();
    for (operand, role) in instruction.operands() {
        let len = extent(&module.program.module, instruction, role);
        match (operand, role) {
            (_, Role::Unused) => {}
            (Operand::FpIndirect { base, .. }, _) => {
                effect.reads.push(base.0 as u32..base.0 as u32 + 4)
            }
            (Operand::Fp(_), Role::Address) if instruction.op == Lea => {}
            (Operand::Fp(offset), Role::Out(_)) => {
                effect.overwrites = offset.0 as u32..offset.0 as u32 + len.unwrap_or(0)
            }
            (Operand::Fp(offset), _) => effect
                .reads
                .push(offset.0 as u32..len.map_or(size, |len| offset.0 as u32 + len)),
            _ => {}
        }
    }
    let scales: &[_] = match instruction.op {
        Mulx | Divx => &[frame::FIXED_SHIFT],
        Cvtxx0 | Cvtxx1 => &[frame::FIXED_FACTOR],
        Mulx0 | Divx0 | Mulx1 | Divx1 => &[frame::FIXED_FACTOR, frame::FIXED_SHIFT],
        _ => &[],
    };
    effect
        .reads
        .extend(scales.iter().map(|slot| slot.0 as u32..slot.0 as u32 + 4));
    effect
}

/// How many bytes a result of unknown type surely fills: no variable that starts where it does can
/// be live, unless it is part of a block.
fn least_result(module: &Loaded, outline: &Outline, start: u32) -> u32 {
    let in_block = outline.pcs.iter().any(|pc| {
        let instruction = &module.code()[pc.index()];
        instruction
            .operands()
            .into_iter()
            .any(|(operand, role)| match (operand, role) {
                (Operand::Fp(offset), Role::Out(kind)) if kind.size().is_none() => {
                    let len = extent(&module.program.module, instruction, role)
                        .unwrap_or(canto_dis::MAX_TYPE_SIZE);
                    (offset.0 as u32..offset.0 as u32 + len).contains(&start)
                }
                _ => false,
            })
    });
    let sizes = outline
        .fields
        .iter()
        .filter(|field| field.offset == start)
        .map(|field| field.ty.size());
    let least = sizes.min().filter(|_| !in_block).unwrap_or(1);
    let is_shared = outline
        .fields
        .iter()
        .any(|field| (start + 1..start + least).contains(&field.offset));
    if is_shared { 1 } else { least }
}
