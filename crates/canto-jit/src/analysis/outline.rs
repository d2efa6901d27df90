//! A function's instructions, the ways between them, and its calls.

use super::Image;
use crate::field::{Field, Ty};
use canto_dis::{Instruction, Kind, Module, Offset, Opcode, Operand, Pc, Role, TypeId, frame};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::collections::hash_map::Entry;

/// A longer function is left to the interpreter.
const MAX_INSTRUCTIONS: usize = 1 << 16;
/// So is one with more ways between its instructions, or handlers to look through, than this.
const MAX_WORK: usize = 1 << 21;
/// How far from a call the instructions that prepare it are looked for.
const MAX_CALL_SEQUENCE: usize = 256;

/// One instruction's ways on.
#[derive(Default)]
pub struct Node {
    /// The next instruction comes first.
    pub successors: SmallVec<[Pc; 2]>,
    /// Where a handler may take over.
    pub handlers: SmallVec<[Pc; 2]>,
    /// It jumps through a table that cannot be read beforehand.
    pub jumps_anywhere: bool,
}

/// The instructions that can be reached from a start.
pub struct Outline {
    pub start: Pc,
    /// Ascending.
    pub pcs: Vec<Pc>,
    pub nodes: Vec<Node>,
    /// For each call that has a result, the instruction that says where it goes.
    pub result_setters: FxHashMap<Pc, Pc>,
    /// The instructions that store in a frame which has yet to be called.
    pub argument_stores: FxHashSet<Pc>,
    /// Every way in which the frame's slots are read or written singly, the widest first.
    pub fields: Vec<Field>,
    /// What its adts are likely to be made of, if not of words.
    pub wide_in_memory: Option<Ty>,
    /// Whether it neither calls nor communicates, so that nothing can watch it work.
    pub is_leaf: bool,
}

impl Outline {
    pub fn of(module: &Module, image: &Image, start: Pc) -> Option<Self> {
        let mut nodes = FxHashMap::default();
        let (mut waiting, mut work) = (vec![start], 0);
        while let Some(pc) = waiting.pop() {
            if let Entry::Vacant(vacant) = nodes.entry(pc) {
                let node = node_at(module, image, pc)?;
                waiting.extend(node.successors.iter().chain(&node.handlers));
                work += module.handlers.len() + node.successors.len() + node.handlers.len();
                vacant.insert(node);
                (nodes.len() <= MAX_INSTRUCTIONS && work <= MAX_WORK).then_some(())?;
            }
        }
        let mut nodes: Vec<_> = nodes.into_iter().collect();
        nodes.sort_unstable_by_key(|(pc, _)| *pc);
        let (pcs, nodes) = nodes.into_iter().unzip();
        let mut outline = Self {
            start,
            pcs,
            nodes,
            result_setters: FxHashMap::default(),
            argument_stores: FxHashSet::default(),
            fields: Vec::new(),
            wide_in_memory: None,
            is_leaf: true,
        };
        for pc in outline.pcs.clone() {
            outline.survey(&module.code, pc);
        }
        outline
            .fields
            .sort_unstable_by_key(|field| (field.ty, field.offset));
        outline.fields.dedup();
        Some(outline)
    }

    fn survey(&mut self, code: &[Instruction], pc: Pc) {
        let instruction = &code[pc.index()];
        let is_call = matches!(instruction.op, Opcode::Call | Opcode::Mcall);
        self.is_leaf &=
            !is_call && (instruction.op == Opcode::Raise || !super::always_exits(instruction.op));
        if is_call {
            self.result_setters
                .extend(result_setter(code, pc).map(|setter| (pc, setter)));
            self.argument_stores.extend(argument_stores(code, pc));
        }
        for (operand, role) in instruction.operands() {
            match (operand, role) {
                (_, Role::In(Kind::Real) | Role::Out(Kind::Real)) => {
                    self.wide_in_memory = Some(Ty::Real)
                }
                (Operand::FpIndirect { base, .. }, Role::In(Kind::Big) | Role::Out(Kind::Big))
                    if base != frame::RESULT =>
                {
                    self.wide_in_memory = self.wide_in_memory.or(Some(Ty::Big))
                }
                _ => {}
            }
            if let (Operand::Fp(offset), Role::In(kind) | Role::Out(kind) | Role::InOut(kind)) =
                (operand, role)
            {
                self.fields
                    .extend(Ty::of(kind).map(|ty| ty.at(offset.0 as u32)));
            }
        }
    }

    /// Roughly how much host memory it takes.
    pub fn footprint(&self) -> usize {
        let ways: usize = self
            .nodes
            .iter()
            .map(|node| node.successors.len() + node.handlers.len())
            .sum();
        size_of_val(&*self.nodes) + (ways + 2 * self.pcs.len()) * size_of::<Pc>()
    }

    /// # Panics
    /// If the instruction is not one of these.
    pub fn position(&self, pc: Pc) -> usize {
        // Functions are nearly always in one piece.
        let guess = pc.index().wrapping_sub(self.pcs[0].index());
        match self.pcs.get(guess) {
            Some(&found) if found == pc => guess,
            _ => self
                .pcs
                .binary_search(&pc)
                .expect("the outline has every successor"),
        }
    }

    pub fn node(&self, pc: Pc) -> &Node {
        &self.nodes[self.position(pc)]
    }
}

/// None if the code runs off the end of the module.
fn node_at(module: &Module, image: &Image, pc: Pc) -> Option<Node> {
    use Opcode::*;
    let instruction = module.code.get(pc.index())?;
    let mut node = Node::default();
    if instruction.op.falls_through() {
        node.successors.push(Pc(pc.0 + 1));
    }
    match instruction.op {
        Call | Spawn => {}
        Goto | Case | Casel | Casec => match image.switch(instruction) {
            Some(switch) => {
                node.successors.extend(switch.targets());
                node.successors.sort_unstable();
                node.successors.dedup();
            }
            None => node.jumps_anywhere = true,
        },
        _ => node.successors.extend(instruction.target()),
    }
    let guarding = module
        .handlers
        .iter()
        .filter(|handler| (handler.start..handler.end).contains(&pc));
    node.handlers
        .extend(guarding.flat_map(|handler| handler.targets()));
    Some(node)
}

/// How many bytes an instruction reads or writes at an operand, if the instruction alone tells.
pub fn extent(module: &Module, instruction: &Instruction, role: Role) -> Option<u32> {
    match (role, instruction.op.roles()[1], instruction.mid) {
        (Role::In(Kind::Block) | Role::Out(Kind::Block), Role::Type, Operand::Imm(id)) => {
            Some(module.types[id as usize].size)
        }
        (Role::In(Kind::Block) | Role::Out(Kind::Block), _, Operand::Imm(size)) => {
            u32::try_from(size).ok()
        }
        (Role::In(kind) | Role::Out(kind) | Role::InOut(kind), ..) => kind.size(),
        (Role::Optional, ..) => Some(4),
        _ => None,
    }
}

fn is_straight(instruction: &Instruction) -> bool {
    instruction.op.falls_through()
        && instruction.op.roles()[2] != Role::Target
        && instruction.op != Opcode::Mcall
}

fn result_word_of(call: &Instruction) -> Option<Operand> {
    match call.src {
        Operand::Fp(base) => Some(Operand::FpIndirect {
            base,
            field: frame::RESULT,
        }),
        _ => None,
    }
}

fn preceding(code: &[Instruction], pc: Pc) -> impl Iterator<Item = (Pc, &Instruction)> {
    (0..pc.0)
        .rev()
        .take(MAX_CALL_SEQUENCE)
        .map(|pc| (Pc(pc), &code[pc as usize]))
}

/// The instruction that stores the address for a call's result, with nothing but plain ones between.
fn result_setter(code: &[Instruction], call: Pc) -> Option<Pc> {
    let (frame, word) = (code[call.index()].src, result_word_of(&code[call.index()])?);
    let mut before = preceding(code, call)
        .take_while(|(_, instruction)| is_straight(instruction) && instruction.dst != frame);
    before
        .find(|(_, instruction)| instruction.dst == word)
        .map(|(pc, _)| pc)
}

/// The call whose [`result_setter`] this is.
pub fn call_of_result(code: &[Instruction], setter: Pc) -> Option<Pc> {
    let after = (setter.index()..code.len()).take(MAX_CALL_SEQUENCE);
    let call = Pc(after.into_iter().find(|&pc| !is_straight(&code[pc]))? as u32);
    let is_call = matches!(code[call.index()].op, Opcode::Call | Opcode::Mcall);
    (is_call && result_setter(code, call) == Some(setter)).then_some(call)
}

/// The type of the frame that a `call` is of.
pub fn frame_type_of(code: &[Instruction], call: Pc) -> Option<TypeId> {
    match preceding(code, call)
        .find(|(_, instruction)| instruction.dst == code[call.index()].src)?
        .1
    {
        &Instruction {
            op: Opcode::Frame,
            src: Operand::Imm(id),
            ..
        } => Some(TypeId(id as u32)),
        _ => None,
    }
}

fn argument_stores(code: &[Instruction], call: Pc) -> Vec<Pc> {
    let frame = code[call.index()].src;
    let mut stores = Vec::new();
    for (pc, instruction) in preceding(code, call) {
        match (instruction.op, instruction.dst) {
            (Opcode::Frame | Opcode::Mframe, dst) if dst == frame => return stores,
            _ if instruction.dst == frame || instruction.mid == frame => break,
            (_, Operand::FpIndirect { base, .. }) if Operand::Fp(base) == frame => stores.push(pc),
            _ => {}
        }
    }
    Vec::new()
}

/// Where a call's result goes, as its [`result_setter`] has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Frame(u32),
    /// At this offset in the caller's own result.
    Result(u32),
    Data(u32),
    Elsewhere,
}

impl Destination {
    pub fn of_call(code: &[Instruction], call: Pc) -> Option<Self> {
        result_setter(code, call).map(|setter| Self::set_by(&code[setter.index()]))
    }

    pub fn set_by(setter: &Instruction) -> Self {
        let bytes = |offset: Offset| offset.0 as u32;
        match (setter.op, setter.src) {
            (Opcode::Lea, Operand::Fp(offset)) => Self::Frame(bytes(offset)),
            (Opcode::Lea, Operand::Mp(offset)) => Self::Data(bytes(offset)),
            (
                Opcode::Lea,
                Operand::FpIndirect {
                    base: frame::RESULT,
                    field,
                },
            ) => Self::Result(bytes(field)),
            (Opcode::Movw, Operand::Fp(frame::RESULT)) => Self::Result(0),
            _ => Self::Elsewhere,
        }
    }
}
