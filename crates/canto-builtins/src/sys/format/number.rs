//! The numeric verbs.

use std::iter::repeat_n;

use canto_dis::convert::real_to_string;

use super::Spec;

const DEFAULT_PRECISION: usize = 6;

/// Inferno prints no more digits than this, whatever is asked.
const MAX_PRECISION: usize = 20;

/// Room for 64 bits in octal, with commas.
const LONGEST_DIGITS: usize = 32;

/// Writes digits at the end of `buffer`, and returns them.
fn digits<const BASE: u64>(
    buffer: &mut [u8; LONGEST_DIGITS],
    mut rest: u64,
    commas: bool,
) -> &mut [u8] {
    let mut start = buffer.len();
    loop {
        start -= 1;
        if commas && start.is_multiple_of(4) {
            buffer[start] = b',';
            continue;
        }
        buffer[start] = b"0123456789abcdef"[(rest % BASE) as usize];
        rest /= BASE;
        if rest == 0 {
            return &mut buffer[start..];
        }
    }
}

pub fn integer(out: &mut String, spec: Spec, verb: char, value: i64) {
    let negative = value < 0 && !spec.unsigned;
    let magnitude = if negative {
        value.unsigned_abs()
    } else {
        value as u64
    };
    let buffer = &mut [0; LONGEST_DIGITS];
    let digits = match verb {
        'd' => digits::<10>(buffer, magnitude, spec.commas),
        'o' => digits::<8>(buffer, magnitude, spec.commas),
        _ => digits::<16>(buffer, magnitude, spec.commas),
    };
    if verb == 'X' {
        digits.make_ascii_uppercase();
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
    let occupied = sign.len() + base.len() + digits.len();
    if spec.zeros && !spec.left {
        zeros = zeros.max(spec.width.unwrap_or(0).saturating_sub(occupied));
    }
    spec.field(
        out,
        || occupied + zeros,
        |out| {
            if occupied + zeros > digits.len() {
                out.extend([sign, base]);
                out.extend(repeat_n('0', zeros));
            }
            push_ascii(out, digits);
        },
    );
}

pub fn real(out: &mut String, spec: Spec, verb: char, value: f64) {
    let decimals = spec.precision.unwrap_or(DEFAULT_PRECISION);
    let is_plain = verb == 'f' && !spec.alternate;
    let Some(units) = is_plain.then(|| in_units(value.abs(), decimals)).flatten() else {
        let text = real_text(spec, verb, value);
        return spec.justify(out, &text, || text.len());
    };
    let buffer = &mut [b'0'; LONGEST_DIGITS];
    let count = digits::<10>(buffer, units, false).len().max(decimals + 1);
    let (whole, fraction) = buffer[LONGEST_DIGITS - count..].split_at(count - decimals);
    let sign = spec.sign(value.is_sign_negative());
    let point = if decimals > 0 { "." } else { "" };
    spec.field(
        out,
        || sign.len() + count + point.len(),
        |out| {
            out.push_str(sign);
            push_ascii(out, whole);
            out.push_str(point);
            push_ascii(out, fraction);
        },
    );
}

fn push_ascii(out: &mut String, text: &[u8]) {
    out.extend(text.iter().map(|&byte| char::from(byte & 0x7f)));
}

/// `magnitude` times ten to the `decimals`, rounded exactly, if integers of 128 bits can do that.
/// It is several times as fast as the general method.
fn in_units(magnitude: f64, decimals: usize) -> Option<u64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: u64 = 1023 + FRACTION_BITS as u64;
    let (bits, scale) = (magnitude.to_bits(), 10u64.checked_pow(decimals as u32)?);
    let shift = match BIAS.checked_sub(bits >> FRACTION_BITS)? {
        0 => return None,
        128.. => return Some(0),
        shift => shift,
    };
    let mantissa = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let exact = u128::from(mantissa) * u128::from(scale);
    let half_to_even = (1 << (shift - 1)) - 1 + (exact >> shift & 1);
    ((exact + half_to_even) >> shift).try_into().ok()
}

fn real_text(spec: Spec, verb: char, value: f64) -> String {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_short_cut_for_fixed_notation_agrees_with_the_general_method() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..50_000 {
            let value = match random.u8(..3) {
                0 => f64::from_bits(random.u64(..)),
                1 => f64::from(random.i32(-4096..4096)) / 64.0,
                _ => (random.f64() - 0.5) * 10f64.powi(random.i32(-25..20)),
            };
            let spec = Spec {
                width: Some(random.usize(..12)),
                precision: Some(random.usize(..23)),
                plus: random.bool(),
                ..Spec::default()
            };
            let mut text = String::new();
            real(&mut text, spec, 'f', value);
            let width = spec.width.unwrap();
            assert_eq!(text, format!("{:>width$}", real_text(spec, 'f', value)));
        }
    }
}
