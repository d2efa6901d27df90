//! Modules, from object code or from source, with what a stack trace needs to know of them.

mod object;
mod source;

use std::sync::Arc;

use canto_dis::Verified;
use canto_dis::sbl::Symbols;
use canto_vm::Program;

use crate::Error;
pub(crate) use object::{decode, is_object_code};
pub(crate) use source::{Inputs, Reach, Sources, at_once};

/// A verified Dis module. Cloning it is cheap, and any number of runs can share it.
#[derive(Clone, Debug)]
pub struct Module(pub(crate) Arc<Program>);

/// Where a module's line numbers are to be had.
pub(crate) enum Lines {
    Known(Symbols),
    /// In a symbol file that goes with this host path.
    OnHost,
    /// In a symbol file that goes with this path in the name space.
    InNamespace,
    Unknown,
}

impl Module {
    /// Compiles Limbo source. `name` is the file name for messages; `include` looks in that
    /// file's directory on the host, and then among the bundled interfaces.
    pub fn compile(name: &str, source: impl Into<Vec<u8>>) -> Result<Module, Error> {
        Sources::host_only().compile_now(name, source.into())
    }

    /// Reads and verifies the contents of a `.dis` file. `name` is for messages.
    pub fn from_dis(name: &str, bytes: &[u8]) -> Result<Module, Error> {
        Module::from_object_code(name, bytes, Lines::Unknown)
    }

    pub(crate) fn from_object_code(
        name: &str,
        bytes: &[u8],
        lines: Lines,
    ) -> Result<Module, Error> {
        let module = decode(bytes).map_err(|refusal| Error::other(refusal.explain(name)))?;
        Ok(Module::new(name, module, lines))
    }

    /// Takes what one of our own compilers has made.
    pub(crate) fn from_compiler(
        name: &str,
        module: canto_dis::Module,
        lines: Lines,
    ) -> Result<Module, Error> {
        let module = module.verify().map_err(|error| {
            Error::other(format!(
                "{name} compiles to a module that cannot run: {error}"
            ))
        })?;
        Ok(Module::new(name, module, lines))
    }

    pub(crate) fn new(path: &str, module: Verified, lines: Lines) -> Module {
        Module(Arc::new(Program {
            module,
            path: path.into(),
            extra: Box::new(lines),
        }))
    }
}
