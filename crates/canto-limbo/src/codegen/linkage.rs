//! What the module exports, and what it asks of the modules that it loads.
//!
//! A handle's function indices come from the import table of whoever loaded it. So a table may
//! leave out unused members only if no handle of that type can pass to or from another module.
//! Equal module types share one table, since their handles can be assigned to each other.

use canto_dis::{Import, Signature};
use rustc_hash::{FxHashMap, FxHashSet};

use super::visit::{self, Visitor};
use crate::tree::{Call, Callee, Expr, ExprKind, FunctionId, Program};
use crate::types::{ModuleId, Type, TypeId, Types};

/// The name of the link that stands for a module's data.
pub const DATA_LINK: &str = ".mp";

/// What the program does with the handles of one module type, and of those equal to it.
struct Usage {
    module: ModuleId,
    functions: Vec<bool>,
    data: bool,
    escapes: bool,
    /// Its place in the import section, if the program loads it.
    table: Option<usize>,
    /// Each function's index in that table.
    indices: Vec<i32>,
}

pub struct Linkage<'p> {
    program: &'p Program,
    usages: Vec<Usage>,
    usage_of: FxHashMap<ModuleId, usize>,
    /// The usages by a hash of their members' names, which equal types share.
    candidates: FxHashMap<usize, Vec<usize>>,
    loaded: Vec<usize>,
    /// The functions in the link section: the interface's, then those that references name.
    pub linked: Vec<FunctionId>,
    link_indices: FxHashMap<FunctionId, usize>,
}

/// A pass over every function, used or not: a `load` fails on the same mismatches however
/// much code the optimiser drops.
struct Survey<'a, 'p> {
    linkage: &'a mut Linkage<'p>,
    shared_types: FxHashSet<TypeId>,
    current: FunctionId,
    mentioned: Vec<bool>,
    /// Who makes a reference to whom.
    references: Vec<(FunctionId, FunctionId)>,
}

impl<'p> Linkage<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut linkage = Self {
            program,
            usages: Vec::new(),
            usage_of: FxHashMap::default(),
            candidates: FxHashMap::default(),
            loaded: Vec::new(),
            linked: program.exported_functions.clone(),
            link_indices: FxHashMap::default(),
        };
        let referenced = Survey::run(&mut linkage);
        linkage.link(referenced);
        linkage.number_imports();
        linkage
    }

    fn link(&mut self, mut referenced: Vec<FunctionId>) {
        let program = self.program;
        let unqualified = |id: FunctionId| program.functions[id.index()].name.rsplit('.').next();
        referenced.sort_by_key(|&id| (unqualified(id), id));
        let first = usize::from(!program.exported_data.is_empty());
        self.link_indices
            .extend(self.linked.iter().copied().zip(first..));
        for id in referenced {
            self.link_indices.entry(id).or_insert_with(|| {
                self.linked.push(id);
                first + self.linked.len() - 1
            });
        }
    }

    fn number_imports(&mut self) {
        for usage in &mut self.usages {
            if usage.escapes {
                usage.functions.fill(true);
                usage.data = !self.program.types.module(usage.module).data.is_empty();
            }
            let mut next = i32::from(usage.data);
            for &used in &usage.functions {
                usage.indices.push(next);
                next += i32::from(used);
            }
        }
    }

    fn usage(&mut self, module: ModuleId) -> &mut Usage {
        let types = &self.program.types;
        let index = *self.usage_of.entry(module).or_insert_with(|| {
            let declared = types.module(module);
            let functions = declared.functions.iter().map(|member| member.name);
            let names = functions.chain(declared.data.iter().map(|member| member.name));
            let key = names.fold(0usize, |key, name| key.wrapping_mul(31) ^ name.index());
            let candidates = self.candidates.entry(key).or_default();
            let ty = |module| types.make(Type::Module(module));
            let equal = |&index: &usize| types.equal(ty(self.usages[index].module), ty(module));
            candidates.iter().copied().find(equal).unwrap_or_else(|| {
                candidates.push(self.usages.len());
                self.usages.push(Usage {
                    module,
                    functions: vec![false; declared.functions.len()],
                    data: false,
                    escapes: false,
                    table: None,
                    indices: Vec::new(),
                });
                self.usages.len() - 1
            })
        });
        &mut self.usages[index]
    }

    fn surveyed(&self, handle: TypeId) -> &Usage {
        &self.usages[self.usage_of[&module_of(&self.program.types, handle)]]
    }

    /// The operand of `load` for a module type.
    pub fn table(&self, handle: TypeId) -> i32 {
        self.surveyed(handle)
            .table
            .expect("the survey saw this load") as i32
    }

    /// The index that `mcall` takes for a function of a module type.
    pub fn import_index(&self, handle: TypeId, member: usize) -> i32 {
        self.surveyed(handle).indices[member]
    }

    /// The index that `mcall` takes for one of this module's functions, with the handle from `self`.
    pub fn own_index(&self, function: FunctionId) -> i32 {
        -(self.link_indices[&function] as i32) - 1
    }

    pub fn imports(&self) -> Vec<Vec<Import>> {
        let types = &self.program.types;
        let table = |&index: &usize| {
            let usage = &self.usages[index];
            let data = usage
                .data
                .then(|| types.data_signature(usage.module))
                .flatten();
            let data = data.map(|signature| Import {
                name: DATA_LINK.into(),
                signature,
            });
            let members = types
                .module(usage.module)
                .functions
                .iter()
                .zip(&usage.functions);
            let functions = members
                .filter(|(_, used)| **used)
                .map(|(member, _)| Import {
                    name: types.link_name(member),
                    signature: types.signature(member.ty),
                });
            data.into_iter().chain(functions).collect()
        };
        self.loaded.iter().map(table).collect()
    }

    /// The name and signature of `linked[index]`.
    pub fn link_entry(&self, index: usize) -> (String, Signature) {
        let types = &self.program.types;
        match types.module(self.program.interface).functions.get(index) {
            Some(member) => (types.link_name(member), types.signature(member.ty)),
            None => {
                let function = &self.program.functions[self.linked[index].index()];
                (function.name.clone(), types.signature(function.ty))
            }
        }
    }
}

fn module_of(types: &Types, handle: TypeId) -> ModuleId {
    match types.get(handle) {
        Type::Module(module) => module,
        _ => unreachable!("a handle has a module type"),
    }
}

impl<'p> Survey<'_, 'p> {
    /// Returns the module's own functions that references name.
    fn run(linkage: &mut Linkage<'p>) -> Vec<FunctionId> {
        let program = linkage.program;
        let mut survey = Survey {
            linkage,
            shared_types: FxHashSet::default(),
            current: FunctionId::new(0),
            mentioned: vec![false; program.functions.len()],
            references: Vec::new(),
        };
        let interface = program.types.module(program.interface);
        interface
            .data
            .iter()
            .for_each(|member| survey.share(member.ty));
        interface
            .functions
            .iter()
            .for_each(|member| survey.share(member.ty));
        for id in &program.exported_functions {
            survey.mentioned[id.index()] = true;
        }
        for (index, function) in program.functions.iter().enumerate() {
            survey.current = FunctionId::new(index);
            visit::block(&mut survey, &function.body);
        }
        let live = |(maker, _): &&(FunctionId, _)| survey.mentioned[maker.index()];
        survey
            .references
            .iter()
            .filter(live)
            .map(|&(_, named)| named)
            .collect()
    }

    /// Notes that values of this type pass between modules.
    fn share(&mut self, ty: TypeId) {
        if self.shared_types.contains(&ty) {
            return;
        }
        for module in self.linkage.program.types.reach(ty, &mut self.shared_types) {
            self.linkage.usage(module).escapes = true;
        }
    }

    fn callee(&mut self, callee: &Callee) {
        let types = &self.linkage.program.types;
        match callee {
            Callee::Local(id) => self.mentioned[id.index()] = true,
            Callee::Member(handle, member) => {
                let module = module_of(types, handle.ty);
                self.linkage.usage(module).functions[*member] = true;
                self.share(types.module(module).functions[*member].ty);
            }
            Callee::Reference(_) | Callee::Constraint(_) => {}
        }
    }

    fn reference(&mut self, callee: &Callee) {
        self.callee(callee);
        if let Callee::Local(id) = *callee {
            self.references.push((self.current, id));
            self.share(self.linkage.program.functions[id.index()].ty);
        }
    }
}

impl<'p> Visitor<'p> for Survey<'_, 'p> {
    fn expression(&mut self, expression: &'p Expr) {
        let types = &self.linkage.program.types;
        match &expression.kind {
            ExprKind::FunctionRef(callee) => self.reference(callee),
            ExprKind::Load(_) => {
                let module = module_of(types, expression.ty);
                let next = self.linkage.loaded.len();
                if *self.linkage.usage(module).table.get_or_insert(next) == next {
                    self.linkage.loaded.push(self.linkage.usage_of[&module]);
                }
            }
            ExprKind::ModuleData(handle, _) => {
                let module = module_of(types, handle.ty);
                if !std::mem::replace(&mut self.linkage.usage(module).data, true) {
                    types
                        .module(module)
                        .data
                        .iter()
                        .for_each(|member| self.share(member.ty));
                }
            }
            _ => {}
        }
    }

    fn call(&mut self, call: &'p Call) {
        self.callee(&call.callee);
        call.constraints
            .iter()
            .for_each(|constraint| self.reference(constraint));
    }
}
