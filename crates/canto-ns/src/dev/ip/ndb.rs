//! `/net/ndb`: a small text in which programs leave network settings for one another.

use std::cell::RefCell;
use std::rc::Rc;

use super::LETTER;
use crate::{Dir, Error, FileId, Node, NodeRef, Op, OpenMode, Process, Qid, done, read_slice};

const CAPACITY: usize = 1024;

#[derive(Default)]
pub(super) struct Ndb(RefCell<Vec<u8>>);

impl Node for Ndb {
    fn id(&self) -> FileId {
        FileId::new(LETTER, Qid::file(2))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(caller.kernel().describe(
            self.id(),
            "ndb",
            0o664,
            self.0.borrow().len() as u64,
        )))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        Box::pin(async move {
            caller.check_access(&self.stat(caller).await?, mode)?;
            if mode.writes() && mode.has(OpenMode::TRUNCATE) {
                self.0.take();
            }
            Ok(self as NodeRef)
        })
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        done(Ok(read_slice(&*self.0.borrow(), offset, count)))
    }

    /// A write becomes the end of the text.
    fn write<'a>(&'a self, _: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        let mut text = self.0.borrow_mut();
        if offset > text.len() as u64 || offset as usize + data.len() > CAPACITY {
            return done(Err(Error::IO));
        }
        text.truncate(offset as usize);
        text.extend_from_slice(data);
        done(Ok(data.len()))
    }
}
