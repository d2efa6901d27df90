//! The file-server trait, which every device and every mounted connection implements.
//!
//! A server never sees `.`, `..` or a mount point: the name space deals with those. It is asked to
//! walk and create only in directories, and to read and write only what was opened for that.
//! Any operation may be dropped half way, when its thread is killed, and must then leave no trace.

use std::future::Future;
use std::pin::Pin;
use std::rc::Rc;

use crate::{Dir, Error, File, Process, Qid, Result};

/// An operation of a file server.
pub type Op<'a, T> = Pin<Box<dyn Future<Output = Result<T>> + 'a>>;

pub type NodeRef = Rc<dyn Node>;

/// An operation that did not have to wait.
pub fn done<'a, T: 'a>(result: Result<T>) -> Op<'a, T> {
    Box::pin(std::future::ready(result))
}

/// The answer to a read of a file whose whole content is `content`.
pub fn read_slice(content: impl AsRef<[u8]>, offset: u64, count: usize) -> Vec<u8> {
    let rest = usize::try_from(offset)
        .ok()
        .and_then(|start| content.as_ref().get(start..));
    let rest = rest.unwrap_or_default();
    rest[..count.min(rest.len())].to_vec()
}

/// What tells one file from all others in a VM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FileId {
    /// The letter after `#` in the device's name.
    pub device: char,
    /// Distinguishes the trees of one device; see [`crate::Kernel::new_instance`].
    pub instance: u32,
    pub qid: Qid,
}

impl FileId {
    /// A file of a device that has only one tree.
    pub const fn new(device: char, qid: Qid) -> FileId {
        FileId {
            device,
            instance: 0,
            qid,
        }
    }

    pub const fn is_dir(self) -> bool {
        self.qid.is_dir()
    }
}

/// The mode argument of `open` and `create`, with Inferno's bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OpenMode(pub u32);

impl OpenMode {
    pub const READ: OpenMode = OpenMode(0);
    pub const WRITE: OpenMode = OpenMode(1);
    pub const READ_WRITE: OpenMode = OpenMode(2);
    pub const EXECUTE: OpenMode = OpenMode(3);
    pub const TRUNCATE: OpenMode = OpenMode(0x10);
    pub const REMOVE_ON_CLOSE: OpenMode = OpenMode(0x40);
    pub const EXCLUSIVE: OpenMode = OpenMode(0x1000);
    /// Plan 9's close-on-exec, which means nothing here but is accepted.
    const CLOSE_ON_EXEC: u32 = 0x20;

    /// The mode without its flags: one of the first four constants.
    pub fn access(self) -> OpenMode {
        OpenMode(self.0 & 3)
    }

    pub fn reads(self) -> bool {
        self.access() != OpenMode::WRITE
    }

    pub fn writes(self) -> bool {
        matches!(self.access(), OpenMode::WRITE | OpenMode::READ_WRITE)
    }

    pub fn has(self, flag: OpenMode) -> bool {
        self.0 & flag.0 != 0
    }

    /// The permission bits, of `rwx`, that opening in this mode takes.
    pub(crate) fn permission(self) -> u32 {
        let truncation = if self.has(OpenMode::TRUNCATE) { 2 } else { 0 };
        [4, 2, 6, 1][self.access().0 as usize] | truncation
    }

    /// The mode as a server sees it, if it has no unknown bit.
    pub(crate) fn validated(self) -> Result<OpenMode> {
        let known = OpenMode::EXECUTE | OpenMode::TRUNCATE | OpenMode::REMOVE_ON_CLOSE;
        match self.0 & !OpenMode::CLOSE_ON_EXEC {
            bits if bits & !known.0 == 0 => Ok(OpenMode(bits)),
            _ => Err(Error::BAD_ARGUMENT),
        }
    }
}

impl std::ops::BitOr for OpenMode {
    type Output = OpenMode;

    fn bitor(self, flag: OpenMode) -> OpenMode {
        OpenMode(self.0 | flag.0)
    }
}

/// Some or all of a directory's entries.
#[derive(Default)]
pub struct Listing {
    pub entries: Vec<Dir>,
    /// The cursor that fetches more entries, if there may be more.
    pub next: Option<u64>,
}

impl FromIterator<Dir> for Listing {
    /// A whole directory.
    fn from_iter<I: IntoIterator<Item = Dir>>(entries: I) -> Listing {
        Listing {
            entries: entries.into_iter().collect(),
            next: None,
        }
    }
}

/// A file or directory of some server, open or not. Dropping an open one closes it.
#[allow(unused_variables)]
pub trait Node {
    fn id(&self) -> FileId;

    /// Describes the file; [`crate::Kernel::describe`] fills in the usual fields.
    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir>;

    /// Returns the open file: this node again if it keeps no state for an open, else another.
    /// [`Process::check_access`] makes the usual test of permission.
    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef>;

    /// Finds an entry of this directory.
    fn walk<'a>(&'a self, caller: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        done(Err(Error::NOT_FOUND))
    }

    /// Walks the first of `names` and as many more as suits the server, returning a node for each.
    /// Only a server for which each walk is a round trip need do better than one.
    fn walk_many<'a>(&'a self, caller: &'a Process, names: &'a [&'a str]) -> Op<'a, Vec<NodeRef>> {
        Box::pin(async move { Ok(vec![self.walk(caller, names[0]).await?]) })
    }

    /// Makes a new entry in this directory and returns it open.
    fn create<'a>(
        &'a self,
        caller: &'a Process,
        name: &'a str,
        mode: OpenMode,
        permissions: u32,
    ) -> Op<'a, NodeRef> {
        done(Err(Error::PERMISSION))
    }

    /// Lists this open directory. `cursor` is 0, or the `next` of the previous listing.
    fn list<'a>(&'a self, caller: &'a Process, cursor: u64) -> Op<'a, Listing> {
        done(Ok(Listing::default()))
    }

    /// Reads at most `count` bytes; none means the end of the file.
    fn read<'a>(&'a self, caller: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        done(Err(Error::PERMISSION))
    }

    fn write<'a>(&'a self, caller: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        done(Err(Error::PERMISSION))
    }

    /// A short cut for [`Node::read`], which is called instead if this gives `None`: a file that
    /// has data at hand can put it straight into `buffer`.
    fn read_now(&self, offset: u64, buffer: &mut [u8]) -> Option<usize> {
        None
    }

    /// A short cut for [`Node::write`], which is called at once for the bytes that this does not
    /// take, and so is the one to report an error.
    fn write_now(&self, offset: u64, data: &[u8]) -> usize {
        0
    }

    fn remove<'a>(self: Rc<Self>, caller: &'a Process) -> Op<'a, ()> {
        done(Err(Error::PERMISSION))
    }

    /// Applies the fields of `changes` that differ from [`Dir::unchanged`].
    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        done(Err(Error::PERMISSION))
    }

    /// The most that one read or write moves atomically, or 0 if there is no such limit.
    fn iounit(&self) -> u32 {
        0
    }

    /// Whether `seek` is refused.
    fn is_stream(&self) -> bool {
        false
    }

    /// The already open file that this name stands for, as `/fd/0` does.
    fn alias(&self, caller: &Process) -> Option<File> {
        None
    }

    /// This directory as the top of a tree that no symbolic link leaves, if the server has such links.
    fn confined(&self) -> Result<Option<NodeRef>> {
        Ok(None)
    }
}
