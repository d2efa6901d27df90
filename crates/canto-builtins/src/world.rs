//! What the threads of one VM share, and the hooks by which the VM's host keeps it up to date.

use std::cell::{Cell, OnceCell};
use std::rc::{Rc, Weak};
use std::time::Instant;

use canto_ns::{Config, Error, Fd, FileId, Kernel, Pool, Process};
use canto_vm::builtin::Port;
use canto_vm::{Context, Ending, Pid, Vm};

use crate::dev::watcher::Watchers;
use crate::dev::{prof, prog, srv};
use crate::thread::{Thread, thread_of};

/// A VM's name space, with the devices that look into that VM.
pub struct World {
    pub(crate) kernel: Kernel,
    pub(crate) started: Instant,
    pub(crate) served: srv::Registry,
    pub(crate) watchers: Rc<Watchers>,
    /// Empty; kept so that formatting seldom allocates.
    pub(crate) print_buffer: Cell<String>,
    port: OnceCell<Port>,
    standard_output: Cell<Option<FileId>>,
    output_error: OnceCell<Error>,
    halt_status: OnceCell<i32>,
}

async fn heap_pool(world: Weak<World>) -> canto_ns::Result<Pool> {
    let measure = |vm: &mut Vm| {
        Ok(Pool {
            in_use: vm.heap.in_use(),
            limit: vm.heap.limit(),
            high_water: vm.heap.high_water(),
        })
    };
    let world = world.upgrade().ok_or(Error::NOT_FOUND)?;
    world.with_vm(measure).await
}

impl World {
    /// Boots the kernel, and returns with the process that has the standard streams open.
    pub fn boot(kernel: &Kernel, config: Config) -> canto_ns::Result<(Rc<World>, Process)> {
        let world = Rc::new(World {
            kernel: kernel.clone(),
            started: Instant::now(),
            served: srv::Registry::default(),
            watchers: Watchers::new(kernel),
            print_buffer: Cell::default(),
            port: OnceCell::new(),
            standard_output: Cell::new(None),
            output_error: OnceCell::new(),
            halt_status: OnceCell::new(),
        });
        let measured = Rc::downgrade(&world);
        kernel.set_heap_gauge(move || Box::pin(heap_pool(measured.clone())));
        prog::install(&world);
        prof::install(&world);
        srv::install(&world);
        let process = kernel.boot(config)?;
        world.standard_output.set(Some(process.file(Fd(1))?.id()));
        Ok((world, process))
    }

    /// Gives a new VM its built-in modules, and returns the context for its first thread.
    pub fn enter(self: &Rc<Self>, vm: &mut Vm, process: &Process) -> Context {
        self.port.get_or_init(|| vm.port());
        vm.set_watcher(self.watchers.clone());
        crate::register_modules(vm);
        Rc::new(Thread::first(self.clone(), process))
    }

    /// For [`canto_vm::Host::inherit`].
    pub fn inherit(parent: &Context, child: Pid) -> Context {
        Rc::new(thread_of(parent).child(child))
    }

    /// For [`canto_vm::Host::thread_ended`].
    pub fn thread_ended(vm: &mut Vm, ending: &Ending, context: &Context) {
        thread_of(context).end(vm, ending);
    }

    /// The status that the program asked for, if it was the program that stopped the VM.
    pub fn halt_status(&self) -> Option<i32> {
        self.halt_status.get().copied()
    }

    /// Why something that was written to standard output did not get there.
    pub fn output_error(&self) -> Option<&Error> {
        self.output_error.get()
    }

    pub(crate) fn note_failed_write(&self, file: FileId, error: &Error) {
        if self.standard_output.get() == Some(file) {
            self.output_error.get_or_init(|| error.clone());
        }
    }

    pub(crate) fn halt(&self, vm: &Vm, status: i32) {
        self.halt_status.get_or_init(|| status);
        vm.stopper().stop();
    }

    /// Runs a job between threads. Before there is a VM, there is nothing for it to find.
    pub(crate) async fn with_vm<T: 'static>(
        &self,
        job: impl FnOnce(&mut Vm) -> canto_ns::Result<T> + 'static,
    ) -> canto_ns::Result<T> {
        self.port.get().ok_or(Error::NOT_FOUND)?.with(job).await
    }

    /// As [`Self::with_vm`], for a caller that cannot wait.
    pub(crate) fn post(&self, job: impl FnOnce(&mut Vm) + 'static) {
        if let Some(port) = self.port.get() {
            port.post(job);
        }
    }
}
