//! Making tuples, lists and arrays.

use canto_source::{Diagnostic, Span};

use super::arms::Labels;
use super::expressions::integer;
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{self, Qualifier};
use crate::tree::{Constant, Element, Expr, ExprKind, NewArray};
use crate::types::{Type, TypeId};

/// Where one entry of an array initialiser goes.
#[derive(Default)]
struct Slots {
    indices: Vec<(u32, u32)>,
    fills: bool,
}

impl<'a> Checker<'a, '_> {
    /// A value that can be stored.
    pub fn data_value(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        let value = self.value(ast)?;
        self.require_data(value.ty, value.span)?;
        Ok(value)
    }

    pub fn tuple(&mut self, members: &[ast::Expr<'a>], span: Span) -> Checked<Expr> {
        let members = all(members.iter().map(|member| self.data_value(member)))?;
        self.record(members, span)
    }

    pub fn record(&mut self, members: Vec<Expr>, span: Span) -> Checked<Expr> {
        let ty = self
            .types
            .make_tuple(&members.iter().map(|member| member.ty).collect::<Vec<_>>());
        if ty == TypeId::ERROR {
            return Err(Failed);
        } else if self.types.size(ty) > canto_dis::MAX_TYPE_SIZE {
            return Err(self.error(
                span,
                format!(
                    "this tuple is larger than the limit of {} MiB",
                    canto_dis::MAX_TYPE_SIZE >> 20
                ),
            ));
        }
        Ok(Expr::new(ExprKind::Record(members), ty, span))
    }

    /// Widens the type of a list's or array's elements until it holds `value` too.
    fn widen(&mut self, element: &mut Option<TypeId>, value: &Expr, what: &str) -> Checked<()> {
        let so_far = *element.get_or_insert(value.ty);
        match self.types.common(so_far, value.ty) {
            Some(common) => *element = Some(common),
            None => return Err(self.fail(self.mismatch(value, so_far, what, None))),
        }
        Ok(())
    }

    pub fn list(
        &mut self,
        heads: &[ast::Expr<'a>],
        tail: Option<&ast::Expr<'a>>,
        span: Span,
    ) -> Checked<Expr> {
        let heads = all(heads.iter().map(|head| self.data_value(head)));
        let tail = tail.map_or(Ok(Expr::new(ExprKind::Nil, TypeId::NIL, span)), |tail| {
            self.value(tail)
        });
        self.cons(heads?, tail?, span)
    }

    #[inline(never)]
    fn cons(&mut self, heads: Vec<Expr>, mut tail: Expr, span: Span) -> Checked<Expr> {
        const WHAT: &str = "an element of this list";
        let mut element = match self.types.get(tail.ty) {
            Type::List(element) => Some(element),
            Type::Nil => None,
            _ => {
                let mut error = self.operand_error("the right of `::`", "a list", &tail);
                if heads
                    .last()
                    .is_some_and(|head| self.types.get(head.ty) == Type::List(tail.ty))
                {
                    error.help =
                        Some("`::` adds to the front: the element goes on its left".into());
                }
                return Err(self.fail(error));
            }
        };
        // A list grows from its end, so that is where its type comes from.
        let typed = heads.iter().rev().filter(|head| head.ty != TypeId::NIL);
        typed
            .into_iter()
            .try_for_each(|head| self.widen(&mut element, head, WHAT))?;
        let element = element.unwrap_or(TypeId::NIL);
        let heads = all(heads
            .into_iter()
            .map(|head| self.convert(head, element, |_| (WHAT.into(), None))))?;
        let ty = self.types.make(Type::List(element));
        if tail.ty == TypeId::NIL {
            tail.ty = ty;
        }
        Ok(Expr::new(ExprKind::Cons(heads, Box::new(tail)), ty, span))
    }

    fn array_length(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        self.value_of(TypeId::INT, ast, "the length of an array")
    }

    fn array(&self, array: NewArray, element: TypeId, span: Span) -> Expr {
        Expr::new(
            ExprKind::NewArray(Box::new(array)),
            self.types.make(Type::Array(element)),
            span,
        )
    }

    pub fn new_array(
        &mut self,
        length: &ast::Expr<'a>,
        element: &ast::Type<'a>,
        span: Span,
    ) -> Checked<Expr> {
        let (length, element) = (self.array_length(length), self.data_type(element));
        Ok(self.array(
            NewArray {
                length: length?,
                fill: None,
                elements: Vec::new(),
            },
            element?,
            span,
        ))
    }

    pub fn initialised_array(
        &mut self,
        length: Option<&ast::Expr<'a>>,
        entries: &[ast::Element<'a>],
        span: Span,
    ) -> Checked<Expr> {
        let length = length.map(|length| self.array_length(length)).transpose();
        let values = all(entries.iter().map(|entry| self.data_value(&entry.value)));
        self.place_elements(length?, entries, values?, span)
    }

    #[inline(never)]
    fn place_elements(
        &mut self,
        length: Option<Expr>,
        entries: &[ast::Element<'a>],
        values: Vec<Expr>,
        span: Span,
    ) -> Checked<Expr> {
        const WHAT: &str = "an element of this array";
        let slots = self.slots(entries, length.as_ref().and_then(Expr::integer))?;
        let mut element = None;
        values
            .iter()
            .filter(|value| value.ty != TypeId::NIL)
            .try_for_each(|value| self.widen(&mut element, value, WHAT))?;
        let Some(element) = element.filter(|&element| self.is_specific(element)) else {
            let error = Diagnostic::error(span, "`nil` does not tell what type this array holds");
            return Err(self.fail(error.help("write `array[n] of T`, whose pointers start as nil")));
        };
        let end = slots
            .iter()
            .flat_map(|slots| &slots.indices)
            .map(|&(_, high)| i64::from(high) + 1)
            .max();
        let length = length.unwrap_or_else(|| integer(end.unwrap_or(0), TypeId::INT, span));
        let mut array = NewArray {
            length,
            fill: None,
            elements: Vec::with_capacity(values.len()),
        };
        for (Slots { indices, fills }, value) in slots.into_iter().zip(values) {
            let value = self.convert(value, element, |_| (WHAT.into(), None))?;
            match (fills, indices.is_empty()) {
                (true, true) => array.fill = Some(value),
                _ => {
                    array.fill = array.fill.or_else(|| fills.then(|| value.clone()));
                    array.elements.push(Element { indices, value });
                }
            }
        }
        Ok(self.array(array, element, span))
    }

    fn slots(&mut self, entries: &[ast::Element<'a>], length: Option<i64>) -> Checked<Vec<Slots>> {
        let (mut labels, mut last) = (Labels::new("index"), -1);
        let slots = all(entries.iter().enumerate().map(|(arm, entry)| {
            let first = labels.ranges.len();
            if entry.qualifiers.is_empty() {
                labels.add(
                    Constant::Integer(last + 1),
                    Constant::Integer(last + 1),
                    arm,
                    entry.value.span,
                );
            }
            all(entry
                .qualifiers
                .iter()
                .map(|qualifier| self.label(&mut labels, qualifier, TypeId::INT, arm)))?;
            let fills = entry
                .qualifiers
                .iter()
                .any(|qualifier| matches!(qualifier, Qualifier::Default(_)));
            let mut slots = Slots {
                indices: Vec::new(),
                fills,
            };
            for (range, span) in &labels.ranges[first..] {
                let (&Constant::Integer(low), &Constant::Integer(high)) = (&range.low, &range.high)
                else {
                    continue;
                };
                last = high;
                if low < 0 || high >= length.unwrap_or(i32::MAX.into()) {
                    let bound = length.map_or(String::new(), |length| {
                        format!(
                            " of {}",
                            super::explain::count(length.max(0) as usize, "element")
                        )
                    });
                    let index = if low < 0 { low } else { high };
                    // The entries that follow would all be as wrong.
                    let is_sequel =
                        entry.qualifiers.is_empty() && length.is_some_and(|length| high > length);
                    return Err(if is_sequel {
                        Failed
                    } else {
                        self.error(*span, format!("index {index} is outside this array{bound}"))
                    });
                }
                slots.indices.push((low as u32, high as u32));
            }
            Ok(slots)
        }))?;
        self.sorted_labels(labels).map(|_| slots)
    }

    /// Whether a type is free of the unknown type of `nil`.
    pub fn is_specific(&self, ty: TypeId) -> bool {
        match self.types.get(ty) {
            Type::Nil => false,
            Type::Ref(part) | Type::List(part) => self.is_specific(part),
            Type::Tuple(members) => self
                .types
                .list(members)
                .iter()
                .all(|&member| self.is_specific(member)),
            _ => true,
        }
    }
}
