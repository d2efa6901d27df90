//! From a checked syntax tree to the [`ir`](crate::ir), inlining on the way.

mod block;
mod calls;
mod expressions;
mod plan;

use canto_source::{SourceFile, Span};
use rustc_hash::FxHashMap;

use self::block::Block;
use self::plan::Plan;
use crate::analysis::Facts;
use crate::check::Checked;
use crate::ir::{Arm, Command, Expr, Line, Program, Routine, Variable};
use crate::syntax::ast;

/// What each name stands for: a variable or, if it is never assigned, perhaps a constant.
type Scope<'s> = FxHashMap<&'s str, Expr>;

pub fn lower(checked: &Checked, source: &SourceFile) -> Program {
    let plan = plan::plan(checked);
    let mut lowering = Lowering {
        checked,
        source,
        plan: &plan,
        globals: Scope::default(),
        scope: Scope::default(),
        group: None,
        next_local: 0,
        locals: 0,
    };
    // This comes first because it finds the constants.
    let start = lowering.start();
    let mut routines: Vec<_> = plan
        .kept
        .iter()
        .map(|&procedure| lowering.routine(procedure))
        .collect();
    routines.push(start);
    Program {
        globals: checked.program.globals.len() as u32,
        routines,
    }
}

struct Lowering<'c, 's> {
    checked: &'c Checked<'s>,
    source: &'c SourceFile,
    plan: &'c Plan,
    globals: Scope<'s>,
    scope: Scope<'s>,
    /// The group of the routine being made.
    group: Option<usize>,
    next_local: u32,
    /// The most locals that the routine has had at once.
    locals: u32,
}

impl<'s> Lowering<'_, 's> {
    /// The routine that initialises the globals and calls `Main`.
    fn start(&mut self) -> Routine {
        let globals = &self.checked.program.globals;
        let variables = (0..).map(Variable::Global);
        let names = globals.iter().map(|global| global.name.text);
        self.globals = names.zip(variables.clone().map(Expr::Variable)).collect();
        let mut body = Block::default();
        // Once a procedure has run, it may have seen later globals while they were 0.
        let mut unobserved = true;
        for (ast::Binding { name, value }, variable) in globals.iter().zip(variables) {
            let mut steps = Block::default();
            let value = self.expression(value, &mut steps);
            unobserved &= steps.is_empty();
            if unobserved
                && matches!(value, Expr::Constant(_))
                && !self.checked.assigned_globals.contains(name.text)
            {
                self.globals.insert(name.text, value);
            } else {
                steps.push(Command::Assign(variable, value));
            }
            body.append(steps);
            self.next_local = 0;
        }
        let main = &self.checked.program.procedures[self.checked.procedures["Main"]];
        let call = ast::Call {
            inouts: Vec::new(),
            name: main.name,
            ins: Vec::new(),
        };
        self.call(&call, &[], &mut body);
        self.finish(Vec::new(), body)
    }

    fn routine(&mut self, index: usize) -> Routine {
        let procedure = &self.checked.program.procedures[index];
        self.group = Some(self.plan.groups[index]);
        let arguments: Vec<_> = (0..procedure.inouts.len() + procedure.ins.len())
            .map(|_| self.local())
            .collect();
        let mut body = Block::default();
        let results = self.body(
            procedure,
            arguments.iter().copied().map(Expr::Variable).collect(),
            &mut body,
        );
        self.finish(results, body)
    }

    fn finish(&mut self, results: Vec<Variable>, body: Block) -> Routine {
        self.next_local = 0;
        let locals = std::mem::take(&mut self.locals);
        Routine {
            results,
            locals,
            body: body.finish(),
            facts: Facts::default(),
        }
    }

    /// Lowers a procedure's body with its inouts and ins standing for `arguments`.
    /// Gives the variables that hold its results.
    fn body(
        &mut self,
        procedure: &ast::Procedure<'s>,
        arguments: Vec<Expr>,
        block: &mut Block,
    ) -> Vec<Variable> {
        let formals = procedure
            .inouts
            .iter()
            .chain(&procedure.ins)
            .map(|formal| formal.text);
        let outer = std::mem::replace(&mut self.scope, formals.zip(arguments).collect());
        for out in &procedure.outs {
            let local = self.local();
            block.push(Command::Assign(local, Expr::Constant(0)));
            self.scope.insert(out.text, Expr::Variable(local));
        }
        self.command(&procedure.body, block);
        let results = procedure
            .inouts
            .iter()
            .chain(&procedure.outs)
            .map(|name| self.target(name))
            .collect();
        self.scope = outer;
        results
    }

    fn command(&mut self, command: &ast::Command<'s>, block: &mut Block) {
        let in_use = self.next_local;
        match command {
            ast::Command::Sequence(items) => {
                items.iter().for_each(|item| self.command(item, block))
            }
            ast::Command::Choice(cases) => match &**cases {
                [only] => self.command(only, block),
                _ => self.choice(cases.iter().map(|case| (case, false)), block),
            },
            ast::Command::Do(body) => {
                self.choice([(&**body, true), (&ast::Command::Skip, false)], block)
            }
            ast::Command::Til { exit, body } => {
                self.choice([(&**exit, false), (&**body, true)], block)
            }
            ast::Command::Var(bindings, body) => self.with_locals(bindings, body, block),
            ast::Command::Guard(test) => {
                let test = self.expression(test, block);
                block.push(Command::Guard(test));
            }
            ast::Command::Assign(name, value) => self.assign(self.target(name), value, block),
            ast::Command::Eval(value) => drop(self.expression(value, block)),
            ast::Command::Skip => {}
            ast::Command::Fail => block.push(Command::Fail),
            ast::Command::Abort(span) => block.push(Command::Abort(self.line(*span))),
            ast::Command::Call(outs, call) => {
                let outs: Vec<_> = outs.iter().map(|out| self.target(out)).collect();
                self.call(call, &outs, block);
            }
        }
        self.next_local = in_use;
    }

    /// Each case comes with whether the choice starts over after it.
    fn choice<'a>(
        &mut self,
        cases: impl IntoIterator<Item = (&'a ast::Command<'s>, bool)>,
        block: &mut Block,
    ) where
        's: 'a,
    {
        let mut arms = Vec::<Arm>::new();
        for (case, repeats) in cases {
            let mut body = Block::default();
            self.command(case, &mut body);
            body.into_arms(repeats, self.next_local, &mut arms);
        }
        block.push_choice(arms);
    }

    fn with_locals(
        &mut self,
        bindings: &[ast::Binding<'s>],
        body: &ast::Command<'s>,
        block: &mut Block,
    ) {
        let mut hidden = Vec::new();
        for ast::Binding { name, value } in bindings {
            let local = self.local();
            hidden.push((
                name.text,
                self.scope.insert(name.text, Expr::Variable(local)),
            ));
            if value.mentions(name.text) {
                block.push(Command::Assign(local, Expr::Constant(0)));
            }
            self.assign(local, value, block);
        }
        self.command(body, block);
        for (name, outer) in hidden.into_iter().rev() {
            match outer {
                Some(outer) => self.scope.insert(name, outer),
                None => self.scope.remove(name),
            };
        }
    }

    fn local(&mut self) -> Variable {
        self.next_local += 1;
        self.locals = self.locals.max(self.next_local);
        Variable::Local(self.next_local - 1)
    }

    fn meaning(&self, name: &ast::Name) -> Expr {
        self.scope
            .get(name.text)
            .unwrap_or_else(|| &self.globals[name.text])
            .clone()
    }

    fn target(&self, name: &ast::Name) -> Variable {
        match self.meaning(name) {
            Expr::Variable(variable) => variable,
            _ => unreachable!("only a name that is never assigned stands for a constant"),
        }
    }

    fn line(&self, span: Span) -> Line {
        Line(self.source.line_column(span.start).0)
    }
}
