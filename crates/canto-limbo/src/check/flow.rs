//! Following control through a checked function: what can be reached, and what is read before it is set.

use canto_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::tree::{
    Block, Expr, ExprKind, Function, LocalId, Loop, Stmt, StmtKind, TargetId, UnaryOp,
};
use crate::types::{Type, TypeId, Types};

/// Which of the watched variables may have no value yet, one bit each. `None` if control cannot get here.
type State = Option<u64>;

fn join(a: State, b: State) -> State {
    a.or(b).map(|_| a.unwrap_or(0) | b.unwrap_or(0))
}

/// The outcome of a condition, if it has only one.
pub fn truth(condition: &Expr) -> Option<bool> {
    match &condition.kind {
        ExprKind::And(operands) => operands.last().and_then(truth).filter(|&last| !last),
        ExprKind::Or(operands) => operands.last().and_then(truth).filter(|&last| last),
        ExprKind::Unary(UnaryOp::Not, operand) => truth(operand).map(|value| !value),
        _ => condition.integer().map(|value| value != 0),
    }
}

struct Flow<'a> {
    types: &'a Types,
    function: &'a Function,
    /// The numbers in scope that were declared with no value; at most one for each bit of a state.
    watched: Vec<LocalId>,
    /// Those of them that have not been warned of.
    unreported: u64,
    breaks: FxHashMap<TargetId, State>,
    continues: FxHashMap<TargetId, State>,
    /// Whether the last statement that ended control did so by its nature, not by a constant condition.
    after_jump: bool,
    /// Absent if they are not wanted.
    warnings: Option<Vec<Diagnostic>>,
}

impl Checker<'_, '_> {
    pub fn check_flow(&mut self, function: &Function) {
        let warnings = self.report.wants_warnings.then(Vec::new);
        if warnings.is_none() && function.result == TypeId::NONE {
            return;
        }
        let (breaks, continues) = Default::default();
        let mut flow = Flow {
            types: &self.types,
            function,
            watched: Vec::new(),
            unreported: 0,
            breaks,
            continues,
            after_jump: false,
            warnings,
        };
        let end = flow.block(&function.body, Some(0));
        flow.warnings
            .into_iter()
            .flatten()
            .for_each(|warning| self.report.add(warning));
        if end.is_some() && function.result != TypeId::NONE {
            let message = format!(
                "`{}` can reach its end without returning a value of type `{}`",
                function.name,
                self.types.show(function.result)
            );
            self.body.errors_if_used.push(
                Diagnostic::error(function.end, message).label(function.span, "in this function"),
            );
        }
    }
}

impl Flow<'_> {
    fn block(&mut self, block: &Block, state: State) -> State {
        let outer = self.watched.len();
        let state = self.statements(&block.statements, state);
        self.watched.truncate(outer);
        state
    }

    fn statements(&mut self, statements: &[Stmt], mut state: State) -> State {
        state?;
        for statement in statements {
            if state.is_none() {
                // One jump after another is harmless, and often there for another compiler.
                let is_idle = matches!(
                    statement.kind,
                    StmtKind::Break(_)
                        | StmtKind::Return(_)
                        | StmtKind::Exit
                        | StmtKind::Declare(_)
                );
                if self.after_jump && !is_idle {
                    self.warn(|| {
                        Diagnostic::warning(statement.span, "this statement can never be reached")
                    });
                }
                break;
            }
            state = self.statement(statement, state);
        }
        state
    }

    fn warn(&mut self, warning: impl FnOnce() -> Diagnostic) {
        if let Some(warnings) = &mut self.warnings {
            warnings.push(warning());
        }
    }

    fn statement(&mut self, statement: &Stmt, mut state: State) -> State {
        match &statement.kind {
            StmtKind::Expr(expr) => return self.expr(expr, state),
            StmtKind::Declare(local) => return self.declare(*local, state),
            StmtKind::Block(block) => return self.block(block, state),
            StmtKind::If {
                branches,
                otherwise,
            } => {
                let (mut end, mut is_constant) = (None, false);
                for (condition, body) in branches {
                    let (if_true, if_false) = self.condition(condition, state);
                    is_constant |= truth(condition).is_some();
                    (end, state) = (join(end, self.statements(body, if_true)), if_false);
                }
                end = join(end, self.statements(otherwise, state));
                self.after_jump &= !is_constant;
                return end;
            }
            StmtKind::Loop(parts) => return self.repeat(parts, state),
            StmtKind::Case(case) => {
                state = self.expr(&case.subject, state);
                let mut is_labelled = vec![false; case.arms.len()];
                case.labels
                    .iter()
                    .for_each(|label| is_labelled[label.arm] = true);
                let arms = case
                    .arms
                    .iter()
                    .zip(is_labelled)
                    .filter(|&(_, is_labelled)| is_labelled || !case.exhaustive);
                let missed = state.filter(|_| case.default.is_none() && !case.exhaustive);
                return self.arms(arms.map(|(arm, _)| (arm, state)), missed, case.target);
            }
            StmtKind::Alt(alt) => {
                state = alt
                    .guards
                    .iter()
                    .fold(state, |state, guard| self.expr(&guard.communication, state));
                let mut entries = vec![None; alt.arms.len()];
                alt.default.into_iter().for_each(|arm| entries[arm] = state);
                for guard in &alt.guards {
                    entries[guard.arm] = join(entries[guard.arm], self.expr(&guard.then, state));
                }
                return self.arms(alt.arms.iter().zip(entries), None, alt.target);
            }
            StmtKind::Guarded(guarded) => {
                let end = self.block(&guarded.body, state);
                return self.arms(
                    guarded.arms.iter().map(|arm| (arm, state)),
                    end,
                    guarded.target,
                );
            }
            StmtKind::Spawn(call) => {
                return call
                    .arguments
                    .iter()
                    .fold(state, |state, argument| self.expr(argument, state));
            }
            StmtKind::Break(target) | StmtKind::Continue(target) => {
                let jumps = if let StmtKind::Break(_) = statement.kind {
                    &mut self.breaks
                } else {
                    &mut self.continues
                };
                let earlier = jumps.entry(*target).or_default();
                *earlier = join(*earlier, state);
            }
            StmtKind::Return(Some(value)) | StmtKind::Raise(value) => drop(self.expr(value, state)),
            StmtKind::Return(None) | StmtKind::Exit => {}
        }
        self.after_jump = true;
        None
    }

    fn arms<'t>(
        &mut self,
        arms: impl Iterator<Item = (&'t Block, State)>,
        otherwise: State,
        target: TargetId,
    ) -> State {
        let end = arms.fold(otherwise, |end, (arm, entry)| {
            join(end, self.block(arm, entry))
        });
        join(end, self.breaks.remove(&target).flatten())
    }

    /// One pass is enough: going round again can only give more variables their values.
    fn repeat(&mut self, parts: &Loop, state: State) -> State {
        let test = |flow: &mut Self, state| {
            parts
                .condition
                .as_ref()
                .map_or((state, None), |condition| flow.condition(condition, state))
        };
        let (entry, mut exit) = if parts.tests_first {
            test(self, state)
        } else {
            (state, None)
        };
        let end = join(
            self.statements(&parts.body, entry),
            self.continues.remove(&parts.target).flatten(),
        );
        let end = parts.step.as_ref().map_or(end, |step| self.expr(step, end));
        if !parts.tests_first {
            exit = test(self, end).1;
        }
        self.after_jump = true;
        join(exit, self.breaks.remove(&parts.target).flatten())
    }

    /// The states if a condition holds, and if it does not.
    fn condition(&mut self, condition: &Expr, mut state: State) -> (State, State) {
        match &condition.kind {
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                let (is_and, mut early) = (matches!(condition.kind, ExprKind::And(_)), None);
                for operand in operands {
                    let (if_true, if_false) = self.condition(operand, state);
                    (state, early) = if is_and {
                        (if_true, join(early, if_false))
                    } else {
                        (if_false, join(early, if_true))
                    };
                }
                if is_and {
                    (state, early)
                } else {
                    (early, state)
                }
            }
            ExprKind::Unary(UnaryOp::Not, operand) => {
                let (if_true, if_false) = self.condition(operand, state);
                (if_false, if_true)
            }
            _ => {
                let (state, known) = (self.expr(condition, state), truth(condition));
                (
                    state.filter(|_| known != Some(false)),
                    state.filter(|_| known != Some(true)),
                )
            }
        }
    }

    fn declare(&mut self, local: LocalId, state: State) -> State {
        let is_number = matches!(
            self.types.get(self.function.locals[local.index()].ty),
            Type::Byte | Type::Int | Type::Big | Type::Real | Type::Fixed(_)
        );
        let Some(bit) = 1u64
            .checked_shl(self.watched.len() as u32)
            .filter(|_| is_number && self.warnings.is_some())
        else {
            return state;
        };
        self.watched.push(local);
        self.unreported |= bit;
        state.map(|unset| unset | bit)
    }

    fn bit(&self, local: LocalId) -> u64 {
        self.watched
            .iter()
            .position(|&each| each == local)
            .map_or(0, |index| 1 << index)
    }

    fn expr(&mut self, expr: &Expr, mut state: State) -> State {
        if state? == 0 {
            return state;
        }
        match &expr.kind {
            ExprKind::Local(local) => self.read(*local, expr.span, state),
            ExprKind::Assign(target, value) => {
                state = self.expr(value, state);
                state = self.write(target, state);
            }
            ExprKind::And(_) | ExprKind::Or(_) => {
                let (if_true, if_false) = self.condition(expr, state);
                state = join(if_true, if_false);
            }
            _ => expr.for_each_operand(|operand| state = self.expr(operand, state)),
        }
        state
    }

    fn write(&mut self, target: &Expr, state: State) -> State {
        match &target.kind {
            ExprKind::Local(local) => state.map(|unset| unset & !self.bit(*local)),
            ExprKind::Record(targets) => targets
                .iter()
                .fold(state, |state, target| self.write(target, state)),
            _ => self.expr(target, state),
        }
    }

    fn read(&mut self, local: LocalId, span: Span, state: State) {
        let bit = self.bit(local) & self.unreported & state.unwrap_or(0);
        self.unreported &= !bit;
        let (types, local) = (self.types, &self.function.locals[local.index()]);
        if let Some(name) = local.name.filter(|_| bit != 0) {
            self.warn(|| {
                Diagnostic::warning(
                    span,
                    format!("`{}` may be used before it is set", types.name(name)),
                )
                .label(local.span, "declared here with no value")
            });
        }
    }
}
