//! Reading and writing a host descriptor that may be shared with other host processes.
//!
//! Such a descriptor must stay in blocking mode, for their sake. So each call first makes sure
//! that it will not block, and otherwise waits in the reactor.

use std::cell::Cell;
use std::io::{IoSlice, IoSliceMut};
use std::os::fd::{AsFd, BorrowedFd};

use rustix::event::{PollFd, PollFlags, Timespec};
use rustix::fs::{FileType, SeekFrom};
use rustix::io::{Errno, ReadWriteFlags};

use super::{LONGEST_READ, read_vec};
use crate::reactor::{Direction, Source};
use crate::{Lock, Reactor, Result};

/// What a pipe that polls as writable is sure to accept.
const SURE_WRITE: usize = 4096;

/// As the offset of `preadv2` or `pwritev2`.
const CURRENT_POSITION: u64 = u64::MAX;

pub(crate) struct Stream {
    source: Source,
    file_type: FileType,
    /// Whether the host can be asked, call by call, not to block.
    can_refuse_to_wait: Cell<bool>,
    writing: Lock,
}

/// Fails with `EAGAIN` unless a transfer would proceed, or fail, at once.
fn check_ready(fd: BorrowedFd, flags: PollFlags) -> rustix::io::Result<()> {
    match rustix::event::poll(&mut [PollFd::new(&fd, flags)], Some(&Timespec::default()))? {
        0 => Err(Errno::AGAIN),
        _ => Ok(()),
    }
}

impl Stream {
    pub fn new(reactor: &Reactor, fd: impl AsFd + 'static) -> Stream {
        let file_type = rustix::fs::fstat(&fd).map_or(FileType::Unknown, |stat| {
            FileType::from_raw_mode(stat.st_mode)
        });
        Stream {
            source: Source::new(reactor, fd),
            file_type,
            can_refuse_to_wait: Cell::new(true),
            writing: Lock::default(),
        }
    }

    pub fn fd(&self) -> BorrowedFd<'_> {
        self.source.fd()
    }

    pub fn is_regular(&self) -> bool {
        self.file_type == FileType::RegularFile
    }

    pub fn is_terminal(&self) -> bool {
        self.file_type == FileType::CharacterDevice && rustix::termios::isatty(self.fd())
    }

    /// Moves the position of a regular file, and returns the new one.
    pub fn skip(&self, distance: i64) -> Result<u64> {
        Ok(rustix::fs::seek(self.fd(), SeekFrom::Current(distance))?)
    }

    /// How far the end of a regular file is from its position.
    pub fn remaining(&self) -> i64 {
        let size = rustix::fs::fstat(self.fd()).map_or(0, |stat| stat.st_size);
        size - self.skip(0).unwrap_or(0) as i64
    }

    pub async fn read(&self, count: usize) -> Result<Vec<u8>> {
        let attempt = |fd: BorrowedFd| {
            if self.is_regular() {
                return read_vec(count, |buffer| rustix::io::read(fd, buffer));
            }
            check_ready(fd, PollFlags::IN)?;
            read_vec(count.min(LONGEST_READ), |buffer| {
                rustix::io::read(fd, buffer)
            })
        };
        self.source.retry(Direction::Read, attempt).await
    }

    /// Reads, unless that would wait or fail.
    pub fn read_now(&self, buffer: &mut [u8]) -> Option<usize> {
        if self.is_regular() {
            return rustix::io::read(self.fd(), buffer).ok();
        }
        let slices = &mut [IoSliceMut::new(buffer)];
        self.without_waiting(|flags| {
            rustix::io::preadv2(self.fd(), slices, CURRENT_POSITION, flags)
        })?
        .ok()
    }

    /// Writes as much as can be without waiting or failing.
    pub fn write_now(&self, data: &[u8]) -> usize {
        if self.writing.is_held() || data.is_empty() {
            return 0;
        }
        self.write_some(self.fd(), data).unwrap_or(0)
    }

    /// Makes a transfer with the flag that forbids it to block; `None` if the host cannot honour that.
    fn without_waiting(
        &self,
        transfer: impl FnOnce(ReadWriteFlags) -> rustix::io::Result<usize>,
    ) -> Option<rustix::io::Result<usize>> {
        match self
            .can_refuse_to_wait
            .get()
            .then(|| transfer(ReadWriteFlags::NOWAIT))?
        {
            Err(Errno::OPNOTSUPP | Errno::NOSYS | Errno::INVAL | Errno::PERM) => {
                self.can_refuse_to_wait.set(false);
                None
            }
            result => Some(result),
        }
    }

    /// Writes all of `data`, with nothing of another thread's in between.
    pub async fn write(&self, data: &[u8]) -> Result<usize> {
        let _writing = self.writing.acquire().await;
        let mut rest = data;
        while !rest.is_empty() {
            let written = self
                .source
                .retry(Direction::Write, |fd| self.write_some(fd, rest))
                .await?;
            rest = &rest[written..];
        }
        Ok(data.len())
    }

    fn write_some(&self, fd: BorrowedFd, data: &[u8]) -> rustix::io::Result<usize> {
        if self.is_regular() {
            return rustix::io::write(fd, data);
        }
        let slices = &[IoSlice::new(data)];
        let hurried = |flags| rustix::io::pwritev2(fd, slices, CURRENT_POSITION, flags);
        if let Some(result) = self.without_waiting(hurried) {
            return result;
        }
        check_ready(fd, PollFlags::OUT)?;
        rustix::io::write(fd, &data[..data.len().min(SURE_WRITE)])
    }
}
