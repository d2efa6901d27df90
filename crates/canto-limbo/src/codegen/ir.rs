//! Dis instructions whose operands have names instead of offsets and pcs.

use canto_dis::{Opcode, frame};
use canto_source::Span;

use super::shape::ShapeId;
use crate::ids::ids;
use crate::tree::{Constant, FunctionId, Pattern};

ids! {
    /// A piece of a frame: an index into [`Routine::slots`].
    SlotId;
    /// A variable or a constant in module data.
    DatumId;
    /// An index into [`Routine::labels`].
    LabelId;
    /// An index into [`Routine::tables`].
    TableId;
    /// An index into [`Routine::handlers`].
    HandlerId;
}

impl SlotId {
    /// The fixed words at the start of every frame.
    pub const HEADER: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    Slot(SlotId),
    Datum(DatumId),
}

/// Memory that an instruction can name directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub area: Area,
    pub offset: u32,
}

impl Cell {
    pub fn slot(slot: SlotId) -> Self {
        Self {
            area: Area::Slot(slot),
            offset: 0,
        }
    }

    pub fn datum(datum: DatumId) -> Self {
        Self {
            area: Area::Datum(datum),
            offset: 0,
        }
    }

    pub fn header(word: canto_dis::Offset) -> Self {
        Self::slot(SlotId::HEADER).plus(word.0 as u32)
    }

    pub fn plus(self, bytes: u32) -> Self {
        Self {
            offset: self.offset + bytes,
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    None,
    Imm(i32),
    At(Cell),
    /// So many bytes past the address that the cell holds.
    Via(Cell, u32),
    Label(LabelId),
    Table(TableId),
    /// The first instruction of a function.
    Entry(FunctionId),
    /// The descriptor of a function's frame.
    FrameOf(FunctionId),
}

impl Operand {
    /// Where the running function's result goes.
    pub fn result() -> Self {
        Self::Via(Cell::header(frame::RESULT), 0)
    }

    /// A field of the memory that this names.
    pub fn plus(self, bytes: u32) -> Self {
        match self {
            Self::At(cell) => Self::At(cell.plus(bytes)),
            Self::Via(base, field) => Self::Via(base, field + bytes),
            _ => unreachable!("only memory has fields"),
        }
    }

    /// The slot or datum that is named, or that holds the address.
    pub fn area(self) -> Option<Area> {
        match self {
            Self::At(cell) | Self::Via(cell, _) => Some(cell.area),
            _ => None,
        }
    }

    /// The slot that this lies in.
    pub fn slot(self) -> Option<SlotId> {
        match self {
            Self::At(Cell {
                area: Area::Slot(slot),
                ..
            }) => Some(slot),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub op: Opcode,
    pub src: Operand,
    pub mid: Operand,
    pub dst: Operand,
    /// Stores nil only to let go of what a dead variable or temporary holds.
    pub is_release: bool,
    /// The innermost handler that guards it.
    pub handler: Option<HandlerId>,
    pub span: Span,
    /// Instructions that a debugger steps over together share this number.
    pub statement: u32,
}

impl Instruction {
    pub fn operands(&self) -> [Operand; 3] {
        [self.src, self.mid, self.dst]
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub shape: ShapeId,
    /// The header and the arguments lie where the calling convention says.
    pub fixed_offset: Option<u32>,
}

/// What `goto` or one of the `case` instructions selects from.
#[derive(Debug)]
pub struct Table {
    pub op: Opcode,
    /// Sorted, inclusive ranges, one for each target but the last. A `goto` has none.
    pub ranges: Vec<(Constant, Constant)>,
    pub targets: Vec<LabelId>,
}

#[derive(Debug)]
pub struct Handler<'p> {
    pub outer: Option<HandlerId>,
    pub variable: Cell,
    /// The slots that the guarded block takes, whose pointers a match releases.
    pub slots: Vec<SlotId>,
    pub patterns: &'p [Pattern],
    pub default: Option<usize>,
    pub arms: Vec<LabelId>,
}

/// The code of one function.
#[derive(Debug)]
pub struct Routine<'p> {
    pub id: FunctionId,
    pub code: Vec<Instruction>,
    /// The index in `code` that each label stands before.
    pub labels: Vec<usize>,
    pub slots: Vec<Slot>,
    pub tables: Vec<Table>,
    /// Outer handlers come before inner ones.
    pub handlers: Vec<Handler<'p>>,
    /// Where each of the function's variables lives.
    pub homes: Vec<Operand>,
}

impl Routine<'_> {
    pub fn position(&self, label: LabelId) -> usize {
        self.labels[label.index()]
    }

    /// Replaces each instruction with what `rewrite` pushes for it, and moves the labels to match.
    pub fn rewrite(&mut self, mut rewrite: impl FnMut(usize, Instruction, &mut Vec<Instruction>)) {
        let mut code = Vec::with_capacity(self.code.len());
        let mut moved = Vec::with_capacity(self.code.len() + 1);
        for (index, &instruction) in self.code.iter().enumerate() {
            moved.push(code.len());
            rewrite(index, instruction, &mut code);
        }
        moved.push(code.len());
        self.labels
            .iter_mut()
            .for_each(|label| *label = moved[*label]);
        self.code = code;
    }
}

/// The branch that is taken exactly when `op` is not. Ordered comparisons of reals have none,
/// since all four fail on a NaN.
pub fn opposite_branch(op: Opcode) -> Option<Opcode> {
    use Opcode::*;
    #[rustfmt::skip]
    const PAIRS: [(Opcode, Opcode); 13] = [
        (Beqw, Bnew), (Bltw, Bgew), (Blew, Bgtw),
        (Beqc, Bnec), (Bltc, Bgec), (Blec, Bgtc),
        (Beqb, Bneb), (Bltb, Bgeb), (Bleb, Bgtb),
        (Beql, Bnel), (Bltl, Bgel), (Blel, Bgtl),
        (Beqf, Bnef),
    ];
    PAIRS.iter().find_map(|&(one, other)| match op {
        _ if op == one => Some(other),
        _ if op == other => Some(one),
        _ => None,
    })
}
