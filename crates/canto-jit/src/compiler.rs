//! One request, from choosing what to compile to code that can run.

use crate::Options;
use crate::analysis::{Analyses, Function, FunctionKey, Profile, frame_type_of};
use crate::backend::Backend;
use crate::emit::ir::Addresses;
use crate::emit::{ANYWHERE, Plan, Shape, Subject, Surroundings, emit};
use crate::glue::{Callees, Stubs};
use crate::request::{DirectUnit, FramedUnit, Request, Response, Unit};
use crate::site::{Feedback, Sites};
use canto_dis::{Opcode, Pc};
use canto_vm::Loaded;
use canto_vm::native::Arrival;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

/// After this many attempts, a unit is compiled with all its code, run or not.
pub const MAX_ATTEMPTS: u32 = 10;
/// Between two communications, a shorter stretch does not repay entering and leaving native code.
const MIN_STRETCH: usize = 64;
const MAX_TRIVIAL: usize = 20;
/// A function can be resumed in many places, and each would have its own copy of the rest.
const MAX_RESUMED: u32 = 120;
/// An exit costs a small part of what compiling one instruction does.
const PATIENCE_PER_INSTRUCTION: u32 = 4;
/// Cranelift's time grows faster than its input, and a longer unit is left to the interpreter.
const MAX_UNIT_INSTRUCTIONS: usize = 12_000;

pub struct Compiler {
    options: Options,
    backend: Backend,
    stubs: Stubs,
    analyses: Analyses,
    callees: Callees,
    /// Code is never freed, since it may be running; nor, then, are its tables.
    sites: Vec<Sites>,
    epoch: u32,
}

impl Compiler {
    /// None if this host cannot run native code.
    pub fn new(options: Options, addresses: Addresses) -> Option<Self> {
        let mut backend = Backend::new(options.perf_map)?;
        let stubs = Stubs::new(&mut backend, addresses)?;
        Some(Self {
            options,
            backend,
            stubs,
            analyses: Analyses::default(),
            callees: Callees::default(),
            sites: Vec::new(),
            epoch: 0,
        })
    }

    /// See [`Analyses::note_first_result`]. Returns the new epoch, if earlier code is now wrong.
    pub fn note_first_result(
        &mut self,
        modules: &[Arc<Loaded>],
        module: &Loaded,
        call: Pc,
        start: u32,
    ) -> Option<u32> {
        self.analyses.refresh(modules);
        self.analyses
            .note_first_result(module, call, start)
            .then(|| {
                self.epoch += 1;
                self.epoch
            })
    }

    /// None if the host has refused memory for code. Then nothing more can be compiled.
    pub fn compile(&mut self, request: &Request) -> Option<Response> {
        self.analyses.refresh(&request.modules);
        let feedback = Arc::new(Feedback {
            entry: request.entry,
            patience: AtomicU32::new(0),
            surprises: AtomicU32::new(0),
        });
        let first_new = self.sites.len();
        let unit = self.compile_unit(request, &feedback);
        let mut sites = Sites::default();
        let stand_ins =
            self.callees
                .make_stand_ins(&mut self.backend, &self.stubs, &mut sites, &feedback)?;
        self.sites.push(sites);
        self.backend.seal()?;
        let tables: usize = self.sites[first_new..].iter().map(Sites::footprint).sum();
        let footprint = tables
            + std::mem::take(&mut self.backend.placed)
            + std::mem::take(&mut self.analyses.footprint)
            + rustix::param::page_size();
        Some(Response {
            entry: request.entry,
            unit,
            stand_ins,
            epoch: self.epoch,
            footprint,
        })
    }

    fn compile_unit(&mut self, request: &Request, feedback: &Arc<Feedback>) -> Option<Unit> {
        let function = self.analyses.function(request.function)?;
        let mut plan = Plan::new(
            self.options.eager || request.attempt >= MAX_ATTEMPTS,
            request.has_lost_bet,
            feedback.clone(),
        );
        let start = function.key.start;
        let range = match request.entry.arrival {
            Arrival::Call => ANYWHERE,
            Arrival::Loop => function.loop_at_start(),
            Arrival::Resume => start..=Pc(start.0 + MAX_RESUMED),
        };
        let profile = plan.profile_of_part(&function, &range);
        (profile.order.len() <= MAX_UNIT_INSTRUCTIONS
            && (self.options.eager
                || profile.order.len() >= MIN_STRETCH
                || !self.always_communicates(&function, &range, &mut plan)))
        .then_some(())?;
        let patience = if self.options.synchronous {
            2
        } else {
            profile.order.len() as u32 * PATIENCE_PER_INSTRUCTION
        };
        feedback
            .patience
            .store(patience << request.attempt.min(MAX_ATTEMPTS), Relaxed);

        let is_direct = request.entry.arrival == Arrival::Call && !request.needs_frame;
        let convention = is_direct
            .then(|| plan.convention(&mut self.analyses, &function))
            .flatten();
        let shape = convention
            .as_deref()
            .map_or(Shape::Framed(&request.pointers), Shape::Direct);
        let is_trivial = function.outline.is_leaf
            && profile.loops.is_empty()
            && profile.order.len() <= MAX_TRIVIAL;
        let subject = Subject {
            function: function.clone(),
            profile,
            range,
            shape,
        };
        let mut surroundings = Surroundings {
            analyses: &mut self.analyses,
            callees: &mut self.callees,
            stubs: &self.stubs,
        };
        let (code, sites) = emit(&subject, &mut surroundings, &mut plan)?;
        self.sites.push(sites);
        let code = self.backend.add(code, || name_of(&function, request))?;
        Some(match convention {
            Some(convention) => Unit::Direct(DirectUnit {
                code,
                is_trivial,
                slot: self.callees.slot(&function, &convention)?,
                trampoline: self
                    .callees
                    .trampoline(&mut self.backend, &self.stubs, &convention)?,
                convention,
            }),
            None => {
                let pointers = function
                    .frame()
                    .pointers()
                    .zip(request.pointers.iter().copied());
                Unit::Framed(FramedUnit {
                    code,
                    expects: pointers
                        .filter(|(offset, _)| plan.changed_pointers.contains(offset))
                        .collect(),
                })
            }
        })
    }

    /// Whether it does so itself, or through its calls of the module's own functions.
    fn always_communicates(
        &mut self,
        function: &Function,
        range: &RangeInclusive<Pc>,
        plan: &mut Plan,
    ) -> bool {
        let module = &function.module;
        let stops = |pc: Pc| {
            let instruction = &module.code()[pc.index()];
            let callee = instruction
                .target()
                .filter(|_| instruction.op == Opcode::Call)
                .zip(frame_type_of(module.code(), pc));
            let callee = callee.and_then(|(start, frame)| {
                self.analyses.function(FunctionKey {
                    module: module.id,
                    start,
                    frame,
                })
            });
            callee.is_some_and(|callee| plan.profile(&callee).always_communicates())
        };
        Profile::stopping_at(function, range, |_, to| module.has_executed(to), stops)
            .always_communicates()
    }
}

fn name_of(function: &Function, request: &Request) -> String {
    let (module, start) = (&function.module.program.module, function.key.start);
    let link = module
        .links
        .iter()
        .find(|link| link.entry.is_some_and(|entry| entry.pc == start));
    let kind = if request.entry.arrival == Arrival::Call {
        "function"
    } else {
        "loop"
    };
    let name = link.map_or_else(|| format!("{kind} at pc {start}"), |link| link.name.clone());
    format!("{}: {name}", module.name).replace(char::is_control, "?")
}
