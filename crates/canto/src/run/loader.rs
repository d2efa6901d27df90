//! Finding the module for a `load`: a `.dis` file in the name space, or the `.b` in its place.
//!
//! The file is read every time, and equal contents at one path give the same module. So code is
//! shared among instances, and a file that has changed is never mistaken for its old self.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use canto_dis::MAX_FILE_SIZE;
use canto_ns::{Charge, Process};
use canto_source::MAX_SOURCE_BYTES;
use canto_vm::Program;

use super::host::Console;
use crate::module::{Inputs, Lines, Module, Reach, Sources, decode};

/// A module's host memory is reckoned as this many times the size of its files.
const MEMORY_PER_BYTE: usize = 3;

struct Kept {
    module: Module,
    includes: Inputs,
    _charge: Charge,
}

/// The contents of a file, and its path, by which includes are found and profilers know it.
type Key = (Vec<u8>, String);

pub struct Loader {
    include_dirs: Vec<String>,
    console: Console,
    kept: RefCell<HashMap<Key, Rc<Kept>>>,
    last_failure: RefCell<Option<String>>,
}

impl Loader {
    pub fn new(include_dirs: Vec<String>, console: Console) -> Self {
        Self {
            include_dirs,
            console,
            kept: RefCell::default(),
            last_failure: RefCell::default(),
        }
    }

    pub fn last_failure(&self) -> Option<String> {
        self.last_failure.borrow().clone()
    }

    pub fn note_failure(&self, cause: String) {
        self.last_failure.replace(Some(cause));
    }

    /// The module, or the error string.
    pub async fn load(&self, process: &Process, path: &str) -> Result<Arc<Program>, String> {
        let found = self.find(process, path).await;
        found
            .map(|module| module.0)
            .inspect_err(|cause| self.note_failure(format!("{path}: {cause}")))
    }

    async fn find(&self, process: &Process, path: &str) -> Result<Module, String> {
        if path.starts_with('$') {
            return Err(canto_builtins::missing_module(path));
        }
        let error = match process.read_file(path, MAX_FILE_SIZE).await {
            Ok(bytes) => return self.object(process, path, bytes),
            Err(error) => error,
        };
        if let Some(stem) = path.strip_suffix(".dis").filter(|_| error.is_not_found()) {
            let source = format!("{stem}.b");
            if let Ok(text) = process.read_file(&source, MAX_SOURCE_BYTES).await {
                return self.compiled(process, &source, text).await;
            }
        }
        Err(error.to_string())
    }

    fn object(&self, process: &Process, path: &str, bytes: Vec<u8>) -> Result<Module, String> {
        let key = (bytes, path.to_owned());
        if let Some(kept) = self.kept.borrow().get(&key) {
            return Ok(kept.module.clone());
        }
        let module = decode(&key.0).map_err(|refusal| refusal.to_string())?;
        self.keep(
            process,
            key,
            Module::new(path, module, Lines::InNamespace),
            Inputs::new(),
        )
    }

    async fn compiled(
        &self,
        process: &Process,
        path: &str,
        text: Vec<u8>,
    ) -> Result<Module, String> {
        let sources = Sources {
            namespace: Some(process),
            include_dirs: &self.include_dirs,
            reach: Reach::Nowhere,
        };
        let key = (text, path.to_owned());
        let earlier = self.kept.borrow().get(&key).cloned();
        if let Some(kept) = earlier
            && sources.still_has(&kept.includes).await
        {
            return Ok(kept.module.clone());
        }
        match sources.compile(path, key.0.clone()).await {
            Ok((module, includes)) => self.keep(process, key, module, includes),
            Err(error) => {
                // The error string has room for only the start of the first message.
                let messages = format!("{error}\n");
                self.console.write(&messages);
                Err(messages.lines().next().unwrap_or_default().to_owned())
            }
        }
    }

    fn keep(
        &self,
        process: &Process,
        key: Key,
        module: Module,
        includes: Inputs,
    ) -> Result<Module, String> {
        let bytes = key.0.len() * MEMORY_PER_BYTE
            + includes.values().flatten().map(Vec::len).sum::<usize>();
        let _charge = process
            .kernel()
            .charge(bytes)
            .map_err(|error| error.to_string())?;
        self.kept.borrow_mut().insert(
            key,
            Rc::new(Kept {
                module: module.clone(),
                includes,
                _charge,
            }),
        );
        Ok(module)
    }
}
