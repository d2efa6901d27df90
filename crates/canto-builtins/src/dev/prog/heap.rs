//! The `heap` file, through which Inferno's `stack` command shows a thread's variables.
//!
//! A query is `ADDRESS.FORMAT` and a count. Any address is safe to read, since all lie in the guest.

use std::fmt::Write;

use canto_dis::convert::real_to_string;
use canto_ns::{Error, Result};
use canto_vm::layout::{array, channel, handle, list};
use canto_vm::{Addr, Heap, Ptr};

/// An answer ends soon after it has this many bytes.
const LONGEST_ANSWER: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Query {
    address: Addr,
    format: char,
    count: u32,
}

fn number(text: &str) -> Option<u32> {
    let (digits, base) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (text, if text.starts_with('0') { 8 } else { 10 }),
    };
    u32::from_str_radix(digits, base).ok()
}

impl Query {
    pub fn parse(message: &[u8]) -> Result<Query> {
        let parsed = || {
            let (address, rest) = str::from_utf8(message).ok()?.trim().split_once('.')?;
            let format = rest.chars().next().filter(|&c| "BWVRPLACMc".contains(c))?;
            Some(Query {
                address: Addr(number(address)?),
                format,
                count: number(&rest[1..])?,
            })
        };
        parsed().ok_or(Error::BAD_CONTROL)
    }

    pub fn answer(self, heap: &Heap) -> String {
        let stride = match self.format {
            'B' => 1,
            'V' | 'R' => 8,
            _ => 4,
        };
        let mut text = String::new();
        for index in 0..self.count {
            self.describe(
                &mut text,
                heap,
                self.address.plus(index.wrapping_mul(stride)),
            );
            if text.len() >= LONGEST_ANSWER {
                break;
            }
        }
        text
    }

    fn describe(self, text: &mut String, heap: &Heap, at: Addr) {
        let memory = &heap.memory;
        let object: Ptr = memory.get(at);
        let word = |object: Ptr, field| memory.get::<u32>(object.field(field));
        let extent = |elements| format!("{}.{:x}", heap.len(elements), word(elements, array::DATA));
        // Writing to a string cannot fail.
        let _ = match self.format {
            'B' => writeln!(text, "{}", memory.get::<u8>(at)),
            'W' => writeln!(text, "{}", memory.get::<i32>(at)),
            'V' => writeln!(text, "{}", memory.get::<i64>(at)),
            'R' => writeln!(text, "{}", real_to_string(memory.get(at))),
            'C' => write!(text, "{}.", heap.len(object))
                .map(|()| heap.chars(object).write_to(text, LONGEST_ANSWER)),
            _ if object.is_nil() => writeln!(text, "nil"),
            'P' => writeln!(text, "{:x}", object.0),
            'M' => writeln!(text, "{:x}", word(object, handle::DATA)),
            'A' => writeln!(text, "{}", extent(object)),
            'L' => writeln!(
                text,
                "{:x}.{:x}",
                object.field(list::TAIL).0,
                object.field(list::HEAD).0
            ),
            _ => match Ptr(word(object, channel::BUFFER)) {
                Ptr::NIL => writeln!(text, "0.{:x}", object.0),
                buffer => writeln!(
                    text,
                    "{}.{}.{}",
                    extent(buffer),
                    word(object, channel::FRONT),
                    word(object, channel::BUFFERED)
                ),
            },
        };
    }
}
