//! Improvements to a function's finished code: needless releases, jumps and dead code.
//!
//! Each pass takes time in proportion to the code, and looks a bounded distance ahead.

use canto_dis::{Kind, Opcode, Role};

use super::ir::{HandlerId, Instruction, LabelId, Operand, Routine, opposite_branch};

/// How many instructions are searched for the end of a released pointer's life.
const RELEASE_HORIZON: u32 = 24;

/// How many jumps in a row are followed; a loop of jumps has no end.
const MAX_HOPS: usize = 16;

pub fn optimise(routine: &mut Routine) {
    drop_needless_releases(routine);
    thread_jumps(routine);
    drop_unreachable(routine);
    if straighten_branches(routine) {
        drop_unreachable(routine);
        straighten_branches(routine);
    }
}

fn retain(routine: &mut Routine, keep: &[bool]) {
    if !keep.contains(&false) {
        return;
    }
    let mut moved = Vec::with_capacity(keep.len() + 1);
    moved.push(0);
    routine.code.retain(|_| {
        let index = moved.len() - 1;
        moved.push(moved[index] + usize::from(keep[index]));
        keep[index]
    });
    routine
        .labels
        .iter_mut()
        .for_each(|label| *label = moved[*label]);
}

/// Drops a release if the slot is overwritten, or the frame ends, before anything could notice.
fn drop_needless_releases(routine: &mut Routine) {
    let count = routine.code.len();
    let mut keep = vec![true; count];
    // The first instruction at or after each index that is known to stay.
    let mut surviving: Vec<usize> = (0..=count).collect();
    for index in (0..count).rev() {
        let release = &routine.code[index];
        let mut budget = RELEASE_HORIZON;
        if release.is_release && ends_unseen(routine, &surviving, release, index + 1, &mut budget) {
            keep[index] = false;
            surviving[index] = surviving[index + 1];
        }
    }
    retain(routine, &keep);
}

/// Whether every path from `index` lets go of the pointer that `release` does, soon and quietly.
fn ends_unseen(
    routine: &Routine,
    surviving: &[usize],
    release: &Instruction,
    mut index: usize,
    budget: &mut u32,
) -> bool {
    use Opcode::*;
    let area = release.dst.area();
    while *budget > 0 {
        *budget -= 1;
        index = surviving[index];
        let next = &routine.code[index];
        if matches!(next.op, Ret | Exit) {
            return true;
        }
        // Another thread or module could see an open file; an append, a string that is still shared.
        let notices = matches!(
            next.op,
            Call | Mcall | Spawn | Mspawn | Load | Send | Recv | Alt | Nbalt | Addc | Insc | Newaz
        );
        if notices || next.handler != release.handler {
            return false;
        }
        if next.src.area() == area || next.mid.area() == area {
            return false;
        }
        if next.dst.area() == area {
            let overwrites = next.op.roles()[2] == Role::Out(Kind::Pointer);
            if overwrites && next.dst == release.dst && release.op == Movp {
                return true;
            }
            if !next.is_release {
                return false;
            }
        }
        match next.dst {
            Operand::Label(label) if next.op == Jmp => index = routine.position(label),
            Operand::Label(label) => {
                if !ends_unseen(routine, surviving, release, routine.position(label), budget) {
                    return false;
                }
                index += 1;
            }
            _ if next.op.falls_through() => index += 1,
            _ => return next.op == Raise && next.handler.is_none(),
        }
    }
    false
}

fn thread_jumps(routine: &mut Routine) {
    for index in (0..routine.code.len()).rev() {
        let Operand::Label(label) = routine.code[index].dst else {
            continue;
        };
        let label = final_target(routine, label);
        let arrival = routine.code[routine.position(label)];
        let jump = &mut routine.code[index];
        jump.dst = Operand::Label(label);
        if jump.op == Opcode::Jmp && matches!(arrival.op, Opcode::Ret | Opcode::Exit) {
            *jump = Instruction {
                handler: jump.handler,
                ..arrival
            };
        }
    }
    for table in 0..routine.tables.len() {
        for entry in 0..routine.tables[table].targets.len() {
            routine.tables[table].targets[entry] =
                final_target(routine, routine.tables[table].targets[entry]);
        }
    }
}

fn final_target(routine: &Routine, mut label: LabelId) -> LabelId {
    for _ in 0..MAX_HOPS {
        match routine.code[routine.position(label)] {
            Instruction {
                op: Opcode::Jmp,
                dst: Operand::Label(next),
                ..
            } => label = next,
            _ => break,
        }
    }
    label
}

fn drop_unreachable(routine: &mut Routine) {
    let mut reached = vec![false; routine.code.len()];
    let mut armed = vec![false; routine.handlers.len()];
    let mut pending = vec![0];
    let position = |label: &LabelId| routine.position(*label);
    while let Some(mut index) = pending.pop() {
        while !std::mem::replace(&mut reached[index], true) {
            let instruction = &routine.code[index];
            let mut guard: Option<HandlerId> = instruction.handler;
            while let Some(id) = guard.filter(|id| !std::mem::replace(&mut armed[id.index()], true))
            {
                let handler = &routine.handlers[id.index()];
                pending.extend(handler.arms.iter().map(position));
                guard = handler.outer;
            }
            match instruction.dst {
                Operand::Label(label) => pending.push(position(&label)),
                Operand::Table(table) => {
                    pending.extend(routine.tables[table.index()].targets.iter().map(position))
                }
                _ => {}
            }
            index += usize::from(instruction.op.falls_through());
        }
    }
    retain(routine, &reached);
}

/// Which instructions can be reached other than from the one before.
fn jump_targets(routine: &Routine) -> Vec<bool> {
    let mut targets = vec![false; routine.code.len() + 1];
    let mut mark = |label: &LabelId| targets[routine.position(*label)] = true;
    for instruction in &routine.code {
        match instruction.dst {
            Operand::Label(label) => mark(&label),
            Operand::Table(table) => routine.tables[table.index()]
                .targets
                .iter()
                .for_each(&mut mark),
            _ => {}
        }
    }
    routine
        .handlers
        .iter()
        .flat_map(|handler| &handler.arms)
        .for_each(mark);
    targets
}

/// Removes the jumps that the order of the code makes needless. Returns whether any changed.
fn straighten_branches(routine: &mut Routine) -> bool {
    let mut targets = jump_targets(routine);
    let mut keep = vec![true; routine.code.len()];
    let mut changed = false;
    for index in 0..routine.code.len() {
        let jump = routine.code[index];
        let (Opcode::Jmp, Operand::Label(label)) = (jump.op, jump.dst) else {
            continue;
        };
        let arrival = routine.position(label);
        // The opposite of the branch at `at`, if that branch leads to just after the jump.
        let turned = |at: usize| match routine.code[at] {
            Instruction {
                op,
                dst: Operand::Label(to),
                handler,
                ..
            } if routine.position(to) == index + 1 && handler == jump.handler => {
                opposite_branch(op)
            }
            _ => None,
        };
        if arrival == index + 1 {
            keep[index] = false;
        } else if let Some(op) = index
            .checked_sub(1)
            .filter(|_| !targets[index])
            .and_then(turned)
        {
            routine.code[index - 1] = Instruction {
                op,
                dst: jump.dst,
                ..routine.code[index - 1]
            };
            keep[index] = false;
        } else if let Some(op) = turned(arrival).filter(|_| arrival > index) {
            // The jump into a loop whose test is one instruction becomes a copy of that test.
            let dst = Operand::Label(LabelId::new(routine.labels.len()));
            routine.labels.push(arrival + 1);
            routine.code[index] = Instruction {
                op,
                dst,
                ..routine.code[arrival]
            };
            targets[arrival + 1] = true;
        } else {
            continue;
        }
        changed = true;
    }
    retain(routine, &keep);
    changed
}
