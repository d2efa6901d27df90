//! Seeded Limbo programs that are well typed, come to an end, and always print the same.
//!
//! A program has types of its own, a global of each, and functions that call one another at will,
//! in this instance of the module and in a second one. Every call burns fuel and every loop is
//! counted, so it ends. Threads only hand over values, so their order does not show.
//!
//! Each statement is one line, or a block of lines, indented by tabs; [`reduce`] relies on that.

mod concurrency;
mod control;
mod expression;
mod reduce;
mod statement;
mod types;

use fastrand::Rng;

pub use reduce::reduce;
use types::{Type, Types};

/// A program must be compiled to this file, in the directory where it runs, to load itself.
pub const OBJECT_FILE: &str = "random.dis";

/// The last line that a program prints starts with this.
pub const LAST_LINE: &str = "finished";

const SUPPORT: &str = include_str!("support.b");

/// How many functions a function reference can name; `support.b` lists them.
const OPERATIONS: usize = 3;

pub struct Program {
    pub source: String,
    /// Whether every correct compiler gives the same output. Other programs show the order of
    /// evaluation and the life of temporaries, and only the same `.dis` file must agree with itself.
    pub portable: bool,
    /// Whether it is portable and never rounds a real, which `emu` on 386 Linux does by accident.
    pub exact: bool,
}

/// Even seeds give portable programs, and multiples of four exact ones.
pub fn generate(seed: u64) -> Program {
    let (portable, exact) = (seed.is_multiple_of(2), seed.is_multiple_of(4));
    let mut rng = Rng::with_seed(seed);
    let types = Types::invent(&mut rng, portable);
    let mut generator = Generator {
        rng,
        portable,
        exact,
        types: &types,
        functions: Vec::new(),
        scope: Vec::new(),
        context: Context::default(),
        text: format!("# Generated from seed {seed}.\n"),
        indent: 0,
        serial: 0,
    };
    generator.module();
    Program {
        source: generator.text,
        portable,
        exact,
    }
}

#[derive(Clone)]
struct Variable {
    name: String,
    ty: Type,
    assignable: bool,
    global: bool,
}

#[derive(Clone)]
struct Function {
    name: String,
    parameters: Vec<Type>,
    result: Type,
}

/// What may be written at the current place.
#[derive(Clone, Default)]
struct Context {
    /// The function's result; `None` in the small functions that references name, which call nothing.
    result: Option<Type>,
    /// The labels of the enclosing loops.
    loops: Vec<String>,
    /// In a loop that runs long enough to be compiled while it runs; its statements must be cheap.
    hot: bool,
}

struct Generator<'t> {
    rng: Rng,
    portable: bool,
    exact: bool,
    types: &'t Types,
    functions: Vec<Function>,
    scope: Vec<Variable>,
    context: Context,
    text: String,
    indent: usize,
    serial: u32,
}

impl Generator<'_> {
    fn module(&mut self) {
        for index in 0..self.rng.usize(2..6) {
            let parameters = (0..self.rng.usize(..6)).map(|_| self.any_type()).collect();
            let result = self.any_type();
            self.functions.push(Function {
                name: format!("f{index}"),
                parameters,
                result,
            });
        }
        self.line("implement Random;\ninclude \"sys.m\";\ninclude \"draw.m\";");
        self.interface();
        let cent = if self.portable { 1.0 / 128.0 } else { 0.01 };
        self.line(format!("Cents: type fixed({cent});"));
        self.text += SUPPORT;
        self.text += &self.types.declarations();
        self.globals();
        for index in 0..OPERATIONS {
            self.scoped(|g| {
                g.add_variable("n", Type::INT, false);
                g.add_variable("s", Type::STRING, false);
                let value = g.expression(Type::INT, 2);
                g.line(format!(
                    "op{index}(n: int, s: string): int {{ return {value}; }}"
                ));
            });
        }
        for function in self.functions.clone() {
            self.scoped(|g| g.function(&function));
        }
        self.rounds();
    }

    fn heading(&self, function: &Function) -> String {
        let parameters = function.parameters.iter().enumerate();
        let parameters =
            join(parameters.map(|(index, &ty)| format!("a{index}: {}", self.types.name(ty))));
        format!("({parameters}): {}", self.types.name(function.result))
    }

    fn interface(&mut self) {
        self.line("Random: module {");
        self.line("  shared: int;");
        self.line("  init: fn(nil: ref Draw->Context, nil: list of string);");
        self.line("  start: fn(other: Random); refuel: fn(); finish: fn();");
        self.line(format!(
            "  {}: fn(n: int, s: string): int;",
            join((0..OPERATIONS).map(|index| format!("op{index}")))
        ));
        for function in self.functions.clone() {
            self.line(format!(
                "  {}: fn{};",
                function.name,
                self.heading(&function)
            ));
        }
        self.line("};");
    }

    fn globals(&mut self) {
        let (mut start, mut finish) = (String::new(), String::new());
        for ty in self.types.all() {
            let name = format!("g{}", ty.index());
            self.line(format!("{name}: {};", self.types.name(ty)));
            start += &format!("  {name} = {};\n", self.constant(ty));
            finish += &format!("  report({});\n", self.types.show(ty, &name));
            self.scope.push(Variable {
                name,
                ty,
                assignable: true,
                global: true,
            });
        }
        for name in ["shared", "peer->shared"] {
            self.scope.push(Variable {
                name: name.into(),
                ty: Type::INT,
                assignable: true,
                global: true,
            });
        }
        self.line(format!("fill() {{\n{start}}}\nsummarise() {{\n{finish}}}"));
    }

    fn function(&mut self, function: &Function) {
        self.context.result = Some(function.result);
        for (index, &ty) in function.parameters.iter().enumerate() {
            self.add_variable(&format!("a{index}"), ty, true);
        }
        let spent = format!("if(--fuel < 0) return g{};", function.result.index());
        self.line(format!(
            "{}{} {{ {spent}",
            function.name,
            self.heading(function)
        ));
        self.indent += 1;
        for _ in 0..self.rng.usize(2..6) {
            self.declaration();
        }
        for _ in 0..self.rng.usize(3..8) {
            // Without these handlers, few calls would get as far as the last statement.
            if self.one_in(3) {
                self.statement(3);
            } else {
                self.line("{");
                self.body(3, |_| {});
                self.line("} exception { * => digest++; }");
            }
        }
        // A value that is never looked at cannot be found wrong.
        for variable in self
            .scope
            .clone()
            .iter()
            .filter(|variable| !variable.global)
        {
            self.note(variable.ty, &variable.name);
        }
        let result = self.expression(function.result, 2);
        self.line(format!("return {result};"));
        self.indent -= 1;
        self.line(format!("return g{}; }}", function.result.index()));
    }

    /// Calls every function from the top, with fresh fuel, whatever became of the one before.
    fn rounds(&mut self) {
        self.line("round() {");
        self.indent += 1;
        for function in self.functions.clone() {
            let shown = self.call(&function);
            let shown = self.types.show(function.result, &shown);
            self.line(format!(
                "{{ refuel(); peer->refuel(); note(0, {shown}); }} exception e {{ \"*\" => note(0, cause(e)); * => note(0, \"declared\"); }}"
            ));
        }
        self.indent -= 1;
        self.line("}");
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend(std::iter::repeat_n('\t', self.indent));
        self.text += line.as_ref();
        self.text.push('\n');
    }

    /// Forgets, after `write`, the variables that it declared and any change to the context.
    fn scoped(&mut self, write: impl FnOnce(&mut Self)) {
        let (variables, context) = (self.scope.len(), self.context.clone());
        write(self);
        self.scope.truncate(variables);
        self.context = context;
    }

    fn add_variable(&mut self, name: &str, ty: Type, assignable: bool) {
        self.scope.push(Variable {
            name: name.into(),
            ty,
            assignable,
            global: false,
        });
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.serial += 1;
        format!("{prefix}{}", self.serial)
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn one_in(&mut self, chances: u32) -> bool {
        self.rng.u32(..chances) == 0
    }

    /// Whether to leave out a guard, so that an expression may fault half-way.
    fn reckless(&mut self) -> bool {
        !self.portable && self.one_in(40)
    }

    fn any_type(&mut self) -> Type {
        match self.rng.u32(..4) {
            0 => Type::INT,
            1 => self.pick(&Type::SCALARS),
            _ => self.pick(&self.types.all().collect::<Vec<_>>()),
        }
    }
}

fn join(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
