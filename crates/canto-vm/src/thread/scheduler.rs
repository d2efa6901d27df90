//! Runs threads in turn until none can ever run again.
//!
//! Between two threads there is no native code on the host's stack and every count is exact, so this
//! is also where the collector works and where the host's jobs run.

use super::{HOST_BYTES_PER_THREAD, Pid, Slot, Stop, ThreadReport, ThreadState};
use crate::builtin::{Reply, Value};
use crate::layout::frame;
use crate::{Cause, CodeIndex, Context, Ending, Fault, Program, Ptr, Trap, Vm};
use std::sync::Arc;
use std::time::{Duration, Instant};

/// How a run ended.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The first thread ended like this, and no other can ever run again.
    Finished(Ending),
    /// The first thread can never run again. These are the lowest-numbered threads, and the count of all.
    Deadlock {
        threads: Vec<ThreadReport>,
        count: usize,
    },
    /// By a [`crate::Stopper`].
    Stopped,
    /// The audit found a wrong reference count.
    Miscounted(String),
}

const MAX_DEADLOCK_REPORTS: usize = 100;
/// Busy threads are held up this often to look for outside events.
const POLL_INTERVAL: Duration = Duration::from_micros(500);
/// Reading the clock costs as much as a thread switch, so it is done once in so many.
const SWITCHES_PER_CLOCK: u32 = 128;
/// An idle VM looks for cycles that hold files open, but no more often than this, nor for more than
/// a small part of its time.
const IDLE_COLLECTION_INTERVAL: Duration = Duration::from_millis(20);
const IDLE_COLLECTION_SHARE: u32 = 50;

pub(super) struct Clock {
    switches: u32,
    next_poll: Instant,
    next_idle_collection: Instant,
    /// Whether the host may have events, so that a busy thread must be interrupted.
    pub expects_events: bool,
    /// The instruction last tried again after a full collection, and the heap's size then.
    retried: Option<(CodeIndex, usize)>,
}

impl Default for Clock {
    fn default() -> Self {
        let now = Instant::now();
        Self {
            switches: 0,
            next_poll: now,
            next_idle_collection: now + IDLE_COLLECTION_INTERVAL,
            expects_events: false,
            retried: None,
        }
    }
}

impl Vm {
    /// Runs a command: the module's entry point, with no graphics context and with these arguments.
    ///
    /// It fails with the reason if the module cannot be started.
    pub fn run(
        &mut self,
        program: &Arc<Program>,
        arguments: &[String],
        context: Context,
    ) -> Result<Outcome, String> {
        let first = self.start(program, arguments, context)?;
        let outcome = self.on_own_stack(|vm| vm.schedule(first))?;
        if self.config.audit && !matches!(outcome, Outcome::Stopped) {
            self.run_jobs();
            if let Err(error) = self.audit() {
                return Ok(Outcome::Miscounted(error));
            }
        }
        Ok(outcome)
    }

    fn start(
        &mut self,
        program: &Arc<Program>,
        arguments: &[String],
        context: Context,
    ) -> Result<Pid, String> {
        let entry = program
            .module
            .entry
            .ok_or("it has no init function to run")?;
        let started = (|| {
            let module = self.adopt(program)?;
            let frame_type = module.types[entry.frame.index()];
            let (data, first) = (
                module.instantiate(&mut self.heap)?,
                self.heap.new_record(frame_type)?,
            );
            let argv = frame::ARGUMENTS + 4;
            if self.heap.has_pointer_at(frame_type, argv as u32) {
                let words = Value::List("p", arguments.iter().cloned().map(Value::Text).collect());
                self.store_value(first.field(argv), "p", &words)?;
            }
            // An `init` that has a result stores it in scratch space.
            self.heap
                .memory
                .set(first.field(frame::RESULT), Ptr::NIL.field(-(1 << 15)));
            self.heap.charge(HOST_BYTES_PER_THREAD)?;
            let pid = self.threads.next_pid();
            self.launch(pid, first, module.index_of(entry.pc), data, context);
            Ok(pid)
        })();
        started.map_err(|trap: Trap| trap.text().into())
    }

    fn schedule(&mut self, first: Pid) -> Outcome {
        let mut first_ending = None;
        let mut needs_care = true;
        loop {
            let clock = &mut self.threads.clock;
            clock.switches = clock.switches.wrapping_add(1);
            if (needs_care
                || clock.switches.is_multiple_of(SWITCHES_PER_CLOCK)
                || self.needs_care())
                && self.take_care()
            {
                return Outcome::Stopped;
            }
            let Some(slot) = self.threads.ready.pop_front() else {
                if !self.idle() {
                    break;
                }
                needs_care = true;
                continue;
            };
            let stop = self.run_thread(slot);
            needs_care = matches!(stop, Stop::Yield);
            if let Some(ending) = self.retire(slot, stop)
                && ending.pid == first
                && first_ending.is_none()
            {
                first_ending = Some(ending);
            }
        }
        first_ending.map_or_else(|| self.deadlock(), Outcome::Finished)
    }

    fn deadlock(&self) -> Outcome {
        let pids = self.pids();
        let threads = pids
            .iter()
            .take(MAX_DEADLOCK_REPORTS)
            .filter_map(|&pid| self.report(pid))
            .collect();
        Outcome::Deadlock {
            threads,
            count: pids.len(),
        }
    }

    #[inline]
    fn needs_care(&self) -> bool {
        self.heap.interrupt.is_requested() || self.threads.has_wakes() || self.port.has_jobs()
    }

    /// Whether anything but the running thread could use the VM.
    #[inline]
    pub(crate) fn is_contended(&self) -> bool {
        let threads = &self.threads;
        !threads.ready.is_empty()
            || threads.calling > 0
            || threads.clock.expects_events
            || self.port.has_jobs()
            || self.heap.owes_collection()
    }

    /// Notes that the host may have been given something to do.
    #[inline]
    pub(crate) fn ask_host_about_events(&mut self) {
        self.threads.clock.expects_events = self.host.expects_events();
    }

    /// Does what is due between threads. Returns whether the VM has been told to stop.
    fn take_care(&mut self) -> bool {
        if self.heap.owes_collection() || (self.config.stress && self.random.u8(..16) == 0) {
            self.heap.collect_step();
        }
        // Only now, or a tick that came during the collector's turn would end the program's at once.
        if self.heap.interrupt.acknowledge(self.tier.stack_limit) {
            return true;
        }
        self.ask_host_about_events();
        if self.threads.clock.expects_events {
            let now = Instant::now();
            if now >= self.threads.clock.next_poll {
                self.threads.clock.next_poll = now + POLL_INTERVAL;
                self.host.turn(false);
            }
        }
        self.run_jobs();
        self.hang_up_channels();
        if self.threads.has_wakes() {
            self.threads.requeue_woken();
        }
        false
    }

    /// Waits for something to do. Returns false if nothing can ever come.
    fn idle(&mut self) -> bool {
        if self.needs_care() {
            return true;
        }
        let start = Instant::now();
        if self.heap.has_attachments()
            && self.host.expects_events()
            && start >= self.threads.clock.next_idle_collection
        {
            self.collect_while_idle();
            let pause = IDLE_COLLECTION_INTERVAL.max(start.elapsed() * IDLE_COLLECTION_SHARE);
            self.threads.clock.next_idle_collection = Instant::now() + pause;
            return true;
        }
        if self.host.turn(true) || self.needs_care() {
            return true;
        }
        // A cycle may hold the last reference to a pipe or a channel that a thread waits on.
        if self.threads.by_pid.is_empty() {
            return false;
        }
        self.heap.collect_all();
        self.needs_care() || self.host.turn(true) || self.needs_care()
    }

    fn collect_while_idle(&mut self) {
        self.heap.collect_step();
        while self.heap.is_collecting() && !self.needs_care() {
            self.heap.collect_step();
            self.host.turn(false);
        }
    }

    #[inline]
    fn run_thread(&mut self, slot: Slot) -> Stop {
        self.threads.current = slot;
        self.threads.fp_is_tracked = false;
        self.tier.start_turn();
        let thread = self.threads.running();
        thread.state = ThreadState::Running;
        self.frame = thread.frame;
        let mut result = if thread.extras.is_some() {
            if thread.is_watched()
                && let Some(stop) = self.run_watched()
            {
                return stop;
            }
            self.resume_with_extras()
        } else {
            Ok(())
        };
        loop {
            result = match result
                .and_then(|()| self.offer_resumption())
                .and_then(|()| self.interpret())
            {
                Ok(()) => Err(Trap::Forged.into()),
                Err(Stop::Fault(Fault::Trap(Trap::OutOfMemory))) if self.make_room() => Ok(()),
                Err(Stop::Fault(fault)) => match self.catch(fault) {
                    Ok(()) => self.count_turn(1),
                    Err(fault) => return Stop::Fault(fault),
                },
                Err(stop) => return stop,
            };
        }
    }

    #[inline]
    pub(super) fn resume_with_extras(&mut self) -> Result<(), Stop> {
        let thread = self.threads.running();
        let between_instructions = thread.between_instructions;
        let extras = thread.extras();
        if extras.errand.is_some() {
            return Err(Stop::Exit);
        }
        let (doom, call) = (extras.doom.take(), extras.call.take());
        self.threads.fp_is_tracked = extras.fp.is_tracked();
        if let Some(stop) = doom {
            let resume = self.resume_index(self.frame);
            self.set_resume_index(
                self.frame,
                CodeIndex(resume.0.wrapping_add(between_instructions.into())),
            );
            return Err(stop);
        }
        call.map_or(Ok(()), |future| self.settle(Ok(Reply::Wait(future))))
    }

    /// Collects, and backs up to try the failed instruction again, unless that cannot help.
    pub(super) fn make_room(&mut self) -> bool {
        let index = CodeIndex(self.resume_index(self.frame).0.wrapping_sub(1));
        if index < CodeIndex::FIRST_LOADED
            || self.threads.clock.retried.take() == Some((index, self.heap.in_use()))
        {
            return false;
        }
        if !self.collect_for_room() {
            return false;
        }
        self.threads.clock.retried = Some((index, self.heap.in_use()));
        self.set_resume_index(self.frame, index);
        true
    }

    /// Returns false if the heap is so nearly full that the program would do little but collect.
    pub(crate) fn collect_for_room(&mut self) -> bool {
        self.heap.collect_all();
        self.heap.in_use() <= self.heap.limit() - self.heap.limit() / 64
    }

    /// Deals with a thread that has stopped, and returns its ending if it is over.
    #[inline]
    fn retire(&mut self, slot: Slot, stop: Stop) -> Option<Ending> {
        let thread = self.threads.get_mut(slot);
        thread.frame = self.frame;
        thread.between_instructions = matches!(stop, Stop::Yield);
        match stop {
            Stop::Blocked => None,
            Stop::Yield => {
                self.threads.make_ready(slot);
                None
            }
            _ if thread.pid == Pid(0) => {
                self.finish_errand(slot);
                None
            }
            stop => Some(self.end_thread(slot, stop)),
        }
    }

    fn end_thread(&mut self, slot: Slot, stop: Stop) -> Ending {
        let mut indices = self
            .heap
            .frames(self.frame)
            .map(|frame| CodeIndex(self.resume_index(frame).0.wrapping_sub(1)));
        let running = indices.find_map(|index| self.programs.locate(index));
        let running = running.or_else(|| self.programs.locate(self.threads.get(slot).start));
        let program = running.map(|(module, _)| module.program.clone());
        drop(indices);
        let was_calling = matches!(stop, Stop::Killed | Stop::Fault(_))
            && self.resume_index(self.frame) == CodeIndex::RETURN;
        let cause = match stop {
            Stop::Killed => Cause::Killed,
            Stop::Fault(fault) => match self.fault_text(fault) {
                text if text.is_empty() => Cause::Finished,
                text => Cause::Raised {
                    text,
                    stack: self.stack(self.frame, false),
                },
            },
            _ => Cause::Finished,
        };
        self.heap.pop_frames(self.frame, super::NO_FRAME);
        self.heap.refund(HOST_BYTES_PER_THREAD);
        let thread = self.threads.remove(slot);
        let ending = Ending {
            pid: thread.pid,
            program,
            was_calling,
            cause,
        };
        self.host
            .clone()
            .thread_ended(self, &ending, &thread.context);
        ending
    }
}
