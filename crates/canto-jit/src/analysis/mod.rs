//! What can be told about a module's code before it is compiled. Each answer is worked out once.

mod constants;
mod convention;
mod image;
mod liveness;
mod odds;
mod outline;
mod profile;
mod results;

pub use constants::Constants;
pub use convention::{Convention, MAX_VIRTUAL_FRAME};
pub use image::{Arm, Image, Switch};
pub use outline::{Destination, Outline, frame_type_of};
pub use profile::{Profile, always_exits};
pub use results::Results;

use crate::field::ByteSet;
use canto_dis::{Pc, TypeDescriptor, TypeId};
use canto_vm::{Body, Loaded, ModuleId, Target};
use liveness::Liveness;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How far one function's analysis follows its calls.
const MAX_CALL_DEPTH: usize = 12;

/// How much host memory the analyses for one unit may come to.
const MAX_FOOTPRINT: usize = 32 << 20;

/// The code that can be reached from an instruction, in a frame of a given type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionKey {
    pub module: ModuleId,
    pub start: Pc,
    pub frame: TypeId,
}

/// A function, or the rest of one.
pub struct Function {
    pub key: FunctionKey,
    pub module: Arc<Loaded>,
    pub outline: Arc<Outline>,
    liveness: Liveness,
}

impl Function {
    pub fn frame(&self) -> &TypeDescriptor {
        &self.module.program.module.types[self.key.frame.index()]
    }

    /// The bytes of the frame that may be read from `pc` on, before they are written.
    pub fn live_at(&self, pc: Pc) -> &ByteSet {
        self.liveness.before(self.outline.position(pc))
    }
}

/// Whether native code can do more with a function than have the runtime call it.
pub fn can_be_native(target: &Target) -> bool {
    !matches!(&target.body, Body::Builtin { shape, .. } if shape.intrinsic.is_none())
}

type Start = (ModuleId, Pc);

/// The answers so far, for one VM.
#[derive(Default)]
pub struct Analyses {
    modules: Vec<Arc<Loaded>>,
    images: FxHashMap<ModuleId, Arc<Image>>,
    constants: FxHashMap<ModuleId, Arc<Constants>>,
    outlines: FxHashMap<Start, Option<Arc<Outline>>>,
    results: FxHashMap<Start, Option<Arc<Results>>>,
    purity: FxHashMap<Start, bool>,
    functions: FxHashMap<FunctionKey, Option<Arc<Function>>>,
    conventions: FxHashMap<FunctionKey, Arc<Convention>>,
    depth: usize,
    /// The host memory that answers have come to hold since this was last taken.
    pub footprint: usize,
}

impl Analyses {
    /// Takes in the modules loaded since last time, and forgets what running them may have cleared up.
    pub fn refresh(&mut self, modules: &[Arc<Loaded>]) {
        let known = self.modules.len().min(modules.len());
        self.modules.extend_from_slice(&modules[known..]);
        self.results.retain(|_, results| results.is_some());
    }

    pub fn module(&self, id: ModuleId) -> Option<&Arc<Loaded>> {
        self.modules.get(id.0 as usize)
    }

    pub fn image(&mut self, module: &Loaded) -> Arc<Image> {
        let image = self.images.entry(module.id).or_insert_with(|| {
            self.footprint += module.program.module.data_size as usize * 3 / 2;
            Arc::new(Image::of(&module.program.module))
        });
        image.clone()
    }

    fn outline(&mut self, module: &Loaded, start: Pc) -> Option<Arc<Outline>> {
        let image = self.image(module);
        let outline = self.outlines.entry((module.id, start)).or_insert_with(|| {
            let outline = (self.footprint < MAX_FOOTPRINT)
                .then(|| Outline::of(&module.program.module, &image, start))??;
            self.footprint += outline.footprint();
            Some(Arc::new(outline))
        });
        outline.clone()
    }

    /// None if it is too large to analyse.
    pub fn function(&mut self, key: FunctionKey) -> Option<Arc<Function>> {
        if let Some(known) = self.functions.get(&key) {
            return known.clone();
        }
        let module = self.module(key.module)?.clone();
        let function = self.outline(&module, key.start).and_then(|outline| {
            let size = module.program.module.types[key.frame.index()].size;
            let liveness = Liveness::of(self, &module, &outline, size)?;
            Some(Arc::new(Function {
                key,
                module,
                outline,
                liveness,
            }))
        });
        self.functions.insert(key, function.clone());
        function
    }

    /// Runs the analysis of a callee, unless too many callers are waiting for it.
    fn descend<T>(&mut self, analyse: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.depth < MAX_CALL_DEPTH).then(|| {
            self.depth += 1;
            let answer = analyse(self);
            self.depth -= 1;
            answer
        })
    }
}
