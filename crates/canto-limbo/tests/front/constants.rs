//! The values and types of constant expressions.

use canto_limbo::tree::Constant;

use crate::{checked, program};

/// The type and value of a global that starts as `expression`.
fn folded(expression: &str) -> String {
    let program = checked(&program(
        &format!("A, B, C: con 1 << iota; g := {expression};"),
        "",
    ));
    let global = program
        .globals
        .iter()
        .find(|global| program.types.name(global.name) == "g")
        .unwrap();
    let value = match global.initial.as_ref().unwrap().constant().unwrap() {
        Constant::Integer(value) => value.to_string(),
        Constant::Real(value) => value.to_string(),
        Constant::String(text) => format!("{text:?}"),
    };
    format!("{} {value}", program.types.show(global.ty))
}

#[test]
fn arithmetic_is_the_machines() {
    for (expression, expected) in [
        ("A + B * C - 2 ** 3 ** 2", "int -503"),
        ("2147483647 + 1", "int -2147483648"),
        ("-2147483648", "big -2147483648"),
        ("(-2147483647 - 1) / -1", "int -2147483648"),
        ("-7 / 2 * 10 + -7 % 2", "int -31"),
        ("byte 200 + byte 100", "byte 44"),
        ("~byte 1 >> 1", "byte 127"),
        ("big 1 << 40 | big 1", "big 1099511627777"),
        ("-8 >> 1", "int -4"),
        ("16r1.8 ** 2", "real 2.25"),
        ("0.0 / 0.0 == 0.0 / 0.0", "int 0"),
        ("int 2.5 * 10 + int -0.5", "int 29"),
        (
            "string .5 + string 1e6 + string byte 257",
            "string \".51e+061\"",
        ),
        ("len (\"é\\u4e16\" + `\\n`)", "int 4"),
        ("Half 1.5 + Half 2", "Half 7"),
        ("real Half 1.3", "real 1.5"),
        ("Pt(3, 4).y + (5, 6).t0", "int 9"),
        ("tagof Shape.Tile * 10 + tagof Shape", "int 24"),
        ("0 && n", "int 0"),
    ] {
        assert_eq!(folded(expression), expected, "{expression}");
    }
}

#[test]
fn what_infernos_compiler_gets_wrong() {
    for (expression, expected) in [
        ("16rffffffffffffffff", "big -1"),
        ("\"a\" < \"b\"", "int 1"),
        ("int \"9 lives\"", "int 9"),
        ("3 && 2", "int 1"),
    ] {
        assert_eq!(folded(expression), expected, "{expression}");
    }
}
