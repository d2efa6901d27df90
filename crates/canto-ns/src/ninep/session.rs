//! The client's end of a 9P connection: many calls at once, each of which can be abandoned.
//!
//! Only two tasks touch the transport, a sender and a receiver, and neither is ever cancelled part
//! way through a message. They exist only while they have work, and keep the run alive only while
//! some caller waits. An abandoned call is flushed, and its tag and fids stay reserved until the
//! server has answered the flush.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::framing::{Inbox, send};
use super::message::MALFORMED;
use super::trail::{Trail, Trails};
use super::{Fid, IO_HEADER, Reply, Request, SMALLEST_SIZE, TRADITIONAL_SIZE, Tag, VERSION};
use crate::limits::MESSAGE_SIZE;
use crate::os::random_bytes;
use crate::reactor::race;
use crate::{Error, ErrorKind, FileId, Lock, NodeRef, Process, Result, WaitList};

/// Half of the tags are kept back, so that every call in flight can be flushed.
const CALLS_IN_FLIGHT: usize = (1 << 15) - 1;

/// Inferno's `emu` grants at most the first size, but then fails every `stat`, since it counts
/// the room for one in 16 bits. So it is asked again, for the second.
const EMU_LARGEST_SIZE: u32 = (64 << 10) + IO_HEADER;
const EMU_SAFE_SIZE: u32 = (32 << 10) + IO_HEADER;

pub(super) const BAD_REPLY: Error = Error::fixed("mount rpc error");

pub(crate) struct Session {
    transport: NodeRef,
    caller: Process,
    negotiating: Lock,
    /// Empty until the server has agreed on one.
    version: RefCell<String>,
    message_size: Cell<u32>,
    failure: RefCell<Option<Error>>,
    unsent: RefCell<VecDeque<Rc<Call>>>,
    in_flight: RefCell<FxHashMap<Tag, Rc<Call>>>,
    last_tag: Cell<u16>,
    fids: RefCell<FxHashSet<Fid>>,
    last_fid: Cell<u32>,
    /// The fids of open authentication files, with the instance that each was given.
    auth_fids: RefCell<FxHashMap<Fid, u32>>,
    /// The state of each task, kept here while the task is not running.
    idle_sender: Cell<Option<u64>>,
    idle_receiver: Cell<Option<Inbox>>,
    waiting_callers: Cell<usize>,
    /// Woken when `waiting_callers` leaves or reaches zero.
    demand: WaitList,
}

/// A fid, which is clunked when dropped if the server knows it.
pub(super) struct FidHandle {
    pub session: Rc<Session>,
    pub fid: Fid,
    is_live: Cell<bool>,
}

impl Drop for FidHandle {
    fn drop(&mut self) {
        // Numbers come round again only after four billion others.
        self.session.fids.borrow_mut().remove(&self.fid);
        self.session.auth_fids.borrow_mut().remove(&self.fid);
        if self.is_live.get() {
            self.session.enqueue(Call::new(
                &Request::Clunk { fid: self.fid },
                &[],
                Trail::default(),
            ));
        }
    }
}

/// What the session itself must do when a call is answered.
#[derive(Clone, Copy)]
enum Effect {
    None,
    Version,
    /// The last fid comes to life if this many names were walked.
    NewFid(usize),
    RemovesFid,
    Flushes(Tag),
}

struct Call {
    code: u8,
    effect: Effect,
    message: Cell<Vec<u8>>,
    fids: Vec<Rc<FidHandle>>,
    trail: Trail,
    tag: Cell<Option<Tag>>,
    is_flushed: Cell<bool>,
    is_answered: Cell<bool>,
    reply: Cell<Option<Result<Reply>>>,
    answered: WaitList,
}

impl Call {
    fn new(request: &Request, fids: &[&Rc<FidHandle>], trail: Trail) -> Rc<Call> {
        let effect = match request {
            Request::Version { .. } => Effect::Version,
            Request::Auth { .. } | Request::Attach { .. } => Effect::NewFid(0),
            Request::Walk { names, .. } => Effect::NewFid(names.len()),
            Request::Remove { .. } => Effect::RemovesFid,
            Request::Flush { old } => Effect::Flushes(*old),
            _ => Effect::None,
        };
        Rc::new(Call {
            code: request.code(),
            effect,
            message: Cell::new(request.encode(Tag::NONE)),
            fids: fids.iter().copied().cloned().collect(),
            trail,
            tag: Cell::new(None),
            is_flushed: Cell::new(false),
            is_answered: Cell::new(false),
            reply: Cell::new(None),
            answered: WaitList::default(),
        })
    }

    fn answer(&self, reply: Result<Reply>) {
        let is_live = match (self.effect, &reply) {
            (Effect::NewFid(names), Ok(Reply::Walk { qids })) => Some(qids.len() == names),
            (Effect::NewFid(_), Ok(_)) => Some(true),
            (Effect::RemovesFid, _) => Some(false),
            _ => None,
        };
        if let Some((fid, is_live)) = self.fids.last().zip(is_live) {
            fid.is_live.set(is_live);
        }
        self.is_answered.set(true);
        self.reply.set(Some(reply));
        self.answered.wake_all();
    }
}

/// A caller's interest in a call; dropping it early abandons the call.
struct Waiting<'a>(&'a Rc<Session>, Rc<Call>);

impl Drop for Waiting<'_> {
    fn drop(&mut self) {
        let Waiting(session, call) = self;
        session.waiting_callers.update(|callers| callers - 1);
        if session.waiting_callers.get() == 0 {
            session.demand.wake_all();
        }
        match (call.tag.get(), call.effect) {
            _ if call.is_answered.get() => {}
            (None, _) => session
                .unsent
                .borrow_mut()
                .retain(|other| !Rc::ptr_eq(other, call)),
            // A version message cannot be flushed.
            (Some(_), Effect::Version) => session.fail(Error::INTERRUPTED),
            (Some(old), _) => {
                call.is_flushed.set(true);
                session.enqueue(Call::new(&Request::Flush { old }, &[], Trail::default()));
            }
        }
    }
}

/// Held by a task. If the task is dropped unfinished, the VM is ending and the session must let go.
struct Running {
    session: Rc<Session>,
    is_finished: bool,
}

impl Running {
    fn finish(&mut self) {
        self.is_finished = true;
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if !self.is_finished {
            self.session.fail(Error::fixed("mounted device shut down"));
        }
    }
}

impl Session {
    pub fn new(mounter: &Process, transport: NodeRef) -> Rc<Session> {
        Rc::new(Session {
            transport,
            caller: mounter.detached(),
            negotiating: Lock::default(),
            version: RefCell::default(),
            message_size: Cell::new(TRADITIONAL_SIZE),
            failure: RefCell::default(),
            unsent: RefCell::default(),
            in_flight: RefCell::default(),
            last_tag: Cell::new(0),
            fids: RefCell::default(),
            last_fid: Cell::new(0),
            auth_fids: RefCell::default(),
            idle_sender: Cell::new(Some(0)),
            idle_receiver: Cell::new(Some(Inbox::default())),
            waiting_callers: Cell::new(0),
            demand: WaitList::default(),
        })
    }

    pub fn message_size(&self) -> u32 {
        self.message_size.get()
    }

    pub fn version(&self) -> String {
        self.version.borrow().clone()
    }

    pub fn is_established(&self) -> bool {
        !self.version.borrow().is_empty()
    }

    pub(super) fn new_instance(&self) -> u32 {
        self.caller.kernel().new_instance()
    }

    pub(super) fn trails(&self) -> &Trails {
        self.caller.kernel().trails()
    }

    /// What the call with this tag is made for.
    pub(super) fn trail_of(&self, tag: Tag) -> Option<Trail> {
        Some(self.in_flight.borrow().get(&tag)?.trail.clone())
    }

    pub(super) fn note_auth_fid(&self, fid: Fid, file: FileId) {
        self.auth_fids.borrow_mut().insert(fid, file.instance);
    }

    /// The fid behind `file`, if that is an authentication file of this session.
    pub(super) fn auth_fid(&self, file: FileId) -> Option<Fid> {
        self.auth_fids
            .borrow()
            .iter()
            .find(|(_, instance)| **instance == file.instance)
            .map(|(&fid, _)| fid)
    }

    /// Agrees on a version and a message size, unless that has been done.
    pub async fn negotiate(self: &Rc<Self>, size: u32, version: &str) -> Result<()> {
        let asked = if version.is_empty() { VERSION } else { version };
        if !asked.starts_with(VERSION) {
            return Err(Error::fixed("bad 9P version specification"));
        }
        let _negotiating = self.negotiating.acquire().await;
        if self.is_established() {
            let agreed = self.version();
            let conflict = || Error::new(format!("incompatible 9P versions {agreed} {asked}"));
            return asked
                .starts_with(&agreed)
                .then_some(())
                .ok_or_else(conflict);
        }
        let size = match (size, self.transport.id().device) {
            // Within a VM a round trip is cheap, and a server may count on Inferno's usual size.
            (0, '|') => TRADITIONAL_SIZE,
            (0, _) => MESSAGE_SIZE,
            _ => size.min(MESSAGE_SIZE),
        };
        let size = super::fit_transport(size, &self.transport);
        let (mut granted, mut version) = self.propose(size, asked).await?;
        if granted == EMU_LARGEST_SIZE && size > granted {
            (granted, version) = self.propose(EMU_SAFE_SIZE, asked).await?;
        }
        self.message_size.set(granted);
        self.version.replace(version);
        Ok(())
    }

    /// The size and the version with which the server answers these.
    async fn propose(self: &Rc<Self>, size: u32, asked: &str) -> Result<(u32, String)> {
        let (granted, version) = match self
            .call(
                Request::Version {
                    size,
                    version: asked.into(),
                },
                &[],
            )
            .await
        {
            Ok(Reply::Version { size, version }) => (size, version),
            Ok(_) => return Err(BAD_REPLY),
            Err(error) if error == Error::HUNG_UP => {
                return Err(Error::fixed("EOF receiving fversion reply"));
            }
            Err(error) if error == MALFORMED => {
                return Err(Error::fixed("bad fversion conversion on reply"));
            }
            Err(error) => return Err(error),
        };
        if granted > size {
            return Err(Error::fixed("server tries to increase msize in fversion"));
        } else if granted < SMALLEST_SIZE {
            return Err(Error::fixed("nonsense value of msize in fversion"));
        } else if !version.starts_with(VERSION) || !asked.starts_with(&version) {
            return Err(Error::fixed("bad 9P version returned from server"));
        }
        Ok((granted, version))
    }

    /// A fid that the server does not know yet.
    pub(super) fn new_fid(self: &Rc<Self>) -> Rc<FidHandle> {
        loop {
            self.last_fid.update(|last| last.wrapping_add(1));
            if let Some(handle) = self.claim(Fid(self.last_fid.get())) {
                return handle;
            }
        }
    }

    /// As [`Self::new_fid`], with a number that no other client is likely to be using.
    pub(super) fn distinctive_fid(self: &Rc<Self>) -> Result<Rc<FidHandle>> {
        loop {
            let bytes = random_bytes(size_of::<Fid>())?;
            let number = u32::from_le_bytes(*bytes.first_chunk().ok_or(Error::IO)?);
            // A server in Limbo may count on a fid being a positive int.
            if let Some(handle) = self.claim(Fid(number >> 1)) {
                return Ok(handle);
            }
        }
    }

    fn claim(self: &Rc<Self>, fid: Fid) -> Option<Rc<FidHandle>> {
        (fid != Fid::NONE && self.fids.borrow_mut().insert(fid)).then(|| {
            Rc::new(FidHandle {
                session: self.clone(),
                fid,
                is_live: Cell::new(false),
            })
        })
    }

    /// Makes one call. `fids` are those that the request names, a new one last.
    pub(super) async fn call(
        self: &Rc<Self>,
        request: Request,
        fids: &[&Rc<FidHandle>],
    ) -> Result<Reply> {
        let call = Call::new(&request, fids, self.trails().current());
        drop(request);
        let message = call.message.take();
        if message.len() > self.message_size.get() as usize {
            return Err(Error::fixed("message is too big for protocol"));
        }
        let _charge = self.caller.kernel().charge(message.len())?;
        call.message.set(message);
        if self.waiting_callers.replace(self.waiting_callers.get() + 1) == 0 {
            self.demand.wake_all();
        }
        let _waiting = Waiting(self, call.clone());
        self.enqueue(call.clone());
        call.answered.until(|| call.reply.take()).await
    }

    fn enqueue(self: &Rc<Self>, call: Rc<Call>) {
        if let Some(failure) = self.failure.borrow().clone() {
            return call.answer(Err(failure));
        }
        match call.effect {
            // A flush must get past calls that are waiting for a tag.
            Effect::Flushes(_) => self.unsent.borrow_mut().push_front(call),
            _ => self.unsent.borrow_mut().push_back(call),
        }
        self.start_sender();
    }

    /// Runs `work` in the background, where its failure is the session's.
    fn spawn(self: &Rc<Self>, work: impl AsyncFnOnce(&Rc<Session>) -> Result<()> + 'static) {
        let mut running = Running {
            session: self.clone(),
            is_finished: false,
        };
        self.caller.kernel().reactor().spawn(async move {
            let session = &running.session;
            let wanted = || session.waiting_callers.get() > 0;
            let work = session
                .caller
                .kernel()
                .reactor()
                .wanted_if(wanted, work(session));
            // The second future never ends; it has the first polled again when the demand changes.
            if let Err(error) = race(work, session.demand.until(|| None)).await {
                session.fail(error);
            }
            running.finish();
        });
    }

    fn start_sender(self: &Rc<Self>) {
        let Some(mut offset) = self.idle_sender.take() else {
            return;
        };
        self.spawn(async move |session| {
            while let Some(message) = session.next_to_send() {
                session.start_receiver();
                send(&session.transport, &session.caller, &mut offset, &message).await?;
            }
            session.idle_sender.set(Some(offset));
            Ok(())
        });
    }

    /// Gives the next call a tag, if one is free, and counts it as in flight.
    fn next_to_send(&self) -> Option<Vec<u8>> {
        let mut in_flight = self.in_flight.borrow_mut();
        let may_go = |call: &mut Rc<Call>| {
            in_flight.len() < CALLS_IN_FLIGHT || matches!(call.effect, Effect::Flushes(_))
        };
        let call = self.unsent.borrow_mut().pop_front_if(may_go)?;
        let mut tag = Tag::NONE;
        while !matches!(call.effect, Effect::Version)
            && (tag == Tag::NONE || in_flight.contains_key(&tag))
        {
            self.last_tag.update(|last| last.wrapping_add(1));
            tag = Tag(self.last_tag.get());
        }
        let mut message = call.message.take();
        tag.stamp(&mut message);
        call.tag.set(Some(tag));
        in_flight.insert(tag, call);
        Some(message)
    }

    fn start_receiver(self: &Rc<Self>) {
        let Some(mut inbox) = self.idle_receiver.take() else {
            return;
        };
        self.spawn(async move |session| {
            while !session.in_flight.borrow().is_empty() {
                let message = inbox
                    .next(
                        &session.transport,
                        &session.caller,
                        session.message_size.get(),
                    )
                    .await?;
                let (tag, reply) = Reply::decode(message)?;
                session.deliver(tag, reply)?;
                if !session.unsent.borrow().is_empty() {
                    session.start_sender();
                }
            }
            session.idle_receiver.set(Some(inbox));
            Ok(())
        });
    }

    fn deliver(&self, tag: Tag, reply: Reply) -> Result<()> {
        // Some servers answer a request after its flush, which does no harm.
        let Some(call) = self.in_flight.borrow().get(&tag).cloned() else {
            return Ok(());
        };
        let reply = match reply {
            Reply::Error { text } => Err(Error::new(text)),
            reply if reply.code() == call.code + 1 => Ok(reply),
            _ => return Err(BAD_REPLY),
        };
        let mut in_flight = self.in_flight.borrow_mut();
        if !call.is_flushed.get() {
            in_flight.remove(&tag);
        }
        let flushed = if let Effect::Flushes(old) = call.effect {
            in_flight.remove(&old)
        } else {
            None
        };
        // Dropping a call can clunk its fids, which needs the tables.
        drop(in_flight);
        drop(flushed);
        call.answer(reply);
        Ok(())
    }

    /// Fails every call, present and future.
    fn fail(&self, error: Error) {
        let error = self
            .failure
            .borrow_mut()
            .get_or_insert(error.with_kind(ErrorKind::Ordinary))
            .clone();
        for call in self
            .in_flight
            .take()
            .into_values()
            .chain(self.unsent.take())
        {
            call.answer(Err(error.clone()));
        }
    }
}
