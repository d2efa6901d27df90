//! Formatted output. Each call that prints is one write, and nothing is held back.

use canto_ns::Fd;
use canto_vm::builtin::{Call, Value};

use super::format::format;
use super::{Answer, transfer};
use crate::call::{before_nul, descriptor};

pub fn print(call: &mut Call) -> Answer {
    print_to(call, Fd(1), 0)
}

pub fn fprint(call: &mut Call) -> Answer {
    print_to(call, descriptor(call, call.ptr(0)), 1)
}

fn print_to(call: &Call, fd: Fd, format_index: usize) -> Answer {
    let text = format(call, format_index)?;
    Ok(transfer::send(call, fd, text.into_bytes(), None, |count| {
        (count as i32).into()
    }))
}

pub fn sprint(call: &mut Call) -> Answer {
    let mut text = format(call, 0)?;
    text.truncate(before_nul(&text).len());
    Ok(text.into())
}

pub fn aprint(call: &mut Call) -> Answer {
    Ok(Value::Bytes(format(call, 0)?.into_bytes()).into())
}
