//! Function definitions: their headings, and the state of the body that is being checked.

use std::rc::Rc;

use canto_source::{Diagnostic, Span};

use super::handlers::Handling;
use super::scope::{DeclId, Imported, Kind, Lazy, Owner, ScopeId};
use super::statements::Target;
use super::{Checked, Checker, Failed};
use crate::names::Name;
use crate::syntax::ast::{self, Ident};
use crate::tree::{Block, Function, FunctionId, Local, LocalId, Stmt};
use crate::types::{AdtId, ParameterId, Type, TypeId};

/// A function whose heading has been checked.
#[derive(Clone, Copy)]
pub struct Definition<'a> {
    pub ast: &'a ast::Function<'a>,
    pub decl: DeclId,
    /// As the definition has it, with its own names for the arguments.
    ty: TypeId,
    adt: Option<AdtId>,
}

struct OpenBlock {
    first_decl: DeclId,
    locals: Vec<LocalId>,
}

#[derive(Default)]
pub struct Body {
    pub name: Option<Name>,
    /// The type of the result, and the heading that gives it.
    pub result: Option<(TypeId, Span)>,
    /// The function's own type parameters, then its adt's.
    pub parameters: Vec<ParameterId>,
    pub locals: Vec<Local>,
    argument_count: usize,
    blocks: Vec<OpenBlock>,
    /// For each declaration in the open blocks, the one that it hides.
    pub hidden: Vec<Option<DeclId>>,
    pub hidden_imports: Vec<(AdtId, Option<Rc<Imported>>)>,
    /// How many scopes lie between the file's and the arguments'.
    outer_scopes: usize,
    pub targets: Vec<Target>,
    pub target_count: usize,
    /// The innermost arm of a handler.
    pub handling: Option<Handling>,
    /// The declared exceptions that can escape, and where they are raised.
    pub raised: Vec<(DeclId, Span)>,
    /// Whether a constant condition has ruled out the current statement.
    pub is_dead: bool,
    /// Whether a statement has been left out because of a mistake, here or elsewhere.
    pub is_incomplete: bool,
    /// Mistakes that do not count in a function to which nothing refers.
    pub errors_if_used: Vec<Diagnostic>,
}

impl Body {
    pub fn is_in_innermost_block(&self, decl: DeclId) -> bool {
        self.blocks
            .last()
            .is_some_and(|block| block.first_decl <= decl)
    }

    /// How deep the current scope is, which is part of the name of an exception declared in it.
    pub fn scope_depth(&self) -> usize {
        self.outer_scopes + self.blocks.len()
    }
}

impl<'a> Checker<'a, '_> {
    pub fn function_heading(&mut self, ast: &'a ast::Function<'a>) {
        let Ok((decl, adt)) = self.declaration_of(ast) else {
            return;
        };
        let is_first = self.decl(decl).span == ast.name.span;
        let can_be_function = matches!(self.decl(decl).kind, Kind::Typed | Kind::Function(_));
        let declared = if can_be_function {
            self.type_of(decl)
        } else {
            Err(Failed)
        };
        let scope = adt.map_or(ScopeId::FILE, |adt| self.adts[adt.index()].heading);
        let ty = if is_first || declared.is_err() && can_be_function {
            declared
        } else {
            self.in_scope(scope, |checker| checker.repeated_heading(ast, declared))
        };
        match (self.decl(decl).kind.clone(), declared) {
            (Kind::Function(earlier), _) => {
                let error = Diagnostic::error(
                    ast.name.span,
                    format!("`{}` is already defined", self.name(ast.name.name)),
                );
                self.fail(error.label(
                    self.definitions[earlier.index()].ast.name.span,
                    "first defined here",
                ));
            }
            (Kind::Typed, Ok(declared)) if self.is_function(declared) => {
                self.decl_mut(decl).kind = Kind::Function(FunctionId::new(self.definitions.len()));
                if let Ok(ty) = ty {
                    self.require_agreement(ast, decl, declared, ty);
                }
            }
            (Kind::Typed, Err(Failed)) => {}
            _ => drop(self.redeclared(ast.name, decl)),
        }
        self.definitions.push(Definition {
            ast,
            decl,
            ty: ty.unwrap_or(TypeId::ERROR),
            adt,
        });
    }

    fn declaration_of(&mut self, ast: &ast::Function<'a>) -> Checked<(DeclId, Option<AdtId>)> {
        let Some((owner, parameters)) = ast.adt else {
            return Ok((
                self.symbols
                    .member(ScopeId::FILE, ast.name.name)
                    .ok_or(Failed)?,
                None,
            ));
        };
        let ty = self.any_type(&ast::Type {
            kind: ast::TypeKind::Named(owner.name),
            span: owner.span,
        })?;
        let Type::Adt(adt, _) = self.types.get(ty) else {
            return Err(self.error(
                owner.span,
                format!("`{}` is not an adt", self.name(owner.name)),
            ));
        };
        let source = &self.adts[adt.index()];
        let (members, declared) = (source.members, source.ast.generics.parameters);
        if !parameters
            .iter()
            .map(|each| each.name)
            .eq(declared.iter().map(|each| each.name))
        {
            let message = format!(
                "this must name the adt with its own type parameters: `{}`",
                self.types.show(ty)
            );
            self.error(owner.span, message);
        }
        let Some(decl) = self.symbols.member(members, ast.name.name) else {
            let names = self.names_in(members).collect();
            let failed = self.no_member(ty, "function", ast.name, names);
            self.excuse_near_miss(members, ast.name.name);
            return Err(failed);
        };
        Ok((decl, Some(adt)))
    }

    /// The type in the definition of a function that has been declared. It need not repeat the `for` clause.
    fn repeated_heading(
        &mut self,
        ast: &ast::Function<'a>,
        declared: Checked<TypeId>,
    ) -> Checked<TypeId> {
        let generics = ast.signature.generics;
        let declared = declared
            .ok()
            .and_then(|declared| self.types.function(declared));
        let shared = declared
            .as_ref()
            .map(|declared| &declared.parameters[..])
            .filter(|declared| {
                let names = declared.iter().map(|&id| self.types.parameter(id).name);
                !declared.is_empty()
                    && generics.constraints.is_empty()
                    && names.eq(generics.parameters.iter().map(|each| each.name))
            });
        self.nested(ast.name.span, |checker| {
            checker.function_type(ast.signature, shared)
        })
    }

    fn require_agreement(
        &mut self,
        ast: &ast::Function<'a>,
        decl: DeclId,
        declared: TypeId,
        defined: TypeId,
    ) {
        let raises = |ty| {
            self.types
                .function(ty)
                .and_then(|function| function.raises.clone())
        };
        let name = self.name(ast.name.name);
        let message = if ast.signature.variadic {
            self.error(
                ast.signature.span,
                "a function written in Limbo cannot take `*`",
            );
            return;
        } else if !self.types.equal(declared, defined) {
            format!(
                "`{name}` is defined as `{}`, but declared as `{}`",
                self.types.show(defined),
                self.types.show(declared)
            )
        } else if raises(defined).is_some_and(|own| Some(own) != raises(declared)) {
            format!("the `raises` clause of `{name}` differs from its declaration's")
        } else {
            return;
        };
        self.fail(
            Diagnostic::error(ast.name.span, message).label(self.decl(decl).span, "declared here"),
        );
    }

    /// Checks every body. The result is complete if there has been no error.
    pub fn function_bodies(&mut self) -> Vec<Function> {
        let (mut functions, mut doubts) = (Vec::with_capacity(self.definitions.len()), Vec::new());
        for index in 0..self.definitions.len() {
            let definition = self.definitions[index];
            if self.report.is_full() {
                break;
            }
            functions.extend(self.function_body(definition));
            doubts.extend(
                std::mem::take(&mut self.body)
                    .errors_if_used
                    .into_iter()
                    .map(|error| (definition.decl, error)),
            );
        }
        for (decl, mut error) in doubts {
            if !self.decl(decl).used {
                error.severity = canto_source::Severity::Warning;
            }
            self.report.add(error);
        }
        functions
    }

    fn function_body(
        &mut self,
        Definition { ast, decl, ty, adt }: Definition<'a>,
    ) -> Option<Function> {
        let signature = self.types.function(ty)?;
        self.missing.extend(ast.lost_names.unwrap_or_default());
        self.body.name = Some(ast.name.name);
        self.body.result = Some((
            signature.result,
            ast.signature
                .result
                .map_or(ast.name.span, |result| result.span),
        ));
        self.body.argument_count = signature.arguments.len();
        self.body.parameters = signature.parameters.clone();
        self.body
            .parameters
            .extend(adt.iter().flat_map(|&adt| &self.types.adt(adt).parameters));
        self.body.outer_scopes =
            usize::from(adt.is_some()) + usize::from(!signature.parameters.is_empty());
        let mut outer = adt.map_or(ScopeId::FILE, |adt| self.adts[adt.index()].heading);
        let raises = self.in_scope(outer, |checker| checker.raised_exceptions(ast.signature));
        if !signature.parameters.is_empty() {
            outer = self.in_scope(outer, |checker| {
                checker
                    .scope_of_parameters(&signature.parameters, ast.signature.generics.parameters)
            });
        }
        self.symbols.scopes[ScopeId::BODY.index()].parent = outer;

        self.scope = ScopeId::BODY;
        let mut body = self.scoped(|checker, statements| {
            for argument in &signature.arguments {
                match argument.name {
                    Some(name) => checker.declare_local(
                        Ident {
                            name,
                            span: argument.span,
                        },
                        argument.ty,
                    ),
                    None => checker.add_local(None, argument.span, argument.ty),
                };
            }
            checker.statements(ast.body, statements);
        });
        self.scope = ScopeId::FILE;
        body.locals.drain(..signature.arguments.len());

        let name = self.name(ast.name.name);
        let function = Function {
            name: adt.map_or(name.into(), |adt| {
                format!("{}.{name}", self.name(self.types.adt(adt).name))
            }),
            span: ast.name.span,
            end: ast.end,
            ty,
            result: signature.result,
            argument_count: signature.arguments.len(),
            constraint_count: self
                .body
                .parameters
                .iter()
                .map(|&id| self.types.parameter(id).constraints.len())
                .sum(),
            locals: std::mem::take(&mut self.body.locals),
            body,
        };
        if ast.lost_names.is_none() && !self.body.is_incomplete {
            self.check_flow(&function);
            self.compare_raises(decl, &raises);
        }
        Some(function)
    }

    /// Opens a scope for the statements that `check` adds.
    pub fn scoped(&mut self, check: impl FnOnce(&mut Self, &mut Vec<Stmt>)) -> Block {
        let (bindings, imports) = (self.body.hidden.len(), self.body.hidden_imports.len());
        self.body.blocks.push(OpenBlock {
            first_decl: DeclId::new(self.symbols.decls.len()),
            locals: Vec::new(),
        });
        let mut statements = Vec::new();
        check(self, &mut statements);
        self.close_scope(bindings, imports);
        Block {
            locals: self
                .body
                .blocks
                .pop()
                .map(|block| block.locals)
                .unwrap_or_default(),
            statements,
        }
    }

    fn close_scope(&mut self, bindings: usize, imports: usize) {
        while self.body.hidden.len() > bindings {
            let (Some(hidden), Some(id)) = (
                self.body.hidden.pop(),
                self.symbols.scopes[ScopeId::BODY.index()].members.pop(),
            ) else {
                break;
            };
            self.symbols.bind(ScopeId::BODY, self.decl(id).name, hidden);
            self.warn_if_unused(id);
        }
        for (adt, import) in self.body.hidden_imports.drain(imports..).rev() {
            self.adts[adt.index()].import = import;
        }
    }

    pub fn warn_if_unused(&mut self, id: DeclId) {
        let decl = self.decl(id);
        let what = match decl.kind {
            _ if decl.used || matches!(self.owner(id), Owner::Module(_)) => return,
            Kind::Local(local) if local.index() < self.body.argument_count => "argument",
            Kind::Local(_) | Kind::Global(_) => "variable",
            Kind::Function(_) => "function",
            Kind::Constant(_) if decl.scope == ScopeId::BODY => "constant",
            _ => return,
        };
        self.warn(|checker| {
            let decl = checker.decl(id);
            let warning = Diagnostic::warning(
                decl.span,
                format!("the {what} `{}` is never used", checker.name(decl.name)),
            );
            if what == "argument" {
                warning.help("call it `nil`")
            } else {
                warning
            }
        });
    }

    /// A variable of the innermost block, to which no name is bound.
    pub fn add_local(&mut self, name: Option<Name>, span: Span, ty: TypeId) -> LocalId {
        let id = LocalId::new(self.body.locals.len());
        self.body.locals.push(Local { name, span, ty });
        self.body
            .blocks
            .last_mut()
            .into_iter()
            .for_each(|block| block.locals.push(id));
        id
    }

    pub fn declare_local(&mut self, ident: Ident, ty: TypeId) -> LocalId {
        let local = self.add_local(Some(ident.name), ident.span, ty);
        self.declare(ident, Kind::Local(local), Lazy::Known(ty));
        local
    }
}
