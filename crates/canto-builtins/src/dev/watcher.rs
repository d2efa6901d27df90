//! The VM's one watcher, which the profiler and the debuggers share.

use std::rc::Rc;

use canto_ns::Kernel;
use canto_vm::{Notice, Pace, Site, Vm, Watcher};

use super::prof::Profiler;
use super::prog::Debuggers;

pub struct Watchers {
    pub profiler: Profiler,
    pub debuggers: Debuggers,
}

impl Watchers {
    pub fn new(kernel: &Kernel) -> Rc<Watchers> {
        Rc::new(Watchers {
            profiler: Profiler::new(kernel),
            debuggers: Debuggers::default(),
        })
    }
}

impl Watcher for Watchers {
    fn begin_turn(&self, vm: &mut Vm) -> bool {
        self.profiler.begin_turn(vm) || self.debuggers.of(vm.pid()).is_some()
    }

    fn before(&self, vm: &mut Vm, next: &Site) -> Pace {
        let debugger = self.debuggers.of(vm.pid());
        match debugger.map(|debugger| debugger.may_execute(next)) {
            Some(false) => Pace::Halt,
            Some(true) => {
                self.profiler.before(vm.pid(), next);
                Pace::Step
            }
            None => self.profiler.before(vm.pid(), next),
        }
    }

    fn after(&self, vm: &mut Vm, done: Option<&Site>) {
        self.profiler.after(vm, done);
    }

    fn notice(&self, vm: &mut Vm, notice: Notice) {
        self.profiler.notice(vm.pid(), notice);
        self.debuggers.notice(vm, notice);
    }

    fn keeps_broken(&self, vm: &mut Vm, exception: &str) -> bool {
        let debugger = self.debuggers.of(vm.pid());
        debugger.is_some_and(|debugger| debugger.keeps_broken(exception))
    }
}
