//! Polymorphism: type parameters, their constraints, and inferring them at a call.

use canto_source::{Diagnostic, Span};

use super::operands::{Function, Operand};
use super::scope::{Kind, Lazy, Owner, ScopeId};
use super::statements::has_effect;
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{Group, Ident};
use crate::tree::{Callee, Expr};
use crate::types::{Bindings, Field, Parameter, ParameterId, Type, TypeId, Types};

/// The search for what the type parameters of one call stand for.
pub struct Inference {
    pub unknowns: Vec<ParameterId>,
    pub bindings: Bindings,
    /// A type that was offered for a parameter, but is not a pointer.
    misfit: Option<TypeId>,
}

impl Inference {
    pub fn new(unknowns: Vec<ParameterId>) -> Self {
        Self {
            unknowns,
            bindings: Vec::new(),
            misfit: None,
        }
    }

    /// Learns what it can from a value of type `actual` being passed as `formal`.
    fn learn(&mut self, types: &Types, formal: TypeId, actual: TypeId) {
        use Type::*;
        let (formals, actuals) = match (types.get(formal), types.get(actual)) {
            (_, Nil | Error) => return,
            (Parameter(id), _) if self.unknowns.contains(&id) => {
                match self.bindings.iter_mut().find(|(bound, _)| *bound == id) {
                    Some((_, earlier)) => {
                        *earlier = types.common(*earlier, actual).unwrap_or(*earlier)
                    }
                    _ if types.is_pointer(actual) && actual != TypeId::EXCEPTION => {
                        self.bindings.push((id, actual))
                    }
                    _ => self.misfit = Some(actual),
                }
                return;
            }
            (Ref(a), Ref(b)) | (List(a), List(b)) | (Array(a), Array(b)) | (Chan(a), Chan(b)) => {
                return self.learn(types, a, b);
            }
            (Tuple(_), Tuple(_) | Adt(..)) | (Adt(..), Tuple(_)) => {
                (types.member_types(formal), types.member_types(actual))
            }
            (Adt(_, a) | Variant(_, a, _), Adt(_, b) | Variant(_, b, _)) => {
                (types.list(a).to_vec(), types.list(b).to_vec())
            }
            (Function(_), Function(_)) => {
                let parts = |ty| {
                    let function = types.function(ty).into_iter();
                    function
                        .flat_map(|function| {
                            function
                                .arguments
                                .iter()
                                .map(|argument| argument.ty)
                                .chain([function.result])
                                .collect::<Vec<_>>()
                        })
                        .collect()
                };
                (parts(formal), parts(actual))
            }
            _ => return,
        };
        formals
            .into_iter()
            .zip(actuals)
            .for_each(|(formal, actual)| self.learn(types, formal, actual));
    }
}

impl<'a> Checker<'a, '_> {
    pub fn declare_parameters(&mut self, names: &[Ident]) -> Vec<ParameterId> {
        let declare = |&ident: &Ident| {
            let id = ParameterId::new(self.types.parameters.len());
            self.types.parameters.push(Parameter {
                name: ident.name,
                constraints: Vec::new(),
            });
            self.declare(
                ident,
                Kind::Type,
                Lazy::Known(self.types.make(Type::Parameter(id))),
            );
            id
        };
        names.iter().map(declare).collect()
    }

    /// A scope within the current one, with new type parameters.
    pub fn parameter_scope(&mut self, names: &[Ident]) -> (ScopeId, Vec<ParameterId>) {
        if names.is_empty() {
            return (self.scope, Vec::new());
        }
        let scope = self.symbols.open_scope(self.scope, Owner::Nothing);
        (
            scope,
            self.in_scope(scope, |checker| checker.declare_parameters(names)),
        )
    }

    /// A scope within the current one, in which `names` mean these type parameters.
    pub fn scope_of_parameters(&mut self, parameters: &[ParameterId], names: &[Ident]) -> ScopeId {
        let scope = self.symbols.open_scope(self.scope, Owner::Nothing);
        for (&ident, ty) in names.iter().zip(self.types.parameter_types(parameters)) {
            self.in_scope(scope, |checker| {
                checker.declare(ident, Kind::Type, Lazy::Known(ty))
            });
        }
        scope
    }

    /// Records what a `for` clause asks of these parameters.
    pub fn constrain(&mut self, parameters: &[ParameterId], groups: &[Group<'a>]) {
        for (group, &ident) in groups
            .iter()
            .flat_map(|group| group.names.iter().map(move |name| (group, name)))
        {
            let name = self.name(ident.name);
            let Some(&id) = parameters
                .iter()
                .find(|&&id| self.types.parameter(id).name == ident.name)
            else {
                self.error(
                    ident.span,
                    format!("`{name}` is not one of the type parameters in the brackets"),
                );
                continue;
            };
            if !self.types.parameter(id).constraints.is_empty() {
                self.error(
                    ident.span,
                    format!("`{name}` has its functions listed twice"),
                );
                continue;
            }
            let scope = self.symbols.open_scope(
                self.scope,
                Owner::Parameter(self.types.make(Type::Parameter(id))),
            );
            self.in_scope(scope, |checker| {
                group
                    .members
                    .iter()
                    .for_each(|member| checker.declare_names(member))
            });
            for member in self.symbols.scope(scope).members.clone() {
                let (name, span) = (self.decl(member).name, self.decl(member).span);
                let mut ty = self.type_of(member).unwrap_or(TypeId::ERROR);
                if ty != TypeId::ERROR && !self.is_function(ty) {
                    self.error(span, "`for` can ask only for functions");
                    ty = TypeId::ERROR;
                }
                self.types.parameters[id.index()].constraints.push(Field {
                    name,
                    span,
                    ty,
                    cyclic: false,
                });
            }
        }
    }

    /// `Adt[actuals]`, or the same of one of its variants.
    pub fn instance(
        &mut self,
        generic: TypeId,
        actuals: &[(TypeId, Span)],
        span: Span,
    ) -> Checked<TypeId> {
        let (adt, tag) = match self.types.get(generic) {
            Type::Adt(adt, _) if self.is_generic(generic) => (adt, None),
            Type::Variant(adt, _, tag) if self.is_generic(generic) => (adt, Some(tag)),
            _ => {
                return Err(self.error(
                    span,
                    format!("`{}` takes no type arguments", self.types.show(generic)),
                ));
            }
        };
        let parameters = &self.types.adt(adt).parameters;
        if parameters.len() != actuals.len() {
            let wanted = super::explain::count(parameters.len(), "type argument");
            return Err(self.error(
                span,
                format!(
                    "`{}` takes {wanted}, not {}",
                    self.types.show(generic),
                    actuals.len()
                ),
            ));
        }
        let actuals = all(actuals
            .iter()
            .map(|&(actual, span)| self.type_argument(actual, span)))?;
        let actuals = self.types.make_list(&actuals);
        let instance = self.types.make(tag.map_or(Type::Adt(adt, actuals), |tag| {
            Type::Variant(adt, actuals, tag)
        }));
        if !self.adts[adt.index()].ast.generics.constraints.is_empty() && !self.is_generic(instance)
        {
            self.nested(span, |checker| {
                checker
                    .agenda
                    .instances
                    .push((instance, span, checker.scope));
                Ok(())
            })?;
        }
        Ok(instance)
    }

    fn type_argument(&mut self, ty: TypeId, span: Span) -> Checked<TypeId> {
        if ty == TypeId::EXCEPTION {
            return Err(self.only_for_raising(span));
        } else if self.types.is_pointer(ty) {
            return Ok(ty);
        }
        let error = Diagnostic::error(
            span,
            format!(
                "a type parameter cannot stand for `{}`",
                self.types.show(ty)
            ),
        )
        .note("it must be a pointer: a string, ref, list, array, channel or module");
        Err(self.fail(error))
    }

    pub fn check_instance(&mut self, instance: TypeId, span: Span) {
        let (Type::Adt(adt, actuals) | Type::Variant(adt, actuals, _)) = self.types.get(instance)
        else {
            return;
        };
        let bindings = self.types.bindings(adt, actuals);
        for &(parameter, actual) in &bindings {
            for wanted in self.types.parameter(parameter).constraints.clone() {
                let found = self.provider_type(actual, wanted, span);
                let _ = found.and_then(|found| {
                    self.require_provider(actual, wanted, found, &bindings, span)
                });
            }
        }
    }

    /// Learns from one argument of a call.
    pub fn infer(
        &mut self,
        inference: &mut Inference,
        formal: TypeId,
        actual: TypeId,
        span: Span,
    ) -> Checked<()> {
        inference.learn(&self.types, formal, actual);
        inference
            .misfit
            .take()
            .map_or(Ok(()), |misfit| self.type_argument(misfit, span).map(drop))
    }

    /// Learns more from the types of the functions that will meet the constraints, and then
    /// requires that nothing is left unknown.
    pub fn finish_inference(&mut self, inference: &mut Inference, span: Span) -> Checked<()> {
        for (parameter, actual) in inference.bindings.clone() {
            let unknowns = inference.unknowns.iter().copied();
            let unknowns = unknowns
                .filter(|id| inference.bindings.iter().all(|(bound, _)| bound != id))
                .collect();
            let mut rest = Inference::new(unknowns);
            for wanted in self.types.parameter(parameter).constraints.clone() {
                let found = self.provider_type(actual, wanted, span)?;
                self.infer(&mut rest, wanted.ty, found, span)?;
            }
            inference.bindings.append(&mut rest.bindings);
        }
        for &id in &inference.unknowns {
            if inference.bindings.iter().any(|&(bound, _)| bound == id) {
                continue;
            } else if !self.body.parameters.contains(&id) {
                let name = self.name(self.types.parameter(id).name);
                let error = Diagnostic::error(
                    span,
                    format!("nothing in this call tells what `{name}` stands for"),
                );
                return Err(
                    self.fail(error.help("pass a variable of the right type in place of `nil`"))
                );
            }
            inference
                .bindings
                .push((id, self.types.make(Type::Parameter(id))));
        }
        Ok(())
    }

    /// Inferno's compiler lets the caller's own type parameters pass for any pointers in a
    /// polymorphic call. That is unsound, but programs depend on it, so it earns only a warning.
    pub fn passes_loosely(&mut self, to: TypeId, from: TypeId, span: Span) -> bool {
        let types = &self.types;
        let mut inference = Inference::new(self.body.parameters.clone());
        inference.learn(types, from, to);
        inference
            .bindings
            .retain(|&(id, ty)| types.get(ty) != Type::Parameter(id));
        let filled =
            |inference: &Inference| [to, from].map(|ty| types.substitute(ty, &inference.bindings));
        let [formal, actual] = filled(&inference);
        inference.learn(types, formal, actual);
        let [formal, actual] = filled(&inference);
        let passes = types.assignable(formal, actual);
        if passes {
            self.warn_of_unchecked(to, from, span);
        }
        passes
    }

    /// The functions that a call passes to meet the constraints of these parameters.
    pub fn providers(
        &mut self,
        parameters: &[ParameterId],
        bindings: &Bindings,
        arguments: &[Expr],
        span: Span,
    ) -> Checked<Vec<Callee>> {
        let mut providers = Vec::new();
        for &parameter in parameters {
            let actual = self
                .types
                .substitute(self.types.make(Type::Parameter(parameter)), bindings);
            for wanted in self.types.parameter(parameter).constraints.clone() {
                let found = self.provider(actual, wanted, arguments, span)?;
                self.require_provider(actual, wanted, found.ty, bindings, span)?;
                if found.adt.is_some_and(|(adt, _)| {
                    !self.adts[adt.index()].ast.generics.constraints.is_empty()
                }) {
                    let message = format!(
                        "`{}` has constraints of its own, so it cannot meet one",
                        self.name(wanted.name)
                    );
                    return Err(self.error(span, message));
                }
                providers.push(found.callee);
            }
        }
        Ok(providers)
    }

    /// The scope in which a type has functions of its own.
    fn provider_scope(&self, actual: TypeId) -> Option<ScopeId> {
        match self.types.get(self.types.referent(actual)) {
            Type::Adt(adt, _) | Type::Variant(adt, ..) => Some(self.adts[adt.index()].members),
            Type::Module(module) => Some(self.modules[module.index()].scope),
            _ => None,
        }
    }

    /// The type of the function that `actual` has of its own, or else of the one of that name in scope.
    fn provider_type(&mut self, actual: TypeId, wanted: Field, span: Span) -> Checked<TypeId> {
        let mut bindings = Vec::new();
        match self.types.get(self.types.referent(actual)) {
            Type::Adt(adt, actuals) | Type::Variant(adt, actuals, _) => {
                bindings = self.types.bindings(adt, actuals)
            }
            Type::Parameter(id) => {
                if let Some(own) = self
                    .types
                    .parameter(id)
                    .constraints
                    .iter()
                    .find(|own| own.name == wanted.name)
                {
                    return Ok(own.ty);
                }
            }
            _ => {}
        }
        let own = self
            .provider_scope(actual)
            .and_then(|scope| self.symbols.member(scope, wanted.name));
        let id = match own {
            None if self.symbols.lookup(self.scope, wanted.name).is_some() => Some(
                self.find_original(Ident {
                    name: wanted.name,
                    span,
                })?
                .0,
            ),
            own => own,
        };
        if let Some(id) =
            id.filter(|&id| matches!(self.decl(id).kind, Kind::Typed | Kind::Function(_)))
        {
            let ty = self.type_of(id)?;
            if self.is_function(ty) {
                return Ok(self.types.substitute(ty, &bindings));
            }
        }
        let message = format!(
            "`{}` has no function `{}`",
            self.types.show(actual),
            self.name(wanted.name)
        );
        Err(self.fail(Diagnostic::error(span, message).label(wanted.span, "required here")))
    }

    fn provider(
        &mut self,
        actual: TypeId,
        wanted: Field,
        arguments: &[Expr],
        span: Span,
    ) -> Checked<Function> {
        self.provider_type(actual, wanted, span)?;
        let ident = Ident {
            name: wanted.name,
            span,
        };
        let is_own = match self.types.get(actual) {
            Type::Parameter(id) => self
                .types
                .parameter(id)
                .constraints
                .iter()
                .any(|own| own.name == wanted.name),
            _ => self
                .provider_scope(actual)
                .is_some_and(|scope| self.symbols.member(scope, wanted.name).is_some()),
        };
        let operand = match self.types.get(actual) {
            _ if !is_own => self.name_operand(ident)?,
            Type::Module(_) => {
                let Some(handle) = arguments.iter().find(|argument| {
                    self.types.equal(argument.ty, actual) && !argument.contains(&has_effect)
                }) else {
                    let message = format!(
                        "this call needs a variable of type `{}` among its arguments, to take `{}` from",
                        self.types.show(actual),
                        self.name(wanted.name)
                    );
                    return Err(self.error(span, message));
                };
                self.module_operand(Operand::Value(handle.clone()), span, ident, span)?
            }
            _ => self.select(Operand::Type(actual), span, ident, None)?,
        };
        match operand {
            Operand::Function(function) => Ok(*function),
            _ => Err(Failed),
        }
    }

    fn require_provider(
        &mut self,
        actual: TypeId,
        wanted: Field,
        found: TypeId,
        bindings: &Bindings,
        span: Span,
    ) -> Checked<()> {
        let wanted_type = self.types.substitute(wanted.ty, bindings);
        let (Some(asked), Some(given)) =
            (self.types.function(wanted_type), self.types.function(found))
        else {
            return Err(Failed);
        };
        let mut fits =
            |to, from| self.types.assignable(to, from) || self.passes_loosely(to, from, span);
        if asked.arguments.len() == given.arguments.len()
            && asked.parameters.len() == given.parameters.len()
            && asked.variadic == given.variadic
            && asked
                .arguments
                .iter()
                .zip(&given.arguments)
                .all(|(asked, given)| fits(given.ty, asked.ty))
            && fits(asked.result, given.result)
        {
            return Ok(());
        }
        let [actual, wanted_type, found] =
            [actual, wanted_type, found].map(|ty| self.types.show(ty));
        let message = format!(
            "`{}` for `{actual}` must be `{wanted_type}`, but it is `{found}`",
            self.name(wanted.name)
        );
        Err(self.fail(Diagnostic::error(span, message).label(wanted.span, "required here")))
    }
}
