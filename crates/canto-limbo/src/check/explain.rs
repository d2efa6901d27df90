//! The wording of mistakes that many rules share, and the repairs for Limbo's usual slips.

use canto_source::{Diagnostic, Span, nearest_name};

use super::scope::{DeclId, Kind, Lazy, ScopeId};
use super::{Checked, Checker, Failed};
use crate::names::Name;
use crate::syntax::ast::{self, Ident};
use crate::tree::{Expr, ExprKind};
use crate::types::{AdtId, Module, ModuleId, Type, TypeId};

/// The most source text that a sentence quotes.
const LONGEST_QUOTE: usize = 48;

/// Looking for a repair can mean going through every name, so it is done only for the first errors.
const MOST_SUGGESTIONS: usize = 25;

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

impl<'a> Checker<'a, '_> {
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
            Some(span) => error.label(
                span,
                format!("declared here as `{}`", self.types.show(expr.ty)),
            ),
            None => error,
        }
    }

    /// "`x` is `int`", for the end of a sentence.
    fn found(&self, value: &Expr) -> String {
        match value.ty {
            TypeId::NIL => "this is `nil`".into(),
            TypeId::NONE => format!("{} has no value", self.quote(value.span)),
            TypeId::EXCEPTION => format!("{} may be any exception", self.quote(value.span)),
            ty => format!("{} is `{}`", self.quote(value.span), self.types.show(ty)),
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
            "{what} must be `{}`, but {}",
            self.types.show(wanted),
            self.found(value)
        );
        let mut error = Diagnostic::error(value.span, message);
        error = match declared {
            Some(span) => error.label(
                span,
                format!("declared here as `{}`", self.types.show(wanted)),
            ),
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

    /// Two names side by side parse as a cast, but more often a `;` is missing, or C is being written.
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
