//! Open files: a server's node with a mode, an offset and, for a directory, the entries to come.
//!
//! Descriptors that are duplicates of each other hold the same `File`, and so share its offset.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::ninep::Session;
use crate::{Charge, Dir, Error, Fd, FileId, Kernel, Lock, NodeRef, OpenMode, Process, Result};

/// What an open file is reckoned to cost in host memory, besides its path.
const FILE_OVERHEAD: usize = 512;

/// `dirread` returns about this many bytes' worth of entries at a time.
const DIRREAD_BATCH: usize = 8192;

/// Where `seek` counts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Whence {
    Start,
    Current,
    End,
}

impl TryFrom<i32> for Whence {
    type Error = Error;

    fn try_from(number: i32) -> Result<Whence> {
        match number {
            0 => Ok(Whence::Start),
            1 => Ok(Whence::Current),
            2 => Ok(Whence::End),
            _ => Err(Error::BAD_ARGUMENT),
        }
    }
}

/// A handle on an open file, which closes when the last handle goes.
#[derive(Clone)]
pub struct File(Rc<State>);

struct State {
    node: NodeRef,
    path: String,
    mode: OpenMode,
    offset: Cell<u64>,
    directory: Option<Box<Directory>>,
    /// The 9P session that the file carries, once it has been mounted.
    session: OnceCell<Rc<Session>>,
    _charge: Charge,
}

struct Directory {
    /// The members of its union after the first, each opened when the reader comes to it.
    union: Vec<NodeRef>,
    reading: Lock,
    position: RefCell<Position>,
}

#[derive(Default)]
struct Position {
    unread: VecDeque<Dir>,
    /// How many members have been listed to their end.
    members_done: usize,
    /// The open member that has more to list, and its cursor.
    partial: Option<(NodeRef, u64)>,
    _charge: Option<Charge>,
}

impl File {
    pub(crate) fn new(
        kernel: &Kernel,
        node: NodeRef,
        path: String,
        mode: OpenMode,
        union: Vec<NodeRef>,
    ) -> Result<File> {
        let _charge = kernel.charge(FILE_OVERHEAD + path.len() + size_of_val(&union[..]))?;
        let directory = Directory {
            union,
            reading: Lock::default(),
            position: RefCell::default(),
        };
        let directory = node.id().is_dir().then(|| Box::new(directory));
        let (offset, session) = Default::default();
        Ok(File(Rc::new(State {
            node,
            path,
            mode,
            offset,
            directory,
            session,
            _charge,
        })))
    }

    pub fn node(&self) -> &NodeRef {
        &self.0.node
    }

    pub fn id(&self) -> FileId {
        self.0.node.id()
    }

    /// The path by which the file was opened.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    pub fn mode(&self) -> OpenMode {
        self.0.mode
    }

    pub(crate) fn session(&self) -> &OnceCell<Rc<Session>> {
        &self.0.session
    }

    /// Checks that the file is open for all that `wanted` asks.
    pub fn check_mode(&self, wanted: OpenMode) -> Result<()> {
        let mode = self.0.mode;
        let lacking = (wanted.reads() && !mode.reads()) || (wanted.writes() && !mode.writes());
        if lacking {
            Err(Error::BAD_USE_OF_FD)
        } else {
            Ok(())
        }
    }

    /// Checks that no mount has taken the file over.
    pub(crate) fn check_unmounted(&self) -> Result<()> {
        if self
            .0
            .session
            .get()
            .is_some_and(|session| session.is_established())
        {
            Err(Error::BAD_USE_OF_FD)
        } else {
            Ok(())
        }
    }

    fn check_usable(&self, wanted: OpenMode) -> Result<()> {
        self.check_unmounted()?;
        self.check_mode(wanted)
    }

    fn advance(&self, count: usize) {
        self.0
            .offset
            .set(self.0.offset.get().wrapping_add(count as u64));
    }

    /// Reads at the file's offset, and moves it on.
    pub async fn read(&self, caller: &Process, count: usize) -> Result<Vec<u8>> {
        let data = self.read_at(caller, self.0.offset.get(), count).await?;
        self.advance(data.len());
        Ok(data)
    }

    /// Where a transfer would start, if it may take a short cut.
    fn direct_offset(&self, offset: Option<i64>, wanted: OpenMode) -> Option<u64> {
        if self.0.directory.is_some() || self.check_usable(wanted).is_err() {
            return None;
        }
        offset.map_or(Some(self.0.offset.get()), |offset| offset.try_into().ok())
    }

    /// `read` or `pread` by way of [`crate::Node::read_now`].
    pub fn read_now(&self, offset: Option<i64>, buffer: &mut [u8]) -> Option<usize> {
        let start = self.direct_offset(offset, OpenMode::READ)?;
        let count = self.0.node.read_now(start, buffer)?;
        self.advance(count);
        Some(count)
    }

    /// `write` or `pwrite` by way of [`crate::Node::write_now`].
    pub fn write_now(&self, offset: Option<i64>, data: &[u8]) -> usize {
        let start = self.direct_offset(offset, OpenMode::WRITE);
        let count = start.map_or(0, |start| self.0.node.write_now(start, data));
        if offset.is_none() {
            self.advance(count);
        }
        count
    }

    /// Inferno's `pread`, which reads at `offset` and yet moves the file's own offset on.
    pub(crate) async fn pread(
        &self,
        caller: &Process,
        offset: u64,
        count: usize,
    ) -> Result<Vec<u8>> {
        let data = self.read_at(caller, offset, count).await?;
        self.advance(data.len());
        Ok(data)
    }

    /// Reads at `offset`. A directory gives whole entries, from its start at 0 and else its next.
    pub async fn read_at(&self, caller: &Process, offset: u64, count: usize) -> Result<Vec<u8>> {
        self.check_usable(OpenMode::READ)?;
        if self.0.directory.is_none() {
            let mut data = self.0.node.read(caller, offset, count).await?;
            data.truncate(count);
            return Ok(data);
        }
        // Boxed so that the future of an ordinary read stays small.
        let entries = Box::pin(self.next_entries(caller, offset == 0, |_| count)).await?;
        let mut data = Vec::new();
        entries
            .iter()
            .try_for_each(|entry| entry.encode(&mut data))?;
        Ok(data)
    }

    /// The next entries of a directory; none at its end.
    pub async fn read_entries(&self, caller: &Process) -> Result<Vec<Dir>> {
        if self.0.directory.is_none() {
            return Dir::decode_all(&self.read(caller, DIRREAD_BATCH).await?);
        }
        self.check_usable(OpenMode::READ)?;
        let at_start = self.0.offset.get() == 0;
        let entries = self
            .next_entries(caller, at_start, |first| first.max(DIRREAD_BATCH))
            .await?;
        self.advance(entries.iter().map(Dir::encoded_size).sum());
        Ok(entries)
    }

    /// Takes the entries that fit in `room(size of the first)` bytes.
    async fn next_entries(
        &self,
        caller: &Process,
        rewind: bool,
        room: impl Fn(usize) -> usize,
    ) -> Result<Vec<Dir>> {
        let directory = self.0.directory.as_ref().ok_or(Error::NOT_DIRECTORY)?;
        let _reading = directory.reading.acquire().await;
        if rewind {
            directory.position.take();
        }
        directory.refill(caller, &self.0.node).await?;
        let unread = &mut directory.position.borrow_mut().unread;
        let Some(first) = unread.front() else {
            return Ok(Vec::new());
        };
        let mut room = room(first.encoded_size());
        let fits = |entry: &&Dir| {
            room.checked_sub(entry.encoded_size())
                .map(|left| room = left)
                .is_some()
        };
        match unread.iter().take_while(fits).count() {
            0 => Err(Error::SHORT_COUNT),
            count => Ok(unread.drain(..count).collect()),
        }
    }

    /// Writes at the file's offset, and moves it on.
    pub async fn write(&self, caller: &Process, data: &[u8]) -> Result<usize> {
        // The range is claimed first, so that writers who overlap in time do not overlap in the file.
        let offset = self.0.offset.get();
        self.advance(data.len());
        let result = self.write_at(caller, offset, data).await;
        let unwritten = data.len() - result.as_ref().map_or(0, |&written| written);
        self.0
            .offset
            .set(self.0.offset.get().saturating_sub(unwritten as u64));
        result
    }

    pub async fn write_at(&self, caller: &Process, offset: u64, data: &[u8]) -> Result<usize> {
        self.check_usable(OpenMode::WRITE)?;
        if self.0.directory.is_some() {
            return Err(Error::IS_DIRECTORY);
        }
        Ok(self
            .0
            .node
            .write(caller, offset, data)
            .await?
            .min(data.len()))
    }

    pub async fn seek(&self, caller: &Process, offset: i64, whence: Whence) -> Result<i64> {
        self.check_unmounted()?;
        if self.0.node.is_stream() {
            return Err(Error::IS_STREAM);
        }
        if self.0.directory.is_some() && (offset, whence) != (0, Whence::Start) {
            return Err(Error::IS_DIRECTORY);
        }
        let base = match whence {
            Whence::Start => 0,
            Whence::Current => self.0.offset.get(),
            Whence::End => self.stat(caller).await?.length,
        };
        let offset = (base as i64).wrapping_add(offset);
        self.0
            .offset
            .set(u64::try_from(offset).map_err(|_| Error::NEGATIVE_OFFSET)?);
        Ok(offset)
    }

    pub async fn stat(&self, caller: &Process) -> Result<Dir> {
        self.0.node.stat(caller).await
    }

    /// The file's line in `/prog/n/fd` and `/fd/nctl`.
    pub(crate) fn describe(&self, Fd(fd): Fd, version_width: usize) -> String {
        let FileId {
            device,
            instance,
            qid,
        } = self.id();
        let access = ["r ", "w ", "rw", "r "][self.0.mode.access().0 as usize];
        let qid = format!(
            "{:016x} {:version_width$} {:02x}",
            qid.path, qid.version, qid.kind
        );
        let (iounit, offset, path) = (self.0.node.iounit(), self.0.offset.get(), &self.0.path);
        format!("{fd:3} {access} {device} {instance:4} ({qid}) {iounit:5} {offset:8} {path}\n")
    }
}

impl Directory {
    /// Lists until there is an unread entry or no member is left.
    async fn refill(&self, caller: &Process, first: &NodeRef) -> Result<()> {
        loop {
            let (members_done, partial) = {
                let position = self.position.borrow();
                if !position.unread.is_empty() || position.members_done > self.union.len() {
                    return Ok(());
                }
                (position.members_done, position.partial.clone())
            };
            let listed = async {
                let (member, cursor) = match partial {
                    Some(partial) => partial,
                    None if members_done == 0 => (first.clone(), 0),
                    None => (
                        self.union[members_done - 1]
                            .clone()
                            .open(caller, OpenMode::READ)
                            .await?,
                        0,
                    ),
                };
                let listing = member.list(caller, cursor).await?;
                Ok((listing.entries, listing.next.map(|cursor| (member, cursor))))
            };
            let (entries, partial) = match listed.await {
                Err(error) if self.union.is_empty() => return Err(error),
                // One broken member does not hide the rest of a union.
                listed => listed.unwrap_or_default(),
            };
            let members_done = members_done + usize::from(partial.is_none());
            let size = entries
                .iter()
                .map(|entry| size_of::<Dir>() + entry.encoded_size())
                .sum();
            self.position.replace(Position {
                _charge: Some(caller.kernel().charge(size)?),
                unread: entries.into(),
                members_done,
                partial,
            });
        }
    }
}
