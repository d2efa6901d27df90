//! Names, and what `.` and `->` select from them: things that need not be values.

use canto_source::{Diagnostic, Span};

use super::scope::{DeclId, Kind, Owner};
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{self, Ident};
use crate::tree::{Callee, Expr, ExprKind, FunctionId};
use crate::types::{AdtId, ParameterId, Type, TypeId, TypeList};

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

fn function(callee: Callee, ty: TypeId) -> Function {
    Function {
        callee,
        ty,
        is_selected: false,
        adt: None,
        receiver: None,
    }
}

impl<'a> Checker<'a, '_> {
    pub fn operand(&mut self, ast: &ast::Expr<'a>) -> Checked<Operand> {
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
    fn decl_operand(&mut self, id: DeclId, span: Span) -> Checked<Operand> {
        let kind = match self.decl(id).kind.clone() {
            Kind::Local(local) => ExprKind::Local(local),
            Kind::Global(global) => ExprKind::Global(global),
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
                return Ok(Operand::Function(Box::new(function(
                    Callee::Local(defined),
                    self.type_of(id)?,
                ))));
            }
            Kind::Typed | Kind::Field { .. } => {
                let ty = self.type_of(id)?;
                if self.is_function(ty) {
                    // Either its definition is reported missing, or this is no place for a function.
                    return Ok(Operand::Function(Box::new(function(
                        Callee::Local(FunctionId::new(0)),
                        ty,
                    ))));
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
    fn member_operand(&mut self, handle: Expr, id: DeclId, span: Span) -> Checked<Operand> {
        let (true, Type::Module(module)) = (self.needs_handle(id), self.types.get(handle.ty))
        else {
            self.discard(&handle);
            return self.decl_operand(id, span);
        };
        let (ty, name) = (self.type_of(id)?, self.decl(id).name);
        if let Some(&index) = self.member_indices.get(&(module, id)) {
            return Ok(Operand::Function(Box::new(function(
                Callee::Member(Box::new(handle), index),
                ty,
            ))));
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

    /// What stands before a `.`. There a caught exception is the tuple of its values, even of just one.
    fn dot_base(&mut self, base: &ast::Expr<'a>, member: Ident) -> Checked<Operand> {
        if let ast::ExprKind::Name(name) = base.kind
            && let Some(id) = self.symbols.lookup(self.scope, name)
            && let Kind::Caught(local) = self.decl(id).kind
            && self.name(member.name) == "t0"
        {
            self.decl_mut(id).used = true;
            return self
                .caught_values(id, local, base.span, false)
                .map(Operand::Value);
        }
        self.operand(base)
    }

    /// `base.member`. An adt's function is called through `handle`, if one is given.
    pub fn select(
        &mut self,
        operand: Operand,
        base: Span,
        member: Ident,
        handle: Option<Expr>,
    ) -> Checked<Operand> {
        let (ty, value) = match operand {
            Operand::Type(ty) => (ty, None),
            other => self
                .operand_value(other, base)
                .map(|value| (value.ty, Some(value)))?,
        };
        let (owner, span) = (self.types.referent(ty), base.to(member.span));
        match (self.types.get(owner), value) {
            (Type::Adt(adt, actuals) | Type::Variant(adt, actuals, _), value) => {
                let id = self.adt_member(owner, adt, member, base)?;
                let bindings = self.types.bindings(adt, actuals);
                match (self.decl(id).kind.clone(), value) {
                    (Kind::Tag(tag), None) => Ok(Operand::Type(
                        self.types.make(Type::Variant(adt, actuals, tag)),
                    )),
                    (Kind::Tag(_), Some(_)) => Err(self.error(
                        span,
                        format!(
                            "a pick tag follows the name of its adt, `{}`",
                            self.types.show(owner)
                        ),
                    )),
                    (Kind::Field { .. }, None) => Err(self.error(
                        span,
                        format!(
                            "{} is a type, so it has no value for the field `{}`",
                            self.quote(base),
                            self.name(member.name)
                        ),
                    )),
                    (Kind::Field { index, .. }, Some(value)) => {
                        let ty = self.type_of(id)?;
                        Ok(Operand::Value(self.field(
                            value,
                            index,
                            self.types.substitute(ty, &bindings),
                            span,
                        )))
                    }
                    (Kind::Typed | Kind::Function(_), receiver) => {
                        self.decl_mut(id).used = true;
                        let Operand::Function(found) = self.method(adt, id, handle, member)? else {
                            return Err(Failed);
                        };
                        let ty = self.types.substitute(found.ty, &bindings);
                        Ok(Operand::Function(Box::new(Function {
                            ty,
                            is_selected: true,
                            adt: Some((adt, actuals)),
                            receiver,
                            ..*found
                        })))
                    }
                    (_, value) => {
                        value.iter().for_each(|value| self.discard(value));
                        self.decl_operand(id, span)
                    }
                }
            }
            (Type::Tuple(members), Some(value)) => {
                let (members, name) = (self.types.list(members), self.name(member.name));
                let index = name
                    .strip_prefix('t')
                    .and_then(|digits| digits.parse::<usize>().ok());
                match index.filter(|&index| index < members.len() && name == format!("t{index}")) {
                    Some(index) => Ok(Operand::Value(self.field(
                        value,
                        index,
                        members[index],
                        span,
                    ))),
                    None => {
                        let message =
                            format!("`{}` has no member `{name}`", self.types.show(owner));
                        let help = format!("its members are `t0` to `t{}`", members.len() - 1);
                        Err(self.fail(Diagnostic::error(member.span, message).help(help)))
                    }
                }
            }
            (Type::Parameter(parameter), receiver) => self.constraint(parameter, member, receiver),
            (Type::Module(_), _) => Err(self.dot_for_arrow(&self.text(base), member)),
            _ => Err(self.has_no_members(ty, base, member)),
        }
    }

    fn field(&self, base: Expr, index: usize, ty: TypeId, span: Span) -> Expr {
        let is_constant = super::constants::is_static(&base);
        let base = match (self.types.get(base.ty), base) {
            (Type::Ref(referent), base) => Expr {
                ty: referent,
                span: base.span,
                kind: ExprKind::Deref(Box::new(base)),
            },
            (
                _,
                Expr {
                    kind: ExprKind::Record(mut members),
                    ..
                },
            ) if is_constant => {
                return Expr {
                    ty,
                    span,
                    ..members.swap_remove(index)
                };
            }
            (_, base) => base,
        };
        Expr::new(ExprKind::Field(Box::new(base), index), ty, span)
    }

    fn adt_member(
        &mut self,
        owner: TypeId,
        adt: AdtId,
        member: Ident,
        base: Span,
    ) -> Checked<DeclId> {
        let source = &self.adts[adt.index()];
        let own = match self.types.get(owner) {
            Type::Variant(.., tag) => Some(source.variant_scopes[tag as usize]),
            _ => None,
        };
        let scopes = own.into_iter().chain([source.members]);
        if let Some(id) = scopes
            .clone()
            .find_map(|scope| self.symbols.member(scope, member.name))
        {
            return Ok(id);
        }
        let holder = source
            .variant_scopes
            .iter()
            .position(|&scope| self.symbols.member(scope, member.name).is_some());
        if let Some(tag) = holder {
            let (name, tag) = (
                self.name(member.name),
                self.name(self.types.adt(adt).variants[tag].name),
            );
            let message = format!(
                "`{name}` is a field of the variant `{tag}`, but {} is `{}`",
                self.quote(base),
                self.types.show(owner)
            );
            let help = format!(
                "select the variant first: `pick v := {} {{ {tag} => ... v.{name} ... }}`",
                self.text(base)
            );
            return Err(self.fail(Diagnostic::error(member.span, message).help(help)));
        }
        let names = scopes.flat_map(|scope| self.names_in(scope)).collect();
        Err(self.no_member(owner, "member", member, names))
    }

    /// An adt's function lives in the module that declares the adt, which must be this one or imported.
    fn method(
        &mut self,
        adt: AdtId,
        id: DeclId,
        handle: Option<Expr>,
        member: Ident,
    ) -> Checked<Operand> {
        let import = self.adts[adt.index()].import.clone();
        let foreign = self
            .types
            .adt(adt)
            .module
            .filter(|&module| !self.types.module(module).implemented);
        match (handle, import.as_deref(), foreign) {
            (Some(handle), ..) => self.member_operand(handle, id, member.span),
            (None, Some(import), _) if let Some(handle) = &import.handle => self.member_operand(
                Expr {
                    span: member.span,
                    ..handle.clone()
                },
                id,
                member.span,
            ),
            (None, import, Some(module)) => {
                Err(self.not_imported(adt, module, member, import.map(|import| import.from)))
            }
            (None, _, None) => self.decl_operand(id, member.span),
        }
    }

    /// A function that the current one's `for` clause, or its adt's, asks of a type parameter.
    fn constraint(
        &mut self,
        parameter: ParameterId,
        member: Ident,
        receiver: Option<Expr>,
    ) -> Checked<Operand> {
        let (types, ty) = (&self.types, self.types.make(Type::Parameter(parameter)));
        let same =
            |id: ParameterId| id == parameter || types.equal(types.make(Type::Parameter(id)), ty);
        let all = self.body.parameters.iter().flat_map(|&id| {
            types
                .parameter(id)
                .constraints
                .iter()
                .map(move |each| (id, each))
        });
        let found = all
            .enumerate()
            .find(|&(_, (id, each))| each.name == member.name && same(id));
        if let Some((index, (_, found))) = found {
            let function = Function {
                receiver,
                is_selected: true,
                ..function(Callee::Constraint(index), found.ty)
            };
            return Ok(Operand::Function(Box::new(function)));
        }
        let (shown, name) = (types.show(ty), self.name(member.name));
        let error = Diagnostic::error(
            member.span,
            format!("the type parameter `{shown}` has no function `{name}`"),
        );
        Err(self.fail(error.help(format!(
            "ask for it in the heading: `for {{ {shown} => {name}: fn(...); }}`"
        ))))
    }

    /// Whether a declaration is at the top level, or in the interface that is implemented.
    pub fn is_own(&self, id: DeclId) -> bool {
        match self.owner(id) {
            Owner::Module(module) => self.types.module(module).implemented,
            owner => owner == Owner::Nothing,
        }
    }
}
