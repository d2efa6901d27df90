//! Integers as text, in Inferno's four bases.
//!
//! Bases 32 and 64 are not positional: they encode the big-endian bytes of the magnitude.

use data_encoding::{BASE64, Encoding, Specification};
use num_bigint::{BigInt, BigUint, Sign};

use super::{MAX_BITS, check_bits, limited};
use crate::Result;

const DIGITS_32: &str = "23456789abcdefghijkmnpqrstuvwxyz";

/// Writes `n` in base 10, 32 or 64; any other base means 16.
pub fn format(n: &BigInt, base: i32) -> String {
    let magnitude = n.magnitude();
    let digits = match base {
        10 => magnitude.to_string(),
        64 => BASE64.encode(&magnitude.to_bytes_be()),
        32 => {
            // Zeros go in front, so that the text reads back as the same number.
            let bytes = magnitude.to_bytes_be();
            let padding = vec![0; bytes.len().next_multiple_of(5) - bytes.len()];
            base32().encode(&[padding, bytes].concat())
        }
        _ => format!("{magnitude:X}"),
    };
    if n.sign() == Sign::Minus {
        format!("-{digits}")
    } else {
        digits
    }
}

/// Reads what [`format`] writes, after optional blanks. Gives `None` if `text` is not a number.
pub fn parse(text: &str, base: i32) -> Result<Option<BigInt>> {
    let signed = text.trim_start_matches([' ', '\t']);
    let unsigned = signed.trim_start_matches('-');
    let sign = if (signed.len() - unsigned.len()) % 2 == 1 {
        Sign::Minus
    } else {
        Sign::Plus
    };
    let digits = unsigned.trim_end_matches('=').as_bytes();
    if digits.is_empty() {
        return Ok(None);
    }
    // No digit holds under three bits, so this refuses early only what must be refused.
    let zeros = digits.iter().take_while(|&&digit| digit == b'0').count();
    check_bits(((digits.len() - zeros) as u64).min(MAX_BITS) * 3)?;
    let magnitude = match base {
        64 => digits
            .iter()
            .all(is_base64_digit)
            .then(|| BigUint::from_bytes_be(&decode_base64(digits))),
        32 => base32()
            .decode(digits)
            .ok()
            .map(|bytes| BigUint::from_bytes_be(&bytes)),
        10 => positional(digits, 10),
        _ => positional(digits, 16),
    };
    magnitude
        .map(|magnitude| limited(BigInt::from_biguint(sign, magnitude)))
        .transpose()
}

/// Splits long text in halves, since digit-by-digit conversion takes quadratic time.
fn positional(digits: &[u8], base: u32) -> Option<BigUint> {
    if digits.len() <= 2000 {
        // `parse_bytes` alone would also accept `+` and `_`.
        let plain = digits.iter().all(u8::is_ascii_hexdigit);
        return BigUint::parse_bytes(digits, base).filter(|_| plain);
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    let (high, low_value) = (positional(high, base)?, positional(low, base)?);
    if high == BigUint::ZERO {
        return Some(low_value);
    }
    Some(high * BigUint::from(base).pow(low.len() as u32) + low_value)
}

/// The bytes by which keys and certificates hold a number: a zero goes before a set top bit.
pub(crate) fn key_bytes(n: &BigUint) -> Vec<u8> {
    let mut bytes = n.to_bytes_be();
    if bytes[0] & 0x80 != 0 {
        bytes.insert(0, 0);
    }
    bytes
}

/// The base-64 form used in keys, certificates and the authentication protocol.
pub fn key_base64(n: &BigUint) -> String {
    BASE64.encode(&key_bytes(n))
}

/// Decodes base 64 as leniently as Inferno: whatever is not a digit is skipped.
pub fn decode_base64(text: &[u8]) -> Vec<u8> {
    let mut digits: Vec<u8> = text.iter().copied().filter(is_base64_digit).collect();
    let length = digits.len() * 6 / 8;
    digits.resize(digits.len().next_multiple_of(4), b'A');
    let mut bytes = BASE64
        .decode(&digits)
        .expect("whole groups of valid digits");
    bytes.truncate(length);
    bytes
}

fn is_base64_digit(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/')
}

fn base32() -> Encoding {
    let mut specification = Specification::new();
    specification.symbols.push_str(DIGITS_32);
    specification.check_trailing_bits = false;
    specification.encoding().expect("32 distinct digits")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn every_base_reads_back() {
        for base in [10, 16, 32, 64] {
            for exponent in [0, 1, 5, 6, 21, 200, 20_000] {
                let n = BigInt::from(-3).pow(exponent);
                assert_eq!(parse(&format(&n, base), base), Ok(Some(n)));
            }
        }
    }

    #[test]
    fn other_text_is_not_a_number() {
        for text in ["", "-", "=", "+1", "1_0", "12 ", "1f", "é"] {
            assert_eq!(parse(text, 10), Ok(None), "{text}");
        }
        assert_eq!(parse("AB*D", 64), Ok(None));
    }

    #[test]
    fn overlong_text_is_refused() {
        assert_eq!(
            parse(&"9".repeat(MAX_BITS as usize), 10),
            Err(Error::TooLarge)
        );
    }
}
