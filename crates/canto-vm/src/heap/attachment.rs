//! Host values that live as long as a guest object does, such as the open file behind a `Sys->FD`.

use super::{Heap, Kind};
use crate::{Ptr, Trap};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::rc::Rc;

/// What an attachment costs the host, apart from its value.
const OVERHEAD: usize = 96;

#[derive(Default)]
pub(super) struct Attachments(FxHashMap<Ptr, (Rc<dyn Any>, usize)>);

impl Heap {
    /// Ties a value, which holds about `bytes` of host memory, to a channel or a built-in adt.
    pub fn attach(&mut self, object: Ptr, value: Rc<dyn Any>, bytes: usize) -> Result<(), Trap> {
        if !matches!(self.kind_of(object), Kind::Native | Kind::Channel) {
            return Err(Trap::LookAlike);
        }
        self.charge(bytes + OVERHEAD)?;
        self.detach(object);
        self.attachments.0.insert(object, (value, bytes + OVERHEAD));
        Ok(())
    }

    /// The value tied to an object, unless that is nil, a look-alike or of another type.
    pub fn attachment<T: Any>(&self, object: Ptr) -> Option<Rc<T>> {
        self.attachments.0.get(&object)?.0.clone().downcast().ok()
    }

    pub(super) fn detach(&mut self, object: Ptr) {
        if let Some((_, bytes)) = self.attachments.0.remove(&object) {
            self.refund(bytes);
        }
    }

    pub(crate) fn has_attachments(&self) -> bool {
        !self.attachments.0.is_empty()
    }
}
