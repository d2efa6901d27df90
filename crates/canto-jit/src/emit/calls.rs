//! `frame`, `call` and `ret`: a call is inlined, made directly with registers, or left to the runtime.

use super::exits::Leaving;
use super::flow::Next;
use super::framed_calls::Goal;
use super::ir::Values;
use super::pieces::suits;
use super::places::Place;
use super::state::{Held, Hold, IMPORT_HANDLE, IMPORT_INDEX, Kind, Val};
use super::{Emitted, Emitter, Unsupported};
use crate::analysis::{Convention, FunctionKey, Results};
use crate::field::Ty;
use crate::site::{MAX_FRAMES, Slot};
use canto_dis::{Instruction, Opcode, Operand, Pc, frame};
use canto_vm::{Control, Trap};
use cranelift_codegen::ir::{Value, types};
use cranelift_codegen::isa::CallConv;
use std::mem::offset_of;

/// The instance that a callee runs in.
#[derive(Clone, Copy)]
pub struct Instance {
    pub data: Value,
    /// The slot that keeps it alive, unless the unit's caller does.
    pub slot: Option<Slot>,
}

impl Emitter<'_> {
    pub(super) fn new_frame(&mut self, instruction: &Instruction) -> Emitted {
        let (kind, import) = match (instruction.op, instruction.src) {
            (Opcode::Frame, Operand::Imm(id)) => (
                Kind::Uncalled(
                    canto_dis::TypeId(id as u32),
                    self.body().function.module.types[id as usize],
                ),
                None,
            ),
            _ => {
                let (handle, index) = (
                    self.operand(instruction.src, Ty::Pointer)?,
                    self.operand(instruction.effective_mid(), Ty::Word)?,
                );
                self.value(index, Ty::Word)?;
                self.dereferenced(handle, Trap::ModuleNotLoaded)?;
                (
                    Kind::UncalledImport,
                    Some([(IMPORT_HANDLE, handle), (IMPORT_INDEX, index)]),
                )
            }
        };
        let Place::Frame(slot) = self.output(instruction.dst, Ty::Word)? else {
            return Err(Unsupported);
        };
        if self.state.frames.len() == MAX_FRAMES {
            return Err(Unsupported);
        }
        let frame = self.state.push(kind);
        for (offset, val) in import.into_iter().flatten() {
            self.write_piece(Slot { frame, offset }, Ty::Word, val);
        }
        self.write_piece(slot, Ty::Word, Val::Address(Slot { frame, offset: 0 }));
        Ok(())
    }

    /// Makes sure that a call is of the newest frame, and forgets what the caller has done with.
    pub(super) fn begin_call(&mut self, instruction: &Instruction) -> Emitted<Kind> {
        let frame = self.state.frames.len() - 1;
        if self.operand(instruction.src, Ty::Word)? != Val::Address(Slot { frame, offset: 0 })
            || frame == self.body().frame
        {
            return Err(Unsupported);
        }
        let (function, pc, caller) = (
            self.body().function.clone(),
            self.body().pc,
            self.body().frame,
        );
        self.state.frames[caller].keep_live(function.live_at(pc));
        Ok(self.state.frames[frame].kind)
    }

    pub(super) fn call(&mut self, instruction: &Instruction) -> Emitted<Next> {
        let (Kind::Uncalled(frame, _), Some(start)) =
            (self.begin_call(instruction)?, instruction.target())
        else {
            return Err(Unsupported);
        };
        let (module, instance) = (
            self.body().function.module.clone(),
            Instance {
                data: self.body().data,
                slot: self.body().data_slot,
            },
        );
        let key = FunctionKey {
            module: module.id,
            start,
            frame,
        };
        if !self.call_natively(key, |_| instance)? {
            let results = self.analyses.results(&module, start);
            self.call_through_runtime(results, Goal::Local(start))?;
        }
        Ok(Next::Done)
    }

    pub(super) fn go_on_after_call(&mut self) -> Emitted {
        self.follow(Pc(self.body().pc.0 + 1))
    }

    /// Calls a function in the newest frame, unless it has to be a real one.
    pub(super) fn call_natively(
        &mut self,
        key: FunctionKey,
        instance: impl FnOnce(&mut Self) -> Instance,
    ) -> Emitted<bool> {
        let frame = self.state.frames.len() - 1;
        let arguments = || {
            self.state.frames[frame]
                .pieces
                .iter()
                .filter(|piece| piece.field.offset >= frame::RESULT.0 as u32)
        };
        let Some(function) = self
            .analyses
            .function(key)
            .filter(|function| arguments().all(|piece| suits(function.frame(), piece.field)))
        else {
            return Ok(false);
        };
        let profile = self.plan.profile(&function);
        if profile.always_communicates() && !self.plan.is_eager {
            return Ok(false);
        }
        if self.is_worth_inlining(&function, &profile) {
            let instance = self.enter_callee(instance);
            self.inline(function, profile, instance)
                .map_err(|error| self.fail(error))?;
            return Ok(true);
        }
        let Some(convention) = self.plan.convention(self.analyses, &function) else {
            return Ok(false);
        };
        let is_nil = |&offset: &u32| {
            self.state.frames[frame]
                .at(offset)
                .is_none_or(|piece| matches!(piece.val, Val::Const(_)))
        };
        let has_addresses = self.state.frames[frame].pieces.iter().any(|piece| {
            matches!(piece.val, Val::Address(_)) && piece.field.offset != frame::RESULT.0 as u32
        });
        if has_addresses || !convention.overwritten.iter().all(is_nil) {
            return Ok(false);
        }
        let (Ok(destination), Some(slot)) = (
            self.late_destination(&convention.results),
            self.callees.slot(&function, &convention),
        ) else {
            return Ok(false);
        };
        let instance = self.enter_callee(instance);
        let code = offset_of!(Control, call_slots) + slot.0 * size_of::<usize>();
        self.call_directly(code, &convention, instance, destination)
            .map_err(|error| self.fail(error))?;
        Ok(true)
    }

    fn enter_callee(&mut self, instance: impl FnOnce(&mut Self) -> Instance) -> Instance {
        let frame = self.state.frames.len() - 1;
        self.state.frames[frame]
            .pieces
            .retain(|piece| piece.field.offset >= frame::RESULT.0 as u32);
        instance(self)
    }

    pub(super) fn result_address(&self) -> Option<Val> {
        self.state
            .frames
            .last()?
            .at(frame::RESULT.0 as u32)
            .filter(|piece| piece.field.ty == Ty::Word)
            .map(|piece| piece.val)
    }

    /// Where to store the newest frame's result after its call, if nobody could tell that from the
    /// callee's doing it.
    pub(super) fn late_destination(&mut self, results: &Results) -> Emitted<Option<Place>> {
        if results.fields.is_empty() {
            return Ok(None);
        }
        let place = self.place_at(self.result_address().ok_or(Unsupported)?)?;
        let is_hidden = match place {
            Place::Frame(slot) if slot.frame + 1 == self.state.frames.len() => {
                return Err(Unsupported);
            }
            Place::Frame(slot) => !self
                .bodies
                .iter()
                .any(|body| body.frame >= slot.frame && body.is_guarded()),
            _ => false,
        };
        if !is_hidden && !results.is_atomic {
            return Err(Unsupported);
        }
        results
            .fields
            .iter()
            .try_for_each(|field| self.check_output(place.plus(field.offset), field.ty))?;
        Ok(Some(place))
    }

    pub(super) fn deliver(
        &mut self,
        destination: Option<Place>,
        results: &Results,
        values: &[Value],
    ) -> Emitted {
        for (place, (field, &value)) in destination
            .into_iter()
            .cycle()
            .zip(results.fields.iter().zip(values))
        {
            self.put(place.plus(field.offset), field.ty, value)?;
        }
        Ok(())
    }

    fn call_directly(
        &mut self,
        code: usize,
        convention: &Convention,
        instance: Instance,
        destination: Option<Place>,
    ) -> Emitted {
        let frame = self.state.frames.len() - 1;
        let mut arguments = Values::from_elem(instance.data, 1);
        for parameter in &convention.parameters {
            let val = self.read_piece(
                Slot {
                    frame,
                    offset: parameter.field.offset,
                },
                parameter.field.ty,
            )?;
            arguments.push(self.value(val, parameter.field.ty)?);
        }
        let mut may_release = !convention.is_pure;
        for parameter in convention
            .parameters
            .iter()
            .filter(|parameter| parameter.is_owned)
        {
            let slot = Slot {
                frame,
                offset: parameter.field.offset,
            };
            self.own(slot);
            self.secure(Hold::By(slot));
            self.state.frames[frame].remove(slot.offset);
            may_release = true;
        }
        if may_release {
            self.secure(Hold::Weak);
        }
        if !convention.is_pure {
            self.state.forget_memory();
        }
        let code = self.ir.control_word(code);
        let registers = convention
            .results
            .fields
            .iter()
            .map(|field| field.ty.register());
        let returned = self.ir.call(
            CallConv::Tail,
            code,
            &arguments,
            [types::I32].into_iter().chain(registers),
        );
        self.require(
            returned[0],
            Leaving::Callee {
                result: self.result_address().unwrap_or(Val::Const(0)),
                has_arguments: true,
            },
        );
        self.deliver(destination, &convention.results, &returned[1..])?;
        self.drop_frame();
        self.go_on_after_call()
    }

    pub(super) fn ret(&mut self) -> Emitted<Next> {
        let frame = self.body().frame;
        if frame + 1 != self.state.frames.len() || self.real_frame(frame).is_some() {
            return Err(Unsupported);
        }
        self.drop_frame();
        if self.bodies.len() > 1 {
            let edge = self.detach();
            self.body_mut().returns.push(edge);
            return Ok(Next::Done);
        }
        let mut values = Values::from_elem(self.ir.word(1), 1);
        for field in self.holder.fields.clone() {
            let slot = Slot {
                frame: 0,
                offset: field.offset,
            };
            if field.is_pointer() {
                self.own(slot);
            }
            let Held { val, .. } = self
                .read(Place::Frame(slot), field.ty)
                .map_err(|error| self.fail(error))?;
            values.push(
                self.value(val, field.ty)
                    .map_err(|error| self.fail(error))?,
            );
        }
        self.ir.finish(&values);
        Ok(Next::Done)
    }
}
