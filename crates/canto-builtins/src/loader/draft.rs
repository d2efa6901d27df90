//! A module that is being built. It is verified like any other before a function of it can run.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use canto_dis::{
    Entry, Instruction, MAX_FILE_SIZE, MAX_TYPE_SIZE, Module, Pc, TypeDescriptor, TypeId,
};
use canto_vm::builtin::{Call, Reply, Root, Value};
use canto_vm::{Fault, Program};

use super::inst;
use crate::Answer;
use crate::call::name;
use crate::lengthy::reserve;

/// As many as a `.dis` file could hold.
const MAX_INSTRUCTIONS: usize = MAX_FILE_SIZE / 2;

pub(super) type Shared = RefCell<Draft>;

pub(super) struct Draft {
    pub module: Module,
    functions: u16,
    /// The module as last verified, unless it has changed since.
    program: Option<Arc<Program>>,
    /// Pays for the layouts.
    room: Vec<Root>,
}

impl Draft {
    fn verified(&mut self) -> Result<Arc<Program>, String> {
        if let Some(program) = &self.program {
            return Ok(program.clone());
        }
        let module = self.module.clone().verify();
        let program = Arc::new(Program {
            module: module.map_err(|error| error.to_string())?,
            path: self.module.name.clone(),
            extra: Box::new(()),
        });
        Ok(self.program.insert(program).clone())
    }
}

/// Why a function gives nil or -1, or else raises an exception.
enum Failure {
    Refused(String),
    Raised(Fault),
}

impl From<&str> for Failure {
    fn from(reason: &str) -> Self {
        Failure::Refused(reason.into())
    }
}

impl From<canto_vm::Trap> for Failure {
    fn from(trap: canto_vm::Trap) -> Self {
        Failure::Raised(trap.into())
    }
}

fn attempt<T: Into<Value>>(
    failed: impl Into<Value>,
    work: impl FnOnce() -> Result<T, Failure>,
) -> Answer {
    match work() {
        Ok(value) => Ok(Reply::Value(value.into())),
        Err(Failure::Refused(reason)) => Ok(Reply::Error(failed.into(), reason)),
        Err(Failure::Raised(fault)) => Err(fault),
    }
}

fn draft(call: &Call) -> Result<Rc<Shared>, Failure> {
    if call.ptr(0).is_nil() {
        return Err("nil mp".into());
    }
    call.heap
        .attachment(call.ptr(0))
        .ok_or("need newmod".into())
}

/// The size that is argument `index`, with the map that follows it.
fn layout(call: &Call, index: usize) -> Result<TypeDescriptor, Failure> {
    let size = call.word(index) as u32;
    if size > MAX_TYPE_SIZE {
        let limit = MAX_TYPE_SIZE >> 20;
        return Err(Failure::Refused(format!(
            "bad size: the limit is {limit} MiB"
        )));
    }
    let map = call.bytes(index + 1);
    let (map, excess) = map.split_at(map.len().min(size.div_ceil(32) as usize));
    let layout = TypeDescriptor {
        size,
        map: map.to_vec(),
    };
    if excess.iter().any(|&bits| bits != 0) || layout.pointers().any(|offset| offset + 4 > size) {
        return Err("bad map: it has a pointer beyond the size".into());
    }
    Ok(layout)
}

pub(super) fn new_data(call: &mut Call) -> Answer {
    attempt(Value::Nil, || {
        let layout = layout(call, 0)?;
        Ok(call.new_described(&layout)?)
    })
}

pub(super) fn new_module(call: &mut Call) -> Answer {
    attempt(Value::Nil, || {
        let (instructions, data) = (call.ptr(3), call.ptr(4));
        if instructions.is_nil() || data.is_nil() {
            return Err("nil parameters".into());
        }
        let functions = u16::try_from(call.word(2)).or(Err("bad nlink: the limit is 65535"))?;
        let data_layout = call.description_of(data).ok_or("bad data")?;
        let count = call.heap.len(instructions) as usize;
        if count > MAX_INSTRUCTIONS {
            let reason = format!("too many instructions: the limit is {MAX_INSTRUCTIONS}");
            return Err(Failure::Refused(reason));
        }
        let (name, mut code) = (name(call, 0), Vec::new());
        let bytes = 2 * (name.len() + data_layout.map.len() + count * size_of::<Instruction>());
        drop(reserve(call, bytes)?);
        for pc in 0..count as i32 {
            let fields = call.element_fields(instructions, pc, inst::LAYOUT)?;
            let malformed = || Failure::Refused(format!("bad instruction at {pc}"));
            code.push(inst::decode(&fields).ok_or_else(malformed)?);
        }
        let is_code = |pc: Pc| pc.index() < count;
        if !code.iter().filter_map(Instruction::target).all(is_code) {
            return Err("bad branch addr".into());
        }
        let module = Module {
            name,
            code,
            data_size: data_layout.size,
            types: vec![data_layout],
            ..Module::default()
        };
        let draft = Shared::new(Draft {
            module,
            functions,
            program: None,
            room: Vec::new(),
        });
        Ok(call.new_unlinked_handle(data, functions, Rc::new(draft), bytes)?)
    })
}

pub(super) fn add_layout(call: &mut Call) -> Answer {
    attempt(-1, || {
        let (draft, layout) = (draft(call)?, layout(call, 1)?);
        let room = reserve(call, 2 * layout.map.len())?;
        let mut draft = draft.borrow_mut();
        draft.room.push(room);
        draft.program = None;
        draft.module.types.push(layout);
        Ok(draft.module.types.len() as i32 - 1)
    })
}

pub(super) fn export(call: &mut Call) -> Answer {
    attempt(-1, || {
        let (draft, handle) = (draft(call)?, call.ptr(0));
        let mut draft = draft.borrow_mut();
        let entry = Entry {
            pc: Pc(call.word(2) as u32),
            frame: TypeId(call.word(3) as u32),
        };
        if entry.frame.index() >= draft.module.types.len() {
            return Err("bad tdesc".into());
        }
        if entry.pc.index() >= draft.module.code.len() {
            return Err("bad pc".into());
        }
        let index = u16::try_from(call.word(1)).ok();
        let index = index
            .filter(|&index| index < draft.functions)
            .ok_or("bad idx")?;
        let program = draft.verified().map_err(Failure::Refused)?;
        call.link_function(handle, index, &program, entry)?;
        Ok(0)
    })
}

pub(super) fn compile(call: &mut Call) -> Answer {
    attempt(-1, || {
        let handle = call.ptr(0);
        // A module that was loaded from a file has been verified already.
        if handle.is_nil() || call.heap.attachment::<Shared>(handle).is_some() {
            draft(call)?
                .borrow_mut()
                .verified()
                .map_err(Failure::Refused)?;
        }
        Ok(0)
    })
}
