//! What a debugger has asked of a thread, and what it is told as that thread runs.
//!
//! A thread has at most one debugger attached. While it has, it runs only to carry out an order.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;

use canto_dis::{Opcode, Pc};
use canto_ns::{Charge, Error, Kernel, Result, WaitList};
use canto_vm::{Notice, Pid, Ptr, Site, ThreadState, Vm};
use rustc_hash::FxHashMap;

use super::report::state_name;
use crate::dev::EXITED;
use crate::thread::{STATUS_LENGTH, WaitQueue};

pub const ALREADY_DEBUGGED: Error = Error::fixed("prog already debugged");

/// What a breakpoint is reckoned to cost besides its path.
const BREAKPOINT_OVERHEAD: usize = 96;

/// How far a thread is to go, unless it meets a breakpoint.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    Steps(u32),
    /// Out of the frame that it is in when it next runs.
    Return,
    OutOf(Ptr),
    Breakpoint,
}

/// A request for which its writer waits.
pub struct Order {
    goal: Cell<Goal>,
    has_begun: Cell<bool>,
    outcome: Cell<Option<Result<()>>>,
    writer: WaitList,
}

impl Order {
    pub fn new(goal: Goal) -> Rc<Order> {
        Rc::new(Order {
            goal: Cell::new(goal),
            has_begun: Cell::new(false),
            outcome: Cell::new(None),
            writer: WaitList::default(),
        })
    }

    pub async fn outcome(&self) -> Result<()> {
        self.writer.until(|| self.outcome.take()).await
    }

    /// Counts `next` as executed, unless the goal has been reached.
    fn advance(&self, next: &Site) -> bool {
        self.has_begun.set(true);
        let returns = next.instruction().op == Opcode::Ret;
        self.goal.set(match self.goal.get() {
            Goal::Steps(0) => return false,
            Goal::Steps(count) => Goal::Steps(count - 1),
            Goal::Return if returns => Goal::Steps(0),
            Goal::Return => Goal::OutOf(next.frame),
            Goal::OutOf(frame) if returns && frame == next.frame => Goal::Steps(0),
            goal => goal,
        });
        true
    }
}

/// The state behind one open `dbgctl`.
pub struct Debugger {
    kernel: Kernel,
    pub target: Pid,
    pub events: WaitQueue,
    breakpoints: RefCell<BTreeMap<(Pc, String), Charge>>,
    pub order: RefCell<Option<Rc<Order>>>,
    /// Between `stop` and `unstop`.
    pub is_stopped: Cell<bool>,
    /// Whether the thread would be running freely but for `stop`.
    pub only_stopped: Cell<bool>,
    /// Whether the last event said that the thread waits on a channel.
    is_blocked: Cell<bool>,
    is_broken: Cell<bool>,
}

impl Debugger {
    pub fn new(kernel: &Kernel, target: Pid) -> Rc<Debugger> {
        Rc::new(Debugger {
            kernel: kernel.clone(),
            target,
            events: WaitQueue::default(),
            breakpoints: RefCell::default(),
            order: RefCell::default(),
            is_stopped: Cell::new(false),
            only_stopped: Cell::new(false),
            is_blocked: Cell::new(false),
            is_broken: Cell::new(false),
        })
    }

    pub fn set_breakpoint(&self, path: String, pc: Pc) -> Result<()> {
        let charge = self.kernel.charge(BREAKPOINT_OVERHEAD + path.len())?;
        self.breakpoints.borrow_mut().insert((pc, path), charge);
        Ok(())
    }

    pub fn delete_breakpoint(&self, path: String, pc: Pc) {
        self.breakpoints.borrow_mut().remove(&(pc, path));
    }

    /// A module that was loaded by its bare file name matches any path that ends in that name.
    fn has_breakpoint_at(&self, site: &Site) -> bool {
        let loaded_as = site.module.program.path.as_str();
        let breakpoints = self.breakpoints.borrow();
        breakpoints
            .range((site.pc, String::new())..)
            .take_while(|((pc, _), _)| *pc == site.pc)
            .any(|((_, path), _)| path == loaded_as || path.rsplit('/').next() == Some(loaded_as))
    }

    pub fn may_execute(&self, next: &Site) -> bool {
        if self.is_blocked.take() {
            self.tell("run".into());
        }
        let Some(order) = self.order.borrow().clone() else {
            return false;
        };
        if self.is_stopped.get() {
            self.cut_short("stopped");
        } else if order.has_begun.get() && self.has_breakpoint_at(next) {
            self.cut_short("breakpoint");
        } else if order.advance(next) {
            return true;
        } else {
            self.finish(Ok(()));
        }
        false
    }

    pub fn keeps_broken(&self, exception: &str) -> bool {
        if matches!(exception, "" | "interrupted") || exception.starts_with("fail:") {
            return false;
        }
        let exception = &exception[..exception.floor_char_boundary(STATUS_LENGTH)];
        self.is_broken.set(true);
        self.tell_of_end(format!("broken: {exception}"));
        true
    }

    fn tell(&self, event: String) {
        self.events.post(&self.kernel, event);
    }

    fn tell_of_end(&self, event: String) {
        self.cut_short(&event);
        self.tell(event);
    }

    fn cut_short(&self, reason: &str) {
        self.finish(Err(Error::new(format!("child: {reason}"))));
    }

    fn finish(&self, outcome: Result<()>) {
        if let Some(order) = self.order.take() {
            order.outcome.set(Some(outcome));
            order.writer.wake_all();
        }
    }
}

/// The debuggers that are attached, by their threads.
#[derive(Default)]
pub struct Debuggers(RefCell<FxHashMap<Pid, Rc<Debugger>>>);

impl Debuggers {
    pub fn of(&self, pid: Pid) -> Option<Rc<Debugger>> {
        self.0.borrow().get(&pid).cloned()
    }

    pub(super) fn has(&self, debugger: &Rc<Debugger>) -> bool {
        let attached = self.of(debugger.target);
        attached.is_some_and(|attached| Rc::ptr_eq(&attached, debugger))
    }

    pub(super) fn attach(&self, vm: &mut Vm, debugger: &Rc<Debugger>) -> Result<()> {
        if !vm.watch(debugger.target) {
            return Err(EXITED);
        }
        let mut attached = self.0.borrow_mut();
        let attached = attached.entry(debugger.target).or_insert(debugger.clone());
        Rc::ptr_eq(attached, debugger)
            .then_some(())
            .ok_or(ALREADY_DEBUGGED)
    }

    /// A thread that has halted stays so.
    pub(super) fn detach(&self, pid: Pid) {
        if let Some(debugger) = self.0.borrow_mut().remove(&pid) {
            debugger.order.take();
            debugger.only_stopped.set(false);
            debugger.is_blocked.set(false);
        }
    }

    pub fn notice(&self, vm: &mut Vm, notice: Notice) {
        let Some(debugger) = self.of(vm.pid()) else {
            return;
        };
        match notice {
            Notice::Spawned(child) => {
                vm.halt_spawned(child);
                debugger.tell(format!("new {}", child.0));
            }
            Notice::Loading(path) => debugger.tell(format!("load {path}")),
            Notice::Caught => {
                if let Some(order) = &*debugger.order.borrow()
                    && let Goal::OutOf(frame) = order.goal.get()
                    && !vm.is_in_call(frame)
                {
                    order.goal.set(Goal::Steps(0));
                }
            }
            Notice::Blocked(
                state @ (ThreadState::Send | ThreadState::Receive | ThreadState::Alt),
            ) => {
                debugger.is_blocked.set(true);
                debugger.tell(state_name(state).into());
            }
            Notice::Blocked(_) => {}
            Notice::Ending => {
                if !debugger.is_broken.get() {
                    debugger.tell_of_end("exited".into());
                }
                self.detach(debugger.target);
            }
        }
    }
}
