//! The rules of the language, one small program each. See `rules/prelude.m` for their form.

use canto_limbo::Options;

use crate::{Memory, cases, compile, errors, program, text};

/// Each rule's line, whether it is legal, and its program.
pub fn rules() -> Vec<(String, bool, String)> {
    let files = cases("rules", "txt");
    let rule = |line: &str| {
        let (verdict, case) = line.split_once(' ').unwrap();
        let (body, declarations) = case.split_once("@ ").unwrap_or((case, ""));
        (
            line.to_owned(),
            verdict.starts_with("accept"),
            program(declarations, body),
        )
    };
    files
        .iter()
        .flat_map(|(_, lines)| lines.lines().map(rule))
        .collect()
}

#[test]
fn legal_programs_compile_and_each_mistake_costs_one_message() {
    let mut failures = String::new();
    for (line, is_legal, source) in rules() {
        let compilation = compile(&source);
        if errors(&compilation) != usize::from(!is_legal) {
            failures += &format!("{line}\n{}\n", text(&compilation));
        } else if let Some(Err(error)) = compilation.output.map(|output| output.module.verify()) {
            failures += &format!("{line}\n{error}\n");
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn strict_cycles_need_cyclic_before_they_can_be_closed() {
    for (fields, body, is_legal) in [
        ("next: ref A;", "x = ref A(x);", true),
        ("next: ref A;", "x.next = x;", false),
        ("next: ref A;", "*x = *x;", false),
        ("next: list of A; n: int;", "x.n = 1;", true),
        ("next: cyclic ref A;", "x.next = x; *x = *x;", true),
        ("all: array of ref A;", "", false),
        ("all: cyclic array of ref A;", "x.all[0] = x;", true),
    ] {
        let source = format!(
            "implement T; T: module {{ }}; A: adt {{ {fields} }}; f(x: ref A) {{ {body} }}"
        );
        let verdict = |strict_cycles| {
            let options = Options {
                strict_cycles,
                ..Options::default()
            };
            canto_limbo::check("t.b", &Memory(&[("t.b", source.as_bytes())]), &options)
                .output
                .is_some()
        };
        assert_eq!(
            (verdict(false), verdict(true)),
            (true, is_legal),
            "{source}"
        );
    }
}
