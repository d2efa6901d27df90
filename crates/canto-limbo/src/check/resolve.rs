//! From types as they are written to the table of types.

use canto_source::{Diagnostic, Span};

use super::operands::Operand;
use super::scope::{Decl, DeclId, Kind, Lazy, Owner};
use super::{Checked, Checker, Failed, all};
use crate::limits::MAX_NESTING;
use crate::syntax::ast::{self, ExprKind, Ident, Prefix, TypeKind};
use crate::tree::Constant;
use crate::types::{Argument, FunctionType, ParameterId, Scale, Type, TypeId, TypeList};

impl<'a> Checker<'a, '_> {
    /// Runs one step of resolving, of which there can be a chain through aliases and imports.
    /// When the outermost ends, every adt and module that was mentioned is complete.
    pub fn nested<T>(
        &mut self,
        span: Span,
        resolve: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.agenda.depth > MAX_NESTING {
            let message =
                format!("this type is defined through more than the limit of {MAX_NESTING} levels");
            return Err(self.error(span, message));
        }
        self.agenda.depth += 1;
        let result = resolve(self);
        if self.agenda.depth == 1 {
            self.complete_needed();
        }
        self.agenda.depth -= 1;
        result
    }

    /// Checks an expression. One within a type can lead to further types, so its levels count with theirs.
    #[inline(always)]
    pub fn counted<T>(
        &mut self,
        ast: &ast::Expr<'a>,
        check: impl FnOnce(&mut Self, &ast::Expr<'a>) -> Checked<T>,
    ) -> Checked<T> {
        if self.agenda.depth == 0 {
            check(self, ast)
        } else {
            self.nested(ast.span, |checker| check(checker, ast))
        }
    }

    /// The type of a declaration, or the type that it declares.
    pub fn type_of(&mut self, id: DeclId) -> Checked<TypeId> {
        let (lazy, span, scope) = (self.decl(id).ty, self.decl(id).span, self.decl(id).scope);
        let name = self.decl(id).name;
        let resolved = match lazy {
            Lazy::Known(ty) if !self.need(ty) => return known(ty),
            Lazy::Known(ty) => return self.nested(span, |_| Ok(ty)),
            Lazy::Resolving => {
                let message = format!("`{}` is defined in terms of itself", self.name(name));
                self.report.add(
                    Diagnostic::error(span, message)
                        .help("only an adt or a module can refer to itself"),
                );
                Err(Failed)
            }
            Lazy::Inferred => Err(self.error(
                span,
                format!("`{}` is used before its type is known", self.name(name)),
            )),
            Lazy::Written(_) | Lazy::Values(_) | Lazy::Heading(_) => {
                self.decl_mut(id).ty = Lazy::Resolving;
                let resolve = |checker: &mut Self| {
                    let ty = checker.resolve_lazy(id, lazy);
                    // Set before the adts that it mentions are completed, since they can mention it.
                    checker.decl_mut(id).ty = Lazy::Known(ty.unwrap_or(TypeId::ERROR));
                    ty
                };
                self.in_scope(scope, |checker| checker.nested(span, resolve))
            }
        };
        self.decl_mut(id).ty = Lazy::Known(resolved.unwrap_or(TypeId::ERROR));
        resolved.and_then(known)
    }

    fn resolve_lazy(&mut self, id: DeclId, lazy: Lazy<'a>) -> Checked<TypeId> {
        match lazy {
            Lazy::Written(ast) if self.decl(id).is_alias => {
                let ty = self.any_type(ast)?;
                if let Type::Fixed(_) = self.types.get(ty) {
                    let name = self.decl(id).name;
                    self.types.fixed_names.entry(ty).or_insert(name);
                }
                Ok(ty)
            }
            Lazy::Written(ast) => self.type_for(self.decl(id).span, ast, Self::instantiated_type),
            Lazy::Values(values) => self.tuple_type(values),
            Lazy::Heading(signature) => self.function_type(signature, None),
            _ => Err(Failed),
        }
    }

    /// Resolves the type of what is declared at `name`, and remembers how it is written if messages would not show that.
    pub fn type_for(
        &mut self,
        name: Span,
        ast: &ast::Type<'a>,
        resolve: fn(&mut Self, &ast::Type<'a>) -> Checked<TypeId>,
    ) -> Checked<TypeId> {
        let before = self.alias_uses;
        let ty = resolve(self, ast)?;
        if self.alias_uses != before {
            self.aliased.insert(name, (ty, ast.span));
        }
        Ok(ty)
    }

    /// A type that values can have.
    pub fn data_type(&mut self, ast: &ast::Type<'a>) -> Checked<TypeId> {
        if let TypeKind::Basic(ty) = ast.kind {
            return Ok(ty);
        }
        let ty = self.instantiated_type(ast)?;
        self.require_data(ty, ast.span)
    }

    /// The type of an argument or of a tuple's member, where a polymorphic adt may go without its arguments.
    fn member_of_list(&mut self, ast: &ast::Type<'a>) -> Checked<TypeId> {
        if let TypeKind::Basic(ty) = ast.kind {
            return Ok(ty);
        }
        let ty = self.any_type(ast)?;
        self.require_data(ty, ast.span)
    }

    pub fn require_data(&mut self, ty: TypeId, span: Span) -> Checked<TypeId> {
        let what = match self.types.get(ty) {
            Type::Function(_) => "is a function type",
            _ if self.types.has_pick(ty) => "has a `pick`",
            Type::None => {
                return Err(self.error(span, format!("{} has no value", self.quote(span))));
            }
            Type::Exception => return Err(self.only_for_raising(span)),
            _ => return Ok(ty),
        };
        let shown = self.types.show(ty);
        let error = Diagnostic::error(
            span,
            format!("`{shown}` {what}, so it can only be used through a reference"),
        );
        Err(self.fail(error.help(format!("use `ref {shown}`"))))
    }

    /// Any type but a polymorphic adt without its arguments, which is allowed only within adts.
    pub fn instantiated_type(&mut self, ast: &ast::Type<'a>) -> Checked<TypeId> {
        let ty = self.any_type(ast)?;
        if !matches!(ast.kind, TypeKind::Instance(..)) {
            self.require_instance(ty, ast.span)?;
        }
        Ok(ty)
    }

    pub fn require_instance(&mut self, ty: TypeId, span: Span) -> Checked<()> {
        let in_adt = |scope| matches!(self.symbols.scope(scope).owner, Owner::Adt(_));
        if !self.is_generic(ty) || self.symbols.outwards(self.scope).any(in_adt) {
            return Ok(());
        }
        let error = Diagnostic::error(
            span,
            format!(
                "`{}` is polymorphic, and needs its type arguments",
                self.types.show(ty)
            ),
        );
        Err(self.fail(error.help("give them in brackets after the adt's name")))
    }

    /// Whether this is a polymorphic adt, or a variant of one, with only its own parameters for arguments.
    pub fn is_generic(&self, ty: TypeId) -> bool {
        matches!(self.types.get(ty), Type::Adt(adt, actuals) | Type::Variant(adt, actuals, _)
            if actuals != TypeList::EMPTY
                && *self.types.list(actuals) == *self.types.parameter_types(&self.types.adt(adt).parameters))
    }

    pub fn any_type(&mut self, ast: &ast::Type<'a>) -> Checked<TypeId> {
        match ast.kind {
            TypeKind::Basic(ty) => Ok(ty),
            _ => self
                .nested(ast.span, |checker| checker.build_type(ast))
                .and_then(known),
        }
    }

    fn build_type(&mut self, ast: &ast::Type<'a>) -> Checked<TypeId> {
        let ty = match ast.kind {
            TypeKind::Basic(ty) => return Ok(ty),
            TypeKind::Named(name) => {
                let (id, _) = self.find_original(Ident {
                    name,
                    span: ast.span,
                })?;
                return self.named_type(id, ast.span);
            }
            TypeKind::Member(module, member) => return self.member_type(module, member, ast.span),
            TypeKind::Variant(adt, tag) => {
                let adt = self.qualifier_type(adt)?;
                return self.variant_type(adt, tag);
            }
            TypeKind::Instance(adt, actuals) => {
                let adt = self.any_type(adt);
                let actuals = all(actuals
                    .iter()
                    .map(|actual| Ok((self.instantiated_type(actual)?, actual.span))));
                return self.instance(adt?, &actuals?, ast.span);
            }
            TypeKind::Ref(referent) => {
                let referent = self.instantiated_type(referent)?;
                return self.reference_type(referent, ast.span);
            }
            TypeKind::Tuple(members) => return self.tuple_type(members),
            TypeKind::Function(signature) => return self.function_type(signature, None),
            TypeKind::List(element) => Type::List(self.data_type(element)?),
            TypeKind::Array(element) => Type::Array(self.data_type(element)?),
            TypeKind::Chan(element) => Type::Chan(self.data_type(element)?),
            TypeKind::Fixed(scale, maximum) => {
                Type::Fixed(self.fixed_scale(scale, maximum, ast.span)?)
            }
        };
        Ok(self.types.make(ty))
    }

    fn named_type(&mut self, id: DeclId, span: Span) -> Checked<TypeId> {
        match self.decl(id).kind {
            Kind::Type => {
                self.alias_uses += usize::from(self.decl(id).is_alias);
                self.type_of(id)
            }
            Kind::Poisoned => Err(Failed),
            _ => {
                let error = Diagnostic::error(span, format!("{} is not a type", self.quote(span)));
                Err(self.fail(error.label(self.decl(id).span, "declared here")))
            }
        }
    }

    /// The type that a declaration from an include makes, if it is a module's. Selecting a type
    /// from it does not need it complete, and most programs use `Draw` only so.
    fn included_module(&self, id: DeclId) -> Option<TypeId> {
        let Decl {
            kind: Kind::Type,
            ty: Lazy::Known(ty),
            ..
        } = *self.decl(id)
        else {
            return None;
        };
        (matches!(self.types.get(ty), Type::Module(_)) && !self.is_in_main_file(id)).then_some(ty)
    }

    /// What stands before `->` or `.` in a type. A module variable can stand for its type.
    fn qualifier_type(&mut self, ast: &ast::Type<'a>) -> Checked<TypeId> {
        let TypeKind::Named(name) = ast.kind else {
            return self.any_type(ast);
        };
        let (id, _) = self.find_original(Ident {
            name,
            span: ast.span,
        })?;
        if let Some(module) = self.included_module(id) {
            return Ok(module);
        }
        if matches!(
            self.decl(id).kind,
            Kind::Typed | Kind::Global(_) | Kind::Local(_) | Kind::Field { .. }
        ) {
            let ty = self.type_of(id)?;
            if let Type::Module(_) = self.types.get(ty) {
                return Ok(ty);
            }
        }
        self.named_type(id, ast.span)
    }

    fn member_type(
        &mut self,
        module: &ast::Type<'a>,
        member: Ident,
        span: Span,
    ) -> Checked<TypeId> {
        let qualifier = self.qualifier_type(module)?;
        let Type::Module(id) = self.types.get(qualifier) else {
            return Err(self.not_a_module(qualifier, module.span, member.span));
        };
        let member = self.module_member(id, member)?;
        self.named_type(member, span)
    }

    pub fn variant_type(&mut self, ty: TypeId, tag: Ident) -> Checked<TypeId> {
        let mut candidates = Vec::new();
        match self.types.get(ty) {
            Type::Adt(adt, actuals) => {
                let member = self
                    .symbols
                    .member(self.adts[adt.index()].members, tag.name);
                if let Some(Kind::Tag(tag)) = member.map(|id| &self.decl(id).kind) {
                    return Ok(self.types.make(Type::Variant(adt, actuals, *tag)));
                }
                candidates.extend(
                    self.types
                        .adt(adt)
                        .variants
                        .iter()
                        .map(|variant| variant.name),
                );
            }
            Type::Module(_) => return Err(self.dot_for_arrow(&self.types.show(ty), tag)),
            _ => {}
        }
        Err(self.no_member(ty, "pick tag", tag, candidates))
    }

    fn tuple_type(&mut self, members: &[ast::Type<'a>]) -> Checked<TypeId> {
        let members = all(members.iter().map(|member| self.member_of_list(member)))?;
        Ok(self.types.make_tuple(&members))
    }

    pub fn reference_type(&mut self, referent: TypeId, span: Span) -> Checked<TypeId> {
        if let Type::Adt(..) | Type::Variant(..) | Type::Tuple(_) | Type::Function(_) =
            self.types.get(referent)
        {
            return Ok(self.types.make(Type::Ref(referent)));
        }
        let shown = self.types.show(referent);
        let error = Diagnostic::error(
            span,
            format!("`ref` needs an adt, a tuple or a function type, not `{shown}`"),
        );
        Err(self.fail(match self.types.is_pointer(referent) {
            true => error.help(format!("`{shown}` is a reference already; remove `ref`")),
            false => error.help("put the value in an adt"),
        }))
    }

    /// The type that an expression in the brackets of `Adt[...]` spells.
    pub fn spelled_type(&mut self, ast: &ast::Expr<'a>) -> Checked<TypeId> {
        match ast.kind {
            ExprKind::Chan(None, ty) => self.any_type(ty),
            ExprKind::Prefix(Prefix::Ref, referent) => {
                let referent = self.spelled_type(referent)?;
                self.reference_type(referent, ast.span)
            }
            ExprKind::Tuple(members) => {
                let member = |member| {
                    self.spelled_type(member)
                        .and_then(|ty| self.require_data(ty, member.span))
                };
                all(members.iter().map(member)).map(|members| self.types.make_tuple(&members))
            }
            _ => match self.operand(ast)? {
                Operand::Type(ty) => Ok(ty),
                _ => Err(self.error(ast.span, format!("{} is not a type", self.quote(ast.span)))),
            },
        }
    }

    /// A function's type. A definition may take over the type parameters of its `declaration`.
    pub fn function_type(
        &mut self,
        ast: &ast::Signature<'a>,
        declaration: Option<&[ParameterId]>,
    ) -> Checked<TypeId> {
        let (scope, parameters) = match declaration {
            Some(parameters) => (
                self.scope_of_parameters(parameters, ast.generics.parameters),
                parameters.to_vec(),
            ),
            None => self.parameter_scope(ast.generics.parameters),
        };
        self.in_scope(scope, |checker| {
            checker.constrain(&parameters, ast.generics.constraints);
            let arguments = all(ast
                .arguments
                .iter()
                .enumerate()
                .map(|(index, each)| checker.argument(index, each)));
            let result = ast.result.map_or(Ok(TypeId::NONE), |result| {
                checker.type_for(result.span, result, Self::data_type)
            });
            let (arguments, result) = (arguments?, result?);
            if ast.variadic
                && arguments
                    .last()
                    .is_none_or(|last| last.ty != TypeId::STRING)
            {
                return Err(checker.error(
                    ast.span,
                    "`*` must follow a string argument, which is the format",
                ));
            } else if ast.variadic && !parameters.is_empty() {
                return Err(checker.error(ast.span, "a polymorphic function cannot take `*`"));
            }
            checker.raised_exceptions(ast);
            let raises = ast
                .raises
                .map(|names| names.iter().map(|ident| ident.name).collect());
            let variadic = ast.variadic;
            Ok(checker.types.make_function(FunctionType {
                parameters,
                arguments,
                variadic,
                result,
                raises,
            }))
        })
    }

    fn argument(&mut self, index: usize, ast: &ast::Argument<'a>) -> Checked<Argument> {
        let ty = self.type_for(ast.span, ast.ty, Self::member_of_list)?;
        if ast.is_self {
            let own = self.symbols.outwards(self.scope).find_map(|scope| {
                match self.symbols.scope(scope).owner {
                    Owner::Adt(adt) => Some(self.generic_type(adt)),
                    Owner::Parameter(parameter) => Some(parameter),
                    _ => None,
                }
            });
            let problem = match own {
                None => "only a function of an adt can have a `self` argument".into(),
                Some(_) if index > 0 => "only the first argument can be `self`".into(),
                Some(own) if self.types.referent(ty) != own => {
                    format!(
                        "a `self` argument here must be `{0}` or `ref {0}`",
                        self.types.show(own)
                    )
                }
                Some(_) => String::new(),
            };
            if !problem.is_empty() {
                return Err(self.error(ast.span, problem));
            }
        }
        Ok(Argument {
            name: ast.name,
            span: ast.span,
            ty,
            is_self: ast.is_self,
        })
    }

    /// The scale is halved for each bit of the word that the maximum leaves spare.
    fn fixed_scale(
        &mut self,
        scale: &ast::Expr<'a>,
        maximum: Option<&ast::Expr<'a>>,
        span: Span,
    ) -> Checked<Scale> {
        let mut positive =
            |ast: &ast::Expr<'a>, what| match self.constant_of(TypeId::REAL, ast, what)? {
                Constant::Real(value) if value > 0.0 && value.is_finite() => Ok(value),
                _ => Err(self.error(ast.span, format!("{what} must be positive"))),
            };
        let scale = positive(scale, "the scale of a fixed-point type")?;
        let Some(maximum) = maximum else {
            return Ok(Scale::new(scale));
        };
        let steps = (positive(maximum, "the maximum of a fixed-point type")? / scale + 0.5) as u64;
        match i32::try_from(steps) {
            Ok(steps @ 1..) => Ok(Scale::new(
                scale / f64::from(1u32 << (steps.leading_zeros() - 1)),
            )),
            Ok(_) => Err(self.error(
                span,
                "the maximum of this fixed-point type is less than its scale",
            )),
            Err(_) => Err(self.error(span, "this fixed-point type needs more than 32 bits")),
        }
    }
}

fn known(ty: TypeId) -> Checked<TypeId> {
    if ty == TypeId::ERROR {
        Err(Failed)
    } else {
        Ok(ty)
    }
}
