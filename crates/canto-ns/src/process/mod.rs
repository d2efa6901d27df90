//! What a thread sees of the world: its descriptors, name space, environment and user.
//!
//! A new process shares all of these with its parent, until one of the forks of `pctl` gives it
//! its own. There is one method for each file call of `$Sys`.

mod calls;
mod descriptors;
mod dial;
mod file;
mod mounts;

use std::cell::RefCell;
use std::rc::Rc;

pub use descriptors::{Fd, FdTable};
pub use dial::Connection;
pub use file::{File, Whence};

use crate::dev::env::Environment;
use crate::space::Namespace;
use crate::{Dir, Error, Kernel, NodeRef, OpenMode, Result};

/// A handle on one thread's state. A clone is the same process; [`Process::spawn`] makes another.
#[derive(Clone)]
pub struct Process(Rc<State>);

struct State {
    kernel: Kernel,
    pid: u32,
    /// One pointer for the four, so that a spawn costs little.
    groups: RefCell<Rc<Groups>>,
}

#[derive(Clone)]
struct Groups {
    fds: FdTable,
    namespace: Rc<Namespace>,
    environment: Rc<Environment>,
    /// `None` is the host owner, whose name is not looked up until somebody asks.
    user: Option<Rc<str>>,
}

impl Process {
    /// A process of the host owner with no files, no variables and nothing mounted on `root`.
    pub(crate) fn new(kernel: &Kernel, root: NodeRef) -> Process {
        let groups = Groups {
            fds: FdTable::new(kernel.empty_charge()),
            namespace: Rc::new(Namespace::new(kernel.new_instance(), root)),
            environment: Rc::default(),
            user: None,
        };
        Process(Rc::new(State {
            kernel: kernel.clone(),
            pid: 0,
            groups: RefCell::new(Rc::new(groups)),
        }))
    }

    /// A child that shares everything. The VM chooses `pid`, which only its own devices look at.
    pub fn spawn(&self, pid: u32) -> Process {
        Process(Rc::new(State {
            kernel: self.0.kernel.clone(),
            pid,
            groups: self.0.groups.clone(),
        }))
    }

    /// A process of the same user that keeps none of this one's files or mounts open: the caller
    /// for work that goes on in the background.
    pub fn detached(&self) -> Process {
        let process = Process::new(
            self.kernel(),
            crate::dev::tree::Tree::default().into_root('/', 0),
        );
        process.change(|groups| groups.user = self.0.groups.borrow().user.clone());
        process
    }

    pub fn kernel(&self) -> &Kernel {
        &self.0.kernel
    }

    /// What was given to `spawn`; 0 for the first process and for background work.
    pub fn pid(&self) -> u32 {
        self.0.pid
    }

    /// The descriptor table. A `Sys->FD` keeps the table that it was made in, to close itself there.
    pub fn fds(&self) -> FdTable {
        self.0.groups.borrow().fds.clone()
    }

    pub(crate) fn namespace(&self) -> Rc<Namespace> {
        self.0.groups.borrow().namespace.clone()
    }

    pub(crate) fn environment(&self) -> Rc<Environment> {
        self.0.groups.borrow().environment.clone()
    }

    pub fn user(&self) -> Rc<str> {
        self.0
            .groups
            .borrow()
            .user
            .clone()
            .unwrap_or_else(|| self.kernel().owner())
    }

    pub fn set_user(&self, name: &str) {
        self.change(|groups| groups.user = Some(name.into()));
    }

    pub fn is_host_owner(&self) -> bool {
        self.0
            .groups
            .borrow()
            .user
            .as_ref()
            .is_none_or(|user| *user == self.kernel().owner())
    }

    /// The usual test of whether this process may open a device's file.
    pub fn check_access(&self, file: &Dir, mode: OpenMode) -> Result<()> {
        let granted = match () {
            () if *self.user() == *file.uid => file.mode >> 6,
            () if self.is_host_owner() => file.mode >> 3,
            () => file.mode,
        };
        let needed = mode.access().permission();
        if granted & needed != needed || (file.qid.is_dir() && mode != OpenMode::READ) {
            return Err(Error::PERMISSION);
        }
        Ok(())
    }

    fn change(&self, change: impl FnOnce(&mut Groups)) {
        let mut groups = Groups::clone(&self.0.groups.borrow());
        change(&mut groups);
        self.0.groups.replace(Rc::new(groups));
    }

    /// `FORKFD`: takes a copy of the descriptor table, then closes `close` in the old one.
    pub fn fork_fds(&self, close: &[Fd]) -> Result<()> {
        let old = self.fds();
        let new = old.fork()?;
        self.change(|groups| groups.fds = new);
        close.iter().for_each(|&fd| old.close(fd));
        Ok(())
    }

    /// `NEWFD`: takes a new descriptor table that has only `keep`.
    pub fn new_fds(&self, keep: &[Fd]) -> Result<()> {
        let new = self.fds().only(keep)?;
        self.change(|groups| groups.fds = new);
        Ok(())
    }

    /// `FORKNS`: takes a copy of the name space and the current directory.
    pub fn fork_namespace(&self) {
        self.change(|groups| {
            groups.namespace = Rc::new(groups.namespace.fork(self.kernel().new_instance()))
        });
    }

    /// `NEWNS`: takes a name space with nothing mounted, whose root is the current directory.
    pub fn new_namespace(&self) {
        let old = self.namespace();
        let new = Namespace::new(
            self.kernel().new_instance(),
            old.directory.borrow().node.clone(),
        );
        new.devices_forbidden.set(old.devices_forbidden.get());
        self.change(|groups| groups.namespace = Rc::new(new));
    }

    /// `FORKENV`: takes a copy of the environment.
    pub fn fork_environment(&self) -> Result<()> {
        let new = self.environment().fork(self.kernel())?;
        self.change(|groups| groups.environment = Rc::new(new));
        Ok(())
    }

    /// `NEWENV`: takes an empty environment.
    pub fn new_environment(&self) {
        self.change(|groups| groups.environment = Rc::default());
    }

    /// `NODEVS`: refuses `#` names from now on, in this name space and all that come from it.
    pub fn forbid_devices(&self) {
        self.namespace().devices_forbidden.set(true);
    }

    /// The path of the current directory.
    pub fn working_directory(&self) -> String {
        self.namespace().directory.borrow().path()
    }

    /// The number in `/prog/n/nsgrp`: equal for processes that share a name space.
    pub fn namespace_id(&self) -> u32 {
        self.namespace().id
    }

    /// The lines of `/prog/n/ns`, each of which is one read.
    pub fn namespace_commands(&self) -> Vec<String> {
        self.namespace().commands()
    }

    /// The text of `/prog/n/fd`.
    pub fn describe_fds(&self) -> String {
        let files = self.fds().open_files();
        let width = files
            .iter()
            .map(|(_, file)| file.id().qid.version.to_string().len())
            .max()
            .unwrap_or(0);
        let lines = files.iter().map(|(fd, file)| file.describe(*fd, width));
        std::iter::once(self.working_directory() + "\n")
            .chain(lines)
            .collect()
    }
}
