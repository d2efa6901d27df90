//! `case`, `pick` and `alt`, and the labels that array initialisers share with them.

use std::cmp::Ordering;

use canto_source::{Diagnostic, Span};

use super::assign::assign;
use super::scope::{Kind, Lazy};
use super::{Checked, Checker, Failed, all};
use crate::syntax::ast::{self, Arm, Ident, Qualifier};
use crate::tree::{
    Alt, Block, Case, CaseLabel, Constant, Expr, ExprKind, Guard, Stmt, StmtKind, UnaryOp,
};
use crate::types::{Type, TypeId};

/// The qualifiers of one statement, as they are met.
pub struct Labels {
    /// What one is called in a message.
    noun: &'static str,
    pub ranges: Vec<(CaseLabel, Span)>,
    pub default: Option<(usize, Span)>,
}

impl Labels {
    pub fn new(noun: &'static str) -> Self {
        Self {
            noun,
            ranges: Vec::new(),
            default: None,
        }
    }

    pub fn add(&mut self, low: Constant, high: Constant, arm: usize, span: Span) {
        self.ranges.push((CaseLabel { low, high, arm }, span));
    }

    pub fn default_arm(&self) -> Option<usize> {
        self.default.map(|(arm, _)| arm)
    }
}

/// Takes the first send or receive out of an alt's guard, and leaves `Communicated` in its place.
fn take_communication(guard: &mut Expr) -> Option<Expr> {
    if let ExprKind::Send(..) | ExprKind::Receive(_) = guard.kind {
        return Some(std::mem::replace(
            guard,
            Expr::new(ExprKind::Communicated, guard.ty, guard.span),
        ));
    }
    let mut found = None;
    guard.for_each_operand_mut(|operand| {
        found = found.take().or_else(|| take_communication(operand))
    });
    found
}

impl<'a> Checker<'a, '_> {
    pub fn default_label(&mut self, labels: &mut Labels, arm: usize, span: Span) -> Checked<()> {
        let Some((_, earlier)) = labels.default.replace((arm, span)) else {
            return Ok(());
        };
        Err(self.fail(Diagnostic::error(span, "there is already a `*`").label(earlier, "here")))
    }

    /// Adds a qualifier whose values are constants of type `ty`.
    pub fn label(
        &mut self,
        labels: &mut Labels,
        qualifier: &Qualifier<'a>,
        ty: TypeId,
        arm: usize,
    ) -> Checked<()> {
        let what = if labels.noun == "index" {
            "an index"
        } else {
            "a label of this `case`"
        };
        let (low, high) = match *qualifier {
            Qualifier::Default(span) => return self.default_label(labels, arm, span),
            Qualifier::Value(value) => self
                .constant_of(ty, value, what)
                .map(|value| (value.clone(), value))?,
            Qualifier::Range(..) if ty == TypeId::BIG => {
                return Err(self.error(qualifier.span(), "a `case` on a big cannot have ranges"));
            }
            Qualifier::Range(low, high) => (
                self.constant_of(ty, low, what)?,
                self.constant_of(ty, high, what)?,
            ),
        };
        if low > high {
            return Err(self.error(
                qualifier.span(),
                "this range is empty: its end is less than its start",
            ));
        }
        labels.add(low, high, arm, qualifier.span());
        Ok(())
    }

    /// The labels in order, if none overlaps another.
    pub fn sorted_labels(
        &mut self,
        Labels {
            noun, mut ranges, ..
        }: Labels,
    ) -> Checked<Vec<CaseLabel>> {
        ranges.sort_by(|(a, _), (b, _)| a.low.partial_cmp(&b.low).unwrap_or(Ordering::Equal));
        all(ranges
            .windows(2)
            .filter(|pair| pair[1].0.low <= pair[0].0.high)
            .map(|pair| -> Checked<()> {
                let (earlier, later) = (pair[0].1.min(pair[1].1), pair[0].1.max(pair[1].1));
                let verb = if pair.iter().all(|(label, _)| label.low == label.high) {
                    "repeats"
                } else {
                    "overlaps"
                };
                Err(self.fail(
                    Diagnostic::error(later, format!("this {noun} {verb} another"))
                        .label(earlier, "here"),
                ))
            }))?;
        Ok(ranges.into_iter().map(|(label, _)| label).collect())
    }

    /// The statements of an arm, in the current scope.
    pub fn arm_body(&mut self, arms: &[Arm<'a>], index: usize, out: &mut Vec<Stmt>) {
        if arms[index].body.is_empty() && index + 1 < arms.len() {
            self.warn(|_| {
                Diagnostic::warning(
                    arms[index].qualifiers[0].span(),
                    "this arm is empty, and does not fall into the next",
                )
                .help("join labels with `or`, or write `;` to do nothing")
            });
        }
        self.statements(arms[index].body, out);
    }

    pub fn arm(&mut self, arms: &[Arm<'a>], index: usize) -> Block {
        self.scoped(|checker, out| checker.arm_body(arms, index, out))
    }

    fn case_subject(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        let subject = self.value(ast)?;
        if let TypeId::INT | TypeId::BIG | TypeId::STRING = subject.ty {
            return Ok(subject);
        }
        let mut error = self.operand_error("`case`", "an int, a big or a string", &subject);
        if subject.ty == TypeId::BYTE {
            error.help = Some(format!("write `case int {}`", self.operand_text(&subject)));
        } else if self.types.has_pick(self.types.referent(subject.ty)) {
            error.help = Some("to select a variant, use `pick`".into());
        }
        Err(self.fail(error))
    }

    pub fn case(
        &mut self,
        label: Option<&Ident>,
        subject: &ast::Expr<'a>,
        arms: &[Arm<'a>],
    ) -> Checked<StmtKind> {
        let subject = self.case_subject(subject);
        let (ty, mut labels) = (
            subject.as_ref().map(|subject| subject.ty).ok(),
            Labels::new("label"),
        );
        let (target, arms) = self.with_target(label, false, |checker| {
            all((0..arms.len()).map(|arm| {
                let qualifiers = arms[arm].qualifiers.iter();
                let labelled = all(qualifiers.map(|qualifier| {
                    checker.label(&mut labels, qualifier, ty.ok_or(Failed)?, arm)
                }));
                let body = checker.arm(arms, arm);
                labelled.map(|_| body)
            }))
        });
        let (default, labels) = (labels.default_arm(), self.sorted_labels(labels)?);
        Ok(StmtKind::Case(Box::new(Case {
            target,
            subject: subject?,
            labels,
            default,
            exhaustive: false,
            arms: arms?,
        })))
    }

    fn pick_subject(&mut self, ast: &ast::Expr<'a>) -> Checked<Expr> {
        let subject = self.value(ast)?;
        match self.types.get(subject.ty) {
            Type::Ref(adt) if self.types.has_pick(adt) && self.types.parent(adt) == adt => {
                Ok(subject)
            }
            _ => Err(self.wrong_operand(
                "`pick`",
                "a reference to an adt whose variant is not yet known",
                &subject,
            )),
        }
    }

    /// Adds the tags of an arm, and gives the type that the pick's variable has in it.
    fn pick_labels(
        &mut self,
        labels: &mut Labels,
        qualifiers: &[Qualifier<'a>],
        adt: TypeId,
        arm: usize,
    ) -> Checked<TypeId> {
        let mut first = None;
        for qualifier in qualifiers {
            let span = qualifier.span();
            let ty = match *qualifier {
                Qualifier::Default(_) => self.default_label(labels, arm, span).map(|()| adt)?,
                Qualifier::Value(&ast::Expr {
                    kind: ast::ExprKind::Name(name),
                    ..
                }) => self.variant_type(adt, Ident { name, span })?,
                _ => {
                    return Err(self.error(
                        span,
                        "a label of a `pick` is just the name of a tag, or `*`",
                    ));
                }
            };
            if let Type::Variant(.., tag) = self.types.get(ty) {
                labels.add(
                    Constant::Integer(tag.into()),
                    Constant::Integer(tag.into()),
                    arm,
                    span,
                );
            }
            let (earlier_type, earlier) = *first.get_or_insert((ty, span));
            if !self.types.equal(earlier_type, ty) {
                let message = format!(
                    "{} and {} have different fields, so they cannot share an arm",
                    self.quote(earlier),
                    self.quote(span)
                );
                return Err(self.error(span, message));
            }
        }
        first
            .map(|(ty, _)| self.types.make(Type::Ref(ty)))
            .ok_or(Failed)
    }

    pub fn pick(
        &mut self,
        label: Option<&Ident>,
        variable: Ident,
        subject: &ast::Expr<'a>,
        arms: &[Arm<'a>],
        span: Span,
    ) -> Checked<StmtKind> {
        let subject = self.pick_subject(subject);
        let ty = subject.as_ref().map_or(TypeId::ERROR, |subject| subject.ty);
        let adt = self.types.referent(ty);
        Ok(StmtKind::Block(self.scoped(|checker, out| {
            let local = checker.add_local(Some(variable.name), variable.span, ty);
            let decl = checker.declare(variable, Kind::Local(local), Lazy::Known(ty));
            checker.decl_mut(decl).used = true;
            let mut labels = Labels::new("tag");
            let (target, arms) = checker.with_target(label, false, |checker| {
                all((0..arms.len()).map(|arm| {
                    let known = if ty == TypeId::ERROR {
                        Err(Failed)
                    } else {
                        checker.pick_labels(&mut labels, arms[arm].qualifiers, adt, arm)
                    };
                    checker.decl_mut(decl).ty = Lazy::Known(known.unwrap_or(TypeId::ERROR));
                    let body = checker.arm(arms, arm);
                    known.map(|_| body)
                }))
            });
            let variable = Expr::new(ExprKind::Local(local), ty, variable.span);
            checker.add_statement(
                subject.map(|subject| StmtKind::Expr(assign(variable.clone(), subject, span))),
                span,
                out,
            );
            let subject = Expr::new(
                ExprKind::Unary(UnaryOp::TagOf, Box::new(variable)),
                TypeId::INT,
                span,
            );
            let exhaustive = match checker.types.get(adt) {
                Type::Adt(id, _) => checker.types.adt(id).variants.len() == labels.ranges.len(),
                _ => false,
            };
            let default = labels.default_arm();
            let case = checker.sorted_labels(labels).and_then(|labels| {
                Ok(Case {
                    target,
                    subject,
                    labels,
                    default,
                    exhaustive,
                    arms: arms?,
                })
            });
            checker.add_statement(case.map(|case| StmtKind::Case(Box::new(case))), span, out);
        })))
    }

    fn guard(
        &mut self,
        labels: &mut Labels,
        qualifier: &Qualifier<'a>,
        arm: usize,
    ) -> Checked<Option<Guard>> {
        match *qualifier {
            Qualifier::Default(span) => {
                return self.default_label(labels, arm, span).map(|()| None);
            }
            Qualifier::Range(..) => {}
            Qualifier::Value(ast) => {
                let mut then = self.value(ast)?;
                if let Some(communication) = take_communication(&mut then) {
                    return Ok(Some(Guard {
                        communication,
                        then,
                        arm,
                    }));
                }
            }
        }
        Err(self.error(
            qualifier.span(),
            "a guard of an `alt` must send or receive, or be `*`",
        ))
    }

    pub fn alt(&mut self, label: Option<&Ident>, arms: &[Arm<'a>]) -> Checked<StmtKind> {
        let (mut labels, mut guards) = (Labels::new("guard"), Vec::new());
        let (target, arms) = self.with_target(label, false, |checker| {
            let arm = |arm: usize| {
                checker.scoped(|checker, out| {
                    guards.extend(
                        arms[arm]
                            .qualifiers
                            .iter()
                            .map(|qualifier| checker.guard(&mut labels, qualifier, arm)),
                    );
                    checker.arm_body(arms, arm, out);
                })
            };
            (0..arms.len()).map(arm).collect()
        });
        let guards = all(guards.into_iter())?.into_iter().flatten().collect();
        Ok(StmtKind::Alt(Box::new(Alt {
            target,
            guards,
            default: labels.default_arm(),
            arms,
        })))
    }
}
