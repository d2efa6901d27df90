//! How likely each way out of a branch is, going by what the interpreter has counted.

use super::Function;
use canto_dis::Pc;
use rustc_hash::FxHashMap;

/// A way that is taken this many times less than the other is laid out apart.
const UNLIKELY: u32 = 24;
/// At this, handing over to the interpreter costs less than keeping the way's state in registers.
const RARE: u32 = 400;
/// A way that native code has handed over at this often is not so rare after all.
const MAX_HANDOVERS: u8 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Chance {
    Rare,
    Unlikely,
    Usual,
}

pub struct Odds<'f> {
    function: &'f Function,
    /// The first and the last instructions of the loops, each in order.
    heads: Vec<Pc>,
    ends: Vec<Pc>,
}

impl<'f> Odds<'f> {
    pub fn of(function: &'f Function) -> Self {
        let (outline, mut loops) = (&function.outline, FxHashMap::default());
        for (&pc, node) in outline.pcs.iter().zip(&outline.nodes) {
            let backward = node.successors.iter().filter(|&&next| next <= pc);
            loops.extend(backward.map(|&head| (head, pc)));
        }
        let (mut heads, mut ends): (Vec<_>, Vec<_>) = loops.into_iter().unzip();
        heads.sort_unstable();
        ends.sort_unstable();
        Self {
            function,
            heads,
            ends,
        }
    }

    /// Of going from one instruction to its successor.
    pub fn chance(&self, from: Pc, to: Pc) -> Chance {
        let module = &self.function.module;
        let ways = module.ways_of(from);
        let (this, other) = match module.code()[from.index()].target() {
            Some(target) if target.0 == from.0 + 1 => return Chance::Usual,
            Some(target) if target == to => (ways.taken(), ways.passed()),
            _ => (ways.passed(), ways.taken()),
        };
        // A way that has never been taken may only have had too few chances.
        let this = this.max(1);
        if this * UNLIKELY > other || self.starts_or_ends_loop(from, to) {
            Chance::Usual
        } else if this * RARE > other || module.handovers(to) >= MAX_HANDOVERS {
            Chance::Unlikely
        } else {
            Chance::Rare
        }
    }

    /// However long a loop runs, what follows it is sure to.
    fn starts_or_ends_loop(&self, from: Pc, to: Pc) -> bool {
        let depth = |pc| {
            self.heads.partition_point(|&head| head <= pc)
                - self.ends.partition_point(|&end| end < pc)
        };
        depth(to) < depth(from) || self.heads.binary_search(&to).is_ok()
    }
}
