//! `cargo xtask random` and `cargo xtask fuzz`: long runs of the seeded tests.
//!
//! What fails is kept under `target/failures`, named by its seed.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use canto_stress::fuzz::{self, Corpus, Target};
use canto_stress::random::{OBJECT_FILE, Program, generate, reduce};
use canto_stress::{Subject, same_output};
use clap::builder::PossibleValuesParser;

use crate::conformance::Tally;
use crate::inferno::{EmuMode, Inferno, Scratch};
use crate::workspace::{self, Canto};

/// How many random programs join the opcode tests as inputs to be damaged.
const CORPUS_PROGRAMS: u64 = 10;

/// Starts a random program with real arithmetic as quiet as canto's, whatever `emu` starts with.
const LAUNCHER: &str = r#"implement Launcher;
include "sys.m";
include "draw.m";
include "math.m";
Launcher: module { init: fn(nil: ref Draw->Context, argv: list of string); };
init(nil: ref Draw->Context, argv: list of string)
{
	(load Math Math->PATH)->FPcontrol(0, Math->INVAL | Math->ZDIV | Math->OVFL | Math->UNFL);
	(load Sys Sys->PATH)->chdir(hd tl argv);
	(load Launcher "random.dis")->init(nil, nil);
}
"#;

#[derive(clap::Args)]
struct Seeds {
    /// The first seed
    #[arg(long, default_value_t = 0)]
    from: u64,
    /// How many seeds to try
    #[arg(long, default_value_t = 1000)]
    count: u64,
}

impl Seeds {
    fn range(&self) -> Range<u64> {
        self.from..self.from.saturating_add(self.count)
    }
}

#[derive(clap::Args)]
pub struct RandomOptions {
    #[command(flatten)]
    seeds: Seeds,
    /// Take statements out of a failing program while it still fails
    #[arg(long)]
    reduce: bool,
}

#[derive(clap::Args)]
pub struct FuzzOptions {
    /// What to damage; everything by default
    #[arg(value_parser = PossibleValuesParser::new(Target::ALL.map(Target::name)))]
    target: Vec<String>,
    #[command(flatten)]
    seeds: Seeds,
}

pub fn random(options: &RandomOptions) -> Result<()> {
    let comparison = Comparison::prepare()?;
    let mut tally = Tally::new("random programs print the same in every way of running them");
    for seed in options.seeds.range() {
        let program = generate(seed);
        let check = |source: &str| comparison.check(source, &program);
        let result = check(&program.source).map_err(|error| {
            // The outermost context names the step that failed, which a smaller program must fail too.
            let fails_alike = |source: &str| {
                check(source).is_err_and(|other| other.to_string() == error.to_string())
            };
            let source = match options.reduce {
                true => reduce(&program.source, fails_alike),
                false => program.source.clone(),
            };
            keep(&format!("random-{seed}.b"), source.as_bytes(), error)
        });
        tally.record(format_args!("seed {seed}"), result);
    }
    tally.finish()
}

pub fn fuzz(options: &FuzzOptions) -> Result<()> {
    let (subject, directory) = (Canto::find()?.subject(), tempfile::tempdir()?);
    let corpus = Corpus::build(&subject, directory.path(), CORPUS_PROGRAMS)?;
    let mut outcome = Ok(());
    for target in Target::ALL {
        let name = target.name();
        if !options.target.is_empty() && !options.target.iter().any(|wanted| wanted == name) {
            continue;
        }
        println!("## {name}\n");
        let mut tally = Tally::new("damaged inputs crash nothing");
        for seed in options.seeds.range() {
            let input = corpus.input(target, seed);
            let result = fuzz::check(target, &input, &subject, directory.path())
                .map_err(|error| keep(&format!("{name}-{seed}"), &input, error));
            tally.record(format_args!("seed {seed}"), result);
        }
        outcome = outcome.and(tally.finish());
    }
    outcome
}

/// Saves a failing input, and adds its whereabouts to the error.
fn keep(name: &str, input: &[u8], error: anyhow::Error) -> anyhow::Error {
    let directory = workspace::root().join("target/failures");
    let path: PathBuf = directory.join(name);
    match fs::create_dir_all(&directory).and_then(|()| fs::write(&path, input)) {
        Ok(()) => error.context(path.display().to_string()),
        Err(cause) => error.context(format!("cannot write {}: {cause}", path.display())),
    }
}

struct Comparison {
    subject: Subject,
    ours: tempfile::TempDir,
    theirs: Option<(Inferno, Scratch)>,
}

impl Comparison {
    fn prepare() -> Result<Self> {
        let mut theirs = None;
        match Inferno::find()? {
            Some(inferno) => {
                let scratch = inferno.scratch()?;
                fs::write(scratch.host().join("launcher.b"), LAUNCHER)?;
                let compile = inferno.limbo()?.arg("launcher.b");
                compile.current_dir(scratch.host()).succeed()?;
                theirs = Some((inferno, scratch));
            }
            None => println!("Inferno is absent."),
        }
        Ok(Self {
            subject: Canto::find()?.subject(),
            ours: tempfile::tempdir()?,
            theirs,
        })
    }

    fn check(&self, source: &str, kind: &Program) -> Result<()> {
        let (subject, directory) = (&self.subject, self.ours.path());
        subject.compile(directory, source).context("compiling")?;
        let ours = subject.agreed_output(directory).context("canto's code")?;
        let Some((inferno, scratch)) = &self.theirs else {
            return Ok(());
        };

        let compile = inferno.limbo()?.args(["-o", OBJECT_FILE]);
        let compile = compile.arg(directory.join("random.b"));
        let compiled = compile.current_dir(scratch.host()).succeed();
        compiled.context("Inferno's compiler")?;
        let theirs = subject.agreed_output(scratch.host());
        let theirs = theirs.context("Inferno's code")?;
        if !kind.portable {
            return Ok(());
        }
        same_output(&theirs, &ours).context("canto's code against Inferno's")?;
        if !kind.exact {
            return Ok(());
        }

        let emu = inferno.emu(EmuMode::Interpret)?.time_limit(10);
        let emu = emu.arg(scratch.inside().join("launcher.dis"));
        let on_emu = emu.arg(scratch.inside()).run()?;
        ensure!(!on_emu.timed_out, "emu does not finish");
        same_output(&on_emu.text(), &theirs).context("canto against emu")
    }
}
