//! Tests of the compiler's front end, with programs held in memory.

mod constants;
mod fuzz;
mod limits;
mod messages;
mod rules;
mod saved;
mod signatures;

use std::path::{Path, PathBuf};
use std::{fs, io};

use canto_limbo::tree::Program;
use canto_limbo::{Compilation, Files, Options};
use canto_source::Format;

/// Files by name. The first is the one to compile.
struct Memory<'a>(&'a [(&'a str, &'a [u8])]);

impl Files for Memory<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let file = self.0.iter().find(|(name, _)| *name == path);
        file.map(|(_, bytes)| bytes.to_vec())
            .ok_or(io::ErrorKind::NotFound.into())
    }

    fn bundled(&self, name: &str) -> Option<Vec<u8>> {
        (name == "sys.m").then(|| include_bytes!("../messages/sys.m").into())
    }
}

fn compile_files(files: &[(&str, &[u8])]) -> Compilation {
    let options = Options {
        warnings: true,
        inline: true,
        ..Options::default()
    };
    let compilation = canto_limbo::compile(files[0].0, &Memory(files), &options);
    assert_eq!(
        compilation.output.is_none(),
        errors(&compilation) > 0,
        "{}",
        text(&compilation)
    );
    compilation
}

const PRELUDE: &[u8] = include_bytes!("../rules/prelude.m");

/// A program that includes the prelude, with this body for its `init`.
fn program(declarations: &str, body: &str) -> String {
    format!("implement T;\ninclude \"prelude.m\";\n{declarations}\ninit()\n{{\n{body}\n}}\n")
}

fn compile(source: &str) -> Compilation {
    compile_files(&[("t.b", source.as_bytes()), ("prelude.m", PRELUDE)])
}

fn checked(source: &str) -> Program {
    let files = [("t.b", source.as_bytes()), ("prelude.m", PRELUDE)];
    let compilation = canto_limbo::check("t.b", &Memory(&files), &Options::default());
    let messages = text(&compilation);
    compilation.output.unwrap_or_else(|| panic!("{messages}"))
}

fn text<T>(compilation: &Compilation<T>) -> String {
    compilation.messages(Format::Text)
}

fn errors<T>(compilation: &Compilation<T>) -> usize {
    compilation
        .diagnostics
        .iter()
        .filter(|each| each.is_error())
        .count()
}

/// The names and contents of the files of one kind in a directory beside this one.
fn cases(directory: &str, extension: &str) -> Vec<(String, String)> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests")
        .join(directory);
    let mut paths: Vec<PathBuf> = fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.retain(|path| path.extension().is_some_and(|found| found == extension));
    paths.sort();
    assert!(!paths.is_empty());
    let case = |path: &PathBuf| {
        (
            path.file_stem().unwrap().display().to_string(),
            fs::read_to_string(path).unwrap(),
        )
    };
    paths.iter().map(case).collect()
}
