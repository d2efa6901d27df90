//! The devices whose files are views of the VM. They reach it only between threads, or as its watcher.

pub mod prof;
pub mod prog;
pub mod srv;
pub mod watcher;

use canto_ns::{Error, Result, control_words};

const EXITED: Error = Error::fixed("thread exited");

/// Room for a request that names a few modules.
const LONGEST_REQUEST: usize = 8192;

fn request_words(message: &[u8]) -> Result<Vec<String>> {
    if message.len() > LONGEST_REQUEST {
        return Err(Error::TOO_BIG);
    }
    Ok(control_words(message))
}

/// A number in decimal, or in hexadecimal or octal as C writes them.
fn number(text: &str) -> Option<u32> {
    let (digits, base) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, if text.starts_with('0') { 8 } else { 10 }),
    };
    u32::from_str_radix(digits, base).ok()
}
