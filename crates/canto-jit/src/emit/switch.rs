//! `case` and `goto`: jump tables where the values are dense, and binary search between them.

use super::exits::Leaving;
use super::flow::Next;
use super::merge::Edge;
use super::{Emitted, Emitter, Unsupported};
use crate::analysis::{Arm, Switch};
use crate::field::Ty;

use canto_dis::{Instruction, Opcode, Pc};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, BlockCall, InstBuilder, JumpTableData, Value, types};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

/// A few tests are predicted better than one indirect jump.
const MIN_TABLE_ARMS: usize = 5;
const MAX_TABLE_SPAN: i128 = 512;

/// The values `first..=last` go to `block`.
#[derive(Clone, Copy)]
struct Way {
    first: i64,
    last: i64,
    block: Block,
}

impl Emitter<'_> {
    pub(super) fn switch(&mut self, instruction: &Instruction) -> Emitted<Next> {
        let module = self.body().function.module.clone();
        let image = self.analyses.image(&module);
        let Switch { arms, otherwise } = image.switch(instruction).ok_or(Unsupported)?;
        let (ty, bounds) = match instruction.op {
            Opcode::Casel => (Ty::Big, i64::MIN..=i64::MAX),
            _ => (Ty::Word, i32::MIN.into()..=i32::MAX.into()),
        };
        let mut value = self.input(instruction.src, ty)?;

        // All arms that have never run share one exit, after which the interpreter chooses again.
        let (unforeseen, members, range) = (
            self.exit_block(Leaving::Unforeseen),
            self.body().profile.clone(),
            self.body().range.clone(),
        );
        let mut blocks = BTreeMap::new();
        let mut block_of = |target: Option<Pc>| match target
            .filter(|target| members.members.contains(target) || !range.contains(target))
        {
            Some(target) => *blocks
                .entry(target)
                .or_insert_with(|| self.block_for(target)),
            None => unforeseen,
        };
        let otherwise = block_of(otherwise);
        let mut ways: Vec<Way> = Vec::new();
        for Arm {
            first,
            last,
            target,
        } in arms
        {
            match (ways.last_mut(), block_of(Some(target))) {
                (_, block) if block == otherwise => {}
                (Some(previous), block)
                    if previous.block == block && previous.last + 1 == first =>
                {
                    previous.last = last
                }
                (_, block) => ways.push(Way { first, last, block }),
            }
        }
        if instruction.op == Opcode::Casec {
            let labels = image.labels(instruction).map(|labels| {
                labels
                    .into_iter()
                    .map(|(text, target)| (text, block_of(Some(target))))
                    .collect()
            });
            value = self
                .search_strings(instruction, value, labels, otherwise)
                .map_err(|error| self.fail(error))?;
        }
        self.dispatch(value, &ways, bounds, otherwise);

        let state = std::mem::take(&mut self.state);
        for (target, block) in blocks {
            self.attach(Edge {
                block,
                state: state.clone(),
            });
            self.follow(target)?;
        }
        Ok(Next::Done)
    }

    /// The value is known to be within `bounds`.
    fn dispatch(
        &mut self,
        value: Value,
        ways: &[Way],
        bounds: RangeInclusive<i64>,
        otherwise: Block,
    ) {
        let (Some(lowest), Some(highest)) = (ways.first(), ways.last()) else {
            return self.ir.jump(otherwise, &[]);
        };
        let span = i128::from(highest.last) - i128::from(lowest.first);
        if let [way] = ways {
            if (way.first..=way.last) == bounds {
                return self.ir.jump(way.block, &[]);
            }
            let inside = if span == 0 {
                self.ir.compare(IntCC::Equal, value, way.first)
            } else {
                let distance = self.distance(value, way.first);
                self.ir
                    .compare(IntCC::UnsignedLessThanOrEqual, distance, span as i64)
            };
            self.ir.branch(inside, (way.block, &[]), (otherwise, &[]));
        } else if ways.len() >= MIN_TABLE_ARMS
            && span < MAX_TABLE_SPAN
            && self.ir.type_of(value) == types::I32
        {
            let index = self.distance(value, lowest.first);
            let block_at = |value: i64| {
                ways.iter()
                    .find(|way| (way.first..=way.last).contains(&value))
                    .map_or(otherwise, |way| way.block)
            };
            let pool = &mut self.ir.function.dfg.value_lists;
            let entries: Vec<_> = (lowest.first..=highest.last)
                .map(|value| BlockCall::new(block_at(value), [], pool))
                .collect();
            let table = JumpTableData::new(BlockCall::new(otherwise, [], pool), &entries);
            let table = self.ir.function.create_jump_table(table);
            self.ir.at().ins().br_table(index, table);
        } else {
            let (low, high) = ways.split_at(ways.len() / 2);
            let (split, below, above) = (high[0].first, self.ir.block(), self.ir.block());
            let is_below = self.ir.compare(IntCC::SignedLessThan, value, split);
            self.ir.branch(is_below, (below, &[]), (above, &[]));
            self.ir.open(below);
            self.dispatch(value, low, *bounds.start()..=split - 1, otherwise);
            self.ir.open(above);
            self.dispatch(value, high, split..=*bounds.end(), otherwise);
        }
    }

    fn distance(&mut self, value: Value, from: i64) -> Value {
        let ty = if self.ir.type_of(value) == types::I64 {
            Ty::Big
        } else {
            Ty::Word
        };
        let from = self.ir.constant(ty, from);
        self.ir.at().ins().isub(value, from)
    }
}
