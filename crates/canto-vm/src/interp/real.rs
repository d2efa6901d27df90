//! Real arithmetic for threads that ask for traps, directed rounding or the status flags.
//!
//! The host always rounds to nearest. The sign of the error in its result tells whether that was
//! exact and, if not, which neighbour another rounding would give.

use super::operands::{ANY, DST, Instruction, MID, SRC};
use crate::Trap;
use canto_dis::Opcode;
use std::cmp::Ordering;

/// The bits of the control and status words, as `math.m` has them.
pub mod fp {
    pub const INVALID: u32 = 1;
    pub const ZERO_DIVIDE: u32 = 2;
    pub const OVERFLOW: u32 = 4;
    pub const UNDERFLOW: u32 = 8;
    pub const INEXACT: u32 = 16;
    pub const ROUND_DOWN: u32 = 1 << 8;
    pub const ROUND_UP: u32 = 2 << 8;
    pub const ROUND_TO_ZERO: u32 = 3 << 8;
    pub const ROUNDING: u32 = 3 << 8;
    /// The traps that the Limbo manual starts a thread with.
    pub const FATAL: u32 = INVALID | ZERO_DIVIDE | OVERFLOW | UNDERFLOW;
}

/// A thread's floating-point environment.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FpState {
    pub control: u32,
    pub status: u32,
    /// Flags are gathered only once this is set, or `control` is not 0, for that is slow.
    pub gathers_status: bool,
}

impl FpState {
    pub fn is_tracked(self) -> bool {
        self.control != 0 || self.gathers_status
    }

    /// Sets status flags, and fails if one of them is a trap.
    pub fn signal(&mut self, flags: u32) -> Result<(), Trap> {
        self.status |= flags;
        let traps = [
            Trap::FpInvalid,
            Trap::FpZeroDivide,
            Trap::FpOverflow,
            Trap::FpUnderflow,
            Trap::FpInexact,
        ];
        traps
            .get((flags & self.control).trailing_zeros() as usize)
            .map_or(Ok(()), |&trap| Err(trap))
    }

    /// Signals what can be told from a function's arguments and result alone.
    pub fn signal_for(&mut self, arguments: &[f64], result: f64) -> Result<(), Trap> {
        self.signal(
            if result.is_nan() && !arguments.iter().any(|x| x.is_nan()) {
                fp::INVALID
            } else if result.is_infinite() && arguments.iter().all(|x| x.is_finite()) {
                // The poles of the elementary functions are at these points.
                if [0.0, 1.0].contains(&arguments[0].abs()) {
                    fp::ZERO_DIVIDE
                } else {
                    fp::OVERFLOW | fp::INEXACT
                }
            } else if result.is_subnormal() && !arguments.contains(&result) {
                fp::UNDERFLOW | fp::INEXACT
            } else {
                0
            },
        )
    }

    /// The neighbour of `nearest` that the rounding mode wants, if it wants one.
    fn direction(self, nearest: f64, exact: Ordering) -> Ordering {
        match (self.control & fp::ROUNDING, exact) {
            (fp::ROUND_DOWN, Ordering::Less) | (fp::ROUND_UP, Ordering::Greater) => exact,
            (fp::ROUND_TO_ZERO, _) if nearest != 0.0 && exact.is_lt() == (nearest > 0.0) => exact,
            _ => Ordering::Equal,
        }
    }

    /// Rounds a result from finite operands, given how the exact one compares with it.
    fn round(&mut self, nearest: f64, exact: Ordering) -> Result<f64, Trap> {
        let exact = if nearest.is_infinite() {
            0f64.total_cmp(&nearest)
        } else {
            exact
        };
        let result = match self.direction(nearest, exact) {
            Ordering::Less => nearest.next_down(),
            Ordering::Equal => nearest,
            Ordering::Greater => nearest.next_up(),
        };
        let (overflow, tiny) = (
            nearest.is_infinite() || result.is_infinite(),
            result.abs() < f64::MIN_POSITIVE,
        );
        self.signal(inexact_flags(exact, overflow, tiny))
            .map(|()| result)
    }

    fn arithmetic(&mut self, opcode: Opcode, left: f64, right: f64) -> Result<f64, Trap> {
        let right = if opcode == Opcode::Subf {
            -right
        } else {
            right
        };
        let nearest = match opcode {
            Opcode::Mulf => left * right,
            Opcode::Divf => left / right,
            _ => left + right,
        };
        if nearest.is_nan() || !left.is_finite() || !right.is_finite() {
            return self.signal_for(&[left, right], nearest).map(|()| nearest);
        }
        let error = match opcode {
            Opcode::Divf if right == 0.0 => return self.signal(fp::ZERO_DIVIDE).map(|()| nearest),
            Opcode::Mulf => product_error(left, right, nearest),
            Opcode::Divf => -product_error(nearest, right, left) * right.signum(),
            _ if nearest == 0.0 && self.control & fp::ROUNDING == fp::ROUND_DOWN => {
                return Ok(-(-left - right));
            }
            _ if left.abs() >= right.abs() => right - (nearest - left),
            _ => left - (nearest - right),
        };
        self.round(nearest, error.partial_cmp(&0.0).unwrap_or(Ordering::Equal))
    }

    fn narrow(&mut self, value: f64) -> Result<f32, Trap> {
        let nearest = value as f32;
        let exact = value
            .partial_cmp(&nearest.into())
            .unwrap_or(Ordering::Equal);
        let result = match self.direction(nearest.into(), exact) {
            Ordering::Less => nearest.next_down(),
            Ordering::Equal => nearest,
            Ordering::Greater => nearest.next_up(),
        };
        self.signal(inexact_flags(
            exact,
            nearest.is_infinite(),
            result.abs() < f32::MIN_POSITIVE,
        ))
        .map(|()| result)
    }
}

fn inexact_flags(exact: Ordering, overflow: bool, tiny: bool) -> u32 {
    u32::from(exact.is_ne())
        * (fp::INEXACT | (u32::from(overflow) * fp::OVERFLOW) | (u32::from(tiny) * fp::UNDERFLOW))
}

/// Something with the sign of `a * b - product`, even where that difference would underflow.
fn product_error(a: f64, b: f64, product: f64) -> f64 {
    const TINY: f64 = 1e-270;
    let scale = 2f64.powi(if product.abs() < TINY { 700 } else { 0 });
    let (small, large) = if a.abs() < b.abs() { (a, b) } else { (b, a) };
    if product == 0.0 && small != 0.0 {
        return a.signum() * b.signum();
    }
    (small * scale).mul_add(large, -product * scale)
}

impl Instruction<'_, ANY> {
    pub(super) fn execute_tracked_real(self, opcode: Opcode) -> Result<(), Trap> {
        let (mut state, at) = (self.vm.fp_state(), self.addr(DST)?);
        let result = match opcode {
            Opcode::Cvtfr => state.narrow(self.get(SRC)?).map(f64::from),
            Opcode::Cvtlf => {
                let big: i64 = self.get(SRC)?;
                state.round(big as f64, i128::from(big).cmp(&(big as f64 as i128)))
            }
            Opcode::Expf => {
                let base = self.get(MID)?;
                let power = canto_dis::arith::real_power(base, self.get(SRC)?);
                state.signal_for(&[base], power).map(|()| power)
            }
            _ => state.arithmetic(opcode, self.get(MID)?, self.get(SRC)?),
        };
        self.vm.set_fp_state(state);
        match opcode {
            Opcode::Cvtfr => self.vm.heap.memory.set(at, result? as f32),
            _ => self.vm.heap.memory.set(at, result?),
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compute(control: u32, opcode: Opcode, left: f64, right: f64) -> (Result<f64, Trap>, u32) {
        let mut state = FpState {
            control,
            ..FpState::default()
        };
        (state.arithmetic(opcode, left, right), state.status)
    }

    #[test]
    fn directed_rounding_brackets_the_exact_result() {
        let tenth = |control| compute(control, Opcode::Divf, 1.0, 10.0).0;
        assert_eq!(
            [tenth(fp::ROUND_DOWN), tenth(fp::ROUND_UP)],
            [Ok(0.1f64.next_down()), Ok(0.1)]
        );
        assert_eq!(
            compute(fp::ROUND_TO_ZERO, Opcode::Subf, 1e-30, 1.0).0,
            Ok((-1f64).next_up())
        );
        assert_eq!(
            compute(fp::ROUND_TO_ZERO, Opcode::Mulf, 1e300, 1e300),
            (Ok(f64::MAX), fp::OVERFLOW | fp::INEXACT)
        );
        assert_eq!(
            compute(fp::ROUND_UP, Opcode::Mulf, 1e-300, 1e-300),
            (Ok(5e-324), fp::UNDERFLOW | fp::INEXACT)
        );
        assert_eq!(compute(fp::ROUND_UP, Opcode::Mulf, 1.5, 2.0), (Ok(3.0), 0));
    }

    #[test]
    fn an_unmasked_exception_traps() {
        assert_eq!(
            compute(fp::FATAL, Opcode::Divf, 1.0, 0.0).0,
            Err(Trap::FpZeroDivide)
        );
        assert_eq!(
            compute(fp::FATAL, Opcode::Divf, 0.0, 0.0).0,
            Err(Trap::FpInvalid)
        );
        assert_eq!(
            compute(fp::FATAL, Opcode::Mulf, 0.3, 0.3),
            (Ok(0.09), fp::INEXACT)
        );
    }
}
