//! A host directory and the only ways in which paths below it are used.
//!
//! In a confined volume every path is resolved by `cap-std`, which refuses a symbolic link that
//! leads outside, even if the tree changes meanwhile. Calls that take a directory and one name
//! never follow a link in that name.

use std::fs::Permissions;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use cap_std::fs::{OpenOptions, OpenOptionsExt};
use rustix::fs::{AtFlags, Mode, OFlags, Stat};
use rustix::io::Errno;

use crate::os::{OPEN_FOR_SEARCH, OPEN_FOR_STAT, raise_descriptor_limit};

pub(super) struct Volume {
    top: cap_std::fs::Dir,
    pub is_confined: bool,
    /// Whether `top` is the host's own root, outside of which nothing lies.
    pub is_whole_host: bool,
}

impl Volume {
    pub fn new(path: &Path, is_confined: bool) -> io::Result<Volume> {
        let top = rustix::fs::open(path, OPEN_FOR_SEARCH | OFlags::CLOEXEC, Mode::empty())?;
        let is_whole_host = path == Path::new("/");
        Ok(Volume {
            top: top.into(),
            is_confined: is_confined && !is_whole_host,
            is_whole_host,
        })
    }

    pub fn confined_to(&self, path: &Path) -> io::Result<Volume> {
        Ok(Volume {
            top: self.directory(path)?.into(),
            is_confined: true,
            is_whole_host: false,
        })
    }

    pub fn open(&self, path: &Path, flags: OFlags) -> io::Result<OwnedFd> {
        match self.try_open(path, flags) {
            Err(error)
                if Errno::from_io_error(&error) == Some(Errno::MFILE)
                    && raise_descriptor_limit() =>
            {
                self.try_open(path, flags)
            }
            result => result,
        }
    }

    fn try_open(&self, path: &Path, flags: OFlags) -> io::Result<OwnedFd> {
        if !self.is_confined {
            return Ok(rustix::fs::openat(
                self.top.as_fd(),
                path,
                flags | OFlags::CLOEXEC,
                Mode::empty(),
            )?);
        }
        let mut options = OpenOptions::new();
        options
            .read(!flags.contains(OFlags::WRONLY))
            .write(flags.intersects(OFlags::WRONLY | OFlags::RDWR))
            .custom_flags(flags.bits() as i32);
        Ok(self.top.open_with(path, &options)?.into())
    }

    /// A directory in which to create, rename or remove.
    pub fn directory(&self, path: &Path) -> io::Result<OwnedFd> {
        self.open(path, OPEN_FOR_SEARCH)
    }

    /// Describes what `path` leads to. A link that leads nowhere, or outside, is described itself,
    /// so that it can be listed and removed.
    pub fn stat(&self, path: &Path) -> io::Result<Stat> {
        if !self.is_confined {
            let stat = |flags| rustix::fs::statat(self.top.as_fd(), path, flags);
            return Ok(stat(AtFlags::empty()).or_else(|_| stat(AtFlags::SYMLINK_NOFOLLOW))?);
        }
        let stat = |flags| Ok(rustix::fs::fstat(self.open(path, OPEN_FOR_STAT | flags)?)?);
        stat(OFlags::empty()).or_else(|_: io::Error| stat(OFlags::NOFOLLOW))
    }

    pub fn set_mode(&self, path: &Path, mode: u32) -> io::Result<()> {
        if self.is_confined {
            self.top.set_permissions(
                path,
                cap_std::fs::Permissions::from_std(Permissions::from_mode(mode)),
            )
        } else {
            Ok(rustix::fs::chmodat(
                self.top.as_fd(),
                path,
                Mode::from_raw_mode(mode),
                AtFlags::empty(),
            )?)
        }
    }
}
