//! The profile device, `#P`: a control file, and a directory for each module that has been
//! profiled, as prof(3) describes.

mod control;
mod memory;
mod profiler;
mod records;
mod sampler;

use std::cell::Cell;
use std::rc::{Rc, Weak};

use canto_ns::{
    Dir, Error, FileId, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done,
    read_slice,
};

use super::EXITED;
use crate::World;
pub use profiler::Profiler;
use records::{Bucket, Record};

const LETTER: char = 'P';

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Root,
    Control,
    Module,
    Name,
    Path,
    Histogram,
    ModuleControl,
}

const MODULE_FILES: [Kind; 4] = [Kind::Name, Kind::Path, Kind::Histogram, Kind::ModuleControl];

pub fn install(world: &Rc<World>) {
    let shared = world.clone();
    world.kernel.add_device(LETTER, "prof", move |_, _| {
        Ok(Rc::new(Entry::new(&shared, Kind::Root, None)))
    });
}

struct Entry {
    world: Rc<World>,
    kind: Kind,
    /// For a module's directory and files. `end` takes it away.
    record: Weak<Record>,
    number: u32,
    /// Where the next read of an open histogram starts.
    unread: Cell<Bucket>,
}

impl Entry {
    fn new(world: &Rc<World>, kind: Kind, record: Option<&Rc<Record>>) -> Entry {
        Entry {
            world: world.clone(),
            kind,
            record: record.map(Rc::downgrade).unwrap_or_default(),
            number: record.map_or(0, |record| record.number),
            unread: Cell::default(),
        }
    }

    fn profiler(&self) -> &Profiler {
        &self.world.watchers.profiler
    }

    fn name(&self) -> String {
        match self.kind {
            Kind::Root => "#P",
            Kind::Control => "ctl",
            Kind::Module => return format!("{:08x}", self.number),
            Kind::Name => "name",
            Kind::Path => "path",
            Kind::Histogram => "histogram",
            Kind::ModuleControl => "pctl",
        }
        .into()
    }

    fn describe(&self) -> Dir {
        let permissions = match self.kind {
            Kind::Root | Kind::Module => 0o555,
            Kind::Control | Kind::ModuleControl => 0o222,
            Kind::Name | Kind::Path | Kind::Histogram => 0o444,
        };
        let kernel = &self.world.kernel;
        kernel.describe(self.id(), &self.name(), permissions, 0)
    }

    /// The newest module comes first, and Inferno's tools print in the opposite order.
    fn children(&self) -> Vec<Entry> {
        let child = |kind, record: Option<&Rc<Record>>| Entry::new(&self.world, kind, record);
        if self.kind == Kind::Root {
            let records = self.profiler().records();
            let modules = records.iter().rev();
            let modules = modules.map(|record| child(Kind::Module, Some(record)));
            return [child(Kind::Control, None)]
                .into_iter()
                .chain(modules)
                .collect();
        }
        let files = |record| MODULE_FILES.map(|kind| child(kind, Some(&record))).into();
        self.record.upgrade().map(files).unwrap_or_default()
    }

    fn contents(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let record = self.record.upgrade().ok_or(EXITED)?;
        match self.kind {
            Kind::Name => Ok(read_slice(&record.program.module.name, offset, count)),
            Kind::Path => Ok(read_slice(&record.program.path, offset, count)),
            _ => self.next_pair(&record, count),
        }
    }

    fn next_pair(&self, record: &Record, room: usize) -> Result<Vec<u8>> {
        let Some((bucket, count)) = record.first_used_from(self.unread.get()) else {
            return Ok(Vec::new());
        };
        let pair = format!("{} {count}", bucket.0);
        if pair.len() > room {
            return Err(Error::TOO_SMALL);
        }
        self.unread.set(bucket.next());
        Ok(pair.into())
    }
}

impl Node for Entry {
    fn id(&self) -> FileId {
        let path = u64::from(self.number) << 4 | self.kind as u64;
        let qid = match self.kind {
            Kind::Root | Kind::Module => Qid::directory(path),
            _ => Qid::file(path),
        };
        FileId::new(LETTER, qid)
    }

    fn stat<'a>(&'a self, _: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.describe()))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        let record = self.record.upgrade();
        let allowed = caller.check_access(&self.describe(), mode);
        done(allowed.map(|()| Rc::new(Entry::new(&self.world, self.kind, record.as_ref())) as _))
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let found = self
            .children()
            .into_iter()
            .find(|child| child.name() == name);
        done(
            found
                .map(|child| Rc::new(child) as _)
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn list<'a>(&'a self, _: &'a Process, _: u64) -> Op<'a, Listing> {
        done(Ok(self.children().iter().map(Entry::describe).collect()))
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        done(self.contents(offset, count))
    }

    fn write<'a>(&'a self, _: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move {
            if self.kind != Kind::Control {
                return Err(Error::PERMISSION);
            }
            let (request, watchers) = (control::Request::parse(data)?, self.world.watchers.clone());
            self.world
                .with_vm(move |vm| watchers.profiler.obey(vm, request))
                .await?;
            Ok(data.len())
        })
    }
}
