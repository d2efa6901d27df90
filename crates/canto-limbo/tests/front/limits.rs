//! Programs at the limits compile, on a test thread's small stack; those beyond are refused by name.

use canto_limbo::limits::{MAX_ERRORS, MAX_HANDLER_LABELS, MAX_NESTING};

use crate::{compile, compile_files, errors, program, text};

fn numbered(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(line).collect()
}

fn assert_compiles(source: &str) {
    let compilation = compile(source);
    assert_eq!(errors(&compilation), 0, "{:.600}", text(&compilation));
}

fn assert_refused(source: &str, limit: &str) {
    let messages = text(&compile(source));
    assert!(
        messages
            .lines()
            .any(|line| line.contains("error") && line.contains(limit)),
        "{messages:.600}"
    );
}

/// What goes before the nest, opens and closes each level, stands innermost, and follows; and the levels that each costs.
const NESTS: &[([&str; 5], usize)] = &[
    (["n = ", "(", "n", ")", ";"], 1),
    (["n = ", "- ", "n", "", ";"], 1),
    (["n = ", "n + (", "n", ")", ";"], 2),
    (["n = ", "n || n && (", "n", ")", ";"], 3),
    (["n = ", "n ** ", "n", "", ";"], 1),
    (["", "n = ", "n", "", ";"], 1),
    (["n = n", "", "", " < n", ";"], 1),
    (["n = ", "a[", "n", "]", ";"], 1),
    (["s = ", "id(", "s", ")", ";"], 1),
    (["a = a", "", "", "[1:]", ";"], 1),
    (["x := ", "(1, ", "n", ")", ";"], 1),
    (["x := ", "array[] of {", "n", "}", ";"], 1),
    (["x := ", "list of {", "n", "}", ";"], 1),
    (["x: ", "list of ", "int", "", ";"], 1),
    (["x: ", "ref fn(a: ", "int", ")", ";"], 2),
    (["", "{", "", "}", ""], 1),
    (["", "if(n) ", ";", "", ""], 1),
    (["", "while(n) ", ";", "", ""], 1),
    (["", "case n { * => ", "", "}", ""], 1),
    (["", "alt { <-c => ", "", "}", ""], 1),
    (["", "pick x := sh { * => ", "", "}", ""], 1),
    (["", "{ none(); } exception { * => ", "", "}", ""], 1),
];

#[test]
fn nesting() {
    for &([before, open, inner, close, after], cost) in NESTS {
        let nest = |depth| {
            program(
                "",
                &[
                    before,
                    &open.repeat(depth),
                    inner,
                    &close.repeat(depth),
                    after,
                ]
                .concat(),
            )
        };
        assert_compiles(&nest((MAX_NESTING - 8) / cost));
        for depth in [MAX_NESTING + 1, 20_000] {
            assert_refused(&nest(depth), "limit of 256 levels");
            assert_eq!(errors(&compile(&nest(depth))), 1, "{open}{close}");
        }
    }
}

#[test]
fn postfix_operators_count_what_they_wrap() {
    let nest = (0..100).fold("a".to_owned(), |inner, _| {
        format!("({inner}){}", "[1:]".repeat(100))
    });
    assert_refused(&program("", &format!("a = {nest};")), "limit of 256 levels");
}

#[test]
fn chains_do_not_nest() {
    const LINKS: usize = 10_000;
    for (start, link, end) in [
        ("if(n) ;", " else if(n == 1) n = 2;", ""),
        ("n = n", " + n", ";"),
        ("s = \"a\"", " + \"b\"", ";"),
        ("n = n", " && n", ";"),
        ("l = ", "s :: ", "nil;"),
        ("l = list of {", "s, ", "};"),
    ] {
        assert_compiles(&program("", &[start, &link.repeat(LINKS), end].concat()));
    }
    let adts = numbered(LINKS, |n| {
        format!("A{n}: adt {{ next: cyclic ref A{}; }};\n", n % LINKS + 1)
    });
    assert_compiles(&program(&adts, "x: ref A1;"));
}

#[test]
fn types_and_constants_cannot_grow_without_end() {
    let chain = |first: &str, next: &str, count| {
        first.to_owned()
            + &numbered(count, |n| {
                next.replace("NEW", &format!("x{n}"))
                    .replace("OLD", &format!("x{}", n - 1))
            })
    };
    for (declarations, body, limit) in [
        (
            chain("x0: type int;", "NEW: type OLD;", 5000),
            "y: x5000;".into(),
            "limit of 256 levels",
        ),
        (
            chain(
                "x0: type int;",
                &format!("NEW: type fixed({}real OLD 1);", "- ".repeat(200)),
                200,
            ),
            "y: x200;".into(),
            "limit of 256 levels",
        ),
        (
            format!("f[{}Z]() {{}}", numbered(64, |n| format!("P{n}, "))),
            String::new(),
            "limit of 64",
        ),
        (
            chain("x0: adt { };", "NEW: adt { a: OLD; };", 5000),
            "y: x5000;".into(),
            "limit of 256 levels",
        ),
        (
            chain("x0: adt { };", "NEW: adt { a, b: OLD; };", 99),
            "y: x99;".into(),
            "limit of 16 MiB",
        ),
        (
            chain("x0: con (1, 1);", "NEW: con (OLD, OLD);", 99),
            String::new(),
            "limit of 4096 parts",
        ),
        (
            chain("x0: con \"ab\";", "NEW: con OLD + OLD;", 99),
            String::new(),
            "limit of 64 MiB",
        ),
        (
            String::new(),
            chain("x0 := 1;", "NEW := OLD :: nil;", 5000),
            "limit of 256 levels",
        ),
        (
            String::new(),
            chain("x0 := 1;", "NEW := (OLD, OLD);", 99),
            "65536 parts",
        ),
    ] {
        assert_refused(&program(&declarations, &body), limit);
    }
    assert_refused(
        "implement T; T: module { A: adt[E] { next: ref A[ref (E, E)]; }; f: fn(a: A[string]); }; f(nil: A[string]) {}",
        "ever larger instances",
    );
}

#[test]
fn includes_and_errors() {
    let nested = |last: usize, copies: usize| {
        let files: Vec<_> = (0..=last)
            .map(|n| {
                (
                    format!("{n}.m"),
                    format!("include \"{}.m\";", n + 1).repeat(copies * usize::from(n < last)),
                )
            })
            .collect();
        text(&compile_files(
            &files
                .iter()
                .map(|(name, text)| (&**name, text.as_bytes()))
                .collect::<Vec<_>>(),
        ))
    };
    assert!(nested(100, 1).contains("nested deeper than the limit of 64"));
    assert!(nested(60, 2).contains("more includes than the limit of 10000"));
    assert!(text(&compile("implement T; include \"t.b\";")).contains("`t.b` includes itself"));
    assert_refused(
        &program("", &"n = s;\n".repeat(2 * MAX_ERRORS)),
        "stopping at the limit of 1000 errors",
    );
}

#[test]
fn labels_of_a_handler() {
    let handler = |count| {
        let labels = numbered(count, |number| format!("E{number} => ;"));
        program(
            &numbered(count, |number| format!("E{number}: exception;")),
            &format!("{{ none(); }} exception {{ {labels} }}"),
        )
    };
    assert_compiles(&handler(MAX_HANDLER_LABELS));
    assert_refused(&handler(MAX_HANDLER_LABELS + 9), "limit of 8191 labels");
}
