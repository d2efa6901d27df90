//! The environment device, `#e`: one file for each variable.
//!
//! The directory always shows the environment of whoever looks, so one binding on `/env` serves
//! every process. Forks share a value until one of them writes it.

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::{Rc, Weak};

use crate::limits::VARIABLE_SIZE;
use crate::{
    Charge, Dir, Error, FileId, Kernel, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result,
    done, read_slice,
};

const LETTER: char = 'e';

/// What a variable is reckoned to cost in host memory, besides its name and value.
const VARIABLE_OVERHEAD: usize = 192;

#[derive(Default)]
pub(crate) struct Environment {
    variables: RefCell<BTreeMap<Rc<str>, Rc<Variable>>>,
    last_number: Cell<u64>,
    /// For the variables that a fork began with, whose values are charged already.
    _charge: Option<Charge>,
}

#[derive(Clone)]
struct Variable {
    name: Rc<str>,
    /// Counts up in order of creation, which is the order of a listing.
    number: u64,
    version: Cell<u32>,
    value: RefCell<Rc<Value>>,
}

struct Value {
    bytes: Vec<u8>,
    charge: Charge,
}

impl Value {
    fn new(kernel: &Kernel, name: &str, bytes: Vec<u8>) -> Result<Rc<Value>> {
        Ok(Rc::new(Value {
            charge: kernel.charge(Value::cost(name, bytes.len()))?,
            bytes,
        }))
    }

    fn cost(name: &str, length: usize) -> usize {
        VARIABLE_OVERHEAD + name.len() + length
    }
}

impl Environment {
    pub fn fork(&self, kernel: &Kernel) -> Result<Environment> {
        let variables = self.variables.borrow();
        let _charge = Some(kernel.charge(variables.len() * VARIABLE_OVERHEAD)?);
        let copies = variables
            .iter()
            .map(|(name, variable)| (name.clone(), Rc::new(Variable::clone(variable))));
        Ok(Environment {
            variables: RefCell::new(copies.collect()),
            last_number: self.last_number.clone(),
            _charge,
        })
    }

    pub fn set(&self, kernel: &Kernel, name: &str, value: Vec<u8>) -> Result<()> {
        let value = RefCell::new(Value::new(kernel, name, value)?);
        self.last_number.set(self.last_number.get() + 1);
        let variable = Variable {
            name: name.into(),
            number: self.last_number.get(),
            version: Cell::new(0),
            value,
        };
        self.variables
            .borrow_mut()
            .insert(variable.name.clone(), Rc::new(variable));
        Ok(())
    }

    fn file(self: &Rc<Self>, name: &str) -> Result<VariableFile> {
        let variable = self
            .variables
            .borrow()
            .get(name)
            .cloned()
            .ok_or(Error::NOT_FOUND)?;
        Ok(VariableFile {
            environment: Rc::downgrade(self),
            variable,
            remove_on_close: false,
        })
    }
}

impl Variable {
    fn id(&self) -> FileId {
        FileId::new(
            LETTER,
            Qid {
                version: self.version.get(),
                ..Qid::file(self.number)
            },
        )
    }

    fn describe(&self, kernel: &Kernel) -> Dir {
        kernel.describe(
            self.id(),
            &self.name,
            0o666,
            self.value.borrow().bytes.len() as u64,
        )
    }

    fn write(&self, kernel: &Kernel, offset: u64, data: &[u8]) -> Result<usize> {
        let end = offset.saturating_add(data.len() as u64);
        if end > VARIABLE_SIZE as u64 {
            return Err(Error::new(format!(
                "{} (the limit is {VARIABLE_SIZE} bytes)",
                Error::TOO_BIG
            )));
        }
        let mut shared = self.value.borrow_mut();
        if Rc::strong_count(&shared) > 1 {
            *shared = Value::new(kernel, &self.name, shared.bytes.clone())?;
        }
        let value = Rc::get_mut(&mut shared).ok_or(Error::IN_USE)?;
        let length = value.bytes.len().max(end as usize);
        value.charge.resize(Value::cost(&self.name, length))?;
        value.bytes.resize(length, 0);
        value.bytes[offset as usize..end as usize].copy_from_slice(data);
        self.version.set(self.version.get().wrapping_add(1));
        Ok(data.len())
    }
}

pub(crate) fn install(kernel: &Kernel) {
    kernel.add_device(LETTER, "env", |_, _| Ok(Rc::new(Directory)));
}

struct Directory;

impl Node for Directory {
    fn id(&self) -> FileId {
        FileId::new(LETTER, Qid::directory(0))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(caller.kernel().describe(self.id(), "#e", 0o775, 0)))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        super::open_plainly(self, caller, mode)
    }

    fn walk<'a>(&'a self, caller: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        done(
            caller
                .environment()
                .file(name)
                .map(|file| Rc::new(file) as NodeRef),
        )
    }

    fn create<'a>(
        &'a self,
        caller: &'a Process,
        name: &'a str,
        mode: OpenMode,
        permissions: u32,
    ) -> Op<'a, NodeRef> {
        Box::pin(async move {
            let environment = caller.environment();
            if permissions & Dir::DMDIR != 0 {
                return Err(Error::PERMISSION);
            }
            if environment.file(name).is_ok() {
                return Err(Error::EXISTS);
            }
            environment.set(caller.kernel(), name, Vec::new())?;
            Rc::new(environment.file(name)?).open(caller, mode).await
        })
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        let environment = caller.environment();
        let variables = environment.variables.borrow();
        let mut listing: Listing = variables
            .values()
            .map(|variable| variable.describe(caller.kernel()))
            .collect();
        listing.entries.sort_by_key(|entry| entry.qid.path);
        done(Ok(listing))
    }
}

struct VariableFile {
    environment: Weak<Environment>,
    variable: Rc<Variable>,
    remove_on_close: bool,
}

impl VariableFile {
    fn unset(&self) -> Result<()> {
        let environment = self.environment.upgrade().ok_or(Error::NOT_FOUND)?;
        let mut variables = environment.variables.borrow_mut();
        let name = &self.variable.name;
        // The name may have been removed and created again since this file was found.
        variables
            .get(name)
            .filter(|current| Rc::ptr_eq(current, &self.variable))
            .ok_or(Error::NOT_FOUND)?;
        variables.remove(name);
        Ok(())
    }
}

impl Drop for VariableFile {
    fn drop(&mut self) {
        if self.remove_on_close {
            // It is no fault if the variable has gone already.
            let _ = self.unset();
        }
    }
}

impl Node for VariableFile {
    fn id(&self) -> FileId {
        self.variable.id()
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.variable.describe(caller.kernel())))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        Box::pin(async move {
            let variable = self.variable.clone();
            if mode.has(OpenMode::TRUNCATE) && !variable.value.borrow().bytes.is_empty() {
                variable
                    .value
                    .replace(Value::new(caller.kernel(), &variable.name, Vec::new())?);
                variable.version.set(variable.version.get().wrapping_add(1));
            }
            let remove_on_close = mode.has(OpenMode::REMOVE_ON_CLOSE);
            Ok(Rc::new(VariableFile {
                environment: self.environment.clone(),
                variable,
                remove_on_close,
            }) as NodeRef)
        })
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        done(Ok(read_slice(
            &self.variable.value.borrow().bytes,
            offset,
            count,
        )))
    }

    fn write<'a>(&'a self, caller: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        done(if data.is_empty() {
            Ok(0)
        } else {
            self.variable.write(caller.kernel(), offset, data)
        })
    }

    fn remove<'a>(self: Rc<Self>, _: &'a Process) -> Op<'a, ()> {
        done(self.unset())
    }
}
