//! The built-in procedures, and branching on the next symbol.
//!
//! None of them has an effect before it fails. Whatever a buffer lacks is made good out of line.

use canto_dis::Opcode::{self, *};
use canto_dis::Operand;

use super::Emitter;
use super::assembler::{Assembler, Label, imm, through};
use super::layout::*;
use super::runtime::Argument::{Pointer, Word};
use super::runtime::call;
use crate::analysis::Symbols;
use crate::ir::Text;

/// A longer string is matched by a call.
const LONGEST_INLINE_MATCH: usize = 24;
/// A longer string is written as a block.
const LONGEST_BYTEWISE_WRITE: usize = 3;
/// More ranges than this are told apart by a table.
const MOST_TESTS: usize = 4;

impl Emitter<'_> {
    /// Runs `code`, out of line, if `left op right`.
    pub(super) fn seldom(
        &mut self,
        op: Opcode,
        left: Operand,
        right: Operand,
        code: impl FnOnce(&mut Assembler),
    ) {
        let resume = self.asm.label();
        let detour = self.asm.aside(|asm| {
            code(asm);
            asm.jump(resume);
        });
        self.asm.branch(op, left, right, detour);
        self.asm.bind(resume);
    }

    /// Jumps by the next symbol. The routes are disjoint, and cover what is `known`.
    pub(super) fn dispatch(&mut self, known: Symbols, routes: &[(Symbols, Label)]) {
        let possible = |within: Symbols| -> Vec<_> {
            let narrowed = routes
                .iter()
                .map(|&(symbols, target)| (symbols & known & within, target));
            narrowed
                .filter(|(symbols, _)| !symbols.is_empty())
                .collect()
        };
        if let [(_, only)] = *possible(Symbols::SEEN) {
            return self.asm.jump(only);
        }
        if let [(_, at_end)] = *possible(Symbols::END) {
            let fill = self.runtime.fill;
            self.seldom(Bgew, POSITION, LIMIT, |asm| {
                call(asm, fill, &[], None);
                asm.branch(Bgew, POSITION, LIMIT, at_end);
            });
        }
        let routes = possible(Symbols::BYTES);
        if routes.len() > 1 {
            self.load_byte();
        }
        self.switch(&routes);
    }

    pub(super) fn load_byte(&mut self) {
        self.asm.op3(Indb, INPUT, ADDRESS, POSITION);
        self.asm.op2(Cvtbw, through(ADDRESS, 0), BYTE);
    }

    /// Jumps by `BYTE`, which is in one of the disjoint sets.
    pub(super) fn switch(&mut self, routes: &[(Symbols, Label)]) {
        let mut routes: Vec<_> = routes
            .iter()
            .map(|(symbols, target)| (symbols.ranges(), *target))
            .collect();
        let Some(hardest) = (0..routes.len()).max_by_key(|&index| routes[index].0.len()) else {
            return;
        };
        let (_, otherwise) = routes.swap_remove(hardest);
        let mut ranges: Vec<_> = routes
            .iter()
            .flat_map(|(ranges, target)| {
                ranges.iter().map(|range| {
                    (
                        i32::from(*range.start()),
                        i32::from(*range.end()) + 1,
                        *target,
                    )
                })
            })
            .collect();
        ranges.sort_by_key(|&(low, ..)| low);
        if ranges.len() > MOST_TESTS {
            return self.asm.case(BYTE, ranges, otherwise);
        }
        for (low, high, target) in ranges {
            if low + 1 == high {
                self.asm.branch(Beqw, BYTE, imm(low), target);
            } else {
                self.asm.op3(Subw, imm(low), BYTE, WORD);
                self.asm.op2(Andw, imm(0xff), WORD);
                self.asm.branch(Bltw, WORD, imm(high - low), target);
            }
        }
        self.asm.jump(otherwise);
    }

    /// Goes on only if the next symbol is among `wanted`.
    pub(super) fn require(&mut self, wanted: Symbols, known: Symbols, fail: Label) {
        let present = self.asm.label();
        self.dispatch(known, &[(wanted, present), (Symbols::SEEN - wanted, fail)]);
        self.asm.bind(present);
    }

    pub(super) fn raise_high_water(&mut self, position: Operand) {
        if self.tracks_high_water {
            let lower = self.asm.label();
            self.asm.branch(Blew, position, HIGH_WATER, lower);
            self.asm.op2(Movw, position, HIGH_WATER);
            self.asm.bind(lower);
        }
    }

    pub(super) fn read(&mut self, into: Operand, class: Symbols, known: Symbols, fail: Label) {
        let others = Symbols::BYTES - class;
        if self.tracks_high_water && known.meets(others) {
            // The program read the byte before its guard refused it.
            let [accepted, refused] = [(); 2].map(|()| self.asm.label());
            self.dispatch(
                known,
                &[(class, accepted), (others, refused), (Symbols::END, fail)],
            );
            self.asm.bind(refused);
            self.asm.op3(Addw, imm(1), POSITION, WORD);
            self.raise_high_water(WORD);
            self.asm.jump(fail);
            self.asm.bind(accepted);
        } else {
            self.require(class, known, fail);
        }
        self.load_byte();
        self.asm.op2(Cvtwl, BYTE, into);
        self.asm.op2(Addw, imm(1), POSITION);
    }

    pub(super) fn match_text(&mut self, text: &Text, consume: bool, known: Symbols, fail: Label) {
        let length = match text {
            Text::Bytes(bytes) => {
                self.require(Symbols::byte(bytes[0]), known, fail);
                if bytes.len() > 1 {
                    self.match_rest(bytes, fail);
                }
                bytes.len()
            }
            Text::Computed(code) => {
                self.require(Symbols::BYTES, known, fail);
                let (code, next) = (self.operand(code), self.temporary());
                self.load_byte();
                self.asm.op2(Cvtwl, BYTE, next);
                self.asm.branch(Bnel, code, next, fail);
                1
            }
        };
        if consume {
            self.asm.op2(Addw, imm(length as i32), POSITION);
        }
    }

    /// Matches a string whose first byte is known to be next.
    fn match_rest(&mut self, bytes: &[u8], fail: Label) {
        let (matches, matched) = (self.runtime.matches, self.asm.label());
        let by_call = |asm: &mut Assembler| {
            let text = asm.string(bytes);
            call(asm, matches, &[Pointer(text), Word(POSITION)], Some(WORD));
            asm.branch(Beqw, WORD, imm(0), fail);
            asm.jump(matched);
        };
        if bytes.len() > LONGEST_INLINE_MATCH {
            by_call(&mut self.asm);
        } else {
            let near_limit = self.asm.aside(by_call);
            self.asm.op3(Addw, imm(bytes.len() as i32), POSITION, WORD);
            self.asm.branch(Bgtw, WORD, LIMIT, near_limit);
            self.asm.op3(Indb, INPUT, ADDRESS, POSITION);
            for (offset, &byte) in (0..).zip(bytes).skip(1) {
                self.asm.op2(Cvtbw, through(ADDRESS, offset), BYTE);
                self.asm.branch(Bnew, BYTE, imm(byte.into()), fail);
            }
        }
        self.asm.bind(matched);
    }

    pub(super) fn write(&mut self, text: &Text) {
        match text {
            Text::Bytes(bytes) => bytes
                .chunks(SLACK)
                .for_each(|chunk| self.write_bytes(chunk)),
            Text::Computed(code) => {
                let code = self.operand(code);
                self.reserve_output();
                self.asm.op2(Cvtlw, code, BYTE);
                self.asm.op3(Indb, OUTPUT, ADDRESS, END);
                self.asm.op2(Cvtwb, BYTE, through(ADDRESS, 0));
                self.asm.op2(Addw, imm(1), END);
            }
        }
    }

    fn write_bytes(&mut self, bytes: &[u8]) {
        self.reserve_output();
        self.asm.op3(Indb, OUTPUT, ADDRESS, END);
        if bytes.len() > LONGEST_BYTEWISE_WRITE {
            let block = self.asm.bytes(bytes);
            self.asm
                .op3(Movm, block, imm(bytes.len() as i32), through(ADDRESS, 0));
        } else {
            for (offset, &byte) in (0..).zip(bytes) {
                self.asm
                    .op2(Cvtwb, imm(byte.into()), through(ADDRESS, offset));
            }
        }
        self.asm.op2(Addw, imm(bytes.len() as i32), END);
    }

    fn reserve_output(&mut self) {
        let make_room = self.runtime.make_room;
        self.seldom(Bgew, END, ROOM, |asm| call(asm, make_room, &[], None));
    }

    pub(super) fn complain(&mut self, text: &Text) {
        match text {
            Text::Bytes(bytes) => {
                let text = self.asm.string(bytes);
                call(&mut self.asm, self.runtime.complain, &[Pointer(text)], None);
            }
            Text::Computed(code) => {
                let code = self.operand(code);
                self.asm.op2(Cvtlw, code, BYTE);
                call(
                    &mut self.asm,
                    self.runtime.complain_byte,
                    &[Word(BYTE)],
                    None,
                );
            }
        }
    }
}
