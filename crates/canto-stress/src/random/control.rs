//! Statements that direct control: choices, counted loops, jumps and exceptions.

use super::Generator;
use super::types::{Kind, Type};

impl Generator<'_> {
    /// A few statements one level in, after `prepare` has had its say.
    pub fn body(&mut self, depth: u32, prepare: impl FnOnce(&mut Self)) {
        self.indent += 1;
        self.scoped(|g| {
            prepare(g);
            for _ in 0..g.rng.u32(1..5) {
                g.statement(depth);
            }
        });
        self.indent -= 1;
    }

    /// An arm of a `case`, a `pick` or a handler.
    fn arm(&mut self, label: &str, depth: u32, prepare: impl FnOnce(&mut Self)) {
        self.indent += 1;
        self.line(format!("{label} => {{"));
        self.body(depth, prepare);
        self.line("}");
        self.indent -= 1;
    }

    pub fn choice(&mut self, depth: u32) {
        let condition = self.condition(2);
        self.line(format!("if({condition}) {{"));
        self.body(depth, |_| {});
        if self.rng.bool() {
            self.line("} else {");
            self.body(depth, |_| {});
        }
        self.line("}");
    }

    pub fn case(&mut self, depth: u32) {
        let number = self.expression(Type::INT, 1);
        let (subject, labels): (_, &[_]) = match self.rng.u32(..4) {
            0 => (
                format!("{number} & 7"),
                &["0", "1 or 5", "2", "3", "4", "6"],
            ),
            1 => (
                number,
                &[
                    "-2147483647 to -9",
                    "-1 to 1",
                    "2 or 7 to 40",
                    "255 or 65536",
                    "100000 to 2000000000",
                ],
            ),
            2 => (
                format!("big ({number} % 3) << 32"),
                &[
                    "big 0",
                    "big 4294967296",
                    "big -4294967296 or big 8589934592",
                ],
            ),
            _ => (
                self.place(Type::STRING),
                &[
                    "\"\"",
                    "\"a\" or \"世界\"",
                    "\"ab\" to \"b\"",
                    "\"m\" to \"é\"",
                    "\"-\" to \"9\"",
                ],
            ),
        };
        self.line(format!("case {subject} {{"));
        for (index, label) in labels.iter().chain(&["*"]).enumerate() {
            if index == 0 || !self.one_in(3) {
                self.arm(label, depth.saturating_sub(1), |_| {});
            }
        }
        self.line("}");
    }

    pub fn pick_variant(&mut self, depth: u32) {
        let types = self.types;
        let Some(ty) = self.type_where(|kind| matches!(kind, Kind::Pick { .. })) else {
            return self.choice(depth);
        };
        let Kind::Pick { variants, .. } = types.kind(ty) else {
            return;
        };
        let (name, subject) = (self.fresh("p"), self.expression(ty, 1));
        self.line(format!("pick {name} := {subject} {{"));
        for (tag, &own) in variants.iter().enumerate() {
            if tag == 0 || !self.one_in(3) {
                self.arm(&format!("V{tag}"), depth.saturating_sub(1), |g| {
                    g.add_variable(&format!("{name}.own"), own, true)
                });
            }
        }
        self.line("}");
    }

    pub fn repetition(&mut self, depth: u32) {
        if self.context.loops.len() >= 2 {
            return self.choice(depth);
        }
        let (label, i, each) = (self.fresh("loop"), self.fresh("i"), self.fresh("each"));
        let (ty, times) = (
            self.pick(&self.types.all().collect::<Vec<_>>()),
            self.rng.u32(1..6),
        );
        let walked = self.place(ty);
        let mut variables = vec![(i.clone(), Type::INT, false)];
        // A test against the length says nothing of an index that starts below zero.
        let first = match self.one_in(6) {
            true => format!("({} & 3) - 1", self.int_variable()),
            false => "0".into(),
        };
        let (start, heading, closing) = match *self.types.kind(ty) {
            Kind::Array(element) => {
                // Changing the array under the loop tempts a compiler that has dropped a bounds check.
                variables.extend([
                    (each.clone(), ty, !self.portable),
                    (format!("{each}[{i}]"), element, true),
                ]);
                (
                    format!("{each} := {walked};"),
                    format!("for({i} := {first}; {i} < len {each} && {i} < 8; {i}++)"),
                    String::new(),
                )
            }
            Kind::List(element) => {
                variables.push((format!("(hd {each})"), element, false));
                let heading = format!(
                    "for({each} := {walked}; {each} != nil && {i}++ < 6; {each} = tl {each})"
                );
                (format!("{i} := 0;"), heading, String::new())
            }
            Kind::String => {
                variables.push((format!("{each}[{i}]"), Type::INT, false));
                let heading = match self.rng.bool() {
                    true => format!("for({i} := len {each} - 1; {i} >= 0; {i} -= 4)"),
                    false => format!("for({i} := {first}; {i} < len {each}; {i} += 3)"),
                };
                (format!("{each} := cut({walked});"), heading, String::new())
            }
            Kind::Adt(_) | Kind::Big => (
                format!("{i} := 0;"),
                "do".into(),
                format!(" while(++{i} < {times});"),
            ),
            Kind::Tuple(_) | Kind::Real => (
                format!("{i} := {times};"),
                format!("while({i}-- > 0)"),
                String::new(),
            ),
            _ => (
                String::new(),
                format!("for({i} := 0; {i} < {times}; {i}++)"),
                String::new(),
            ),
        };
        self.line(format!("{{ {start} {label}: {heading} {{"));
        self.body(depth, |g| {
            g.context.loops.push(label);
            for (name, ty, assignable) in variables {
                g.add_variable(&name, ty, assignable);
            }
        });
        self.line(format!("}}{closing} }}"));
    }

    /// A long loop that catches its own faults. It takes the fuel of several calls.
    pub fn hot_loop(&mut self) {
        let (label, i, times) = (
            self.fresh("loop"),
            self.fresh("i"),
            self.pick(&[100, 300, 1500]),
        );
        self.line(format!(
            "if((fuel -= 4) > 0) {label}: for({i} := 0; {i} < {times}; {i}++) {{ {{"
        ));
        self.body(2, |g| {
            g.context.hot = true;
            g.context.loops.push(label);
            g.add_variable(&i, Type::INT, false);
        });
        self.line(format!("}} exception {{ * => digest += {i}; }} }}"));
    }

    pub fn jump(&mut self) {
        let condition = format!(
            "{} && ({} & 3) == 1",
            self.condition(1),
            self.int_variable()
        );
        let jump = match (
            self.rng.choice(self.context.loops.clone()),
            self.context.result,
        ) {
            (Some(label), _) if !self.one_in(4) => {
                format!("{} {label}", self.pick(&["break", "continue"]))
            }
            (_, Some(result)) => format!("return {}", self.expression(result, 2)),
            _ => return,
        };
        self.line(format!("if({condition}) {jump};"));
    }

    pub fn raise(&mut self) {
        let (number, text) = (self.int_variable(), self.place(Type::STRING));
        let raised = match self.rng.u32(..3) {
            0 => "\"plain\"".into(),
            1 => format!("\"with \" + cut({text})"),
            _ => format!("Trouble({number}, {text})"),
        };
        self.line(format!("if((({number} + notes) & 3) == 2) raise {raised};"));
    }

    pub fn handler(&mut self, depth: u32) {
        let name = self.fresh("e");
        self.line("{");
        self.body(depth, |g| match g.rng.u32(..3) {
            0 => g.raise(),
            _ => g.statement(depth),
        });
        self.line(format!("}} exception {name} {{"));
        let mut labels = [
            "\"plain\"",
            "\"with *\" or \"deep*\"",
            "\"array*\"",
            r#""zero divide" or "sys: fp:*""#,
            "\"*\"",
            "\"*\"",
            "Trouble",
            "*",
        ];
        self.rng.shuffle(&mut labels);
        let mut labels = labels[..self.rng.usize(1..4)].to_vec();
        labels.sort_unstable();
        labels.dedup();
        for label in labels {
            self.arm(label, 0, |g| match label {
                "*" if g.one_in(4) => g.line("if(fuel & 1) raise;"),
                "*" => {}
                "Trouble" => {
                    let (number, text) = (g.fresh("v"), g.fresh("v"));
                    g.line(format!(
                        "({number}, {text}) := {name}; digest += {number} + len {text};"
                    ));
                    g.add_variable(&number, Type::INT, true);
                    g.add_variable(&text, Type::STRING, true);
                }
                _ => {
                    let text = g.fresh("v");
                    g.line(format!("{text} := cause({name}); digest += len {text};"));
                    g.add_variable(&text, Type::STRING, false);
                }
            });
        }
        self.line("}");
    }
}
