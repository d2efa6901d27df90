//! Following a request from export to export within one VM, so that one which comes round is refused.
//!
//! 9P has no field for this. Instead an export recognises a mount of its own VM by the random fid
//! of its attach, whatever carries the bytes, and from then on asks that mount what each tag is for.

use std::cell::RefCell;
use std::future::poll_fn;
use std::pin::pin;
use std::rc::{Rc, Weak};

use rustc_hash::FxHashMap;

use super::{Fid, Session};
use crate::limits::EXPORT_DEPTH;
use crate::space::Key;
use crate::{Error, FileId, Process, Result};

const CIRCLE: Error = Error::fixed("mount loop: an export serves its own mount");

/// The files, each with its name space, at which exports are waiting for a request.
#[derive(Clone, Default)]
pub(super) struct Trail(Option<Rc<[(u32, Key)]>>);

/// What the exports and mounts of one VM know of each other.
#[derive(Default)]
pub(crate) struct Trails {
    /// That of the request which an export is working on at this moment.
    current: RefCell<Trail>,
    attaching: RefCell<FxHashMap<Fid, Weak<Session>>>,
}

/// Lets exports recognise an attach, for as long as it lives.
pub(super) struct Introduction<'a>(&'a Trails, Fid);

impl Drop for Introduction<'_> {
    fn drop(&mut self) {
        self.0.attaching.borrow_mut().remove(&self.1);
    }
}

impl Trails {
    pub(super) fn current(&self) -> Trail {
        self.current.borrow().clone()
    }

    pub(super) fn introduce(&self, session: &Rc<Session>, root: Fid) -> Introduction<'_> {
        let session = Rc::downgrade(session);
        self.attaching.borrow_mut().insert(root, session);
        Introduction(self, root)
    }

    /// The mount that is attaching with this fid, if it is one of this VM's.
    pub(super) fn attacher(&self, root: Fid) -> Option<Weak<Session>> {
        self.attaching.borrow().get(&root).cloned()
    }
}

impl Trail {
    /// Does an export's work on a file, unless that very work is what the request came from.
    pub async fn visit<T>(
        &self,
        exporter: &Process,
        file: FileId,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let here = (exporter.namespace_id(), Key::from(file));
        let visited = self.0.as_deref().unwrap_or_default();
        if visited.contains(&here) {
            return Err(CIRCLE);
        } else if visited.len() == EXPORT_DEPTH {
            return Err(Error::new(format!(
                "too many exports within exports (the limit is {EXPORT_DEPTH})"
            )));
        }
        let longer = Trail(Some(visited.iter().copied().chain([here]).collect()));
        let current = &exporter.kernel().trails().current;
        let mut work = pin!(work);
        poll_fn(|context| {
            let before = current.replace(longer.clone());
            let result = work.as_mut().poll(context);
            current.replace(before);
            result
        })
        .await
    }
}
