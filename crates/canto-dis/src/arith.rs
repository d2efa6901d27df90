//! Powers and fixed-point arithmetic. `None` is a division by zero.

use crate::Opcode;

/// `expl`, and `expw` once cut to a word.
pub fn big_power(base: i64, exponent: i32) -> Option<i64> {
    let power = base.wrapping_pow(exponent.unsigned_abs());
    if exponent < 0 {
        1i64.checked_div(power)
    } else {
        Some(power)
    }
}

/// `expw`.
pub fn word_power(base: i32, exponent: i32) -> Option<i32> {
    let power = base.wrapping_pow(exponent.unsigned_abs());
    if exponent < 0 {
        1i32.checked_div(power)
    } else {
        Some(power)
    }
}

/// `expf`: by repeated squaring, whose rounding programs can see.
pub fn real_power(base: f64, exponent: i32) -> f64 {
    let (mut power, mut square, mut bits) = (1.0, base, exponent.unsigned_abs());
    while bits != 0 {
        if bits & 1 != 0 {
            power *= square;
        }
        bits >>= 1;
        if bits != 0 {
            square *= square;
        }
    }
    if exponent < 0 { 1.0 / power } else { power }
}

/// The operands of `mulx`, `divx`, `cvtxx` and their `0` and `1` forms.
#[derive(Clone, Copy, Debug)]
pub struct FixedOperands {
    pub src: i32,
    pub mid: i32,
    /// The word at [`crate::frame::FIXED_FACTOR`].
    pub factor: i32,
    /// The word at [`crate::frame::FIXED_SHIFT`].
    pub shift: i32,
}

/// Evaluates one of the nine instructions that take [`FixedOperands`].
pub fn fixed(op: Opcode, operands: FixedOperands) -> Option<i32> {
    use Opcode::*;
    let (src, mid) = (i64::from(operands.src), i64::from(operands.mid));
    let factor = i64::from(operands.factor);
    let (value, shift_word) = match op {
        Mulx | Mulx0 | Mulx1 => (mid * src, operands.shift),
        Divx | Divx0 | Divx1 => (mid, operands.shift),
        _ => (src, operands.mid),
    };
    // The `1` forms pack two rounding switches below the shift.
    let (away, biased, places) = (shift_word & 2 != 0, shift_word & 1 != 0, shift_word >> 2);
    let bias = |applies: bool| {
        if biased && applies {
            1i64.wrapping_shl(-places as u32).wrapping_sub(1)
        } else {
            0
        }
    };
    let result = match op {
        Mulx | Cvtxx => shifted(value, shift_word),
        Divx => divided(shifted(value, shift_word), src)?,
        _ if value == 0 => 0,
        Mulx0 | Cvtxx0 => divided(shifted(value, shift_word), factor)?,
        Divx0 => divided(shifted(factor * value, shift_word), src)?,
        Divx1 => {
            let dividend = (factor * value).wrapping_add(bias(value < 0));
            let sign = if (value < 0) == (src < 0) { 1 } else { -1 };
            divided(shifted(dividend, places), src)?.wrapping_add(i64::from(away) * sign)
        }
        _ => {
            let scaled = shifted(value.wrapping_add(bias((value < 0) != away)), places);
            let round = i64::from(away) * (factor - 1) * value.signum();
            divided(scaled.wrapping_add(round), factor)?
        }
    };
    Some(result as i32)
}

fn shifted(value: i64, places: i32) -> i64 {
    if places >= 0 {
        value.wrapping_shl(places as u32)
    } else {
        value.wrapping_shr(places.unsigned_abs())
    }
}

fn divided(dividend: i64, divisor: i64) -> Option<i64> {
    (divisor != 0).then(|| dividend.wrapping_div(divisor))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_negative_power_divides_in_the_same_type() {
        assert_eq!(
            [(3, 4), (2, -1), (-1, -3), (0, -1)].map(|(b, e)| word_power(b, e)),
            [Some(81), Some(0), Some(-1), None]
        );
        assert_eq!(big_power(2, 40), Some(1 << 40));
        assert_eq!(real_power(2.0, -2), 0.25);
    }

    #[test]
    fn fixed_products_and_quotients_are_rescaled() {
        let eighths = |src, mid, shift| FixedOperands {
            src,
            mid,
            factor: 0,
            shift,
        };
        assert_eq!(fixed(Opcode::Mulx, eighths(12, 20, -3)), Some(30));
        assert_eq!(fixed(Opcode::Divx, eighths(12, 30, 3)), Some(20));
        assert_eq!(fixed(Opcode::Divx, eighths(0, 30, 3)), None);
        assert_eq!(fixed(Opcode::Divx0, eighths(0, 0, 3)), Some(0));
    }
}
