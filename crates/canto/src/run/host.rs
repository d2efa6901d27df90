//! The VM's host: it joins the VM to the reactor, the loader and the built-in modules' threads.

use std::rc::Rc;
use std::sync::Arc;

use canto_builtins::{World, process_of};
use canto_ns::{File, Process, Reactor};
use canto_vm::{Cause, Context, Ending, LocalFuture, Pid, Program, Trap, Vm};

use super::loader::Loader;
use super::trace;

pub struct Host {
    pub reactor: Reactor,
    pub loader: Rc<Loader>,
    pub console: Console,
}

/// The run's own standard error, whatever a program has done with its descriptor 2.
#[derive(Clone)]
pub struct Console {
    process: Process,
    file: File,
}

impl Console {
    pub fn new(process: &Process, file: File) -> Self {
        Self {
            process: process.clone(),
            file,
        }
    }

    /// No thread runs until it is written. If that fails there is nowhere left to say so.
    pub fn write(&self, text: &str) {
        let _ = self
            .process
            .kernel()
            .reactor()
            .block_on(self.file.write(&self.process, text.as_bytes()));
    }
}

impl canto_vm::Host for Host {
    fn load(&self, context: &Context, path: &str) -> LocalFuture<Result<Arc<Program>, String>> {
        let (loader, process, path) = (
            self.loader.clone(),
            process_of(context).clone(),
            path.to_owned(),
        );
        Box::pin(async move { loader.load(&process, &path).await })
    }

    fn turn(&self, may_block: bool) -> bool {
        self.reactor.turn(may_block)
    }

    fn expects_events(&self) -> bool {
        !self.reactor.is_idle()
    }

    fn inherit(&self, parent: &Context, _: Pid, child: Pid) -> Context {
        World::inherit(parent, child)
    }

    fn thread_ended(&self, vm: &mut Vm, ending: &Ending, context: &Context) {
        if let Cause::Raised { text, stack } = &ending.cause
            && !trace::is_failure(text)
            && (text != "interrupted" || ending.pid == Pid(1))
        {
            let mut report = trace::uncaught(process_of(context), ending, text, stack);
            if text == Trap::ModuleNotLoaded.text() {
                report.extend(
                    self.loader
                        .last_failure()
                        .map(|cause| format!("note: the last `load` to fail: {cause}\n")),
                );
            }
            if text == Trap::OutOfMemory.text() {
                let limit = vm.heap.limit() >> 20;
                report += &format!("note: the heap's limit is {limit} MiB; `--heap` sets it\n");
            }
            self.console.write(&report);
        }
        World::thread_ended(vm, ending, context);
    }

    fn link_failed(&self, _: &Context, message: &str) {
        self.loader.note_failure(message.to_owned());
    }
}
