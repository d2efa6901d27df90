//! The machine as a whole.

use crate::builtin::{self, BuiltinModule};
use crate::interp::Code;
use crate::native::{NativeTier, Tier};
use crate::program::Programs;
use crate::thread::{Threads, Waiters};
use crate::{Heap, Host, Ptr, ReserveError, Stopper, Trap};
use std::rc::Rc;

/// How a VM is set up.
#[derive(Clone, Debug)]
pub struct Config {
    /// Caps guest memory, frames included, and the host memory that is held for the guest.
    pub heap_limit: usize,
    /// Starts every thread with invalid operation, division by zero, overflow and underflow fatal.
    pub fp_traps: bool,

    /// For tests: switches threads, suspends native code and collects at every chance.
    pub stress: bool,
    /// For tests: recounts every reference when the run ends.
    pub audit: bool,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            heap_limit: 2 << 30,
            fp_traps: false,

            stress: false,
            audit: false,
        }
    }
}

/// A Dis machine. It shares nothing with other machines, and stays on the host thread that made it.
pub struct Vm {
    pub(crate) config: Config,
    pub(crate) host: Rc<dyn Host>,
    pub(crate) programs: Programs,
    pub(crate) code: Code,
    pub(crate) builtins: builtin::Registry,
    pub(crate) threads: Threads,
    pub(crate) waiters: Waiters,
    pub(crate) port: builtin::Port,
    pub(crate) tier: Tier,
    /// The running thread's newest frame.
    pub(crate) frame: Ptr,
    /// A string for each [`Trap`], so that raising one needs no memory.
    pub(crate) trap_texts: Vec<Ptr>,
    pub(crate) random: fastrand::Rng,
    pub heap: Heap,
}

impl Vm {
    pub fn new(config: Config, host: Rc<dyn Host>) -> Result<Self, ReserveError> {
        let mut heap = Heap::new(config.heap_limit)?;
        let texts = |heap: &mut Heap| {
            Trap::ALL
                .iter()
                .map(|trap| heap.new_string(trap.text()).unwrap_or(Ptr::NIL))
                .collect()
        };
        Ok(Self {
            trap_texts: heap.with_overdraft(texts).0,
            code: Code::new(&config),
            config,
            host,
            programs: Programs::default(),
            builtins: builtin::Registry::default(),
            threads: Threads::default(),
            waiters: Waiters::default(),
            port: builtin::Port::default(),
            tier: Tier::default(),
            frame: Ptr::NIL,
            random: fastrand::Rng::with_seed(0x00d1_5a17),
            heap,
        })
    }

    /// Makes a module available to `load`. It is built when it is first loaded.
    pub fn register(
        &mut self,
        path: &'static str,
        build: impl FnOnce() -> BuiltinModule + 'static,
    ) {
        self.builtins.register(path, Box::new(build));
    }

    /// Lets hot code run natively. Call it before anything is loaded.
    pub fn set_native_tier(&mut self, tier: Rc<dyn NativeTier>) {
        if tier.is_eager() {
            self.code.first_heat = 1;
        }
        self.tier = Tier::new(tier);
    }

    pub fn stopper(&self) -> Stopper {
        self.heap.interrupt.stopper()
    }
}

impl Drop for Vm {
    fn drop(&mut self) {
        // Jobs may hold the port that holds them.
        self.port.close();
    }
}
