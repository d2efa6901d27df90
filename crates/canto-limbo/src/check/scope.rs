//! Declarations, and which of them a name means.
//!
//! The file and the current function each have a table indexed by name. Adts, modules and lists
//! of type parameters are small scopes that share one hash map, and chain outwards to the file.

use std::rc::Rc;

use canto_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::{Checked, Checker, Failed};
use crate::ids::ids;
use crate::names::Name;
use crate::syntax::ast::{self, Ident};
use crate::tree::{Expr, FunctionId, GlobalId, LocalId};
use crate::types::{AdtId, ModuleId, TypeId};

ids! {
    DeclId;
    ScopeId;
}

impl ScopeId {
    pub const FILE: Self = Self(0);
    /// All the blocks of the current function.
    pub const BODY: Self = Self(1);
}

pub struct Decl<'a> {
    pub name: Name,
    pub span: Span,
    pub scope: ScopeId,
    pub kind: Kind<'a>,
    pub ty: Lazy<'a>,
    pub is_alias: bool,
    pub used: bool,
}

#[derive(Clone)]
pub enum Kind<'a> {
    /// Its declaration has an error.
    Poisoned,
    /// Declared by `:=` from a call that has no result.
    Valueless,
    Type,
    /// Without a value until its declaration is reached.
    Constant(Option<Rc<Expr>>),
    /// With its name at run time. Its type is the tuple of its values.
    Exception(Rc<str>),
    Tag(u32),
    /// A variable, field or function that has no storage or body yet. Its type tells which.
    Typed,
    Field {
        index: usize,
        closes_cycle: bool,
    },
    Global(GlobalId),
    Function(FunctionId),
    Local(LocalId),
    /// A handler's variable under a declared exception. Its type is the tuple of the values.
    Caught(LocalId),
    /// From the module that this expression names.
    Import(&'a ast::Expr<'a>),
    Imported(Rc<Imported>),
}

pub struct Imported {
    pub member: DeclId,
    /// Absent if the import is from the module's type.
    pub handle: Option<Expr>,
    /// The name after `import`.
    pub from: Span,
}

/// A declaration's type.
#[derive(Clone, Copy)]
pub enum Lazy<'a> {
    Known(TypeId),
    Written(&'a ast::Type<'a>),
    Values(&'a [ast::Type<'a>]),
    Heading(&'a ast::Signature<'a>),
    Resolving,
    /// It comes from a value that has not been checked yet.
    Inferred,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Nothing,
    Module(ModuleId),
    Adt(AdtId),
    /// The scope of a type parameter's constraints.
    Parameter(TypeId),
}

pub struct Scope {
    pub parent: ScopeId,
    pub owner: Owner,
    pub members: Vec<DeclId>,
}

pub struct Symbols<'a> {
    pub decls: Vec<Decl<'a>>,
    pub scopes: Vec<Scope>,
    file: Vec<Option<DeclId>>,
    body: Vec<Option<DeclId>>,
    small: FxHashMap<(ScopeId, Name), DeclId>,
}

impl<'a> Symbols<'a> {
    pub fn new(name_count: usize) -> Self {
        let scope = || Scope {
            parent: ScopeId::FILE,
            owner: Owner::Nothing,
            members: Vec::new(),
        };
        Self {
            decls: Vec::with_capacity(name_count),
            scopes: vec![scope(), scope()],
            file: vec![None; name_count],
            body: vec![None; name_count],
            small: FxHashMap::with_capacity_and_hasher(name_count / 2, Default::default()),
        }
    }

    pub fn scope(&self, id: ScopeId) -> &Scope {
        &self.scopes[id.index()]
    }

    pub fn open_scope(&mut self, parent: ScopeId, owner: Owner) -> ScopeId {
        self.scopes.push(Scope {
            parent,
            owner,
            members: Vec::new(),
        });
        ScopeId::new(self.scopes.len() - 1)
    }

    /// What `name` means in this very scope.
    pub fn member(&self, scope: ScopeId, name: Name) -> Option<DeclId> {
        match scope {
            ScopeId::FILE => self.file[name.index()],
            ScopeId::BODY => self.body[name.index()],
            _ => self.small.get(&(scope, name)).copied(),
        }
    }

    /// Gives `name` a meaning in a scope, or takes it away; returns the one it had.
    pub fn bind(&mut self, scope: ScopeId, name: Name, decl: Option<DeclId>) -> Option<DeclId> {
        match scope {
            ScopeId::FILE => std::mem::replace(&mut self.file[name.index()], decl),
            ScopeId::BODY => std::mem::replace(&mut self.body[name.index()], decl),
            _ => self.small.insert((scope, name), decl?),
        }
    }

    /// A scope and those around it.
    pub fn outwards(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&scope| {
            (scope != ScopeId::FILE).then(|| self.scope(scope).parent)
        })
    }

    pub fn lookup(&self, scope: ScopeId, name: Name) -> Option<DeclId> {
        // A tag is known only through its adt.
        let visible = |id: &DeclId| !matches!(self.decls[id.index()].kind, Kind::Tag(_));
        self.outwards(scope)
            .find_map(|scope| self.member(scope, name).filter(visible))
    }
}

impl<'a> Checker<'a, '_> {
    pub fn decl(&self, id: DeclId) -> &Decl<'a> {
        &self.symbols.decls[id.index()]
    }

    pub fn decl_mut(&mut self, id: DeclId) -> &mut Decl<'a> {
        &mut self.symbols.decls[id.index()]
    }

    pub fn owner(&self, id: DeclId) -> Owner {
        self.symbols.scope(self.decl(id).scope).owner
    }

    pub fn is_in_main_file(&self, id: DeclId) -> bool {
        self.decl(id).span.file.index() == 0
    }

    pub fn in_body(&self) -> bool {
        self.scope == ScopeId::BODY
    }

    pub fn in_scope<T>(&mut self, scope: ScopeId, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.scope, scope);
        let result = check(self);
        self.scope = outer;
        result
    }

    /// Declares a name in the current scope. If it is there already, uses of it are not checked further.
    pub fn declare(&mut self, ident: Ident, kind: Kind<'a>, ty: Lazy<'a>) -> DeclId {
        let (id, scope) = (DeclId::new(self.symbols.decls.len()), self.scope);
        let is_alias = matches!((&kind, ty), (Kind::Type, Lazy::Written(_)));
        self.symbols.decls.push(Decl {
            name: ident.name,
            span: ident.span,
            scope,
            kind,
            ty,
            is_alias,
            used: false,
        });
        self.symbols.scopes[scope.index()].members.push(id);
        let earlier = self.symbols.bind(scope, ident.name, Some(id));
        if self.in_body() {
            self.body.hidden.push(earlier);
        }
        if let Some(earlier) =
            earlier.filter(|&earlier| !self.in_body() || self.body.is_in_innermost_block(earlier))
        {
            self.redeclared(ident, earlier);
            if self.in_body() {
                self.decl_mut(id).kind = Kind::Poisoned;
            } else {
                self.symbols.bind(scope, ident.name, Some(earlier));
            }
        }
        id
    }

    pub fn redeclared(&mut self, ident: Ident, earlier: DeclId) -> Failed {
        let error = Diagnostic::error(
            ident.span,
            format!("`{}` is already declared", self.name(ident.name)),
        )
        .label(self.decl(earlier).span, "first declared here");
        self.fail(match self.decl(earlier).kind {
            Kind::Poisoned => return Failed,
            Kind::Local(_) => error.help(
                "`=` assigns to it; only braces open a new scope, \
                 not the heading of a `for` or an `if`",
            ),
            _ => error,
        })
    }

    /// The declaration that a name means here.
    pub fn find(&mut self, ident: Ident) -> Checked<DeclId> {
        let Some(id) = self.symbols.lookup(self.scope, ident.name) else {
            return Err(self.undeclared(ident));
        };
        self.decl_mut(id).used = true;
        Ok(id)
    }

    /// As [`Self::find`], but through an import: gives what was imported, and how.
    pub fn find_original(&mut self, ident: Ident) -> Checked<(DeclId, Option<Rc<Imported>>)> {
        let id = self.find(ident)?;
        self.resolve_import(id);
        match &self.decl(id).kind {
            Kind::Imported(import) => Ok((import.member, Some(import.clone()))),
            Kind::Poisoned => Err(Failed),
            _ => Ok((id, None)),
        }
    }
}
