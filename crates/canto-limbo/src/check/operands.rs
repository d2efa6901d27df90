//! Names, and what `->` selects from a module: operands that need not be values.

use canto_source::{Diagnostic, Span};

use super::scope::{DeclId, Kind, Owner};
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{self, Ident};
use crate::tree::{Callee, Expr, ExprKind, FunctionId};
use crate::types::{AdtId, Type, TypeId, TypeList};

/// What an expression can mean.
pub enum Operand {
    Value(Expr),
    /// `Adt.Tag` is the variant's type.
    Type(TypeId),
    Function(Box<Function>),
    Exception(DeclId),
}

pub struct Function {
    pub callee: Callee,
    pub ty: TypeId,
    /// Whether it was named with a `.`, so that its `self` argument is not among the others.
    pub is_selected: bool,
    /// The adt that it is a member of, with its type arguments.
    pub adt: Option<(AdtId, TypeList)>,
    /// The value before the `.`.
    pub receiver: Option<Expr>,
}

impl Function {
    pub fn new(callee: Callee, ty: TypeId) -> Self {
        Self {
            callee,
            ty,
            is_selected: false,
            adt: None,
            receiver: None,
        }
    }
}

fn function(callee: Callee, ty: TypeId) -> Operand {
    Operand::Function(Box::new(Function::new(callee, ty)))
}

impl<'a> Checker<'a, '_> {
    pub fn operand(&mut self, ast: &ast::Expr<'a>) -> Checked<Operand> {
        self.counted(ast, Self::any_operand)
    }

    fn any_operand(&mut self, ast: &ast::Expr<'a>) -> Checked<Operand> {
        match ast.kind {
            ast::ExprKind::Name(name) => self.name_operand(Ident {
                name,
                span: ast.span,
            }),
            ast::ExprKind::Type(ty) => self.any_type(ty).map(Operand::Type),
            ast::ExprKind::Dot(base, &member) => {
                let operand = self.dot_base(base, member)?;
                self.select(operand, base.span, member, None)
            }
            ast::ExprKind::Arrow(base, member) => self.arrow(base, member, ast.span),
            ast::ExprKind::Index(base, indices) => match self.operand(base) {
                Ok(Operand::Type(generic)) => {
                    let actuals = all(indices
                        .iter()
                        .map(|actual| Ok((self.spelled_type(actual)?, actual.span))))?;
                    self.instance(generic, &actuals, ast.span)
                        .map(Operand::Type)
                }
                Ok(operand) => {
                    let base = self.operand_value(operand, base.span)?;
                    self.index(base, indices, ast.span).map(Operand::Value)
                }
                Err(Failed) => {
                    indices.iter().for_each(|index| drop(self.operand(index)));
                    Err(Failed)
                }
            },
            _ => self.value(ast).map(Operand::Value),
        }
    }

    /// An operand where a value is needed. A function becomes a reference to it.
    pub fn operand_value(&mut self, operand: Operand, span: Span) -> Checked<Expr> {
        let problem = match operand {
            Operand::Value(value) if value.ty == TypeId::ERROR => return Err(Failed),
            Operand::Value(value) => return Ok(value),
            Operand::Type(_) => "is a type, not a value",
            Operand::Exception(_) => "is an exception, which can only be raised or handled",
            Operand::Function(function)
                if function
                    .adt
                    .is_some_and(|(_, actuals)| actuals != TypeList::EMPTY) =>
            {
                "belongs to a polymorphic adt, so there can be no reference to it"
            }
            Operand::Function(function) => {
                let ty = self.types.make(Type::Ref(function.ty));
                return Ok(Expr::new(ExprKind::FunctionRef(function.callee), ty, span));
            }
        };
        Err(self.error(span, format!("{} {problem}", self.quote(span))))
    }

    pub fn name_operand(&mut self, ident: Ident) -> Checked<Operand> {
        if let Some(iota) = self.constant.iota_for(ident) {
            return Ok(Operand::Value(iota));
        }
        let (id, import) = self.find_original(ident)?;
        let Some(import) = import else {
            return self.decl_operand(id, ident.span);
        };
        match &import.handle {
            Some(handle) => self.member_operand(
                Expr {
                    span: ident.span,
                    ..handle.clone()
                },
                id,
                ident.span,
            ),
            None if self.needs_handle(id) => Err(self.imported_from_type(ident, import.from)),
            None => self.decl_operand(id, ident.span),
        }
    }

    /// Whether a module's member is a function or a variable, which only a loaded module has.
    fn needs_handle(&self, id: DeclId) -> bool {
        matches!(
            self.decl(id).kind,
            Kind::Typed | Kind::Global(_) | Kind::Function(_)
        )
    }

    /// What a declaration means when it is named with no handle.
    pub fn decl_operand(&mut self, id: DeclId, span: Span) -> Checked<Operand> {
        let kind = match self.decl(id).kind.clone() {
            Kind::Local(local) => ExprKind::Local(local),
            Kind::Global(global) => ExprKind::Global(global),
            Kind::Valueless => {
                self.decl_mut(id).kind = Kind::Poisoned;
                let error = Diagnostic::error(span, format!("{} has no value", self.quote(span)));
                return Err(self.fail(error.label(
                    self.decl(id).span,
                    "declared from a function that returns nothing",
                )));
            }
            Kind::Constant(Some(value)) => {
                return Ok(Operand::Value(Expr {
                    span,
                    ..Expr::clone(&value)
                }));
            }
            Kind::Constant(None) => return Err(self.premature_constant(id, span)),
            Kind::Type => return self.type_of(id).map(Operand::Type),
            Kind::Exception(_) => return Ok(Operand::Exception(id)),
            Kind::Caught(local) => {
                return self
                    .caught_values(id, local, span, true)
                    .map(Operand::Value);
            }
            Kind::Function(defined) => {
                return Ok(function(Callee::Local(defined), self.type_of(id)?));
            }
            Kind::Typed | Kind::Field { .. } => {
                let ty = self.type_of(id)?;
                if self.is_function(ty) {
                    // Either its definition is reported missing, or this is no place for a function.
                    return Ok(function(Callee::Local(FunctionId::new(0)), ty));
                }
                ExprKind::Global(self.global(id, span)?)
            }
            Kind::Poisoned | Kind::Tag(_) | Kind::Import(_) | Kind::Imported(_) => {
                return Err(Failed);
            }
        };
        Ok(Operand::Value(Expr::new(kind, self.type_of(id)?, span)))
    }

    /// A member of the module that `handle` has loaded.
    pub fn member_operand(&mut self, handle: Expr, id: DeclId, span: Span) -> Checked<Operand> {
        let (true, Type::Module(module)) = (self.needs_handle(id), self.types.get(handle.ty))
        else {
            self.discard(&handle);
            return self.decl_operand(id, span);
        };
        let (ty, name) = (self.type_of(id)?, self.decl(id).name);
        if let Some(&index) = self.member_indices.get(&(module, id)) {
            return Ok(function(Callee::Member(Box::new(handle), index), ty));
        }
        let data = &self.types.module(module).data;
        match data.binary_search_by_key(&self.name(name), |field| self.name(field.name)) {
            Ok(index) => Ok(Operand::Value(Expr::new(
                ExprKind::ModuleData(Box::new(handle), index),
                ty,
                span,
            ))),
            Err(_) => {
                let message = format!(
                    "`{}` is not a function of `{}`",
                    self.name(name),
                    self.types.show(handle.ty)
                );
                Err(self.error(span, message))
            }
        }
    }

    /// Warns if an operand that is only there for its type would have done something.
    pub fn discard(&mut self, operand: &Expr) {
        if self.report.wants_warnings && operand.contains(&super::statements::has_effect) {
            self.warn(|checker| {
                Diagnostic::warning(
                    operand.span,
                    format!("{} is not evaluated", checker.quote(operand.span)),
                )
            });
        }
    }

    fn arrow(
        &mut self,
        base: &ast::Expr<'a>,
        member: &ast::Expr<'a>,
        span: Span,
    ) -> Checked<Operand> {
        let module = self.operand(base)?;
        match (member.kind, module) {
            (ast::ExprKind::Name(name), module) => self.module_operand(
                module,
                base.span,
                Ident {
                    name,
                    span: member.span,
                },
                span,
            ),
            (ast::ExprKind::Dot(owner, &name), module) => {
                let ty = match &module {
                    Operand::Type(ty) | Operand::Value(Expr { ty, .. }) => *ty,
                    _ => TypeId::NONE,
                };
                let Type::Module(id) = self.types.get(ty) else {
                    return Err(self.not_a_module(ty, base.span, member.span));
                };
                let is_member = matches!(owner.kind, ast::ExprKind::Name(name)
                    if self.symbols.member(self.modules[id.index()].scope, name).is_some());
                let is_visible = !matches!(owner.kind, ast::ExprKind::Name(name) if self.symbols.lookup(self.scope, name).is_none());
                if let Operand::Value(handle) = module
                    && (is_visible || !is_member)
                {
                    let operand = self.operand(owner)?;
                    if let function @ Operand::Function(_) =
                        self.select(operand, owner.span, name, Some(handle))?
                    {
                        return Ok(function);
                    }
                }
                let error = Diagnostic::error(
                    span,
                    "`.` binds more tightly than `->`, and here selects no function of a loaded module",
                );
                let (inner, name) = (self.text(base.span.to(owner.span)), self.name(name.name));
                Err(self.fail(error.help(format!("write `({inner}).{name}`"))))
            }
            _ => Err(self.error(member.span, "`->` must be followed by the name of a member")),
        }
    }

    /// `module->member`.
    pub fn module_operand(
        &mut self,
        module: Operand,
        base: Span,
        member: Ident,
        span: Span,
    ) -> Checked<Operand> {
        let (ty, handle) = match module {
            Operand::Type(ty) => (ty, None),
            other => self
                .operand_value(other, base)
                .map(|handle| (handle.ty, Some(handle)))?,
        };
        let Type::Module(module) = self.types.get(ty) else {
            return Err(self.not_a_module(ty, base, member.span));
        };
        let id = self.module_member(module, member)?;
        match handle {
            Some(handle) => self.member_operand(handle, id, span),
            None if self.needs_handle(id) => Err(self.selected_from_type(module, member, span)),
            None => self.decl_operand(id, span),
        }
    }

    /// Whether a declaration is at the top level, or in the interface that is implemented.
    pub fn is_own(&self, id: DeclId) -> bool {
        match self.owner(id) {
            Owner::Module(module) => self.types.module(module).implemented,
            owner => owner == Owner::Nothing,
        }
    }
}
