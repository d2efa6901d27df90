//! Comparing a string with ones that are known beforehand, eight characters at a time.

use super::ir::Area;
use super::{Emitted, Emitter};
use crate::field::Ty;
use crate::runtime::text;
use canto_dis::{Instruction, Operand};
use canto_vm::layout::string;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types};

/// A `case` with more labels is searched by the runtime.
const MAX_LABELS: usize = 48;

impl Emitter<'_> {
    /// The text of a constant that is short and ASCII.
    pub(super) fn literal(&mut self, operand: Operand) -> Option<Box<[u8]>> {
        let (Operand::Mp(offset), module) = (operand, self.body().function.module.clone()) else {
            return None;
        };
        self.body()
            .constants
            .is_constant(Ty::Pointer.at(offset.0 as u32))
            .then_some(())?;
        self.analyses
            .image(&module)
            .literal(offset.0 as u32)
            .map(Box::from)
    }

    /// Goes on if a string that is narrow, and as long as the literal, equals it.
    fn require_characters(&mut self, object: Value, literal: &[u8], otherwise: Block) {
        for (offset, chunk) in (string::CHARS..).step_by(8).zip(literal.chunks(8)) {
            let loaded = self.ir.load(Ty::Big, Area::Data, object, offset);
            let unused = 64 - 8 * chunk.len() as u32;
            let places = self.ir.word(unused);
            let characters = self.ir.at().ins().ishl(loaded, places);
            let expected = chunk
                .iter()
                .rev()
                .fold(0, |bits, &byte| bits << 8 | i64::from(byte));
            let is_same = self
                .ir
                .compare(IntCC::Equal, characters, expected << unused);
            self.ir.require(is_same, otherwise);
        }
    }

    /// Goes on if a string equals a literal. One that might, but is wide, goes to `undecided`.
    pub(super) fn require_literal(
        &mut self,
        object: Value,
        literal: &[u8],
        different: Block,
        undecided: Block,
    ) {
        let len = self.ir.load(Ty::Word, Area::Data, object, string::LEN);
        let is_as_long = self.ir.compare(IntCC::Equal, len, literal.len() as u32);
        self.ir.require(is_as_long, different);
        if !literal.is_empty() {
            let is_narrow = self
                .ir
                .load(Ty::Word, Area::Data, object, string::NARROW_CAPACITY);
            self.ir.require(is_narrow, undecided);
            self.require_characters(object, literal, different);
        }
    }

    /// Jumps to the block for a `casec`'s label, if all labels are literals. Leaves a block open for
    /// any search that is still needed, and returns the pc that it finds.
    pub(super) fn search_strings(
        &mut self,
        instruction: &Instruction,
        object: Value,
        labels: Option<Vec<(&[u8], Block)>>,
        otherwise: Block,
    ) -> Emitted<Value> {
        let table = self.place(instruction.dst, 0)?;
        if let Some(mut labels) = labels.filter(|labels| labels.len() <= MAX_LABELS) {
            let undecided = self.ir.cold_block();
            labels.sort_by_key(|(text, _)| text.len());
            let is_narrow = self
                .ir
                .load(Ty::Word, Area::Data, object, string::NARROW_CAPACITY);
            self.ir.require(is_narrow, undecided);
            let len = self.ir.load(Ty::Word, Area::Data, object, string::LEN);
            for group in labels.chunk_by(|one, other| one.0.len() == other.0.len()) {
                let (is_as_long, longer) = (
                    self.ir.compare(IntCC::Equal, len, group[0].0.len() as u32),
                    self.ir.block(),
                );
                self.ir.require(is_as_long, longer);
                for (text, block) in group {
                    let next = self.ir.block();
                    self.require_characters(object, text, next);
                    self.ir.jump(*block, &[]);
                    self.ir.open(next);
                }
                self.ir.jump(otherwise, &[]);
                self.ir.open(longer);
            }
            self.ir.jump(otherwise, &[]);
            self.ir.open(undecided);
        }
        let table = self.address_of(table)?;
        let table = self.value(table, Ty::Word)?;
        Ok(self
            .ir
            .call_runtime(text::case as _, &[object, table], Some(types::I32))[0])
    }
}
