//! Statements, apart from those that select through a table.

use canto_dis::Opcode;

use super::{Dest, Exposure, Lowerer, Target};
use crate::codegen::ir::{Handler, HandlerId, LabelId, Operand};
use crate::tree::{Block, Expr, Guarded, Loop, Stmt, StmtKind, TargetId};
use crate::types::TypeId;

impl<'p> Lowerer<'_, 'p> {
    pub(super) fn block(&mut self, block: &'p Block) {
        self.open_scope(block);
        self.statements(&block.statements);
        self.close_scope();
    }

    pub(super) fn statements(&mut self, statements: &'p [Stmt]) {
        for statement in statements {
            self.begin_statement(statement.span);
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &'p Stmt) {
        match &statement.kind {
            StmtKind::Expr(expression) => self.discard(expression),
            StmtKind::Declare(_) => {}
            StmtKind::Block(block) => self.block(block),
            StmtKind::If {
                branches,
                otherwise,
            } => self.choose(branches, otherwise, &mut Self::statements),
            StmtKind::Loop(repeat) => self.repeat(repeat),
            StmtKind::Case(case) => self.case(case),
            StmtKind::Alt(alt) => self.alt(alt),
            StmtKind::Guarded(guarded) => self.guarded(guarded),
            StmtKind::Break(id) => self.leave_scopes(self.targets[id].depth, self.targets[id].exit),
            StmtKind::Continue(id) => {
                self.leave_scopes(self.targets[id].depth, self.targets[id].next)
            }
            StmtKind::Return(value) => {
                match value {
                    Some(call) if self.function.result == TypeId::NONE => self.discard(call),
                    Some(value) => {
                        self.compute(value, Dest::At(Operand::result(), Exposure::Result));
                    }
                    None => {}
                }
                self.emit_pair(Opcode::Ret, Operand::None, Operand::None);
            }
            StmtKind::Spawn(call) => self.spawn(call),
            StmtKind::Raise(exception) => {
                let mark = self.mark();
                let exception = self.operand(exception);
                self.emit_pair(Opcode::Raise, exception, Operand::None);
                self.abandon(mark);
            }
            StmtKind::Exit => self.emit_pair(Opcode::Exit, Operand::None, Operand::None),
        }
    }

    /// An `if` with its `else if`s, whose bodies `compile` handles.
    pub(super) fn choose(
        &mut self,
        branches: &'p [(Expr, Vec<Stmt>)],
        otherwise: &'p [Stmt],
        compile: &mut dyn FnMut(&mut Self, &'p [Stmt]),
    ) {
        let end = self.new_label();
        for (condition, body) in branches {
            let next = self.new_label();
            self.begin_statement(condition.span);
            self.branch(condition, false, next);
            compile(self, body);
            self.jump(end);
            self.place_label(next);
        }
        compile(self, otherwise);
        self.place_label(end);
    }

    /// Makes the labels for `break` and `continue`.
    pub(super) fn open_target(&mut self, id: TargetId) -> Target {
        let target = Target {
            exit: self.new_label(),
            next: self.new_label(),
            depth: self.variables.depth(),
        };
        self.targets.insert(id, target);
        target
    }

    /// The test is at the bottom, so that a turn of the loop takes one branch.
    fn repeat(&mut self, repeat: &'p Loop) {
        let target = self.open_target(repeat.target);
        let (top, test) = (self.new_label(), self.new_label());
        if repeat.tests_first
            && repeat
                .condition
                .as_ref()
                .is_some_and(|condition| condition.integer().is_none_or(|value| value == 0))
        {
            self.jump(test);
        }
        self.place_label(top);
        self.statements(&repeat.body);
        self.place_label(target.next);
        if let Some(step) = &repeat.step {
            self.begin_statement(step.span);
            self.discard(step);
        }
        self.place_label(test);
        match &repeat.condition {
            Some(condition) => {
                self.begin_statement(condition.span);
                self.branch(condition, true, top);
            }
            None => self.jump(top),
        }
        self.place_label(target.exit);
    }

    /// The arms of a statement that has just jumped to one of them.
    pub(super) fn arms(&mut self, arms: &'p [Block], labels: &[LabelId], exit: LabelId) {
        for (arm, &label) in arms.iter().zip(labels) {
            self.place_label(label);
            self.block(arm);
            self.jump(exit);
        }
        self.place_label(exit);
    }

    pub(super) fn new_labels(&mut self, count: usize) -> Vec<LabelId> {
        (0..count).map(|_| self.new_label()).collect()
    }

    fn guarded(&mut self, guarded: &'p Guarded) {
        let exit = self.open_target(guarded.target).exit;
        let arms = self.new_labels(guarded.arms.len());
        let Operand::At(variable) = self.home(guarded.variable) else {
            unreachable!("a handler's variable is in the frame")
        };
        let (id, outer) = (HandlerId::new(self.handlers.len()), self.handler);
        self.handlers.push(Handler {
            outer,
            variable,
            slots: Vec::new(),
            patterns: &guarded.patterns,
            default: guarded.default,
            arms: arms.clone(),
        });
        let first_taken = self.slots.taken.len();
        self.handler = Some(id);
        self.block(&guarded.body);
        self.jump(exit);
        self.handler = outer;
        let mut taken = self.slots.taken.split_off(first_taken);
        taken.sort_unstable();
        taken.dedup();
        self.slots.taken.extend(&taken);
        self.handlers[id.index()].slots = taken;
        self.arms(&guarded.arms, &arms, exit);
    }
}
