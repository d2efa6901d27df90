//! Filling in the members of adts and modules once they are needed.
//!
//! Mentioning one only puts it on the agenda, so that types can refer to each other in cycles and
//! in chains of any length without recursion.

use std::rc::Rc;

use canto_source::{Diagnostic, Span};

use super::Checker;
use super::scope::{DeclId, Imported, Kind, ScopeId};
use crate::syntax::ast::{self, Declaration, DeclarationKind};
use crate::types::{AdtId, Field, Member, ModuleId, Type, TypeId};

pub struct AdtSource<'a> {
    pub ast: &'a ast::Adt<'a>,
    /// The scope of its type parameters, which its functions' definitions see too.
    pub heading: ScopeId,
    pub members: ScopeId,
    /// By tag.
    pub variant_scopes: Vec<ScopeId>,
    pub needed: bool,
    /// The import through which its functions are called at present.
    pub import: Option<Rc<Imported>>,
}

pub struct ModuleSource {
    pub scope: ScopeId,
    pub needed: bool,
    /// Beside [`crate::types::Module::functions`].
    pub functions: Vec<DeclId>,
}

/// An adt or a module.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Composite {
    Adt(AdtId),
    Module(ModuleId),
}

#[derive(Default)]
pub struct Agenda {
    /// How deep [`Checker::nested`] is.
    pub depth: usize,
    incomplete: Vec<Composite>,
    /// Instances whose arguments have yet to be held against their constraints, with their places.
    pub instances: Vec<(TypeId, Span, ScopeId)>,
    pub extents: super::cycles::Extents,
}

impl<'a> Checker<'a, '_> {
    /// Puts an adt or module on the agenda, if it has never been there.
    pub fn need(&mut self, ty: TypeId) -> bool {
        let (composite, needed) = match self.types.get(ty) {
            Type::Adt(id, _) => (Composite::Adt(id), &mut self.adts[id.index()].needed),
            Type::Module(id) => (Composite::Module(id), &mut self.modules[id.index()].needed),
            _ => return false,
        };
        let is_new = !std::mem::replace(needed, true);
        self.agenda.incomplete.extend(is_new.then_some(composite));
        is_new
    }

    pub fn complete_needed(&mut self) {
        loop {
            let mut batch = Vec::new();
            while let Some(composite) = self.agenda.incomplete.pop() {
                match composite {
                    Composite::Adt(id) => self.complete_adt(id),
                    Composite::Module(id) => self.complete_module(id),
                }
                batch.push(composite);
            }
            if !batch.is_empty() {
                self.check_cycles(&batch);
            }
            let Some((instance, span, scope)) = self.agenda.instances.pop() else {
                return;
            };
            self.in_scope(scope, |checker| checker.check_instance(instance, span));
        }
    }

    /// An adt as its own members see it.
    pub fn generic_type(&self, adt: AdtId) -> TypeId {
        let own = self.types.parameter_types(&self.types.adt(adt).parameters);
        self.types.make(Type::Adt(adt, self.types.make_list(&own)))
    }

    pub fn is_function(&self, ty: TypeId) -> bool {
        matches!(self.types.get(ty), Type::Function(_))
    }

    fn complete_adt(&mut self, id: AdtId) {
        let AdtSource {
            ast,
            heading,
            members,
            ..
        } = self.adts[id.index()];
        let parameters = self.types.adt(id).parameters.clone();
        self.in_scope(heading, |checker| {
            checker.constrain(&parameters, ast.generics.constraints)
        });
        let common = self.in_scope(members, |checker| checker.fields(ast.members, 0, true));
        if let Some(pick) = ast.variants.first().map(|group| group.names[0].span)
            && let Some(late) = common.iter().find(|field| field.span.start > pick.start)
        {
            self.error(
                late.span,
                "a field cannot follow the `pick`; move it before",
            );
        }
        let mut tag = 0;
        for group in ast.variants {
            let scope = self.adts[id.index()].variant_scopes[tag];
            let fields: Rc<[Field]> = self
                .in_scope(scope, |checker| {
                    checker.fields(group.members, common.len(), false)
                })
                .into();
            for field in &*fields {
                if let Some(earlier) = self.symbols.member(members, field.name) {
                    self.redeclared(
                        ast::Ident {
                            name: field.name,
                            span: field.span,
                        },
                        earlier,
                    );
                }
            }
            for variant in &mut self.types.adts[id.index()].variants[tag..][..group.names.len()] {
                variant.fields = fields.clone();
            }
            tag += group.names.len();
        }
        self.types.adts[id.index()].fields = common;
    }

    /// Resolves the members that these declarations gave the current scope, and returns the data fields.
    fn fields(
        &mut self,
        members: &[Declaration<'a>],
        first_index: usize,
        functions_allowed: bool,
    ) -> Vec<Field> {
        let mut fields = Vec::new();
        for member in members {
            let DeclarationKind::Typed {
                ty: written,
                cyclic,
                ..
            } = member.kind
            else {
                continue;
            };
            let is_plainly_function = matches!(written.kind, ast::TypeKind::Function(_));
            // An included function's type can wait until it is called.
            if is_plainly_function && functions_allowed && written.span.file.index() > 0 {
                continue;
            }
            for id in self.declared(member) {
                let ty = self.type_of(id);
                let is_function = ty.map_or(is_plainly_function, |ty| self.is_function(ty));
                if is_function && functions_allowed {
                    continue;
                }
                let ty = ty
                    .and_then(|ty| self.require_data(ty, written.span))
                    .unwrap_or(TypeId::ERROR);
                let decl = self.decl_mut(id);
                decl.ty = super::scope::Lazy::Known(ty);
                decl.kind = Kind::Field {
                    index: first_index + fields.len(),
                    closes_cycle: false,
                };
                fields.push(Field {
                    name: decl.name,
                    span: decl.span,
                    ty,
                    cyclic,
                });
            }
        }
        fields
    }

    /// The functions that an adt declares.
    pub fn functions_of(&mut self, adt: AdtId) -> Vec<(DeclId, TypeId)> {
        let mut functions = Vec::new();
        for id in self
            .symbols
            .scope(self.adts[adt.index()].members)
            .members
            .clone()
        {
            if matches!(self.decl(id).kind, Kind::Typed | Kind::Function(_))
                && let Ok(ty) = self.type_of(id)
                && self.is_function(ty)
            {
                functions.push((id, ty));
            }
        }
        functions
    }

    fn complete_module(&mut self, module: ModuleId) {
        let (mut data, mut functions) = (Vec::new(), Vec::new());
        for id in self
            .symbols
            .scope(self.modules[module.index()].scope)
            .members
            .clone()
        {
            let is_type = matches!(self.decl(id).kind, Kind::Type);
            if !is_type
                && !matches!(
                    self.decl(id).kind,
                    Kind::Typed | Kind::Global(_) | Kind::Function(_)
                )
            {
                continue;
            }
            let Ok(ty) = self.type_of(id) else { continue };
            let (name, span) = (self.decl(id).name, self.decl(id).span);
            match self.types.get(ty) {
                Type::Adt(adt, actuals) if is_type => {
                    let bindings = self.types.bindings(adt, actuals);
                    for (id, ty) in self.functions_of(adt) {
                        let ty = self.types.substitute(ty, &bindings);
                        functions.push((
                            id,
                            Member {
                                name: self.decl(id).name,
                                adt: Some(adt),
                                ty,
                            },
                        ));
                    }
                }
                _ if is_type => {}
                Type::Function(_) => functions.push((
                    id,
                    Member {
                        name,
                        adt: None,
                        ty,
                    },
                )),
                _ => {
                    let ty = self.require_data(ty, span).unwrap_or(TypeId::ERROR);
                    data.push(Field {
                        name,
                        span,
                        ty,
                        cyclic: false,
                    });
                }
            }
        }
        data.sort_by_key(|field| self.types.name(field.name));
        self.types.modules[module.index()].data = data;
        self.set_functions(module, functions);
    }

    /// Gives a module its functions, which are in the order of their declarations.
    pub fn set_functions(&mut self, module: ModuleId, mut functions: Vec<(DeclId, Member)>) {
        functions.sort_by_key(|(_, member)| self.types.name(member.name));
        let indices = functions
            .iter()
            .enumerate()
            .map(|(index, &(id, _))| ((module, id), index));
        self.member_indices.extend(indices);
        (
            self.modules[module.index()].functions,
            self.types.modules[module.index()].functions,
        ) = functions.into_iter().unzip();
    }

    /// A member of a module, by name.
    pub fn module_member(&mut self, module: ModuleId, ident: ast::Ident) -> super::Checked<DeclId> {
        let scope = self.modules[module.index()].scope;
        if let Some(id) = self.symbols.member(scope, ident.name) {
            return Ok(id);
        }
        let ty = self.types.make(Type::Module(module));
        self.need(ty);
        self.nested(ident.span, |_| Ok(()))?;
        let holder = self
            .types
            .module(module)
            .functions
            .iter()
            .find(|member| member.name == ident.name);
        if let Some(adt) = holder.and_then(|member| member.adt) {
            let (name, adt) = (self.name(ident.name), self.name(self.types.adt(adt).name));
            let error = Diagnostic::error(
                ident.span,
                format!("`{name}` belongs to the adt `{adt}`, not to the module itself"),
            );
            return Err(
                self.fail(error.help(format!("import `{adt}`, and call the function with `.`")))
            );
        }
        let names = self.names_in(scope).collect();
        Err(self.no_member(ty, "member", ident, names))
    }
}
