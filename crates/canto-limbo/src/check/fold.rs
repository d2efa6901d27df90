//! Arithmetic on constants, with the results that the machine would give.

use canto_dis::{arith, convert};

use crate::tree::{BinaryOp, Comparison, Constant, UnaryOp};
use crate::types::Type;

/// The one NaN that constants have, whatever the host makes.
const NAN: f64 = f64::from_bits(u64::MAX >> 1);

pub struct DivisionByZero;

/// An integer cut to the width of its type.
fn wrapped(ty: Type, value: i64) -> Constant {
    Constant::Integer(match ty {
        Type::Byte => (value as u8).into(),
        Type::Big => value,
        _ => (value as i32).into(),
    })
}

fn real(value: f64) -> Constant {
    Constant::Real(if value.is_nan() { NAN } else { value })
}

pub fn unary(op: UnaryOp, result: Type, operand: &Constant) -> Option<Constant> {
    Some(match (op, operand) {
        (UnaryOp::Negate, Constant::Integer(value)) => wrapped(result, value.wrapping_neg()),
        (UnaryOp::Negate, Constant::Real(value)) => real(-value),
        (UnaryOp::Not, Constant::Integer(value)) => Constant::Integer((*value == 0).into()),
        (UnaryOp::Complement, Constant::Integer(value)) => wrapped(result, !value),
        (UnaryOp::Length, Constant::String(text)) => Constant::Integer(text.chars().count() as i64),
        _ => return None,
    })
}

/// The result, unless it is left to run time, as products of fixed-point numbers are.
pub fn binary(
    op: BinaryOp,
    ty: Type,
    left: &Constant,
    right: &Constant,
) -> Result<Option<Constant>, DivisionByZero> {
    use BinaryOp::*;
    Ok(match (left, right) {
        _ if matches!(ty, Type::Fixed(_)) && !matches!(op, Add | Subtract) => None,
        (&Constant::Integer(a), &Constant::Integer(b)) => {
            Some(wrapped(ty, integers(op, ty, a, b).ok_or(DivisionByZero)?))
        }
        (&Constant::Real(a), &Constant::Integer(exponent)) => {
            Some(real(arith::real_power(a, exponent as i32)))
        }
        (Constant::Real(a), Constant::Real(b)) => match op {
            Add => Some(real(a + b)),
            Subtract => Some(real(a - b)),
            Multiply => Some(real(a * b)),
            Divide => Some(real(a / b)),
            _ => None,
        },
        _ => None,
    })
}

fn integers(op: BinaryOp, ty: Type, a: i64, b: i64) -> Option<i64> {
    use BinaryOp::*;
    let count = b & if ty == Type::Big { 63 } else { 31 };
    Some(match op {
        Divide | Remainder if b == 0 => return None,
        Add => a.wrapping_add(b),
        Subtract => a.wrapping_sub(b),
        Multiply => a.wrapping_mul(b),
        Divide => a.wrapping_div(b),
        Remainder => a.wrapping_rem(b),
        Power if ty == Type::Big => arith::big_power(a, b as i32)?,
        Power => arith::word_power(a as i32, b as i32)?.into(),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        ShiftLeft => a << count,
        ShiftRight => a >> count,
    })
}

pub fn compare(op: Comparison, left: &Constant, right: &Constant) -> bool {
    match op {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less => left < right,
        Comparison::LessOrEqual => left <= right,
        Comparison::Greater => left > right,
        Comparison::GreaterOrEqual => left >= right,
    }
}

pub fn cast(value: &Constant, from: Type, to: Type) -> Option<Constant> {
    let text = |text: String| Constant::String(text.into());
    Some(match (value, from, to) {
        (_, _, Type::Array(_)) => return None,
        (&Constant::Integer(units), Type::Fixed(from), _) => match to {
            Type::Fixed(to) => wrapped(
                Type::Int,
                convert::real_to_big(units as f64 * (from.unit() / to.unit())),
            ),
            Type::Real | Type::String => cast(&real(units as f64 * from.unit()), Type::Real, to)?,
            _ => wrapped(to, (units as f64 * from.unit()) as i64),
        },
        (&Constant::Integer(value), _, Type::Real | Type::Fixed(_)) => {
            cast(&real(value as f64), Type::Real, to)?
        }
        (Constant::Integer(value), _, Type::String) => text(value.to_string()),
        (&Constant::Integer(value), ..) => wrapped(to, value),
        (&Constant::Real(value), ..) => match to {
            Type::Real => real(value),
            Type::String => text(convert::real_to_string(value)),
            Type::Fixed(scale) => wrapped(to, convert::real_to_big(value / scale.unit())),
            Type::Big => wrapped(to, convert::real_to_big(value)),
            _ => wrapped(to, convert::real_to_word(value).into()),
        },
        (Constant::String(digits), ..) => match to {
            Type::Real | Type::Fixed(_) => cast(
                &real(convert::string_to_real(digits.as_bytes())),
                Type::Real,
                to,
            )?,
            Type::Big => wrapped(to, convert::string_to_big(digits.as_bytes())),
            _ => wrapped(to, convert::string_to_word(digits.as_bytes()).into()),
        },
    })
}
