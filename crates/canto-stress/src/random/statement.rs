//! The choice of a statement, and the statements that change data.

use super::expression::CHARACTERS;
use super::types::{Kind, Type};
use super::{Generator, join};

impl Generator<'_> {
    /// `depth` limits how far blocks nest.
    pub fn statement(&mut self, depth: u32) {
        let cheap = 46;
        match self.rng.u32(..if self.context.hot { cheap } else { 72 }) {
            0..4 => self.declaration(),
            4..12 => self.assignment(),
            12..19 => self.update(),
            19..22 => self.edit_string(),
            22..25 => self.edit_container(),
            25..27 => self.destructure(),
            27..29 => self.fault(),
            29 => self.raise(),
            30..32 => self.jump(),
            32..46 | 60.. if depth == 0 => self.assignment(),
            32..37 => self.choice(depth - 1),
            37..40 => self.case(depth - 1),
            40..42 => self.pick_variant(depth - 1),
            42..46 => self.handler(depth - 1),
            46..50 => {
                let ty = self.any_type();
                let value = self.expression(ty, 3);
                self.note(ty, &value);
            }
            50..55 => self.call_statement(),
            55..57 => self.concurrency(),
            57..60 => self.oddity(),
            60..68 => self.repetition(depth - 1),
            68..70 => self.hot_loop(),
            _ => self.handler(depth - 1),
        }
    }

    pub fn note(&mut self, ty: Type, value: &str) {
        self.note_text(&self.types.show(ty, value));
    }

    pub fn note_text(&mut self, text: &str) {
        let id = self.fresh("");
        self.line(format!("note({id}, {text});"));
    }

    pub fn declaration(&mut self) {
        let (ty, name) = (self.any_type(), self.fresh("v"));
        let value = self.operand(ty, 2);
        self.line(format!("{name}: {} = {value};", self.types.name(ty)));
        self.add_variable(&name, ty, true);
    }

    fn assignment(&mut self) {
        let ty = self.any_type();
        let nillable = matches!(
            self.types.kind(ty),
            Kind::Ref(_) | Kind::Pick { .. } | Kind::Array(_) | Kind::Operation
        );
        let value = match self.types.kind(ty) {
            Kind::File if self.rng.bool() => "nil".into(),
            _ if nillable && self.reckless() => "nil".into(),
            _ => self.operand(ty, 3),
        };
        self.assign(ty, &value);
    }

    /// Compilers may build a value in its destination, where the rest of the expression sees it
    /// half-made; so a portable program builds it apart.
    pub fn assign(&mut self, ty: Type, value: &str) {
        let place = self.assignable_place(ty);
        if self.portable && !Type::SCALARS.contains(&ty) {
            let apart = self.fresh("t");
            self.line(format!(
                "{{ {apart}: {} = {value}; {place} = {apart}; }}",
                self.types.name(ty)
            ));
        } else {
            self.line(format!("{place} = {value};"));
        }
    }

    fn update(&mut self) {
        let ty = self.pick(&[
            Type::BYTE,
            Type::INT,
            Type::INT,
            Type::INT,
            Type::BIG,
            Type::REAL,
            Type::CENTS,
        ]);
        let place = self.assignable_place(ty);
        let operators: &[_] = match ty {
            Type::REAL => &["+", "-", "*", "/"],
            Type::CENTS => &["+", "-", "*"],
            _ => &[
                "+", "+", "-", "*", "/", "%", "&", "|", "^", "^", "<<", ">>", "++", "--",
            ],
        };
        let line = match self.pick(operators) {
            step @ ("++" | "--") => format!("{place}{step};"),
            _ if self.exact && ty == Type::REAL => format!("{place} = -{place};"),
            operator if matches!(ty, Type::REAL | Type::CENTS) => {
                format!("{place} {operator}= {};", self.operand(ty, 2))
            }
            operator => format!(
                "{place} {operator}= {};",
                self.right_operand(ty, operator, 2)
            ),
        };
        self.line(line);
    }

    fn edit_string(&mut self) {
        let (s, number) = (self.assignable_place(Type::STRING), self.int_variable());
        let character = self.pick(&CHARACTERS);
        let index = format!("({number} & 16r7fff) % len {s}");
        let line = match self.rng.u32(..6) {
            0 | 1 => format!("{s}[len {s}] = {character};"),
            2 => format!("if({s} != nil) {s}[{index}] = {character};"),
            3 => format!(
                "if({s} != nil) {s} = {s}[{}];",
                self.pick(&[format!("{index}:"), format!(":{index}")])
            ),
            4 => format!("{s} = string array of byte {s};"),
            _ => format!(
                "{{ {s} += {}; if(len {s} > 200) {s} = {s}[len {s} - 9:]; }}",
                self.operand(Type::STRING, 1)
            ),
        };
        self.line(line);
    }

    /// A type for which `accept` holds, if there is one.
    pub fn type_where(&mut self, accept: impl Fn(&Kind) -> bool) -> Option<Type> {
        let found: Vec<_> = self
            .types
            .all()
            .filter(|&ty| accept(self.types.kind(ty)))
            .collect();
        self.rng.choice(found)
    }

    fn edit_container(&mut self) {
        let Some(ty) =
            self.type_where(|kind| matches!(kind, Kind::Array(_) | Kind::List(_) | Kind::Ref(_)))
        else {
            return;
        };
        let (to, from) = (self.assignable_place(ty), self.place(ty));
        let line = match *self.types.kind(ty) {
            Kind::Array(_) => {
                let start = self.rng.u32(..3);
                let source = self.fresh("t");
                format!(
                    "{{ {source} := {from}[{}:]; if({start} + len {source} <= len {to}) {to}[{start}:] = {source}; }}",
                    self.rng.u32(..2)
                )
            }
            Kind::List(element) if self.rng.bool() => format!(
                "if({from} != nil) {} = hd {from};",
                self.assignable_place(element)
            ),
            Kind::List(_) => format!("if({from} != nil) {to} = tl {from};"),
            _ => format!("*{to} = *{from};"),
        };
        self.line(line);
    }

    fn destructure(&mut self) {
        let Some(ty) = self
            .type_where(|kind| matches!(kind, Kind::Adt(_) | Kind::Tuple(_)))
            .filter(|_| self.rng.bool())
        else {
            let ty = self.any_type();
            let [a, b] = [(); 2].map(|()| {
                self.variable(|variable| {
                    variable.ty == ty && variable.assignable && !variable.name.contains('[')
                })
                .name
            });
            return self.line(format!("({a}, {b}) = ({b}, {a});"));
        };
        let value = self.expression(ty, 1);
        let mut names = Vec::new();
        for (_, member) in self.types.fields(ty) {
            names.push(self.fresh("v"));
            self.add_variable(&names[names.len() - 1], member, true);
        }
        self.line(format!("({}) := {value};", join(names)));
    }

    /// One operation that sometimes faults, with nothing half-done when it does.
    fn fault(&mut self) {
        let number = self.int_variable();
        let (bytes, text) = (
            self.type_where(|kind| *kind == Kind::Array(Type::BYTE)),
            self.place(Type::STRING),
        );
        let bytes = self.place(bytes.expect("every program has arrays of bytes"));
        let (setting, value) = match self.rng.u32(..9) {
            0 => (
                String::new(),
                format!("{} / ({number} & 7)", self.place(Type::INT)),
            ),
            1 => (
                String::new(),
                format!("int ({} % big ({number} & 7))", self.place(Type::BIG)),
            ),
            2 => (
                String::new(),
                format!("int ({} / byte {number})", self.place(Type::BYTE)),
            ),
            3 => (String::new(), format!("int {bytes}[{number} % 3]")),
            4 => (
                format!("b := {bytes}[{number} & 1:{number} & 3]; "),
                "len b".into(),
            ),
            5 => (
                format!("s := {text} + \"xy\"; "),
                format!("s[{number} % 5]"),
            ),
            6 => (
                format!("b := array[{number} % 8 + 1] of string; "),
                "len b".into(),
            ),
            7 => (
                format!("r: ref Ring; if({number} & 7) r = ref Ring({number}, nil); "),
                "r.value".into(),
            ),
            _ => (
                format!("l: list of int; if({number} & 7) l = {number} :: l; "),
                "hd l".into(),
            ),
        };
        self.line(format!("{{ {setting}t := {value}; digest += t; }}"));
    }

    /// Only a place that the callee cannot free takes a result: Inferno's compiler does not hold
    /// on to the object that a result is written into.
    fn call_statement(&mut self) {
        let function = self.pick(&self.functions.clone());
        let (call, result) = (self.call(&function), function.result);
        let mut place = self
            .variable(|variable| {
                variable.ty == result && variable.assignable && !variable.name.contains(['[', '.'])
            })
            .name;
        if self.portable {
            let apart = self.fresh("v");
            self.line(format!("{apart} := {call};"));
            self.add_variable(&apart, result, true);
            return self.line(format!("{place} = {apart};"));
        }
        let types = self.types;
        let arrays = self.scope.iter().filter(|variable| {
            !variable.global
                && !variable.name.contains(['[', '.'])
                && *types.kind(variable.ty) == Kind::Array(result)
        });
        if let Some(array) = self.rng.choice(arrays.collect::<Vec<_>>()) {
            place = format!("{}[0]", array.name);
        }
        match result {
            Type::INT | Type::BIG | Type::REAL if self.rng.bool() => {
                self.line(format!("{place} -= {place} * {call};"))
            }
            _ if self.one_in(5) => self.line(format!("{call};")),
            _ => self.line(format!("{place} = {call};")),
        }
    }

    /// Things that strain the runtime: deep stacks, cycles, huge frames, and releases that show.
    fn oddity(&mut self) {
        let (number, text) = (self.int_variable(), self.place(Type::STRING));
        match self.rng.u32(..if self.portable { 3 } else { 8 }) {
            0 => {
                let depth = self.pick(&[3, 40, 5000]);
                self.note_text(&format!("string descend({depth}, {text}, ({number} & 7) == 0)"));
            }
            1 => self.line(format!(
                "{{ r := ref Ring({number}, nil); r.next = ref Ring(1, r); digest += r.next.next.value; }}"
            )),
            2 => {
                let [one, other] = [(); 2].map(|()| {
                    let [wider, wide] = [(); 2].map(|()| self.rng.char('a'..='l'));
                    format!("{wider}.{wide}.{}", self.pick(&['a', 'b', 'c', 'd', 'f', 'g']))
                });
                self.line(format!(
                    "{{ h: Huge; h.{other} = nil; h.{one} = {text} + string {number}; r := ref h; h.{one} = string descend(2, h.{one}, \
                     ({number} & 7) == 0); a := array[2] of Huge; a[1] = *r; note(0, cut(a[1].{one} + h.{one} + r.{other})); }}"
                ));
            }
            _ => self.note_text("openfiles()"),
        }
    }
}
