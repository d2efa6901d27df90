//! Damage that gets past the verifier: the code then forges pointers, lengths, frames and tables.

use canto_dis::{DataValue, Instruction, Module, Offset, Opcode, Operand, Pc, Role, TypeId};
use fastrand::Rng;

/// Words that mean something to the VM: ends of ranges, its tables, and the first objects.
const WORDS: &[i32] = &[
    0,
    1,
    -1,
    -2,
    8,
    0x400,
    0x1000,
    0x7fff,
    0x1_0000,
    0x4_0008,
    0x4_8008,
    0x1fff_ffff,
    -0x2000_0000,
];

/// The bytes of one of the originals, changed in a few places.
pub fn damage(rng: &mut Rng, originals: &[Module]) -> Vec<u8> {
    let mut module = originals[rng.usize(..originals.len())].clone();
    // Most of a large module never runs.
    for _ in 0..rng.usize(1..4 + module.code.len() / 400) {
        let mut changed = module.clone();
        change(rng, &mut changed);
        if changed.write().is_ok() && changed.clone().verify().is_ok() {
            module = changed;
        }
    }
    module.write().expect("it has been written before")
}

fn change(rng: &mut Rng, module: &mut Module) {
    let [here, there] = [(); 2].map(|()| rng.usize(..module.code.len()));
    let (type_count, code_len) = (module.types.len(), module.code.len() as u32);
    match rng.u8(..16) {
        0..=2 => module.code[here].op = Opcode::ALL[rng.usize(1..Opcode::ALL.len())],
        3 => module.code[here] = module.code[there],
        4 => module.code.swap(here, there),
        5..=6 => module.code[here] = invent_instruction(rng, module, here),
        7..=11 => {
            let which = rng.usize(..3);
            let operand = invent_operand(rng, module, here, module.code[here].op.roles()[which]);
            let Instruction { src, mid, dst, .. } = &mut module.code[here];
            *[src, mid, dst][which] = operand;
        }
        12..=13 => {
            let descriptor = &mut module.types[rng.usize(..type_count)];
            match rng.u8(..4) {
                0 => descriptor.size = rng.u32(..=descriptor.size * 2),
                1 => descriptor.map.clear(),
                _ => descriptor.map = (0..descriptor.size / 32).map(|_| rng.u8(..)).collect(),
            }
        }
        14 if !module.handlers.is_empty() => {
            let index = rng.usize(..module.handlers.len());
            let handler = &mut module.handlers[index];
            match rng.u8(..4) {
                0 => handler.slot = Offset(rng.i32(0..24) * 4),
                1 => handler.locals = Some(TypeId(rng.u32(..type_count as u32))),
                2 => (handler.start, handler.end) = (Pc(0), Pc(code_len)),
                _ => handler.otherwise = Some(Pc(there as u32)),
            }
        }
        _ => {
            let index = rng.usize(..module.data.len());
            match &mut module.data[index].value {
                DataValue::Words(words) if !words.is_empty() => {
                    let index = rng.usize(..words.len());
                    words[index] = word(rng);
                }
                value => *value = DataValue::Words(vec![word(rng)]),
            }
        }
    }
}

fn word(rng: &mut Rng) -> i32 {
    match rng.u8(..4) {
        0 => rng.i32(-4..64),
        1 => rng.i32(..) >> 2,
        _ => WORDS[rng.usize(..WORDS.len())],
    }
}

fn invent_instruction(rng: &mut Rng, module: &Module, near: usize) -> Instruction {
    let op = match rng.bool() {
        true => Opcode::Movw,
        false => Opcode::ALL[rng.usize(1..Opcode::ALL.len())],
    };
    let [src, mid, dst] = op
        .roles()
        .map(|role| invent_operand(rng, module, near, role));
    Instruction::new(op, src, mid, dst)
}

/// Mostly an operand that the neighbours use, so that a real value is taken for what it is not.
fn invent_operand(rng: &mut Rng, module: &Module, near: usize, role: Role) -> Operand {
    let neighbour = (near + rng.usize(..24)).saturating_sub(12);
    let neighbour = neighbour.min(module.code.len() - 1);
    let Instruction { src, dst, .. } = module.code[neighbour];
    let borrowed = if rng.bool() { src } else { dst };
    let field = Offset(rng.i32(0..8) * 4);
    match (role, rng.u8(..8), borrowed) {
        (Role::Unused, ..) => Operand::None,
        (Role::Target, 0, _) => Operand::Imm(rng.usize(..module.code.len()) as i32),
        (Role::Target, ..) => Operand::Imm(neighbour as i32),
        (Role::Type, ..) => Operand::Imm(rng.usize(..module.types.len()) as i32),
        (Role::ImportTable, ..) => Operand::Imm(rng.i32(0..3)),
        (_, 0, _) => Operand::Imm(word(rng)),
        // The VM's own part of the frame.
        (_, 1, _) => Operand::Fp(field),
        (_, 2..=3, Operand::Fp(base)) => Operand::FpIndirect { base, field },
        (_, 2..=3, Operand::Mp(base)) => Operand::MpIndirect { base, field },
        _ => borrowed,
    }
}
