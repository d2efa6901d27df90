//! The meaning of LIM, as plainly as it can be put: every choice saves the whole state.

use super::tree::{Argument, Builtin, Call, Command, Expr, Name, Program};

const DEEPEST_CALL: u32 = 40;

/// What a user sees of a run.
#[derive(Debug, PartialEq)]
pub struct Behaviour {
    pub status: u8,
    pub stdout: Vec<u8>,
    pub stderr: Vec<u8>,
}

/// Runs the program, which messages call `name`; none if it takes more than `fuel` commands.
pub fn evaluate(program: &Program, name: &str, input: &[u8], fuel: usize) -> Option<Behaviour> {
    let mut machine = Machine {
        program,
        input,
        state: State::default(),
        output: Vec::new(),
        errors: Vec::new(),
        high_water: 0,
        line: Program::GLOBALS_LINE,
        depth: 0,
        fuel,
    };
    let (status, message) = match machine.start() {
        Ok(()) => (0, String::new()),
        Err(Stop::Exhausted) => return None,
        Err(Stop::Failed) => {
            machine.output.clear();
            let mut lines = input[..machine.high_water].split(|&byte| byte == b'\n');
            let (line, column) = (lines.clone().count(), lines.next_back().unwrap().len() + 1);
            let place = format!("line {line}, column {column} of the input");
            let mark = machine.high_water;
            (
                1,
                format!("{name}: guard failed: high-water mark {mark} ({place})\n"),
            )
        }
        Err(Stop::Aborted(line, cause)) => {
            let (read, written) = (machine.state.read, machine.output.len());
            (
                2,
                format!("{name}:{line}: {cause} ({read} read, {written} written)\n"),
            )
        }
    };
    Some(Behaviour {
        status,
        stdout: machine.output,
        stderr: [machine.errors, message.into()].concat(),
    })
}

enum Stop {
    Failed,
    Aborted(usize, &'static str),
    Exhausted,
}

/// All that a failure undoes, but for the output.
#[derive(Clone, Default)]
struct State {
    read: usize,
    globals: Vec<(Name, i64)>,
    locals: Vec<(Name, i64)>,
}

struct Machine<'a> {
    program: &'a Program,
    input: &'a [u8],
    state: State,
    output: Vec<u8>,
    errors: Vec<u8>,
    high_water: usize,
    line: usize,
    depth: u32,
    fuel: usize,
}

fn require(condition: bool) -> Result<(), Stop> {
    condition.then_some(()).ok_or(Stop::Failed)
}

impl Machine<'_> {
    fn start(&mut self) -> Result<(), Stop> {
        let globals = &self.program.globals;
        self.state.globals = globals.iter().map(|(name, _)| (*name, 0)).collect();
        for (name, value) in globals {
            *self.variable(name) = self.value(value)?;
        }
        self.line = Program::line_of(0);
        self.run(&self.program.procedures[0].body)
    }

    fn variable(&mut self, name: Name) -> &mut i64 {
        let State {
            globals, locals, ..
        } = &mut self.state;
        let mut variables = globals.iter_mut().chain(locals);
        &mut variables.rfind(|(other, _)| *other == name).unwrap().1
    }

    /// Whether the command succeeds. If not, it has had no effect.
    fn attempt(&mut self, command: &Command) -> Result<bool, Stop> {
        let saved = (self.state.clone(), self.output.len(), self.line, self.depth);
        match self.run(command) {
            Err(Stop::Failed) => {
                (self.state, self.line, self.depth) = (saved.0, saved.2, saved.3);
                self.output.truncate(saved.1);
                Ok(false)
            }
            other => other.map(|()| true),
        }
    }

    fn run(&mut self, command: &Command) -> Result<(), Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Exhausted)?;
        match command {
            Command::Sequence(items) => items.iter().try_for_each(|item| self.run(item))?,
            Command::Guard(test, body) => {
                require(self.value(test)? != 0)?;
                self.run(body)?;
            }
            Command::Choice(cases) => {
                for case in cases {
                    if self.attempt(case)? {
                        return Ok(());
                    }
                }
                return Err(Stop::Failed);
            }
            Command::Do(body) => while self.attempt(body)? {},
            Command::Til(exit, body) => {
                while !self.attempt(exit)? {
                    self.run(body)?;
                }
            }
            Command::Var(name, value, body) => {
                self.state.locals.push((name, 0));
                *self.variable(name) = self.value(value)?;
                self.run(body)?;
                self.state.locals.pop();
            }
            Command::Assign(name, value) => *self.variable(name) = self.value(value)?,
            Command::Eval(value) => drop(self.value(value)?),
            Command::Skip => {}
            Command::Fail => return Err(Stop::Failed),
            Command::Abort => return Err(Stop::Aborted(self.line, "aborted")),
            Command::Call(outs, call) => {
                for (out, value) in outs.iter().zip(self.call(call)?) {
                    *self.variable(out) = value;
                }
            }
            Command::Eof => require(self.state.read == self.input.len())?,
            Command::Builtin(builtin, Argument::Text(bytes)) => self.builtin(*builtin, bytes)?,
            Command::Builtin(builtin, Argument::Code(code)) => {
                let code = self.value(code)?;
                let writes = matches!(builtin, Builtin::Wr | Builtin::Err);
                require(writes || (0..256).contains(&code))?;
                self.builtin(*builtin, &[code as u8])?;
            }
        }
        Ok(())
    }

    fn builtin(&mut self, builtin: Builtin, bytes: &[u8]) -> Result<(), Stop> {
        match builtin {
            Builtin::Wr => self.output.extend(bytes),
            Builtin::Err => self.errors.extend(bytes),
            Builtin::At => require(self.input[self.state.read..].starts_with(bytes))?,
            Builtin::Rd => {
                self.builtin(Builtin::At, bytes)?;
                self.state.read += bytes.len();
                self.high_water = self.high_water.max(self.state.read);
            }
        }
        Ok(())
    }

    /// Gives the values of the out parameters.
    fn call(&mut self, call: &Call) -> Result<Vec<i64>, Stop> {
        let callee = &self.program.procedures[call.procedure];
        let mut locals = Vec::new();
        for (&formal, actual) in callee.inouts.iter().zip(&call.inouts) {
            locals.push((formal, *self.variable(actual)));
        }
        for (&formal, actual) in callee.ins.iter().zip(&call.ins) {
            locals.push((formal, self.value(actual)?));
        }
        locals.extend(callee.outs.iter().map(|&formal| (formal, 0)));
        if self.depth == DEEPEST_CALL {
            return Err(Stop::Exhausted);
        }
        let caller = (std::mem::replace(&mut self.state.locals, locals), self.line);
        self.line = Program::line_of(call.procedure);
        self.depth += 1;
        self.run(&callee.body)?;
        self.depth -= 1;
        let [inouts, outs]: [Vec<_>; 2] = [&callee.inouts, &callee.outs]
            .map(|formals| formals.iter().map(|name| *self.variable(name)).collect());
        (self.state.locals, self.line) = caller;
        for (actual, value) in call.inouts.iter().zip(inouts) {
            *self.variable(actual) = value;
        }
        Ok(outs)
    }

    fn value(&mut self, expression: &Expr) -> Result<i64, Stop> {
        Ok(match expression {
            Expr::Integer(value) => value.cast_signed(),
            Expr::Variable(name) => *self.variable(name),
            Expr::Read => {
                let byte = *self.input.get(self.state.read).ok_or(Stop::Failed)?;
                self.builtin(Builtin::Rd, &[byte])?;
                byte.into()
            }
            Expr::Call(call) => self.call(call)?[0],
            Expr::Not(operand) => (self.value(operand)? == 0).into(),
            Expr::Negate(operand) => self.value(operand)?.wrapping_neg(),
            Expr::Binary(left, "AND", right) => {
                (self.value(left)? != 0 && self.value(right)? != 0).into()
            }
            Expr::Binary(left, "OR", right) => {
                (self.value(left)? != 0 || self.value(right)? != 0).into()
            }
            Expr::Binary(left, sign, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                arithmetic(left.into(), sign, right.into())
                    .ok_or(Stop::Aborted(self.line, "aborted: division by zero"))?
                    as i64
            }
        })
    }
}

/// Exact, so that wrapping is only the dropping of high bits.
fn arithmetic(left: i128, sign: &str, right: i128) -> Option<i128> {
    let floor = || (left * right.signum()).checked_div_euclid(right.abs());
    Some(match sign {
        "=" => (left == right).into(),
        "#" => (left != right).into(),
        "<" => (left < right).into(),
        ">" => (left > right).into(),
        "<=" => (left <= right).into(),
        ">=" => (left >= right).into(),
        "+" => left + right,
        "-" => left - right,
        "*" => left * right,
        "DIV" => floor()?,
        "MOD" => left - right * floor()?,
        _ => unreachable!("{sign}"),
    })
}
