//! Routines, the sequences in them, and calls.
//!
//! A routine returns its input position, complemented if it failed. On success its
//! other results are in module data, so a failed call leaves the caller's locals alone.

use canto_dis::Opcode::*;
use canto_dis::Operand;

use super::assembler::{Assembler, Function, Label, imm, offset_of, through};
use super::context::{Context, Exposure, Undo};
use super::layout::*;
use super::runtime::Argument::{Pointer, Word};
use super::runtime::{self, Runtime};
use super::{Emitter, place_of};
use crate::analysis::{Facts, Symbols};
use crate::ir::{self, Command, Line, RoutineId};
use crate::limits::MAX_CALL_DEPTH;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Version {
    pub routine: RoutineId,
    pub exposure: Exposure,
}

/// The routine being emitted.
#[derive(Clone, Copy)]
pub struct Current {
    version: Version,
    restart: Label,
    fail: Label,
    /// For calls of itself that became jumps: the position at the last, and the depth by now.
    last_position: Operand,
    last_depth: Operand,
}

impl Emitter<'_> {
    pub(super) fn function(&mut self, version: Version) -> Function {
        *self.functions.entry(version).or_insert_with(|| {
            self.wanted.push(version);
            self.asm.declare_function()
        })
    }

    pub(super) fn routine(&mut self, version: Version) {
        let (routine, function) = (
            &self.program.routines[version.routine.0],
            self.functions[&version],
        );
        (self.next_slot, self.slots) = (routine.locals, routine.locals);
        let (restart, fail) = (self.asm.label(), self.asm.label());
        let (last_position, last_depth) = (self.temporary(), self.temporary());
        self.current = Some(Current {
            version,
            restart,
            fail,
            last_position,
            last_depth,
        });

        self.asm.bind(function.entry);
        if routine.facts.cycles {
            self.asm.op2(Movw, POSITION, last_position);
            self.asm.op2(Movw, DEPTH, last_depth);
            self.asm.bind(restart);
            self.settle(
                version.exposure.before(!routine.facts.fails.is_empty()),
                &routine.facts,
                true,
            );
        }
        let context = Context {
            fail,
            exposure: version.exposure,
            is_last: true,
        };
        self.sequence(&routine.body, Symbols::ALL, context);
        for (index, &result) in routine.results.iter().enumerate() {
            self.asm
                .op2(Movl, place_of(result), self.result_slot(index));
        }
        if routine.facts.changes.output {
            self.asm.op2(Movw, END, RETURNED_END);
        }
        self.asm.op2(Movw, POSITION, through(RESULT, 0));
        self.asm.op0(Ret);
        self.asm.bind(fail);
        self.asm.op3(Xorw, imm(-1), POSITION, through(RESULT, 0));
        self.asm.op0(Ret);
        self.asm
            .end_function(function, descriptor(frame_slot(self.slots), &[]));
    }

    fn result_slot(&self, index: usize) -> Operand {
        data_slot(self.program.globals + index as u32)
    }

    pub(super) fn sequence(&mut self, commands: &[Command], mut known: Symbols, context: Context) {
        let mut reached = Vec::new();
        let mut last_to_fail = 0;
        for (index, command) in commands.iter().enumerate() {
            if known.is_empty() {
                break;
            }
            reached.push((command, known));
            let facts = Facts::of(command, &self.program.routines);
            if known.meets(facts.fails) {
                last_to_fail = index;
            }
            known = facts.next(known);
        }
        for (index, (command, known)) in reached.into_iter().enumerate() {
            if self.is_too_large() {
                return;
            }
            let afterwards = context.exposure.before(index < last_to_fail);
            let context = Context {
                exposure: Exposure {
                    afterwards,
                    ..context.exposure
                },
                is_last: context.is_last && index + 1 == commands.len(),
                ..context
            };
            self.scoped(|this| this.command(command, known, context));
        }
    }

    fn command(&mut self, command: &Command, known: Symbols, context: Context) {
        let fail = context.fail;
        match command {
            Command::Fail => self.asm.jump(fail),
            Command::Abort(line) => abort(&mut self.asm, self.runtime, *line, "aborted"),
            Command::CheckDivisor(divisor, line) => {
                let zero = self.abort_aside(*line, "aborted: division by zero");
                self.branch_if(divisor, false, zero);
            }
            Command::Guard(test) => self.branch_if(test, false, fail),
            Command::Assign(target, value) => self.compute(value, place_of(*target)),
            Command::Read { into, class } => self.read(place_of(*into), *class, known, fail),
            Command::Match { text, consume } => self.match_text(text, *consume, known, fail),
            Command::Eof => self.require(Symbols::END, known, fail),
            Command::Write(text) => self.write(text),
            Command::Complain(text) => self.complain(text),
            Command::Call(call) => self.call(call, known, context),
            Command::Choice(choice) => self.choice(choice, known, context),
        }
    }

    fn abort_aside(&mut self, line: Line, cause: &str) -> Label {
        self.asm.aside(|asm| abort(asm, self.runtime, line, cause))
    }

    fn call(&mut self, call: &ir::Call, known: Symbols, context: Context) {
        let callee = &self.program.routines[call.routine.0];
        let may_fail = known.meets(callee.facts.fails);
        // The possibility that `Main` fails matters only to a routine that could release input.
        let coarsen = |undo| {
            if undo == Undo::Main && !callee.facts.cycles {
                Undo::Choice
            } else {
                undo
            }
        };
        let exposure = Exposure {
            on_failure: coarsen(context.exposure.before(may_fail)),
            afterwards: coarsen(context.exposure.afterwards),
        };
        let version = Version {
            routine: call.routine,
            exposure,
        };
        if let Some(current) = self.current
            && current.version == version
            && context.is_last
            && call.results == callee.results
            && (!may_fail || context.fail == current.fail)
        {
            return self.start_over(call, current);
        }

        let function = self.function(version);
        let arguments: Vec<_> = call
            .arguments
            .iter()
            .map(|argument| self.operand(argument))
            .collect();
        let depth = if call.recursive {
            self.deeper(DEPTH, WORD, call.line)
        } else {
            DEPTH
        };
        self.asm.op2(Frame, imm(function.frame.0 as i32), CALLEE);
        for (index, argument) in (0..).zip(arguments) {
            self.asm.op2(
                Movl,
                argument,
                through(CALLEE, offset_of(frame_slot(index)).0),
            );
        }
        runtime::pass(
            &mut self.asm,
            &[Word(POSITION), Word(END), Word(depth)],
            Some(WORD),
        );
        self.asm.branch(Call, CALLEE, Operand::None, function.entry);
        if may_fail {
            let failed = self.asm.aside(|asm| {
                asm.op3(Xorw, imm(-1), WORD, POSITION);
                asm.jump(context.fail);
            });
            self.asm.branch(Bltw, WORD, imm(0), failed);
        }
        self.asm.op2(Movw, WORD, POSITION);
        if callee.facts.changes.output {
            self.asm.op2(Movw, RETURNED_END, END);
        }
        for (index, &result) in call.results.iter().enumerate() {
            self.asm
                .op2(Movl, self.result_slot(index), place_of(result));
        }
    }

    /// Puts `depth + 1` in `sum`, and aborts if that is too deep.
    fn deeper(&mut self, depth: Operand, sum: Operand, line: Line) -> Operand {
        let cause = format!("aborted: recursion deeper than the limit of {MAX_CALL_DEPTH} calls");
        let too_deep = self.abort_aside(line, &cause);
        self.asm.op3(Addw, imm(1), depth, sum);
        self.asm.branch(Bltw, imm(MAX_CALL_DEPTH), sum, too_deep);
        sum
    }

    /// A routine's last act is to call itself. Such calls count towards the depth only
    /// while they read nothing, so a loop written this way streams but cannot hang.
    fn start_over(&mut self, call: &ir::Call, current: Current) {
        let idle = self.asm.label();
        self.asm.branch(Beqw, POSITION, current.last_position, idle);
        self.asm.op2(Movw, POSITION, current.last_position);
        self.asm.op2(Movw, DEPTH, current.last_depth);
        self.asm.bind(idle);
        self.deeper(current.last_depth, current.last_depth, call.line);
        let copies: Vec<_> = call.arguments.iter().map(|_| self.temporary()).collect();
        for (argument, &copy) in call.arguments.iter().zip(&copies) {
            self.compute(argument, copy);
        }
        for (index, copy) in (0..).zip(copies) {
            self.asm.op2(Movl, copy, frame_slot(index));
        }
        self.asm.jump(current.restart);
    }
}

fn abort(asm: &mut Assembler, runtime: Runtime, Line(line): Line, cause: &str) {
    let cause = asm.string(format!("{line}: {cause}"));
    runtime::call(
        asm,
        runtime.abort,
        &[Pointer(cause), Word(POSITION), Word(END)],
        None,
    );
    asm.op0(Exit);
}
