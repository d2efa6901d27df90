//! What all processes of one VM share: the reactor, the table of devices and the host owner.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::ninep::Trails;
use crate::os::{Accounts, Terminal};
use crate::quota::{Charge, Quota};
use crate::{Dir, Error, FileId, NodeRef, Op, Pool, Process, Reactor, Result};

/// How many turns the background tasks get to send their last messages.
const PARTING_TURNS: usize = 16;

type Attach = dyn Fn(&Process, &str) -> Result<NodeRef>;

type Gauge = dyn Fn() -> Op<'static, Pool>;

struct Driver {
    letter: char,
    name: &'static str,
    attach: Rc<Attach>,
}

/// A handle on the shared state of one VM's name spaces.
#[derive(Clone)]
pub struct Kernel(Rc<State>);

struct State {
    reactor: Reactor,
    drivers: RefCell<Vec<Driver>>,
    /// Set once a program has renamed the host owner.
    owner: RefCell<Option<Rc<str>>>,
    accounts: Accounts,
    terminal: OnceCell<Terminal>,
    quota: Quota,
    heap_gauge: OnceCell<Box<Gauge>>,
    trails: Trails,
    last_instance: Cell<u32>,
    started: u32,
}

pub(crate) fn epoch_time() -> std::time::Duration {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap_or_default()
}

impl Kernel {
    /// A kernel with no devices. [`Kernel::boot`] adds the standard ones.
    pub fn new(reactor: Reactor) -> Kernel {
        Kernel(Rc::new(State {
            reactor,
            drivers: RefCell::default(),
            owner: RefCell::default(),
            accounts: Accounts::default(),
            terminal: OnceCell::new(),
            quota: Quota::default(),
            heap_gauge: OnceCell::new(),
            trails: Trails::default(),
            last_instance: Cell::new(0),
            started: epoch_time().as_secs() as u32,
        }))
    }

    pub fn reactor(&self) -> &Reactor {
        &self.0.reactor
    }

    /// Makes `#letter` name a device. `attach` is given the text between the letter and the first
    /// `/`, and returns the root of the device's tree.
    pub fn add_device(
        &self,
        letter: char,
        name: &'static str,
        attach: impl Fn(&Process, &str) -> Result<NodeRef> + 'static,
    ) {
        self.0.drivers.borrow_mut().push(Driver {
            letter,
            name,
            attach: Rc::new(attach),
        });
    }

    fn driver(&self, letter: char) -> Option<Rc<Attach>> {
        let drivers = self.0.drivers.borrow();
        drivers
            .iter()
            .find(|driver| driver.letter == letter)
            .map(|driver| driver.attach.clone())
    }

    pub(crate) fn has_device(&self, letter: char) -> bool {
        self.driver(letter).is_some()
    }

    pub(crate) fn attach(&self, caller: &Process, letter: char, spec: &str) -> Result<NodeRef> {
        self.driver(letter).ok_or(Error::UNKNOWN_DEVICE)?(caller, spec)
    }

    /// The text of `/dev/drivers`.
    pub(crate) fn driver_table(&self) -> String {
        let drivers = self.0.drivers.borrow();
        drivers
            .iter()
            .map(|driver| format!("#{} {}\n", driver.letter, driver.name))
            .collect()
    }

    /// A number that no other tree of any device has, for [`FileId::instance`].
    pub fn new_instance(&self) -> u32 {
        self.0
            .last_instance
            .set(self.0.last_instance.get().wrapping_add(1));
        self.0.last_instance.get()
    }

    /// Counts memory that a device holds for a program against the VM's limit.
    pub fn charge(&self, bytes: usize) -> Result<Charge> {
        self.0.quota.charge(bytes)
    }

    pub(crate) fn device_pool(&self) -> Pool {
        self.0.quota.pool()
    }

    /// Tells `/dev/memory` how to measure the VM's heap. Only the first call counts.
    pub fn set_heap_gauge(&self, gauge: impl Fn() -> Op<'static, Pool> + 'static) {
        self.0.heap_gauge.get_or_init(|| Box::new(gauge));
    }

    pub(crate) async fn heap_pool(&self) -> Result<Pool> {
        match self.0.heap_gauge.get() {
            Some(gauge) => gauge().await,
            None => Ok(Pool::default()),
        }
    }

    pub(crate) fn empty_charge(&self) -> Charge {
        self.0.quota.nothing()
    }

    /// The user who owns the devices: at first, whoever started the host process.
    pub fn owner(&self) -> Rc<str> {
        self.0
            .owner
            .borrow()
            .clone()
            .unwrap_or_else(|| self.0.accounts.current_user())
    }

    pub(crate) fn set_owner(&self, name: &str) {
        self.0.owner.replace(Some(name.into()));
    }

    pub(crate) fn accounts(&self) -> &Accounts {
        &self.0.accounts
    }

    pub(crate) fn trails(&self) -> &Trails {
        &self.0.trails
    }

    pub(crate) fn terminal(&self) -> &Terminal {
        self.0.terminal.get_or_init(Terminal::default)
    }

    /// The directory entry of a device's file, owned by the host owner.
    pub fn describe(&self, id: FileId, name: &str, permissions: u32, length: u64) -> Dir {
        let owner = self.owner();
        Dir {
            name: name.to_owned(),
            uid: owner.to_string(),
            gid: owner.to_string(),
            muid: owner.to_string(),
            qid: id.qid,
            mode: permissions | u32::from(id.qid.kind) << 24,
            atime: epoch_time().as_secs() as u32,
            mtime: self.0.started,
            length,
            dtype: id.device as u16,
            dev: id.instance,
        }
    }

    /// Ends the run: restores the terminal, sends what can be sent without waiting, and drops all
    /// tasks and devices. Call it on every way out, since `std::process::exit` runs no destructors.
    pub fn shutdown(&self) {
        if let Some(terminal) = self.0.terminal.get() {
            terminal.restore();
        }
        for _ in 0..PARTING_TURNS {
            if std::thread::panicking() || !self.0.reactor.turn(false) {
                break;
            }
        }
        self.0.reactor.shutdown();
        drop(self.0.drivers.take());
    }
}
