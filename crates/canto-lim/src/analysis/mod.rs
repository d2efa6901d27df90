//! Finds where commands can fail, and what they can have changed by then.
//!
//! Routines start out as doing nothing at all, and their facts grow until they
//! cover every call: the least fixed point, as the rules in `facts` are monotonic.

mod effects;
mod facts;
mod symbols;

use std::collections::BTreeSet;

pub use self::effects::Effects;
pub use self::facts::Facts;
pub use self::symbols::Symbols;
use crate::ir::{Command, Program, Routine, RoutineId};

/// Fills in the facts of every routine, choice and arm.
pub fn analyse(program: &mut Program) {
    let routines = &mut program.routines;
    let mut callers = vec![BTreeSet::new(); routines.len()];
    // The lowest comes first, so a caller waits until its callees have settled.
    let mut stale: BTreeSet<_> = (0..routines.len()).map(RoutineId).collect();
    while let Some(id) = stale.pop_first() {
        let mut body = std::mem::take(&mut routines[id.0].body);
        annotate(&mut body, routines, &mut |callee| {
            callers[callee.0].insert(id);
        });
        let facts = Facts::of_sequence(&body, 0, routines);
        let routine = &mut routines[id.0];
        routine.body = body;
        if facts != routine.facts {
            routine.facts = facts;
            stale.extend(&callers[id.0]);
        }
    }
}

fn annotate(commands: &mut [Command], routines: &[Routine], called: &mut impl FnMut(RoutineId)) {
    for command in commands {
        match command {
            Command::Call(call) => called(call.routine),
            Command::Choice(choice) => {
                for arm in &mut choice.arms {
                    annotate(&mut arm.body, routines, called);
                    arm.facts = Facts::of_sequence(&arm.body, arm.own_locals, routines);
                }
                choice.facts = Facts::of_choice(&choice.arms);
            }
            _ => {}
        }
    }
}
