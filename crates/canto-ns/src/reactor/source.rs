//! Host descriptors in the poller.
//!
//! Events are edges, so a caller waits only after finding the descriptor not ready. A descriptor
//! joins the poller when it is first waited on; most never are.

use std::cell::{Cell, RefCell};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::rc::Rc;

use mio::unix::SourceFd;
use mio::{Interest, Token};
use rustc_hash::FxHashMap;
use rustix::io::Errno;

use super::{Counted, Reactor, WaitList};
use crate::{Error, Result};

/// No descriptor has this number, and descriptors are their own tokens.
pub(super) const NOTIFIER: Token = Token(usize::MAX);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Read,
    Write,
}

#[derive(Default)]
struct Readiness {
    readers: WaitList,
    writers: WaitList,
    /// Nothing has arrived since a read emptied the descriptor.
    drained: Cell<bool>,
    /// The end of the input has arrived, and no further edge will.
    ended: Cell<bool>,
}

#[derive(Default)]
pub(super) struct Sources {
    registered: RefCell<FxHashMap<Token, Rc<Readiness>>>,
    waits: Cell<usize>,
}

impl Sources {
    pub fn any_waited_on(&self) -> bool {
        self.waits.get() > 0
    }

    pub fn deliver(&self, event: &mio::event::Event) {
        let Some(readiness) = self.registered.borrow().get(&event.token()).cloned() else {
            return;
        };
        let ended = event.is_read_closed() || event.is_error();
        if ended {
            readiness.ended.set(true);
        }
        if ended || event.is_readable() {
            readiness.drained.set(false);
            readiness.readers.wake_all();
        }
        if event.is_writable() || event.is_write_closed() || event.is_error() {
            readiness.writers.wake_all();
        }
    }
}

/// A host descriptor that can be waited on.
pub(crate) struct Source {
    fd: Box<dyn AsFd>,
    reactor: Reactor,
    readiness: Rc<Readiness>,
    interest: Cell<Option<Interest>>,
    cancelled: Cell<bool>,
}

impl Source {
    pub fn new(reactor: &Reactor, fd: impl AsFd + 'static) -> Source {
        Source {
            fd: Box::new(fd),
            reactor: reactor.clone(),
            readiness: Rc::default(),
            interest: Cell::new(None),
            cancelled: Cell::new(false),
        }
    }

    pub fn fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }

    fn token(&self) -> Token {
        Token(self.fd().as_raw_fd() as usize)
    }

    /// Repeats `call`, waiting in between, for as long as it would block.
    pub async fn retry<T>(
        &self,
        direction: Direction,
        mut call: impl FnMut(BorrowedFd) -> rustix::io::Result<T>,
    ) -> Result<T> {
        if direction == Direction::Read && self.readiness.drained.get() {
            self.wait(direction).await?;
        }
        loop {
            match call(self.fd()) {
                Err(Errno::AGAIN) => self.wait(direction).await?,
                Err(Errno::INTR) => {}
                result => return Ok(result?),
            }
        }
    }

    /// Notes that a read came up short, which saves the next one a call that would only fail.
    pub fn mark_drained(&self) {
        let hears_edges = self.interest.get().is_some_and(Interest::is_readable);
        self.readiness
            .drained
            .set(hears_edges && !self.readiness.ended.get());
    }

    /// Fails every wait, present and future.
    pub fn cancel(&self) {
        self.cancelled.set(true);
        self.readiness.readers.wake_all();
        self.readiness.writers.wake_all();
    }

    async fn wait(&self, direction: Direction) -> Result<()> {
        let (interest, list) = match direction {
            Direction::Read => (Interest::READABLE, &self.readiness.readers),
            Direction::Write => (Interest::WRITABLE, &self.readiness.writers),
        };
        if self.cancelled.get() {
            return Err(Error::HUNG_UP);
        }
        self.register(interest)?;
        let _waiting = Counted::new(&self.reactor.0.sources.waits);
        self.reactor.outside(list.wait()).await;
        Ok(())
    }

    fn register(&self, interest: Interest) -> Result<()> {
        let before = self.interest.get();
        let interest = before.map_or(interest, |before| before | interest);
        if before == Some(interest) {
            return Ok(());
        }
        let state = &self.reactor.0;
        let poller = state.poller.borrow();
        let mut source = SourceFd(&self.fd().as_raw_fd());
        if before.is_some() {
            poller
                .registry()
                .reregister(&mut source, self.token(), interest)?;
        } else {
            poller
                .registry()
                .register(&mut source, self.token(), interest)?;
            state
                .sources
                .registered
                .borrow_mut()
                .insert(self.token(), self.readiness.clone());
        }
        self.interest.set(Some(interest));
        Ok(())
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        if self.interest.get().is_some() {
            let state = &self.reactor.0;
            state.sources.registered.borrow_mut().remove(&self.token());
            // An entry that could not be removed only causes events that nobody hears.
            let _ = state
                .poller
                .borrow()
                .registry()
                .deregister(&mut SourceFd(&self.fd().as_raw_fd()));
        }
    }
}
