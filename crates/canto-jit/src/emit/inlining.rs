//! Which callees become part of their caller's unit.

use super::calls::Instance;
use super::state::Kind;
use super::{Emitted, Emitter};
use crate::analysis::{Function, MAX_VIRTUAL_FRAME, Profile};
use canto_dis::frame;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

/// Sizes are in instructions that have run. A call itself takes about as many as the first.
const ALWAYS_INLINED: usize = 14;
const INLINED_IN_RECURSION: usize = 32;
const INLINED_IN_LOOPS: usize = 90;
/// How much inlining may add to one unit.
pub const INLINING_BUDGET: usize = 500;
const MAX_INLINING_DEPTH: usize = 6;
const MAX_COPIES_IN_RECURSION: usize = 3;

impl Emitter<'_> {
    pub(super) fn is_worth_inlining(&self, function: &Function, profile: &Profile) -> bool {
        let copies = self
            .bodies
            .iter()
            .filter(|body| body.function.key == function.key)
            .count();
        let limit = match copies {
            0 if self.ir.is_cold => ALWAYS_INLINED,
            0 if self.bodies.iter().any(|body| body.is_in_small_loop()) => INLINED_IN_LOOPS,
            0 => ALWAYS_INLINED,
            1..MAX_COPIES_IN_RECURSION => INLINED_IN_RECURSION,
            _ => 0,
        };
        let has_room = (frame::ARGUMENTS.0 as u32..=MAX_VIRTUAL_FRAME)
            .contains(&function.frame().size)
            && self.bodies.len() < MAX_INLINING_DEPTH;
        has_room && profile.order.len() <= limit.min(self.budget.max(ALWAYS_INLINED / 2))
    }

    /// Emits a callee in the newest frame, and goes on after the call from each of its returns.
    pub(super) fn inline(
        &mut self,
        function: Arc<Function>,
        profile: Rc<Profile>,
        instance: Instance,
    ) -> Emitted {
        let (frame, key) = (self.state.frames.len() - 1, function.key);
        self.budget = self.budget.saturating_sub(profile.order.len());
        self.state.frames[frame].kind = Kind::Active;
        let path = rustc_hash::FxBuildHasher.hash_one((self.body().path, self.body().pc, key));
        let body = self.new_body(function, profile, frame, instance, path);
        for edge in self.emit_body(body)? {
            self.attach(edge);
            self.go_on_after_call()?;
        }
        Ok(())
    }
}
