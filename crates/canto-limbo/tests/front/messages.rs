//! The wording of errors and warnings. Each program in `messages/` has a snapshot beside it,
//! and marks with `#!` every line that must draw a message.

use canto_source::Format;

use crate::{cases, compile, compile_files, program, text};

#[test]
fn snapshots() {
    for (name, source) in cases("messages", "b") {
        let file = format!("{name}.b");
        let compilation = compile_files(&[(&file, source.as_bytes())]);
        let messages = text(&compilation);
        let places = compilation.diagnostics.iter().filter_map(|each| each.span);
        let reported: Vec<u32> = places
            .map(|span| compilation.sources.location(span).line)
            .collect();
        let marked: Vec<u32> = source
            .lines()
            .zip(1..)
            .filter(|(line, _)| line.ends_with("#!"))
            .map(|(_, number)| number)
            .collect();
        assert_eq!(reported, marked, "{messages}");
        insta::with_settings!({snapshot_path => "../messages", prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!(name, messages.replace("    #!", ""));
        });
    }
}

#[test]
fn json_has_the_place_the_declaration_and_the_repair() {
    let messages = compile(&program("", "bg = n;")).messages(Format::Json);
    let error: serde_json::Value = serde_json::from_str(&messages).unwrap();
    let place =
        ["file", "line", "column", "end_column", "severity"].map(|key| error[key].to_string());
    assert_eq!(place.join(" "), r#""t.b" 6 6 7 "error""#);
    assert_eq!(error["labels"][0]["file"], "prelude.m");
    assert!(error["help"].as_str().unwrap().contains("`big n`"));
}

#[test]
fn line_directives_name_the_place_in_the_generator() {
    let messages = text(&compile(&program("", "#line 70 \"grammar.y\"\n\nn = s;")));
    assert!(messages.starts_with("grammar.y:71:5: error"), "{messages}");
}
