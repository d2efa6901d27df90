//! One conversation of the ssl device: records sent and received over another file.
//!
//! A cipher's state must stay in step with the peer's, so after any failure, or a write that was
//! dropped half way, the stream refuses all further use until it is given a file again.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use canto_crypto::integer::text::decode_base64;
use canto_crypto::session::record::{RecordError, Records, Suite};

use super::LETTER;
use crate::{Charge, Error, Fd, File, Kernel, Lock, OpenMode, Process, Result};

/// Bytes in a secret: enough for the largest Diffie-Hellman group.
const SECRET_SIZE: usize = 2048;

/// What a stream costs besides its unread input: two secrets and two key schedules.
const OVERHEAD: usize = 2 * SECRET_SIZE + 1024;

/// Bytes asked of the transport at a time.
const READ_SIZE: usize = 64 << 10;

/// Conversations that can be stacked on one another.
const NESTING: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    In,
    Out,
}

pub(super) struct Stream {
    transport: RefCell<Option<File>>,
    /// How many conversations a write passes through, this one included.
    depth: Cell<usize>,
    broken: Cell<bool>,
    incoming: RefCell<Records>,
    outgoing: RefCell<Records>,
    /// Records are opened only when read, since the algorithms may change before then.
    sealed: RefCell<VecDeque<u8>>,
    /// What is left of the last record.
    opened: RefCell<VecDeque<u8>>,
    reading: Lock,
    writing: Lock,
    charge: RefCell<Charge>,
}

impl From<RecordError> for Error {
    fn from(error: RecordError) -> Error {
        Error::new(error.to_string())
    }
}

impl Stream {
    pub fn new(kernel: &Kernel) -> Result<Stream> {
        Ok(Stream {
            transport: RefCell::default(),
            depth: Cell::new(0),
            broken: Cell::new(false),
            incoming: RefCell::default(),
            outgoing: RefCell::default(),
            sealed: RefCell::default(),
            opened: RefCell::default(),
            reading: Lock::default(),
            writing: Lock::default(),
            charge: RefCell::new(kernel.charge(OVERHEAD)?),
        })
    }

    /// Obeys a write to `ctl`. `depth_of` tells the depth of the conversation that a file of this
    /// device belongs to.
    pub async fn control(
        &self,
        caller: &Process,
        request: &[u8],
        depth_of: impl Fn(&File) -> usize,
    ) -> Result<()> {
        let request = str::from_utf8(request).map_err(|_| Error::BAD_ARGUMENT)?;
        let line = request.lines().next().unwrap_or_default();
        let _writing = self.writing.acquire().await;
        match line.split_once(' ').ok_or(Error::BAD_ARGUMENT)? {
            ("fd", number) => {
                let file = caller.file(Fd(number
                    .trim()
                    .parse()
                    .map_err(|_| Error::BAD_ARGUMENT)?))?;
                let below = (file.id().device == LETTER).then(|| depth_of(&file));
                self.attach(file, below)
            }
            ("alg", names) => self.use_algorithms(names),
            ("secretin", text) => self.set_secret(Way::In, &decode_base64(text.as_bytes())),
            ("secretout", text) => self.set_secret(Way::Out, &decode_base64(text.as_bytes())),
            _ => Err(Error::BAD_ARGUMENT),
        }
    }

    pub fn depth(&self) -> usize {
        self.depth.get()
    }

    /// `below` is the depth of the conversation that `transport` belongs to, if any.
    fn attach(&self, transport: File, below: Option<usize>) -> Result<()> {
        // Only a new conversation may go on top of a working one, so no stack is ever a ring.
        match below {
            Some(depth) if depth == 0 || self.depth() > 0 => return Err(Error::BAD_USE_OF_FD),
            Some(NESTING..) => {
                return Err(Error::new(format!(
                    "ssl nested too deeply (the limit is {NESTING})"
                )));
            }
            _ => self.depth.set(below.unwrap_or(0) + 1),
        }
        self.transport.replace(Some(transport));
        if self.broken.replace(false) {
            self.sealed.take();
            self.opened.take();
        }
        self.incoming.borrow_mut().restart();
        self.outgoing.borrow_mut().restart();
        Ok(())
    }

    pub fn set_secret(&self, way: Way, secret: &[u8]) -> Result<()> {
        if secret.len() > SECRET_SIZE {
            return Err(Error::new(format!(
                "secret too long (the limit is {SECRET_SIZE} bytes)"
            )));
        }
        let records = if way == Way::In {
            &self.incoming
        } else {
            &self.outgoing
        };
        records.borrow_mut().secret = Some(secret.to_vec());
        Ok(())
    }

    fn use_algorithms(&self, names: &str) -> Result<()> {
        if self.depth() == 0 {
            return Err(Error::fixed("must set fd before algorithm"));
        }
        let (mut incoming, mut outgoing) = (self.incoming.borrow_mut(), self.outgoing.borrow_mut());
        let mut suite = Suite::default();
        if names != "clear" {
            // One secret serves both ways if only one was given.
            let either = incoming.secret.clone().or_else(|| outgoing.secret.clone());
            let either = either.ok_or(Error::fixed("algorithm but no secret"))?;
            incoming.secret.get_or_insert(either.clone());
            outgoing.secret.get_or_insert(either);
            suite = Suite::parse(names)
                .ok()
                .filter(|&named| named != suite)
                .ok_or(Error::BAD_ARGUMENT)?;
        }
        incoming.use_suite(suite)?;
        Ok(outgoing.use_suite(suite)?)
    }

    /// 9P keeps its messages to this size.
    pub fn iounit(&self) -> u32 {
        self.incoming
            .borrow()
            .interoperable_size()
            .map_or(0, |size| size as u32)
    }

    fn transport(&self, mode: OpenMode) -> Result<File> {
        let transport = self
            .transport
            .borrow()
            .clone()
            .filter(|_| !self.broken.get());
        let transport = transport.ok_or(Error::BAD_USE_OF_FD)?;
        transport.check_mode(mode).map(|()| transport)
    }

    /// Reads from one record, and never beyond it.
    pub async fn read(&self, caller: &Process, count: usize) -> Result<Vec<u8>> {
        let _reading = self.reading.acquire().await;
        let transport = self.transport(OpenMode::READ)?;
        if self.opened.borrow().is_empty() {
            let record = self
                .receive(caller, &transport)
                .await
                // A peer that has stopped sending may still be listening.
                .inspect_err(|error| self.broken.update(|was| was || *error != Error::HUNG_UP))?;
            if record.len() <= count {
                return Ok(record);
            }
            self.opened.replace(record.into());
        }
        let mut opened = self.opened.borrow_mut();
        let count = count.min(opened.len());
        Ok(opened.drain(..count).collect())
    }

    async fn receive(&self, caller: &Process, transport: &File) -> Result<Vec<u8>> {
        loop {
            if let Some(record) = self.open_record()? {
                return Ok(record);
            }
            let more = transport.read(caller, READ_SIZE).await?;
            if more.is_empty() {
                return Err(Error::HUNG_UP);
            }
            self.sealed.borrow_mut().extend(more);
        }
    }

    fn open_record(&self) -> Result<Option<Vec<u8>>> {
        let mut sealed = self.sealed.borrow_mut();
        let record = self.incoming.borrow_mut().open(&mut sealed)?;
        if sealed.is_empty() {
            // An idle connection keeps no buffer.
            sealed.shrink_to_fit();
        }
        self.opened.take();
        let held = sealed.capacity() + record.as_ref().map_or(0, Vec::len);
        self.charge.borrow_mut().resize(OVERHEAD + held)?;
        Ok(record)
    }

    /// Sends at least one record, even for no data.
    pub async fn write(&self, caller: &Process, data: &[u8]) -> Result<usize> {
        let _writing = self.writing.acquire().await;
        let transport = self.transport(OpenMode::WRITE)?;
        let mut rest = data;
        loop {
            let record = self.outgoing.borrow_mut().seal(&mut rest);
            let unsent = SetOnDrop(&self.broken);
            if transport.write(caller, &record).await? < record.len() {
                return Err(Error::IO);
            }
            std::mem::forget(unsent);
            if rest.is_empty() {
                return Ok(data.len());
            }
        }
    }
}

struct SetOnDrop<'a>(&'a Cell<bool>);

impl Drop for SetOnDrop<'_> {
    fn drop(&mut self) {
        self.0.set(true);
    }
}
