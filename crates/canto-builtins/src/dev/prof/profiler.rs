//! The profiler: which kind of profile is being taken, of which threads, and what each step adds.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use canto_ns::{Error, Kernel, Result};
use canto_vm::{Notice, Pace, Pid, Site, Vm};
use rustc_hash::FxHashSet;

use super::control::Request;
use super::memory::Blocks;
use super::records::{Bucket, Record, Records};
use super::sampler::Sampler;
use crate::dev::EXITED;

const DEFAULT_INTERVAL: Duration = Duration::from_millis(100);

enum Method {
    Sampling(Sampler),
    /// Of these threads.
    Coverage(FxHashSet<Pid>),
    Memory(Blocks),
}

pub struct Profiler {
    kernel: Kernel,
    state: RefCell<State>,
}

struct State {
    method: Option<Method>,
    interval: Duration,
    records: Records,
    /// Why the profile was cut short, which `stop` reports.
    failure: Option<Error>,
}

impl Profiler {
    pub fn new(kernel: &Kernel) -> Profiler {
        Profiler {
            kernel: kernel.clone(),
            state: RefCell::new(State::new(kernel)),
        }
    }

    pub(super) fn records(&self) -> Vec<Rc<Record>> {
        self.state.borrow().records.all.clone()
    }

    pub(super) fn obey(&self, vm: &mut Vm, request: Request) -> Result<()> {
        let state = &mut *self.state.borrow_mut();
        match request {
            Request::Modules(names) => state.records.want(names)?,
            Request::Interval(interval) => state.interval = interval,
            Request::Stop => {
                let accounted = state.account_for(vm, None);
                state.stop(vm);
                return state.failure.take().map_or(accounted, Err);
            }
            Request::End => {
                state.stop(vm);
                *state = State::new(&self.kernel);
            }
            // As in Inferno, a profile that is under way goes on.
            _ if state.method.is_some() => {}
            Request::StartSampling => {
                watch_all(vm);
                state.method = Some(Method::Sampling(Sampler::new()));
            }
            Request::StartCoverage(pid) => {
                let threads = match pid {
                    Some(pid) => vm.watch(pid).then(|| vec![pid]).ok_or(EXITED)?,
                    None => watch_all(vm),
                };
                state.method = Some(Method::Coverage(threads.into_iter().collect()));
            }
            Request::StartMemory => {
                state.method = Some(Method::Memory(Blocks::new(&self.kernel)?));
                watch_all(vm);
                vm.heap.open_ledger();
            }
        }
        Ok(())
    }

    /// Returns whether the running thread is being profiled.
    pub fn begin_turn(&self, vm: &mut Vm) -> bool {
        match &mut self.state.borrow_mut().method {
            Some(Method::Sampling(sampler)) => sampler.begin_turn(),
            Some(Method::Coverage(threads)) => return threads.contains(&vm.pid()),
            Some(Method::Memory(_)) => {}
            None => return false,
        }
        // What was allocated between threads is not this one's doing.
        self.after(vm, None);
        true
    }

    pub fn before(&self, pid: Pid, next: &Site) -> Pace {
        let state = &mut *self.state.borrow_mut();
        let (pace, bucket, more) = match &mut state.method {
            Some(Method::Sampling(sampler)) => {
                let (pace, samples) = sampler.before();
                (pace, Bucket::samples(next.pc), samples)
            }
            Some(Method::Coverage(threads)) if threads.contains(&pid) => {
                (Pace::Step, Bucket::executions(next.pc), 1)
            }
            _ => return Pace::Step,
        };
        if more > 0
            && let Err(error) = state.records.tally(&next.module, bucket, more)
        {
            state.failure = Some(error);
        }
        pace
    }

    pub fn after(&self, vm: &mut Vm, done: Option<&Site>) {
        let state = &mut *self.state.borrow_mut();
        if let Err(error) = state.account_for(vm, done) {
            state.failure = Some(error);
        }
        if state.failure.is_some() {
            state.stop(vm);
        }
    }

    pub fn notice(&self, pid: Pid, notice: Notice) {
        if let Some(Method::Coverage(threads)) = &mut self.state.borrow_mut().method {
            match notice {
                Notice::Spawned(child) if threads.contains(&pid) => threads.insert(child),
                Notice::Ending => threads.remove(&pid),
                _ => return,
            };
        }
    }
}

impl State {
    fn new(kernel: &Kernel) -> State {
        State {
            method: None,
            interval: DEFAULT_INTERVAL,
            records: Records::new(kernel),
            failure: None,
        }
    }

    /// Puts the time or the memory that has been used since the last call down to `done`.
    fn account_for(&mut self, vm: &mut Vm, done: Option<&Site>) -> Result<()> {
        match &mut self.method {
            Some(Method::Sampling(sampler)) => match (sampler.due(self.interval), done) {
                (0, _) => {}
                (samples, None) => sampler.put_off(samples),
                (samples, Some(site)) => {
                    let bucket = Bucket::samples(site.pc);
                    self.records.tally(&site.module, bucket, samples)?;
                }
            },
            Some(Method::Memory(blocks)) => blocks.update(&mut vm.heap, done, &mut self.records)?,
            Some(Method::Coverage(_)) | None => {}
        }
        Ok(())
    }

    fn stop(&mut self, vm: &mut Vm) {
        if let Some(Method::Memory(_)) = self.method.take() {
            vm.heap.close_ledger();
        }
    }
}

fn watch_all(vm: &mut Vm) -> Vec<Pid> {
    let mut pids = vm.pids();
    pids.retain(|&pid| vm.watch(pid));
    pids
}
