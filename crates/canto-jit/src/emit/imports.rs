//! `mcall`: tests for the functions that it has called before, and treats each as a known callee.

use super::calls::Instance;
use super::exits::Leaving;
use super::flow::Next;
use super::framed_calls::Goal;
use super::ir::Area;
use super::merge::Edge;
use super::state::{Held, Kind, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::analysis::{Destination, FunctionKey, Results, can_be_native};
use crate::field::Ty;
use crate::runtime::call;
use crate::site::Slot;
use canto_dis::Instruction;
use canto_vm::builtin::Intrinsic;
use canto_vm::layout::{frame, handle, header};
use canto_vm::{Body, MAX_CALL_TARGETS, Target};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::sync::Arc;

impl Emitter<'_> {
    pub(super) fn call_import(&mut self, instruction: &Instruction) -> Emitted<Next> {
        let (index, module) = (
            self.operand(instruction.effective_mid(), Ty::Word)?,
            self.held(instruction.dst, Ty::Pointer)?,
        );
        // A function with a variable number of arguments is called in a frame of the caller's type.
        let has_own_frame = self.begin_call(instruction)? == Kind::UncalledImport;
        let handle = self.value(module.val, Ty::Pointer)?;
        self.value(index, Ty::Word)?;
        let goal = Goal::Import { handle, index };

        let (caller, pc) = (self.body().function.module.clone(), self.body().pc);
        let targets = self.plan.call_targets(&caller, pc);
        let results = targets
            .iter()
            .find_map(|target| self.analyses.results_of_target(target));
        let is_native = |target: &&Target| has_own_frame && can_be_native(target);
        for target in targets.iter().filter(is_native) {
            let other = self.ir.block();
            self.require_target(handle, index, target, other)?;
            let state = self.state.clone();
            let called = self
                .call_target(target, module, handle, other)
                .and_then(|is_done| match is_done {
                    true => Ok(()),
                    false => self.call_through_runtime(results.clone(), goal),
                });
            match called {
                Err(Unsupported) if !self.has_failed => self.leave(Leaving::Interpret),
                called => called?,
            }
            self.attach(Edge {
                block: other,
                state,
            });
        }
        if !targets.is_empty() && targets.iter().all(|target| is_native(&target)) {
            let block = self.ir.current();
            self.ir.function.layout.set_cold(block);
        }
        let has_unusual_cases = |target: &Target| match &target.body {
            Body::Builtin { shape, .. } => !matches!(shape.intrinsic, Some(Intrinsic::Math(_))),
            Body::Dis { .. } => false,
        };
        if targets.len() == MAX_CALL_TARGETS
            || targets
                .iter()
                .any(|target| !has_own_frame || has_unusual_cases(target))
        {
            self.call_through_runtime(results, goal)?;
        } else if !(targets.is_empty()
            && self.plan.is_eager
            && self.call_unknown(handle, index).is_ok())
        {
            self.leave(Leaving::Unforeseen);
        }
        Ok(Next::Done)
    }

    /// Makes a call that has never run. If its result goes to a frame, the guess is `print` or the like.
    fn call_unknown(&mut self, handle: Value, index: Val) -> Emitted {
        let (code, pc) = (self.body().function.module.code(), self.body().pc);
        // The tier has to hear of the first of these from the interpreter.
        if matches!(Destination::of_call(code, pc), Some(Destination::Data(_))) {
            return Err(Unsupported);
        }
        if matches!(self.result_address(), Some(Val::Address(_))) {
            let index = self.value(index, Ty::Word)?;
            let is_right = self
                .ir
                .ask_runtime(call::returns_word as _, &[handle, index]);
            self.require(is_right, Leaving::Unforeseen);
        }
        self.call_through_runtime(
            Some(Arc::new(Results {
                fields: vec![Ty::Word.at(0)],
                is_atomic: true,
            })),
            Goal::Import { handle, index },
        )
    }

    /// Nil reads as a handle with no functions. An index beyond a real one's can only be forged.
    fn require_target(
        &mut self,
        handle: Value,
        index: Val,
        target: &Target,
        otherwise: Block,
    ) -> Emitted {
        if let Val::Const(index @ 0..0x8000) = index {
            let id = self.ir.load(
                Ty::Word,
                Area::Fixed,
                handle,
                handle::FUNCTIONS + index as i32 * 4,
            );
            let is_target = self.ir.compare(IntCC::Equal, id, target.id.0);
            self.ir.require(is_target, otherwise);
            return Ok(());
        }
        let (number, found) = (self.value(index, Ty::Word)?, self.ir.block());
        // A function reference with a negative index names one of the module's own links.
        if let Body::Dis { module, .. } = target.body
            && let Some(owner) = self.analyses.module(module).cloned()
            && let Some(link) = owner.link_of(target.id)
        {
            let (is_link, by_import) = (
                self.ir.compare(IntCC::Equal, number, !(link as i32)),
                self.ir.block(),
            );
            self.ir.require(is_link, by_import);
            let data = self.ir.load(Ty::Word, Area::Fixed, handle, handle::DATA);
            let ty = self.ir.load(Ty::Word, Area::Fixed, data, header::TYPE);
            let is_owner = self.ir.compare(IntCC::Equal, ty, owner.data_type().0);
            self.ir.branch(is_owner, (found, &[]), (otherwise, &[]));
            self.ir.open(by_import);
        }
        let (is_import, four) = (
            self.ir.compare(IntCC::SignedGreaterThanOrEqual, number, 0),
            self.ir.word(4),
        );
        self.ir.require(is_import, otherwise);
        let distance = self.ir.at().ins().imul(number, four);
        let at = self.ir.at().ins().iadd(handle, distance);
        let id = self.ir.load(Ty::Word, Area::Fixed, at, handle::FUNCTIONS);
        let is_target = self.ir.compare(IntCC::Equal, id, target.id.0);
        self.ir.branch(is_target, (found, &[]), (otherwise, &[]));
        self.ir.open(found);
        Ok(())
    }

    /// Returns false if the runtime must make the call.
    fn call_target(
        &mut self,
        target: &Target,
        module: Held,
        handle: Value,
        otherwise: Block,
    ) -> Emitted<bool> {
        let callee = self.state.frames.len() - 1;
        match &target.body {
            &Body::Dis {
                module: id, entry, ..
            } => self.call_natively(
                FunctionKey {
                    module: id,
                    start: entry.pc,
                    frame: entry.frame,
                },
                |emitter| {
                    let (data, slot) = (
                        emitter
                            .ir
                            .load(Ty::Pointer, Area::Fixed, handle, handle::DATA),
                        Slot {
                            frame: callee,
                            offset: frame::DATA as u32,
                        },
                    );
                    emitter.assign(slot, Held::new(data, module.hold));
                    Instance {
                        data,
                        slot: Some(slot),
                    }
                },
            ),
            Body::Builtin { shape, .. } => {
                let results = self.analyses.results_of_target(target).ok_or(Unsupported)?;
                let (intrinsic, destination) = (
                    shape.intrinsic.ok_or(Unsupported)?,
                    self.late_destination(&results)?,
                );
                let values = self.intrinsic(intrinsic, otherwise)?;
                self.deliver(destination, &results, &values)?;
                self.drop_frame();
                self.go_on_after_call().map(|()| true)
            }
        }
    }
}
