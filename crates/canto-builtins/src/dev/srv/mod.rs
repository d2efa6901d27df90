//! The server device, `#s`: directories of files that Limbo threads serve through `file2chan`.
//!
//! A file is listed for as long as either of its two channels is alive, unless it is removed.

mod exchange;
mod file;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::rc::{Rc, Weak};

use canto_ns::{
    Charge, Dir, Error, FileId, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done,
};

use crate::World;
pub use exchange::file2chan;
use file::ServedFile;

const LETTER: char = 's';

/// What a directory or file is reckoned to cost in host memory, besides its name.
const OVERHEAD: usize = 512;

const OTHERS_WRITE: u32 = 0o002;
const EXCLUSIVE_USE: u32 = 1 << 29;
const APPEND_ONLY: u32 = 1 << 30;

/// The directories that exist in a VM.
#[derive(Default)]
pub struct Registry {
    by_path: RefCell<HashMap<u64, Weak<Directory>>>,
    by_spec: RefCell<HashMap<String, Weak<Directory>>>,
    last_number: Cell<u64>,
}

impl Registry {
    /// For a qid or a fid.
    fn new_number(&self) -> u64 {
        self.last_number.update(|last| last + 1);
        self.last_number.get()
    }

    fn directory(&self, id: FileId) -> Option<Rc<Directory>> {
        self.by_path
            .borrow()
            .get(&id.qid.path)
            .filter(|_| id.device == LETTER)?
            .upgrade()
    }
}

pub fn install(world: &Rc<World>) {
    let shared = world.clone();
    world.kernel.add_device(LETTER, "srv", move |caller, spec| {
        Ok(attach(&shared, caller, spec)?)
    });
}

/// Finds the directory of that spec, or makes one. No spec always means a new one.
fn attach(world: &Rc<World>, caller: &Process, spec: &str) -> Result<Rc<Directory>> {
    let registry = &world.served;
    if let Some(existing) = registry.by_spec.borrow().get(spec).and_then(Weak::upgrade) {
        if existing.facts.mode.get() & OTHERS_WRITE == 0 {
            existing.facts.check_owner(caller)?;
        }
        return Ok(existing);
    }
    let name = format!("srv{}", caller.namespace_id());
    let qid = Qid::directory(registry.new_number());
    let directory = Rc::new(Directory {
        facts: Facts::new(caller, qid, name, 0o770, spec.len())?,
        world: world.clone(),
        spec: spec.to_owned(),
        files: RefCell::default(),
    });
    registry
        .by_path
        .borrow_mut()
        .insert(qid.path, Rc::downgrade(&directory));
    if !spec.is_empty() {
        registry
            .by_spec
            .borrow_mut()
            .insert(spec.to_owned(), Rc::downgrade(&directory));
    }
    Ok(directory)
}

/// What `stat` tells of a directory or a file.
struct Facts {
    id: FileId,
    name: RefCell<String>,
    owner: Rc<str>,
    mode: Cell<u32>,
    length: Cell<u64>,
    _charge: Charge,
}

impl Facts {
    fn new(
        owner: &Process,
        qid: Qid,
        name: String,
        mode: u32,
        extra_bytes: usize,
    ) -> Result<Facts> {
        Ok(Facts {
            id: FileId::new(LETTER, qid),
            name: RefCell::new(name),
            owner: owner.user(),
            mode: Cell::new(mode),
            length: Cell::new(0),
            _charge: owner.kernel().charge(OVERHEAD + 2 * extra_bytes)?,
        })
    }

    fn describe(&self, caller: &Process) -> Dir {
        let dir = caller.kernel().describe(
            self.id,
            &self.name.borrow(),
            self.mode.get(),
            self.length.get(),
        );
        Dir {
            uid: self.owner.to_string(),
            ..dir
        }
    }

    fn check_owner(&self, caller: &Process) -> Result<()> {
        if caller.user() == self.owner {
            Ok(())
        } else {
            Err(Error::PERMISSION)
        }
    }

    /// Applies all of a `wstat` but the name.
    fn change(&self, changes: &Dir) {
        if changes.mode != !0 {
            self.mode
                .set(changes.mode & (EXCLUSIVE_USE | APPEND_ONLY | 0o777));
        }
        if changes.length != !0 {
            self.length.set(changes.length);
        }
    }
}

struct Directory {
    facts: Facts,
    world: Rc<World>,
    spec: String,
    files: RefCell<BTreeMap<String, Rc<ServedFile>>>,
}

impl Drop for Directory {
    fn drop(&mut self) {
        self.world
            .served
            .by_path
            .borrow_mut()
            .remove(&self.facts.id.qid.path);
        self.world.served.by_spec.borrow_mut().remove(&self.spec);
    }
}

impl Node for Directory {
    fn id(&self) -> FileId {
        self.facts.id
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.facts.describe(caller)))
    }

    fn open<'a>(self: Rc<Self>, _: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        done(if mode == OpenMode::READ {
            Ok(self)
        } else {
            Err(Error::IS_DIRECTORY)
        })
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        done(
            self.files
                .borrow()
                .get(name)
                .map(ServedFile::node)
                .ok_or(Error::NOT_FOUND),
        )
    }

    /// Newest first.
    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        let mut listing: Listing = self
            .files
            .borrow()
            .values()
            .map(|file| file.facts.describe(caller))
            .collect();
        listing
            .entries
            .sort_by_key(|entry| std::cmp::Reverse(entry.qid.path));
        done(Ok(listing))
    }

    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        let allowed = if changes.name.is_empty() {
            self.facts.check_owner(caller)
        } else {
            Err(Error::PERMISSION)
        };
        done(allowed.map(|()| self.facts.change(changes)))
    }
}
