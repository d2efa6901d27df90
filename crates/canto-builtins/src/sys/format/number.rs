//! The numeric verbs, up to but not including padding with spaces.

use canto_dis::convert::real_to_string;

use super::Spec;

const DEFAULT_PRECISION: usize = 6;

/// Inferno prints no more digits than this, whatever is asked.
const MAX_PRECISION: usize = 20;

pub fn integer(spec: Spec, verb: char, value: i64) -> String {
    let negative = value < 0 && !spec.unsigned;
    let magnitude = if negative {
        value.unsigned_abs()
    } else {
        value as u64
    };
    let mut digits = match verb {
        'o' => format!("{magnitude:o}"),
        'x' => format!("{magnitude:x}"),
        'X' => format!("{magnitude:X}"),
        _ => magnitude.to_string(),
    };
    if spec.commas {
        for at in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
            digits.insert(at, ',');
        }
    }
    let mut zeros = spec.precision.unwrap_or(0).saturating_sub(digits.len());
    let sign = spec.sign(negative);
    let base = match verb {
        _ if !spec.alternate => "",
        'x' => "0x",
        'X' => "0X",
        'o' if zeros == 0 && magnitude != 0 => "0",
        _ => "",
    };
    if spec.zeros && !spec.left {
        let occupied = sign.len() + base.len() + digits.len();
        zeros = zeros.max(spec.width.unwrap_or(0).saturating_sub(occupied));
    }
    if zeros + sign.len() + base.len() == 0 {
        return digits;
    }
    [sign, base, &"0".repeat(zeros), &digits].concat()
}

pub fn real(spec: Spec, verb: char, value: f64) -> String {
    let precision = spec
        .precision
        .unwrap_or(DEFAULT_PRECISION)
        .min(MAX_PRECISION);
    let magnitude = value.abs();
    let unsigned = match verb.to_ascii_lowercase() {
        'g' if spec.width.is_none() => return in_case(verb, real_to_string(value)),
        _ if !value.is_finite() => real_to_string(magnitude),
        'f' => tidy(spec, format!("{magnitude:.precision$}")),
        'e' => tidy(spec, format!("{magnitude:.precision$e}")),
        _ => tidy(spec, general(magnitude, precision, spec.alternate)),
    };
    let sign = spec.sign(value.is_sign_negative() && !value.is_nan());
    in_case(verb, [sign, &unsigned].concat())
}

/// `%g` with a width or precision, in Rust's notation. No precision means the shortest digits.
fn general(magnitude: f64, significant: usize, keep_zeros: bool) -> String {
    let scientific = match significant.checked_sub(1) {
        Some(decimals) => format!("{magnitude:.decimals$e}"),
        None => format!("{magnitude:e}"),
    };
    let (mantissa, exponent) = split_exponent(&scientific);
    let exponent = exponent.unwrap_or(0);
    let trim = |text: &str| match text.contains('.') && !keep_zeros {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text.to_owned(),
    };
    let digits = mantissa.bytes().filter(u8::is_ascii_digit).count() as i32;
    let padding_allowed = if significant == 0 { 4 } else { 0 };
    if exponent < -4 || exponent >= digits + padding_allowed {
        format!("{}e{exponent}", trim(mantissa))
    } else if significant == 0 {
        magnitude.to_string()
    } else {
        trim(&format!("{magnitude:.*}", (digits - 1 - exponent) as usize))
    }
}

/// From Rust's notation to Limbo's: a signed two-digit exponent, and the point that `#` asks for.
fn tidy(spec: Spec, text: String) -> String {
    let (mantissa, exponent) = split_exponent(&text);
    let point = if spec.alternate && !mantissa.contains('.') {
        "."
    } else {
        ""
    };
    match exponent {
        Some(exponent) => format!("{mantissa}{point}e{exponent:+03}"),
        None => text + point,
    }
}

fn split_exponent(text: &str) -> (&str, Option<i32>) {
    match text.split_once('e') {
        Some((mantissa, exponent)) => (mantissa, exponent.parse().ok()),
        None => (text, None),
    }
}

fn in_case(verb: char, text: String) -> String {
    if verb.is_ascii_uppercase() {
        text.replace('e', "E")
    } else {
        text
    }
}
