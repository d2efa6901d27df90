//! Deciding what to compile, and keeping track of what has been.

use crate::Options;
use crate::analysis::{Destination, FunctionKey};
use crate::compiler::MAX_ATTEMPTS;
use crate::emit::ir::Addresses;
use crate::request::{CallSlot, CodeAddress, EntryPoint, Reference, Request, Response, Unit};
use crate::runtime::{Runtime, enter};
use crate::worker::Worker;
use canto_dis::{Pc, TypeId};
use canto_vm::native::{Answer, Arrival, NativeTier};
use canto_vm::{CodeIndex, Loaded, TypeRef, Vm};
use rustc_hash::FxHashMap;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// How many offers, each after [`canto_vm::native::HEAT`] arrivals, make an entry worth compiling.
/// A loop waits longer, since its function may be about to be compiled with it.
const CALL_OFFERS: u32 = 6;
const LOOP_OFFERS: u32 = 24;
/// With one processor, the compiler's time is the program's.
const ONE_PROCESSOR_FACTOR: u32 = 10;
/// A unit that turns this many more offers down than it takes is compiled for what it is offered.
const MAX_REFUSALS: u32 = 64;

/// Exits that are this far apart cost a few hundredths of the time, and less than more code would.
const CHEAP_INTERVAL: Duration = Duration::from_micros(8);

const MIN_ALLOWANCE: usize = 16 << 20;

/// All that is known of one entry point.
#[derive(Default)]
struct Entry {
    offers: u32,
    attempts: u32,
    is_requested: bool,
    unit: Option<Rc<Installed>>,
    /// For calls that the function's direct unit cannot take.
    framed: Option<Rc<Installed>>,
    needs_frame: bool,
    has_lost_bet: bool,
    /// When its unit's unforeseen exits were last counted from.
    counting_since: Option<Instant>,
    /// The frame that it was first offered in.
    origin: Option<(FunctionKey, TypeRef)>,
    pointers: Vec<Reference>,
}

struct Installed {
    unit: Unit,
    frame: TypeRef,
    refusals: Cell<u32>,
}

impl Installed {
    /// It is for native callers only: the interpreter would be done sooner than it could hand over.
    fn is_trivial(&self) -> bool {
        matches!(&self.unit, Unit::Direct(direct) if direct.is_trivial)
    }
}

/// The native tier of one VM.
pub struct Jit {
    options: Options,
    worker: OnceCell<Worker>,
    entries: RefCell<FxHashMap<EntryPoint, Entry>>,
    stand_ins: RefCell<FxHashMap<CallSlot, CodeAddress>>,
    modules: RefCell<Arc<[Arc<Loaded>]>>,
    epoch: Cell<u32>,
    has_spare_processor: OnceCell<bool>,
    /// The host memory that native code holds.
    footprint: Cell<usize>,
    pub(crate) runtime: Runtime,
}

impl Jit {
    pub fn new(options: Options) -> Rc<Self> {
        Rc::new(Self {
            options,
            worker: OnceCell::new(),
            entries: RefCell::default(),
            stand_ins: RefCell::default(),
            modules: RefCell::default(),
            epoch: Cell::new(0),
            has_spare_processor: OnceCell::new(),
            footprint: Cell::new(0),
            runtime: Runtime::new(),
        })
    }

    #[inline]
    fn unit_at(&self, point: EntryPoint) -> Option<Rc<Installed>> {
        self.entries.borrow().get(&point)?.unit.clone()
    }

    /// Counts an offer for which there is no code, and asks for some if it is time.
    #[cold]
    fn consider(&self, vm: &mut Vm, point: EntryPoint) {
        let mut entries = self.entries.borrow_mut();
        let entry = entries.entry(point).or_default();
        entry.offers = entry.offers.saturating_add(1);
        if entry.is_requested {
            self.worker
                .get()
                .into_iter()
                .for_each(|worker| worker.remind(point));
        } else if entry.attempts == 0 && self.is_hot(entry.offers, point.arrival) {
            observe(vm, point, entry);
            self.request(vm, point, entry);
        }
    }

    fn is_hot(&self, offers: u32, arrival: Arrival) -> bool {
        let enough = if arrival == Arrival::Call {
            CALL_OFFERS
        } else {
            LOOP_OFFERS
        };
        let has_spare_processor = || {
            *self.has_spare_processor.get_or_init(|| {
                std::thread::available_parallelism().is_ok_and(|count| count.get() > 1)
            })
        };
        self.options.eager
            || (self.options.synchronous && offers > 2)
            || (offers >= enough
                && (has_spare_processor() || offers >= enough * ONE_PROCESSOR_FACTOR))
    }

    fn request(&self, vm: &Vm, point: EntryPoint, entry: &mut Entry) {
        // Code has an allowance apart from the heap, so that a program fits on one engine as on the other.
        let has_room = self.footprint.get() < (vm.heap.limit() / 4).max(MIN_ALLOWANCE)
            && entry.attempts <= 2 * MAX_ATTEMPTS;
        let Some((function, _)) = entry.origin.filter(|_| has_room && !entry.is_requested) else {
            return;
        };
        if self.modules.borrow().len() != vm.modules().len() {
            self.modules.replace(vm.modules().into());
        }
        if !self.options.eager {
            vm.publish_ways();
        }
        let addresses = || Addresses {
            memory: vm.heap.memory.base(),
            control: std::ptr::from_ref(vm.control()).expose_provenance(),
        };
        let (pointers, modules) = (entry.pointers.clone(), self.modules.borrow().clone());
        let request = Request {
            entry: point,
            function,
            pointers,
            needs_frame: entry.needs_frame,
            has_lost_bet: entry.has_lost_bet,
            attempt: entry.attempts,
            modules,
        };
        (entry.is_requested, entry.attempts) = (true, entry.attempts + 1);
        self.worker
            .get_or_init(|| Worker::start(self.options, addresses()))
            .submit(request);
    }

    pub(crate) fn stop_betting(&self, point: EntryPoint) {
        if let Some(entry) = self.entries.borrow_mut().get_mut(&point) {
            entry.has_lost_bet = true;
        }
    }

    /// For a unit that has run into code which it was compiled without, so many more times.
    pub(crate) fn reconsider(&self, vm: &Vm, point: EntryPoint, surprises: u32) {
        if let Some(entry) = self.entries.borrow_mut().get_mut(&point) {
            let since = entry.counting_since.replace(Instant::now());
            let is_frequent =
                since.is_some_and(|since| since.elapsed() < CHEAP_INTERVAL * surprises);
            if is_frequent || self.options.synchronous {
                self.request(vm, point, entry);
            }
        }
    }

    #[inline]
    pub(crate) fn install_new_code(&self, vm: &mut Vm) {
        if let Some(worker) = self.worker.get().filter(|worker| worker.has_responses()) {
            self.install_all(vm, worker);
        }
    }

    #[cold]
    fn install_all(&self, vm: &mut Vm, worker: &Worker) {
        worker
            .take_responses()
            .into_iter()
            .for_each(|response| self.install(vm, response));
    }

    fn install(&self, vm: &mut Vm, response: Response) {
        self.footprint
            .set(self.footprint.get() + response.footprint);

        for (slot, code) in response.stand_ins {
            vm.control().call_slots[slot.0].store(code.0, Relaxed);
            self.stand_ins.borrow_mut().insert(slot, code);
        }
        let mut entries = self.entries.borrow_mut();
        let Some((entry, frame)) = entries
            .get_mut(&response.entry)
            .and_then(|entry| entry.origin.map(|(_, frame)| (entry, frame)))
        else {
            return;
        };
        entry.is_requested = false;
        if response.epoch != self.epoch.get() {
            entry.attempts = 0;
        } else if let Some(unit) = response.unit {
            if let Unit::Direct(direct) = &unit {
                vm.control().call_slots[direct.slot.0].store(direct.code.0, Relaxed);
            }
            let is_second = matches!(
                (&unit, entry.unit.as_ref().map(|first| &first.unit)),
                (Unit::Framed(_), Some(Unit::Direct(_)))
            );
            (entry.needs_frame, entry.counting_since) = (false, Some(Instant::now()));
            *if is_second {
                &mut entry.framed
            } else {
                &mut entry.unit
            } = Some(Rc::new(Installed {
                unit,
                frame,
                refusals: Cell::new(0),
            }));
        }
    }

    /// None if the unit cannot take the current frame as it is.
    #[inline]
    fn run(&self, vm: &mut Vm, installed: &Installed, arrival: Arrival) -> Option<()> {
        (vm.heap.type_of(vm.frame()) == installed.frame).then_some(())?;
        match &installed.unit {
            Unit::Direct(unit) => enter::call(self, vm, unit)?,
            Unit::Framed(unit) => enter::resume(self, vm, unit, arrival)?,
        }
        installed
            .refusals
            .set(installed.refusals.get().saturating_sub(1));
        Some(())
    }

    #[cold]
    fn refuse(&self, vm: &mut Vm, point: EntryPoint, first: Rc<Installed>) -> Answer {
        let second = self
            .entries
            .borrow()
            .get(&point)
            .and_then(|entry| entry.framed.clone());
        if second
            .as_ref()
            .and_then(|second| self.run(vm, second, point.arrival))
            .is_some()
        {
            return Answer::Ran(self.runtime.outcome());
        }
        let refuser = second.unwrap_or(first);
        refuser.refusals.set(refuser.refusals.get() + 2);
        if let Some(entry) = self.entries.borrow_mut().get_mut(&point) {
            observe(vm, point, entry);
            if self.options.eager || refuser.refusals.get() > MAX_REFUSALS {
                refuser.refusals.set(0);
                entry.needs_frame = true;
                self.request(vm, point, entry);
            }
        }
        Answer::Declined
    }
}

impl NativeTier for Jit {
    fn enter(&self, vm: &mut Vm, index: CodeIndex, arrival: Arrival) -> Answer {
        let point = EntryPoint { index, arrival };
        self.install_new_code(vm);
        let installed = self.unit_at(point).or_else(|| {
            self.consider(vm, point);
            self.install_new_code(vm);
            self.unit_at(point)
        });
        match installed {
            _ if self.runtime.is_overdrawn(vm) => Answer::Declined,
            Some(installed) if installed.is_trivial() && !self.options.eager => Answer::Later,
            Some(installed) => match self.run(vm, &installed, arrival) {
                Some(()) => Answer::Ran(self.runtime.outcome()),
                None => self.refuse(vm, point, installed),
            },
            None => Answer::Later,
        }
    }

    fn is_eager(&self) -> bool {
        self.options.eager
    }

    fn is_outdated_by_call(&self, vm: &Vm, module: &Loaded, call: Pc) -> bool {
        let destination = Destination::of_call(module.code(), call);
        let (Some(worker), Some(Destination::Data(start))) = (self.worker.get(), destination)
        else {
            return false;
        };
        let Some(epoch) = worker
            .compiler()
            .and_then(|mut compiler| compiler.note_first_result(vm.modules(), module, call, start))
        else {
            return false;
        };
        self.epoch.set(epoch);
        for entry in self.entries.borrow_mut().values_mut() {
            (entry.unit, entry.framed, entry.attempts) = (None, None, 0);
        }
        for (slot, code) in self.stand_ins.borrow().iter() {
            vm.control().call_slots[slot.0].store(code.0, Relaxed);
        }
        true
    }
}

/// Notes what the current frame is, and the most that each of its pointers has been.
fn observe(vm: &Vm, point: EntryPoint, entry: &mut Entry) {
    let (frame, ty) = (vm.frame(), vm.heap.type_of(vm.frame()));
    let Some((module, start)) = vm.locate(point.index) else {
        return;
    };
    if entry.origin.is_none() {
        let id = module.types.iter().position(|&known| known == ty);
        entry.origin = id.map(|id| {
            (
                FunctionKey {
                    module: module.id,
                    start,
                    frame: TypeId(id as u32),
                },
                ty,
            )
        });
    }
    if let Some((function, _)) = entry.origin.filter(|&(_, known)| known == ty) {
        for (index, offset) in module.program.module.types[function.frame.index()]
            .pointers()
            .enumerate()
        {
            let seen = enter::reference_at(vm, frame.addr().plus(offset));
            match entry.pointers.get_mut(index) {
                Some(known) => *known = seen.max(*known),
                None => entry.pointers.push(seen),
            }
        }
    }
}
