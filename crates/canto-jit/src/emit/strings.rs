//! Strings. Reading a character and appending one are inline; the rest is the runtime's.

use super::exits::Leaving;
use super::flow::Next;
use super::ir::Area;
use super::places::Place;
use super::state::{Fact, Hold, NIL};
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::runtime::text;
use canto_dis::Instruction;
use canto_vm::layout::{header, string};
use canto_vm::{Trap, TypeRef};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};

/// A slice of at most this many characters is made inline.
const SHORT: u32 = 16;

impl Emitter<'_> {
    /// Nothing changes a string in place while it has a stable reference, for that makes two.
    pub(super) fn string_field(&mut self, string: Value, hold: Hold, field: i32) -> Value {
        match hold {
            Hold::Stable => self.fixed_word(string, field),
            _ => self.ir.load(Ty::Word, Area::Data, string, field),
        }
    }

    pub(super) fn character(&mut self, instruction: &Instruction) -> Emitted {
        let (held, position) = (
            self.held(instruction.src, Ty::Pointer)?,
            self.operand(instruction.effective_mid(), Ty::Word)?,
        );
        let (object, index, place) = (
            self.value(held.val, Ty::Pointer)?,
            self.value(position, Ty::Word)?,
            self.output(instruction.dst, Ty::Word)?,
        );
        let checked = Fact::InBounds {
            array: object,
            index: position,
        };
        if !self.state.knows(checked) {
            self.require_character(object, held.hold, index);
            self.state.learn(checked);
        }
        if self.plan.takes_bets {
            self.bet_on_narrow(object, held.hold);
            let character = self.load_character(object, index, Ty::Byte);
            return self.put(place, Ty::Word, character);
        }
        let (narrow, wide, done) = (self.ir.block(), self.ir.cold_block(), self.ir.block());
        let character = self.ir.parameter(done, types::I32);
        let capacity = self.string_field(object, held.hold, string::NARROW_CAPACITY);
        self.ir.branch(capacity, (narrow, &[]), (wide, &[]));
        for (block, ty) in [(narrow, Ty::Byte), (wide, Ty::Word)] {
            self.ir.open(block);
            let loaded = self.load_character(object, index, ty);
            self.ir.jump(done, &[loaded]);
        }
        self.ir.open(done);
        self.put(place, Ty::Word, character)
    }

    fn require_character(&mut self, object: Value, hold: Hold, index: Value) {
        let len = self.string_field(object, hold, string::LEN);
        let is_inside = self.ir.at().ins().icmp(IntCC::UnsignedLessThan, index, len);
        let (outside, inside) = (self.ir.cold_block(), self.ir.block());
        self.ir.branch(is_inside, (inside, &[]), (outside, &[]));
        self.ir.open(outside);
        let (bounds, nil) = (
            self.exit_block(Leaving::Trap(Trap::Bounds)),
            self.exit_block(Leaving::Trap(Trap::Nil)),
        );
        let is_nil = self.ir.compare(IntCC::Equal, object, canto_dis::NIL);
        self.ir.branch(is_nil, (nil, &[]), (bounds, &[]));
        self.ir.open(inside);
    }

    fn load_character(&mut self, object: Value, index: Value, ty: Ty) -> Value {
        let width = self.ir.word(ty.size());
        let distance = self.ir.at().ins().imul(index, width);
        let at = self.ir.at().ins().iadd(object, distance);
        self.ir.load(ty, Area::Data, at, string::CHARS)
    }

    /// Counts every reference that there is to a variable's string, so that a count of 1 means it.
    fn string_to_change(&mut self, place: Place) -> Emitted<Value> {
        self.prepare_to_replace(place);
        if let Place::Frame(slot) = place {
            self.secure(Hold::By(slot));
        }
        while let Some(weak) = self.state.find(|piece| piece.hold == Hold::Weak) {
            self.state.set_hold(weak, Hold::Stable);
            self.own(weak);
        }
        let held = self.read(place, Ty::Pointer)?;
        self.value(held.val, Ty::Pointer)
    }

    pub(super) fn insert_character(&mut self, instruction: &Instruction) -> Emitted {
        let (character, index) = (
            self.input(instruction.src, Ty::Word)?,
            self.input(instruction.effective_mid(), Ty::Word)?,
        );
        let place = self.output(instruction.dst, Ty::Pointer)?;
        let object = self.string_to_change(place)?;
        let (slow, done) = (self.ir.cold_block(), self.ir.block());
        let changed = self.ir.parameter(done, types::I32);

        let (len, capacity) = (
            self.ir.load(Ty::Word, Area::Data, object, string::LEN),
            self.ir
                .load(Ty::Word, Area::Data, object, string::NARROW_CAPACITY),
        );
        let count = self.ir.load(Ty::Word, Area::Counts, object, header::COUNT);
        let (one, narrow_end) = (self.ir.word(1), self.ir.word(256));
        let tests = [
            (IntCC::UnsignedLessThan, index, capacity),
            (IntCC::Equal, count, one),
            (IntCC::UnsignedLessThan, character, narrow_end),
            (IntCC::UnsignedLessThanOrEqual, index, len),
        ];
        self.ir.require_all(tests, slow);
        let (at, end) = (
            self.ir.at().ins().iadd(object, index),
            self.ir.add(index, 1),
        );
        self.ir
            .store(Ty::Byte, Area::Data, character, at, string::CHARS);
        let len = self.ir.at().ins().umax(len, end);
        self.ir
            .store(Ty::Word, Area::Data, len, object, string::LEN);
        self.ir.jump(done, &[object]);

        self.ir.open(slow);
        let copy = self.made_by(text::insert as _, &[object, index, character]);
        self.ir.jump(done, &[copy]);
        self.ir.open(done);
        self.replace(place, changed);
        Ok(())
    }

    pub(super) fn slice_string(&mut self, instruction: &Instruction) -> Emitted {
        let (place, [whole, start, end]) = self.slice_operands(instruction)?;
        let (slow, done, full) = (
            self.ir.block(),
            self.ir.block(),
            self.exit_block(Leaving::Interpret),
        );
        let (part, len) = (
            self.ir.parameter(done, types::I32),
            self.ir.at().ins().isub(end, start),
        );
        let (whole_len, capacity) = (
            self.ir.load(Ty::Word, Area::Data, whole, string::LEN),
            self.ir
                .load(Ty::Word, Area::Data, whole, string::NARROW_CAPACITY),
        );
        let (short, zero) = (self.ir.word(SHORT), self.ir.word(0));
        self.ir.require_all(
            [
                (IntCC::UnsignedLessThan, start, end),
                (IntCC::UnsignedLessThanOrEqual, end, whole_len),
                (IntCC::UnsignedLessThanOrEqual, len, short),
                (IntCC::NotEqual, capacity, zero),
            ],
            slow,
        );
        // Whatever follows the last character comes along, which is quicker than measuring.
        let from = self.ir.at().ins().iadd(whole, start);
        let copy = self.allocate(TypeRef::STRING, string::CHARS as u32 + SHORT, Some(full));
        self.ir
            .store(Ty::Word, Area::Data, short, copy, string::NARROW_CAPACITY);
        self.ir.store(Ty::Word, Area::Data, len, copy, string::LEN);
        for offset in (string::CHARS..).step_by(8).take(SHORT as usize / 8) {
            let characters = self.ir.load(Ty::Big, Area::Data, from, offset);
            self.ir.store(Ty::Big, Area::Data, characters, copy, offset);
        }
        self.state.facts.retain(|&fact| fact != Fact::NotNil(copy));
        self.ir.jump(done, &[copy]);

        self.ir.open(slow);
        let copy = self.ir.ask_runtime(text::slice as _, &[whole, start, end]);
        self.ir.branch(copy, (done, &[copy]), (full, &[]));
        self.ir.open(done);
        self.put(place, Ty::Pointer, part)
    }

    pub(super) fn add_strings(&mut self, instruction: &Instruction) -> Emitted {
        let right = self.input(instruction.src, Ty::Pointer)?;
        let (source, place) = (
            self.place(instruction.effective_mid(), 4)?,
            self.output(instruction.dst, Ty::Pointer)?,
        );
        if source == place {
            let left = self.string_to_change(place)?;
            let joined = self.made_by(text::append as _, &[left, right]);
            self.replace(place, joined);
            return Ok(());
        }
        let left = self.read(source, Ty::Pointer)?;
        let left = self.value(left.val, Ty::Pointer)?;
        let joined = self.made_by(text::concatenate as _, &[left, right]);
        self.put(place, Ty::Pointer, joined)
    }

    pub(super) fn branch_on_strings(
        &mut self,
        instruction: &Instruction,
        test: IntCC,
    ) -> Emitted<Next> {
        let operands = [
            self.operand(instruction.src, Ty::Pointer)?,
            self.operand(instruction.effective_mid(), Ty::Pointer)?,
        ];
        let (left, right) = (
            self.value(operands[0], Ty::Pointer)?,
            self.value(operands[1], Ty::Pointer)?,
        );
        let literals =
            [instruction.src, instruction.effective_mid()].map(|operand| self.literal(operand));
        let condition = if operands.contains(&NIL) {
            let [left, right] =
                [left, right].map(|string| self.ir.load(Ty::Word, Area::Data, string, string::LEN));
            let [left, right] = [(operands[0], left), (operands[1], right)]
                .map(|(val, len)| if val == NIL { self.ir.word(0) } else { len });
            self.ir.at().ins().icmp(test, left, right)
        } else if matches!(test, IntCC::Equal | IntCC::NotEqual) {
            return self.branch_on_equality(instruction, test, [left, right], literals);
        } else {
            let order = self.ir.ask_runtime(text::compare as _, &[left, right]);
            self.ir.compare(test, order, 0)
        };
        self.fork(condition, instruction, [None, None])
    }

    fn branch_on_equality(
        &mut self,
        instruction: &Instruction,
        test: IntCC,
        strings: [Value; 2],
        literals: [Option<Box<[u8]>>; 2],
    ) -> Emitted<Next> {
        let ways = self.ways_on(instruction)?;
        let [(_, equal), (_, different)] = if test == IntCC::Equal {
            ways
        } else {
            [ways[1], ways[0]]
        };
        match (&literals, strings) {
            ([Some(literal), _], [_, object]) | ([_, Some(literal)], [object, _]) => {
                let undecided = self.ir.cold_block();
                self.require_literal(object, literal, different, undecided);
                self.ir.jump(equal, &[]);
                self.ir.open(undecided);
            }
            _ => {
                let [left, right] =
                    strings.map(|string| self.ir.load(Ty::Word, Area::Data, string, string::LEN));
                let is_as_long = self.ir.at().ins().icmp(IntCC::Equal, left, right);
                self.ir.require(is_as_long, different);
            }
        }
        let differ = self.ir.ask_runtime(text::differ as _, &strings);
        self.ir.branch(differ, (different, &[]), (equal, &[]));
        self.follow_both(ways, [None, None])
    }
}
