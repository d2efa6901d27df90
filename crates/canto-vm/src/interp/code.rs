//! The decoded code of all modules, in one array, so that a frame's place in it is one number.

use super::fast;
use crate::{Addr, Config, FunctionId, MAX_CALL_TARGETS};
use canto_dis::Opcode;
use rustc_hash::FxHashMap;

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

/// How an operand's address is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Mode {
    #[default]
    Fp,
    Mp,
    FpIndirect,
    MpIndirect,
    /// The operand is an address: that of a cell which holds an immediate.
    Absolute,
}

/// A decoded instruction. Arrays are indexed by source, middle and destination.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Op {
    /// Selects the code that runs it.
    pub key: u16,
    /// How many more times it may be jumped back to or called before the VM looks up.
    pub heat: u16,
    pub opcode: Opcode,
    pub modes: [Mode; 3],
    /// An offset, an immediate, a [`CodeIndex`] or a [`crate::TypeRef`], as the role requires.
    pub values: [u32; 3],
    pub fields: [u16; 3],
    /// The type that it makes, its entry in `call_sites`, or the base of its module's code.
    pub extra: u32,
}

impl Op {
    fn with_key(key: u16, heat: u16) -> Self {
        Self {
            key,
            heat,
            opcode: Opcode::Nop,
            modes: [Mode::Fp; 3],
            values: [0; 3],
            fields: [0; 3],
            extra: 0,
        }
    }
}

pub(crate) struct Code {
    pub(super) ops: Vec<Op>,
    /// The targets already reported for each `mcall`.
    pub(super) call_sites: Vec<[FunctionId; MAX_CALL_TARGETS]>,
    /// Immediates have addresses, which outlive a blocked `send`.
    pub(super) cells: FxHashMap<i32, Addr>,
    pub first_heat: u16,
}

impl Code {
    pub fn new(config: &Config) -> Self {
        let own = [
            fast::FORGED,
            fast::RET,
            fast::BOUNDARY,
            fast::DELIVER,
            fast::RET,
        ];
        Self {
            ops: own.map(|key| Op::with_key(key, u16::MAX)).into(),
            call_sites: Vec::new(),
            cells: FxHashMap::default(),
            first_heat: if config.stress {
                1
            } else {
                crate::native::HEAT
            },
        }
    }

    /// Makes room for a module, and a guard against running off its end.
    pub fn reserve(&mut self, len: usize) -> CodeIndex {
        let base = self.ops.len();
        self.ops.reserve(len + 1);
        self.ops
            .resize(base + len, Op::with_key(fast::UNDECODED, self.first_heat));
        self.ops.push(Op::with_key(fast::FORGED, u16::MAX));
        CodeIndex(base as u32)
    }

    pub fn set_heat(&mut self, index: CodeIndex, heat: u16) {
        if let Some(op) = self.ops.get_mut(index.index()) {
            op.heat = heat;
        }
    }

    /// The objects that hold immediates.
    pub fn cells(&self) -> impl Iterator<Item = crate::Ptr> {
        self.cells.values().map(|cell| crate::Ptr(cell.0))
    }
}
