//! The devices: file servers that live in the VM's own host process, named `#` and a letter.

pub(crate) mod cap;
pub(crate) mod cmd;
pub(crate) mod cons;
pub(crate) mod dup;
pub(crate) mod env;
pub(crate) mod host;
pub(crate) mod ip;
mod lines;
pub(crate) mod pipe;
pub(crate) mod ssl;
pub(crate) mod tree;

use std::rc::Rc;

use crate::{Node, NodeRef, Op, OpenMode, Process};

/// Opens a file that keeps no state for an open, if its permissions allow.
pub fn open_plainly<'a>(
    node: Rc<impl Node + 'static>,
    caller: &'a Process,
    mode: OpenMode,
) -> Op<'a, NodeRef> {
    Box::pin(async move {
        caller.check_access(&node.stat(caller).await?, mode)?;
        Ok(node as NodeRef)
    })
}
