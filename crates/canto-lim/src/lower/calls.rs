//! Lowers calls: of built-ins, of inlined procedures and of routines.
//!
//! Actuals are read in the order they are written. After the body, inouts are
//! stored and then outs, so that `x := x:P()` means the same as an assignment.

use super::Lowering;
use super::block::Block;
use crate::analysis::Symbols;
use crate::check::Builtin;
use crate::ir::{Call, Command, Expr, Text, Variable};
use crate::syntax::ast;

impl<'s> Lowering<'_, 's> {
    pub(super) fn call(&mut self, call: &ast::Call<'s>, outs: &[Variable], block: &mut Block) {
        if let Some(builtin) = Builtin::named(call.name.text) {
            return self.builtin(builtin, call.ins.first(), outs, block);
        }
        let index = self.checked.procedures[call.name.text];
        let inouts = call.inouts.iter().map(|inout| self.target(inout));
        let results: Vec<_> = inouts.chain(outs.iter().copied()).collect();
        let arguments = self.arguments(call, index, block);
        if let Some(routine) = self.plan.routines[index] {
            let recursive = self.group == Some(self.plan.groups[index]);
            let line = self.line(call.name.span);
            return block.push(Command::Call(Call {
                routine,
                arguments,
                results,
                recursive,
                line,
            }));
        }
        let formals = self.body(&self.checked.program.procedures[index], arguments, block);
        for (actual, formal) in results.into_iter().zip(formals) {
            block.push(Command::Assign(actual, Expr::Variable(formal)));
        }
    }

    /// The values of the inouts and ins, each in a new local unless nothing can change it.
    fn arguments(&mut self, call: &ast::Call<'s>, index: usize, block: &mut Block) -> Vec<Expr> {
        let mut arguments = Vec::new();
        for inout in &call.inouts {
            let copy = self.local();
            block.push(Command::Assign(copy, self.meaning(inout)));
            arguments.push(Expr::Variable(copy));
        }
        let plain = call
            .ins
            .iter()
            .all(|actual| matches!(actual, ast::Expr::Integer(_) | ast::Expr::Variable(_)));
        let assigned = &self.checked.outlines[index].assigned_locals;
        for (actual, formal) in call
            .ins
            .iter()
            .zip(&self.checked.program.procedures[index].ins)
        {
            let copy = self.local();
            let in_use = self.next_local;
            let value = match actual {
                ast::Expr::Call(_) => {
                    self.assign(copy, actual, block);
                    Expr::Variable(copy)
                }
                _ => self.expression(actual, block),
            };
            self.next_local = in_use;
            let steady = match value {
                Expr::Constant(_) => true,
                Expr::Variable(Variable::Local(_)) => plain,
                _ => false,
            };
            if steady && !assigned.contains(formal.text) {
                arguments.push(value);
            } else {
                block.push(Command::Assign(copy, value));
                arguments.push(Expr::Variable(copy));
            }
        }
        arguments
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        argument: Option<&ast::Expr<'s>>,
        outs: &[Variable],
        block: &mut Block,
    ) {
        let text = match (argument, outs) {
            (None, &[into]) => {
                return block.push(Command::Read {
                    into,
                    class: Symbols::BYTES,
                });
            }
            (None, _) => return block.push(Command::Eof),
            (Some(ast::Expr::Text(bytes, _)), _) if bytes.is_empty() => return,
            (Some(ast::Expr::Text(bytes, _)), _) => Text::Bytes(bytes.clone()),
            (Some(code), _) => match self.expression(code, block) {
                Expr::Constant(code)
                    if matches!(builtin, Builtin::Rd | Builtin::At)
                        && u8::try_from(code).is_err() =>
                {
                    return block.push(Command::Fail);
                }
                Expr::Constant(code) => Text::Bytes(vec![code as u8]),
                code => Text::Computed(code),
            },
        };
        block.push(match builtin {
            Builtin::Wr => Command::Write(text),
            Builtin::Err => Command::Complain(text),
            _ => Command::Match {
                text,
                consume: builtin == Builtin::Rd,
            },
        });
    }
}
