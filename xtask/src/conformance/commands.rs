//! Inferno's commands on the bundled library.
//!
//! Every command in `appl/cmd` that includes only bundled interfaces must compile with no tree in
//! sight. The runs in `commands.txt` must then print, and leave behind, what they do on `emu`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use anyhow::{Result, ensure};

use super::{Context, Tally};
use crate::inferno::EmuMode;
use crate::process::Job;
use crate::workspace::files_under;

const RUNS: &str = include_str!("commands.txt");

#[rustfmt::skip]
const FILES: &[(&str, &str)] = &[
    ("text", "the well-known café was closing\nfor the evening, and nothing\n\n\tin it was moving at the end\nthe 世界 of make-believe\n"),
    ("line", "aaaaaaaaaaaaaaaaaaaa"),
    ("words", "pear\napple\nbanana\napple\ncherry\n"),
    ("sorted", "apple\napple\nbanana\nblueberry\npear\n"),
    ("sums", "1+2*3\n10/4\n2**10\nsqrt(2)\n"),
    ("pairs", "a b\nb c\na d\nd c\n"),
    ("encoded", "begin 644 decoded\n#86)C\n \nend\n"),
    ("page", ".TH PAGE 1\n.SH NAME\npage \\- an example\n.SH DESCRIPTION\n.B Bold\nand\n.IR cat (1).\n"),
    ("grammar", "%module Sum { YYSTYPE: type int; }\n%token NUMBER\n%left '+'\n%%\ne: e '+' e { $$ = $1 + $3; } | NUMBER;\n"),
    ("edits", "g/a.*a/s/a/A/g\n2,3m0\n$a\nlast\n.\n/pe*r/=\n1,$p\nw edited\nq\n"),
    ("macros", "define(twice, `$1 $1')twice(eval(6*7)) ifelse(a, a, len(four), no) translit(abc, ab, AB)\n"),
    ("dir/a", "first\n"),
    ("dir/b", "second\n"),
    ("dir/sub/c", "third\n"),
];

pub fn run(context: &Context) -> Result<()> {
    let directory = context.inferno.root.join("appl/cmd");
    let mut compiled = Tally::new("commands that include only bundled interfaces compile");
    for source in files_under(&directory, "b")? {
        if is_self_sufficient(&source)? && reference_compiles(context, &source)? {
            let checked = context.canto.job("check").arg(&source).succeed();
            compiled.record(source.display(), checked.map(drop));
        }
    }

    let mut runs = Tally::new("runs print and write what they do on emu");
    let mut commands = BTreeSet::new();
    for line in RUNS.lines().filter(|line| !line.starts_with('#')) {
        let (words, input) = line.split_once(" < ").unwrap_or((line, "/dev/null"));
        let words: Vec<_> = words.split(' ').collect();
        commands.insert(words[0]);
        let source = directory.join(format!("{}.b", words[0]));
        runs.record(line, compare(context, &source, &words[1..], input));
    }
    let outcome = compiled.finish().and(runs.finish());
    println!("The runs are of {} commands.", commands.len());
    outcome
}

/// Whether the file is a command, and includes nothing but bundled interfaces.
fn is_self_sufficient(source: &Path) -> Result<bool> {
    let text = String::from_utf8_lossy(&fs::read(source)?).into_owned();
    let includes = text
        .lines()
        .filter(|line| line.trim_start().starts_with("include"));
    let mut names = includes.filter_map(|line| line.split('"').nth(1));
    Ok(text.contains("\ninit(") && names.all(|name| canto_library::interface(name).is_some()))
}

fn reference_compiles(context: &Context, source: &Path) -> Result<bool> {
    let output = tempfile::NamedTempFile::new()?;
    let compile = context.inferno.limbo()?.arg("-o").arg(output.path());
    Ok(compile.arg(source).run()?.status.success())
}

/// What a run printed, and the files that it left.
#[derive(PartialEq)]
struct Effects {
    stdout: String,
    stderr: String,
    files: BTreeMap<PathBuf, Vec<u8>>,
}

fn compare(context: &Context, source: &Path, arguments: &[&str], input: &str) -> Result<()> {
    let ours = on_canto(context, source, arguments, input)?;
    let theirs = on_emu(context, source, arguments, input)?;
    for (ours, theirs) in [
        (&ours.stdout, &theirs.stdout),
        (&ours.stderr, &theirs.stderr),
    ] {
        ensure!(ours == theirs, "it prints {ours:?}, and on emu {theirs:?}");
    }
    ensure!(ours == theirs, "it leaves different files");
    Ok(())
}

fn on_canto(context: &Context, source: &Path, arguments: &[&str], input: &str) -> Result<Effects> {
    let directory = tempfile::tempdir()?;
    populate(directory.path())?;
    let zone = fs::read_to_string(context.inferno.root.join("locale/timezone"))?;
    let job = context
        .canto
        .job("run")
        .arg(source)
        .args(arguments)
        .env("timezone", zone);
    let outcome = job
        .current_dir(&directory)
        .stdin(directory.path().join(input))
        .run()?;
    ensure!(!outcome.timed_out, "it does not end");
    effects(&outcome.stdout, &outcome.stderr, source, directory.path())
}

fn on_emu(context: &Context, source: &Path, arguments: &[&str], input: &str) -> Result<Effects> {
    let scratch = context.inferno.scratch()?;
    let (host, inside) = (scratch.host(), scratch.inside());
    let compile = context
        .inferno
        .limbo()?
        .arg("-o")
        .arg(host.join("command.dis"));
    compile.arg(source).succeed()?;
    populate(&host.join("work"))?;

    let program = inside.join("command.dis");
    let quoted: String = arguments.iter().map(|word| format!(" '{word}'")).collect();
    let script = format!(
        "cd {}/work; {}{quoted} <{input} >../stdout >[2]../stderr; echo halt >/dev/sysctl",
        inside.display(),
        program.display()
    );
    let emu = context.inferno.emu(EmuMode::Interpret)?;
    emu.args(["/dis/sh.dis", "-c", &script])
        .time_limit(20)
        .succeed()?;
    let (stdout, stderr) = (
        fs::read(host.join("stdout"))?,
        fs::read(host.join("stderr"))?,
    );
    effects(&stdout, &stderr, &program, &host.join("work"))
}

/// A command knows itself by the path of `program`, so that is taken out of what it prints.
fn effects(stdout: &[u8], stderr: &[u8], program: &Path, directory: &Path) -> Result<Effects> {
    let program = program.to_string_lossy();
    let text = |bytes: &[u8]| {
        bytes
            .escape_ascii()
            .to_string()
            .replace(&*program, "COMMAND")
    };
    Ok(Effects {
        stdout: text(stdout),
        stderr: text(stderr),
        files: files_in(directory)?,
    })
}

/// Everything below a directory, with the contents of its files.
pub fn files_in(directory: &Path) -> Result<BTreeMap<PathBuf, Vec<u8>>> {
    let mut files = BTreeMap::new();
    let mut pending = vec![directory.to_owned()];
    while let Some(path) = pending.pop() {
        let mut contents = Vec::new();
        if path.is_dir() {
            for entry in fs::read_dir(&path)? {
                pending.push(entry?.path());
            }
        } else {
            contents = fs::read(&path)?;
        }
        files.insert(path.strip_prefix(directory)?.to_owned(), contents);
    }
    Ok(files)
}

/// Makes [`FILES`], each newer than the last, and an archive and a compressed file from them.
pub fn populate(directory: &Path) -> Result<()> {
    fs::create_dir_all(directory.join("dir/sub"))?;
    fs::create_dir(directory.join("empty"))?;
    for (&(name, contents), day) in FILES.iter().zip(10_000..) {
        let path = directory.join(name);
        fs::write(&path, contents)?;
        File::open(path)?
            .set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(day * 86_400))?;
    }
    let script = "tar --format ustar -cf archive words dir/a && gzip -c text >packed";
    Job::new("sh")
        .args(["-c", script])
        .current_dir(directory)
        .succeed()?;
    Ok(())
}
