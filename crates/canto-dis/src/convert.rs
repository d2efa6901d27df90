//! The `cvt` instructions between numbers and strings.

/// `cvtfw`: halves round away from zero; NaN and overflow give the most negative word.
pub fn real_to_word(value: f64) -> i32 {
    i32::try_from(real_to_big(value)).unwrap_or(i32::MIN)
}

/// `cvtfl`: as [`real_to_word`], in 64 bits.
pub fn real_to_big(value: f64) -> i64 {
    let nudged = value + 0.5f64.copysign(value);
    if nudged < -(i64::MIN as f64) {
        nudged as i64
    } else {
        i64::MIN
    }
}

/// `cvtcw`: a leading decimal number, saturating.
pub fn string_to_word(text: &[u8]) -> i32 {
    let (negative, digits) = leading_integer(text);
    let magnitude = digits.fold(0, |sum, digit| (sum * 10 + digit).min(1 << 31));
    let value = if negative { -magnitude } else { magnitude };
    value.min(i32::MAX.into()) as i32
}

/// `cvtcl`: a leading decimal number, wrapping.
pub fn string_to_big(text: &[u8]) -> i64 {
    let (negative, digits) = leading_integer(text);
    let magnitude = digits.fold(0i64, |sum, digit| sum.wrapping_mul(10).wrapping_add(digit));
    if negative {
        magnitude.wrapping_neg()
    } else {
        magnitude
    }
}

/// `cvtcf`: a leading decimal real, `NaN` or `Infinity`; 0 if there is none.
pub fn string_to_real(text: &[u8]) -> f64 {
    let (negative, text) = skip_space_and_sign(text);
    let digits_from = |start: usize| {
        start
            + text[start..]
                .iter()
                .take_while(|b| b.is_ascii_digit())
                .count()
    };
    let mut end = digits_from(0);
    if text.get(end) == Some(&b'.') {
        end = digits_from(end + 1);
    }
    if matches!(text.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(text.get(end + 1), Some(b'+' | b'-')));
        if digits_from(exponent) > exponent {
            end = digits_from(exponent);
        }
    }
    let magnitude = match str::from_utf8(&text[..end]).map(str::parse) {
        Ok(Ok(value)) => value,
        _ if text.starts_with(b"NaN") => f64::NAN,
        _ if text.starts_with(b"Infinity") => f64::INFINITY,
        _ => return 0.0,
    };
    if negative { -magnitude } else { magnitude }
}

/// `cvtfc`, and plain `%g`: the shortest digits that read back exactly, with no leading zero.
pub fn real_to_string(value: f64) -> String {
    if value.is_nan() {
        return "NaN".into();
    }
    let sign = if value.is_sign_negative() { "-" } else { "" };
    if value.is_infinite() {
        return format!("{sign}Infinity");
    }
    let scientific = format!("{:e}", value.abs());
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    let digits = mantissa.replace('.', "");
    let (point, len) = (exponent + 1, digits.len() as i32);
    if point <= -4 || point > len + 5 {
        format!("{sign}{mantissa}e{exponent:+03}")
    } else if point <= 0 {
        format!("{sign}.{}{digits}", "0".repeat(-point as usize))
    } else if point >= len {
        format!("{sign}{digits}{}", "0".repeat((point - len) as usize))
    } else {
        let (whole, fraction) = digits.split_at(point as usize);
        format!("{sign}{whole}.{fraction}")
    }
}

fn leading_integer(text: &[u8]) -> (bool, impl Iterator<Item = i64>) {
    let (negative, text) = skip_space_and_sign(text);
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit());
    (negative, digits.map(|digit| i64::from(digit - b'0')))
}

fn skip_space_and_sign(text: &[u8]) -> (bool, &[u8]) {
    let spaces = text
        .iter()
        .take_while(|byte| matches!(byte, b' ' | b'\t'..=b'\r'))
        .count();
    match &text[spaces..] {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] | rest => (false, rest),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_round_half_away_from_zero() {
        let rounded = [3.7, 2.5, -2.5, -0.4, 3e9, f64::NAN].map(real_to_word);
        assert_eq!(rounded, [4, 3, -3, 0, i32::MIN, i32::MIN]);
        assert_eq!([1e19, -1e19, f64::NAN].map(real_to_big), [i64::MIN; 3]);
    }

    #[test]
    fn words_saturate_and_bigs_wrap() {
        assert_eq!(string_to_word(b" \t-9 lives"), -9);
        assert_eq!(string_to_word(b"99999999999999999999"), i32::MAX);
        assert_eq!(string_to_word(b"-2147483649"), i32::MIN);
        assert_eq!(string_to_big(b"18446744073709551617"), 1);
    }

    #[test]
    fn a_real_is_read_as_far_as_it_goes() {
        let texts = [".5x", "-1.e2", "1e", "2e+", "Inf", "-Infinity", "e5", "."];
        let expected = [0.5, -100.0, 1.0, 2.0, 0.0, f64::NEG_INFINITY, 0.0, 0.0];
        assert_eq!(texts.map(|text| string_to_real(text.as_bytes())), expected);
    }

    #[test]
    fn a_real_is_written_in_its_shortest_form() {
        let values = [0.5, -0.0, 1e5, 1e6, 1.5e6, 1e-4, 1.25e-5, 12.75, 1e100];
        let expected = [
            ".5", "-0", "100000", "1e+06", "1500000", ".0001", "1.25e-05", "12.75", "1e+100",
        ];
        assert_eq!(values.map(real_to_string), expected);
    }
}
