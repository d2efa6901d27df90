//! The wording of mistakes in the types of values, and their repairs.

use canto_source::{Diagnostic, Span};

use super::scope::ScopeId;
use super::{Checker, Failed};
use crate::names::Name;
use crate::tree::{Expr, ExprKind};
use crate::types::{Type, TypeId};

/// The most source text that a sentence quotes.
const LONGEST_QUOTE: usize = 48;

/// A number of things, in words.
pub fn count(number: usize, noun: &str) -> String {
    match number {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{number} {noun}s"),
    }
}

fn is_number(ty: TypeId) -> bool {
    matches!(ty, TypeId::BYTE | TypeId::INT | TypeId::BIG | TypeId::REAL)
}

impl Checker<'_, '_> {
    pub fn name(&self, name: Name) -> &str {
        self.types.name(name)
    }

    pub fn names_in(&self, scope: ScopeId) -> impl Iterator<Item = Name> {
        self.symbols
            .scope(scope)
            .members
            .iter()
            .map(|&id| self.decl(id).name)
    }

    /// The source under a span, cut to fit in a sentence.
    pub fn text(&self, span: Span) -> String {
        let text = self.report.sources.text(span);
        let short = text[..text.floor_char_boundary(LONGEST_QUOTE)]
            .lines()
            .next()
            .unwrap_or("");
        if short.len() < text.len() {
            format!("{}...", short.trim_end())
        } else {
            short.into()
        }
    }

    pub fn quote(&self, span: Span) -> String {
        format!("`{}`", self.text(span))
    }

    /// The source of an expression, in parentheses if a prefix operator would split it.
    pub fn operand_text(&self, expr: &Expr) -> String {
        use ExprKind::*;
        let text = self.text(expr.span);
        let is_loose = match expr.kind {
            Arithmetic(..) | Compare(..) | And(_) | Or(_) | Cons(..) | Assign(..) | Update(..) => {
                true
            }
            Constant(_) => {
                text.trim_start_matches('-')
                    .contains(|next| "+-*/%<>&|^".contains(next))
                    && !text.starts_with(['"', '\''])
            }
            _ => false,
        };
        if is_loose && !(text.starts_with('(') && text.find(')') == Some(text.len() - 1)) {
            format!("({text})")
        } else {
            text
        }
    }

    /// Where the variable or field that an expression names is declared.
    pub fn declared_at(&self, expr: &Expr) -> Option<Span> {
        match &expr.kind {
            ExprKind::Local(id) => Some(self.body.locals[id.index()].span),
            ExprKind::Global(id) => Some(self.globals[id.index()].span),
            ExprKind::Field(base, index) => self
                .types
                .all_fields(base.ty)
                .get(*index)
                .map(|field| field.span),
            _ => None,
        }
        .filter(|&declared| declared != expr.span)
    }

    pub fn with_declaration(&self, error: Diagnostic, expr: &Expr) -> Diagnostic {
        match self.declared_at(expr) {
            Some(span) => error.label(span, "declared here"),
            None => error,
        }
    }

    /// A type in back quotes: as it is written where something is `declared`, and what that means.
    fn as_written(&self, ty: TypeId, declared: Option<Span>) -> String {
        let shown = self.types.show(ty);
        match declared.and_then(|name| self.aliased.get(&name)) {
            Some(&(own, written)) if own == ty && self.text(written) != shown => {
                format!("{} (that is, `{shown}`)", self.quote(written))
            }
            _ => format!("`{shown}`"),
        }
    }

    /// "`x` is `int`", for the end of a sentence.
    fn found(&self, value: &Expr) -> String {
        match value.ty {
            TypeId::NIL => "this is `nil`".into(),
            TypeId::NONE => format!("{} has no value", self.quote(value.span)),
            TypeId::EXCEPTION => format!("{} may be any exception", self.quote(value.span)),
            ty => format!(
                "{} is {}",
                self.quote(value.span),
                self.as_written(ty, self.declared_at(value))
            ),
        }
    }

    /// A value of the wrong type for its role, `what`; the role's type is `declared` somewhere.
    pub fn mismatch(
        &self,
        value: &Expr,
        wanted: TypeId,
        what: &str,
        declared: Option<Span>,
    ) -> Diagnostic {
        let message = format!(
            "{what} must be {}, but {}",
            self.as_written(wanted, declared),
            self.found(value)
        );
        let mut error = Diagnostic::error(value.span, message);
        error = match declared {
            Some(span) => error.label(span, "declared here"),
            None => self.with_declaration(error, value),
        };
        error.notes.extend(self.difference(wanted, value.ty));
        error.help = self.repair(value, wanted);
        error
    }

    /// Why two types that look alike are not.
    fn difference(&self, wanted: TypeId, found: TypeId) -> Option<String> {
        let (types, wanted, found) = (
            &self.types,
            self.types.referent(wanted),
            self.types.referent(found),
        );
        match (types.get(wanted), types.get(found)) {
            (Type::Array(a), Type::Array(b)) | (Type::Chan(a), Type::Chan(b))
                if types.assignable(a, b) =>
            {
                Some("inside an array or a channel, a variant cannot stand for its adt".into())
            }
            (Type::Variant(..), Type::Adt(..)) if types.equal(types.parent(wanted), found) => {
                Some("only `pick` can tell which variant it is".into())
            }
            (Type::Tuple(_) | Type::Adt(..), Type::Tuple(_)) => {
                let (wanted, found) = (types.member_types(wanted), types.member_types(found));
                let index = wanted
                    .iter()
                    .zip(&found)
                    .position(|(&a, &b)| !types.assignable(a, b))
                    .filter(|_| wanted.len() == found.len())?;
                Some(format!(
                    "member {} must be `{}`, not `{}`",
                    index + 1,
                    types.show(wanted[index]),
                    types.show(found[index])
                ))
            }
            _ => None,
        }
    }

    /// How to make a value into one of type `wanted`.
    fn repair(&self, value: &Expr, wanted: TypeId) -> Option<String> {
        let (types, text, shown) = (
            &self.types,
            self.operand_text(value),
            self.types.show(wanted),
        );
        Some(match (types.get(wanted), types.get(value.ty)) {
            (_, Type::Exception) => {
                "under a label that is a string, such as `\"*\"`, the variable is a string".into()
            }
            (_, Type::Nil) => format!("only a pointer can be nil, and `{shown}` is not one"),
            (Type::Ref(referent), _) if types.assignable(referent, value.ty) => {
                format!("`ref {text}` makes a reference to a copy")
            }
            (_, Type::Ref(referent)) if types.assignable(wanted, referent) => {
                format!("`*{text}` is the value that it refers to")
            }
            (_, Type::Ref(_))
                if types
                    .function(value.ty)
                    .is_some_and(|function| types.assignable(wanted, function.result)) =>
            {
                format!("to call it, write `{text}(...)`")
            }
            (Type::Int, Type::Big)
                if value.constant().is_some()
                    && text.starts_with(|first: char| first.is_ascii_digit() || first == '-') =>
            {
                format!("a number above 2147483647 is a big; `int {text}` keeps its low 32 bits")
            }
            (Type::Int, Type::String) if text.chars().count() == 3 && text.starts_with('"') => {
                format!("a character is written `{}`", text.replace('"', "'"))
            }
            (Type::String, Type::Int) if text.starts_with('\'') => {
                format!("a string is written `{}`", text.replace('\'', "\""))
            }
            (Type::Fixed(_), Type::Fixed(_)) => {
                "the scales differ; convert with the name of the type".into()
            }
            (Type::List(element), _) if types.assignable(element, value.ty) => {
                format!("`{text} :: nil` is a list of one")
            }
            (Type::String, Type::Array(TypeId::BYTE))
            | (Type::Array(TypeId::BYTE), Type::String) => format!("convert it: `{shown} {text}`"),
            _ if is_number(wanted) && is_number(value.ty) => {
                format!("Limbo never converts numbers by itself; write `{shown} {text}`")
            }
            (Type::String, _) if is_number(value.ty) => format!("convert it: `string {text}`"),
            _ => return None,
        })
    }

    pub fn operand_error(&self, operator: &str, wanted: &str, operand: &Expr) -> Diagnostic {
        let error = Diagnostic::error(
            operand.span,
            format!("{operator} needs {wanted}, but {}", self.found(operand)),
        );
        let mut error = self.with_declaration(error, operand);
        error.help = self
            .repair(operand, TypeId::NONE)
            .filter(|_| operand.ty == TypeId::EXCEPTION);
        error
    }

    pub fn wrong_operand(&mut self, operator: &str, wanted: &str, operand: &Expr) -> Failed {
        self.fail(self.operand_error(operator, wanted, operand))
    }

    pub fn mixed_operands(&mut self, symbol: &str, left: &Expr, right: &Expr) -> Failed {
        let message = format!(
            "the operands of `{symbol}` must have one type, but {} and {}",
            self.found(left),
            self.found(right)
        );
        let mut error = Diagnostic::error(left.span.to(right.span), message);
        error = self.with_declaration(self.with_declaration(error, left), right);
        // The narrower operand is the one to convert, unless it is the target of an assignment.
        let rank = |expr: &Expr| {
            [
                TypeId::BYTE,
                TypeId::INT,
                TypeId::BIG,
                TypeId::REAL,
                TypeId::STRING,
            ]
            .iter()
            .position(|&ty| ty == expr.ty)
        };
        let gap = self.report.sources.text(Span::new(
            left.span.file,
            left.span.end,
            right.span.start.max(left.span.end),
        ));
        let converts_left = rank(left).is_some()
            && rank(left) < rank(right)
            && !gap.contains(&format!("{symbol}="))
            && right.ty != TypeId::STRING;
        error.help = match right.ty {
            TypeId::NIL if left.ty == TypeId::STRING => Some("write `\"\"`".into()),
            _ if converts_left => self.repair(left, right.ty),
            _ => self.repair(right, left.ty),
        };
        self.fail(error)
    }

    /// A value that is not an int where one is tested. `test` is the comparison that was meant.
    pub fn not_a_truth_value(&mut self, what: &str, value: &Expr, test: &str) -> Failed {
        let mut error = self.mismatch(value, TypeId::INT, what, None);
        let text = self.operand_text(value);
        if let ExprKind::Assign(..) = value.kind {
            error.help = Some("`=` assigns; to compare, use `==`".into());
        } else if self.types.is_pointer(value.ty) && !matches!(value.kind, ExprKind::FunctionRef(_))
        {
            error.help = Some(format!("write `{text} {test} nil`"));
        } else if is_number(value.ty) {
            error.help = Some(format!(
                "write `{text} {test} {} 0`",
                self.types.show(value.ty)
            ));
        }
        self.fail(error)
    }

    pub fn warn_of_unchecked(&mut self, to: TypeId, from: TypeId, span: Span) {
        self.warn(|checker| {
            let [from, to] = [from, to].map(|ty| checker.types.show(ty));
            Diagnostic::warning(
                span,
                format!("`{from}` is used as `{to}`, and nothing checks that it is one"),
            )
        });
    }

    pub fn only_for_raising(&mut self, span: Span) -> Failed {
        let error = Diagnostic::error(
            span,
            format!(
                "{} has no value under these labels, and can only be raised again",
                self.quote(span)
            ),
        );
        self.fail(
            error.help("under a label that is a string, such as `\"*\"`, the variable is a string"),
        )
    }

    pub fn needs_tag(&mut self, adt: TypeId, span: Span) -> Failed {
        let Type::Adt(id, _) = self.types.get(adt) else {
            return Failed;
        };
        let (text, tag) = (
            self.text(span),
            self.name(self.types.adt(id).variants[0].name),
        );
        let error = Diagnostic::error(
            span,
            format!("`{text}` has a `pick`, so only one of its variants can be made"),
        );
        self.fail(error.help(format!("name the variant, as in `ref {text}.{tag}(...)`")))
    }
}
