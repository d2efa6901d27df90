//! Looking at threads, and acting on them, from outside.

use super::watch::Watch;
use super::{Pid, Slot, Stop, Thread, ThreadState};
use crate::layout::frame;
use crate::{CodeIndex, Context, Fault, ModuleId, Program, Ptr, Vm};
use canto_dis::Pc;
use std::sync::Arc;

/// An instruction of a module.
#[derive(Clone, Debug)]
pub struct Place {
    pub program: Arc<Program>,
    pub module: ModuleId,
    pub pc: Pc,
    /// The frame that is executing it, and that frame's instance.
    pub frame: Ptr,
    pub data: Ptr,
}

/// The calls that a thread is in, newest first.
#[derive(Clone, Debug, Default)]
pub struct Stack {
    pub places: Vec<Place>,
    /// How many older calls there are besides.
    pub omitted: usize,
}

/// A thread as it is now.
#[derive(Clone, Debug)]
pub struct ThreadReport {
    pub pid: Pid,
    pub state: ThreadState,
    pub stack: Stack,
}

const MAX_PLACES: usize = 64;

impl Vm {
    /// Every thread, in ascending order.
    pub fn pids(&self) -> Vec<Pid> {
        let mut pids: Vec<Pid> = self.threads.by_pid.keys().copied().collect();
        pids.sort_unstable();
        pids
    }

    fn thread(&self, pid: Pid) -> Option<&Thread> {
        self.threads.slot_of(pid).map(|slot| self.threads.get(slot))
    }

    pub fn context_of(&self, pid: Pid) -> Option<&Context> {
        self.thread(pid).map(|thread| &thread.context)
    }

    pub fn state_of(&self, pid: Pid) -> Option<ThreadState> {
        self.thread(pid).map(|thread| thread.state)
    }

    pub fn report(&self, pid: Pid) -> Option<ThreadReport> {
        let thread = self.thread(pid)?;
        let stack = match thread.state {
            ThreadState::Running => self.stack(self.frame, false),
            ThreadState::Halted => self.stack(thread.frame, true),
            _ => self.stack(thread.frame, thread.between_instructions),
        };
        Some(ThreadReport {
            pid,
            state: thread.state,
            stack,
        })
    }

    /// Where a thread's last caught exception was raised, if in a module, and its text.
    pub fn last_caught(&self, pid: Pid) -> Option<(Option<Place>, &str)> {
        let (index, text) = self.thread(pid)?.extras.as_ref()?.caught.as_ref()?;
        Some((self.place(*index, Ptr::NIL), text))
    }

    /// Ends a thread, whatever it waits for, before any thread that becomes ready after this call.
    /// Returns whether there is such a thread.
    pub fn kill(&mut self, pid: Pid) -> bool {
        self.threads
            .slot_of(pid)
            .map(|slot| self.doom(slot, Stop::Killed))
            .is_some()
    }

    /// Raises a string in a thread, whatever it waits for; in a halted one, once that is released.
    /// Returns whether there is such a thread.
    pub fn raise_in(&mut self, pid: Pid, text: &str) -> bool {
        self.threads
            .slot_of(pid)
            .map(|slot| self.doom(slot, Stop::Fault(Fault::text(text))))
            .is_some()
    }

    pub(super) fn doom(&mut self, slot: Slot, stop: Stop) {
        let thread = self.threads.get_mut(slot);
        self.waiters
            .remove_chain(&mut self.heap, thread.waiters.take());
        let extras = thread.extras();
        extras.call = None;
        let kills = stop == Stop::Killed;
        if kills || (extras.doom != Some(Stop::Killed) && extras.watch != Watch::Broken) {
            extras.doom = Some(stop);
        }
        match thread.state {
            ThreadState::Running | ThreadState::Ready => {}
            ThreadState::Halted | ThreadState::Broken => {
                let pid = thread.pid;
                if kills {
                    self.release(pid);
                }
            }
            state => {
                self.threads.calling -= usize::from(state == ThreadState::Calling);
                self.threads.make_ready(slot);
            }
        }
    }

    pub(super) fn stack(&self, newest: Ptr, between_instructions: bool) -> Stack {
        let mut stack = Stack::default();
        for frame in self.heap.frames(newest) {
            let resume = self.resume_index(frame);
            let index = CodeIndex(
                resume
                    .0
                    .wrapping_sub(u32::from(frame != newest || !between_instructions)),
            );
            if stack.places.len() < MAX_PLACES {
                stack.places.extend(self.place(index, frame));
            } else {
                stack.omitted += usize::from(resume > CodeIndex::FIRST_LOADED);
            }
        }
        stack
    }

    fn place(&self, index: CodeIndex, frame: Ptr) -> Option<Place> {
        let (module, pc) = self.programs.locate(index)?;
        Some(Place {
            program: module.program.clone(),
            module: module.id,
            pc,
            frame,
            data: self.data_of(frame),
        })
    }

    /// Checks every reference count in the heap. No thread may be running.
    pub(super) fn audit(&self) -> Result<(), String> {
        let mut outside: Vec<Ptr> = self
            .trap_texts
            .iter()
            .copied()
            .chain(self.code.cells())
            .chain(self.port.roots())
            .collect();
        outside.extend(&self.heap.hung_up);
        for thread in self.threads.table.iter().flatten() {
            if thread
                .extras
                .as_ref()
                .is_some_and(|extras| extras.errand.is_some())
            {
                outside.push(thread.frame);
                continue;
            }
            for frame in self.heap.frames(thread.frame) {
                outside.push(frame);
                outside.extend(self.heap.uncalled_of(frame));
                if self.heap.memory.get::<u32>(frame.field(frame::DATA)) & frame::OWNS_DATA != 0 {
                    outside.push(self.data_of(frame));
                }
            }
        }
        self.heap.audit(outside)
    }
}
