//! Creating, removing and changing host files.

use std::ffi::OsString;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::path::PathBuf;

use rustix::fs::{AtFlags, Gid, Mode, OFlags, Timespec, Timestamps};
use rustix::io::Errno;

use super::{HostFile, open_flags};
use crate::os::with_more_descriptors;
use crate::space::check_element;
use crate::{Dir, Error, NodeRef, OpenMode, Process, Result};

const WRITE_PERMISSION: u32 = 2;

impl HostFile {
    pub(super) fn create_entry(
        &self,
        caller: &Process,
        name: &str,
        mode: OpenMode,
        permissions: u32,
    ) -> Result<NodeRef> {
        self.check_guest(caller, &self.path(), WRITE_PERMISSION)?;
        let parent = self.volume.directory(&self.path())?;
        let is_directory = permissions & Dir::DMDIR != 0;
        // A new file gets no more than its directory has.
        let inherited = if is_directory { 0o777 } else { 0o666 };
        let permissions = Mode::from_raw_mode(
            permissions & 0o777 & (!inherited | rustix::fs::fstat(&parent)?.st_mode),
        );
        let mut flags = open_flags(mode) | OFlags::NOFOLLOW | OFlags::CLOEXEC;
        if !is_directory {
            flags |= OFlags::CREATE | OFlags::EXCL;
        } else if mode.access() == OpenMode::READ {
            // Its creator must be able to open it, whatever it is to allow afterwards.
            rustix::fs::mkdirat(&parent, name, permissions | Mode::RUSR)?;
            flags = (flags | OFlags::DIRECTORY) - OFlags::TRUNC;
        } else {
            return Err(Error::PERMISSION);
        }
        let fd = with_more_descriptors(|| rustix::fs::openat(&parent, name, flags, permissions))?;
        // A tree that is given over to Inferno follows its rule alone; elsewhere the umask holds too.
        if self.volume.is_confined || !permissions.contains(Mode::RUSR) {
            // Some host file systems have no modes, and the file is made all the same.
            let _ = rustix::fs::fchmod(&fd, permissions);
        }
        self.opened(caller, self.path().join(name), fd, mode)
    }

    /// This file's directory and its name there. The top of a volume has neither.
    fn split(&self) -> Result<(PathBuf, OsString)> {
        let path = self.path.borrow();
        let (parent, name) = path
            .parent()
            .zip(path.file_name())
            .ok_or(Error::PERMISSION)?;
        Ok((parent.to_owned(), name.to_owned()))
    }

    pub(super) fn check_removable(&self, caller: &Process) -> Result<()> {
        self.check_guest(caller, &self.split()?.0, WRITE_PERMISSION)
    }

    pub(super) fn unlink(&self) -> Result<()> {
        let (parent, name) = self.split()?;
        let parent = self.volume.directory(&parent)?;
        let unlink = |flags| rustix::fs::unlinkat(&parent, &name, flags);
        match unlink(if self.id.is_dir() {
            AtFlags::REMOVEDIR
        } else {
            AtFlags::empty()
        }) {
            // A link to a directory looks like one.
            Err(Errno::NOTDIR) => Ok(unlink(AtFlags::empty())?),
            result => Ok(result?),
        }
    }

    fn rename(&self, caller: &Process, new_name: &str) -> Result<()> {
        check_element(new_name)?;
        self.check_removable(caller)?;
        let (parent_path, name) = self.split()?;
        let parent = self.volume.directory(&parent_path)?;
        rustix::fs::renameat(&parent, name, &parent, new_name)?;
        self.path.replace(parent_path.join(new_name));
        Ok(())
    }

    /// Calls `change` with this file's descriptor, or with one opened for the purpose.
    fn with_fd(&self, change: impl FnOnce(BorrowedFd) -> rustix::io::Result<()>) -> Result<()> {
        if let Some(fd) = self.fd() {
            return Ok(change(fd)?);
        }
        let fd = self
            .reopen(OpenMode::READ)
            .or_else(|_| self.reopen(OpenMode::WRITE))?;
        Ok(change(fd.as_fd())?)
    }

    fn reopen(&self, mode: OpenMode) -> Result<OwnedFd> {
        Ok(self.volume.open(&self.path(), open_flags(mode))?)
    }

    pub(super) fn change(&self, caller: &Process, changes: &Dir) -> Result<()> {
        if *changes == Dir::unchanged() {
            // By convention, a request to commit the file to stable storage.
            return Ok(self.fd().map_or(Ok(()), rustix::fs::fsync)?);
        }
        let stat = self.host_stat()?;
        let current = self.describe(caller.kernel(), self.path().file_name(), &stat);
        let differs = |new: &str, old: &str| !new.is_empty() && new != old;
        let new_mode = changes.mode != !0 && changes.mode & 0o777 != current.mode & 0o777;
        let new_group = differs(&changes.gid, &current.gid);
        let new_times = [
            (changes.atime, current.atime),
            (changes.mtime, current.mtime),
        ]
        .iter()
        .any(|&(new, old)| new != !0 && new != old);
        if (new_mode || new_group || new_times)
            && !caller.is_host_owner()
            && *caller.user() != *current.uid
        {
            return Err(Error::fixed("not owner"));
        }
        if differs(&changes.name, &current.name) {
            self.rename(caller, &changes.name)?;
        }
        if changes.length != !0 && changes.length != current.length {
            self.check_guest(caller, &self.path(), WRITE_PERMISSION)?;
            if self
                .fd()
                .is_none_or(|fd| rustix::fs::ftruncate(fd, changes.length).is_err())
            {
                rustix::fs::ftruncate(self.reopen(OpenMode::WRITE)?, changes.length)?;
            }
        }
        if new_times {
            let time = |seconds: u32| match seconds {
                u32::MAX => Timespec {
                    tv_sec: 0,
                    tv_nsec: rustix::fs::UTIME_OMIT,
                },
                _ => Timespec {
                    tv_sec: seconds.into(),
                    tv_nsec: 0,
                },
            };
            let times = Timestamps {
                last_access: time(changes.atime),
                last_modification: time(changes.mtime),
            };
            self.with_fd(|fd| rustix::fs::futimens(fd, &times))?;
        }
        if new_group {
            let group = caller
                .kernel()
                .accounts()
                .group_id(&changes.gid)
                .ok_or(Error::fixed("unknown user or group id"))?;
            self.with_fd(|fd| rustix::fs::fchown(fd, None, Some(Gid::from_raw(group))))?;
        }
        match self.fd() {
            _ if !new_mode => {}
            Some(fd) => rustix::fs::fchmod(fd, Mode::from_raw_mode(changes.mode & 0o777))?,
            None => self.volume.set_mode(&self.path(), changes.mode & 0o777)?,
        }
        Ok(())
    }
}
