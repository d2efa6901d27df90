//! Calls that need a real frame, which the runtime makes from a table.

use super::exits::{Leaving, Spills};
use super::state::{Hold, Piece, Val};
use super::{Emitted, Emitter, Unsupported, holder_for};
use crate::analysis::Results;
use crate::runtime::call;
use crate::site::{Call, Callee, Slot};
use canto_dis::{Pc, frame};
use cranelift_codegen::ir::Value;
use std::sync::Arc;

/// What a call is of.
#[derive(Clone, Copy)]
pub enum Goal {
    Local(Pc),
    Import { handle: Value, index: Val },
}

impl Emitter<'_> {
    /// Has the runtime make the newest frame and call it.
    pub(super) fn call_through_runtime(
        &mut self,
        results: Option<Arc<Results>>,
        goal: Goal,
    ) -> Emitted {
        let frame = self.state.frames.len() - 1;
        let address = self.result_address().unwrap_or(Val::Const(0));
        let (results, destination) = match (address, results) {
            (Val::Address(_), Some(results)) => (results.clone(), self.late_destination(&results)?),
            (Val::Address(_), None) => return Err(Unsupported),
            _ => (Arc::default(), None),
        };
        let is_argument = |piece: &Piece| piece.field.offset != frame::RESULT.0 as u32;
        if self.state.frames[frame]
            .pieces
            .iter()
            .any(|piece| is_argument(piece) && matches!(piece.val, Val::Address(_)))
        {
            return Err(Unsupported);
        }
        // The runtime counts the arguments, and takes over those that are counted already.
        let arguments = self.state.frames[frame].clone();
        self.state.frames[frame].pieces.clear();
        arguments.pieces.iter().for_each(|piece| {
            self.secure(Hold::By(Slot {
                frame,
                offset: piece.field.offset,
            }))
        });
        self.state.pop();
        self.secure(Hold::Weak);
        self.state.forget_memory();

        let mut spills = Spills::default();
        let is_unforeseen = self
            .plan
            .call_targets(&self.body().function.module.clone(), self.body().pc)
            .is_empty();
        let body = self.body();
        let site = Call {
            frame: spills.uncalled(&arguments, is_argument),
            callee: match goal {
                Goal::Local(start) => Callee::Local {
                    start: body.function.module.index_of(start),
                    data: spills.source(Val::Ssa(body.data)),
                },
                Goal::Import { handle, index } => Callee::Import {
                    handle: spills.source(Val::Ssa(handle)),
                    index: spills.source(index),
                },
            },
            holder: holder_for(&results),
            result: (!matches!(address, Val::Address(_))).then(|| spills.source(address)),
            unforeseen: (matches!(goal, Goal::Import { .. }) && is_unforeseen).then(|| {
                (
                    body.function.module.index_of(body.pc),
                    self.plan.feedback.clone(),
                )
            }),
        };
        self.ir.spill(&spills.0);
        let site = self.sites.add_call(site);
        let site = self.ir.host_word(site);
        let has_returned = self.ir.ask_runtime(call::call as _, &[site]);
        self.require(
            has_returned,
            Leaving::Callee {
                result: address,
                has_arguments: false,
            },
        );
        let values = self
            .ir
            .unspill(results.fields.iter().map(|field| field.ty.register()));
        self.deliver(destination, &results, &values)?;
        self.go_on_after_call()
    }
}
