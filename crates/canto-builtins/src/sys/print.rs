//! Formatted output. Each call that prints is one write, and nothing is held back.

use canto_ns::Fd;
use canto_vm::Ptr;
use canto_vm::builtin::{Call, Reply};

use super::format::format;
use super::{Answer, transfer};
use crate::call::{before_nul, descriptor};
use crate::thread::thread_of;

/// A buffer that has grown beyond this is not kept for the next call.
const KEPT_BUFFER: usize = 64 << 10;

/// Formats the call's arguments, of which number `index` is the format, and goes on with the text.
fn with_text(
    call: &mut Call,
    index: usize,
    then: impl FnOnce(&mut Call, &str) -> Answer,
) -> Answer {
    let world = thread_of(call.context()).world();
    let mut text = world.print_buffer.take();
    format(&mut text, call, index)?;
    let answer = then(call, &text);
    if text.capacity() <= KEPT_BUFFER {
        text.clear();
        world.print_buffer.set(text);
    }
    answer
}

pub fn print(call: &mut Call) -> Answer {
    print_to(call, Fd(1), 0)
}

pub fn fprint(call: &mut Call) -> Answer {
    print_to(call, descriptor(call, call.ptr(0)), 1)
}

fn print_to(call: &mut Call, fd: Fd, format_index: usize) -> Answer {
    with_text(call, format_index, |call, text| {
        let written = |count| (count as i32).into();
        Ok(transfer::send(call, fd, text.as_bytes(), None, written))
    })
}

fn give(call: &mut Call, object: Ptr) -> Answer {
    let result = call.result();
    call.heap.store(result, object);
    Ok(Reply::Stored)
}

pub fn sprint(call: &mut Call) -> Answer {
    with_text(call, 0, |call, text| {
        let string = match before_nul(text) {
            "" => Ptr::NIL,
            text => call.allocate(|heap| heap.new_string(text))?,
        };
        give(call, string)
    })
}

pub fn aprint(call: &mut Call) -> Answer {
    with_text(call, 0, |call, text| {
        let bytes = call.allocate(|heap| heap.new_bytes(text.as_bytes()))?;
        give(call, bytes)
    })
}
