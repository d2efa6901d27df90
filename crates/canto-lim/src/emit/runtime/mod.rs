//! The support that every compiled program carries, in Dis that needs only `$Sys`.

mod endings;
mod streams;

use canto_dis::Opcode::*;
use canto_dis::{Import, Operand, Signature};

use super::assembler::{Assembler, Function, fp, imm, offset_of, through};
use super::layout::{CALLEE, RESULT, SYS, descriptor};

pub use self::endings::Catch;
pub use self::streams::FLUSH_AT;

/// The functions of `$Sys` that are imported, in the order of the table.
#[derive(Clone, Copy)]
enum Sys {
    Fildes,
    Fprint,
    Read,
    Write,
}

pub fn imports() -> Vec<Import> {
    let table = [
        ("fildes", 0x1478_f993),
        ("fprint", 0xf464_86c8),
        ("read", 0x7cfe_f557),
        ("write", 0x7cfe_f557),
    ];
    table
        .map(|(name, signature)| Import {
            name: name.into(),
            signature: Signature(signature),
        })
        .into()
}

/// A value to pass.
#[derive(Clone, Copy)]
pub enum Argument {
    Word(Operand),
    Pointer(Operand),
}

// The frame that all these functions have: up to three arguments, then `CALLEE`, then locals.
const FIRST: Operand = fp(32);
const SECOND: Operand = fp(36);
const THIRD: Operand = fp(40);
const INDEX: Operand = fp(48);
const COUNT: Operand = fp(52);
const AT: Operand = fp(56);
const CODE: Operand = fp(60);
const BIG: Operand = fp(64);
const HELD: Operand = fp(72);
const PART: Operand = fp(76);
const FRAME_END: Operand = fp(80);

#[derive(Clone, Copy)]
pub struct Runtime {
    /// `fill()`: adds at least a byte to the input, unless it has ended.
    pub fill: Function,
    /// `matches(text, position)`: whether `text` is there. Waits only for bytes that could match.
    pub matches: Function,
    /// `count_lines(position)`: counts the newlines before it, once, for a failure's message.
    pub count_lines: Function,
    /// `release_input(position)`: moves that position to the front of the buffer.
    pub release_input: Function,
    /// `release_output()`: writes the settled output, and moves `SETTLED` to the front.
    pub release_output: Function,
    /// `make_room()`: doubles the output buffer.
    pub make_room: Function,
    /// `complain(text)`: writes to standard error, after the settled output.
    pub complain: Function,
    /// `complain_byte(code)`
    pub complain_byte: Function,
    /// `abort(cause, position, end)`: writes all output, reports, and never returns.
    pub abort: Function,
    /// `flush()`: writes the settled output.
    flush: Function,
    /// `init(context, arguments)`: the module's entry.
    pub init: Function,
}

impl Runtime {
    pub fn declare(asm: &mut Assembler) -> Self {
        Self {
            fill: asm.declare_function(),
            matches: asm.declare_function(),
            count_lines: asm.declare_function(),
            release_input: asm.declare_function(),
            release_output: asm.declare_function(),
            make_room: asm.declare_function(),
            complain: asm.declare_function(),
            complain_byte: asm.declare_function(),
            abort: asm.declare_function(),
            flush: asm.declare_function(),
            init: asm.declare_function(),
        }
    }

    /// Emits the functions. Messages begin with `name`, and `init` runs the routine `start`.
    pub fn define(self, asm: &mut Assembler, name: &str, start: Function) -> Catch {
        let mut writer = Writer {
            asm,
            runtime: self,
            name,
        };
        writer.streams();
        writer.endings(start)
    }
}

pub fn call(
    asm: &mut Assembler,
    function: Function,
    arguments: &[Argument],
    result: Option<Operand>,
) {
    asm.op2(Frame, imm(function.frame.0 as i32), CALLEE);
    pass(asm, arguments, result);
    asm.branch(Call, CALLEE, Operand::None, function.entry);
}

/// Fills the frame at `CALLEE`.
pub fn pass(asm: &mut Assembler, arguments: &[Argument], result: Option<Operand>) {
    let place = |slot| through(CALLEE, offset_of(slot).0);
    for (argument, slot) in arguments.iter().zip([FIRST, SECOND, THIRD]) {
        match *argument {
            Argument::Word(word) => asm.op2(Movw, word, place(slot)),
            Argument::Pointer(pointer) => asm.op2(Movp, pointer, place(slot)),
        }
    }
    if let Some(result) = result {
        asm.op2(Lea, result, place(RESULT));
    }
}

struct Writer<'a> {
    asm: &'a mut Assembler,
    runtime: Runtime,
    name: &'a str,
}

impl Writer<'_> {
    /// Defines a function; `pointers` are those of its arguments that are pointers.
    fn function<T>(
        &mut self,
        function: Function,
        pointers: &[Operand],
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.asm.bind(function.entry);
        let made = body(self);
        self.asm.end_function(
            function,
            descriptor(FRAME_END, &[pointers, &[HELD, PART]].concat()),
        );
        made
    }

    fn call(&mut self, function: Function, arguments: &[Argument]) {
        call(self.asm, function, arguments, None);
    }

    fn call_sys(&mut self, function: Sys, arguments: &[Argument], result: Operand) {
        if let Sys::Fprint = function {
            // A variadic function has no frame type of its own.
            let frame = self.asm.descriptor(descriptor(THIRD, &[FIRST, SECOND]));
            self.asm.op2(Frame, imm(frame.0 as i32), CALLEE);
        } else {
            self.asm.op3(Mframe, SYS, imm(function as i32), CALLEE);
        }
        pass(self.asm, arguments, Some(result));
        self.asm.op3(Mcall, CALLEE, imm(function as i32), SYS);
    }
}
