//! Modules that a program puts together while it runs, as `$Loader` lets it.

use super::{Body, Program, Target};
use crate::builtin::Root;
use crate::heap::Kind;
use crate::layout::{handle, header};
use crate::{Ptr, Trap, Vm};
use canto_dis::{Entry, TypeDescriptor};
use std::any::Any;
use std::rc::Rc;
use std::sync::Arc;

impl Vm {
    /// A new object of a layout that has been checked.
    pub fn new_described(&mut self, layout: &TypeDescriptor) -> Result<Root, Trap> {
        // The type is kept for good, so there must be room for it before it is made.
        let type_bytes = layout.map.len() * 64;
        self.heap.charge(type_bytes)?;
        self.heap.refund(type_bytes);
        let pointers: Vec<u32> = layout.pointers().collect();
        let ty = self.heap.record_type(layout.size, &pointers);
        let object = self.retrying(|vm| vm.heap.new_record(ty))?;
        Ok(self.port.adopt(object))
    }

    /// The layout of an adt or of module data.
    pub fn description_of(&self, object: Ptr) -> Option<TypeDescriptor> {
        let ty = self.heap.types.get(self.heap.type_of(object));
        (ty.kind == Kind::Record).then(|| TypeDescriptor::new(ty.size, ty.pointers.iter().copied()))
    }

    /// A handle on `data` with room for `count` functions, and with `state` attached to it.
    pub fn new_unlinked_handle(
        &mut self,
        data: Ptr,
        count: u16,
        state: Rc<dyn Any>,
        bytes: usize,
    ) -> Result<Root, Trap> {
        let size = handle::FUNCTIONS as u32 + 4 * u32::from(count);
        let ty = self
            .heap
            .types
            .intern(Kind::Native, size, &[handle::DATA as u32]);
        let module = self.retrying(|vm| vm.heap.new_record(ty))?;
        let root = self.port.adopt(module);
        self.heap.assign(module.field(handle::DATA), data);
        self.heap
            .memory
            .set(module.field(handle::LEN), u32::from(count));
        self.heap.attach(module, state, bytes).map(|()| root)
    }

    /// Gives such a handle a function, and makes its data an instance of `program`.
    pub fn link_function(
        &mut self,
        module: Ptr,
        index: u16,
        program: &Arc<Program>,
        entry: Entry,
    ) -> Result<(), Trap> {
        let loaded = self.retrying(|vm| vm.adopt(program))?;
        let frame = loaded.types.get(entry.frame.index());
        let frame = frame.filter(|_| entry.pc.index() < loaded.code().len());
        let frame = *frame.ok_or(Trap::Forged)?;
        self.heap.charge(size_of::<Target>())?;
        let body = Body::Dis {
            module: loaded.id,
            entry,
            start: loaded.index_of(entry.pc),
        };
        let function = self.programs.targets.add(frame, body);
        let memory = &mut self.heap.memory;
        let data: Ptr = memory.get(module.field(handle::DATA));
        memory.set(data.field(header::TYPE), loaded.data_type.0);
        let slot = module.field(handle::FUNCTIONS).plus(4 * u32::from(index));
        memory.set(slot, function.0);
        Ok(())
    }
}
