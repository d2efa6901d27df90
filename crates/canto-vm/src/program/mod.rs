//! Modules in a VM: their code, their instances and the handles that link them.
//!
//! An instance is its module data and nothing more. A handle is a reference to that data and the
//! [`FunctionId`] of each import.

mod assembled;
mod instance;
mod link;
mod loaded;

pub(crate) use link::{import_at, resolve};
pub use loaded::{Loaded, MAX_CALL_TARGETS, Ways};

use crate::builtin::{BuiltinId, Shape};
use crate::{CodeIndex, TypeRef};
use canto_dis::{Entry, Pc, Verified};
use rustc_hash::FxHashMap;
use std::any::Any;
use std::sync::Arc;

/// A module as the host found it.
pub struct Program {
    pub module: Verified,
    pub path: String,
    /// The host's own, such as line numbers for stack traces.
    pub extra: Box<dyn Any + Send + Sync>,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} ({})", self.module.name, self.path)
    }
}

/// A module's number in its VM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ModuleId(pub u32);

/// The number of a function that a handle can name. None has number 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FunctionId(pub u32);

/// A function that `mcall` can reach.
#[derive(Clone, Debug)]
pub struct Target {
    pub id: FunctionId,
    pub frame: TypeRef,
    pub body: Body,
}

/// What a [`Target`] runs.
#[derive(Clone, Debug)]
pub enum Body {
    Dis {
        module: ModuleId,
        entry: Entry,
        start: CodeIndex,
    },
    Builtin {
        id: BuiltinId,
        shape: Arc<Shape>,
    },
}

#[derive(Default)]
pub(crate) struct Programs {
    /// In the order of their code.
    pub modules: Vec<Arc<Loaded>>,
    by_program: FxHashMap<*const Program, ModuleId>,
    by_data_type: FxHashMap<TypeRef, ModuleId>,
    pub targets: Targets,
}

/// All functions that handles can name.
#[derive(Default)]
pub(crate) struct Targets(Vec<Target>);

impl Targets {
    #[inline(always)]
    pub fn get(&self, id: FunctionId) -> Option<&Target> {
        self.0.get((id.0 as usize).wrapping_sub(1))
    }

    pub fn add(&mut self, frame: TypeRef, body: Body) -> FunctionId {
        let id = FunctionId(self.0.len() as u32 + 1);
        self.0.push(Target { id, frame, body });
        id
    }
}

impl Programs {
    /// The module and instruction at an index, unless it is one of the VM's own.
    pub fn locate(&self, index: CodeIndex) -> Option<(&Arc<Loaded>, Pc)> {
        let after = self.modules.partition_point(|module| module.base <= index);
        let module = &self.modules[after.checked_sub(1)?];
        let pc = Pc(index.0 - module.base.0);
        (pc.index() < module.code().len()).then_some((module, pc))
    }

    /// The module that an object of this type is an instance of.
    pub fn owner_of(&self, data_type: TypeRef) -> Option<&Arc<Loaded>> {
        self.by_data_type
            .get(&data_type)
            .map(|id| &self.modules[id.0 as usize])
    }
}
