//! The capability device, `#¤`, by which the host owner lets another process change its user name.
//!
//! The owner writes the keyed hash of `[from@]to` to `caphash`. Whoever then writes
//! `[from@]to@key` to `capuse`, soon enough, becomes `to`. A capability works once.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::{Duration, Instant};

use canto_crypto::symmetric::digest::{Digest, Hash};

use super::lines::FixedDirectory;
use crate::{Dir, Error, FileId, Kernel, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done};

const LETTER: char = '¤';

const LIFETIME: Duration = Duration::from_secs(30);

/// When more are granted and unused, the oldest lapse.
const OUTSTANDING: usize = 256;

const INVALID: Error = Error::fixed("invalid capability");

#[derive(Default)]
struct Grants {
    hashes: RefCell<VecDeque<(Vec<u8>, Instant)>>,
    /// Set when `caphash` is removed, after which nothing more is granted.
    closed: Cell<bool>,
}

pub(crate) fn install(kernel: &Kernel) {
    let grants = Rc::new(Grants::default());
    kernel.add_device(LETTER, "cap", move |_, _| {
        let file = |is_hash| {
            Rc::new(CapFile {
                grants: grants.clone(),
                is_hash,
            }) as NodeRef
        };
        let mut entries = vec![("capuse", file(false))];
        entries.extend((!grants.closed.get()).then(|| ("caphash", file(true))));
        Ok(Rc::new(FixedDirectory {
            letter: LETTER,
            entries,
        }))
    });
}

impl Grants {
    fn grant(&self, hash: &[u8]) -> Result<()> {
        if self.closed.get() {
            return Err(Error::NOT_FOUND);
        }
        if hash.len() != Hash::Sha1.size() {
            return Err(Error::BAD_ARGUMENT);
        }
        let mut hashes = self.hashes.borrow_mut();
        hashes.truncate(OUTSTANDING - 1);
        hashes.push_front((hash.to_vec(), Instant::now()));
        Ok(())
    }

    fn redeem(&self, caller: &Process, capability: &str) -> Result<()> {
        let (users, key) = capability.rsplit_once('@').ok_or(INVALID)?;
        let user = match users.split_once('@') {
            Some((from, _)) if *from != *caller.user() => return Err(INVALID),
            Some((_, to)) => to,
            None => users,
        };
        let mut digest = Digest::hmac_sha1(key.as_bytes());
        digest.update(users.as_bytes());
        let (wanted, mut hashes) = (digest.value(), self.hashes.borrow_mut());
        let granted = hashes
            .iter()
            .position(|(hash, since)| *hash == wanted && since.elapsed() < LIFETIME);
        hashes.remove(granted.ok_or(INVALID)?);
        caller.set_user(user);
        Ok(())
    }
}

struct CapFile {
    grants: Rc<Grants>,
    /// `caphash`, or else `capuse`.
    is_hash: bool,
}

impl Node for CapFile {
    fn id(&self) -> FileId {
        FileId::new(LETTER, Qid::file(1 + u64::from(self.is_hash)))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        let (name, permissions) = if self.is_hash {
            ("caphash", 0o200)
        } else {
            ("capuse", 0o222)
        };
        done(Ok(caller.kernel().describe(
            self.id(),
            name,
            permissions,
            0,
        )))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        super::open_plainly(self, caller, mode)
    }

    fn write<'a>(&'a self, caller: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        let outcome = if self.is_hash {
            self.grants.grant(data)
        } else {
            self.grants.redeem(caller, &String::from_utf8_lossy(data))
        };
        done(outcome.map(|()| data.len()))
    }

    fn remove<'a>(self: Rc<Self>, caller: &'a Process) -> Op<'a, ()> {
        let allowed = self.is_hash && caller.is_host_owner();
        done(
            allowed
                .then(|| self.grants.closed.set(true))
                .ok_or(Error::PERMISSION),
        )
    }
}
