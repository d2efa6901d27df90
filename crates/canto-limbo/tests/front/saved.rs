//! Source files as people save them.

use canto_dis::Module;
use canto_limbo::{Options, Report, syntax};

use crate::{Memory, compile_files, errors, text};

const MAIN: &str =
    "implement T;\ninclude \"é t.m\";\n# café\ninit() { s = `one\ntwo é` + \"ü\"; }\n";
const HEADER: &str = "T: module { init: fn(); s: string; };\n";

fn module(main: &[u8], header: &[u8]) -> Module {
    let compilation = compile_files(&[("my dir/ñ.b", main), ("my dir/é t.m", header)]);
    let messages = text(&compilation);
    compilation
        .output
        .unwrap_or_else(|| panic!("{messages}"))
        .module
}

fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|character| character as u8).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_module() {
    let ways: [fn(&str) -> Vec<u8>; 6] = [
        |text| format!("\u{feff}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.trim_end().into(),
        |text| format!("#!/usr/bin/env canto run\n{text}").into(),
        |text| {
            format!("\u{feff}{}", text.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| [latin1("# «déjà»\n"), text.into()].concat(),
    ];
    let clean = module(MAIN.as_bytes(), HEADER.as_bytes());
    for save in ways {
        assert_eq!(module(&save(MAIN), &save(HEADER)), clean);
    }
}

#[test]
fn a_legacy_code_page_is_refused_once_with_its_place() {
    for (code, column) in [
        ("s := \"é\" + \"ü\";", 13),
        ("s := `é`;", 13),
        ("n := 'é';", 13),
        ("café := 1; café++;", 10),
    ] {
        let source = latin1(&format!(
            "implement T; T: module {{ }}; # é\nf() {{ {code} }}\n"
        ));
        let compilation = compile_files(&[("t.b", &source)]);
        let messages = text(&compilation);
        assert!(
            messages.starts_with(&format!("t.b:2:{column}: error: byte 0xE9 is not UTF-8")),
            "{messages}"
        );
        assert_eq!(errors(&compilation), 1, "{messages}");
    }
}

#[test]
fn what_is_not_a_program_is_called_what_it_is() {
    for (contents, complaint) in [
        (&b""[..], "t.b is empty"),
        (b"\xef\xbb\xbf \r\n", "t.b is empty"),
        (b"# only a remark", "has no `implement`"),
        (
            b"\xc0\x0c\x80\x30\x40\x00\x81",
            "cannot read t.b: it is a binary file",
        ),
    ] {
        let compilation = compile_files(&[("t.b", contents)]);
        assert!(
            text(&compilation).contains(complaint) && errors(&compilation) == 1,
            "{}",
            text(&compilation)
        );
    }
}

#[test]
fn includes_are_found_beside_the_main_file_and_may_hold_statements() {
    let compilation = compile_files(&[
        ("dir/t.b", b"implement T; include \"sub/a.m\"; f() { include \"body.b\"; n++; } g() { include \"body.b\"; }"),
        ("dir/sub/a.m", b"include \"b.m\";"),
        ("dir/b.m", b"T: module { };"),
        ("dir/body.b", b"n := 1; n++;"),
    ]);
    assert_eq!(errors(&compilation), 0, "{}", text(&compilation));
}

#[test]
fn the_syntax_tree_keeps_comments() {
    let files = Memory(&[("t.b", b"# first\nn := '#'; # second")]);
    let (arena, mut report) = (syntax::Arena::new(), Report::default());
    let unit = syntax::parse(&arena, "t.b", &files, &Options::default(), &mut report).unwrap();
    let comments: Vec<_> = unit
        .comments
        .iter()
        .map(|&span| report.sources.text(span))
        .collect();
    assert_eq!(comments, ["# first", "# second"]);
}
