//! The heap's work on strings, for native code.

use super::{Context, made};
use canto_dis::convert;
use canto_vm::{Addr, Ptr};

pub extern "C" fn insert(context: &mut Context, string: Ptr, index: i32, character: u32) -> Ptr {
    made(context.vm.heap.insert(string, index, character))
}

pub extern "C" fn append(context: &mut Context, left: Ptr, right: Ptr) -> Ptr {
    made(context.vm.heap.append(left, right))
}

pub extern "C" fn concatenate(context: &mut Context, left: Ptr, right: Ptr) -> Ptr {
    made(context.vm.heap.concatenate(left, right))
}

pub extern "C" fn slice(context: &mut Context, string: Ptr, start: i32, end: i32) -> Ptr {
    made(context.vm.heap.slice_string(string, start, end))
}

pub extern "C" fn differ(context: &mut Context, left: Ptr, right: Ptr) -> u32 {
    (!context.vm.heap.strings_equal(left, right)).into()
}

pub extern "C" fn compare(context: &mut Context, left: Ptr, right: Ptr) -> i32 {
    context.vm.heap.compare_strings(left, right) as i32
}

pub extern "C" fn case(context: &mut Context, string: Ptr, table: Addr) -> u32 {
    context.vm.heap.string_case(string, table)
}

pub extern "C" fn to_bytes(context: &mut Context, string: Ptr) -> Ptr {
    made(context.vm.heap.string_to_array(string))
}

pub extern "C" fn from_bytes(context: &mut Context, bytes: Ptr) -> Ptr {
    made(context.vm.heap.array_to_string(bytes))
}

pub extern "C" fn from_word(context: &mut Context, number: i32) -> Ptr {
    from_big(context, number.into())
}

pub extern "C" fn from_big(context: &mut Context, number: i64) -> Ptr {
    made(context.vm.heap.big_to_string(number))
}

pub extern "C" fn from_real(context: &mut Context, number: f64) -> Ptr {
    made(context.vm.heap.new_string(&convert::real_to_string(number)))
}

pub extern "C" fn to_word(context: &mut Context, string: Ptr) -> i32 {
    context
        .vm
        .heap
        .parse_string(string, convert::string_to_word)
}

pub extern "C" fn to_big(context: &mut Context, string: Ptr) -> i64 {
    context.vm.heap.parse_string(string, convert::string_to_big)
}

pub extern "C" fn to_real(context: &mut Context, string: Ptr) -> f64 {
    context
        .vm
        .heap
        .parse_string(string, convert::string_to_real)
}
