//! Mistakes in names and in selecting members, and what was probably meant.

use canto_source::{Diagnostic, Span, nearest_name};

use super::scope::{DeclId, Kind, Lazy};
use super::{Checked, Checker, Failed};
use crate::names::Name;
use crate::syntax::ast::{self, Ident};
use crate::types::{AdtId, Module, ModuleId, Type, TypeId};

/// Looking for a repair can mean going through every name, so it is done only for the first errors.
const MOST_SUGGESTIONS: usize = 25;

impl<'a> Checker<'a, '_> {
    /// Offers the candidate that `wrong` is most like, if there is one.
    pub fn suggest(
        &self,
        error: Diagnostic,
        wrong: Name,
        candidates: impl Iterator<Item = Name>,
    ) -> Diagnostic {
        if self.report.error_count() >= MOST_SUGGESTIONS {
            return error;
        }
        match nearest_name(self.name(wrong), candidates.map(|name| self.name(name))) {
            Some(near) => error.help(format!("did you mean `{near}`?")),
            None => error,
        }
    }

    pub fn no_member(
        &mut self,
        owner: TypeId,
        what: &str,
        ident: Ident,
        candidates: Vec<Name>,
    ) -> Failed {
        let mut error = Diagnostic::error(
            ident.span,
            format!(
                "`{}` has no {what} `{}`",
                self.types.show(owner),
                self.name(ident.name)
            ),
        );
        match self.types.get(owner) {
            Type::Adt(id, _) | Type::Variant(id, ..) => {
                error = error.label(self.types.adt(id).span, "declared here")
            }
            Type::Module(id) => error = error.label(self.types.module(id).span, "declared here"),
            _ => {}
        }
        self.fail(self.suggest(error, ident.name, candidates.into_iter()))
    }

    pub fn has_no_members(&mut self, ty: TypeId, base: Span, member: Ident) -> Failed {
        let error = Diagnostic::error(
            member.span,
            format!(
                "{} is `{}`, which has no members",
                self.quote(base),
                self.types.show(ty)
            ),
        );
        let text = self.text(base);
        self.fail(match (self.types.get(ty), self.name(member.name)) {
            (Type::String | Type::Array(_) | Type::List(_), "length" | "size" | "count") => {
                error.help(format!("write `len {text}`"))
            }
            (Type::List(_), name) => {
                error.help(format!("its first element's is `(hd {text}).{name}`"))
            }
            _ => error,
        })
    }

    pub fn dot_for_arrow(&mut self, module: &str, member: Ident) -> Failed {
        let error = Diagnostic::error(
            member.span,
            format!("`{module}` is a module, but `.` selects from an adt or a tuple"),
        );
        self.fail(error.help(format!("write `{module}->{}`", self.name(member.name))))
    }

    pub fn not_a_module(&mut self, ty: TypeId, base: Span, member: Span) -> Failed {
        if ty == TypeId::ERROR {
            return Failed;
        }
        let message = format!(
            "{} is `{}`, but `->` selects from a module",
            self.quote(base),
            self.types.show(ty)
        );
        let error = Diagnostic::error(base.to(member), message);
        self.fail(match self.types.get(self.types.referent(ty)) {
            Type::Adt(..) | Type::Variant(..) | Type::Tuple(_) => {
                error.help(format!("write `{}.{}`", self.text(base), self.text(member)))
            }
            _ => error,
        })
    }

    fn visible(&self) -> impl Iterator<Item = DeclId> {
        let implemented = self
            .modules
            .iter()
            .zip(&self.types.modules)
            .filter(|(_, module)| module.implemented);
        let scopes = self
            .symbols
            .outwards(self.scope)
            .chain(implemented.map(|(source, _)| source.scope));
        scopes.flat_map(|scope| self.symbols.scope(scope).members.iter().copied())
    }

    /// The name of a variable that holds a module of this type, if one is in scope.
    fn handle_for(&self, module: ModuleId) -> Option<&str> {
        let Module { name, .. } = *self.types.module(module);
        let holds = |id: &DeclId| match (&self.decl(*id).kind, self.decl(*id).ty) {
            (Kind::Local(_) | Kind::Global(_) | Kind::Typed, Lazy::Known(ty)) => {
                self.types.get(ty) == Type::Module(module)
            }
            (Kind::Typed, Lazy::Written(ty)) => {
                matches!(ty.kind, ast::TypeKind::Named(written) if written == name)
            }
            _ => false,
        };
        let found =
            (self.report.error_count() < MOST_SUGGESTIONS).then(|| self.visible().find(holds))?;
        found.map(|id| self.name(self.decl(id).name))
    }

    /// A handle on a module, and what must be done first to have it.
    fn handle_advice(&self, module: ModuleId) -> (String, String) {
        if let Some(handle) = self.handle_for(module) {
            return (handle.into(), String::new());
        }
        let name = self.name(self.types.module(module).name);
        let handle = if name.to_lowercase() == name {
            format!("{name}mod")
        } else {
            name.to_lowercase()
        };
        (
            handle.clone(),
            format!("load the module, as `{handle} := load {name} {name}->PATH;`, and "),
        )
    }

    pub fn selected_from_type(&mut self, module: ModuleId, member: Ident, span: Span) -> Failed {
        let (owner, name) = (
            self.name(self.types.module(module).name),
            self.name(member.name),
        );
        let (handle, first) = self.handle_advice(module);
        let error = Diagnostic::error(
            span,
            format!("`{owner}` is a module's type, and only a loaded module has `{name}`"),
        );
        self.fail(error.help(format!("{first}write `{handle}->{name}`")))
    }

    pub fn imported_from_type(&mut self, ident: Ident, from: Span) -> Failed {
        let name = self.name(ident.name);
        let error = Diagnostic::error(
            ident.span,
            format!("`{name}` is imported from a module's type, and only a loaded module has it"),
        );
        self.fail(error.label(from, "import from a variable of this type instead"))
    }

    pub fn not_imported(
        &mut self,
        adt: AdtId,
        module: ModuleId,
        member: Ident,
        from_type: Option<Span>,
    ) -> Failed {
        if !self.unimported.insert(adt) {
            return Failed;
        }
        let (adt, name) = (self.name(self.types.adt(adt).name), self.name(member.name));
        let (handle, first) = self.handle_advice(module);
        let error = Diagnostic::error(
            member.span,
            format!("calling `{name}` needs `{adt}` to be imported from a loaded module"),
        )
        .note(format!(
            "the code of `{adt}.{name}` is in `{}`, and the import says which instance to use",
            self.name(self.types.module(module).name)
        ))
        .help(format!("{first}write `{adt}: import {handle};`"));
        self.fail(match from_type {
            Some(span) => error.label(span, "this is the module's type, not a variable"),
            None => error,
        })
    }

    /// Reports a name that means nothing, the first time it is met.
    pub fn undeclared(&mut self, ident: Ident) -> Failed {
        if !self.missing.insert(ident.name) {
            return Failed;
        }
        let error = Diagnostic::error(
            ident.span,
            format!("`{}` is not declared", self.name(ident.name)),
        );
        if self.report.error_count() >= MOST_SUGGESTIONS {
            return self.fail(error);
        }
        let mut earlier = self.body.locals.iter().rev().filter(|_| self.in_body());
        self.fail(
            match (
                earlier.find(|local| local.name == Some(ident.name)),
                self.source_of(ident.name),
            ) {
                (Some(local), _) => error.label(local.span, "this one ended with its block"),
                (None, Some(help)) => error.help(help),
                (None, None) => self.suggest(
                    error,
                    ident.name,
                    self.visible().map(|id| self.decl(id).name),
                ),
            },
        )
    }

    /// Where an undeclared name can be had.
    fn source_of(&self, name: Name) -> Option<String> {
        let spelling = self.name(name);
        let modules = || {
            (0..self.modules.len())
                .map(ModuleId::new)
                .filter(|&id| !self.types.module(id).implemented)
        };
        if let Some(module) =
            modules().find(|&id| self.name(self.types.module(id).name).to_lowercase() == spelling)
        {
            let owner = self.name(self.types.module(module).name);
            return Some(format!(
                "declare it as `{spelling}: {owner};`, and load it with `{spelling} = load {owner} {owner}->PATH;`"
            ));
        }
        let file = format!("{}.m", spelling.to_lowercase());
        let declares = |text: Vec<u8>| {
            String::from_utf8_lossy(&text).lines().any(|line| {
                line.strip_prefix(spelling)
                    .is_some_and(|rest| rest.trim_start().starts_with(':'))
            })
        };
        if self.files.bundled(&file).is_some_and(declares) {
            return Some(format!("add `include \"{file}\";`"));
        }
        if let Some(module) = modules().find(|&id| {
            spelling.len() > 1
                && self
                    .symbols
                    .member(self.modules[id.index()].scope, name)
                    .is_some()
        }) {
            let owner = self
                .handle_for(module)
                .unwrap_or(self.name(self.types.module(module).name));
            return Some(format!(
                "write `{owner}->{spelling}`, or `{spelling}: import {owner};`"
            ));
        }
        let equivalent = match spelling {
            "null" | "NULL" | "None" => "nil",
            "true" => "1",
            "false" => "0",
            "char" | "bool" => "int",
            "float" | "double" => "real",
            "long" => "big",
            _ => return None,
        };
        Some(format!("Limbo's word is `{equivalent}`"))
    }

    /// `int n = 0;` parses as an assignment to a cast.
    pub fn refuse_c_declaration(&mut self, statement: &ast::Expr<'a>) -> Checked<()> {
        let (head, rest) = match statement.kind {
            ast::ExprKind::Assign(target, _) => (target, " = ...;"),
            _ => (statement, ";"),
        };
        let ast::ExprKind::Cast(
            ty,
            &ast::Expr {
                kind: ast::ExprKind::Name(name),
                ..
            },
        ) = head.kind
        else {
            return Ok(());
        };
        if self.symbols.lookup(self.scope, name).is_some()
            || self.report.sources.text(head.span).contains('\n')
        {
            return Ok(());
        }
        self.declare(
            Ident {
                name,
                span: head.span,
            },
            Kind::Poisoned,
            Lazy::Known(TypeId::ERROR),
        );
        let error = Diagnostic::error(
            head.span,
            "in a declaration, the name comes before the type",
        );
        Err(self.fail(error.help(format!(
            "write `{}: {}{rest}`",
            self.name(name),
            self.text(ty.span)
        ))))
    }

    /// Two names side by side parse as a cast, but more often a `;` or an operator is missing.
    pub fn refuse_false_cast(
        &mut self,
        ty: &ast::Type<'a>,
        operand: &ast::Expr<'a>,
    ) -> Checked<()> {
        let ast::TypeKind::Named(name) = ty.kind else {
            return Ok(());
        };
        let found = self
            .symbols
            .lookup(self.scope, name)
            .map(|id| &self.decl(id).kind);
        if matches!(
            found,
            Some(Kind::Type | Kind::Import(_) | Kind::Imported(_))
        ) {
            return Ok(());
        }
        let gap = Span::new(ty.span.file, ty.span.end, operand.span.start);
        let message = if self.report.sources.text(gap).contains('\n') {
            "expected `;`"
        } else if found.is_some() {
            "expected an operator or `,`"
        } else {
            return Ok(());
        };
        self.missing.extend(
            super::declare::pattern_names(operand)
                .iter()
                .map(|ident| ident.name),
        );
        Err(self.error(ty.span.after(), message))
    }
}
