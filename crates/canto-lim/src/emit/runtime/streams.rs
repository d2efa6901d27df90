//! The buffers: filling, flushing, growing and releasing them.
//!
//! A buffer grows only while a failure could still reach its front. Settled output
//! is written before every wait for input, so a filter answers promptly.

use canto_dis::Opcode::*;
use canto_dis::{Operand, TypeDescriptor};

use super::Argument::{Pointer, Word};
use super::{AT, BIG, CODE, COUNT, FIRST, HELD, INDEX, PART, SECOND, Sys, THIRD, Writer};
use crate::emit::assembler::{imm, through};
use crate::emit::layout::*;
use crate::limits::MAX_HELD_BYTES;

const FIRST_SIZE: i32 = 256 << 10;
/// The most that is read at once. What is read ahead must be moved at each release.
const READ_SIZE: i32 = 64 << 10;
/// This much settled output is written without waiting for a read.
pub const FLUSH_AT: i32 = FIRST_SIZE / 2;

impl Writer<'_> {
    pub(super) fn streams(&mut self) {
        let runtime = self.runtime;
        self.function(runtime.fill, &[], Self::fill);
        self.function(runtime.matches, &[FIRST], Self::matches);
        self.function(runtime.count_lines, &[], Self::count_lines);
        self.function(runtime.release_input, &[], Self::release_input);
        self.function(runtime.flush, &[], Self::flush);
        self.function(runtime.release_output, &[], Self::release_output);
        self.function(runtime.make_room, &[], Self::make_room);
        self.function(runtime.complain, &[FIRST], Self::complain);
        self.function(runtime.complain_byte, &[], Self::complain_byte);
    }

    /// Part of `init`.
    pub(super) fn open_streams(&mut self) {
        for (number, stream) in (0..).zip([STDIN, STDOUT, STDERR]) {
            self.call_sys(Sys::Fildes, &[Word(imm(number))], stream);
        }
        self.new_bytes(imm(FIRST_SIZE), INPUT);
        self.new_bytes(imm(FIRST_SIZE), OUTPUT);
        self.asm.op2(Movw, imm(FIRST_SIZE / 2), RELEASE_AT);
        self.asm.op2(Movw, imm(FIRST_SIZE - SLACK as i32), ROOM);
    }

    fn new_bytes(&mut self, count: Operand, array: Operand) {
        let byte = self.asm.descriptor(TypeDescriptor::new(1, []));
        self.asm.op3(Newa, count, imm(byte.0 as i32), array);
    }

    /// Leaves `array[from:to]` in `PART`.
    fn slice(&mut self, array: Operand, from: Operand, to: Operand) {
        self.asm.op2(Movp, array, PART);
        self.asm.op3(Slicea, from, to, PART);
    }

    /// Doubles a buffer, and leaves its new size in `COUNT`.
    fn double(&mut self, buffer: Operand, stream: &str) {
        let allowed = self.asm.label();
        self.asm.op2(Lena, buffer, COUNT);
        self.asm.branch(Bgtw, imm(MAX_HELD_BYTES), COUNT, allowed);
        let limit = MAX_HELD_BYTES >> 30;
        self.give_up(&format!(
            "the {stream} that a failure could undo has reached the limit of {limit} GiB"
        ));
        self.asm.bind(allowed);
        self.asm.op2(Addw, COUNT, COUNT);
        self.new_bytes(COUNT, HELD);
        self.asm.op3(Slicela, buffer, imm(0), HELD);
        self.asm.op2(Movp, HELD, buffer);
    }

    fn fill(&mut self) {
        let [has_space, sized, read, done] = [(); 4].map(|()| self.asm.label());
        self.asm.branch(Bnew, ENDED, imm(0), done);
        self.call(self.runtime.flush, &[]);
        self.asm.op2(Lena, INPUT, COUNT);
        self.asm.branch(Bltw, LIMIT, COUNT, has_space);
        self.asm.op2(Movw, COUNT, RELEASE_AT);
        self.double(INPUT, "input");
        self.asm.bind(has_space);
        self.slice(INPUT, LIMIT, COUNT);
        self.asm.op2(Subw, LIMIT, COUNT);
        self.asm.branch(Bgew, imm(READ_SIZE), COUNT, sized);
        self.asm.op2(Movw, imm(READ_SIZE), COUNT);
        self.asm.bind(sized);
        self.call_sys(
            Sys::Read,
            &[Pointer(STDIN), Pointer(PART), Word(COUNT)],
            INDEX,
        );
        self.asm.branch(Bgew, INDEX, imm(0), read);
        self.give_up("cannot read standard input: %r");
        self.asm.bind(read);
        self.asm.op2(Addw, INDEX, LIMIT);
        self.asm.branch(Bnew, INDEX, imm(0), done);
        self.asm.op2(Movw, imm(1), ENDED);
        self.asm.bind(done);
        self.asm.op0(Ret);
    }

    /// Runs `body` with `INDEX` going from 0 up to `count`.
    fn for_each_index(&mut self, count: Operand, body: impl FnOnce(&mut Self)) {
        let done = self.asm.label();
        self.asm.op2(Movw, imm(0), INDEX);
        let next = self.asm.here();
        self.asm.branch(Bgew, INDEX, count, done);
        body(self);
        self.asm.op2(Addw, imm(1), INDEX);
        self.asm.jump(next);
        self.asm.bind(done);
    }

    fn matches(&mut self) {
        let (text, position, byte) = (FIRST, SECOND, THIRD);
        let [present, differs] = [(); 2].map(|()| self.asm.label());
        self.asm.op2(Lenc, text, COUNT);
        self.for_each_index(COUNT, |this| {
            this.asm.branch(Bltw, position, LIMIT, present);
            this.call(this.runtime.fill, &[]);
            this.asm.branch(Bgew, position, LIMIT, differs);
            this.asm.bind(present);
            this.asm.op3(Indc, text, INDEX, CODE);
            this.asm.op3(Indb, INPUT, AT, position);
            this.asm.op2(Cvtbw, through(AT, 0), byte);
            this.asm.branch(Bnew, byte, CODE, differs);
            this.asm.op2(Addw, imm(1), position);
        });
        self.asm.op2(Movw, imm(1), through(RESULT, 0));
        self.asm.op0(Ret);
        self.asm.bind(differs);
        self.asm.op2(Movw, imm(0), through(RESULT, 0));
        self.asm.op0(Ret);
    }

    fn count_lines(&mut self) {
        self.for_each_index(FIRST, |this| {
            let (other, one) = (this.asm.label(), this.asm.big(1));
            this.asm.op3(Indb, INPUT, AT, INDEX);
            this.asm.op2(Cvtbw, through(AT, 0), CODE);
            this.asm.branch(Bnew, CODE, imm(b'\n'.into()), other);
            this.asm.op2(Addl, one, LINES);
            this.asm.op2(Cvtwl, INDEX, BIG);
            this.asm.op2(Addl, one, BIG);
            this.asm.op3(Addl, BIG, RELEASED, LINE_START);
            this.asm.bind(other);
        });
        self.asm.op0(Ret);
    }

    fn release_input(&mut self) {
        let (position, done) = (FIRST, self.asm.label());
        self.slice(INPUT, position, LIMIT);
        self.asm.op3(Slicela, PART, imm(0), INPUT);
        self.asm.op2(Subw, position, LIMIT);
        self.asm.op2(Cvtwl, position, BIG);
        self.asm.op2(Addl, BIG, RELEASED);
        self.asm.op2(Subw, position, HIGH_WATER);
        self.asm.branch(Bgew, HIGH_WATER, imm(0), done);
        self.asm.op2(Movw, imm(0), HIGH_WATER);
        self.asm.bind(done);
        self.asm.op0(Ret);
    }

    fn flush(&mut self) {
        let [written, done] = [(); 2].map(|()| self.asm.label());
        let again = self.asm.here();
        self.asm.op3(Subw, FLUSHED, SETTLED, COUNT);
        self.asm.branch(Blew, COUNT, imm(0), done);
        self.slice(OUTPUT, FLUSHED, SETTLED);
        self.call_sys(
            Sys::Write,
            &[Pointer(STDOUT), Pointer(PART), Word(COUNT)],
            INDEX,
        );
        self.asm.branch(Bgtw, INDEX, imm(0), written);
        self.stop("cannot write standard output: %r");
        self.asm.bind(written);
        self.asm.op2(Addw, INDEX, FLUSHED);
        self.asm.jump(again);
        self.asm.bind(done);
        self.asm.op0(Ret);
    }

    fn release_output(&mut self) {
        self.call(self.runtime.flush, &[]);
        self.asm.op2(Cvtwl, SETTLED, BIG);
        self.asm.op2(Addl, BIG, WRITTEN);
        self.asm.op2(Movw, imm(0), SETTLED);
        self.asm.op2(Movw, imm(0), FLUSHED);
        self.asm.op0(Ret);
    }

    fn make_room(&mut self) {
        self.double(OUTPUT, "output");
        self.asm.op3(Subw, imm(SLACK as i32), COUNT, ROOM);
        self.asm.op0(Ret);
    }

    fn complain(&mut self) {
        self.call(self.runtime.flush, &[]);
        self.asm.op2(Lenc, FIRST, COUNT);
        self.new_bytes(COUNT, HELD);
        self.for_each_index(COUNT, |this| {
            this.asm.op3(Indc, FIRST, INDEX, CODE);
            this.asm.op3(Indb, HELD, AT, INDEX);
            this.asm.op2(Cvtwb, CODE, through(AT, 0));
        });
        self.call_sys(
            Sys::Write,
            &[Pointer(STDERR), Pointer(HELD), Word(COUNT)],
            INDEX,
        );
        self.asm.op0(Ret);
    }

    fn complain_byte(&mut self) {
        self.asm.op2(Andw, imm(0xff), FIRST);
        self.asm.op3(Insc, FIRST, imm(0), HELD);
        self.call(self.runtime.complain, &[Pointer(HELD)]);
        self.asm.op0(Ret);
    }
}
