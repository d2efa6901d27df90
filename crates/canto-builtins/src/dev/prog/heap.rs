//! The `heap` file, through which Inferno's `stack` command shows a thread's variables.
//!
//! A query is `ADDRESS.FORMAT` or `PC+MODULE.I`, and a count. Any address is safe to read, since all
//! lie in the guest.

use std::fmt::Write;

use canto_dis::convert::real_to_string;
use canto_dis::{Instruction, Pc};
use canto_ns::{Error, Result};
use canto_vm::layout::{array, channel, handle, list};
use canto_vm::{Addr, Heap, ModuleId, Ptr, Vm};

use crate::dev::number;

/// An answer ends soon after it has this many bytes.
const LONGEST_ANSWER: usize = 1 << 20;

/// Stands for the address of a module's code, which no program may know.
#[derive(Clone, Copy)]
pub struct CodeHandle(pub u32);

impl CodeHandle {
    pub fn of(module: ModuleId) -> CodeHandle {
        CodeHandle(module.0 + 1)
    }

    fn code(self, vm: &Vm) -> Option<&[Instruction]> {
        Some(vm.modules().get(self.0.checked_sub(1)? as usize)?.code())
    }
}

#[derive(Clone, Copy)]
pub enum Query {
    Data(DataQuery),
    Code {
        module: CodeHandle,
        start: Pc,
        count: u32,
    },
}

#[derive(Clone, Copy)]
pub struct DataQuery {
    address: Addr,
    format: char,
    count: u32,
}

impl Query {
    pub fn parse(message: &[u8]) -> Result<Query> {
        let parsed = || {
            let (place, rest) = str::from_utf8(message).ok()?.trim().split_once('.')?;
            let format = rest.chars().next().filter(|&c| "BWVRPLACMcI".contains(c))?;
            let count = number(&rest[1..])?;
            if format == 'I' {
                let (start, module) = place.split_once('+')?;
                let (start, module) = (Pc(number(start)?), CodeHandle(number(module)?));
                return Some(Query::Code {
                    module,
                    start,
                    count,
                });
            }
            let address = Addr(number(place)?);
            Some(Query::Data(DataQuery {
                address,
                format,
                count,
            }))
        };
        parsed().ok_or(Error::BAD_CONTROL)
    }

    pub fn answer(self, vm: &Vm) -> Result<String> {
        match self {
            Query::Data(query) => Ok(query.answer(&vm.heap)),
            Query::Code {
                module,
                start,
                count,
            } => {
                let code = module.code(vm).and_then(|code| code.get(start.index()..));
                Ok(disassemble(code.ok_or(Error::BAD_CONTROL)?, count))
            }
        }
    }
}

fn disassemble(code: &[Instruction], count: u32) -> String {
    let mut text = String::new();
    for instruction in code.iter().take(count as usize) {
        // Inferno's kernel, unlike its assembler, puts a space between operands.
        text += &format!("{instruction}\n").replace(',', ", ");
        if text.len() >= LONGEST_ANSWER {
            break;
        }
    }
    text
}

impl DataQuery {
    fn answer(self, heap: &Heap) -> String {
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
