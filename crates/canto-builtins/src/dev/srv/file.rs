//! A served file as its clients see it: its name, its permissions and its opens.

use std::cell::Cell;
use std::rc::Rc;

use canto_ns::{Dir, Error, FileId, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done};

use super::exchange::{Channels, Fid};
use super::{Directory, EXCLUSIVE_USE, Facts};

/// A name is shorter than this many bytes.
const NAME_LIMIT: usize = 64;

pub struct ServedFile {
    pub(super) facts: Facts,
    pub(super) directory: Rc<Directory>,
    pub(super) channels: Channels,
    opens: Cell<usize>,
    remove_on_close: Cell<bool>,
}

pub fn check_name(name: &str) -> Result<()> {
    let is_bad = name.contains('/') || name.len() >= NAME_LIMIT || matches!(name, "" | "." | "..");
    if is_bad {
        Err(Error::BAD_FILE_NAME)
    } else {
        Ok(())
    }
}

impl ServedFile {
    /// A file that is not yet listed.
    pub(super) fn new(
        caller: &Process,
        directory: Rc<Directory>,
        name: String,
    ) -> Result<Rc<ServedFile>> {
        if directory.files.borrow().contains_key(&name) {
            return Err(Error::EXISTS);
        }
        let qid = Qid::file(directory.world.served.new_number());
        let facts = Facts::new(caller, qid, name, directory.facts.mode.get() & 0o666, 0)?;
        let (channels, opens, remove_on_close) = Default::default();
        Ok(Rc::new(ServedFile {
            facts,
            directory,
            channels,
            opens,
            remove_on_close,
        }))
    }

    pub(super) fn node(self: &Rc<Self>) -> NodeRef {
        Rc::new(Handle {
            file: self.clone(),
            fid: None,
        })
    }

    pub(super) fn link(self: &Rc<Self>) {
        self.directory
            .files
            .borrow_mut()
            .insert(self.facts.name.borrow().clone(), self.clone());
    }

    /// Returns whether it was listed. Another file may have taken its name since it was not.
    pub(super) fn unlink(self: &Rc<Self>) -> bool {
        let (mut files, name) = (self.directory.files.borrow_mut(), self.facts.name.borrow());
        files
            .get(&*name)
            .is_some_and(|listed| Rc::ptr_eq(listed, self))
            && files.remove(&*name).is_some()
    }

    fn rename(self: &Rc<Self>, name: &str) -> Result<()> {
        check_name(name)?;
        if self.directory.files.borrow().contains_key(name) {
            return Err(Error::EXISTS);
        }
        let was_listed = self.unlink();
        self.facts.name.replace(name.to_owned());
        if was_listed {
            self.link();
        }
        Ok(())
    }

    fn open(self: &Rc<Self>, caller: &Process, mode: OpenMode) -> Result<NodeRef> {
        caller.check_access(&self.facts.describe(caller), mode)?;
        if self.facts.mode.get() & EXCLUSIVE_USE != 0 && self.opens.get() > 0 {
            return Err(Error::IN_USE);
        }
        if mode.has(OpenMode::REMOVE_ON_CLOSE) {
            self.facts.check_owner(caller)?;
            self.remove_on_close.set(true);
        }
        self.opens.update(|opens| opens + 1);
        let fid = Fid(self.directory.world.served.new_number() as i32 & i32::MAX);
        Ok(Rc::new(Handle {
            file: self.clone(),
            fid: Some(fid),
        }))
    }
}

/// A served file that has been walked to, and that has a fid if it is open.
struct Handle {
    file: Rc<ServedFile>,
    fid: Option<Fid>,
}

impl Handle {
    fn fid(&self) -> Result<Fid> {
        self.fid.ok_or(Error::BAD_USE_OF_FD)
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        let Some(fid) = self.fid else { return };
        self.file.announce_close(fid);
        self.file.opens.update(|opens| opens - 1);
        if self.file.opens.get() == 0 && self.file.remove_on_close.get() {
            self.file.unlink();
        }
    }
}

impl Node for Handle {
    fn id(&self) -> FileId {
        self.file.facts.id
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.file.facts.describe(caller)))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        done(self.file.open(caller, mode))
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        Box::pin(async move { self.file.read(self.fid()?, offset, count).await })
    }

    fn write<'a>(&'a self, _: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move { self.file.write(self.fid()?, offset, data).await })
    }

    fn remove<'a>(self: Rc<Self>, caller: &'a Process) -> Op<'a, ()> {
        let allowed = self.file.directory.facts.check_owner(caller);
        done(allowed.map(|()| _ = self.file.unlink()))
    }

    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        Box::pin(async move {
            self.file.facts.check_owner(caller)?;
            if !changes.name.is_empty() && changes.name != *self.file.facts.name.borrow() {
                self.file.rename(&changes.name)?;
            }
            self.file.facts.change(changes);
            Ok(())
        })
    }
}
