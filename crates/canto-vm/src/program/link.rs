//! `load`: finds a module, checks the signature of each import, and makes a handle.

use super::{FunctionId, Loaded, Program, Target};
use crate::builtin::{Reply, Value};
use crate::layout::handle;
use crate::{Addr, Fault, Heap, Ptr, Stop, Trap, TypeRef, Vm};
use canto_dis::{Import, Signature};
use std::sync::Arc;

/// The function that a handle has at an index that is not negative.
#[inline(always)]
pub(crate) fn import_at(heap: &Heap, module: Ptr, index: i32) -> Option<FunctionId> {
    let len: u32 = heap.memory.get(module.field(handle::LEN));
    ((index as u32) < len).then(|| {
        FunctionId(
            heap.memory.get(
                module
                    .field(handle::FUNCTIONS)
                    .plus((index as u32).wrapping_mul(4)),
            ),
        )
    })
}

/// Finds each import, or says which are missing or differ, the first in Inferno's words.
pub(crate) fn resolve(
    module: &str,
    imports: &[Import],
    mut find: impl FnMut(&str) -> Option<(Signature, FunctionId)>,
) -> Result<Vec<FunctionId>, String> {
    let resolved = imports
        .iter()
        .map(|Import { name, signature }| match find(name) {
            Some((found, id)) if found == *signature => Ok(id),
            Some((found, _)) if name == ".mp" => Err(format!(
                "link typecheck {module}->{name}() {found}/{signature}: its data differs"
            )),
            Some((found, _)) => Err(format!(
                "link typecheck {module}->{name}() {found}/{signature}: {name} has another type"
            )),
            None => Err(format!(
                "link typecheck {module}->{name}() 0/{signature}: {name} is missing"
            )),
        });
    resolved.collect()
}

impl Vm {
    /// Executes `load` for the running instance `data` of `importer`, leaving the handle at `result`.
    pub(crate) fn load(
        &mut self,
        path: Ptr,
        importer: Arc<Loaded>,
        table: usize,
        data: Ptr,
        result: Addr,
    ) -> Result<(), Stop> {
        let Some(tables) = &importer.program.module.imports else {
            return Err(Trap::Obsolete.into());
        };
        let imports = tables.get(table).ok_or(Trap::Forged)?;
        let mut text = String::new();
        self.heap.chars(path).write_to(&mut text, MAX_PATH);
        let reply = if text == "$self" {
            let linked = importer.resolve(imports);
            self.handle_reply(linked, |heap| Ok(heap.retain(data)))?
        } else if let Some(linked) = self.link_builtin(&text, imports) {
            self.handle_reply(linked, |_| Ok(Ptr::NIL))?
        } else {
            let found = self.host.load(self.context(), &text);
            Reply::wait(async move {
                match found.await {
                    Ok(program) => {
                        Reply::then(move |call| call.finish_load(&program, &importer, table))
                    }
                    Err(error) => Reply::Error(Value::Nil, error),
                }
            })
        };
        self.reply_to_instruction(reply, result)
    }

    fn finish_load(
        &mut self,
        program: &Arc<Program>,
        importer: &Loaded,
        table: usize,
    ) -> Result<Reply, Fault> {
        let imports = importer
            .program
            .module
            .imports
            .iter()
            .flatten()
            .nth(table)
            .ok_or(Trap::Forged)?;
        let attempt = |vm: &mut Vm| {
            let loaded = vm.adopt(program)?;
            vm.handle_reply(loaded.resolve(imports), |heap| loaded.instantiate(heap))
        };
        Ok(self
            .retrying(attempt)
            .unwrap_or_else(|trap| Reply::Error(Value::Nil, trap.text().into())))
    }

    fn handle_reply(
        &mut self,
        linked: Result<Vec<FunctionId>, String>,
        data: impl FnOnce(&mut Heap) -> Result<Ptr, Trap>,
    ) -> Result<Reply, Trap> {
        match linked {
            Ok(functions) => {
                let data = data(&mut self.heap)?;
                let module = self.new_handle(data, &functions)?;
                Ok(Reply::Value(Value::Root(self.port.adopt(module))))
            }
            Err(message) => {
                self.host.link_failed(self.context(), &message);
                Ok(Reply::Error(Value::Nil, message))
            }
        }
    }

    /// Takes over the reference to `data`, even on failure.
    pub(crate) fn new_handle(&mut self, data: Ptr, functions: &[FunctionId]) -> Result<Ptr, Trap> {
        let size = handle::FUNCTIONS as u64 + 4 * functions.len() as u64;
        let module = self
            .heap
            .allocate(TypeRef::HANDLE, size)
            .inspect_err(|_| self.heap.release(data))?;
        self.heap.memory.set(module.field(handle::DATA), data);
        self.heap
            .memory
            .set(module.field(handle::LEN), functions.len() as u32);
        for (index, function) in (0..).zip(functions) {
            self.heap
                .memory
                .set(module.field(handle::FUNCTIONS).plus(index * 4), function.0);
        }
        Ok(module)
    }

    /// The function that `mframe`, `mcall` and `mspawn` mean by a handle and an index.
    #[inline]
    pub fn target_of(&self, module: Ptr, index: i32) -> Result<&Target, Trap> {
        if module.is_nil() {
            return Err(Trap::ModuleNotLoaded);
        }
        let id = match usize::try_from(!index) {
            Ok(link) => self
                .module_of(module)
                .and_then(|loaded| loaded.exports.get(link).copied()),
            Err(_) => import_at(&self.heap, module, index),
        };
        id.and_then(|id| self.programs.targets.get(id))
            .ok_or(Trap::InvalidFrame)
    }

    /// The module that a handle is an instance of, unless it is nil or built in.
    pub fn module_of(&self, module: Ptr) -> Option<&Arc<Loaded>> {
        self.programs.owner_of(
            self.heap
                .type_of(self.heap.memory.get(module.field(handle::DATA))),
        )
    }
}

/// A longer path is cut off, and so is not found.
const MAX_PATH: usize = 1 << 16;

impl Loaded {
    fn resolve(&self, imports: &[Import]) -> Result<Vec<FunctionId>, String> {
        let module = &self.program.module;
        resolve(&module.name, imports, |name| {
            let &link = self.links_by_name.get(name)?;
            Some((module.links[link].signature, self.exports[link]))
        })
    }
}
