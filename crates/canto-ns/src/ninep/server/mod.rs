//! The 9P server: reads requests, runs each as a task, and sends the replies.
//!
//! A request runs as far as it can before the next is read, so those that need not wait take
//! effect in order, and one that waits holds up no other. A client that does not read its replies
//! is not read from either.

mod files;

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use files::Files;
use rustc_hash::FxHashMap;

use super::framing::{Inbox, send};
use super::{
    IO_HEADER, Reply, Request, SMALLEST_SIZE, Session, TRADITIONAL_SIZE, Tag, VERSION,
    fit_transport,
};
use crate::limits::{EXPORT_REQUESTS, EXPORT_WAITING_BYTES, MESSAGE_SIZE};
use crate::reactor::race;
use crate::space::Place;
use crate::{Error, ErrorKind, NodeRef, Process, Result, Task, WaitList};

/// No request is read while this many bytes of replies wait to be sent.
const REPLY_BACKLOG: usize = 256 << 10;

struct Server {
    process: Process,
    transport: NodeRef,
    files: Files,
    /// The client, if it is a mount of this VM.
    local_client: RefCell<Weak<Session>>,
    message_size: Cell<u32>,
    /// The requests that are waiting, with their sizes.
    waiting: RefCell<FxHashMap<Tag, (Task, usize)>>,
    waiting_bytes: Cell<usize>,
    replies: RefCell<VecDeque<Vec<u8>>>,
    /// The bytes in `replies` and in the one being sent.
    backlog: Cell<usize>,
    replied: WaitList,
    sent: WaitList,
}

/// Cancels the waiting requests when the service ends, however it ends.
struct Service(Rc<Server>);

impl Drop for Service {
    fn drop(&mut self) {
        self.0.cancel_all();
    }
}

/// Serves the part of `process`'s name space below `root`, until the client hangs up.
pub(crate) async fn serve(process: Process, transport: NodeRef, root: Rc<Place>) -> Result<()> {
    let service = Service(Rc::new(Server {
        files: Files::new(process.clone(), root),
        process,
        transport,
        local_client: RefCell::default(),
        message_size: Cell::new(TRADITIONAL_SIZE),
        waiting: RefCell::default(),
        waiting_bytes: Cell::new(0),
        replies: RefCell::default(),
        backlog: Cell::new(0),
        replied: WaitList::default(),
        sent: WaitList::default(),
    }));
    let server = &service.0;
    let receive = async {
        let end = server.receive().await;
        // A client may shut down its sending side and still listen.
        server.cancel_all();
        server
            .sent
            .until(|| (server.backlog.get() == 0).then_some(()))
            .await;
        end
    };
    match race(receive, server.send_replies())
        .await
        .with_kind(ErrorKind::Ordinary)
    {
        end if end == Error::HUNG_UP => Ok(()),
        end => Err(end),
    }
}

impl Server {
    /// Handles requests, and returns the reason why there are no more.
    async fn receive(self: &Rc<Self>) -> Error {
        let mut inbox = Inbox::default();
        loop {
            self.sent
                .until(|| (self.backlog.get() < REPLY_BACKLOG).then_some(()))
                .await;
            let message = inbox
                .next(&self.transport, &self.process, self.message_size.get())
                .await;
            if let Err(error) = message.and_then(|message| self.dispatch(message)) {
                return error;
            }
        }
    }

    /// Sends replies, and returns the reason why it no longer can.
    async fn send_replies(&self) -> Error {
        let mut offset = 0;
        loop {
            let message = self
                .replied
                .until(|| self.replies.borrow_mut().pop_front())
                .await;
            if let Err(error) = send(&self.transport, &self.process, &mut offset, &message).await {
                return error;
            }
            self.backlog.update(|backlog| backlog - message.len());
            self.sent.wake_all();
        }
    }

    fn dispatch(self: &Rc<Self>, message: &[u8]) -> Result<()> {
        let (tag, request) = Request::decode(message)?;
        let crowded = self.waiting.borrow().len() >= EXPORT_REQUESTS
            || self.waiting_bytes.get() >= EXPORT_WAITING_BYTES;
        match request {
            Request::Version { size, version } => self.reply(tag, self.negotiate(size, &version)),
            _ if self.waiting.borrow().contains_key(&tag) => {
                return Err(Error::fixed("9P tag in use"));
            }
            Request::Flush { old } => {
                self.forget(old);
                self.reply(tag, Ok(Reply::Flush {}));
            }
            // A clunk never waits, and a client takes its fid for gone whatever the reply.
            _ if crowded && !matches!(request, Request::Clunk { .. }) => {
                let limits = format!(
                    "{EXPORT_REQUESTS} requests or {} MiB",
                    EXPORT_WAITING_BYTES >> 20
                );
                self.reply(
                    tag,
                    Err(Error::new(format!(
                        "too many requests waiting (the limit is {limits})"
                    ))),
                );
            }
            request => self.start(tag, request, message.len()),
        }
        Ok(())
    }

    fn start(self: &Rc<Self>, tag: Tag, request: Request, size: usize) {
        if let Request::Attach { fid, .. } = request
            && let Some(client) = self.process.kernel().trails().attacher(fid)
        {
            self.local_client.replace(client);
        }
        let client = self.local_client.borrow().upgrade();
        let trail = client
            .and_then(|client| client.trail_of(tag))
            .unwrap_or_default();
        let server = self.clone();
        let task = self.process.kernel().reactor().start(async move {
            let reply = server
                .files
                .perform(request, &trail, server.message_size.get() - IO_HEADER)
                .await;
            server.reply(tag, reply);
            server.forget(tag);
        });
        if !task.is_finished() {
            self.waiting.borrow_mut().insert(tag, (task, size));
            self.waiting_bytes.update(|bytes| bytes + size);
        }
    }

    /// Takes a request off the waiting list, which cancels it if it has not finished.
    fn forget(&self, tag: Tag) {
        let request = self.waiting.borrow_mut().remove(&tag);
        self.waiting_bytes
            .update(|bytes| bytes - request.as_ref().map_or(0, |(_, size)| *size));
    }

    fn cancel_all(&self) {
        drop(self.waiting.take());
        self.waiting_bytes.set(0);
        self.files.clunk_all();
    }

    fn negotiate(&self, size: u32, version: &str) -> Result<Reply> {
        if size < SMALLEST_SIZE {
            return Err(Error::fixed("message size too small"));
        }
        self.cancel_all();
        let size = fit_transport(size.min(MESSAGE_SIZE), &self.transport);
        // A dialect such as 9P2000.L, or a later year, is offered the plain protocol.
        let base = version.split('.').next().unwrap_or(version);
        let understood = base.starts_with("9P") && base >= VERSION;
        if understood {
            self.message_size.set(size);
        }
        Ok(Reply::Version {
            size,
            version: if understood { VERSION } else { "unknown" }.into(),
        })
    }

    fn reply(&self, tag: Tag, reply: Result<Reply>) {
        let limit = self.message_size.get() as usize;
        let refusal = |text: &str| {
            let text = text[..text.floor_char_boundary(limit - IO_HEADER as usize)].to_owned();
            Reply::Error { text }.encode(tag)
        };
        let message = match reply.map(|reply| reply.encode(tag)) {
            Ok(message) if message.len() <= limit => message,
            Ok(_) => refusal("message is too big for protocol"),
            Err(error) => refusal(error.text()),
        };
        self.backlog.update(|backlog| backlog + message.len());
        self.replies.borrow_mut().push_back(message);
        self.replied.wake_all();
    }
}
