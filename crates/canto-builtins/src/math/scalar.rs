//! Functions of single numbers that take or give something besides reals.

use canto_vm::builtin::{Call, Value};

use super::control::checked;
use crate::Answer;
use crate::lengthy::compute;

/// A Bessel function takes time in proportion to its order: about a millisecond at this one.
const LONG_ORDER: u32 = 100_000;

/// libm leaves the domain to be checked by the arithmetic, which misses large negative numbers.
pub(super) fn acosh(x: f64) -> f64 {
    if x < 1.0 { f64::NAN } else { libm::acosh(x) }
}

pub(super) fn finite(call: &mut Call) -> Answer {
    Ok(call.real(0).is_finite().into())
}

pub(super) fn isnan(call: &mut Call) -> Answer {
    Ok(call.real(0).is_nan().into())
}

pub(super) fn ilogb(call: &mut Call) -> Answer {
    Ok(match call.real(0) {
        0.0 => -i32::MAX,
        x if x.is_finite() => libm::ilogb(x),
        _ => i32::MAX,
    }
    .into())
}

pub(super) fn scalbn(call: &mut Call) -> Answer {
    let x = call.real(0);
    // No argument is a pole: 2 stands for any number that is not taken for one.
    let scaled = libm::scalbn(x, call.word(1));
    Ok(checked(call, &[2.0, x], scaled)?.into())
}

pub(super) fn pow10(call: &mut Call) -> Answer {
    let exponent = call.word(0);
    // Reading the decimal form rounds correctly, which `pow` does not promise.
    let power = match exponent {
        0..=22 => 10f64.powi(exponent),
        _ => format!("1e{exponent}").parse().unwrap_or(f64::NAN),
    };
    Ok(checked(call, &[10.0], power)?.into())
}

pub(super) fn modf(call: &mut Call) -> Answer {
    let (fraction, whole) = libm::modf(call.real(0));
    // As with a cast, what does not fit gives the most negative int.
    let whole = i32::try_from(whole as i64).unwrap_or(i32::MIN);
    Ok(Value::Tuple(vec![whole.into(), fraction.into()]).into())
}

pub(super) fn lgamma(call: &mut Call) -> Answer {
    let x = call.real(0);
    let (logarithm, sign) = libm::lgamma_r(x);
    let distance_from_pole = if x <= 0.0 { x.fract() } else { x };
    let logarithm = checked(call, &[distance_from_pole, x], logarithm)?;
    Ok(Value::Tuple(vec![sign.into(), logarithm.into()]).into())
}

pub(super) fn jn(call: &mut Call) -> Answer {
    bessel(call, libm::jn)
}

pub(super) fn yn(call: &mut Call) -> Answer {
    bessel(call, libm::yn)
}

fn bessel(call: &mut Call, function: fn(i32, f64) -> f64) -> Answer {
    let (order, x) = (call.word(0), call.real(1));
    compute(
        call,
        order.unsigned_abs() > LONG_ORDER,
        move |_| function(order, x),
        move |call, result| Ok(checked(call, &[x], result)?.into()),
    )
}
