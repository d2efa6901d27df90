//! An open `dbgctl`, and the requests that can be written to it.

use std::rc::Rc;

use canto_dis::Pc;
use canto_ns::{Error, Result};
use canto_vm::{Pid, ThreadState, Vm};

use super::control::refusal;
use super::debugger::{ALREADY_DEBUGGED, Debugger, Debuggers, Goal, Order};
use crate::World;
use crate::dev::{EXITED, number, request_words};

const REQUESTS: [&str; 8] = [
    "step", "toret", "cont", "start", "stop", "unstop", "maim", "bpt",
];

enum Request {
    Run(Rc<Order>),
    Start,
    Stop,
    Unstop,
    Maim,
    SetBreakpoint(String, Pc),
    DeleteBreakpoint(String, Pc),
}

impl Request {
    fn parse(message: &[u8]) -> Result<Request> {
        let words = request_words(message)?;
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let run = |goal| Request::Run(Order::new(goal));
        let steps = |count| number(count).map(Goal::Steps).ok_or(Error::BAD_CONTROL);
        let pc = |text: &str| text.parse().map(Pc).map_err(|_| Error::BAD_CONTROL);
        Ok(match words[..] {
            ["step"] => run(Goal::Steps(0)),
            ["step", count] => run(steps(count)?),
            [joined] if joined.starts_with("step") => run(steps(&joined["step".len()..])?),
            ["toret"] => run(Goal::Return),
            ["cont"] => run(Goal::Breakpoint),
            ["start"] => Request::Start,
            ["stop"] => Request::Stop,
            ["unstop"] => Request::Unstop,
            ["maim"] => Request::Maim,
            ["bpt", "set", path, at] => Request::SetBreakpoint(path.into(), pc(at)?),
            ["bpt", "del", path, at] => Request::DeleteBreakpoint(path.into(), pc(at)?),
            ["bpt", _, _, _] => return Err(Error::BAD_CONTROL),
            _ => return Err(refusal(&words, &REQUESTS)),
        })
    }

    fn apply(self, vm: &mut Vm, all: &Debuggers, debugger: &Rc<Debugger>) -> Result<()> {
        let target = debugger.target;
        let state = vm.state_of(target).ok_or(EXITED)?;
        let is_under_orders = all.of(target).is_some_and(|it| it.order.borrow().is_some());
        match self {
            Request::Run(_) if state == ThreadState::Broken => {
                return Err(Error::fixed("prog broken"));
            }
            Request::Run(_) if is_under_orders => return Err(ALREADY_DEBUGGED),
            Request::Run(order) => {
                all.attach(vm, debugger)?;
                debugger.only_stopped.set(false);
                debugger.order.replace(Some(order));
                vm.release(target);
            }
            Request::Start if is_under_orders => return Err(Error::fixed("prog debugged")),
            Request::Start => set_free(vm, all, target),
            Request::Stop => {
                if !all.has(debugger) {
                    all.attach(vm, debugger)?;
                    debugger.only_stopped.set(state != ThreadState::Halted);
                }
                debugger.is_stopped.set(true);
            }
            Request::Unstop => {
                debugger.is_stopped.set(false);
                if debugger.only_stopped.get() {
                    set_free(vm, all, target);
                }
            }
            Request::Maim => _ = vm.raise_in(target, "maim"),
            Request::SetBreakpoint(path, pc) => debugger.set_breakpoint(path, pc)?,
            Request::DeleteBreakpoint(path, pc) => debugger.delete_breakpoint(path, pc),
        }
        Ok(())
    }
}

fn set_free(vm: &mut Vm, all: &Debuggers, target: Pid) {
    all.detach(target);
    vm.release(target);
}

pub struct DebugFile {
    world: Rc<World>,
    debugger: Rc<Debugger>,
}

impl DebugFile {
    pub fn open(world: &Rc<World>, target: Pid) -> DebugFile {
        DebugFile {
            world: world.clone(),
            debugger: Debugger::new(&world.kernel, target),
        }
    }

    pub async fn next_event(&self) -> String {
        self.debugger.events.next().await
    }

    pub async fn obey(&self, writer: Pid, message: &[u8]) -> Result<()> {
        let request = Request::parse(message)?;
        let waiting = match &request {
            Request::Run(_) if writer == self.debugger.target => {
                return Err(Error::fixed("cannot step yourself"));
            }
            Request::Run(order) => Some(Waiting(self, order.clone())),
            _ => None,
        };
        let (watchers, debugger) = (self.world.watchers.clone(), self.debugger.clone());
        self.world
            .with_vm(move |vm| request.apply(vm, &watchers.debuggers, &debugger))
            .await?;
        match &waiting {
            Some(Waiting(_, order)) => order.outcome().await,
            None => Ok(()),
        }
    }

    /// Has `job` run between threads, if this debugger is still attached by then.
    fn post(&self, job: impl FnOnce(&mut Vm, &Debuggers, &Debugger) + 'static) {
        let (watchers, debugger) = (self.world.watchers.clone(), self.debugger.clone());
        self.world.post(move |vm| {
            if watchers.debuggers.has(&debugger) {
                job(vm, &watchers.debuggers, &debugger);
            }
        });
    }
}

impl Drop for DebugFile {
    fn drop(&mut self) {
        self.post(|vm, all, debugger| {
            let target = debugger.target;
            if debugger.only_stopped.get() || vm.state_of(target) == Some(ThreadState::Broken) {
                vm.release(target);
            }
            all.detach(target);
        });
    }
}

/// A writer's wait for its order. If the writer is killed first, the thread runs on undebugged.
struct Waiting<'a>(&'a DebugFile, Rc<Order>);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        let ours = self.1.clone();
        self.0.post(move |_, all, debugger| {
            let current = debugger.order.borrow().clone();
            if current.is_some_and(|order| Rc::ptr_eq(&order, &ours)) {
                all.detach(debugger.target);
            }
        });
    }
}
