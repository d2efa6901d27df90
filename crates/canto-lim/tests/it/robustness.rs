//! No text makes the compiler panic, overflow its stack or pass a limit in silence.

use canto_lim::Syntax;
use fastrand::Rng;

use crate::compile;

fn main_is(body: String) -> String {
    format!("VAR x := Rd(); PROC r := F(n) IS r := n + Rd() END; PROC Main() IS {body} END;")
}

#[test]
fn the_bundled_programs_are_valid_modules() {
    let nanowebs = [Syntax::Java, Syntax::Lim, Syntax::Limbo].map(canto_lim::nanoweb);
    for module in nanowebs.into_iter().chain([canto_lim::pplim()]) {
        module.verify().unwrap().write().unwrap();
    }
}

#[test]
fn nesting_has_a_named_limit() {
    let forms = [
        ("", "{ Rd('a') | Wr(x); ", "SKIP", " }"),
        ("", "DO Rd('a'); ", "SKIP", " OD"),
        ("", "TIL Eof() DO VAR y := x IN ", "Rd(y)", " END END"),
        ("EVAL ", "(x + ", "1", ")"),
        ("EVAL ", "(", "x", " * x + x AND x)"),
        ("EVAL ", "-", "x", ""),
        ("EVAL ", "NOT ", "x", ""),
        ("EVAL ", "F(", "x", ")"),
    ];
    for (start, open, middle, close) in forms {
        let nest = |depth| {
            main_is(format!(
                "{start}{}{middle}{}",
                open.repeat(depth),
                close.repeat(depth)
            ))
        };
        let deepest = if open.starts_with("TIL") || open == "(x + " {
            99
        } else {
            198
        };
        compile(nest(deepest)).unwrap();
        assert!(
            compile(nest(20_000))
                .unwrap_err()
                .contains("deeper than the limit of 200")
        );
    }
}

#[test]
fn long_chains_are_not_nesting() {
    for (start, link, end) in [
        ("x := ", "x + ", "1"),
        ("x := ", "Rd() OR ", "1"),
        ("x := ", "x DIV ", "1"),
        ("", "x -> ", "SKIP"),
        ("", "Rd(\"ab\"); x := 1; Rd('c') | ", "SKIP"),
    ] {
        compile(main_is(format!("{start}{}{end}", link.repeat(10_000)))).unwrap();
    }
    for last in ["SKIP", "Main()"] {
        let chain: String = (0..5000)
            .map(|n| format!("PROC P{n}() IS Rd('a'); P{}() | Eof() END;\n", n + 1))
            .collect();
        compile(format!(
            "PROC Main() IS P0() END; {chain} PROC P5000() IS {last} END;"
        ))
        .unwrap();
    }
}

#[test]
fn inlining_does_not_multiply() {
    let doubling: String = (0..60)
        .map(|n| format!("PROC P{}() IS P{n}(); P{n}() END;", n + 1))
        .collect();
    let module = compile(format!(
        "PROC P0() IS Rd('a') END; {doubling} PROC Main() IS P60() END;"
    ))
    .unwrap();
    assert!(module.code.len() < 10_000);
}

#[test]
fn other_limits_are_named() {
    let refusal = |text: String| compile(text).map(drop).unwrap_err();
    assert!(refusal(" ".repeat(3 << 20)).contains("limit of 2 MiB"));
    assert!(refusal("@ ".repeat(10_000)).ends_with("limit of 100 errors\n"));
    let formals: Vec<_> = (0..1001).map(|n| format!("p{n}")).collect();
    assert!(
        refusal(format!("PROC P({}) IS SKIP END;", formals.join(","))).contains("limit of 1000")
    );
}

/// Damages a program a few times for each seed. `CANTO_LIM_SEEDS=FROM..TO` makes a longer run.
fn fuzz(original: &[u8], seeds: u64) {
    let range = std::env::var("CANTO_LIM_SEEDS").unwrap_or(format!("0..{seeds}"));
    let (from, to) = range.split_once("..").unwrap();
    let words: Vec<_> = original
        .split_inclusive(|byte| b" (".contains(byte))
        .collect();
    let mut outcomes = [0; 2];
    for seed in from.parse().unwrap()..to.parse().unwrap() {
        let mut rng = Rng::with_seed(seed);
        let (mut damaged, noise) = (words.clone(), [rng.u8(..)]);
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(..damaged.len()), rng.choice(&words).unwrap());
            match rng.u32(..12) {
                0 => damaged.truncate(at + 1),
                1 => damaged[at] = &noise,
                2 => damaged[at] = b"",
                3 => damaged[at] = &other[rng.usize(..other.len())..],
                4 => damaged.insert(at, &other[..rng.usize(..other.len())]),
                _ => damaged[at] = other,
            }
        }
        let compiled = std::panic::catch_unwind(|| compile(damaged.concat()).is_ok());
        outcomes[usize::from(compiled.unwrap_or_else(|_| panic!("seed {seed}")))] += 1;
    }
    assert!(!outcomes.contains(&0), "{outcomes:?}");
}

#[test]
fn a_damaged_tool_compiles_or_is_refused() {
    fuzz(include_bytes!("../../programs/pplim.lim"), 200);
}

#[test]
fn a_damaged_sample_of_every_form_compiles_or_is_refused() {
    let sample = r#"#!lim
        VAR g := -1, h := Rd(); (* a (* é *) *)
        PROC a, b := (c, d):P(e, f) IS a := c DIV e; b := d MOD -f | a, b := (d, c):P(g, 0) END;
        PROC n := m:Q() IS TIL Eof() | At("\x4\101\s") DO n := m:Q() + '\'' END END;
        PROC Main() IS
          VAR x := 18446744073709551615, y := NOT x:Q() <= 'e' OR g # 2 AND (h > 3) IN
            DO x, y := (g, h):P(x * 2, y); { Rd('\n') | y -> FAIL } OD; EVAL 1; SKIP
          | Err("é\\"); Wr(x); ABORT
          END
        END;"#;
    fuzz(sample.as_bytes(), 5000);
}
