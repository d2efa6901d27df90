//! The built-in Limbo modules of canto, and the devices that need a VM: `#p`, `#P` and `#s`.
//!
//! This is where the VM meets the name space. A [`World`] ties one of each together, and gives
//! every thread a [`canto_ns::Process`]. Any argument of a built-in function may be forged, so
//! none is trusted for the size of a host allocation or the length of a loop.

#![forbid(unsafe_code)]

mod call;
mod crypto;
mod dev;
mod lengthy;
mod loader;
mod lookup;
mod math;
mod sys;
mod thread;
mod world;

pub use thread::process_of;
pub use world::World;

use canto_vm::builtin::{BuiltinModule, Reply};
use canto_vm::{Fault, Vm};

/// What a built-in function gives.
type Answer = Result<Reply, Fault>;

type Build = fn() -> BuiltinModule;

/// Every built-in module: the path that `load` knows it by, and how to build it.
pub const MODULES: [(&str, Build); 7] = [
    ("$Crypt", crypto::crypt),
    ("$IPints", crypto::ipints),
    ("$Keyring", crypto::keyring),
    ("$Loader", loader::module),
    ("$Math", math::module),
    ("$Srv", lookup::module),
    ("$Sys", sys::module),
];

fn register_modules(vm: &mut Vm) {
    for (path, build) in MODULES {
        vm.register(path, build);
    }
}

/// The error string for a `$` path that no built-in module answers to.
pub fn missing_module(path: &str) -> String {
    match path {
        "$Draw" | "$Tk" | "$Prefab" | "$Freetype" => {
            format!("module not built-in: canto has no graphics, and so no {path}")
        }
        _ => "module not built-in".into(),
    }
}
