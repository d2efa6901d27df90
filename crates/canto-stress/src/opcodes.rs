//! Tests of single instructions: the assembly text in `opcodes/`, each check with its result beside it.
//!
//! A check is an instruction with a mark before it and the line that it must print after it:
//!
//! ```text
//! =w  addw  $1,$2,w(fp)        # 3                    prints the last operand: b, w, l, f or c
//! ?   bltw  $1,$2              # yes                  prints whether the branch is taken
//! !   tail  nil(mp),p(fp)      # dereference of nil   prints the exception, or `none`
//! ```
//!
//! `~` before a mark says that Inferno's VM does something else, or rounds by accident. In any
//! instruction, `{b 200}`, `{w 1<<30}`, `{l -1}`, `{f .5}` and `{c "text"}` stand for constants in
//! module data.
//! `prelude.s` comes before each case, and names the frame's slots.

use std::fmt::Write;

use canto_dis::{DataValue, Module, TypeDescriptor, asm};

const PRELUDE: &str = include_str!("../opcodes/prelude.s");
const NO_TRAPS: &str = include_str!("../opcodes/no_traps.s");

const CASES: [(&str, &str); 10] = [
    ("arithmetic", include_str!("../opcodes/arithmetic.s")),
    ("arrays", include_str!("../opcodes/arrays.s")),
    ("branches", include_str!("../opcodes/branches.s")),
    ("calls", include_str!("../opcodes/calls.s")),
    ("channels", include_str!("../opcodes/channels.s")),
    ("conversions", include_str!("../opcodes/conversions.s")),
    ("fixed_point", include_str!("../opcodes/fixed_point.s")),
    ("lists", include_str!("../opcodes/lists.s")),
    ("objects", include_str!("../opcodes/objects.s")),
    ("strings", include_str!("../opcodes/strings.s")),
];

/// The machine that a case is meant for.
#[derive(Clone, Copy, PartialEq)]
pub enum Machine {
    Canto,
    /// Leaves out the checks marked `~`.
    Inferno,
}

/// A command that prints one line for each check.
pub struct Case {
    pub name: &'static str,
    /// The plain assembly text that the case expands to.
    pub text: String,
    pub module: Module,
    /// Each check as it was written, and what it must print.
    checks: Vec<(String, String)>,
}

pub fn cases(machine: Machine) -> Vec<Case> {
    CASES
        .iter()
        .map(|&(name, source)| Case::new(name, source, machine))
        .collect()
}

/// A module that starts as the cases do, and goes on with `source`.
pub fn module_with_prelude(source: &str) -> Module {
    Case::new("", source, Machine::Canto).module
}

impl Case {
    fn new(name: &'static str, source: &str, machine: Machine) -> Self {
        let mut expansion = Expansion {
            text: PRELUDE.into(),
            serial: 0,
        };
        let mut checks = Vec::new();
        let preparation = if machine == Machine::Inferno {
            NO_TRAPS
        } else {
            ""
        };
        for line in preparation.lines().chain(source.lines()) {
            if line.starts_with('~') && machine == Machine::Inferno {
                continue;
            }
            let check = line.trim_start_matches('~');
            if check.starts_with(['=', '?', '!']) {
                let (code, expected) = check.rsplit_once("# ").expect("a check has a result");
                let (mark, instruction) = code.split_once('\t').expect("a tab follows the mark");
                expansion.check(mark, instruction.trim());
                checks.push((line.into(), expected.into()));
            } else {
                let line = expansion.pool_constants(check);
                expansion.emit(&line);
            }
        }
        let text = expansion.text;
        let mut module = asm::parse(text.as_bytes()).unwrap_or_else(|errors| {
            let rest = &text[errors[0].span.clone().unwrap_or_default().start..];
            panic!(
                "{name}: {} at `{}`",
                errors[0],
                rest.lines().next().unwrap_or_default()
            )
        });
        describe_data(&mut module);
        Self {
            name,
            text,
            module,
            checks,
        }
    }

    /// The checks that `output` does not bear out, each with what it printed instead.
    pub fn mismatches(&self, output: &str) -> Vec<String> {
        let mut lines = output.lines();
        let mut found = Vec::new();
        for (check, expected) in &self.checks {
            match lines.next() {
                Some(line) if line == expected => {}
                Some(line) => found.push(format!("{check}\tprinted: {line}")),
                None => return [found, vec![format!("{check}\twas never reached")]].concat(),
            }
        }
        found.extend(lines.map(|line| format!("unexpected: {line}")));
        found
    }
}

/// Extends descriptor 0 over the constants and tables that the case has added to module data.
fn describe_data(module: &mut Module) {
    let strings = module
        .data
        .iter()
        .filter(|item| matches!(item.value, DataValue::String(_)));
    let pointers = strings
        .map(|item| item.offset.0 as u32)
        .chain(module.types[0].pointers());
    module.types[0] = TypeDescriptor::new(module.data_size, pointers);
}

struct Expansion {
    text: String,
    /// Keeps the names that are made up distinct.
    serial: u32,
}

impl Expansion {
    fn emit(&mut self, lines: &str) {
        writeln!(self.text, "{lines}").expect("a string takes any text");
    }

    fn fresh_name(&mut self) -> String {
        self.serial += 1;
        format!("n{}", self.serial)
    }

    fn pool_constants(&mut self, mut line: &str) -> String {
        let mut pooled = String::new();
        while let Some((before, rest)) = line.split_once('{') {
            let (constant, after) = rest.split_once('}').expect("a constant is closed");
            let (kind, value) = constant.split_once(' ').expect("a constant has a kind");
            let directive = match kind {
                "b" => "byte",
                "w" => "word",
                "l" => "long",
                "f" => "real",
                _ => "string",
            };
            let name = self.fresh_name();
            self.emit(&format!("var {name},8\n{directive} {name},{value}"));
            pooled += &format!("{before}{name}(mp)");
            line = after;
        }
        pooled + line
    }

    fn check(&mut self, mark: &str, instruction: &str) {
        let instruction = self.pool_constants(instruction);
        let [start, end, other, done] = [(); 4].map(|()| self.fresh_name());
        let (first, second) = match mark {
            "?" => {
                self.emit(&format!("{instruction},{other}"));
                ("no(mp)", "yes(mp)")
            }
            "!" => {
                self.emit(&format!("{start}: {instruction}\n{end}:"));
                self.emit(&format!(
                    "exception {start},{end},caught,-1,0,0\nexctab *,{other}"
                ));
                ("none(mp)", "caught(fp)")
            }
            _ => {
                self.emit(&instruction);
                return self.print(
                    &mark[1..],
                    instruction.rsplit([',', '\t']).next().unwrap_or_default(),
                );
            }
        };
        self.print("s", first);
        self.emit(&format!("jmp {done}\n{other}:"));
        self.print("s", second);
        self.emit(&format!("{done}:"));
    }

    fn print(&mut self, kind: &str, operand: &str) {
        let (frame, format, copy, offset) = match kind {
            "b" => ("print_scalar", "as_word", "cvtbw", 36),
            "w" => ("print_scalar", "as_word", "movw", 36),
            "l" => ("print_scalar", "as_big", "movl", 40),
            "f" => ("print_scalar", "as_real", "movf", 40),
            "c" => ("print_string", "as_string", "movp", 36),
            _ => ("print_string", "as_line", "movp", 36),
        };
        self.emit(&format!(
            "frame {frame},printing(fp)\nmovp {format}(mp),32(printing(fp))\n\
             {copy} {operand},{offset}(printing(fp))\nlea printed(fp),16(printing(fp))\n\
             mcall printing(fp),$0,sys(mp)"
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use canto_dis::Opcode;

    #[test]
    fn every_opcode_is_tested() {
        let words: Vec<_> = CASES
            .iter()
            .flat_map(|(_, source)| source.lines())
            .flat_map(|line| line.split('#').next().unwrap().split('\t'))
            .collect();
        let missing: Vec<_> = Opcode::ALL
            .iter()
            .filter(|op| !words.contains(&op.name()))
            .collect();
        assert!(missing.is_empty(), "{missing:?}");
    }
}
