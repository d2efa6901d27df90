//! What is kept from one attempt at emitting a unit to the next.

use super::loops::Guess;
use crate::analysis::{Analyses, Convention, Function, FunctionKey, Profile};
use crate::site::Feedback;
use canto_dis::Pc;
use canto_vm::{Loaded, ModuleId, Target};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

/// The head of a loop, in one copy of its function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct LoopId {
    pub path: u64,
    pub head: Pc,
}

pub struct Plan {
    /// Whether code that has never run is compiled too.
    pub is_eager: bool,
    /// Whether indices are taken not to be negative, and strings to be narrow.
    pub takes_bets: bool,
    pub feedback: Arc<Feedback>,
    /// The last attempt rested on something that has turned out false.
    pub is_stale: bool,
    /// The pointers that the unit changes in a real frame.
    pub changed_pointers: BTreeSet<u32>,
    guesses: FxHashMap<LoopId, Guess>,
    profiles: FxHashMap<FunctionKey, Rc<Profile>>,
    targets: FxHashMap<(ModuleId, Pc), Vec<Target>>,
}

impl Plan {
    pub fn new(is_eager: bool, has_lost_bet: bool, feedback: Arc<Feedback>) -> Self {
        Self {
            is_eager,
            takes_bets: !is_eager && !has_lost_bet,
            feedback,
            is_stale: false,
            changed_pointers: BTreeSet::new(),
            guesses: FxHashMap::default(),
            profiles: FxHashMap::default(),
            targets: FxHashMap::default(),
        }
    }

    pub fn guess(&mut self, id: LoopId) -> &mut Guess {
        self.guesses.entry(id).or_default()
    }

    pub fn note_changed_pointer(&mut self, offset: u32) {
        self.is_stale |= self.changed_pointers.insert(offset);
    }

    fn has_run<'m>(&self, module: &'m Loaded) -> impl Fn(Pc) -> bool + use<'m> {
        let is_eager = self.is_eager;
        move |pc| is_eager || module.has_executed(pc)
    }

    pub fn profile_of_part(&self, function: &Function, range: &RangeInclusive<Pc>) -> Rc<Profile> {
        Rc::new(match self.is_eager {
            true => Profile::whole(function, range),
            false => Profile::as_run(function, range),
        })
    }

    /// Of a whole function.
    pub fn profile(&mut self, function: &Function) -> Rc<Profile> {
        if let Some(known) = self.profiles.get(&function.key) {
            return known.clone();
        }
        let profile = self.profile_of_part(function, &super::ANYWHERE);
        self.profiles.insert(function.key, profile.clone());
        profile
    }

    pub fn convention(
        &self,
        analyses: &mut Analyses,
        function: &Function,
    ) -> Option<Arc<Convention>> {
        analyses.convention(function, self.has_run(&function.module))
    }

    pub fn call_targets(&mut self, module: &Loaded, pc: Pc) -> Vec<Target> {
        self.targets
            .entry((module.id, pc))
            .or_insert_with(|| module.call_targets(pc))
            .clone()
    }
}
