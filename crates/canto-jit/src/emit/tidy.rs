//! Two improvements to a finished function that Cranelift does not make.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, Function, Inst, InstructionData, Opcode, Value};

/// Cranelift keeps every load, in case it traps.
pub fn remove_unused_loads(function: &mut Function) {
    let instructions: Vec<Inst> = function
        .layout
        .blocks()
        .flat_map(|block| function.layout.block_insts(block))
        .collect();
    let mut uses = SecondaryMap::<Value, u32>::new();
    for &inst in &instructions {
        function
            .dfg
            .inst_values(inst)
            .for_each(|value| uses[value] += 1);
    }
    for &inst in instructions.iter().rev() {
        // A pointer is loaded whole, and then reduced.
        if matches!(
            function.dfg.insts[inst].opcode(),
            Opcode::Load | Opcode::Uload8 | Opcode::Uload32 | Opcode::Ireduce
        ) && uses[function.dfg.first_result(inst)] == 0
        {
            uses[function.dfg.inst_args(inst)[0]] -= 1;
            function.layout.remove_inst(inst);
        }
    }
}

/// Makes the test at the end of a loop branch straight to its head. Cranelift would sink work into
/// the empty block between them, and each round would take two jumps.
pub fn shorten_ways_back(function: &mut Function) {
    let blocks: Vec<Block> = function.layout.blocks().collect();
    for block in blocks {
        let Some(branch) = function.layout.last_inst(block) else {
            continue;
        };
        let InstructionData::Brif { blocks: ways, .. } = function.dfg.insts[branch] else {
            continue;
        };
        for (index, way) in ways.into_iter().enumerate() {
            let between = way.block(&function.dfg.value_lists);
            if let Some(only) = function.layout.first_inst(between)
                && let InstructionData::Jump { destination, .. } = function.dfg.insts[only]
                && let head = destination.block(&function.dfg.value_lists)
                && head <= block
                && !function.layout.is_cold(head)
                && function.dfg.num_block_params(between) == 0
            {
                let direct = destination.deep_clone(&mut function.dfg.value_lists);
                if let InstructionData::Brif { blocks, .. } = &mut function.dfg.insts[branch] {
                    blocks[index] = direct;
                }
            }
        }
    }
}
