//! Dis to Cranelift's IR, by running a unit's instructions on symbolic frames.
//!
//! A unit is a function that is called with registers, or a part of one that works in a real frame.
//! Its own frames and those of inlined callees exist only as a [`state::State`]. Wherever it has to
//! stop, [`exits`] records how to make them, so the interpreter can take over at any instruction.

mod arrays;
mod blocks;
mod bounds;
mod calls;
mod counts;
mod exits;
mod fixed;
mod flow;
mod framed_calls;
mod imports;
mod inlining;
mod instruction;
mod intrinsics;
mod invariants;
pub mod ir;
mod literals;
mod loops;
mod merge;
mod numbers;
mod objects;
mod pieces;
mod places;
mod plan;
mod selects;
mod state;
mod strings;
mod switch;
mod tidy;

pub use plan::Plan;

use crate::analysis::{Analyses, Convention, Function, Profile, Results};
use crate::field::{Field, Ty};
use crate::glue::{Callees, Stubs, direct_signature, emit_epilogue};
use crate::request::Reference;
use crate::site::{Record, Sites, Slot};
use calls::Instance;
use canto_dis::{Pc, TypeDescriptor, frame};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self as clif, Block, InstBuilder, StackSlotData, StackSlotKind, Value, types,
};
use flow::Body;
use ir::{Ir, Values};
use rustc_hash::{FxHashMap, FxHashSet};
use state::{Held, Hold, Kind, NIL, State, Val};
use std::ops::RangeInclusive;
use std::rc::Rc;
use std::sync::Arc;

pub const ANYWHERE: RangeInclusive<Pc> = Pc(0)..=Pc(u32::MAX);
/// Guesses about loops settle in a few attempts, unless the code is no compiler's.
const MAX_ATTEMPTS: usize = 40;
/// A function takes stack in proportion to its frames, so that there is a bound to the heap that
/// leaving a deep recursion can need.
const FRAME_BYTES_PER_STACK_BYTE: u32 = 4;
const LEAST_STACK_BYTES: u32 = 32;

/// An instruction that native code leaves to the interpreter.
#[derive(Clone, Copy, Debug)]
struct Unsupported;

type Emitted<T = ()> = Result<T, Unsupported>;

/// How a unit is entered.
pub enum Shape<'a> {
    Direct(&'a Convention),
    /// With what each pointer of the frame has been seen to be.
    Framed(&'a [Reference]),
}

/// What to emit.
pub struct Subject<'a> {
    pub function: Arc<Function>,
    pub profile: Rc<Profile>,
    pub range: RangeInclusive<Pc>,
    pub shape: Shape<'a>,
}

/// What all units of a VM share.
pub struct Surroundings<'a> {
    pub analyses: &'a mut Analyses,
    pub callees: &'a mut Callees,
    pub stubs: &'a Stubs,
}

struct Emitter<'a> {
    ir: Ir,
    analyses: &'a mut Analyses,
    callees: &'a mut Callees,
    stubs: &'a Stubs,
    plan: &'a mut Plan,
    state: State,
    bodies: Vec<Body>,
    /// How many more instructions may be inlined.
    budget: usize,
    /// Something has failed half-way, so the whole unit must be given up.
    has_failed: bool,

    sites: Sites,
    spilling_blocks: FxHashMap<Values, Block>,
    prologue: Block,
    /// Takes the address of an exit's table.
    epilogue: Block,

    real_root: Option<Value>,
    initial_values: FxHashMap<Field, Value>,
    holder: Arc<Record>,
    result_layout: TypeDescriptor,
    /// Addresses of elements and fields, which cannot be nil.
    interior_addresses: FxHashSet<Value>,
    fields_at: FxHashMap<Value, (Value, u32)>,
    arrays: FxHashMap<Value, arrays::ArrayFields>,
    slices: FxHashSet<Value>,
    lengths: FxHashMap<Value, Vec<bounds::Measured>>,
    preheaders: Vec<invariants::Preheader>,
    /// For a remainder, something cheaper that is zero just when it is.
    zero_tests: FxHashMap<Value, Value>,
    /// The most bytes of Dis frames that one call of the unit stands for.
    frame_bytes: u32,
}

/// The frame that takes a result for native code.
pub fn holder_for(results: &Results) -> Arc<Record> {
    Arc::new(Record::new(
        results
            .fields
            .iter()
            .map(|field| field.moved_by(frame::ARGUMENTS.0 as u32)),
    ))
}

/// None if the unit cannot be compiled.
pub fn emit(
    subject: &Subject,
    surroundings: &mut Surroundings,
    plan: &mut Plan,
) -> Option<(clif::Function, Sites)> {
    for _ in 0..MAX_ATTEMPTS {
        plan.is_stale = false;
        let (mut emitter, parameters) = Emitter::new(subject, surroundings, plan);
        let is_whole = emitter.emit_unit(subject, &parameters).is_ok() && !emitter.has_failed;
        if !emitter.plan.is_stale {
            is_whole.then(|| selects::convert_branches(&mut emitter.ir.function))?;
            tidy::shorten_ways_back(&mut emitter.ir.function);
            tidy::remove_unused_loads(&mut emitter.ir.function);
            return Some((emitter.ir.function, emitter.sites));
        }
    }
    None
}

impl<'a> Emitter<'a> {
    fn new(
        subject: &Subject,
        surroundings: &'a mut Surroundings,
        plan: &'a mut Plan,
    ) -> (Self, Values) {
        let stubs = surroundings.stubs;
        let (signature, holder) = match subject.shape {
            Shape::Direct(convention) => (
                direct_signature(convention),
                holder_for(&convention.results),
            ),
            Shape::Framed(_) => (
                ir::signature(stubs.host, [types::I32; 2], [types::I32]),
                Arc::default(),
            ),
        };
        let (mut ir, parameters) = Ir::new(signature, stubs.addresses, stubs.host);
        let (prologue, epilogue) = (ir.current(), ir.cold_block());
        let pointers = holder
            .fields
            .iter()
            .filter(|field| field.is_pointer())
            .map(|field| field.offset);
        let emitter = Self {
            ir,
            analyses: surroundings.analyses,
            callees: surroundings.callees,
            stubs,
            plan,
            state: State::default(),
            bodies: Vec::new(),
            budget: inlining::INLINING_BUDGET,
            has_failed: false,
            sites: Sites::default(),
            spilling_blocks: FxHashMap::default(),
            prologue,
            epilogue,
            real_root: matches!(subject.shape, Shape::Framed(_)).then(|| parameters[1]),
            initial_values: FxHashMap::default(),
            result_layout: TypeDescriptor::new(
                holder.fields.last().map_or(0, |field| field.end()),
                pointers,
            ),
            holder,
            interior_addresses: FxHashSet::default(),
            fields_at: FxHashMap::default(),
            arrays: FxHashMap::default(),
            slices: FxHashSet::default(),
            lengths: FxHashMap::default(),
            preheaders: Vec::new(),
            zero_tests: FxHashMap::default(),
            frame_bytes: 0,
        };
        (emitter, parameters)
    }

    fn emit_unit(&mut self, subject: &Subject, parameters: &[Value]) -> Emitted {
        let site = self.ir.parameter(self.epilogue, types::I64);
        self.ir.open(self.epilogue);
        emit_epilogue(&mut self.ir, site);

        let start = self.ir.block();
        self.ir.open(start);
        if let Shape::Direct(_) = subject.shape {
            self.state.push(Kind::Results);
        }
        let (frame, instance) = (
            self.state.push(Kind::Active),
            Instance {
                data: parameters[0],
                slot: None,
            },
        );
        let body = Body {
            range: subject.range.clone(),
            ..self.new_body(
                subject.function.clone(),
                subject.profile.clone(),
                frame,
                instance,
                0,
            )
        };
        self.bodies.push(body);
        match subject.shape {
            Shape::Direct(convention) => self.receive_arguments(convention, &parameters[1..]),
            Shape::Framed(seen) => self.take_over_pointers(seen)?,
        }
        let body = self.bodies.remove(0);
        self.emit_body(body)?;
        if let Shape::Direct(_) = subject.shape {
            let ballast =
                (self.frame_bytes / FRAME_BYTES_PER_STACK_BYTE).saturating_sub(LEAST_STACK_BYTES);
            self.ir.function.create_sized_stack_slot(StackSlotData::new(
                StackSlotKind::ExplicitSlot,
                ballast,
                0,
            ));
        }
        self.ir.open(self.prologue);
        self.ir.jump(start, &[]);
        Ok(())
    }

    fn receive_arguments(&mut self, convention: &Convention, arguments: &[Value]) {
        let frame = self.body().frame;
        let result = Val::Address(Slot {
            frame: 0,
            offset: frame::ARGUMENTS.0 as u32,
        });
        self.write_piece(
            Slot {
                frame,
                offset: frame::RESULT.0 as u32,
            },
            Ty::Word,
            result,
        );
        for (parameter, &argument) in convention.parameters.iter().zip(arguments) {
            let hold = if parameter.is_owned {
                Hold::Owned
            } else {
                Hold::Stable
            };
            self.state.frames[frame].put(state::Piece {
                field: parameter.field,
                val: Val::Ssa(argument),
                hold,
            });
        }
        if !self.body().function.outline.is_leaf {
            let (limit, stack) = (
                self.ir.stack_limit(),
                self.ir.at().ins().get_stack_pointer(types::I64),
            );
            let has_room = self
                .ir
                .at()
                .ins()
                .icmp(IntCC::UnsignedGreaterThan, stack, limit);
            self.require(has_room, exits::Leaving::Yield);
        }
    }

    /// The tier has checked these, and taken back the count of each that is shared.
    fn take_over_pointers(&mut self, seen: &[Reference]) -> Emitted {
        let function = self.body().function.clone();
        for (offset, reference) in function.frame().pointers().zip(seen) {
            if self.plan.changed_pointers.contains(&offset) {
                let slot = Slot { frame: 0, offset };
                let held = match reference {
                    Reference::Nil => Held::stable(NIL),
                    Reference::Shared => Held {
                        val: self.read_piece(slot, Ty::Pointer)?,
                        hold: Hold::Weak,
                    },
                    Reference::Sole => Held {
                        val: self.read_piece(slot, Ty::Pointer)?,
                        hold: Hold::Owned,
                    },
                };
                self.assign(slot, held);
            }
        }
        Ok(())
    }

    fn new_body(
        &mut self,
        function: Arc<Function>,
        profile: Rc<Profile>,
        frame: usize,
        instance: Instance,
        path: u64,
    ) -> Body {
        Body {
            constants: self.analyses.constants(&function.module),
            pc: function.key.start,
            function,
            profile,
            range: ANYWHERE,
            frame,
            data: instance.data,
            data_slot: instance.slot,
            path,
            waiting: FxHashMap::default(),
            heads: FxHashMap::default(),
            returns: Vec::new(),
        }
    }

    /// For a failure that comes too late to leave just one instruction to the interpreter.
    fn fail(&mut self, error: Unsupported) -> Unsupported {
        self.has_failed = true;
        error
    }

    fn body(&self) -> &Body {
        &self.bodies[self.bodies.len() - 1]
    }

    fn body_mut(&mut self) -> &mut Body {
        let innermost = self.bodies.len() - 1;
        &mut self.bodies[innermost]
    }
}
