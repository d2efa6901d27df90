//! A thread's floating-point control and status words.
//!
//! Gathering status flags is slow, so it starts when a thread first asks about them.

use canto_vm::builtin::Call;
use canto_vm::{FpState, Trap, fp};

use crate::Answer;

const CONDITIONS: u32 = fp::FATAL | fp::INEXACT;

pub(super) fn control(call: &mut Call) -> Answer {
    Ok((call.fp_state().control as i32).into())
}

pub(super) fn status(call: &mut Call) -> Answer {
    let status = update(call, |state| {
        state.gathers_status = true;
        state.status
    });
    Ok((status as i32).into())
}

pub(super) fn set_control(call: &mut Call) -> Answer {
    let bits = call.word(0) as u32;
    let mask = call.word(1) as u32 & (CONDITIONS | fp::ROUNDING);
    Ok(update(call, |state| exchange(&mut state.control, bits, mask)).into())
}

pub(super) fn set_status(call: &mut Call) -> Answer {
    let (bits, mask) = (call.word(0) as u32, call.word(1) as u32 & CONDITIONS);
    let old = update(call, |state| {
        state.gathers_status = true;
        exchange(&mut state.status, bits, mask)
    });
    Ok(old.into())
}

pub(super) fn rint(call: &mut Call) -> Answer {
    let x = call.real(0);
    let whole = match call.fp_state().control & fp::ROUNDING {
        fp::ROUND_DOWN => x.floor(),
        fp::ROUND_UP => x.ceil(),
        fp::ROUND_TO_ZERO => x.trunc(),
        _ => x.round_ties_even(),
    };
    if whole != x && !x.is_nan() {
        signal(call, |state| state.signal(fp::INEXACT))?;
    }
    Ok(whole.into())
}

/// Returns `result`, once it has signalled the conditions that it and the arguments show.
pub(super) fn checked(call: &mut Call, arguments: &[f64], result: f64) -> Result<f64, Trap> {
    signal(call, |state| state.signal_for(arguments, result)).map(|()| result)
}

fn signal(call: &mut Call, how: impl FnOnce(&mut FpState) -> Result<(), Trap>) -> Result<(), Trap> {
    if call.fp_state().is_tracked() {
        update(call, how)
    } else {
        Ok(())
    }
}

fn update<T>(call: &mut Call, change: impl FnOnce(&mut FpState) -> T) -> T {
    let mut state = call.fp_state();
    let result = change(&mut state);
    call.set_fp_state(state);
    result
}

/// Replaces the bits of `word` that `mask` selects, and returns their old values.
fn exchange(word: &mut u32, bits: u32, mask: u32) -> i32 {
    let old = *word & mask;
    *word = (*word & !mask) | (bits & mask);
    old as i32
}
