//! Nanoweb's output as text. `cargo xtask typeset` gives it to TeX.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::our_programs;
use crate::harness::{Finished, assert_output, canto, for_each_case, run};

fn nanoweb(syntax: &str, input: impl AsRef<[u8]>) -> Finished {
    let mut command = canto(Path::new("."), ["nanoweb", "--syntax", syntax]);
    run(&mut command, input.as_ref())
}

#[test]
fn the_cases_pass_with_either_line_ending() {
    for (extension, syntax) in [("c", "java"), ("lim", "lim"), ("b", "limbo")] {
        for_each_case("nanoweb", extension, |case| {
            let text = fs::read_to_string(case).unwrap();
            let finished = nanoweb(syntax, &text);
            assert_output(case, "LF", &finished);
            assert_eq!(finished.success().lines().count(), text.lines().count());
            let saved = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            assert_output(case, "CRLF", &nanoweb(syntax, saved));
        });
    }
}

#[test]
fn our_own_programs_keep_their_line_numbers() {
    for path in our_programs() {
        let text = fs::read_to_string(&path).unwrap();
        let tex = nanoweb("lim", &text).success();
        assert_eq!(tex.lines().count(), text.lines().count(), "{path:?}");
    }
}

#[test]
fn noboilerplate_counts_only_straight_after_the_preamble() {
    let tex = |text: &str| {
        run(
            &mut Command::new(env!("CARGO_BIN_EXE_nanoweb")),
            text.as_bytes(),
        )
    };
    assert_eq!(
        tex("notice\n \n\n/*noboilerplate*/\n/* \"a_b\" */\n").success(),
        "\n\n\n\\par\\medskip\n\\noindent  \\leavevmode\\hbox{\\tt a{\\char95}b} \\par\n"
    );
    for late in ["\n/* noboilerplate */\n", "\nx\n/*noboilerplate*/\n"] {
        assert!(tex(late).success().ends_with("\\end{document}\n"));
    }
}

#[test]
fn no_byte_of_code_reaches_tex_as_a_command() {
    let code = (0..=255).filter(|&byte| byte != b'\n');
    let input: Vec<u8> = b"\n/*noboilerplate*/\n// "
        .iter()
        .copied()
        .chain(code)
        .collect();
    let tex = nanoweb("java", input).success();
    let is_plain = |c: char| !"$&#^_%~".contains(c) && (c == '\n' || !c.is_control());
    assert!(tex.chars().all(is_plain), "{tex}");
    assert_eq!(tex.matches('{').count(), tex.matches('}').count());
}

#[test]
fn errors_name_their_lines() {
    for (input, message) in [
        (&b"a\nb\n"[..], "no blank line found"),
        (b"\n\n/* a\nb\n", "unclosed comment, opened on line 3"),
        (
            b"\nx; /* a\n*/\n",
            "illegal code comment: one that follows code must close on line 2",
        ),
        (
            b"\n/* a\n\"b\nc\" */\n",
            "newline in code escape: a quoted phrase is not closed on line 3",
        ),
        (b"\xff\xfe\n\0\n\0", "UTF-16"),
    ] {
        nanoweb("java", input).assert_failure(2, message);
    }
}
