//! The two text forms of keys and certificates.
//!
//! The first, which files and the protocol use, has one item a line: the algorithm, the names, then
//! the numbers in base 64. The second is a row of `attribute=value` pairs, and is only written.

use data_encoding::HEXUPPER;
use num_bigint::BigUint;

use super::{Algorithm, Certificate, Numbers, Owned};
use crate::integer::text::{decode_base64, key_base64, key_bytes};

impl<Key: Numbers> Owned<Key> {
    pub fn to_text(&self) -> String {
        format!(
            "{}\n{}\n{}",
            self.key.algorithm().name(),
            self.owner,
            number_lines(&self.key)
        )
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut lines = text.split('\n');
        let algorithm = Algorithm::named(lines.next()?)?;
        let owner = name(&mut lines)?;
        Some(Self {
            owner,
            key: parse_numbers(algorithm, lines)?,
        })
    }

    pub fn to_attributes(&self) -> String {
        let owner = if self.owner.is_empty() {
            String::new()
        } else {
            format!(" owner={}", quoted(&self.owner))
        };
        format!(
            "alg={}{owner}{}",
            self.key.algorithm().name(),
            number_attributes(&self.key)
        )
    }
}

impl Certificate {
    pub fn to_text(&self) -> String {
        let Self {
            hash,
            signer,
            expires,
            signature,
        } = self;
        format!(
            "{}\n{hash}\n{signer}\n{expires}\n{}",
            signature.algorithm().name(),
            number_lines(signature)
        )
    }

    pub fn parse(text: &str) -> Option<Self> {
        let mut lines = text.split('\n');
        let algorithm = Algorithm::named(lines.next()?)?;
        let hash = name(&mut lines)?;
        let signer = name(&mut lines)?;
        // Inferno writes the time both signed and unsigned.
        let expires = lines.next()?.parse::<i64>().ok()? as i32;
        Some(Self {
            hash,
            signer,
            expires,
            signature: parse_numbers(algorithm, lines)?,
        })
    }

    pub fn to_attributes(&self) -> String {
        format!(
            "sigalg={}-{} signer={} expires={}{}",
            self.signature.algorithm().name(),
            quoted(if self.hash == "sha" {
                "sha1"
            } else {
                &self.hash
            }),
            quoted(&self.signer),
            self.expires.cast_unsigned(),
            number_attributes(&self.signature),
        )
    }
}

fn name<'a>(lines: &mut impl Iterator<Item = &'a str>) -> Option<String> {
    lines
        .next()
        .filter(|line| !line.is_empty())
        .map(String::from)
}

fn number_lines(value: &impl Numbers) -> String {
    value
        .numbers()
        .iter()
        .map(|number| key_base64(number) + "\n")
        .collect()
}

fn parse_numbers<'a, T: Numbers>(
    algorithm: Algorithm,
    mut lines: impl Iterator<Item = &'a str>,
) -> Option<T> {
    let mut next = || {
        Some(BigUint::from_bytes_be(&decode_base64(
            lines.next().filter(|line| !line.is_empty())?.as_bytes(),
        )))
    };
    let numbers = T::names(algorithm)
        .iter()
        .map(|_| next())
        .collect::<Option<_>>()?;
    T::new(algorithm, numbers).ok()
}

fn number_attributes<T: Numbers>(value: &T) -> String {
    let pairs = T::names(value.algorithm()).iter().zip(value.numbers());
    pairs
        .map(|(name, number)| format!(" {name}={}", HEXUPPER.encode(&key_bytes(number))))
        .collect()
}

/// Quotes a word as Inferno's shell would need it.
fn quoted(word: &str) -> String {
    if word.is_empty() || word.chars().any(|c| c <= ' ' || c == '\'') {
        format!("'{}'", word.replace('\'', "''"))
    } else {
        word.into()
    }
}
