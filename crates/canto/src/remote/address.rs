//! A TCP address, as the host or as Inferno writes one.

use std::fmt;
use std::str::FromStr;

/// The service at which Inferno serves files.
const DEFAULT_SERVICE: &str = "styx";

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    host: String,
    port: String,
}

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Address, Self::Err> {
        const EXPECTED: &str = "expected an address such as localhost:6666 or tcp!localhost!6666";
        let (host, port) = match text.split('!').collect::<Vec<_>>()[..] {
            ["tcp" | "net", host, port] => (host, port),
            ["tcp" | "net", host] => (host, DEFAULT_SERVICE),
            [_] if text.ends_with(']') || !text.contains(':') => (text, DEFAULT_SERVICE),
            [_] => text.rsplit_once(':').ok_or(EXPECTED)?,
            _ => return Err(EXPECTED),
        };
        let host = host.trim_start_matches('[').trim_end_matches(']');
        let is_word = |part: &str| !part.is_empty() && !part.contains([' ', '/']);
        if !is_word(host) || !is_word(port) || host.ends_with(':') && host != "::" {
            return Err(EXPECTED);
        }
        if host.parse::<u32>().is_ok() {
            return Err("expected a host before the port, as in localhost:6666 or '*:6666'");
        }
        Ok(Address {
            host: host.into(),
            port: port.into(),
        })
    }
}

/// As a dial string.
impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "tcp!{}!{}", self.host, self.port)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_notations_are_read() {
        for (text, dial_string) in [
            ("localhost:564", "tcp!localhost!564"),
            ("net!localhost!564", "tcp!localhost!564"),
            ("tcp!localhost", "tcp!localhost!styx"),
            ("localhost", "tcp!localhost!styx"),
            ("[::1]:564", "tcp!::1!564"),
            ("[::1]", "tcp!::1!styx"),
            ("*:564", "tcp!*!564"),
        ] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), dial_string);
        }
        for bad in [
            "",
            ":564",
            "564",
            "::1",
            "localhost:",
            "udp!localhost!564",
            "./dir",
        ] {
            assert!(bad.parse::<Address>().is_err(), "{bad}");
        }
    }
}
