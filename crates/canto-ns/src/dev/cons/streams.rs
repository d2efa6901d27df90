//! The three standard streams: the host's own, or what an embedder puts in their place.

use std::cell::{Cell, RefCell};
use std::io::{Read, Write};
use std::os::fd::{BorrowedFd, OwnedFd};
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

use crate::os::Stream;
use crate::{Error, ErrorKind, Reactor, Result, WaitList};

/// The size of each read from an embedder's reader.
const READER_CHUNK: usize = 32 << 10;

/// Where standard input comes from.
#[derive(Default)]
pub enum Input {
    /// The host process's own. If that is a terminal and a program makes it raw, the signals that
    /// end a process are caught from then on, to restore the terminal before they do.
    #[default]
    Inherit,
    Bytes(Vec<u8>),
    Descriptor(OwnedFd),
    /// Read on a helper thread, so it may block.
    Reader(Box<dyn Read + Send>),
}

/// Where standard output or standard error goes.
#[derive(Default)]
pub enum Output {
    /// The host process's own.
    #[default]
    Inherit,
    Descriptor(OwnedFd),
    /// Written and flushed on the VM's own thread, so it should not block for long.
    Writer(Box<dyn Write>),
}

pub(super) enum Standard {
    Host(Stream),
    Reader(Rc<Feed>),
    Writer(RefCell<Box<dyn Write>>),
}

/// Input from an embedder. What a helper thread has read stays here, even if its caller was killed.
pub(super) struct Feed {
    reactor: Reactor,
    reader: Arc<Mutex<Box<dyn Read + Send>>>,
    unread: RefCell<Option<Result<std::vec::IntoIter<u8>>>>,
    fetching: Cell<bool>,
    fetched: WaitList,
}

impl Feed {
    async fn read(self: &Rc<Self>, count: usize) -> Result<Vec<u8>> {
        let mut unread = self
            .reactor
            .outside(self.fetched.until(|| self.take_or_fetch()))
            .await?;
        let data = unread.by_ref().take(count).collect();
        self.unread
            .replace((unread.len() > 0).then_some(Ok(unread)));
        Ok(data)
    }

    fn take_or_fetch(self: &Rc<Self>) -> Option<Result<std::vec::IntoIter<u8>>> {
        let unread = self.unread.take();
        if unread.is_none() && !self.fetching.replace(true) {
            let (feed, reader) = (self.clone(), self.reader.clone());
            self.reactor.spawn(async move {
                let fetch = feed.reactor.unblock(move || {
                    let mut chunk = vec![0; READER_CHUNK];
                    let count = reader
                        .lock()
                        .unwrap_or_else(PoisonError::into_inner)
                        .read(&mut chunk)?;
                    chunk.truncate(count);
                    Ok(chunk.into_iter())
                });
                let chunk = feed.reactor.wanted_if(|| false, fetch).await.flatten();
                feed.unread.replace(Some(chunk));
                feed.fetching.set(false);
                feed.fetched.wake_all();
            });
        }
        unread
    }
}

impl Standard {
    pub fn input(reactor: &Reactor, input: Input) -> Standard {
        let (reader, unread): (Box<dyn Read + Send>, _) = match input {
            Input::Inherit => return Standard::Host(Stream::new(reactor, rustix::stdio::stdin())),
            Input::Descriptor(fd) => return Standard::Host(Stream::new(reactor, fd)),
            Input::Bytes(bytes) => (Box::new(std::io::empty()), Some(Ok(bytes.into_iter()))),
            Input::Reader(reader) => (reader, None),
        };
        Standard::Reader(Rc::new(Feed {
            reactor: reactor.clone(),
            reader: Arc::new(Mutex::new(reader)),
            unread: RefCell::new(unread),
            fetching: Cell::new(false),
            fetched: WaitList::default(),
        }))
    }

    pub fn output(reactor: &Reactor, output: Output, inherited: BorrowedFd<'static>) -> Standard {
        match output {
            Output::Inherit => Standard::Host(Stream::new(reactor, inherited)),
            Output::Descriptor(fd) => Standard::Host(Stream::new(reactor, fd)),
            Output::Writer(writer) => Standard::Writer(RefCell::new(writer)),
        }
    }

    pub fn host(&self) -> Option<&Stream> {
        if let Standard::Host(stream) = self {
            Some(stream)
        } else {
            None
        }
    }

    pub fn is_terminal(&self) -> bool {
        self.host().is_some_and(Stream::is_terminal)
    }

    pub async fn read(&self, count: usize) -> Result<Vec<u8>> {
        match self {
            Standard::Host(stream) => stream.read(count).await,
            Standard::Reader(feed) => feed.read(count).await,
            Standard::Writer(_) => Err(Error::PERMISSION),
        }
    }

    pub async fn write(&self, data: &[u8]) -> Result<usize> {
        let written = match self {
            Standard::Host(stream) => stream.write(data).await,
            Standard::Writer(writer) => {
                let mut writer = writer.borrow_mut();
                writer
                    .write_all(data)
                    .and_then(|()| writer.flush())
                    .map(|()| data.len())
                    .map_err(Error::from)
            }
            Standard::Reader(_) => Err(Error::PERMISSION),
        };
        written.map_err(|error| {
            if error == Error::HUNG_UP {
                error.with_kind(ErrorKind::ClosedOutput)
            } else {
                error
            }
        })
    }
}
