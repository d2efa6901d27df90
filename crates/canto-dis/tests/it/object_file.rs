//! Reading, writing and verifying.

use canto_dis::*;

fn sample() -> Module {
    use Operand::{Fp, FpIndirect, Imm, Mp};
    let entry = Entry {
        pc: Pc(0),
        frame: TypeId(1),
    };
    let item = |offset, value| DataItem {
        offset: Offset(offset),
        value,
    };
    let result = FpIndirect {
        base: frame::RESULT,
        field: Offset(0),
    };
    Module {
        signer: Some(b"signer".to_vec()),
        stack_extent: 9000,
        data_size: 16,
        entry: Some(entry),
        code: vec![
            Instruction::new(Opcode::Addw, Imm(-100_000), Imm(-70), result),
            Instruction::new(Opcode::Load, Mp(Offset(0)), Imm(0), Fp(Offset(32))),
            Instruction::new(Opcode::Jmp, Operand::None, Operand::None, Imm(0)),
        ],
        types: vec![
            TypeDescriptor::new(16, [0, 4]),
            TypeDescriptor::new(40, [32]),
        ],
        data: vec![
            item(0, DataValue::String(Vec::new())),
            item(
                4,
                DataValue::Array {
                    element: TypeId(1),
                    len: 3,
                },
            ),
            item(4, DataValue::EnterElement(2)),
            item(0, DataValue::Bytes(vec![7; 20])),
            item(0, DataValue::Leave),
            item(8, DataValue::Reals(vec![f64::NAN.to_bits()])),
        ],
        name: "Sample".into(),
        links: vec![Link {
            name: "init".into(),
            signature: Signature(0x4244_b354),
            entry: Some(entry),
        }],
        imports: Some(vec![vec![Import {
            name: "print".into(),
            signature: Signature(0xac84_9033),
        }]]),
        handlers: vec![Handler {
            slot: Offset(32),
            start: Pc(0),
            end: Pc(2),
            locals: None,
            typed_labels: 0,
            labels: vec![HandlerLabel {
                pattern: "fail:*".into(),
                target: Pc(2),
            }],
            otherwise: None,
        }],
        source: Some("/sample.b".into()),
        ..Module::default()
    }
}

#[test]
fn a_module_reads_back_as_written() {
    let read = Module::read(&sample().write().unwrap()).unwrap();
    assert_eq!(*read.verify().unwrap(), sample());
}

#[test]
fn every_truncation_is_refused() {
    let bytes = Module {
        source: None,
        ..sample()
    }
    .write()
    .unwrap();
    for len in 4..bytes.len() {
        assert_eq!(
            Module::read(&bytes[..len]).unwrap_err().kind,
            ReadErrorKind::Truncated
        );
    }
}

#[test]
fn a_number_is_never_cut_short() {
    let mut module = sample();
    module.code[0].mid = Operand::Imm(40_000);
    assert_eq!(module.write(), Err(WriteError::BadOperand(Pc(0))));
}

#[test]
fn the_verifier_names_the_place_and_the_cause() {
    let refusal = |spoil: fn(&mut Module)| {
        let mut module = sample();
        spoil(&mut module);
        module.verify().unwrap_err().to_string()
    };
    assert_eq!(
        refusal(|m| m.code[2].dst = Operand::Imm(3)),
        "instruction 2: `jmp` has a bad branch addr: there is no instruction 3"
    );
    assert_eq!(
        refusal(|m| m.code[0].dst = Operand::Imm(3)),
        "instruction 0: `addw` writes to an immediate operand"
    );
    assert_eq!(
        refusal(|m| m.code[1].src = Operand::Mp(Offset(16))),
        "instruction 1: `load` reaches outside 16 bytes, at offset 16"
    );
    assert_eq!(
        refusal(|m| m.data[2].value = DataValue::EnterElement(4)),
        "data item 2: array init range"
    );
    assert_eq!(
        refusal(|m| m.types[1].size = 32),
        "descriptor 1: has a pointer at 32, beyond its 32 bytes"
    );
}
