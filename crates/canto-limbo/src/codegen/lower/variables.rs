//! Where a function's variables live, and their release when a block is left.

use super::Lowerer;
use super::slots::Pool;
use crate::codegen::ir::{Cell, LabelId, Operand, SlotId};
use crate::codegen::visit::{self, Visitor};
use crate::tree::{Block, Expr, ExprKind, Function, LocalId, UnaryOp};
use crate::types::TypeId;

#[derive(Clone, Copy, Default)]
struct Plan {
    /// Numbers the block that owns it; 0 for an argument.
    block: u32,
    /// Declared without a value. It gets a slot to itself, and so never shows another's.
    is_unset: bool,
    /// An index into [`Variables::groups`], and its field there.
    group: Option<(usize, usize)>,
}

/// Variables that lie as the fields of a tuple, so that `(a, b) := f()` needs no copying.
struct Group {
    ty: TypeId,
    member_count: usize,
    slot: Option<SlotId>,
}

struct Scope {
    /// The slots to give back.
    slots: Vec<SlotId>,
    /// The variables that hold pointers.
    holders: Vec<LocalId>,
    /// For each label that a jump has left this scope for, the code that does so.
    exits: Vec<(LabelId, LabelId)>,
}

pub struct Variables {
    /// Indexed by [`LocalId`]; set when the variable's block is entered.
    pub homes: Vec<Operand>,
    plans: Vec<Plan>,
    groups: Vec<Group>,
    scopes: Vec<Scope>,
    block_count: u32,
}

impl Variables {
    pub fn survey(function: &Function) -> Self {
        let mut variables = Self {
            homes: vec![Operand::None; function.locals.len()],
            plans: vec![Plan::default(); function.locals.len()],
            groups: Vec::new(),
            scopes: Vec::new(),
            block_count: 0,
        };
        visit::block(&mut variables, &function.body);
        variables
    }

    pub fn depth(&self) -> usize {
        self.scopes.len()
    }

    fn try_group(&mut self, targets: &[Expr], ty: TypeId) {
        let mut members: Vec<(usize, usize)> = Vec::new();
        for (field, target) in targets.iter().enumerate() {
            match target.kind {
                ExprKind::Nil => {}
                ExprKind::Local(local) => members.push((local.index(), field)),
                _ => return,
            }
        }
        members.sort_unstable();
        let block = members
            .first()
            .map_or(0, |&(local, _)| self.plans[local].block);
        let is_free = |plan: Plan| plan.block == block && plan.group.is_none() && !plan.is_unset;
        let distinct = members.windows(2).all(|pair| pair[0].0 != pair[1].0);
        if block != 0 && distinct && members.iter().all(|&(local, _)| is_free(self.plans[local])) {
            for &(local, field) in &members {
                self.plans[local].group = Some((self.groups.len(), field));
            }
            self.groups.push(Group {
                ty,
                member_count: members.len(),
                slot: None,
            });
        }
    }
}

impl<'p> Visitor<'p> for Variables {
    fn block(&mut self, block: &'p Block) {
        self.block_count += 1;
        block
            .locals
            .iter()
            .for_each(|local| self.plans[local.index()].block = self.block_count);
    }

    fn declaration(&mut self, local: LocalId) {
        self.plans[local.index()].is_unset = true;
    }

    fn expression(&mut self, expression: &'p Expr) {
        if let ExprKind::Assign(target, value) = &expression.kind
            && let ExprKind::Record(targets) = &target.kind
            && let ExprKind::Call(_) | ExprKind::Receive(_) | ExprKind::Unary(UnaryOp::Head, _) =
                value.kind
        {
            self.try_group(targets, value.ty);
        }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn home(&self, local: LocalId) -> Operand {
        self.variables.homes[local.index()]
    }

    /// The slot of the group that these targets are, if a value of type `ty` fits it field for field.
    pub(super) fn group_of(&mut self, targets: &[Expr], ty: TypeId) -> Option<Operand> {
        let (mut found, mut count) = (None, 0);
        for (position, target) in targets.iter().enumerate() {
            match target.kind {
                ExprKind::Nil => continue,
                ExprKind::Local(local) => {
                    let (group, field) = self.variables.plans[local.index()].group?;
                    (field == position && *found.get_or_insert(group) == group).then_some(())?;
                }
                _ => return None,
            }
            count += 1;
        }
        let group = &self.variables.groups[found?];
        (group.member_count == count && group.ty == ty)
            .then_some(Operand::At(Cell::slot(group.slot?)))
    }

    /// Gives a slot to each variable that this expression declares before its block is entered,
    /// as the operands of an `alt` can.
    pub(super) fn admit_early(&mut self, expression: &Expr) {
        if let ExprKind::Local(local) = expression.kind
            && self.home(local) == Operand::None
        {
            let shape = self.shape(self.function.locals[local.index()].ty);
            self.variables.homes[local.index()] =
                Operand::At(Cell::slot(self.slots.take_new(shape)));
            self.variables.plans[local.index()].group = None;
        }
        expression.for_each_operand(|operand| self.admit_early(operand));
    }

    /// A block's variables get their slots on entry, since a loop can carry one back over earlier code.
    pub(super) fn open_scope(&mut self, block: &Block) {
        let mut scope = Scope {
            slots: Vec::new(),
            holders: Vec::new(),
            exits: Vec::new(),
        };
        for &local in &block.locals {
            let shape = self.shape(self.function.locals[local.index()].ty);
            let plan = self.variables.plans[local.index()];
            let mut shared_slot = |this: &mut Self, shape| {
                let slot = this.slots.take(Pool::Variables, shape);
                scope.slots.push(slot);
                slot
            };
            let home = match plan.group {
                Some((group, field)) => {
                    let Group { ty, slot, .. } = self.variables.groups[group];
                    let shape = self.shape(ty);
                    let slot = slot.unwrap_or_else(|| shared_slot(self, shape));
                    self.variables.groups[group].slot = Some(slot);
                    Cell::slot(slot).plus(self.program.types.record(ty).fields[field].1)
                }
                None if let Operand::At(early) = self.home(local) => early,
                None if plan.is_unset => Cell::slot(self.slots.take_new(shape)),
                None => Cell::slot(shared_slot(self, shape)),
            };
            self.variables.homes[local.index()] = Operand::At(home);
            if !self.unit.shapes.get(shape).pointers.is_empty() {
                scope.holders.push(local);
            }
        }
        self.variables.scopes.push(scope);
    }

    pub(super) fn close_scope(&mut self) {
        self.release_scope(self.variables.depth() - 1);
        let scope = self.variables.scopes.pop().expect("a scope is open");
        scope
            .slots
            .iter()
            .rev()
            .for_each(|&slot| self.slots.give_back(Pool::Variables, slot));
    }

    fn release_scope(&mut self, depth: usize) {
        for index in 0..self.variables.scopes[depth].holders.len() {
            let local = self.variables.scopes[depth].holders[index];
            let shape = self.shape(self.function.locals[local.index()].ty);
            self.release_value(shape, self.home(local));
        }
    }

    /// Jumps to `label`, leaving all scopes but the outermost `depth`. Jumps to one label share their code.
    pub(super) fn leave_scopes(&mut self, depth: usize, label: LabelId) {
        for left in (depth..self.variables.depth()).rev() {
            let scope = &self.variables.scopes[left];
            if scope.holders.is_empty() {
                continue;
            }
            if let Some(&(_, exit)) = scope.exits.iter().find(|(to, _)| *to == label) {
                return self.jump(exit);
            }
            let exit = self.new_label();
            self.variables.scopes[left].exits.push((label, exit));
            self.place_label(exit);
            self.release_scope(left);
        }
        self.jump(label);
    }
}
