//! How a program starts, and the ways in which it ends.
//!
//! A Dis module has no exit status. After its message, it raises [`FAILED`] or
//! [`ABORTED`]: exceptions of the kind that Inferno's shell takes as a status.

use canto_dis::Opcode::*;
use canto_dis::{Handler, HandlerLabel, Operand, Pc};

use super::Argument::{Pointer, Word};
use super::{BIG, COUNT, FIRST, HELD, INDEX, PART, SECOND, Sys, THIRD, Writer, call};
use crate::emit::assembler::{Function, Label, imm, offset_of};
use crate::emit::layout::*;
use crate::{ABORTED, FAILED};

/// Where `init` catches the exhaustion of memory.
pub struct Catch {
    start: Label,
    end: Label,
    target: Label,
}

impl Catch {
    pub fn handler(&self, place: impl Fn(Label) -> Pc) -> Handler {
        Handler {
            slot: offset_of(PART),
            start: place(self.start),
            end: place(self.end),
            locals: None,
            typed_labels: 0,
            labels: vec![HandlerLabel {
                pattern: "out of memory*".into(),
                target: place(self.target),
            }],
            otherwise: None,
        }
    }
}

impl Writer<'_> {
    pub(super) fn endings(&mut self, start: Function) -> Catch {
        self.function(self.runtime.abort, &[FIRST], Self::abort);
        self.function(self.runtime.init, &[FIRST, SECOND], |this| this.init(start))
    }

    fn init(&mut self, routine: Function) -> Catch {
        let (sys, failed) = (self.asm.string("$Sys"), self.asm.label());
        self.asm.op3(Load, sys, imm(0), SYS);
        let start = self.asm.here();
        self.open_streams();
        call(self.asm, routine, &[Word(imm(0)); 3], Some(INDEX));
        self.asm.branch(Bltw, INDEX, imm(0), failed);
        let end = self.asm.here();
        self.asm.op2(Movw, RETURNED_END, SETTLED);
        self.call(self.runtime.flush, &[]);
        self.asm.op0(Ret);

        self.asm.bind(failed);
        self.guard_failed();

        let target = self.asm.here();
        self.give_up(
            "out of memory, from deep recursion or from holding too much for a failure to undo",
        );
        Catch { start, end, target }
    }

    fn guard_failed(&mut self) {
        let (furthest, one) = (self.asm.label(), self.asm.big(1));
        self.asm.op3(Xorw, imm(-1), INDEX, COUNT);
        self.asm.branch(Bgew, COUNT, HIGH_WATER, furthest);
        self.asm.op2(Movw, HIGH_WATER, COUNT);
        self.asm.bind(furthest);
        self.call(self.runtime.count_lines, &[Word(COUNT)]);
        self.add_text(&format!("{}: guard failed: high-water mark ", self.name));
        self.add_count(COUNT, RELEASED);
        self.asm.op2(Addl, one, LINES);
        self.add_text(" (line ");
        self.add_number(LINES);
        self.asm.op2(Subl, LINE_START, BIG);
        self.asm.op2(Addl, one, BIG);
        self.add_text(", column ");
        self.add_number(BIG);
        self.add_text(" of the input)\n");
        self.call(self.runtime.complain, &[Pointer(HELD)]);
        self.raise(FAILED);
    }

    fn abort(&mut self) {
        let (cause, position, end) = (FIRST, SECOND, THIRD);
        self.asm.op2(Movw, end, SETTLED);
        self.add_text(&format!("{}:", self.name));
        self.asm.op2(Addc, cause, HELD);
        self.add_text(" (");
        self.add_count(position, RELEASED);
        self.add_text(" read, ");
        self.add_count(end, WRITTEN);
        self.add_text(" written)\n");
        self.call(self.runtime.complain, &[Pointer(HELD)]);
        self.raise(ABORTED);
    }

    /// Writes the settled output, and stops.
    pub(super) fn give_up(&mut self, cause: &str) {
        self.call(self.runtime.flush, &[]);
        self.stop(cause);
    }

    /// Ends the program for a `cause` that is no line's fault, and may hold `%r`.
    pub(super) fn stop(&mut self, cause: &str) {
        let format = self
            .asm
            .text(format!("{}: {cause}\n", self.name.replace('%', "%%")));
        self.call_sys(Sys::Fprint, &[Pointer(STDERR), Pointer(format)], INDEX);
        self.raise(ABORTED);
    }

    fn raise(&mut self, exception: &str) {
        let exception = self.asm.string(exception);
        self.asm.op1(Raise, exception);
    }

    /// Adds to the message in `HELD`.
    fn add_text(&mut self, text: &str) {
        let text = self.asm.string(text);
        self.asm.op2(Addc, text, HELD);
    }

    fn add_number(&mut self, number: Operand) {
        self.asm.op2(Cvtlc, number, PART);
        self.asm.op2(Addc, PART, HELD);
    }

    /// Adds the offset in its stream of a position in a buffer, and leaves that in `BIG`.
    fn add_count(&mut self, position: Operand, released: Operand) {
        self.asm.op2(Cvtwl, position, BIG);
        self.asm.op2(Addl, released, BIG);
        self.add_number(BIG);
    }
}
