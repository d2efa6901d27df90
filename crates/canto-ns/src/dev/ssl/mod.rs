//! The ssl device, `#D`: it adds message boundaries, digests and encryption to any connection.
//!
//! ```text
//! #D/clone    #D/n/{ctl, data, secretin, secretout, encalgs, hashalgs}
//! ```
//!
//! A conversation lives while one of its first four files is open. Its directory stays afterwards,
//! and opening one of those files there starts a new one.

mod stream;

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::{Rc, Weak};

use canto_crypto::session::record::Cipher;
use canto_crypto::symmetric::digest::Hash;

use self::stream::{Stream, Way};
use crate::limits::CONVERSATIONS;
use crate::{
    Dir, Error, File, FileId, Kernel, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result,
    done, read_slice,
};

const LETTER: char = 'D';

/// The low bits of a qid's path hold the kind of file; the rest, the conversation's number.
const KIND_BITS: u32 = 4;

pub(crate) fn install(kernel: &Kernel) {
    let table = Rc::new(Table::default());
    kernel.add_device(LETTER, "ssl", move |_, _| {
        Ok(Rc::new(SslFile {
            table: table.clone(),
            number: 0,
            kind: Kind::Top,
            conversation: None,
        }))
    });
}

#[derive(Default)]
struct Table {
    slots: RefCell<Vec<Weak<Conversation>>>,
    /// The slots whose conversation has ended.
    free: RefCell<BTreeSet<usize>>,
}

struct Conversation {
    table: Rc<Table>,
    number: usize,
    owner: RefCell<Rc<str>>,
    permissions: Cell<u32>,
    stream: Stream,
}

impl Table {
    fn get(&self, number: usize) -> Option<Rc<Conversation>> {
        self.slots.borrow().get(number)?.upgrade()
    }

    fn lowest_free(&self) -> usize {
        self.free
            .borrow()
            .first()
            .copied()
            .unwrap_or(self.slots.borrow().len())
    }

    /// Starts a conversation in a free slot, or in the one after the last.
    fn start(self: &Rc<Self>, caller: &Process, number: usize) -> Result<Rc<Conversation>> {
        if number >= CONVERSATIONS {
            return Err(Error::new(format!(
                "no free devices (the limit is {CONVERSATIONS})"
            )));
        }
        let stream = Stream::new(caller.kernel())?;
        let (owner, permissions) = (RefCell::new(caller.user()), Cell::new(0o660));
        let conversation = Rc::new(Conversation {
            table: self.clone(),
            number,
            owner,
            permissions,
            stream,
        });
        let mut slots = self.slots.borrow_mut();
        if number == slots.len() {
            slots.push(Weak::new());
        }
        slots[number] = Rc::downgrade(&conversation);
        self.free.borrow_mut().remove(&number);
        Ok(conversation)
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        self.table.free.borrow_mut().insert(self.number);
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Top = 1,
    Clone,
    Directory,
    Data,
    Control,
    SecretIn,
    SecretOut,
    Ciphers,
    Hashes,
}

const FILES: [(&str, Kind); 6] = [
    ("ctl", Kind::Control),
    ("data", Kind::Data),
    ("secretin", Kind::SecretIn),
    ("secretout", Kind::SecretOut),
    ("encalgs", Kind::Ciphers),
    ("hashalgs", Kind::Hashes),
];

struct SslFile {
    table: Rc<Table>,
    number: usize,
    kind: Kind,
    /// Present in an open file that keeps its conversation alive.
    conversation: Option<Rc<Conversation>>,
}

impl SslFile {
    fn relative(&self, number: usize, kind: Kind) -> SslFile {
        SslFile {
            table: self.table.clone(),
            number,
            kind,
            conversation: None,
        }
    }

    fn child(&self, name: &str) -> Option<SslFile> {
        if self.kind == Kind::Directory {
            let &(_, kind) = FILES.iter().find(|(known, _)| *known == name)?;
            return Some(self.relative(self.number, kind));
        }
        if name == "clone" {
            return Some(self.relative(0, Kind::Clone));
        }
        let number: usize = name.parse().ok()?;
        let exists = number < self.table.slots.borrow().len() && number.to_string() == name;
        exists.then(|| self.relative(number, Kind::Directory))
    }

    fn describe(&self, kernel: &Kernel) -> Dir {
        let conversation = self
            .table
            .get(self.number)
            .filter(|_| !matches!(self.kind, Kind::Top | Kind::Clone));
        let (name, permissions) = match self.kind {
            Kind::Top => ("#D".to_owned(), 0o555),
            Kind::Clone => ("clone".to_owned(), 0o666),
            Kind::Directory => (self.number.to_string(), 0o555),
            kind => {
                let name = FILES
                    .iter()
                    .find(|(_, known)| *known == kind)
                    .map_or("", |(name, _)| name);
                (
                    name.to_owned(),
                    conversation
                        .as_ref()
                        .map_or(0o660, |found| found.permissions.get()),
                )
            }
        };
        let mut dir = kernel.describe(self.id(), &name, permissions, 0);
        if let Some(conversation) = conversation {
            dir.uid = conversation.owner.borrow().to_string();
        }
        dir
    }

    fn opened(self: Rc<Self>, caller: &Process, mode: OpenMode) -> Result<NodeRef> {
        let (conversation, kind) = match self.kind {
            Kind::Top | Kind::Directory | Kind::Ciphers | Kind::Hashes => {
                return if mode == OpenMode::READ {
                    Ok(self)
                } else {
                    Err(Error::PERMISSION)
                };
            }
            Kind::Clone => (
                self.table.start(caller, self.table.lowest_free())?,
                Kind::Control,
            ),
            kind => match self.table.get(self.number) {
                Some(conversation) => {
                    caller.check_access(&self.describe(caller.kernel()), mode)?;
                    (conversation, kind)
                }
                None => (self.table.start(caller, self.number)?, kind),
            },
        };
        let file = self.relative(conversation.number, kind);
        Ok(Rc::new(SslFile {
            conversation: Some(conversation),
            ..file
        }))
    }

    fn stream(&self) -> Result<&Stream> {
        self.conversation
            .as_ref()
            .map(|conversation| &conversation.stream)
            .ok_or(Error::BAD_USE_OF_FD)
    }

    fn depth_of(&self, file: &File) -> usize {
        let conversation = self.table.get((file.id().qid.path >> KIND_BITS) as usize);
        conversation.map_or(0, |conversation| conversation.stream.depth())
    }
}

impl Node for SslFile {
    fn id(&self) -> FileId {
        let path = (self.number as u64) << KIND_BITS | self.kind as u64;
        let is_directory = matches!(self.kind, Kind::Top | Kind::Directory);
        FileId::new(
            LETTER,
            if is_directory {
                Qid::directory(path)
            } else {
                Qid::file(path)
            },
        )
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.describe(caller.kernel())))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        done(self.opened(caller, mode))
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        done(
            self.child(name)
                .map(|child| Rc::new(child) as NodeRef)
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        let children: Vec<_> = if self.kind == Kind::Top {
            let directories =
                (0..self.table.slots.borrow().len()).map(|number| (number, Kind::Directory));
            directories.chain([(0, Kind::Clone)]).collect()
        } else {
            FILES.iter().map(|&(_, kind)| (self.number, kind)).collect()
        };
        let describe = |(number, kind)| self.relative(number, kind).describe(caller.kernel());
        done(Ok(children.into_iter().map(describe).collect()))
    }

    fn read<'a>(&'a self, caller: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        let text = match self.kind {
            Kind::Data => return Box::pin(async move { self.stream()?.read(caller, count).await }),
            Kind::Control => self.number.to_string(),
            Kind::Ciphers => Cipher::NAMED.map(|(name, _)| name).join(" "),
            Kind::Hashes => Hash::NAMED.map(|(name, _)| name).join(" "),
            _ => return done(Err(Error::BAD_USE_OF_FD)),
        };
        done(Ok(read_slice(text, offset, count)))
    }

    fn write<'a>(&'a self, caller: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move {
            let stream = self.stream()?;
            match self.kind {
                Kind::Data => return stream.write(caller, data).await,
                Kind::SecretIn => stream.set_secret(Way::In, data)?,
                Kind::SecretOut => stream.set_secret(Way::Out, data)?,
                _ => {
                    stream
                        .control(caller, data, |file| self.depth_of(file))
                        .await?
                }
            }
            Ok(data.len())
        })
    }

    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        let Some(conversation) = self.table.get(self.number) else {
            return done(Err(Error::BAD_USE_OF_FD));
        };
        if matches!(self.kind, Kind::Top | Kind::Clone)
            || *conversation.owner.borrow() != caller.user()
        {
            return done(Err(Error::PERMISSION));
        }
        if !changes.uid.is_empty() {
            conversation.owner.replace(changes.uid.as_str().into());
        }
        if changes.mode != !0 {
            conversation.permissions.set(changes.mode & 0o777);
        }
        done(Ok(()))
    }

    fn iounit(&self) -> u32 {
        self.stream().map_or(0, Stream::iounit)
    }
}
