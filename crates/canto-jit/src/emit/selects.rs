//! Turns a branch that only chooses between numbers into conditional moves, which Cranelift does not.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{
    Block, BlockArg, BlockCall, DataFlowGraph, Function, Inst, InstBuilder, InstructionData, Opcode,
};
use smallvec::SmallVec;

/// Beyond these, doing the work of both ways costs more than a wrong prediction now and then.
const MAX_OPERATIONS: usize = 6;
const MAX_CHOICES: usize = 2;

/// One way of a branch, as far as the next block that has other ways in.
struct Way {
    instructions: SmallVec<[Inst; 8]>,
    /// The one store that it may make.
    store: Option<Inst>,
    end: BlockCall,
}

pub fn convert_branches(function: &mut Function) {
    let mut ways_in = SecondaryMap::<Block, u32>::new();
    let branches: Vec<Inst> = function
        .layout
        .blocks()
        .filter_map(|block| function.layout.last_inst(block))
        .collect();
    for &branch in &branches {
        let dfg = &function.dfg;
        for call in dfg.insts[branch].branch_destination(&dfg.jump_tables, &dfg.exception_tables) {
            ways_in[call.block(&dfg.value_lists)] += 1;
        }
    }
    for &branch in branches.iter().rev() {
        convert(function, branch, &ways_in);
    }
}

fn convert(
    function: &mut Function,
    branch: Inst,
    ways_in: &SecondaryMap<Block, u32>,
) -> Option<()> {
    let InstructionData::Brif {
        arg: condition,
        blocks,
        ..
    } = function.dfg.insts[branch]
    else {
        return None;
    };
    let (taken, other) = (
        follow(function, blocks[0], ways_in)?,
        follow(function, blocks[1], ways_in)?,
    );
    let (dfg, pool) = (&function.dfg, &function.dfg.value_lists);
    let meeting = Some(taken.end.block(pool)).filter(|&block| block == other.end.block(pool))?;
    let values = taken
        .end
        .args(pool)
        .zip(other.end.args(pool))
        .map(|(one, other)| one.as_value().zip(other.as_value()));
    let mut pairs: SmallVec<[_; 8]> = values.collect::<Option<_>>()?;
    match (taken.store, other.store) {
        (Some(one), Some(other)) if destination(dfg, one)? == destination(dfg, other)? => {
            pairs.push((dfg.inst_args(one)[0], dfg.inst_args(other)[0]))
        }
        (None, None) => {}
        _ => return None,
    }
    let choices = || pairs.iter().filter(|(one, other)| one != other);
    let instructions = || taken.instructions.iter().chain(&other.instructions);
    let operations = instructions()
        .filter(|&&inst| !matches!(dfg.insts[inst].opcode(), Opcode::Iconst | Opcode::Uextend))
        .count();
    (operations <= MAX_OPERATIONS
        && choices().count() <= MAX_CHOICES
        && choices().all(|&(one, _)| dfg.value_type(one).is_int()))
    .then_some(())?;

    for &inst in instructions() {
        function.layout.remove_inst(inst);
        function.layout.insert_inst(inst, branch);
    }
    let mut at = FuncCursor::new(function).at_inst(branch);
    let chosen = pairs.iter().map(|&(one, other)| {
        if one == other {
            one
        } else {
            at.ins().select(condition, one, other)
        }
        .into()
    });
    let mut arguments: SmallVec<[BlockArg; 8]> = chosen.collect();
    if let Some(store) = taken.store {
        function.dfg.inst_args_mut(store)[0] = arguments.pop()?.as_value()?;
        function.layout.remove_inst(store);
        function.layout.insert_inst(store, branch);
    }
    function.replace(branch).jump(meeting, &arguments);
    Some(())
}

/// None if the way does anything that cannot be done regardless.
fn follow(
    function: &Function,
    start: BlockCall,
    ways_in: &SecondaryMap<Block, u32>,
) -> Option<Way> {
    let mut way = Way {
        instructions: SmallVec::new(),
        store: None,
        end: start,
    };
    loop {
        let block = way.end.block(&function.dfg.value_lists);
        if ways_in[block] > 1 || function.dfg.num_block_params(block) > 0 {
            return Some(way);
        }
        (!function.layout.is_cold(block)).then_some(())?;
        for inst in function.layout.block_insts(block) {
            match function.dfg.insts[inst] {
                InstructionData::Jump { destination, .. } => way.end = destination,
                data if is_harmless(data.opcode()) => way.instructions.push(inst),
                InstructionData::Store { .. } if way.store.is_none() => way.store = Some(inst),
                _ => return None,
            }
        }
    }
}

/// How and where a store writes, in terms that two stores can share.
fn destination(dfg: &DataFlowGraph, store: Inst) -> Option<impl PartialEq + use<>> {
    let InstructionData::Store {
        opcode,
        args: [value, address],
        offset,
        ..
    } = dfg.insts[store]
    else {
        return None;
    };
    Some((
        opcode,
        dfg.value_type(value),
        offset,
        dfg.insts[dfg.value_def(address).inst()?],
    ))
}

fn is_harmless(op: Opcode) -> bool {
    use Opcode::*;
    matches!(
        op,
        Iconst
            | Iadd
            | Isub
            | Imul
            | Ineg
            | Band
            | Bor
            | Bxor
            | Ishl
            | Ushr
            | Sshr
            | Sextend
            | Uextend
            | Ireduce
    )
}
