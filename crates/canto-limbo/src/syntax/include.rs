//! Finding and reading source files.

use std::io;

use canto_source::{Diagnostic, FileId, MAX_SOURCE_BYTES, Span};

use crate::Files;
use crate::limits::{MAX_INCLUDE_DEPTH, MAX_INCLUDES};
use crate::report::Report;

/// Where the bundled interfaces appear in the name space, and so in messages.
const BUNDLED: &str = "/module/";

/// One `include` that was honoured.
struct Inclusion {
    file: FileId,
    at: Span,
}

pub struct Includes<'u> {
    main: &'u str,
    files: &'u dyn Files,
    directories: &'u [String],
    /// The files being read, outermost first.
    open: Vec<FileId>,
    /// Those included outside any function.
    global: Vec<Inclusion>,
    count: usize,
    bytes: usize,
}

/// Why an `include` gave no file.
pub enum Refusal {
    /// Its declarations are there already.
    Repeated(Diagnostic),
    Failed(Diagnostic),
}

impl<'u> Includes<'u> {
    pub fn new(main: &'u str, files: &'u dyn Files, directories: &'u [String]) -> Self {
        Self {
            main,
            files,
            directories,
            open: Vec::new(),
            global: Vec::new(),
            count: 0,
            bytes: 0,
        }
    }

    pub fn open_main(&mut self, report: &mut Report) -> Option<FileId> {
        let path = self.main;
        let read = self.files.read(path).map_err(|error| cause(&error));
        let opened = read.and_then(|saved| self.add(path, saved, report));
        let opened = opened.map_err(|cause| format!("cannot read {path}: {cause}"));
        opened
            .map_err(|message| report.add(Diagnostic::unplaced(message)))
            .ok()
    }

    fn add(&mut self, path: &str, saved: Vec<u8>, report: &mut Report) -> Result<FileId, String> {
        self.bytes += saved.len();
        let file = report
            .sources
            .add(path, saved)
            .map_err(|error| error.to_string())?;
        if self.bytes > MAX_SOURCE_BYTES {
            return Err(format!(
                "the source and its includes pass the limit of {} MiB",
                MAX_SOURCE_BYTES >> 20
            ));
        }
        let source = report.sources.file(file);
        if source.first_stray(0..u32::MAX).is_some() && source.bytes().contains(&0) {
            return Err("it is a binary file, not Limbo source".into());
        }
        self.open.push(file);
        Ok(file)
    }

    /// The places to look for `name`, in order.
    fn candidates(&self, name: &str) -> Vec<String> {
        if name.starts_with('/') {
            return vec![name.to_owned()];
        }
        let beside = &self.main[..self.main.rfind('/').map_or(0, |slash| slash + 1)];
        let others = self
            .directories
            .iter()
            .map(|directory| format!("{}/{name}", directory.trim_end_matches('/')));
        [format!("{beside}{name}")]
            .into_iter()
            .chain(others)
            .collect()
    }

    fn find(&self, name: &str, at: Span) -> Result<(String, Vec<u8>), Diagnostic> {
        let candidates = self.candidates(name);
        let mut unreadable = None;
        for path in &candidates {
            match self.files.read(path) {
                Ok(saved) => return Ok((path.clone(), saved)),
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                    ) => {}
                Err(error) => {
                    unreadable.get_or_insert(format!("cannot read {path}: {}", cause(&error)));
                }
            }
        }
        let short = name.strip_prefix(BUNDLED).unwrap_or(name);
        if let Some(saved) = self.files.bundled(short) {
            return Ok((format!("{BUNDLED}{short}"), saved));
        }
        if let Some(message) = unreadable {
            return Err(Diagnostic::error(at, message));
        }
        let error = Diagnostic::error(at, format!("cannot find `{name}` to include"))
            .note(format!("looked for {}", candidates.join(", ")));
        let advice = self.files.advice_for_missing(name);
        Err(error.help(advice.unwrap_or_else(|| "name its directory with `-I DIR`".into())))
    }

    /// Opens an included file, which [`Self::close`] ends.
    pub fn open(&mut self, name: &str, at: Span, report: &mut Report) -> Result<FileId, Refusal> {
        let failed = |message: String| Refusal::Failed(Diagnostic::error(at, message));
        self.count += 1;
        if self.open.len() > MAX_INCLUDE_DEPTH {
            return Err(failed(format!(
                "includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"
            )));
        } else if self.count > MAX_INCLUDES {
            return Err(failed(format!(
                "there are more includes than the limit of {MAX_INCLUDES}"
            )));
        }
        let (path, saved) = self.find(name, at).map_err(Refusal::Failed)?;
        if self
            .open
            .iter()
            .any(|&file| report.sources.file(file).name() == path)
        {
            return Err(Refusal::Repeated(Diagnostic::error(
                at,
                format!("`{name}` includes itself"),
            )));
        }
        self.add(&path, saved, report)
            .map_err(|cause| failed(format!("cannot read {path}: {cause}")))
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    /// Notes that `file` has declared things outside any function, which it can do only once.
    pub fn declared(&mut self, file: FileId, at: Span, report: &Report) -> Result<(), Diagnostic> {
        let source = report.sources.file(file);
        let same = |earlier: &&Inclusion| report.sources.file(earlier.file).text() == source.text();
        if let Some(earlier) = self.global.iter().find(same) {
            let error = Diagnostic::error(at, format!("`{}` is included twice", source.name()))
                .label(earlier.at, "first included here")
                .help("Limbo has no include guards; remove one of the two");
            return Err(error);
        }
        self.global.push(Inclusion { file, at });
        Ok(())
    }
}

/// The text of an error, without the number that the host appends.
fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error")
        .next()
        .unwrap_or(&text)
        .to_lowercase()
}
