//! What `canto build`, `canto check` and `limbo` share: compiling several files at once,
//! and reporting on them in the order that they were named.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::{fs, io, thread};

use canto_dis::sbl::Symbols;
use canto_dis::{Flags, asm};
use canto_limbo::{Files, HostFiles, Options, Output, SymbolDetail};
use canto_source::{Diagnostic, Format};

use super::{Failure, Outcome, output};

/// As much as a main thread has.
const WORKER_STACK: usize = 8 << 20;

/// The options of every command that reads Limbo.
#[derive(clap::Args)]
pub struct SourceArgs {
    /// Look for included files in DIR, after the source file's own directory
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<String>,

    /// Warn of unused names, unreachable code, use before set and `raises` mismatches
    #[arg(short = 'w')]
    warnings: bool,

    /// How to print errors and warnings; json goes to standard output, one object to a line
    #[arg(long, value_name = "FORMAT", value_enum, default_value = "text")]
    message_format: MessageFormat,

    /// The Limbo source files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum MessageFormat {
    Text,
    Json,
}

/// The options of the commands that write modules.
#[derive(clap::Args)]
pub struct OutputArgs {
    /// Where to write the one FILE's module [default: its name with .dis, in the current directory]
    #[arg(short = 'o', value_name = "OUTPUT")]
    output: Option<PathBuf>,

    /// Also write a .sbl file of symbols, for stack traces and debuggers
    #[arg(short = 'g')]
    symbols: bool,

    /// Write assembly text, to a .s file, instead of a module
    #[arg(short = 'S')]
    assembly: bool,

    /// Mark the module to be compiled to native code when it is loaded
    #[arg(short = 'c')]
    must_compile: bool,

    /// Mark the module to be interpreted
    #[arg(short = 'C')]
    dont_compile: bool,
}

/// One command's worth of compiling.
pub struct Compiler {
    program: &'static str,
    files: Vec<String>,
    format: Format,
    /// Absent if nothing is to be written.
    outputs: Option<OutputArgs>,
    pub options: Options,
    pub max_errors: usize,
    /// Whether assembly text gives each instruction's place in the source.
    pub annotates: bool,
    /// What replaces `.b` in an output's name, if not the usual.
    pub extension: Option<String>,
    pub stack_extent: Option<i32>,
}

/// What has come of one file.
struct Report {
    messages: String,
    /// The files to write; absent after an error.
    products: Option<Vec<(PathBuf, Vec<u8>)>>,
}

/// The host's files, then the bundled interfaces.
struct Interfaces;

impl Files for Interfaces {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        HostFiles.read(path)
    }

    fn bundled(&self, name: &str) -> Option<Vec<u8>> {
        canto_library::interface(name).map(Into::into)
    }

    fn advice_for_missing(&self, name: &str) -> Option<String> {
        canto_library::advice_for_missing(name)
    }
}

impl Compiler {
    pub fn new(program: &'static str, source: SourceArgs, outputs: Option<OutputArgs>) -> Self {
        let wants_symbols = outputs.as_ref().is_some_and(|outputs| outputs.symbols);
        Self {
            program,
            files: source.files,
            format: match source.message_format {
                MessageFormat::Text => Format::Text,
                MessageFormat::Json => Format::Json,
            },
            outputs,
            options: Options {
                include_dirs: source.include_dirs,
                warnings: source.warnings,
                inline: true,
                symbols: if wants_symbols {
                    SymbolDetail::Variables
                } else {
                    SymbolDetail::None
                },
                ..Options::default()
            },
            max_errors: usize::MAX,
            annotates: false,
            extension: None,
            stack_extent: None,
        }
    }

    pub fn run(mut self) -> Outcome {
        if self.files.len() > 1
            && self
                .outputs
                .as_ref()
                .is_some_and(|outputs| outputs.output.is_some())
        {
            return Err(Failure::usage(
                "-o names one output, so it takes one source file",
            ));
        }
        self.options.include_dirs.push("/module".into());
        self.options.is_last = self.files.len() == 1;
        if self.annotates && self.options.symbols == SymbolDetail::None {
            self.options.symbols = SymbolDetail::Lines;
        }
        let mut status = ExitCode::SUCCESS;
        self.compile_all(|report| match self.deliver(report) {
            Ok(true) => {}
            Ok(false) => status = ExitCode::FAILURE,
            Err(failure) if failure.is_closed_pipe() => {}
            Err(failure) => status = failure.report(self.program),
        });
        Ok(status)
    }

    /// Calls `finish` on each file's report, in order.
    fn compile_all(&self, mut finish: impl FnMut(Report)) {
        if let [only] = &self.files[..] {
            return finish(self.compile(only));
        }
        let next = &AtomicUsize::new(0);
        let work = |sender: mpsc::Sender<_>| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            for index in indices.take_while(|&index| index < self.files.len()) {
                // The receiver outlives every worker.
                let _ = sender.send((index, self.compile(&self.files[index])));
            }
        };
        thread::scope(|scope| {
            let (sender, reports) = mpsc::channel();
            let start = |_: &usize| {
                let sender = sender.clone();
                thread::Builder::new()
                    .stack_size(WORKER_STACK)
                    .spawn_scoped(scope, move || work(sender))
                    .is_ok()
            };
            let cores = thread::available_parallelism().map_or(1, usize::from);
            if (0..cores.min(self.files.len())).take_while(start).count() == 0 {
                work(sender.clone());
            }
            drop(sender);
            let (mut waiting, mut finished) = (BTreeMap::new(), 0);
            for (index, report) in reports {
                waiting.insert(index, report);
                while let Some(report) = waiting.remove(&finished) {
                    finish(report);
                    finished += 1;
                }
            }
        });
    }

    /// Returns whether the file compiled.
    fn deliver(&self, report: Report) -> Result<bool, Failure> {
        match self.format {
            Format::Text => output::write_stderr(&report.messages),
            Format::Json => {
                output::write_stdout(report.messages.as_bytes()).or_else(|failure| {
                    if failure.is_closed_pipe() {
                        Ok(())
                    } else {
                        Err(failure)
                    }
                })?
            }
        }
        for (path, contents) in report.products.iter().flatten() {
            output::write_file(path, contents)?;
        }
        Ok(report.products.is_some())
    }

    fn compile(&self, path: &str) -> Report {
        let mut compilation = canto_limbo::compile(path, &Interfaces, &self.options);
        let products = compilation.output.take().and_then(|output| {
            let refuse = |cause| {
                compilation
                    .diagnostics
                    .push(Diagnostic::unplaced(format!("{path}: {cause}")))
            };
            self.products(path, output).map_err(refuse).ok()
        });
        let diagnostics = &mut compilation.diagnostics;
        let mut errors = diagnostics
            .iter()
            .enumerate()
            .filter(|(_, each)| each.is_error());
        if let Some((first_hidden, _)) = errors.nth(self.max_errors) {
            let hidden = errors.count() + 1;
            diagnostics.truncate(first_hidden);
            diagnostics.push(Diagnostic::unplaced(format!(
                "{path}: {hidden} more not shown; -e shows them"
            )));
        }
        Report {
            messages: compilation.messages(self.format),
            products,
        }
    }

    fn products(
        &self,
        source: &str,
        Output {
            mut module,
            symbols,
        }: Output,
    ) -> Result<Vec<(PathBuf, Vec<u8>)>, String> {
        let Some(outputs) = &self.outputs else {
            return module
                .write()
                .map(|_| Vec::new())
                .map_err(|error| error.to_string());
        };
        module.flags = Flags {
            must_compile: outputs.must_compile,
            dont_compile: outputs.dont_compile,
            ..Flags::default()
        };
        module.stack_extent = self.stack_extent.unwrap_or(module.stack_extent);
        module.source = std::path::absolute(source)
            .ok()
            .map(|path| path.display().to_string());
        let mut contents = module.write().map_err(|error| error.to_string())?;
        if outputs.assembly {
            let text = asm::print(&module);
            contents = if self.annotates {
                annotate(&text, &symbols)
            } else {
                text
            }
            .into_bytes();
        }

        let extension =
            self.extension
                .as_deref()
                .unwrap_or(if outputs.assembly { ".s" } else { ".dis" });
        let (path, symbols_path) = match &outputs.output {
            Some(path) => (path.clone(), renamed(path, ".dis", ".sbl")),
            None => {
                let name = Path::new(Path::new(source).file_name().unwrap_or_default());
                (renamed(name, ".b", extension), renamed(name, ".b", ".sbl"))
            }
        };
        if outputs.output.is_some() && is_same_file(&path, Path::new(source)) {
            return Err("the output would replace the source; give -o another name".into());
        }
        let mut products = vec![(path, contents)];
        if outputs.symbols {
            products.push((symbols_path, symbols.to_string().into_bytes()));
        }
        Ok(products)
    }
}

/// `path` less any final `old`, with `new` added.
fn renamed(path: &Path, old: &str, new: &str) -> PathBuf {
    let mut name = match path.to_str().and_then(|name| name.strip_suffix(old)) {
        Some(stem) => stem.into(),
        None => path.as_os_str().to_owned(),
    };
    name.push(new);
    name.into()
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    let identity = |path| {
        fs::metadata(path)
            .ok()
            .filter(fs::Metadata::is_file)
            .map(|file| (file.dev(), file.ino()))
    };
    identity(one).is_some_and(|file| identity(other) == Some(file))
}

/// Ends the line of each instruction with a comment that gives its place in the source.
fn annotate(assembly: &str, symbols: &Symbols) -> String {
    let mut places = (0..symbols.instructions.len() as u32).map(|pc| symbols.locate(pc));
    let mut annotated = String::new();
    for line in assembly.split_terminator('\n') {
        annotated += line;
        if line.starts_with('\t')
            && let Some(Some(at)) = places.next()
        {
            annotated += &format!("\t#{}:{}.{} {}", at.file, at.line, at.column, at.function);
        }
        annotated.push('\n');
    }
    annotated
}
