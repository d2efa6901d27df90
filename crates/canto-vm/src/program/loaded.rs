//! A module with its types and functions numbered in one VM, and the record of what it has done.

use super::{Body, FunctionId, ModuleId, Program, Target};
use crate::heap::Kind;
use crate::{CodeIndex, Heap, Trap, TypeRef, Vm};
use canto_dis::{Instruction, Opcode, Operand, Pc, TypeDescriptor};
use rustc_hash::FxHashMap;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How many targets are recorded for one `mcall`.
pub const MAX_CALL_TARGETS: usize = 16;

/// What the host keeps for an instruction: as read, as decoded, and its share of the rest.
const BYTES_PER_INSTRUCTION: usize = 96;

/// How often the interpreter has gone each way at a branch. The counts wrap, so they are a hint.
#[derive(Clone, Copy, Debug)]
pub struct Ways(pub(crate) u32);

impl Ways {
    pub(crate) const PASSED: u32 = 1;
    pub(crate) const TAKEN: u32 = 1 << 16;

    pub fn passed(self) -> u32 {
        self.0 % Self::TAKEN
    }

    pub fn taken(self) -> u32 {
        self.0 / Self::TAKEN
    }
}

/// What has happened at one instruction.
#[derive(Default)]
struct History {
    ways: AtomicU32,
    has_executed: AtomicBool,
    handovers: AtomicU8,
}

/// A module in a VM. The native tier reads this from its own thread.
pub struct Loaded {
    pub id: ModuleId,
    pub program: Arc<Program>,
    /// The index of its first instruction.
    pub base: CodeIndex,
    /// By descriptor number.
    pub types: Box<[TypeRef]>,
    pub(crate) data_type: TypeRef,
    /// By link number.
    pub(crate) exports: Box<[FunctionId]>,
    pub(crate) links_by_name: FxHashMap<String, usize>,
    made_types: FxHashMap<Pc, TypeRef>,
    history: Box<[History]>,
    call_targets: Mutex<FxHashMap<Pc, Vec<Target>>>,
}

impl Loaded {
    pub fn code(&self) -> &[Instruction] {
        &self.program.module.code
    }

    pub fn index_of(&self, pc: Pc) -> CodeIndex {
        CodeIndex(self.base.0 + pc.0)
    }

    /// The type of the array or list cell that an instruction makes, if that is fixed.
    pub fn type_made_at(&self, pc: Pc) -> Option<TypeRef> {
        self.made_types.get(&pc).copied()
    }

    /// The type of its instances, which no other object has.
    pub fn data_type(&self) -> TypeRef {
        self.data_type
    }

    /// The number of the link that exports a function.
    pub fn link_of(&self, function: FunctionId) -> Option<usize> {
        self.exports.iter().position(|&id| id == function)
    }

    /// Whether the interpreter has ever reached an instruction.
    pub fn has_executed(&self, pc: Pc) -> bool {
        self.history[pc.index()].has_executed.load(Relaxed)
    }

    /// As they were at the last [`Vm::publish_ways`].
    pub fn ways_of(&self, branch: Pc) -> Ways {
        Ways(self.history[branch.index()].ways.load(Relaxed))
    }

    /// How often native code has stopped at an instruction that it was compiled without.
    pub fn handovers(&self, pc: Pc) -> u8 {
        self.history[pc.index()].handovers.load(Relaxed)
    }

    /// The first functions that an `mcall` has called.
    pub fn call_targets(&self, pc: Pc) -> Vec<Target> {
        self.lock_targets().get(&pc).cloned().unwrap_or_default()
    }

    pub(crate) fn note_executed(&self, pc: Pc) {
        self.history[pc.index()].has_executed.store(true, Relaxed);
    }

    pub(crate) fn note_ways(&self, branch: Pc, ways: Ways) {
        self.history[branch.index()].ways.store(ways.0, Relaxed);
    }

    pub fn note_handover(&self, pc: Pc) {
        let count = self.handovers(pc).saturating_add(1);
        self.history[pc.index()].handovers.store(count, Relaxed);
    }

    pub fn note_call_target(&self, pc: Pc, target: Target) {
        let mut targets = self.lock_targets();
        let known = targets.entry(pc).or_default();
        if known.len() < MAX_CALL_TARGETS && known.iter().all(|known| known.id != target.id) {
            known.push(target);
        }
    }

    fn lock_targets(&self) -> MutexGuard<'_, FxHashMap<Pc, Vec<Target>>> {
        self.call_targets
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl Vm {
    /// Brings a module's code into the VM, unless it is there already.
    pub(crate) fn adopt(&mut self, program: &Arc<Program>) -> Result<Arc<Loaded>, Trap> {
        if let Some(id) = self.programs.by_program.get(&Arc::as_ptr(program)) {
            return Ok(self.programs.modules[id.0 as usize].clone());
        }
        let module = &program.module;
        // Types count towards the limit as they are added; this only makes sure of room for them.
        let type_bytes = module.types.iter().map(|ty| ty.map.len() * 32 + 128).sum();
        self.heap
            .charge(type_bytes + module.code.len() * BYTES_PER_INSTRUCTION)?;
        self.heap.refund(type_bytes);

        let id = ModuleId(self.programs.modules.len() as u32);
        let base = self.code.reserve(module.code.len());
        let mut add = |ty: &TypeDescriptor| {
            self.heap
                .types
                .add(Kind::Record, ty.size, ty.pointers().collect::<Box<_>>())
        };
        let types: Box<[TypeRef]> = module.types.iter().map(&mut add).collect();
        let data_type = add(module
            .types
            .first()
            .filter(|_| module.data_size != 0)
            .unwrap_or(&TypeDescriptor::default()));
        let exports = module.links.iter().map(|link| {
            link.entry.map_or(FunctionId(0), |entry| {
                let body = Body::Dis {
                    module: id,
                    entry,
                    start: CodeIndex(base.0 + entry.pc.0),
                };
                self.programs.targets.add(types[entry.frame.index()], body)
            })
        });
        let exports = exports.collect();
        let made =
            |(pc, instruction)| Some((Pc(pc), type_made_by(instruction, &types, &mut self.heap)?));
        let loaded = Arc::new(Loaded {
            id,
            program: program.clone(),
            base,
            data_type,
            exports,
            // Of two links with one name, the first counts.
            links_by_name: module
                .links
                .iter()
                .enumerate()
                .rev()
                .map(|(index, link)| (link.name.clone(), index))
                .collect(),
            made_types: (0..).zip(&module.code).filter_map(made).collect(),
            types,
            history: module.code.iter().map(|_| History::default()).collect(),
            call_targets: Mutex::default(),
        });
        self.programs.by_program.insert(Arc::as_ptr(program), id);
        self.programs.by_data_type.insert(data_type, id);
        self.programs.modules.push(loaded.clone());
        Ok(loaded)
    }
}

fn type_made_by(instruction: &Instruction, types: &[TypeRef], heap: &mut Heap) -> Option<TypeRef> {
    let element = match (instruction.op, instruction.mid) {
        (Opcode::Newa | Opcode::Newaz, Operand::Imm(id)) => {
            return Some(heap.types.array_of(types[id as usize]));
        }
        (Opcode::Consb, _) => TypeRef::BYTE,
        (Opcode::Consw, _) => TypeRef::WORD,
        (Opcode::Consl | Opcode::Consf, _) => TypeRef::BIG,
        (Opcode::Consp, _) => TypeRef::POINTER,
        (Opcode::Consm, Operand::Imm(size)) => heap.block_type(size).ok()?,
        (Opcode::Consmp, Operand::Imm(id)) => types[id as usize],
        _ => return None,
    };
    Some(heap.types.list_of(element))
}
