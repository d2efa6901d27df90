//! The small pieces of machine code between units, and between them and the runtime.

use crate::analysis::{Convention, Function, FunctionKey};
use crate::backend::{Backend, Code};
use crate::emit::holder_for;
use crate::emit::ir::{Addresses, Ir, Values, signature};
use crate::field::Ty;
use crate::free;
use crate::request::{CallSlot, CodeAddress};
use crate::runtime::{leave, objects};
use crate::site::{Content, Exit, Feedback, FrameImage, Reason, Role, Sites, Slot, Source, Spill};
use canto_dis::frame;
use cranelift_codegen::ir::{
    ExtFuncData, ExternalName, InstBuilder, Signature, UserExternalName, Value, types,
};
use cranelift_codegen::isa::CallConv;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Calls that keep every register, so that a unit's usual path pays nothing for making them rarely.
pub struct Stubs {
    pub addresses: Addresses,
    pub host: CallConv,
    pub destroy: CodeAddress,
    pub refill: CodeAddress,
}

impl Stubs {
    pub fn new(backend: &mut Backend, addresses: Addresses) -> Option<Self> {
        let host = backend.host_convention();
        let mut stub = |function: *const (), name: &str| {
            let (mut ir, parameters) = Ir::new(
                signature(CallConv::PreserveAll, [types::I32], []),
                addresses,
                host,
            );
            ir.call_runtime(function, &parameters, None);
            ir.finish(&[]);
            backend.add(ir.function, || format!("stub: {name}"))
        };
        let (destroy_any, refill) = (
            stub(objects::destroy as _, "destroy")?,
            stub(objects::refill as _, "refill")?,
        );
        let destroy = backend.add(free::stub(addresses, host, destroy_any), || {
            "stub: free".into()
        })?;
        Some(Self {
            addresses,
            host,
            destroy,
            refill,
        })
    }
}

/// Module data and the parameters go in. Whether the function returned comes out, then its result.
pub fn direct_signature(convention: &Convention) -> Signature {
    let parameters = convention
        .parameters
        .iter()
        .map(|parameter| parameter.field.ty.register());
    let results = convention
        .results
        .fields
        .iter()
        .map(|field| field.ty.register());
    signature(
        CallConv::Tail,
        [types::I32].into_iter().chain(parameters),
        [types::I32].into_iter().chain(results),
    )
}

/// Hands over to the runtime, and returns whatever that makes of the rest of the function.
pub fn emit_epilogue(ir: &mut Ir, site: Value) {
    let mut returned = Values::from_elem(ir.ask_runtime(leave::leave as _, &[site]), 1);
    let results: Vec<_> = ir.function.signature.returns[1..]
        .iter()
        .map(|result| result.value_type)
        .collect();
    returned.extend(ir.unspill(results));
    ir.finish(&returned);
}

/// The functions that native code calls, whether or not they are native themselves yet.
#[derive(Default)]
pub struct Callees {
    slots: FxHashMap<FunctionKey, CallSlot>,
    new: Vec<(CallSlot, Arc<Function>, Arc<Convention>)>,
    stand_ins: FxHashMap<Signature, Code>,
    trampolines: FxHashMap<Signature, CodeAddress>,
}

impl Callees {
    /// None if all slots are taken.
    pub fn slot(
        &mut self,
        function: &Arc<Function>,
        convention: &Arc<Convention>,
    ) -> Option<CallSlot> {
        if let Some(&known) = self.slots.get(&function.key) {
            return Some(known);
        }
        let slot =
            (self.slots.len() < canto_vm::CALL_SLOTS).then_some(CallSlot(self.slots.len()))?;
        self.slots.insert(function.key, slot);
        self.new.push((slot, function.clone(), convention.clone()));
        Some(slot)
    }

    /// Makes code that has the interpreter run each function which has got a slot since last time.
    pub fn make_stand_ins(
        &mut self,
        backend: &mut Backend,
        stubs: &Stubs,
        sites: &mut Sites,
        feedback: &Arc<Feedback>,
    ) -> Option<Vec<(CallSlot, CodeAddress)>> {
        let mut made = Vec::new();
        for (slot, function, convention) in std::mem::take(&mut self.new) {
            let signature = direct_signature(&convention);
            if !self.stand_ins.contains_key(&signature) {
                self.stand_ins.insert(
                    signature.clone(),
                    backend.compile(stand_in(stubs, signature.clone()))?,
                );
            }
            let Code { bytes, holes } = &self.stand_ins[&signature];
            let (mut bytes, site) = (
                bytes.clone(),
                sites.add_exit(exit_at_start(&function, &convention, feedback.clone())),
            );
            holes
                .iter()
                .for_each(|&hole| bytes[hole..][..8].copy_from_slice(&site.to_ne_bytes()));
            made.push((
                slot,
                backend.place(&bytes, || "stub: to the interpreter".into())?,
            ));
        }
        Some(made)
    }

    pub fn trampoline(
        &mut self,
        backend: &mut Backend,
        stubs: &Stubs,
        convention: &Convention,
    ) -> Option<CodeAddress> {
        let callee = direct_signature(convention);
        if let Some(&known) = self.trampolines.get(&callee) {
            return Some(known);
        }
        let (mut ir, parameters) = Ir::new(
            signature(stubs.host, [types::I64], [types::I32]),
            stubs.addresses,
            stubs.host,
        );
        let arguments = ir.unspill(callee.params.iter().map(|parameter| parameter.value_type));
        let returned = ir.call(
            CallConv::Tail,
            parameters[0],
            &arguments,
            callee.returns.iter().map(|result| result.value_type),
        );
        ir.spill(&returned[1..]);
        ir.finish(&returned[..1]);
        let address = backend.add(ir.function, || "stub: from the interpreter".into())?;
        self.trampolines.insert(callee, address);
        Some(address)
    }
}

/// A function that leaves at once, by an exit whose address is filled in afterwards.
fn stand_in(stubs: &Stubs, signature: Signature) -> cranelift_codegen::ir::Function {
    let (mut ir, parameters) = Ir::new(signature.clone(), stubs.addresses, stubs.host);
    ir.spill(&parameters);
    let name = ExternalName::user(
        ir.function
            .declare_imported_user_function(UserExternalName::new(0, 0)),
    );
    let signature = ir.function.import_signature(signature);
    let symbol = ir.function.import_function(ExtFuncData {
        name,
        signature,
        colocated: false,
        patchable: false,
    });
    let site = ir.at().ins().func_addr(types::I64, symbol);
    emit_epilogue(&mut ir, site);
    ir.function
}

fn exit_at_start(function: &Function, convention: &Convention, feedback: Arc<Feedback>) -> Exit {
    let result = Content {
        field: Ty::Word.at(frame::RESULT.0 as u32),
        source: Source::Address(Slot {
            frame: 0,
            offset: frame::ARGUMENTS.0 as u32,
        }),
        is_borrowed: false,
    };
    let arguments = (1..)
        .zip(&convention.parameters)
        .map(|(cell, parameter)| Content {
            field: parameter.field,
            source: Source::Spilled(Spill(cell)),
            is_borrowed: parameter.field.is_pointer() && !parameter.is_owned,
        });
    let (module, key) = (&function.module, function.key);
    let role = Role::Active {
        ty: module.types[key.frame.index()],
        resume: module.index_of(key.start),
        data: Source::Spilled(Spill(0)),
        owns_data: false,
    };
    let holder = FrameImage {
        role: Role::Holder(holder_for(&convention.results)),
        contents: Vec::new(),
    };
    let frames = vec![
        holder,
        FrameImage {
            role,
            contents: arguments.chain([result]).collect(),
        },
    ];
    Exit {
        frames,
        reason: Reason::Uncompiled,
        is_guarded: false,
        feedback,
    }
}
