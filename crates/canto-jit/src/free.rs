//! The machine code that frees an object. Calling the runtime means saving every register, so a
//! small object that takes at most one other with it is freed right here.

use crate::emit::ir::{Addresses, Area, Ir, signature};
use crate::field::Ty;
use crate::request::CodeAddress;
use canto_vm::layout::header;
use canto_vm::{PAGE_SHIFT, map};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, Function, InstBuilder, Value, types};
use cranelift_codegen::isa::CallConv;

/// How many objects of a chain are freed before the runtime takes over.
const MAX_CHAIN: usize = 2;

/// Takes an object whose count has just reached 0. `destroy_any` calls the runtime.
pub fn stub(addresses: Addresses, host: CallConv, destroy_any: CodeAddress) -> Function {
    let (mut ir, parameters) = Ir::new(
        signature(CallConv::PreserveAll, [types::I32], []),
        addresses,
        host,
    );
    let (to_runtime, done) = (ir.cold_block(), ir.block());
    let unfreed = ir.parameter(to_runtime, types::I32);
    let mut object = parameters[0];
    for _ in 0..MAX_CHAIN {
        let refused = ir.cold_block();
        let heir = free_one(&mut ir, object, refused);
        ir.require(heir, done);
        let (next, zero) = (ir.current(), ir.word(0));
        ir.store(Ty::Word, Area::Counts, zero, heir, header::COUNT);
        ir.open(refused);
        ir.jump(to_runtime, &[object]);
        ir.open(next);
        object = heir;
    }
    ir.jump(to_runtime, &[object]);

    ir.open(to_runtime);
    let callee = ir.host_word(destroy_any.0);
    ir.call(CallConv::PreserveAll, callee, &[unfreed], None);
    ir.jump(done, &[]);
    ir.open(done);
    ir.finish(&[]);
    ir.function
}

/// Returns the object that only this one held, or 0.
fn free_one(ir: &mut Ir, object: Value, refused: Block) -> Value {
    let ty = ir.load(Ty::Word, Area::Counts, object, header::TYPE);
    let is_listed = ir.compare(IntCC::UnsignedLessThan, ty, map::PLAIN_TYPE_COUNT);
    ir.require(is_listed, refused);
    let entry = times_four(ir, ty);
    let word = ir.load(Ty::Word, Area::Counts, entry, map::PLAIN_TYPES.0 as i32);
    ir.require(word, refused);
    let heir = release_fields(ir, object, word, refused);

    let places = ir.word(PAGE_SHIFT);
    let page = ir.at().ins().ushr(object, places);
    let class = ir.load(Ty::Byte, Area::Counts, page, map::PAGE_CLASSES.0 as i32);
    ir.require(class, refused);
    let (list, lists) = (times_four(ir, class), map::FREE_LISTS.0 as i32);
    let next = ir.load(Ty::Word, Area::Counts, list, lists);
    let free = ir.at().ins().uextend(types::I64, next);
    ir.store(Ty::Big, Area::Counts, free, object, header::COUNT);
    ir.store(Ty::Word, Area::Counts, object, list, lists);
    heir
}

/// Leaves the first object that would die untouched, and returns it, or 0. Every other field is
/// nil once it is released, so that the runtime can take over at any point.
fn release_fields(ir: &mut Ir, object: Value, word: Value, refused: Block) -> Value {
    let [head, field, shared, sole, end] = [(); 5].map(|()| ir.block());
    let (pointers, heir) = (
        ir.parameter(head, types::I32),
        ir.parameter(head, types::I32),
    );
    let (mask, none) = (ir.word(!map::IS_PLAIN), ir.word(0));
    let all = ir.at().ins().band(word, mask);
    ir.jump(head, &[all, none]);

    ir.open(head);
    ir.branch(pointers, (field, &[]), (end, &[]));

    ir.open(field);
    let (index, below) = (ir.at().ins().ctz(pointers), ir.add(pointers, -1));
    let (offset, rest) = (times_four(ir, index), ir.at().ins().band(pointers, below));
    let at = ir.at().ins().iadd(object, offset);
    let child = ir.load(Ty::Pointer, Area::Data, at, 0);
    let count = ir.load(Ty::Word, Area::Counts, child, header::COUNT);
    let count = ir.add(count, -1);
    ir.branch(count, (shared, &[]), (sole, &[]));

    ir.open(shared);
    let nil = ir.word(canto_dis::NIL);
    ir.store(Ty::Word, Area::Counts, count, child, header::COUNT);
    ir.store(Ty::Pointer, Area::Data, nil, at, 0);
    ir.jump(head, &[rest, heir]);

    ir.open(sole);
    ir.branch(heir, (refused, &[]), (head, &[rest, child]));

    ir.open(end);
    heir
}

fn times_four(ir: &mut Ir, value: Value) -> Value {
    let four = ir.word(4);
    ir.at().ins().imul(value, four)
}
