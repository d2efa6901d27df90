//! Threads that run under the eye of a profiler or a debugger.
//!
//! A watched thread takes its turns in the loop here, and is never offered to the native tier. It is
//! preempted where any other would be. The mark is among its extras, so no other thread pays for it.

use super::{Pid, Stop, Thread, ThreadState};
use crate::{CodeIndex, Fault, Loaded, Ptr, Trap, Vm};
use canto_dis::{Instruction, Pc};
use std::rc::Rc;
use std::sync::Arc;

/// An instruction of a module, in a frame of the running thread.
pub struct Site {
    pub module: Arc<Loaded>,
    pub pc: Pc,
    pub frame: Ptr,
}

impl Site {
    pub fn instruction(&self) -> &Instruction {
        &self.module.code()[self.pc.index()]
    }
}

/// How a watched thread is to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Not until [`Vm::release`].
    Halt,
    /// By one instruction.
    Step,
    /// By as many as suit the interpreter.
    Stride,
}

/// Something that the running thread has done.
#[derive(Clone, Copy, Debug)]
pub enum Notice<'a> {
    /// The new thread is watched too.
    Spawned(Pid),
    /// Told only at [`Pace::Step`].
    Loading(&'a str),
    /// It has been unwound to a handler.
    Caught,
    Blocked(ThreadState),
    Ending,
}

/// Is told what watched threads do. Each call is about the running thread.
pub trait Watcher {
    /// Returns false if the thread need be watched no more.
    fn begin_turn(&self, vm: &mut Vm) -> bool;

    fn before(&self, vm: &mut Vm, next: &Site) -> Pace;

    /// Follows all work: that of the instruction `done`, or of none in particular. An instruction
    /// that waits comes here again when it goes on.
    fn after(&self, vm: &mut Vm, done: Option<&Site>);

    fn notice(&self, vm: &mut Vm, notice: Notice);

    /// Whether a thread that has not caught this exception keeps its frames until [`Vm::release`].
    fn keeps_broken(&self, vm: &mut Vm, exception: &str) -> bool;
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Watch {
    #[default]
    Off,
    On,
    /// It has only its doom left to meet.
    Broken,
}

impl Thread {
    #[inline]
    pub(super) fn is_watched(&self) -> bool {
        self.extras
            .as_ref()
            .is_some_and(|extras| extras.watch != Watch::Off)
    }
}

impl Vm {
    pub fn set_watcher(&mut self, watcher: Rc<dyn Watcher>) {
        self.threads.watcher = Some(watcher);
    }

    /// Has a thread watched from its next turn on. Returns whether there is such a thread.
    pub fn watch(&mut self, pid: Pid) -> bool {
        let Some(slot) = self.threads.slot_of(pid) else {
            return false;
        };
        let extras = self.threads.get_mut(slot).extras();
        if extras.watch == Watch::Off {
            extras.watch = Watch::On;
        }
        true
    }

    /// Halts the thread of a [`Notice::Spawned`] before its first instruction.
    pub fn halt_spawned(&mut self, pid: Pid) {
        let slot = self.threads.slot_of(pid);
        if let Some(slot) = self.threads.ready.pop_back_if(|last| Some(*last) == slot) {
            self.threads.get_mut(slot).state = ThreadState::Halted;
        }
    }

    /// Lets a halted thread go on, or a broken one end.
    pub fn release(&mut self, pid: Pid) {
        let Some(slot) = self.threads.slot_of(pid) else {
            return;
        };
        let thread = self.threads.get_mut(slot);
        if matches!(thread.state, ThreadState::Halted | ThreadState::Broken) {
            thread.between_instructions = thread.state == ThreadState::Halted;
            self.threads.make_ready(slot);
        }
    }

    /// Whether a frame is the running thread's newest, or one of its callers.
    pub fn is_in_call(&self, frame: Ptr) -> bool {
        self.heap.frames(self.frame).any(|other| other == frame)
    }

    fn site(&self, index: CodeIndex, frame: Ptr) -> Option<Site> {
        let (module, pc) = self.programs.locate(index)?;
        let module = module.clone();
        Some(Site { module, pc, frame })
    }

    /// The instruction that the running thread has begun, and that may have called a built-in function.
    pub(crate) fn site_in_progress(&self) -> Option<Site> {
        self.heap.frames(self.frame).take(2).find_map(|frame| {
            self.site(CodeIndex(self.resume_index(frame).0.wrapping_sub(1)), frame)
        })
    }

    #[cold]
    pub(super) fn watch_spawned(&mut self, pid: Pid) {
        self.watch(pid);
        if let Some(watcher) = self.threads.watcher.clone() {
            watcher.notice(self, Notice::Spawned(pid));
        }
    }

    /// Gives the running thread its turn, unless it turns out to be watched no more.
    #[cold]
    #[inline(never)]
    pub(super) fn run_watched(&mut self) -> Option<Stop> {
        let watcher = self.threads.watcher.clone()?;
        let thread = self.threads.running();
        if thread.extras().watch == Watch::Broken {
            watcher.notice(self, Notice::Ending);
            return self.threads.running().take_doom();
        }
        if !watcher.begin_turn(self) {
            self.threads.running().extras().watch = Watch::Off;
            return None;
        }
        self.threads.is_watched = true;
        let stop = self.take_watched_turn(&*watcher);
        self.threads.is_watched = false;
        let state = self.threads.running().state;
        match stop {
            Stop::Yield => {}
            Stop::Blocked => watcher.notice(self, Notice::Blocked(state)),
            _ => watcher.notice(self, Notice::Ending),
        }
        Some(stop)
    }

    fn take_watched_turn(&mut self, watcher: &dyn Watcher) -> Stop {
        let was_calling = self.threads.running().extras().call.is_some();
        let site = self.site_in_progress().filter(|_| was_calling);
        let mut result = self.resume_with_extras();
        watcher.after(self, site.as_ref());
        loop {
            result = match result {
                // Forged frames can return to one another for ever.
                Ok(()) if self.heap.interrupt.is_stopped() => return Stop::Yield,
                Ok(()) => self.advance_watched(watcher),
                Err(Stop::Fault(Fault::Trap(Trap::OutOfMemory))) if self.make_room() => Ok(()),
                Err(Stop::Fault(fault)) => match self.catch(fault) {
                    Ok(()) => {
                        watcher.notice(self, Notice::Caught);
                        self.count_turn(1)
                    }
                    Err(fault) => return self.break_or_end(fault, watcher),
                },
                Err(stop) => return stop,
            };
        }
    }

    fn advance_watched(&mut self, watcher: &dyn Watcher) -> Result<(), Stop> {
        let Some(next) = self.site(self.resume_index(self.frame), self.frame) else {
            return self.step(None, watcher);
        };
        match watcher.before(self, &next) {
            Pace::Step => self.step(Some(&next), watcher),
            Pace::Stride => self.stride(watcher),
            Pace::Halt => {
                self.threads.running().state = ThreadState::Halted;
                Err(Stop::Blocked)
            }
        }
    }

    fn break_or_end(&mut self, fault: Fault, watcher: &dyn Watcher) -> Stop {
        let text = self.fault_text(fault);
        let stop = Stop::Fault(Fault::text(&*text));
        if !watcher.keeps_broken(self, &text) {
            return stop;
        }
        let thread = self.threads.running();
        thread.state = ThreadState::Broken;
        let extras = thread.extras();
        (extras.watch, extras.doom) = (Watch::Broken, Some(stop));
        Stop::Blocked
    }
}
