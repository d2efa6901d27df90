//! Instruction selection: from a function's tree to a [`Routine`].
//!
//! An expression is compiled towards a [`Dest`], so that most values are computed where they are
//! wanted. Temporaries form a stack: whoever takes a [`Mark`](slots::Mark) releases what lies above it.
//!
//! Releasing is part of the language, since it closes files. A pointer in a temporary is set to
//! nil after its use, and one in a variable when its block is left. The optimiser then drops the
//! releases that nothing could notice.

mod alt;
mod arithmetic;
mod assign;
mod call;
mod condition;
mod construct;
mod convert;
mod expression;
mod fixed;
mod inline;
mod order;
mod place;
mod select;
mod slots;
mod statement;
mod variables;

use canto_dis::Opcode;
use canto_source::Span;
use rustc_hash::FxHashMap;

use super::Unit;
use super::data::Datum;
use super::ir::{Cell, Handler, HandlerId, Instruction, LabelId, Operand, Routine, SlotId, Table};
use super::shape::{Class, Layout, ShapeId};
use crate::tree::{Constant, Function, FunctionId, Program, TargetId};
use crate::types::TypeId;

pub use inline::is_inlinable;

/// Where an expression's value should go.
#[derive(Clone, Copy, Debug)]
enum Dest {
    /// Into a temporary, which is left for the caller to release.
    Temporary,
    At(Operand, Exposure),
}

/// Who can see a destination while its new value is still being computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exposure {
    /// Nobody: a temporary, an argument of a call to come, or a part of a new object.
    Private,
    /// Expressions that name the variable, and the function's handlers.
    Local,
    /// The function's result, which a caller from another compiler may have aimed at a global.
    Result,
    Shared,
}

enum Item {
    Label(LabelId),
    Instruction(Instruction),
}

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
struct Target {
    exit: LabelId,
    next: LabelId,
    /// How many scopes were open around the statement.
    depth: usize,
}

struct Lowerer<'a, 'p> {
    program: &'p Program,
    unit: &'a mut Unit<'p>,
    function: &'p Function,
    items: Vec<Item>,
    /// For each label, the temporaries that a branch to it may leave holding something.
    label_releases: Vec<Vec<SlotId>>,
    slots: slots::Slots,
    variables: variables::Variables,
    /// The argument slots that hold each constraint's module handle and index.
    constraints: Vec<(Operand, Operand)>,
    targets: FxHashMap<TargetId, Target>,
    tables: Vec<Table>,
    handlers: Vec<Handler<'p>>,
    handler: Option<HandlerId>,
    /// The value of the `alt` guard that is being compiled.
    communicated: Operand,
    /// Within an inlined body, every instruction is charged to the call.
    inlining: bool,
    span: Span,
    statement: u32,
}

pub fn lower<'p>(unit: &mut Unit<'p>, id: FunctionId) -> Routine<'p> {
    let program = unit.program;
    let function = &program.functions[id.index()];
    let mut lowerer = Lowerer {
        program,
        variables: variables::Variables::survey(function),
        unit,
        function,
        items: Vec::with_capacity(64),
        label_releases: Vec::new(),
        slots: slots::Slots::new(),
        constraints: Vec::new(),
        targets: FxHashMap::default(),
        tables: Vec::new(),
        handlers: Vec::new(),
        handler: None,
        communicated: Operand::None,
        inlining: false,
        span: function.span,
        statement: 0,
    };
    lowerer.receive_arguments();
    // `ret` releases the variables of the outermost block.
    lowerer.open_scope(&function.body);
    lowerer.statements(&function.body.statements);
    lowerer.begin_statement(function.end);
    lowerer.emit(Opcode::Ret, Operand::None, Operand::None, Operand::None);
    lowerer.finish(id)
}

impl<'p> Lowerer<'_, 'p> {
    fn receive_arguments(&mut self) {
        let mut layout = Layout::frame();
        let mut next = |this: &mut Self, shape| {
            let offset = layout.add(this.unit.shapes.get(shape));
            Operand::At(Cell::slot(this.slots.add_argument(shape, offset)))
        };
        for index in 0..self.function.argument_count {
            let shape = self.shape(self.function.locals[index].ty);
            self.variables.homes[index] = next(self, shape);
        }
        for _ in 0..self.function.constraint_count {
            let pair = (next(self, ShapeId::POINTER), next(self, ShapeId::WORD));
            self.constraints.push(pair);
        }
    }

    fn finish(mut self, id: FunctionId) -> Routine<'p> {
        let items = std::mem::take(&mut self.items);
        let mut code: Vec<Instruction> = Vec::with_capacity(items.len());
        let mut labels = vec![0; self.label_releases.len()];
        for (index, item) in items.iter().enumerate() {
            let label = match item {
                Item::Instruction(instruction) => {
                    code.push(*instruction);
                    continue;
                }
                Item::Label(label) => label.index(),
            };
            labels[label] = code.len();
            if self.label_releases[label].is_empty() {
                continue;
            }
            let follower = items[index..].iter().find_map(Item::instruction);
            let follower = follower.expect("a function ends with `ret`");
            (self.span, self.statement, self.handler) =
                (follower.span, follower.statement, follower.handler);
            for slot in std::mem::take(&mut self.label_releases[label]) {
                self.release_slot(slot);
            }
            code.extend(
                self.items
                    .drain(..)
                    .filter_map(|item| item.instruction().copied()),
            );
        }
        Routine {
            id,
            code,
            labels,
            slots: self.slots.into_list(),
            tables: self.tables,
            handlers: self.handlers,
            homes: self.variables.homes,
        }
    }

    fn emit(&mut self, op: Opcode, src: Operand, mid: Operand, dst: Operand) {
        self.items.push(Item::Instruction(Instruction {
            op,
            src,
            mid,
            dst,
            is_release: false,
            handler: self.handler,
            span: self.span,
            statement: self.statement,
        }));
    }

    /// An instruction without a middle operand.
    fn emit_pair(&mut self, op: Opcode, src: Operand, dst: Operand) {
        self.emit(op, src, Operand::None, dst);
    }

    fn new_label(&mut self) -> LabelId {
        self.label_releases.push(Vec::new());
        LabelId::new(self.label_releases.len() - 1)
    }

    fn place_label(&mut self, label: LabelId) {
        self.items.push(Item::Label(label));
    }

    fn jump(&mut self, label: LabelId) {
        self.emit_pair(Opcode::Jmp, Operand::None, Operand::Label(label));
    }

    fn begin_statement(&mut self, span: Span) {
        if !self.inlining {
            self.unit.statements += 1;
            (self.span, self.statement) = (span, self.unit.statements);
        }
    }

    /// Charges what `compile` emits to `span`.
    fn at<T>(&mut self, span: Span, compile: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.span;
        if !self.inlining {
            self.span = span;
        }
        let result = compile(self);
        self.span = outer;
        result
    }

    fn shape(&mut self, ty: TypeId) -> ShapeId {
        self.unit.shapes.of(ty)
    }

    fn class(&self, shape: ShapeId) -> Class {
        self.unit.shapes.get(shape).class
    }

    fn descriptor(&mut self, shape: ShapeId) -> Operand {
        Operand::Imm(self.unit.shapes.descriptor(shape).0 as i32)
    }

    fn datum(&mut self, datum: Datum) -> Operand {
        Operand::At(Cell::datum(self.unit.data.constant(datum)))
    }

    fn nil(&mut self) -> Operand {
        self.datum(Datum::Zero(ShapeId::POINTER))
    }

    /// A small number of any arithmetic shape.
    fn number(&mut self, value: i64, shape: ShapeId) -> Operand {
        /// An operand has 30 bits.
        const IMMEDIATE: std::ops::Range<i64> = -(1 << 29)..1 << 29;
        match self.class(shape) {
            Class::Byte => self.datum(Datum::Byte(value as u8)),
            Class::Big => self.datum(Datum::Big(value)),
            Class::Real => self.real(value as f64),
            _ if IMMEDIATE.contains(&value) => Operand::Imm(value as i32),
            _ => self.datum(Datum::Word(value as i32)),
        }
    }

    fn real(&mut self, value: f64) -> Operand {
        self.datum(Datum::Real(value.to_bits()))
    }

    fn constant(&mut self, constant: &Constant, shape: ShapeId) -> Operand {
        match constant {
            Constant::Integer(value) => self.number(*value, shape),
            Constant::Real(value) => self.real(*value),
            // Built-in functions can tell the two apart, and Inferno's compiler passes nil.
            Constant::String(text) if text.is_empty() => self.nil(),
            Constant::String(text) => self.datum(Datum::String(text.clone())),
        }
    }

    /// The same value, with an address.
    fn in_memory(&mut self, operand: Operand) -> Operand {
        match operand {
            Operand::Imm(value) => self.datum(Datum::Word(value)),
            _ => operand,
        }
    }

    fn is_constant(&self, operand: Operand) -> bool {
        match operand {
            Operand::At(Cell {
                area: super::ir::Area::Datum(id),
                ..
            }) => self.unit.data.is_constant(id),
            _ => matches!(operand, Operand::Imm(_)),
        }
    }

    /// Emits whichever of `[byte, word, big, real, pointer, block, block with pointers]` suits the shape.
    fn emit_for(&mut self, shape: ShapeId, family: [Opcode; 7], src: Operand, dst: Operand) {
        let (op, block) = self.variant(shape, family);
        self.emit(op, src, block, dst);
    }

    /// The opcode for a shape, and a block's size or descriptor.
    fn variant(&mut self, id: ShapeId, family: [Opcode; 7]) -> (Opcode, Operand) {
        let shape = self.unit.shapes.get(id);
        match shape.class {
            Class::Block if !shape.pointers.is_empty() => (family[6], self.descriptor(id)),
            Class::Block => (family[5], Operand::Imm(shape.size as i32)),
            class => (family[class as usize], Operand::None),
        }
    }

    fn copy(&mut self, shape: ShapeId, src: Operand, dst: Operand) {
        use Opcode::*;
        if src != dst && self.unit.shapes.get(shape).size != 0 {
            self.emit_for(shape, [Movb, Movw, Movl, Movf, Movp, Movm, Movmp], src, dst);
        }
    }
}

impl Item {
    fn instruction(&self) -> Option<&Instruction> {
        match self {
            Item::Instruction(instruction) => Some(instruction),
            Item::Label(_) => None,
        }
    }
}
