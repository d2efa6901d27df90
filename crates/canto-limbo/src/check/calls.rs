//! Everything that is written like a call: calls, constructors and casts.

use canto_source::{Diagnostic, Span};

use super::explain::count;
use super::generics::Inference;
use super::operands::{Function, Operand};
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast;
use crate::tree::{Call, Callee, Expr, ExprKind};
use crate::types::{FunctionType, Type, TypeId};

/// A call that is being checked.
struct Site {
    /// What stands before the arguments.
    callee: Span,
    whole: Span,
}

impl<'a> Checker<'a, '_> {
    pub fn call(
        &mut self,
        callee: &ast::Expr<'a>,
        arguments: &[ast::Expr<'a>],
        span: Span,
    ) -> Checked<Expr> {
        let operand = self.operand(callee);
        self.call_operand(operand, callee.span, arguments, span)
    }

    pub fn call_operand(
        &mut self,
        operand: Checked<Operand>,
        callee: Span,
        arguments: &[ast::Expr<'a>],
        whole: Span,
    ) -> Checked<Expr> {
        let arguments = all(arguments.iter().map(|argument| self.value(argument)));
        self.apply(operand?, arguments, &Site { callee, whole })
    }

    #[inline(never)]
    fn apply(
        &mut self,
        operand: Operand,
        arguments: Checked<Vec<Expr>>,
        site: &Site,
    ) -> Checked<Expr> {
        match operand {
            Operand::Function(function) => self.call_function(*function, arguments?, site),
            Operand::Type(ty) => self.construct(ty, arguments?, site),
            other => {
                let reference = self.operand_value(other, site.callee)?;
                if self.types.function(reference.ty).is_none() {
                    return Err(self.wrong_operand("a call", "a function", &reference));
                }
                let ty = self.types.referent(reference.ty);
                let callee = Callee::Reference(Box::new(reference));
                self.call_function(Function::new(callee, ty), arguments?, site)
            }
        }
    }

    fn call_function(
        &mut self,
        function: Function,
        mut arguments: Vec<Expr>,
        site: &Site,
    ) -> Checked<Expr> {
        let signature = self.types.function(function.ty).ok_or(Failed)?;
        let takes_self = function.is_selected
            && signature
                .arguments
                .first()
                .is_some_and(|first| first.is_self);
        let through_type = function.receiver.is_none();
        match function.receiver {
            Some(receiver) if takes_self => arguments.insert(0, receiver),
            Some(receiver) => self.discard(&receiver),
            None if takes_self => {
                let error = Diagnostic::error(
                    site.callee,
                    format!(
                        "{} takes `self`, so it is called on a value, not on its type",
                        self.quote(site.callee)
                    ),
                );
                return Err(self.fail(error.label(signature.arguments[0].span, "declared here")));
            }
            None => {}
        }
        self.require_count(&signature, &arguments, takes_self, site)?;

        let mut inference = Inference::new(signature.parameters.clone());
        let (mut parameters, mut known) = (signature.parameters.clone(), Vec::new());
        if let Some((adt, actuals)) = function.adt {
            parameters.extend(&self.types.adt(adt).parameters);
            if through_type && self.is_generic(self.types.make(Type::Adt(adt, actuals))) {
                inference.unknowns.extend(&self.types.adt(adt).parameters);
            } else {
                known = self.types.bindings(adt, actuals);
            }
        }
        if !inference.unknowns.is_empty() {
            let pairs = signature.arguments.iter().zip(&arguments);
            all(pairs.map(|(formal, actual)| {
                self.infer(&mut inference, formal.ty, actual.ty, actual.span)
            }))?;
        }
        let inferred = self.finish_inference(&mut inference, site.whole);

        let extra = arguments.split_off(signature.arguments.len());
        let mut arguments = all(arguments
            .into_iter()
            .zip(&signature.arguments)
            .enumerate()
            .map(|(index, (actual, formal))| {
                let ty = self.types.substitute(formal.ty, &inference.bindings);
                inferred?;
                if !parameters.is_empty()
                    && !self.can_convert(ty, actual.ty)
                    && self.passes_loosely(ty, actual.ty, actual.span)
                {
                    return Ok(Expr { ty, ..actual });
                }
                self.convert(actual, ty, |checker| {
                    let which = match index + usize::from(!takes_self) {
                        0 => "the `self` argument".to_owned(),
                        number => format!("argument {number}"),
                    };
                    (
                        format!("{which} of {}", checker.quote(site.callee)),
                        Some(formal.span),
                    )
                })
            }))?;
        inferred?;
        if let Some(format) = arguments.last().filter(|_| signature.variadic) {
            self.check_format(format, &extra)?;
            arguments.extend(extra);
        }
        let result = self.types.substitute(signature.result, &inference.bindings);
        inference.bindings.append(&mut known);
        let constraints =
            self.providers(&parameters, &inference.bindings, &arguments, site.whole)?;
        let call = Call {
            callee: function.callee,
            ty: function.ty,
            arguments,
            constraints,
        };
        Ok(Expr::new(
            ExprKind::Call(Box::new(call)),
            result,
            site.whole,
        ))
    }

    fn require_count(
        &mut self,
        signature: &FunctionType,
        arguments: &[Expr],
        takes_self: bool,
        site: &Site,
    ) -> Checked<()> {
        let (wanted, given) = (signature.arguments.len(), arguments.len());
        if wanted == given || signature.variadic && wanted < given {
            return Ok(());
        }
        let [wanted, given] = [wanted, given].map(|number| number - usize::from(takes_self));
        let at_least = if signature.variadic { "at least " } else { "" };
        let message = format!(
            "{} takes {at_least}{}, not {given}",
            self.quote(site.callee),
            count(wanted, "argument")
        );
        let shown = self.types.show(self.types.make_function(signature.clone()));
        Err(self
            .fail(Diagnostic::error(site.whole, message).note(format!("its type is `{shown}`"))))
    }

    /// `Adt(fields)`, `Adt.Tag(fields)`, or a cast written `Type(value)`.
    fn construct(&mut self, ty: TypeId, mut arguments: Vec<Expr>, site: &Site) -> Checked<Expr> {
        let (record, span) = (self.types.referent(ty), site.whole);
        let is_record = matches!(self.types.get(record), Type::Adt(..) | Type::Variant(..));
        let fields = if is_record {
            self.types.all_fields(record)
        } else {
            Vec::new()
        };
        if let [only] = &arguments[..]
            && !matches!(&fields[..], [field] if self.can_convert(field.ty, only.ty))
            && (!is_record || self.can_convert(ty, only.ty))
        {
            self.require_data(ty, site.callee)?;
            return self.cast(ty, arguments.remove(0), span);
        }
        if !is_record {
            return Err(self.error(
                span,
                format!(
                    "a conversion to {} takes one value",
                    self.quote(site.callee)
                ),
            ));
        } else if matches!(self.types.get(record), Type::Adt(..)) && self.types.has_pick(record) {
            return Err(self.needs_tag(record, site.callee));
        }
        self.require_instance(record, site.callee)?;
        if fields.len() != arguments.len() {
            let names: Vec<&str> = fields
                .iter()
                .take(20)
                .map(|field| self.name(field.name))
                .collect();
            let given = count(arguments.len(), "value");
            let message = format!(
                "`{}` has {}, but is given {given}",
                self.types.show(record),
                count(fields.len(), "field")
            );
            let error = Diagnostic::error(span, message);
            return Err(self.fail(if names.is_empty() {
                error
            } else {
                error.note(format!("the fields are {}", names.join(", ")))
            }));
        }
        let members = all(arguments.into_iter().zip(&fields).map(|(value, field)| {
            self.convert(value, field.ty, |checker| {
                (
                    format!("the field `{}`", checker.name(field.name)),
                    Some(field.span),
                )
            })
        }))?;
        let value = Expr::new(ExprKind::Record(members), record, span);
        Ok(if record == ty {
            value
        } else {
            Expr::new(ExprKind::Ref(Box::new(value)), ty, span)
        })
    }
}
