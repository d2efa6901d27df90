//! What a VM needs from the world around it.

use crate::{Pid, Program, Stack, Vm};
use std::any::Any;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;

/// Work that may have to wait. It is polled on the VM's own host thread, and dropped to cancel it.
pub type LocalFuture<T> = Pin<Box<dyn Future<Output = T>>>;

/// The host's state for a thread, such as its name space and files.
pub type Context = Rc<dyn Any>;

/// The world around a VM.
pub trait Host {
    /// Finds the module for a `load`, or gives the error string. Paths that name a registered
    /// built-in module do not come here.
    ///
    /// Code is kept for the life of the VM, and is shared only among loads that give the same `Arc`.
    fn load(&self, context: &Context, path: &str) -> LocalFuture<Result<Arc<Program>, String>>;

    /// Runs background work and looks for outside events, which wake the futures of threads.
    ///
    /// It waits only if `may_block` and no work at all was done. It returns false if it did nothing
    /// and no event can ever come.
    fn turn(&self, may_block: bool) -> bool;

    /// Whether `turn` may have anything to do. This is asked often.
    fn expects_events(&self) -> bool;

    /// The context of a new thread.
    fn inherit(&self, context: &Context, _parent: Pid, _child: Pid) -> Context {
        context.clone()
    }

    /// Called once a thread has released all that it held, except its context.
    fn thread_ended(&self, _vm: &mut Vm, _ending: &Ending, _context: &Context) {}

    /// Called when a `load` finds its module, but not the functions that it wants.
    fn link_failed(&self, _context: &Context, _message: &str) {}
}

/// How a thread ended.
#[derive(Clone, Debug)]
pub struct Ending {
    pub pid: Pid,
    /// The module that was running.
    pub program: Option<Arc<Program>>,
    /// Whether that module was in a call of a built-in function.
    pub was_calling: bool,
    pub cause: Cause,
}

/// Why a thread ended.
#[derive(Clone, Debug)]
pub enum Cause {
    /// By `return`, by `exit`, or by raising the empty string.
    Finished,
    Killed,
    /// By an exception that no handler matched.
    Raised {
        text: String,
        stack: Stack,
    },
}
