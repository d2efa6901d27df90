//! Arithmetic that is too long to be inline.

use super::Context;
use crate::site::Spill;
use canto_dis::Opcode;
use canto_dis::arith::{self, FixedOperands};
use canto_vm::Plain;

/// Leaves a result in the spill area. Returns 0 for a division by zero.
fn quotient(context: &mut Context, result: Option<impl Plain>) -> u32 {
    result
        .map(|result| context.vm.heap.memory.set(Spill(0).addr(), result))
        .is_some()
        .into()
}

pub extern "C" fn word_power(context: &mut Context, base: i32, exponent: i32) -> u32 {
    quotient(context, arith::word_power(base, exponent))
}

pub extern "C" fn big_power(context: &mut Context, base: i64, exponent: i32) -> u32 {
    quotient(context, arith::big_power(base, exponent))
}

pub extern "C" fn real_power(_: &mut Context, base: f64, exponent: i32) -> f64 {
    arith::real_power(base, exponent)
}

pub extern "C" fn fixed(
    context: &mut Context,
    op: u32,
    src: i32,
    mid: i32,
    factor: i32,
    shift: i32,
) -> u32 {
    quotient(
        context,
        Opcode::from_code(op as u8).and_then(|op| {
            arith::fixed(
                op,
                FixedOperands {
                    src,
                    mid,
                    factor,
                    shift,
                },
            )
        }),
    )
}

#[expect(
    improper_ctypes_definitions,
    reason = "native code only passes the address on"
)]
pub extern "C" fn unary(_: &mut Context, function: fn(f64) -> f64, x: f64) -> f64 {
    function(x)
}

#[expect(
    improper_ctypes_definitions,
    reason = "native code only passes the address on"
)]
pub extern "C" fn binary(_: &mut Context, function: fn(f64, f64) -> f64, x: f64, y: f64) -> f64 {
    function(x, y)
}
