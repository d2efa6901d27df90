//! `implement`: holding the program against the interface that it promises.

use canto_source::{Diagnostic, nearest_name};
use rustc_hash::FxHashMap;

use super::complete::ModuleSource;
use super::scope::{DeclId, Kind, Lazy, Owner, ScopeId};
use super::{Checked, Checker, Failed, all};
use crate::names::Name;
use crate::syntax::ast::Ident;
use crate::tree::{Function, Program};
use crate::types::{AdtId, Module, ModuleId, Type};

/// The object format's bound on a module's name, with its closing zero.
const MAX_NAME_BYTES: usize = 128;

impl Checker<'_, '_> {
    /// Makes the members of an implemented module visible throughout the file.
    /// Of several modules that are implemented together, the first to declare a name provides it.
    pub fn expose_members(&mut self, module: ModuleId) {
        for id in self
            .symbols
            .scope(self.modules[module.index()].scope)
            .members
            .clone()
        {
            let ident = Ident {
                name: self.decl(id).name,
                span: self.decl(id).span,
            };
            let Some(earlier) = self.symbols.member(ScopeId::FILE, ident.name) else {
                self.symbols.bind(ScopeId::FILE, ident.name, Some(id));
                continue;
            };
            if !matches!(self.owner(earlier), Owner::Module(_)) {
                self.redeclared(ident, earlier);
            }
        }
    }

    fn implemented_module(&mut self, ident: Ident) -> Checked<ModuleId> {
        let name = self.name(ident.name);
        let Some(id) = self.symbols.member(ScopeId::FILE, ident.name) else {
            let error = Diagnostic::error(
                ident.span,
                format!("there is no module `{name}` to implement"),
            )
            .help(format!(
                "declare it, as `{name}: module {{ ... }};`, or include the file that does"
            ));
            let error = self.suggest(
                error,
                ident.name,
                self.types.modules.iter().map(|module| module.name),
            );
            return Err(self.fail(error));
        };
        match (&self.decl(id).kind, self.decl(id).ty) {
            (Kind::Type, Lazy::Known(ty))
                if let Type::Module(module) = self.types.get(ty)
                    && self.types.module(module).implemented =>
            {
                self.type_of(id).map(|_| module)
            }
            _ => {
                let error = Diagnostic::error(
                    ident.span,
                    format!("`{name}` is not a module, so it cannot be implemented"),
                );
                Err(self.fail(error.label(self.decl(id).span, "declared here")))
            }
        }
    }

    /// The module that is implemented; if there are several, their union.
    pub fn implemented_interface(&mut self) -> Checked<ModuleId> {
        let mut modules = all(self
            .implements
            .iter()
            .map(|&ident| self.implemented_module(ident)))?;
        modules.sort();
        modules.dedup();
        let interface = match modules[..] {
            [] => return Err(self.nothing_implemented()),
            [only] => only,
            _ => self.unite(&modules)?,
        };
        for id in self.modules[interface.index()].functions.clone() {
            self.decl_mut(id).used = true;
        }
        Ok(interface)
    }

    fn nothing_implemented(&mut self) -> Failed {
        let Some((file, source)) = self.report.sources.files().next() else {
            return Failed;
        };
        let error = if source.text().trim().is_empty() {
            Diagnostic::unplaced(format!("{} is empty", source.name()))
        } else {
            Diagnostic::error(
                canto_source::Span::new(file, source.body_start(), source.body_start()),
                "the file has no `implement`",
            )
        };
        self.fail(
            error.help(
                "a program starts with `implement Name;`, and declares `Name: module { ... };`",
            ),
        )
    }

    fn unite(&mut self, modules: &[ModuleId]) -> Checked<ModuleId> {
        let (first, mut functions) = (modules[0], Vec::new());
        let mut by_name = FxHashMap::default();
        for &module in modules {
            let Module { name, span, .. } = *self.types.module(module);
            if self.types.data_signature(module) != self.types.data_signature(first) {
                let names = [name, self.types.module(first).name].map(|name| self.name(name));
                return Err(self.error(
                    span,
                    format!(
                        "`{}` and `{}` are implemented together, so they must have the same data",
                        names[0], names[1]
                    ),
                ));
            }
            all(self
                .symbols
                .scope(self.modules[module.index()].scope)
                .members
                .clone()
                .into_iter()
                .map(|id| self.require_twin(id)))?;
            let mut own: Vec<_> = self.modules[module.index()]
                .functions
                .iter()
                .copied()
                .zip(self.types.module(module).functions.clone())
                .collect();
            own.sort_by_key(|&(id, _)| id);
            for (id, member) in own {
                let (earlier, ty) = *by_name
                    .entry(self.types.link_name(&member))
                    .or_insert((id, member.ty));
                if earlier == id {
                    functions.push((id, member));
                } else if !self.types.equal(ty, member.ty) {
                    return Err(self.redeclared(
                        Ident {
                            name: member.name,
                            span: self.decl(id).span,
                        },
                        earlier,
                    ));
                }
            }
        }
        let Module {
            name,
            span,
            ref data,
            ..
        } = *self.types.module(first);
        let union = ModuleId::new(self.modules.len());
        self.types.modules.push(Module {
            name,
            span,
            implemented: true,
            data: data.clone(),
            functions: Vec::new(),
        });
        self.modules.push(ModuleSource {
            scope: ScopeId::FILE,
            needed: true,
            functions: Vec::new(),
        });
        self.set_functions(union, functions);
        Ok(union)
    }

    /// A member of one implemented module must agree with any of the same name in another.
    fn require_twin(&mut self, id: DeclId) -> Checked<()> {
        let ident = Ident {
            name: self.decl(id).name,
            span: self.decl(id).span,
        };
        let Some(twin) = self
            .symbols
            .member(ScopeId::FILE, ident.name)
            .filter(|&twin| twin != id)
        else {
            return Ok(());
        };
        let types = (self.type_of(id)?, self.type_of(twin)?);
        let same_kind = match (&self.decl(id).kind, &self.decl(twin).kind) {
            (Kind::Constant(Some(a)), Kind::Constant(Some(b))) => a.constant() == b.constant(),
            (Kind::Type, Kind::Type) | (Kind::Exception(_), Kind::Exception(_)) => true,
            (Kind::Typed, Kind::Typed | Kind::Function(_) | Kind::Global(_)) => true,
            _ => false,
        };
        if same_kind && self.types.equal(types.0, types.1) {
            Ok(())
        } else {
            Err(self.redeclared(ident, twin))
        }
    }

    /// After a definition with no declaration, the declaration that it was meant for is not reported too.
    pub fn excuse_near_miss(&mut self, scope: ScopeId, name: Name) {
        let undefined = self
            .symbols
            .scope(scope)
            .members
            .iter()
            .filter(|&&id| matches!(self.decl(id).kind, Kind::Typed));
        let meant = nearest_name(
            self.name(name),
            undefined.map(|&id| self.name(self.decl(id).name)),
        );
        if let Some(id) =
            meant.and_then(|meant| self.symbols.member(scope, self.types.names.find(meant)?))
        {
            self.missing.insert(self.decl(id).name);
        }
    }

    /// Every function of the interface and of this file's adts must have a body, as must any other that is used.
    pub fn require_definitions(&mut self) {
        for id in self.symbols.scope(ScopeId::FILE).members.clone() {
            if self.is_in_main_file(id) {
                self.warn_if_unused(id);
            }
        }
        let is_visible = |checker: &Self, id| {
            checker.symbols.member(ScopeId::FILE, checker.decl(id).name) == Some(id)
        };
        for id in (0..self.symbols.decls.len()).map(DeclId::new) {
            if let Owner::Adt(adt) = self.owner(id)
                && self.adts[adt.index()].needed
                && matches!(self.decl(id).ty, Lazy::Written(_))
                && self.is_own_adt(adt)
            {
                let _ = self.type_of(id);
            }
            let decl = self.decl(id);
            let (Kind::Typed, Lazy::Known(ty)) = (&decl.kind, decl.ty) else {
                continue;
            };
            let adt = match self.owner(id) {
                _ if !self.is_function(ty) || self.missing.contains(&decl.name) => continue,
                Owner::Adt(adt) if self.is_own_adt(adt) => Some(adt),
                Owner::Module(_) if is_visible(self, id) => None,
                Owner::Nothing if decl.used => None,
                _ => continue,
            };
            self.undefined(id, adt);
        }
    }

    /// Whether an adt's functions are for this file to define.
    fn is_own_adt(&self, id: AdtId) -> bool {
        let adt = self.types.adt(id);
        self.symbols
            .member(ScopeId::FILE, adt.name)
            .is_some_and(|decl| self.decl(decl).span == adt.span)
    }

    fn undefined(&mut self, id: DeclId, adt: Option<AdtId>) {
        let (name, span) = (self.decl(id).name, self.decl(id).span);
        let owner = adt.map_or(String::new(), |adt| {
            format!("{}.", self.name(self.types.adt(adt).name))
        });
        let mut error = Diagnostic::error(
            span,
            format!(
                "`{owner}{}` is declared, but never defined",
                self.name(name)
            ),
        );
        let spare = self
            .definitions
            .iter()
            .filter(|each| !self.decl(each.decl).used && each.ast.adt.is_none())
            .map(|each| each.ast.name);
        let near = nearest_name(
            self.name(name),
            spare.clone().take(1000).map(|each| self.name(each.name)),
        );
        if let Some(near) = spare
            .into_iter()
            .find(|each| each.name == name || Some(self.name(each.name)) == near)
        {
            error = error.label(
                near.span,
                format!("should this be `{owner}{}`?", self.name(name)),
            );
        }
        self.fail(error);
    }

    pub fn link(mut self, interface: ModuleId, functions: Vec<Function>) -> Checked<Program> {
        let name = self
            .implements
            .iter()
            .map(|ident| self.name(ident.name))
            .collect::<Vec<_>>()
            .join("+");
        if name.len() >= MAX_NAME_BYTES {
            self.error(
                self.implements[0].span,
                format!("a module's name must be shorter than {MAX_NAME_BYTES} bytes"),
            );
        }
        if self.report.error_count() > 0 {
            return Err(Failed);
        }
        let exported_data =
            all(self
                .types
                .module(interface)
                .data
                .clone()
                .into_iter()
                .map(|field| {
                    self.global(
                        self.symbols
                            .member(ScopeId::FILE, field.name)
                            .ok_or(Failed)?,
                        field.span,
                    )
                }))?;
        let exported_functions = all(self.modules[interface.index()]
            .functions
            .clone()
            .into_iter()
            .map(|id| match self.decl(id).kind {
                Kind::Function(function) => Ok(function),
                _ => {
                    let Owner::Adt(adt) = self.owner(id) else {
                        return Err(Failed);
                    };
                    self.undefined(id, Some(adt));
                    Err(Failed)
                }
            }))?;
        let members = &self.types.module(interface).functions;
        let entry = members
            .iter()
            .position(|member| member.adt.is_none() && self.name(member.name) == "init");
        let entry = entry.map(|index| exported_functions[index]);
        Ok(Program {
            types: self.types,
            name,
            interface,
            exported_data,
            exported_functions,
            entry,
            globals: self.globals,
            functions,
        })
    }
}
