//! What `.` selects: fields, tags, constants and functions of adts, and members of tuples.

use canto_source::{Diagnostic, Span};

use super::operands::{Function, Operand};
use super::scope::{DeclId, Kind};
use super::{Checked, Checker, Failed};
use crate::syntax::ast::{self, Ident};
use crate::tree::{Callee, Expr, ExprKind};
use crate::types::{AdtId, ParameterId, Type, TypeId};

impl<'a> Checker<'a, '_> {
    /// What stands before a `.`. There a caught exception is the tuple of its values, even of just one.
    pub fn dot_base(&mut self, base: &ast::Expr<'a>, member: Ident) -> Checked<Operand> {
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
                let id = self.adt_member(ty, adt, member, base)?;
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

    fn adt_member(&mut self, ty: TypeId, adt: AdtId, member: Ident, base: Span) -> Checked<DeclId> {
        let (source, owner) = (&self.adts[adt.index()], self.types.referent(ty));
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
                self.types.show(ty)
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
                ..Function::new(Callee::Constraint(index), found.ty)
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
}
