//! Compiling Limbo source whose includes may lie on the host or in a name space.
//!
//! The compiler cannot wait, and a file in a name space may be served by a thread of the same VM.
//! So a read that would wait fails the compilation, is made properly, and the compiler starts again.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Component, Path};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

use canto_limbo::{Files, HostFiles, Options};
use canto_ns::Process;
use canto_source::{Format, MAX_SOURCE_BYTES};

use super::{Lines, Module};
use crate::error::{Error, ErrorKind};

const INTERFACES: &str = "/module";

/// The files that a compilation looked for, with the contents of those that it found.
pub type Inputs = BTreeMap<String, Option<Vec<u8>>>;

/// Where a compilation may read.
pub struct Sources<'a> {
    pub namespace: Option<&'a Process>,
    /// Host directories that the user has named.
    pub include_dirs: &'a [String],
    pub reach: Reach<'a>,
}

/// How much more of the host a compilation may read. Whatever it may not is sought in the name space.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach<'a> {
    Everywhere,
    /// The directory of this source file, for a program that is confined.
    Beside(&'a str),
    /// For source that a program has chosen, which must see no more of the host than it does.
    Nowhere,
}

/// One try at compiling.
struct Attempt<'a> {
    sources: &'a Sources<'a>,
    inputs: RefCell<Inputs>,
    /// The files that could not be read without waiting.
    awaited: RefCell<Vec<String>>,
}

/// The result of a future, if it has no need to wait.
pub fn at_once<T>(future: impl Future<Output = T>) -> Option<T> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    }
}

impl Sources<'_> {
    pub fn host_only() -> Self {
        Sources {
            namespace: None,
            include_dirs: &[],
            reach: Reach::Everywhere,
        }
    }

    pub fn compile_now(&self, path: &str, text: Vec<u8>) -> Result<Module, Error> {
        let compiled = at_once(self.compile(path, text)).expect("reading the host never waits");
        compiled.map(|(module, _)| module)
    }

    pub async fn compile(&self, path: &str, text: Vec<u8>) -> Result<(Module, Inputs), Error> {
        let mut include_dirs = self.include_dirs.to_vec();
        include_dirs.extend(self.namespace.map(|_| INTERFACES.to_owned()));
        let options = Options {
            include_dirs,
            inline: true,
            ..Options::default()
        };
        let inputs = Inputs::from([(path.to_owned(), Some(text))]);
        let attempt = Attempt {
            sources: self,
            inputs: inputs.into(),
            awaited: RefCell::default(),
        };
        let compilation = loop {
            let compilation = canto_limbo::compile(path, &attempt, &options);
            let awaited = attempt.awaited.take();
            if awaited.is_empty() {
                break compilation;
            }
            for path in awaited {
                let contents = self.read(&path).await.unwrap_or(None);
                attempt.inputs.borrow_mut().insert(path, contents);
            }
        };
        let Some(output) = compilation.output else {
            return Err(Error::new(
                ErrorKind::Compile,
                compilation.messages(Format::Text).trim_end(),
            ));
        };
        let module = Module::from_compiler(path, output.module, Lines::Known(output.symbols))?;
        let mut inputs = attempt.inputs.take();
        inputs.remove(path);
        Ok((module, inputs))
    }

    /// Whether compiling again would read just the same.
    pub async fn still_has(&self, inputs: &Inputs) -> bool {
        for (path, contents) in inputs {
            if self.read(path).await.ok().as_ref() != Some(contents) {
                return false;
            }
        }
        true
    }

    fn may_read_host(&self, path: &str) -> bool {
        let path = Path::new(path);
        let inside = |directory: &Path| {
            let rest = path.strip_prefix(directory).map(Path::components);
            rest.is_ok_and(|mut rest| rest.all(|part| matches!(part, Component::Normal(_))))
        };
        let is_reached = match self.reach {
            Reach::Everywhere => !path.starts_with(INTERFACES),
            Reach::Beside(source) => Path::new(source).parent().is_some_and(inside),
            Reach::Nowhere => false,
        };
        is_reached || self.include_dirs.iter().map(Path::new).any(inside)
    }

    async fn read(&self, path: &str) -> io::Result<Option<Vec<u8>>> {
        if self.may_read_host(path) {
            match HostFiles.read(path) {
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory
                    ) => {}
                found => return found.map(Some),
            }
        }
        // A relative path in a host file's `include` means nothing in the name space.
        let Some(process) = self
            .namespace
            .filter(|_| self.reach == Reach::Nowhere || path.starts_with('/'))
        else {
            return Ok(None);
        };
        match process.read_file(path, MAX_SOURCE_BYTES).await {
            Err(error) if error.is_not_found() => Ok(None),
            found => found.map(Some).map_err(io::Error::other),
        }
    }
}

impl Files for Attempt<'_> {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let mut inputs = self.inputs.borrow_mut();
        if !inputs.contains_key(path) {
            let Some(contents) = at_once(self.sources.read(path)) else {
                self.awaited.borrow_mut().push(path.to_owned());
                return Err(io::ErrorKind::WouldBlock.into());
            };
            inputs.insert(path.to_owned(), contents?);
        }
        inputs[path].clone().ok_or(io::ErrorKind::NotFound.into())
    }

    fn bundled(&self, name: &str) -> Option<Vec<u8>> {
        canto_library::interface(name).map(Into::into)
    }

    fn advice_for_missing(&self, name: &str) -> Option<String> {
        canto_library::advice_for_missing(name)
    }
}
