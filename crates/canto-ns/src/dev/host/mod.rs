//! The host's files, `#U`.
//!
//! Regular files are read and written on the spot, with no buffer, so a write that has returned is
//! in the file. Pipes and devices wait in the reactor. The host decides what the host owner may
//! do; a process that has taken another user's name is held to the file's mode as well.

mod change;
mod volume;

use std::cell::{Cell, RefCell};
use std::ffi::OsStr;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use rustix::fs::{FileType, OFlags, Stat};
use rustix::io::Errno;
use volume::Volume;

use crate::os::{Stream, read_vec};
use crate::{
    Dir, Error, FileId, Kernel, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done,
};

const LETTER: char = 'U';

/// How often a named pipe is tried for writing until it has a reader: the host offers no event.
const FIFO_RETRY: Duration = Duration::from_millis(10);

/// Adds the device. `#U` is `root`, or the host's root if there is none; `#U*` is always the
/// host's root, and is refused if there is a `root`.
pub(crate) fn install(kernel: &Kernel, root: Option<&Path>) -> Result<()> {
    let is_confined = root.is_some();
    let volume = Rc::new(Volume::new(root.unwrap_or(Path::new("/")), is_confined)?);
    // Each attach is a tree of its own, with its own mounts. The first is the root, number 0.
    let attached = Cell::new(false);
    kernel.add_device(LETTER, "fs", move |caller, spec| match spec {
        "*" if is_confined => Err(Error::PERMISSION),
        "" | "*" if !attached.replace(true) => HostFile::top(volume.clone(), 0),
        "" | "*" => HostFile::top(volume.clone(), caller.kernel().new_instance()),
        _ => Err(Error::BAD_SPEC),
    });
    Ok(())
}

/// The host directory at `path` as a tree of its own. If `confined`, no link leads out of it.
pub fn host_directory(kernel: &Kernel, path: &Path, confined: bool) -> Result<NodeRef> {
    HostFile::top(Rc::new(Volume::new(path, confined)?), kernel.new_instance())
}

enum Access {
    Closed,
    /// A regular file, a disk or a directory.
    Direct(OwnedFd),
    Stream(Stream),
}

struct HostFile {
    volume: Rc<Volume>,
    /// Relative to the volume: `.`, or `./` and names.
    path: RefCell<PathBuf>,
    id: FileId,
    access: Access,
    remove_on_close: Cell<bool>,
}

fn file_type(stat: &Stat) -> FileType {
    FileType::from_raw_mode(stat.st_mode)
}

fn qid(stat: &Stat) -> Qid {
    let kind = if file_type(stat) == FileType::Directory {
        Qid::DIR
    } else {
        0
    };
    Qid {
        path: stat.st_dev.rotate_right(16) ^ stat.st_ino,
        version: stat.st_mtime as u32,
        kind,
    }
}

fn open_flags(mode: OpenMode) -> OFlags {
    let access = match (mode.reads(), mode.writes()) {
        (true, true) => OFlags::RDWR,
        (false, _) => OFlags::WRONLY,
        (true, false) => OFlags::RDONLY,
    };
    let truncation = if mode.has(OpenMode::TRUNCATE) {
        OFlags::TRUNC
    } else {
        OFlags::empty()
    };
    access | truncation | OFlags::NONBLOCK | OFlags::NOCTTY
}

impl HostFile {
    fn top(volume: Rc<Volume>, instance: u32) -> Result<NodeRef> {
        let path = PathBuf::from(".");
        let id = FileId {
            device: LETTER,
            instance,
            qid: qid(&volume.stat(&path)?),
        };
        Ok(Rc::new(HostFile {
            volume,
            path: RefCell::new(path),
            id,
            access: Access::Closed,
            remove_on_close: Cell::new(false),
        }))
    }

    fn relative(&self, path: PathBuf, stat: &Stat, access: Access) -> HostFile {
        let id = FileId {
            qid: qid(stat),
            ..self.id
        };
        HostFile {
            volume: self.volume.clone(),
            path: RefCell::new(path),
            id,
            access,
            remove_on_close: Cell::new(false),
        }
    }

    fn opened(
        &self,
        caller: &Process,
        path: PathBuf,
        fd: OwnedFd,
        mode: OpenMode,
    ) -> Result<NodeRef> {
        let stat = rustix::fs::fstat(&fd)?;
        let access = match file_type(&stat) {
            FileType::RegularFile | FileType::BlockDevice | FileType::Directory => {
                Access::Direct(fd)
            }
            _ => Access::Stream(Stream::new(caller.kernel().reactor(), fd)),
        };
        let file = self.relative(path, &stat, access);
        file.remove_on_close
            .set(mode.has(OpenMode::REMOVE_ON_CLOSE));
        Ok(Rc::new(file))
    }

    fn path(&self) -> PathBuf {
        self.path.borrow().clone()
    }

    fn fd(&self) -> Option<BorrowedFd<'_>> {
        match &self.access {
            Access::Closed => None,
            Access::Direct(fd) => Some(fd.as_fd()),
            Access::Stream(stream) => Some(stream.fd()),
        }
    }

    fn host_stat(&self) -> Result<Stat> {
        match self.fd() {
            Some(fd) => Ok(rustix::fs::fstat(fd)?),
            None => Ok(self.volume.stat(&self.path.borrow())?),
        }
    }

    fn describe(&self, kernel: &Kernel, name: Option<&OsStr>, stat: &Stat) -> Dir {
        let qid = qid(stat);
        Dir {
            name: name.map_or("/".into(), |name| name.to_string_lossy().into_owned()),
            uid: kernel.accounts().user_name(stat.st_uid),
            gid: kernel.accounts().group_name(stat.st_gid),
            muid: String::new(),
            qid,
            mode: u32::from(qid.kind) << 24 | stat.st_mode & 0o777,
            atime: stat.st_atime as u32,
            mtime: stat.st_mtime as u32,
            length: if qid.is_dir() { 0 } else { stat.st_size as u64 },
            dtype: LETTER as u16,
            dev: self.id.instance,
        }
    }

    /// Checks that a caller other than the host owner has the `needed` bits of `rwx` on `path`.
    fn check_guest(&self, caller: &Process, path: &Path, needed: u32) -> Result<()> {
        if caller.is_host_owner() {
            return Ok(());
        }
        let (file, user) = (
            self.describe(caller.kernel(), None, &self.volume.stat(path)?),
            caller.user(),
        );
        let shift = [&file.uid, &file.gid]
            .iter()
            .position(|name| ***name == *user)
            .map_or(0, |class| 6 - 3 * class);
        if file.mode >> shift & needed == needed {
            Ok(())
        } else {
            Err(Error::PERMISSION)
        }
    }

    fn entries(&self, kernel: &Kernel) -> Result<Listing> {
        let mut listing = Listing::default();
        let path = self.path();
        for entry in rustix::fs::Dir::read_from(self.fd().ok_or(Error::BAD_USE_OF_FD)?)? {
            let entry = entry?;
            let name = OsStr::from_bytes(entry.file_name().to_bytes());
            // An entry that cannot be described has just been removed.
            if name != "."
                && name != ".."
                && let Ok(stat) = self.volume.stat(&path.join(name))
            {
                listing
                    .entries
                    .push(self.describe(kernel, Some(name), &stat));
            }
        }
        Ok(listing)
    }
}

impl Drop for HostFile {
    fn drop(&mut self) {
        // The name may have been given to another file since.
        let is_same = |stat: Stat| qid(&stat).path == self.id.qid.path;
        if self.remove_on_close.get() && self.volume.stat(&self.path()).is_ok_and(is_same) {
            // A close has no way to fail.
            let _ = self.unlink();
        }
    }
}

impl Node for HostFile {
    fn id(&self) -> FileId {
        self.id
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(
            self.host_stat()
                .map(|stat| self.describe(caller.kernel(), self.path.borrow().file_name(), &stat)),
        )
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let path = self.path.borrow().join(name);
        let stat = self.volume.stat(&path).map_err(Error::from);
        done(stat.map(|stat| Rc::new(self.relative(path, &stat, Access::Closed)) as NodeRef))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        Box::pin(async move {
            let path = self.path();
            if self.id.is_dir() && mode != OpenMode::READ {
                return Err(Error::PERMISSION);
            }
            self.check_guest(caller, &path, mode.permission())?;
            if mode.has(OpenMode::REMOVE_ON_CLOSE) {
                self.check_removable(caller)?;
            }
            loop {
                match self.volume.open(&path, open_flags(mode)) {
                    Err(error)
                        if Errno::from_io_error(&error) == Some(Errno::NXIO)
                            && file_type(&self.host_stat()?) == FileType::Fifo =>
                    {
                        caller.kernel().reactor().sleep(FIFO_RETRY).await
                    }
                    opened => return self.opened(caller, path, opened?, mode),
                }
            }
        })
    }

    fn create<'a>(
        &'a self,
        caller: &'a Process,
        name: &'a str,
        mode: OpenMode,
        permissions: u32,
    ) -> Op<'a, NodeRef> {
        done(self.create_entry(caller, name, mode, permissions))
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        done(self.entries(caller.kernel()))
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        match &self.access {
            Access::Closed => done(Err(Error::BAD_USE_OF_FD)),
            Access::Direct(fd) => done(
                read_vec(count, |buffer| rustix::io::pread(fd, buffer, offset))
                    .map_err(Error::from),
            ),
            Access::Stream(stream) => Box::pin(stream.read(count)),
        }
    }

    fn write<'a>(&'a self, _: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        match &self.access {
            Access::Closed => done(Err(Error::BAD_USE_OF_FD)),
            Access::Direct(fd) => done(write_all_at(fd, offset, data)),
            Access::Stream(stream) => Box::pin(stream.write(data)),
        }
    }

    fn read_now(&self, offset: u64, buffer: &mut [u8]) -> Option<usize> {
        match &self.access {
            Access::Direct(fd) => rustix::io::pread(fd, buffer, offset).ok(),
            _ => None,
        }
    }

    fn write_now(&self, offset: u64, data: &[u8]) -> usize {
        match &self.access {
            Access::Direct(fd) => rustix::io::pwrite(fd, data, offset).unwrap_or(0),
            _ => 0,
        }
    }

    fn remove<'a>(self: Rc<Self>, caller: &'a Process) -> Op<'a, ()> {
        done(self.check_removable(caller).and_then(|()| self.unlink()))
    }

    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        done(self.change(caller, changes))
    }

    fn is_stream(&self) -> bool {
        matches!(self.access, Access::Stream(_))
    }

    fn confined(&self) -> Result<Option<NodeRef>> {
        let is_top = self.path.borrow().file_name().is_none();
        if !self.id.is_dir() || (is_top && (self.volume.is_confined || self.volume.is_whole_host)) {
            return Ok(None);
        }
        HostFile::top(
            Rc::new(self.volume.confined_to(&self.path())?),
            self.id.instance,
        )
        .map(Some)
    }
}

/// Carries on after a short write, so that a full disk is reported as the error that it is.
fn write_all_at(fd: &OwnedFd, offset: u64, data: &[u8]) -> Result<usize> {
    let mut written = 0;
    while written < data.len() {
        match rustix::io::pwrite(fd, &data[written..], offset.saturating_add(written as u64))? {
            0 => return Err(Error::IO),
            count => written += count,
        }
    }
    Ok(written)
}
