//! Entering declarations in their scopes, and then checking them in source order.

use std::rc::Rc;

use canto_source::Diagnostic;
use smallvec::SmallVec;

use super::complete::{AdtSource, ModuleSource};
use super::operands::Operand;
use super::scope::{DeclId, Imported, Kind, Lazy, Owner, ScopeId};
use super::{Checked, Checker};
use crate::syntax::ast::{self, Declaration, DeclarationKind, ExprKind, Ident, Item, TypeKind};
use crate::types::{Adt, AdtId, Module, ModuleId, Type, TypeId, Variant};

impl<'a> Checker<'a, '_> {
    pub fn declare_item(&mut self, item: &Item<'a>) {
        match *item {
            Item::Declaration(declaration) => self.declare_names(declaration),
            Item::Initialiser(initialiser) => self.declare_inferred(initialiser),
            Item::Function(function) => {
                if function.adt.is_none()
                    && self
                        .symbols
                        .member(ScopeId::FILE, function.name.name)
                        .is_none()
                {
                    self.declare(
                        function.name,
                        Kind::Typed,
                        Lazy::Heading(function.signature),
                    );
                }
            }
        }
    }

    /// Declares the globals of `a := b := ...`.
    fn declare_inferred(&mut self, initialiser: &ast::Expr<'a>) {
        match initialiser.kind {
            ExprKind::Assign(_, value) => self.declare_inferred(value),
            ExprKind::Declare(pattern, value) => {
                self.declare_inferred(value);
                for ident in pattern_names(pattern) {
                    self.declare(ident, Kind::Typed, Lazy::Inferred);
                }
            }
            _ => {}
        }
    }

    pub fn declare_names(&mut self, declaration: &Declaration<'a>) {
        let (kind, ty) = match declaration.kind {
            DeclarationKind::Typed { ty, value, .. } => {
                value
                    .into_iter()
                    .for_each(|value| self.declare_inferred(value));
                (Kind::Typed, Lazy::Written(ty))
            }
            DeclarationKind::Constant(_) => (Kind::Constant(None), Lazy::Inferred),
            DeclarationKind::Alias(ty) => (Kind::Type, Lazy::Written(ty)),
            DeclarationKind::Import(module) => (Kind::Import(module), Lazy::Inferred),
            DeclarationKind::Exception(values) => {
                for &ident in declaration.names {
                    self.declare(
                        ident,
                        Kind::Exception(self.exception_name(ident)),
                        Lazy::Values(values),
                    );
                }
                return;
            }
            DeclarationKind::Adt(adt) => (
                Kind::Type,
                Lazy::Known(self.declare_adt(declaration.names[0], adt)),
            ),
            DeclarationKind::Module(members) => {
                return self.declare_module(declaration.names, members);
            }
        };
        for &ident in declaration.names {
            self.declare(ident, kind.clone(), ty);
        }
    }

    fn declare_adt(&mut self, ident: Ident, ast: &'a ast::Adt<'a>) -> TypeId {
        let id = AdtId::new(self.adts.len());
        let module = match self.symbols.scope(self.scope).owner {
            Owner::Module(module) => Some(module),
            _ => None,
        };
        let heading = self.symbols.open_scope(self.scope, Owner::Adt(id));
        let parameters = self.in_scope(heading, |checker| {
            checker.declare_parameters(ast.generics.parameters)
        });
        let members = self.symbols.open_scope(heading, Owner::Adt(id));
        self.in_scope(members, |checker| {
            ast.members
                .iter()
                .for_each(|member| checker.declare_names(member))
        });

        let (mut variants, mut variant_scopes) = (Vec::new(), Vec::new());
        for group in ast.variants {
            let scope = self.symbols.open_scope(members, Owner::Adt(id));
            for &tag in group.names {
                let kind = Kind::Tag(variants.len() as u32);
                self.in_scope(members, |checker| {
                    checker.declare(tag, kind, Lazy::Inferred)
                });
                variants.push(Variant {
                    name: tag.name,
                    span: tag.span,
                    fields: Rc::default(),
                });
                variant_scopes.push(scope);
            }
            self.in_scope(scope, |checker| {
                group
                    .members
                    .iter()
                    .for_each(|field| checker.declare_names(field))
            });
        }

        let own = self
            .types
            .make_list(&self.types.parameter_types(&parameters));
        let (name, span) = (ident.name, ident.span);
        self.types.adts.push(Adt {
            name,
            span,
            module,
            parameters,
            fields: Vec::new(),
            variants,
        });
        self.adts.push(AdtSource {
            ast,
            heading,
            members,
            variant_scopes,
            needed: false,
            import: None,
        });
        self.types.make(Type::Adt(id, own))
    }

    fn declare_module(&mut self, names: &[Ident], members: &'a [Declaration<'a>]) {
        let id = ModuleId::new(self.modules.len());
        let is_implemented =
            |ident: &&Ident| self.implements.iter().any(|each| each.name == ident.name);
        let implemented = names.iter().find(is_implemented).copied();
        let Ident { name, span } = implemented.unwrap_or(names[0]);
        let is_new = self.symbols.member(ScopeId::FILE, name).is_none();
        let implemented = implemented.is_some() && is_new;
        self.types.modules.push(Module {
            name,
            span,
            implemented,
            data: Vec::new(),
            functions: Vec::new(),
        });
        let scope = self.symbols.open_scope(ScopeId::FILE, Owner::Module(id));
        self.modules.push(ModuleSource {
            scope,
            needed: false,
            functions: Vec::new(),
        });
        for &ident in names {
            self.declare(
                ident,
                Kind::Type,
                Lazy::Known(self.types.make(Type::Module(id))),
            );
        }
        self.in_scope(scope, |checker| {
            members
                .iter()
                .for_each(|member| checker.declare_names(member))
        });
        if implemented {
            self.expose_members(id);
        }
    }

    pub fn check_item(&mut self, item: &Item<'a>) {
        let span = match *item {
            Item::Declaration(declaration) => {
                self.check_declaration(declaration);
                declaration.names[0].span
            }
            Item::Initialiser(initialiser) => {
                self.global_initialiser(initialiser);
                initialiser.span
            }
            Item::Function(function) => {
                self.function_heading(function);
                function.name.span
            }
        };
        self.refuse_overgrown_types(span);
    }

    /// What [`Self::declare_names`] made of each name, leaving out those that it refused.
    pub fn declared(&self, declaration: &Declaration<'a>) -> SmallVec<[DeclId; 4]> {
        let found = |ident: &Ident| {
            let id = self.symbols.member(self.scope, ident.name)?;
            (self.decl(id).span == ident.span && !matches!(self.decl(id).kind, Kind::Poisoned))
                .then_some(id)
        };
        let mut declared = SmallVec::new();
        declaration
            .names
            .iter()
            .filter_map(found)
            .for_each(|id| declared.push(id));
        declared
    }

    /// Checks what cannot wait until a declaration is used.
    pub fn check_declaration(&mut self, declaration: &Declaration<'a>) {
        match declaration.kind {
            DeclarationKind::Typed { value, .. } if self.scope == ScopeId::FILE => {
                self.global_variables(declaration, value);
            }
            DeclarationKind::Typed { .. } => {}
            DeclarationKind::Alias(_) if !self.in_body() => {}
            DeclarationKind::Constant(value) => self.define_constants(declaration, value),
            DeclarationKind::Alias(_) | DeclarationKind::Exception(_) => {
                for id in self.declared(declaration) {
                    let _ = self.type_of(id);
                }
            }
            DeclarationKind::Import(_) => {
                for id in self.declared(declaration) {
                    self.resolve_import(id);
                    self.note_imported_adt(id);
                }
            }
            DeclarationKind::Adt(&ast::Adt { members, .. }) | DeclarationKind::Module(members) => {
                self.check_members(declaration, members);
            }
        }
    }

    fn check_members(&mut self, declaration: &Declaration<'a>, members: &'a [Declaration<'a>]) {
        let Some(Lazy::Known(ty)) = self
            .declared(declaration)
            .first()
            .map(|&id| self.decl(id).ty)
        else {
            return;
        };
        let scope = match self.types.get(ty) {
            Type::Module(id) => self.modules[id.index()].scope,
            Type::Adt(id, _) => self.adts[id.index()].members,
            _ => return,
        };
        self.in_scope(scope, |checker| {
            members
                .iter()
                .for_each(|member| checker.check_declaration(member))
        });
    }

    /// In a type that nothing has needed, the names must be declared. Other mistakes only earn
    /// warnings, and are looked for only in the main file.
    pub fn check_unused_types(&mut self) {
        for id in (0..self.symbols.decls.len()).map(DeclId::new) {
            if let Lazy::Written(ty) = self.decl(id).ty
                && self.decl(id).scope != ScopeId::BODY
            {
                self.in_scope(self.decl(id).scope, |checker| checker.require_declared(ty));
            }
        }
        self.is_lenient = true;
        for id in self.symbols.scope(ScopeId::FILE).members.clone() {
            if matches!(self.decl(id).kind, Kind::Type) && self.is_in_main_file(id) {
                let _ = self.type_of(id);
                self.refuse_overgrown_types(self.decl(id).span);
            }
        }
        self.is_lenient = false;
    }

    fn require_declared(&mut self, ty: &ast::Type<'a>) {
        match ty.kind {
            TypeKind::Basic(_) | TypeKind::Fixed(..) => {}
            TypeKind::Named(name) => drop(self.find(Ident {
                name,
                span: ty.span,
            })),
            TypeKind::Member(part, _)
            | TypeKind::Variant(part, _)
            | TypeKind::Ref(part)
            | TypeKind::List(part)
            | TypeKind::Array(part)
            | TypeKind::Chan(part) => self.require_declared(part),
            TypeKind::Instance(adt, actuals) => [adt]
                .into_iter()
                .chain(actuals)
                .for_each(|part| self.require_declared(part)),
            TypeKind::Tuple(members) => members.iter().for_each(|part| self.require_declared(part)),
            TypeKind::Function(signature) => {
                let (scope, _) = self.parameter_scope(signature.generics.parameters);
                self.in_scope(scope, |checker| {
                    let parts = signature
                        .arguments
                        .iter()
                        .map(|argument| argument.ty)
                        .chain(signature.result);
                    parts.for_each(|part| checker.require_declared(part));
                    checker.raised_exceptions(signature);
                });
            }
        }
    }

    /// Finds what an `import` names, unless that has been done.
    pub fn resolve_import(&mut self, id: DeclId) {
        let Kind::Import(module) = self.decl(id).kind else {
            return;
        };
        let (ident, scope) = (
            Ident {
                name: self.decl(id).name,
                span: self.decl(id).span,
            },
            self.decl(id).scope,
        );
        if let Lazy::Resolving = std::mem::replace(&mut self.decl_mut(id).ty, Lazy::Resolving) {
            self.error(
                ident.span,
                format!("`{}` is imported from itself", self.name(ident.name)),
            );
            self.decl_mut(id).kind = Kind::Poisoned;
            return;
        }
        let imported = self.in_scope(scope, |checker| {
            checker.nested(module.span, |checker| checker.import(ident, module))
        });
        self.decl_mut(id).ty = Lazy::Known(TypeId::ERROR);
        self.decl_mut(id).kind =
            imported.map_or(Kind::Poisoned, |imported| Kind::Imported(Rc::new(imported)));
    }

    fn import(&mut self, ident: Ident, module: &ast::Expr<'a>) -> Checked<Imported> {
        let (ty, handle) = match self.operand(module)? {
            Operand::Type(ty) => (ty, None),
            other => self
                .operand_value(other, module.span)
                .map(|handle| (handle.ty, Some(handle)))?,
        };
        let (Type::Module(id), ExprKind::Name(_)) = (self.types.get(ty), module.kind) else {
            let message = format!(
                "`import` needs the name of a module or of a module variable, not {}",
                self.quote(module.span)
            );
            return Err(self.fail(Diagnostic::error(module.span, message)));
        };
        let member = self.module_member(id, ident)?;
        Ok(Imported {
            member,
            handle,
            from: module.span,
        })
    }

    /// From here to the end of its scope, an imported adt's functions are called through the import's handle.
    fn note_imported_adt(&mut self, id: DeclId) {
        let Kind::Imported(import) = self.decl(id).kind.clone() else {
            return;
        };
        if matches!(self.decl(import.member).kind, Kind::Type)
            && let Ok(Type::Adt(adt, _)) = self.type_of(import.member).map(|ty| self.types.get(ty))
        {
            let earlier = self.adts[adt.index()].import.replace(import);
            if self.in_body() {
                self.body.hidden_imports.push((adt, earlier));
            }
        }
    }
}

/// The names on the left of a `:=`.
pub fn pattern_names(pattern: &ast::Expr) -> Vec<Ident> {
    match pattern.kind {
        ExprKind::Name(name) => vec![Ident {
            name,
            span: pattern.span,
        }],
        ExprKind::Tuple(members) => members.iter().flat_map(pattern_names).collect(),
        _ => Vec::new(),
    }
}
