//! The decoded code of all modules, in one array, so that a frame's place in it is one number.

use super::Event;
use super::dispatch::{Handler, WINDOW};
use super::instructions::own;
use super::operands::Modes;
use crate::heap::Dead;
use crate::{Addr, Config, FunctionId, MAX_CALL_TARGETS, ModuleId};
use canto_dis::Pc;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// The place of an instruction among all that a VM has loaded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CodeIndex(pub u32);

impl CodeIndex {
    /// Where a frame that only holds references continues: at a `ret`.
    pub const RETURN: Self = Self(1);
    /// Where a frame that stands for native code continues: back in that code.
    pub(crate) const BOUNDARY: Self = Self(2);
    /// Where such a frame continues if that code has since been suspended: it passes on the result
    /// that it holds, and returns.
    pub const DELIVER: Self = Self(3);
    pub(crate) const FIRST_LOADED: Self = Self(5);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A decoded instruction.
#[derive(Clone)]
#[repr(align(32))]
pub(super) struct Op {
    pub handler: Handler,
    /// How many more times it may be jumped back to or called before the VM looks up.
    pub heat: Cell<u16>,
    pub modes: Modes,
    /// For source, middle and destination: an offset, an immediate, a [`CodeIndex`] or a
    /// [`crate::TypeRef`], as the role requires.
    pub values: [u32; 3],
    /// The second offsets of an indirect source and an indirect destination.
    pub fields: [u16; 2],
    /// The type that it makes, its entry in `call_sites`, the base of its module's code, or its
    /// [`crate::Ways`].
    pub extra: Cell<u32>,
}

impl Op {
    fn bare(handler: Handler, heat: u16) -> Self {
        Self {
            handler,
            heat: Cell::new(heat),
            modes: Modes::default(),
            values: [0; 3],
            fields: [0; 2],
            extra: Cell::new(0),
        }
    }

    /// Returns whether it has become hot.
    #[inline(always)]
    pub fn count_arrival(&self) -> bool {
        let heat = self.heat.get().wrapping_sub(1);
        self.heat.set(heat);
        heat == 0
    }

    fn guard() -> Self {
        Self::bare(own::FORGED, u16::MAX)
    }
}

/// Every instruction, and then a [`WINDOW`] of guards.
#[derive(Clone)]
pub(super) struct Ops(pub Vec<Op>);

pub(crate) struct Code {
    /// The handlers share this while they run, and it changes only when none does.
    pub(super) ops: Rc<Ops>,
    /// The targets already reported for each `mcall`.
    pub(super) call_sites: Vec<[FunctionId; MAX_CALL_TARGETS]>,
    /// The branches that have run.
    pub(super) branches: Vec<(ModuleId, Pc)>,
    /// Immediates have addresses, which outlive a blocked `send`.
    pub(super) cells: FxHashMap<i32, Addr>,
    /// What a handler has no register left for: why it returned, and what the next must free.
    pub(super) event: Event,
    pub(super) dead: Dead,
    pub first_heat: u16,
}

impl Code {
    pub fn new(config: &Config) -> Self {
        let own = [own::FORGED, own::RET, own::BOUNDARY, own::DELIVER, own::RET];
        let mut ops = Vec::from(own.map(|handler| Op::bare(handler, u16::MAX)));
        ops.resize(ops.len() + WINDOW, Op::guard());
        Self {
            ops: Rc::new(Ops(ops)),
            call_sites: Vec::new(),
            branches: Vec::new(),
            cells: FxHashMap::default(),
            event: Event::Paused,
            dead: Dead::default(),
            first_heat: if config.stress {
                1
            } else {
                crate::native::HEAT
            },
        }
    }

    pub(super) fn ops_mut(&mut self) -> &mut Vec<Op> {
        &mut Rc::make_mut(&mut self.ops).0
    }

    /// Makes room for a module, and a guard against running off its end.
    pub fn reserve(&mut self, len: usize) -> CodeIndex {
        let undecoded = Op::bare(own::UNDECODED, self.first_heat);
        let ops = self.ops_mut();
        let base = ops.len() - WINDOW;
        ops.reserve(len + 1);
        ops.truncate(base);
        ops.resize(base + len, undecoded);
        ops.resize(base + len + 1 + WINDOW, Op::guard());
        CodeIndex(base as u32)
    }

    pub fn set_heat(&mut self, index: CodeIndex, heat: u16) {
        if let Some(op) = self.ops.0.get(index.index()) {
            op.heat.set(heat);
        }
    }

    /// Whether the VM looks up at every chance.
    #[inline(always)]
    pub(super) fn is_eager(&self) -> bool {
        self.first_heat == 1
    }

    /// The objects that hold immediates.
    pub fn cells(&self) -> impl Iterator<Item = crate::Ptr> {
        self.cells.values().map(|cell| crate::Ptr(cell.0))
    }
}
