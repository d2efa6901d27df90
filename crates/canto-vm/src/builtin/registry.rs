//! The built-in modules of one VM. A function is set up when it is first imported.

use super::layout::Interned;
use super::{Builtin, BuiltinModule, Handler, Layout, Shape};
use crate::layout::frame;
use crate::{Body, FunctionId, Vm, program};
use canto_dis::Import;
use rustc_hash::FxHashMap;
use std::cell::LazyCell;
use std::rc::Rc;
use std::sync::Arc;

/// A built-in function's number in its VM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BuiltinId(u32);

type Build = Box<dyn FnOnce() -> BuiltinModule>;

pub(super) struct Linked {
    pub handler: Handler,
    pub arguments: Layout,
    pub shape: Arc<Shape>,
}

#[derive(Default)]
pub(crate) struct Registry {
    modules: FxHashMap<&'static str, Rc<LazyCell<BuiltinModule, Build>>>,
    ids: FxHashMap<(&'static str, &'static str), FunctionId>,
    linked: Vec<Rc<Linked>>,
    pub(super) layouts: FxHashMap<&'static str, Rc<Interned>>,
}

impl Registry {
    pub fn register(&mut self, path: &'static str, build: Build) {
        self.modules.insert(path, Rc::new(LazyCell::new(build)));
    }

    #[inline]
    pub(super) fn get(&self, id: BuiltinId) -> Rc<Linked> {
        self.linked[id.0 as usize].clone()
    }
}

impl Vm {
    /// `None` if there is no such built-in module.
    pub(crate) fn link_builtin(
        &mut self,
        path: &str,
        imports: &[Import],
    ) -> Option<Result<Vec<FunctionId>, String>> {
        let (&path, module) = self.builtins.modules.get_key_value(path)?;
        let module = module.clone();
        Some(program::resolve(module.name, imports, |name| {
            let function = module
                .functions
                .iter()
                .find(|function| function.name == name)?;
            Some((function.signature, self.builtin_id(path, function)))
        }))
    }

    fn builtin_id(&mut self, path: &'static str, function: &Builtin) -> FunctionId {
        *self
            .builtins
            .ids
            .entry((path, function.name))
            .or_insert_with(|| {
                let arguments = Layout::parse(function.arguments);
                let start = frame::ARGUMENTS as u32;
                let pointers: Vec<u32> =
                    arguments.pointers().map(|offset| start + offset).collect();
                let frame_type = self
                    .heap
                    .record_type(start + arguments.size.next_multiple_of(8), &pointers);
                let shape = Arc::new(Shape {
                    result: Layout::parse(function.result),
                    intrinsic: function.intrinsic,
                });
                let id = BuiltinId(self.builtins.linked.len() as u32);
                self.builtins.linked.push(Rc::new(Linked {
                    handler: function.handler.clone(),
                    arguments,
                    shape: shape.clone(),
                }));
                self.programs
                    .targets
                    .add(frame_type, Body::Builtin { id, shape })
            })
    }
}
