//! The pipe device, `#|`: each attach makes two files, and what is written to one is read from the
//! other.
//!
//! A read never crosses the end of a write. Closing one end for the last time hangs up both
//! directions; when both ends are closed the pipe is as new.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use crate::limits::PIPE_CAPACITY;
use crate::{
    Charge, Dir, Error, ErrorKind, File, FileId, Kernel, Listing, Lock, Node, NodeRef, Op,
    OpenMode, Process, Qid, Result, WaitList, done,
};

const LETTER: char = '|';

/// A longer write reaches the reader in pieces of this size.
const ATOMIC_WRITE: usize = 64 << 10;

/// What a queued write costs besides its bytes, so that empty ones fill the pipe too.
const BLOCK_OVERHEAD: usize = 16;

/// A reader who ignores this many ends of file gets errors instead, as in Inferno.
const ENDS_OF_FILE: u32 = 3;

pub(crate) fn install(kernel: &Kernel) {
    kernel.add_device(LETTER, "pipe", |caller, _| {
        Ok(Rc::new(Directory(Pipe::new(caller))))
    });
}

/// Both ends of a new pipe, open.
pub(crate) fn open_pair(caller: &Process) -> Result<[File; 2]> {
    let pipe = Pipe::new(caller);
    let open = |side: usize| {
        let path = format!("#|/{}", pipe.ends[side].name.borrow());
        File::new(
            caller.kernel(),
            EndFile::opened(&pipe, side),
            path,
            OpenMode::READ_WRITE,
            Vec::new(),
        )
    };
    Ok([open(0)?, open(1)?])
}

struct Pipe {
    number: u32,
    /// `None` is the host owner.
    creator: Option<Rc<str>>,
    ends: [End; 2],
    hung_up: Cell<bool>,
}

/// One file of a pipe, with the bytes that wait to be read from it.
#[derive(Default)]
struct End {
    name: RefCell<String>,
    permissions: Cell<u32>,
    opens: Cell<usize>,
    blocks: RefCell<VecDeque<Block>>,
    /// The unread bytes in `blocks`.
    length: Cell<usize>,
    ends_of_file: Cell<u32>,
    readable: WaitList,
    writable: WaitList,
    writing: Lock,
}

struct Block {
    bytes: Vec<u8>,
    consumed: usize,
    _charge: Charge,
}

impl End {
    fn is_full(&self) -> bool {
        self.length.get() + BLOCK_OVERHEAD * self.blocks.borrow().len() >= PIPE_CAPACITY
    }

    fn take(&self, count: usize) -> Option<Vec<u8>> {
        let mut blocks = self.blocks.borrow_mut();
        let block = blocks.front_mut()?;
        let data = if block.bytes.len() - block.consumed > count {
            block.consumed += count;
            block.bytes[block.consumed - count..block.consumed].to_vec()
        } else {
            let Block {
                mut bytes,
                consumed,
                ..
            } = blocks.pop_front()?;
            bytes.drain(..consumed);
            bytes
        };
        self.length.set(self.length.get() - data.len());
        self.writable.wake_all();
        Some(data)
    }

    fn discard(&self) {
        self.blocks.take();
        self.length.set(0);
        self.ends_of_file.set(0);
    }
}

impl Pipe {
    fn new(caller: &Process) -> Rc<Pipe> {
        let end = |name: &str| End {
            name: RefCell::new(name.to_owned()),
            permissions: Cell::new(0o660),
            ..End::default()
        };
        Rc::new(Pipe {
            number: caller.kernel().new_instance(),
            creator: (!caller.is_host_owner()).then(|| caller.user()),
            ends: [end("data"), end("data1")],
            hung_up: Cell::new(false),
        })
    }

    /// Numbers the directory 0 and the ends 1 and 2.
    fn qid_path(&self, file: usize) -> u64 {
        u64::from(self.number) << 2 | file as u64
    }

    fn file_id(&self, side: usize) -> FileId {
        FileId::new(LETTER, Qid::file(self.qid_path(side + 1)))
    }

    fn describe(&self, kernel: &Kernel, side: usize) -> Dir {
        let end = &self.ends[side];
        let dir = kernel.describe(
            self.file_id(side),
            &end.name.borrow(),
            end.permissions.get(),
            end.length.get() as u64,
        );
        Dir {
            uid: self
                .creator
                .as_deref()
                .map_or(dir.uid.clone(), str::to_owned),
            ..dir
        }
    }
}

struct Directory(Rc<Pipe>);

impl Node for Directory {
    fn id(&self) -> FileId {
        FileId::new(LETTER, Qid::directory(self.0.qid_path(0)))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(caller.kernel().describe(self.id(), ".", 0o555, 0)))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        super::open_plainly(self, caller, mode)
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let side = self
            .0
            .ends
            .iter()
            .position(|end| *end.name.borrow() == name)
            .ok_or(Error::NOT_FOUND);
        done(side.map(|side| {
            Rc::new(EndFile {
                pipe: self.0.clone(),
                side,
                is_open: false,
            }) as NodeRef
        }))
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        done(Ok((0..2)
            .map(|side| self.0.describe(caller.kernel(), side))
            .collect()))
    }
}

struct EndFile {
    pipe: Rc<Pipe>,
    side: usize,
    is_open: bool,
}

impl EndFile {
    fn opened(pipe: &Rc<Pipe>, side: usize) -> NodeRef {
        pipe.ends[side].opens.update(|opens| opens + 1);
        Rc::new(EndFile {
            pipe: pipe.clone(),
            side,
            is_open: true,
        })
    }

    fn near(&self) -> &End {
        &self.pipe.ends[self.side]
    }

    fn far(&self) -> &End {
        &self.pipe.ends[1 - self.side]
    }

    async fn send(&self, kernel: &Kernel, bytes: &[u8]) -> Result<()> {
        let far = self.far();
        far.writable
            .until(|| (self.pipe.hung_up.get() || !far.is_full()).then_some(()))
            .await;
        if self.pipe.hung_up.get() {
            return Err(Error::HUNG_UP.with_kind(ErrorKind::ClosedPipe));
        }
        let _charge = kernel.charge(bytes.len() + size_of::<Block>())?;
        far.blocks.borrow_mut().push_back(Block {
            bytes: bytes.to_vec(),
            consumed: 0,
            _charge,
        });
        far.length.update(|length| length + bytes.len());
        far.readable.wake_all();
        Ok(())
    }
}

impl Drop for EndFile {
    fn drop(&mut self) {
        if !self.is_open {
            return;
        }
        let (near, far) = (self.near(), self.far());
        near.opens.update(|opens| opens - 1);
        if near.opens.get() == 0 {
            near.discard();
            self.pipe.hung_up.set(far.opens.get() > 0);
            near.writable.wake_all();
            far.readable.wake_all();
        }
    }
}

impl Node for EndFile {
    fn id(&self) -> FileId {
        self.pipe.file_id(self.side)
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.pipe.describe(caller.kernel(), self.side)))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        let allowed = caller.check_access(&self.pipe.describe(caller.kernel(), self.side), mode);
        done(allowed.map(|()| EndFile::opened(&self.pipe, self.side)))
    }

    fn read<'a>(&'a self, _: &'a Process, _: u64, count: usize) -> Op<'a, Vec<u8>> {
        let near = self.near();
        let end_of_file = move || {
            near.ends_of_file.update(|seen| seen.saturating_add(1));
            if near.ends_of_file.get() > ENDS_OF_FILE {
                Err(Error::HUNG_UP)
            } else {
                Ok(Vec::new())
            }
        };
        Box::pin(near.readable.until(move || {
            near.take(count)
                .map(Ok)
                .or_else(|| self.pipe.hung_up.get().then(end_of_file))
        }))
    }

    fn write<'a>(&'a self, caller: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move {
            let _writing = self.far().writing.acquire().await;
            if data.is_empty() {
                self.send(caller.kernel(), data).await?;
            }
            for piece in data.chunks(ATOMIC_WRITE) {
                self.send(caller.kernel(), piece).await?;
            }
            Ok(data.len())
        })
    }

    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        if *caller.user() != *self.pipe.describe(caller.kernel(), self.side).uid {
            return done(Err(Error::PERMISSION));
        }
        match &*changes.name {
            "" => {}
            "/" | "." => return done(Err(Error::BAD_FILE_NAME)),
            name if name == *self.far().name.borrow() => return done(Err(Error::EXISTS)),
            name => *self.near().name.borrow_mut() = name.to_owned(),
        }
        if changes.mode != !0 {
            self.near().permissions.set(changes.mode & 0o777);
        }
        done(Ok(()))
    }

    fn iounit(&self) -> u32 {
        ATOMIC_WRITE as u32
    }

    fn is_stream(&self) -> bool {
        true
    }
}
