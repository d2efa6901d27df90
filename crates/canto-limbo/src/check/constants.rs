//! What must be known before the program runs: `con`, labels, and the first values of globals.

use std::rc::Rc;

use canto_source::{Diagnostic, Span};

use super::expressions::integer;
use super::scope::{DeclId, Kind, Lazy};
use super::{Checked, Checker, Failed};
use crate::limits::MAX_CONSTANT_PARTS;
use crate::names::{Name, Names};
use crate::syntax::ast::{self, Declaration, Ident};
use crate::tree::{Constant, Expr, ExprKind, Global, GlobalId};
use crate::types::{Type, TypeId};

/// How deep the object format can nest initialised arrays.
const MAX_ARRAY_DEPTH: usize = 4;

pub struct Context {
    iota_name: Option<Name>,
    /// The place of the constant being defined, in its declaration's list.
    iota: Option<usize>,
    /// Whether the expression being checked has to be constant.
    required: bool,
    /// The length of all the strings that have been made by joining others.
    pub folded_text: usize,
}

impl Context {
    pub fn new(names: &Names) -> Self {
        Self {
            iota_name: names.find("iota"),
            iota: None,
            required: false,
            folded_text: 0,
        }
    }

    pub fn iota_for(&self, ident: Ident) -> Option<Expr> {
        let iota = self.iota.filter(|_| self.iota_name == Some(ident.name))?;
        Some(integer(iota as i64, TypeId::INT, ident.span))
    }
}

/// The first part of a value that takes code to compute, and why.
fn dynamic_part(value: &Expr, array_depth: usize) -> Option<(Span, &'static str)> {
    let array_depth = match &value.kind {
        ExprKind::Constant(_) | ExprKind::Nil | ExprKind::Zero => return None,
        ExprKind::Record(_) => array_depth,
        ExprKind::NewArray(_) if array_depth == MAX_ARRAY_DEPTH => {
            return Some((value.span, "is an array nested more than 4 deep"));
        }
        ExprKind::NewArray(array) if array.length.integer().is_some_and(|length| length < 0) => {
            return Some((array.length.span, "is a negative length"));
        }
        ExprKind::NewArray(_) => array_depth + 1,
        ExprKind::Ref(_)
        | ExprKind::Cons(..)
        | ExprKind::NewChannel(_)
        | ExprKind::FunctionRef(_) => {
            return Some((value.span, "is made when the program runs"));
        }
        ExprKind::Arithmetic(first, rest) => {
            let mut operands = [&**first]
                .into_iter()
                .chain(rest.iter().map(|(_, operand)| operand));
            return operands
                .find_map(|operand| dynamic_part(operand, array_depth))
                .or(Some((value.span, "is not")));
        }
        _ => return Some((value.span, "is not")),
    };
    let mut found = None;
    value.for_each_operand(|part| found = found.or_else(|| dynamic_part(part, array_depth)));
    found
}

pub fn is_static(value: &Expr) -> bool {
    dynamic_part(value, 0).is_none()
}

fn parts(value: &Expr) -> usize {
    let mut count = 1;
    value.for_each_operand(|part| count += parts(part));
    count
}

impl<'a> Checker<'a, '_> {
    fn requiring_constant<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.constant.required, true);
        let result = check(self);
        self.constant.required = outer;
        result
    }

    /// Reports an expression that would fault, unless it is in code that can never run.
    pub fn fault(&mut self, error: Diagnostic) -> Checked<()> {
        if self.constant.required || !self.in_body() {
            return Err(self.fail(error));
        }
        self.body
            .errors_if_used
            .extend((!self.body.is_dead).then_some(error));
        Ok(())
    }

    fn not_constant(&self, value: &Expr, what: &str) -> Option<Diagnostic> {
        let (span, why) = dynamic_part(value, 0)?;
        Some(Diagnostic::error(
            span,
            format!("{what} must be constant, but {} {why}", self.quote(span)),
        ))
    }

    /// A constant of a basic type. `what` names its role in a message.
    pub fn constant_of(
        &mut self,
        ty: TypeId,
        ast: &ast::Expr<'a>,
        what: &str,
    ) -> Checked<Constant> {
        let value = self.requiring_constant(|checker| checker.value_of(ty, ast, what))?;
        value.constant().cloned().ok_or_else(|| {
            let error = self.not_constant(&value, what);
            self.fail(error.unwrap_or_else(|| {
                Diagnostic::error(ast.span, format!("{what} cannot be `nil`")).help("write `\"\"`")
            }))
        })
    }

    pub fn define_constants(&mut self, declaration: &Declaration<'a>, ast: &ast::Expr<'a>) {
        let mut defined = Ok(());
        for (iota, id) in self.declared(declaration).into_iter().enumerate() {
            let outer = self.constant.iota.replace(iota);
            let value = defined
                .and_then(|()| self.requiring_constant(|checker| checker.constant_value(ast)));
            self.constant.iota = outer;
            defined = value.as_ref().map(drop).map_err(|_| Failed);
            let decl = self.decl_mut(id);
            decl.ty = Lazy::Known(value.as_ref().map_or(TypeId::ERROR, |value| value.ty));
            decl.kind = value.map_or(Kind::Poisoned, |value| Kind::Constant(Some(Rc::new(value))));
        }
    }

    fn constant_value(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        let value = self.data_value(ast)?;
        let error = match self.types.get(value.ty) {
            _ if value.constant().is_some() => return Ok(value),
            Type::Tuple(_) | Type::Adt(..) if parts(&value) > MAX_CONSTANT_PARTS => {
                Diagnostic::error(
                    ast.span,
                    format!("this constant has more than the limit of {MAX_CONSTANT_PARTS} parts"),
                )
            }
            Type::Tuple(_) | Type::Adt(..) if is_static(&value) => return Ok(value),
            _ if self.types.is_pointer(value.ty)
                && (value.ty != TypeId::STRING || is_static(&value)) =>
            {
                Diagnostic::error(
                    ast.span,
                    format!("a `con` cannot be `{}`", self.types.show(value.ty)),
                )
                .note("it can be a number, a string, or a tuple or adt of them")
            }
            _ => self
                .not_constant(&value, "the value of a `con`")
                .ok_or(Failed)?,
        };
        Err(self.fail(error))
    }

    pub fn premature_constant(&mut self, id: DeclId, span: Span) -> Failed {
        let error = Diagnostic::error(
            span,
            format!(
                "the constant `{}` is used before it has a value",
                self.name(self.decl(id).name)
            ),
        )
        .label(self.decl(id).span, "defined here")
        .help("a constant expression can use only the constants above it");
        self.fail(error)
    }

    /// The storage of a variable of the file or of the implemented interface.
    pub fn global(&mut self, id: DeclId, used_at: Span) -> Checked<GlobalId> {
        if let Kind::Global(global) = self.decl(id).kind {
            return Ok(global);
        } else if !self.is_own(id) {
            return Err(self.error(used_at, format!("{} is not constant", self.quote(used_at))));
        }
        let (name, span) = (self.decl(id).name, self.decl(id).span);
        let ty = self.type_of(id).and_then(|ty| self.require_data(ty, span));
        let global = GlobalId::new(self.globals.len());
        self.decl_mut(id).kind = ty.map_or(Kind::Poisoned, |_| Kind::Global(global));
        self.globals.push(Global {
            name,
            span,
            ty: ty?,
            initial: None,
        });
        Ok(global)
    }

    pub fn global_variables(
        &mut self,
        declaration: &Declaration<'a>,
        value: Option<&ast::Expr<'a>>,
    ) {
        let value = value.map(|value| {
            self.value(value)
                .and_then(|value| self.initial_value(value))
        });
        for id in self.declared(declaration) {
            let (Ok(ty), span) = (self.type_of(id), self.decl(id).span) else {
                continue;
            };
            if self.is_function(ty) && value.is_none() {
                continue;
            }
            if let (Ok(global), Some(Ok(value))) = (self.global(id, span), &value) {
                let assignment = self.checked_assignment(
                    Expr::new(ExprKind::Global(global), ty, span),
                    value.clone(),
                    span,
                );
                let _ = assignment.and_then(|assignment| self.initial_value(assignment));
            }
        }
    }

    pub fn global_initialiser(&mut self, ast: &ast::Expr<'a>) {
        let _ = self
            .value(ast)
            .and_then(|assignment| self.initial_value(assignment));
    }

    /// Carries out the assignments of `a = b = value`, and gives the value.
    fn initial_value(&mut self, expr: Expr) -> Checked<Expr> {
        if let ExprKind::Assign(target, value) = expr.kind {
            let value = self.initial_value(*value)?;
            self.initialise(&target, &value)?;
            return Ok(value);
        }
        match self.not_constant(&expr, "the first value of a global") {
            Some(error) => Err(self.fail(error.help("assign it in a function, such as `init`"))),
            None => Ok(expr),
        }
    }

    fn initialise(&mut self, target: &Expr, value: &Expr) -> Checked<()> {
        match (&target.kind, &value.kind) {
            (ExprKind::Nil, _) => Ok(()),
            (ExprKind::Record(targets), ExprKind::Record(values)) => targets
                .iter()
                .zip(values)
                .try_for_each(|(target, value)| self.initialise(target, value)),
            (ExprKind::Global(id), _) => {
                match self.globals[id.index()].initial.replace(value.clone()) {
                    Some(earlier) => {
                        let error = Diagnostic::error(
                            target.span,
                            format!("{} already has a first value", self.quote(target.span)),
                        );
                        Err(self.fail(error.label(earlier.span, "given here")))
                    }
                    None => Ok(()),
                }
            }
            _ => Err(self.error(
                target.span,
                "outside a function, only this module's variables can be assigned",
            )),
        }
    }
}
