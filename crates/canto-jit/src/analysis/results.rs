//! The shape of a function's result, which Dis does not declare, from the stores that make it.

use super::outline::{Destination, extent};
use super::{Analyses, Outline};
use crate::field::{ByteSet, Field, Ty};
use canto_dis::{Instruction, Kind, Opcode, Operand, Pc, Role, frame};
use canto_vm::{Body, Loaded, Target, builtin};
use std::sync::Arc;

const MAX_SIZE: u32 = 128;

/// What a function stores at the address of its result.
#[derive(Debug, Default)]
pub struct Results {
    pub fields: Vec<Field>,
    /// Once it has stored any part, it neither fails nor looks at memory before it returns. Then it
    /// makes no difference if the caller does the storing afterwards.
    pub is_atomic: bool,
}

impl Results {
    pub fn size(&self) -> u32 {
        self.fields.last().map_or(0, |field| field.end())
    }
}

/// One instruction's part in making the result.
#[derive(Default)]
struct Survey {
    bytes: ByteSet,
    fields: Vec<Field>,
    stores: Vec<Pc>,
    /// Where results go whose own shape is unknown.
    unknown: Vec<u32>,
    reads_back: bool,
}

impl Analyses {
    /// None for an `mcall` that has yet to run.
    pub fn results_of_call(&mut self, module: &Loaded, call: Pc) -> Option<Arc<Results>> {
        match module.code()[call.index()].target() {
            Some(start) => self.results(module, start),
            None => module
                .call_targets(call)
                .iter()
                .find_map(|target| self.results_of_target(target)),
        }
    }

    pub fn results_of_target(&mut self, target: &Target) -> Option<Arc<Results>> {
        match &target.body {
            Body::Dis { module, entry, .. } => {
                self.results(&self.module(*module)?.clone(), entry.pc)
            }
            Body::Builtin { shape, .. } => {
                let fields = shape.result.fields.iter().map(|&(offset, field)| {
                    let ty = match field {
                        builtin::Field::Byte => Ty::Byte,
                        builtin::Field::Word => Ty::Word,
                        builtin::Field::Big => Ty::Big,
                        builtin::Field::Real => Ty::Real,
                        builtin::Field::Pointer => Ty::Pointer,
                    };
                    ty.at(offset)
                });
                Some(Arc::new(Results {
                    fields: fields.collect(),
                    is_atomic: true,
                }))
            }
        }
    }

    pub fn results(&mut self, module: &Loaded, start: Pc) -> Option<Arc<Results>> {
        if let Some(known) = self.results.get(&(module.id, start)) {
            return known.clone();
        }
        // To itself, a recursive function's result is unknown.
        self.results.insert((module.id, start), None);
        let results = self
            .descend(|analyses| analyses.find_results(module, start))
            .flatten()
            .map(Arc::new);
        self.results.insert((module.id, start), results.clone());
        results
    }

    fn find_results(&mut self, module: &Loaded, start: Pc) -> Option<Results> {
        let outline = self.outline(module, start)?;
        let mut survey = Survey::default();
        for (&pc, node) in outline.pcs.iter().zip(&outline.nodes) {
            (!node.jumps_anywhere).then_some(())?;
            match outline
                .result_setters
                .get(&pc)
                .map(|setter| Destination::set_by(&module.code()[setter.index()]))
            {
                Some(Destination::Result(offset)) => {
                    self.survey_call(&mut survey, module, pc, offset, start)?
                }
                _ => survey.instruction(module, &outline, pc)?,
            }
        }
        // Every `return` stores a whole value, so one of known shape tells for the others.
        survey
            .unknown
            .iter()
            .all(|&offset| survey.bytes.contains(offset))
            .then_some(())?;
        let is_atomic = !survey.reads_back
            && survey
                .stores
                .iter()
                .all(|&pc| self.returns_quietly(module, pc));
        survey.fields.sort_by_key(|field| field.ty);
        let fields = survey.bytes.into_fields(survey.fields.iter().copied());
        let keeps_pointers = survey
            .fields
            .iter()
            .all(|field| !field.is_pointer() || fields.contains(field));
        keeps_pointers.then_some(Results { fields, is_atomic })
    }

    fn survey_call(
        &mut self,
        survey: &mut Survey,
        module: &Loaded,
        call: Pc,
        offset: u32,
        caller: Pc,
    ) -> Option<()> {
        survey.stores.push(call);
        match self.results_of_call(module, call) {
            Some(results) => {
                survey.reads_back |= !results.is_atomic;
                results
                    .fields
                    .iter()
                    .try_for_each(|field| survey.add(field.moved_by(offset)))
            }
            None => {
                // Other functions of the same type may be less tidy, but only their own results tell.
                let is_other = module.code()[call.index()]
                    .target()
                    .is_some_and(|callee| callee != caller);
                survey.reads_back |= is_other;
                survey.unknown.push(offset);
                Some(())
            }
        }
    }

    fn returns_quietly(&mut self, module: &Loaded, store: Pc) -> bool {
        let image = self.image(module);
        let is_quiet = |instruction: &Instruction| {
            use Opcode::*;
            let cannot_fail = matches!(
                instruction.op,
                Movb | Movw
                    | Movl
                    | Movf
                    | Movp
                    | Movm
                    | Movmp
                    | Addw
                    | Subw
                    | Mulw
                    | Addl
                    | Subl
                    | Mull
                    | Addf
                    | Subf
                    | Mulf
                    | Divf
                    | Negf
                    | Cvtwb
                    | Cvtbw
                    | Cvtwl
                    | Cvtlw
                    | Cvtwf
            );
            cannot_fail
                && instruction
                    .operands()
                    .into_iter()
                    .all(|(operand, role)| match (operand, role) {
                        (Operand::FpIndirect { base, .. }, _) => base == frame::RESULT,
                        (Operand::Mp(offset), Role::In(kind)) => Ty::of(kind).is_some_and(|ty| {
                            !image.written.contains_any(ty.at(offset.0 as u32).bytes())
                        }),
                        (Operand::Mp(_) | Operand::MpIndirect { .. }, _) => false,
                        _ => true,
                    })
        };
        let mut rest = module.code()[store.index() + 1..].iter().take(64);
        rest.find(|instruction| !is_quiet(instruction))
            .is_some_and(|instruction| instruction.op == Opcode::Ret)
    }
}

impl Survey {
    fn add(&mut self, field: Field) -> Option<()> {
        (field.end() <= MAX_SIZE).then(|| {
            self.bytes.insert(field.bytes());
            self.fields.push(field);
        })
    }

    /// None if it does more with the result's address than store through it.
    fn instruction(&mut self, module: &Loaded, outline: &Outline, pc: Pc) -> Option<()> {
        let (instruction, contents) = (&module.code()[pc.index()], &module.program.module);
        if matches!(Destination::set_by(instruction), Destination::Result(_)) {
            return outline
                .result_setters
                .values()
                .any(|&setter| setter == pc)
                .then_some(());
        }
        for (operand, role) in instruction.operands() {
            match (operand, role) {
                (_, Role::Unused) => {}
                (Operand::Fp(frame::RESULT), _) => return None,
                (
                    Operand::FpIndirect {
                        base: frame::RESULT,
                        field,
                    },
                    Role::Out(kind),
                ) => {
                    let start = field.0 as u32;
                    let end = start + extent(contents, instruction, role)?;
                    (end <= MAX_SIZE).then_some(())?;
                    self.bytes.insert(start..end);
                    self.stores.push(pc);
                    match (kind, instruction.op.roles()[1], instruction.mid) {
                        (Kind::Block, Role::Type, Operand::Imm(id)) => {
                            let pointers = contents.types[id as usize].pointers();
                            self.fields
                                .extend(pointers.map(|offset| Ty::Pointer.at(start + offset)));
                        }
                        (Kind::Block, ..) => {}
                        _ => self.add(Ty::of(kind)?.at(start))?,
                    }
                }
                (
                    Operand::FpIndirect {
                        base: frame::RESULT,
                        ..
                    },
                    Role::InOut(_),
                ) => {
                    self.reads_back = true;
                    self.stores.push(pc);
                }
                (
                    Operand::FpIndirect {
                        base: frame::RESULT,
                        ..
                    },
                    _,
                ) => self.reads_back = true,
                _ => {}
            }
        }
        Some(())
    }
}
