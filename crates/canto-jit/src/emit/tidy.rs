//! Removes loads that nothing uses. Cranelift keeps every load, in case it traps.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Function, Inst, Opcode, Value};

pub fn remove_unused_loads(function: &mut Function) {
    let instructions: Vec<Inst> = function
        .layout
        .blocks()
        .flat_map(|block| function.layout.block_insts(block))
        .collect();
    let mut is_used = SecondaryMap::<Value, bool>::new();
    for &inst in &instructions {
        function
            .dfg
            .inst_values(inst)
            .for_each(|value| is_used[value] = true);
    }
    for inst in instructions {
        if matches!(
            function.dfg.insts[inst].opcode(),
            Opcode::Load | Opcode::Uload8
        ) && !is_used[function.dfg.first_result(inst)]
        {
            function.layout.remove_inst(inst);
        }
    }
}
