//! Walking a function's instructions, and the branches between them.

use super::exits::Leaving;
use super::merge::{Edge, Junction};
use super::plan::LoopId;
use super::state::{Fact, NIL, Piece, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::analysis::{Constants, Function, Profile};
use crate::field::Ty;
use crate::site::Slot;
use canto_dis::{Instruction, Kind, Opcode, Operand, Pc, Role};
use cranelift_codegen::ir::condcodes::{CondCode, FloatCC, IntCC};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use rustc_hash::FxHashMap;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

const MAX_SMALL_LOOP: u32 = 400;

/// One function being emitted: the unit's own, or one inlined in it.
pub struct Body {
    pub function: Arc<Function>,
    pub profile: Rc<Profile>,
    pub constants: Arc<Constants>,
    /// Leaving these instructions is no surprise.
    pub range: RangeInclusive<Pc>,
    /// Its frame's number in the state.
    pub frame: usize,
    pub data: Value,
    /// The slot that keeps `data` alive, unless the unit's caller does.
    pub data_slot: Option<Slot>,
    /// Tells it from other copies of the function in the unit.
    pub path: u64,
    pub pc: Pc,
    pub waiting: FxHashMap<Pc, Vec<Edge>>,
    pub heads: FxHashMap<Pc, Rc<Junction>>,
    pub returns: Vec<Edge>,
}

impl Body {
    pub fn is_guarded(&self) -> bool {
        !self.function.outline.node(self.pc).handlers.is_empty()
    }

    /// In a long loop, any one call is a small part of the time.
    pub fn is_in_small_loop(&self) -> bool {
        self.profile.loops.iter().any(|(&head, &end)| {
            (head..=end).contains(&self.pc) && end.0 - head.0 <= MAX_SMALL_LOOP
        })
    }
}

/// What follows an instruction.
pub enum Next {
    Instruction,
    /// It has ended its block.
    Done,
}

impl Emitter<'_> {
    /// Emits a function from the open block on, and returns the edges that return from it.
    pub(super) fn emit_body(&mut self, body: Body) -> Emitted<Vec<Edge>> {
        let (function, profile) = (body.function.clone(), body.profile.clone());
        self.bodies.push(body);
        self.frame_bytes = self.frame_bytes.max(
            self.bodies
                .iter()
                .map(|body| body.function.frame().size)
                .sum(),
        );
        self.follow(function.key.start)?;
        let is_call_cold = self.ir.is_cold;
        for &pc in &profile.order {
            let Some(edges) = self.body_mut().waiting.remove(&pc) else {
                continue;
            };
            self.body_mut().pc = pc;
            self.ir.is_cold = is_call_cold || !profile.usual.contains(&pc);
            self.merge(edges)?;
            if let Some(&end) = profile.loops.get(&pc) {
                self.load_globals(end)?;
                let head = Rc::new(self.start_loop(end)?);
                self.body_mut().heads.insert(pc, head);
            } else if self.body().heads.is_empty() {
                self.state.tidy_facts();
            }
            match self.instruction(&function.module.code()[pc.index()]) {
                Ok(Next::Instruction) => self.follow(Pc(pc.0 + 1))?,
                Ok(Next::Done) => {}
                Err(Unsupported) if self.has_failed => return Err(Unsupported),
                Err(Unsupported) => self.leave(Leaving::Interpret),
            }
        }
        self.ir.is_cold = is_call_cold;
        // These jump back into a loop whose head turned out never to be reached.
        for (pc, edges) in std::mem::take(&mut self.body_mut().waiting) {
            self.body_mut().pc = pc;
            for edge in edges {
                self.attach(edge);
                self.leave(Leaving::Interpret);
            }
        }
        Ok(self.bodies.pop().map_or_else(Vec::new, |body| body.returns))
    }

    pub(super) fn loop_id(&self) -> LoopId {
        LoopId {
            path: self.body().path,
            head: self.body().pc,
        }
    }

    /// Ends the open block by going on at an instruction.
    pub(super) fn follow(&mut self, mut target: Pc) -> Emitted {
        while let Some(next) = self.foregone_jump(target) {
            target = next;
        }
        let body = self.body_mut();
        let from = std::mem::replace(&mut body.pc, target);
        if let Some(head) = body.heads.get(&target).cloned() {
            self.close_loop(&head).map_err(|error| self.fail(error))?;
        } else if body.profile.members.contains(&target) {
            let edge = self.detach();
            self.body_mut()
                .waiting
                .entry(target)
                .or_default()
                .push(edge);
        } else if body.range.contains(&target) {
            self.leave(Leaving::Unforeseen);
        } else {
            // The interpreter makes a jump to an outer loop again, and so finds that loop hot.
            if target < *body.range.start() {
                body.pc = from;
            }
            self.leave(Leaving::Interpret);
        }
        self.body_mut().pc = from;
        Ok(())
    }

    /// Where an instruction is sure to go from here. A truth value that is only set to be tested
    /// then never has to exist.
    fn foregone_jump(&self, pc: Pc) -> Option<Pc> {
        let body = self.body();
        let instruction = &body.function.module.code()[pc.index()];
        let constant = |operand| match operand {
            Operand::Imm(value) => Some(value.into()),
            Operand::Fp(offset) => match self.state.frames[body.frame].at(offset.0 as u32)? {
                Piece {
                    field,
                    val: Val::Const(value),
                    ..
                } if field.ty == Ty::Word => Some(value),
                _ => None,
            },
            _ => None,
        };
        let is_taken = match (instruction.op, test_of(instruction.op)) {
            (Opcode::Jmp, _) => true,
            (op, Some(test)) if op.roles()[0] == Role::In(Kind::Word) => holds(
                test,
                i64::cmp(&constant(instruction.src)?, &constant(instruction.mid)?),
            ),
            _ => return None,
        };
        (body.profile.members.contains(&pc) && !body.profile.loops.contains_key(&pc))
            .then_some(())?;
        let next = if is_taken {
            instruction.target()?
        } else {
            Pc(pc.0 + 1)
        };
        body.range.contains(&next).then_some(next)
    }

    pub(super) fn block_for(&mut self, target: Pc) -> Block {
        if self.body().profile.usual.contains(&target) {
            self.ir.block()
        } else {
            self.ir.cold_block()
        }
    }

    /// Goes to the instruction's target if the condition holds. Each way may learn something.
    pub(super) fn fork(
        &mut self,
        condition: Value,
        instruction: &Instruction,
        facts: [Option<Fact>; 2],
    ) -> Emitted<Next> {
        let ways = self.ways_on(instruction)?;
        self.ir
            .branch(condition, (ways[0].1, &[]), (ways[1].1, &[]));
        self.follow_both(ways, facts)
    }

    /// A branch's target and the next instruction, each with a new block to lead there.
    pub(super) fn ways_on(&mut self, instruction: &Instruction) -> Emitted<[(Pc, Block); 2]> {
        let targets = [
            instruction.target().ok_or(Unsupported)?,
            Pc(self.body().pc.0 + 1),
        ];
        Ok(targets.map(|target| (target, self.block_for(target))))
    }

    pub(super) fn follow_both(
        &mut self,
        ways: [(Pc, Block); 2],
        facts: [Option<Fact>; 2],
    ) -> Emitted<Next> {
        let states = [self.state.clone(), std::mem::take(&mut self.state)];
        for (((target, block), state), fact) in ways.into_iter().zip(states).zip(facts) {
            self.attach(Edge { block, state });
            fact.into_iter().for_each(|fact| self.state.learn(fact));
            self.follow(target)?;
        }
        Ok(Next::Done)
    }

    pub(super) fn decide(&mut self, is_taken: bool, instruction: &Instruction) -> Emitted<Next> {
        match instruction.target().filter(|_| is_taken) {
            Some(target) => self.follow(target).map(|()| Next::Done),
            None => Ok(Next::Instruction),
        }
    }

    /// A branch on two numbers, or on two pointers as words.
    pub(super) fn branch(
        &mut self,
        instruction: &Instruction,
        mut ty: Ty,
        test: IntCC,
    ) -> Emitted<Next> {
        let operands = [instruction.src, instruction.effective_mid()];
        if ty == Ty::Word
            && operands
                .iter()
                .any(|&operand| self.word_type(operand) == Ty::Pointer)
        {
            ty = Ty::Pointer;
        }
        let (left, right) = (
            self.operand(operands[0], ty)?,
            self.operand(operands[1], ty)?,
        );
        let is_equality = matches!(test, IntCC::Equal | IntCC::NotEqual) && ty != Ty::Real;
        let tested = [(left, right), (right, left)]
            .into_iter()
            .find(|&(_, other)| other == NIL && is_equality && ty == Ty::Pointer)
            .map(|(val, _)| val);
        match (left, right) {
            (Val::Const(left), Val::Const(right)) if ty != Ty::Real => {
                return self.decide(holds(test, left.cmp(&right)), instruction);
            }
            _ if tested.is_some_and(|val| self.is_not_nil(val)) => {
                return self.decide(test == IntCC::NotEqual, instruction);
            }
            _ => {}
        }
        if ty == Ty::Word
            && let Some(next) = self.branch_on_length(instruction, test, [left, right])
        {
            return next;
        }
        let tests_zero = is_equality && [left, right].contains(&Val::Const(0));
        let (left, right) = (self.value(left, ty)?, self.value(right, ty)?);
        let [left, right] = [left, right].map(|value| {
            *self
                .zero_tests
                .get(&value)
                .filter(|_| tests_zero)
                .unwrap_or(&value)
        });
        let condition = match ty {
            Ty::Real => self.ir.at().ins().fcmp(real_test(test), left, right),
            _ => self.ir.at().ins().icmp(test, left, right),
        };
        let fact = |when: IntCC| match tested {
            Some(Val::Ssa(value)) if when == IntCC::NotEqual => Some(Fact::NotNil(value)),
            _ => None,
        };
        self.fork(
            condition,
            instruction,
            [fact(test), fact(test.complement())],
        )
    }
}

/// The comparison that a branch makes.
pub fn test_of(op: Opcode) -> Option<IntCC> {
    use Opcode::*;
    Some(match op {
        Beqb | Beqw | Beql | Beqf | Beqc => IntCC::Equal,
        Bneb | Bnew | Bnel | Bnef | Bnec => IntCC::NotEqual,
        Bltb | Bltw | Bltl | Bltf | Bltc => IntCC::SignedLessThan,
        Bleb | Blew | Blel | Blef | Blec => IntCC::SignedLessThanOrEqual,
        Bgtb | Bgtw | Bgtl | Bgtf | Bgtc => IntCC::SignedGreaterThan,
        Bgeb | Bgew | Bgel | Bgef | Bgec => IntCC::SignedGreaterThanOrEqual,
        _ => return None,
    })
}

fn holds(test: IntCC, order: std::cmp::Ordering) -> bool {
    match test {
        IntCC::Equal => order.is_eq(),
        IntCC::NotEqual => order.is_ne(),
        IntCC::SignedLessThan => order.is_lt(),
        IntCC::SignedLessThanOrEqual => order.is_le(),
        IntCC::SignedGreaterThan => order.is_gt(),
        _ => order.is_ge(),
    }
}

fn real_test(test: IntCC) -> FloatCC {
    match test {
        IntCC::Equal => FloatCC::Equal,
        IntCC::NotEqual => FloatCC::NotEqual,
        IntCC::SignedLessThan => FloatCC::LessThan,
        IntCC::SignedLessThanOrEqual => FloatCC::LessThanOrEqual,
        IntCC::SignedGreaterThan => FloatCC::GreaterThan,
        _ => FloatCC::GreaterThanOrEqual,
    }
}
