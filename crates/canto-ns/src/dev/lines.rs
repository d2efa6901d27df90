//! The shape that the network and command devices share: a directory with a `clone` file, and a
//! numbered directory for each conversation, called a line here.
//!
//! Opening `clone` takes the lowest free line and gives its `ctl` file. A line is in use while any
//! of its files is open, its read-only reports aside.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::{Rc, Weak};

use crate::limits::CONVERSATIONS;
use crate::{
    Dir, Error, FileId, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result, control_words,
    done, read_slice,
};

pub(super) const CONTROL: &str = "ctl";

/// What a device does with its lines.
pub(super) trait Service: Sized + 'static {
    /// The state of a line in use; dropped when its last file closes.
    type State: Default;

    const LETTER: char;
    /// The files that hold a line open, beginning with [`CONTROL`].
    const FILES: &[&str];
    /// The read-only files that describe a line, in use or not.
    const REPORTS: &[&str];

    fn report(&self, name: &str, number: usize, line: Option<&Rc<Line<Self>>>) -> String;

    async fn control(&self, state: &Self::State, caller: &Process, words: &[&str]) -> Result<()>;

    /// Notes an open of one of `FILES`. If it returns a state, the opener gets the `ctl` file of a
    /// new line with that state instead.
    async fn open(
        &self,
        state: &Self::State,
        caller: &Process,
        name: &str,
        mode: OpenMode,
    ) -> Result<Option<Self::State>>;

    fn close(_state: &Self::State, _name: &str, _mode: OpenMode) {}

    async fn read(
        &self,
        state: &Self::State,
        caller: &Process,
        name: &str,
        count: usize,
    ) -> Result<Vec<u8>>;

    async fn write(
        &self,
        state: &Self::State,
        caller: &Process,
        name: &str,
        data: &[u8],
    ) -> Result<usize>;
}

struct Table<S: Service> {
    service: S,
    name: &'static str,
    /// The high bits of the qid paths of this table's files.
    qid_base: u64,
    lines: RefCell<Vec<Weak<Line<S>>>>,
    free: RefCell<BTreeSet<usize>>,
}

pub(super) struct Line<S: Service> {
    pub state: S::State,
    table: Rc<Table<S>>,
    number: usize,
    owner: RefCell<Rc<str>>,
    permissions: Cell<u32>,
}

impl<S: Service> Drop for Line<S> {
    fn drop(&mut self) {
        self.table.free.borrow_mut().insert(self.number);
    }
}

impl<S: Service> Table<S> {
    fn line(&self, number: usize) -> Option<Rc<Line<S>>> {
        self.lines.borrow().get(number)?.upgrade()
    }

    fn occupy(self: &Rc<Self>, number: usize, caller: &Process, state: S::State) -> Rc<Line<S>> {
        let (owner, permissions) = (RefCell::new(caller.user()), Cell::new(0o660));
        let line = Rc::new(Line {
            state,
            table: self.clone(),
            number,
            owner,
            permissions,
        });
        self.free.borrow_mut().remove(&number);
        self.lines.borrow_mut()[number] = Rc::downgrade(&line);
        line
    }

    fn occupy_free(self: &Rc<Self>, caller: &Process, state: S::State) -> Result<Rc<Line<S>>> {
        let free = self.free.borrow().first().copied();
        let number = free.unwrap_or(self.lines.borrow().len());
        if number == CONVERSATIONS {
            return Err(Error::new(format!(
                "no free devices (the limit is {CONVERSATIONS})"
            )));
        }
        if free.is_none() {
            self.lines.borrow_mut().push(Weak::new());
        }
        Ok(self.occupy(number, caller, state))
    }
}

/// The directory `name` of a service's lines. `index` tells it from others of the same device.
pub(super) fn directory<S: Service>(service: S, name: &'static str, index: u8) -> NodeRef {
    let qid_base = (u64::from(index) + 1) << 32;
    let table = Table {
        service,
        name,
        qid_base,
        lines: RefCell::default(),
        free: RefCell::default(),
    };
    Rc::new(LineFile {
        table: Rc::new(table),
        place: Position::Top,
        open: None,
    })
}

#[derive(Clone, Copy)]
enum Position {
    Top,
    Clone,
    Line(usize),
    File(usize, &'static str),
}

struct LineFile<S: Service> {
    table: Rc<Table<S>>,
    place: Position,
    open: Option<(Rc<Line<S>>, OpenMode)>,
}

impl<S: Service> Drop for LineFile<S> {
    fn drop(&mut self) {
        if let (Some((line, mode)), Position::File(_, name)) = (&self.open, self.place) {
            S::close(&line.state, name, *mode);
        }
    }
}

impl<S: Service> LineFile<S> {
    fn names() -> impl Iterator<Item = &'static str> {
        S::FILES.iter().chain(S::REPORTS).copied()
    }

    fn at(&self, place: Position) -> LineFile<S> {
        LineFile {
            table: self.table.clone(),
            place,
            open: None,
        }
    }

    fn describe(&self, caller: &Process) -> Dir {
        let (name, permissions, line) = match self.place {
            Position::Top => (self.table.name.to_owned(), 0o555, None),
            Position::Clone => ("clone".to_owned(), 0o666, None),
            Position::Line(number) => (number.to_string(), 0o555, self.table.line(number)),
            Position::File(number, name) => {
                let line = self.table.line(number);
                let permissions = line.as_ref().map_or(0o660, |line| line.permissions.get());
                (
                    name.to_owned(),
                    if S::REPORTS.contains(&name) {
                        0o444
                    } else {
                        permissions
                    },
                    line,
                )
            }
        };
        let entry = caller.kernel().describe(self.id(), &name, permissions, 0);
        Dir {
            uid: line.map_or(entry.uid.clone(), |line| line.owner.borrow().to_string()),
            ..entry
        }
    }

    async fn open_on(
        &self,
        line: Rc<Line<S>>,
        caller: &Process,
        name: &'static str,
        mode: OpenMode,
    ) -> Result<NodeRef> {
        let service = &self.table.service;
        let (line, name) = match service.open(&line.state, caller, name, mode).await? {
            None => (line, name),
            Some(state) => (self.table.occupy_free(caller, state)?, CONTROL),
        };
        Ok(Rc::new(LineFile {
            table: self.table.clone(),
            place: Position::File(line.number, name),
            open: Some((line, mode)),
        }))
    }
}

impl<S: Service> Node for LineFile<S> {
    fn id(&self) -> FileId {
        let base = self.table.qid_base;
        let line = |number: usize| base | (number as u64 + 1) << 8;
        let qid = match self.place {
            Position::Top => Qid::directory(base),
            Position::Clone => Qid::file(base | 1),
            Position::Line(number) => Qid::directory(line(number)),
            Position::File(number, name) => Qid::file(
                line(number) + 1 + Self::names().take_while(|&other| other != name).count() as u64,
            ),
        };
        FileId::new(S::LETTER, qid)
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.describe(caller)))
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let is_line = |&number: &usize| {
            number < self.table.lines.borrow().len() && number.to_string() == name
        };
        let place = match self.place {
            Position::Line(number) => Self::names()
                .find(|&file| file == name)
                .map(|file| Position::File(number, file)),
            _ if name == "clone" => Some(Position::Clone),
            _ => name.parse().ok().filter(is_line).map(Position::Line),
        };
        done(
            place
                .map(|place| Rc::new(self.at(place)) as NodeRef)
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        Box::pin(async move {
            caller.check_access(&self.describe(caller), mode)?;
            match self.place {
                Position::Clone => {
                    self.open_on(
                        self.table.occupy_free(caller, S::State::default())?,
                        caller,
                        CONTROL,
                        mode,
                    )
                    .await
                }
                Position::File(number, name) if S::FILES.contains(&name) => {
                    let line = self
                        .table
                        .line(number)
                        .unwrap_or_else(|| self.table.occupy(number, caller, S::State::default()));
                    self.open_on(line, caller, name, mode).await
                }
                _ => Ok(self as NodeRef),
            }
        })
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        let describe = |place| self.at(place).describe(caller);
        done(Ok(match self.place {
            Position::Line(number) => Self::names()
                .map(|name| describe(Position::File(number, name)))
                .collect(),
            _ => (0..self.table.lines.borrow().len())
                .map(Position::Line)
                .chain([Position::Clone])
                .map(describe)
                .collect(),
        }))
    }

    fn read<'a>(&'a self, caller: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        let service = &self.table.service;
        let text = match (self.place, &self.open) {
            (Position::File(number, CONTROL), _) => number.to_string(),
            (Position::File(_, name), Some((line, _))) => {
                return Box::pin(service.read(&line.state, caller, name, count));
            }
            (Position::File(number, name), None) => {
                service.report(name, number, self.table.line(number).as_ref())
            }
            _ => return done(Err(Error::PERMISSION)),
        };
        done(Ok(read_slice(text, offset, count)))
    }

    fn write<'a>(&'a self, caller: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        let service = &self.table.service;
        match (self.place, &self.open) {
            (Position::File(_, CONTROL), Some((line, _))) => Box::pin(async move {
                let words = control_words(data);
                let words: Vec<_> = words.iter().map(String::as_str).collect();
                service
                    .control(&line.state, caller, &words)
                    .await
                    .map(|()| data.len())
            }),
            (Position::File(_, name), Some((line, _))) => {
                Box::pin(service.write(&line.state, caller, name, data))
            }
            _ => done(Err(Error::PERMISSION)),
        }
    }

    fn wstat<'a>(&'a self, caller: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        let line = if let Position::File(number, _) = self.place {
            self.table.line(number)
        } else {
            None
        };
        let Some(line) =
            line.filter(|line| caller.is_host_owner() || caller.user() == *line.owner.borrow())
        else {
            return done(Err(Error::PERMISSION));
        };
        if !changes.uid.is_empty() {
            line.owner.replace(changes.uid.as_str().into());
        }
        if changes.mode != !0 {
            line.permissions.set(changes.mode & 0o777);
        }
        done(Ok(()))
    }
}

/// The top of a device: a directory whose entries never change.
pub(super) struct FixedDirectory {
    pub letter: char,
    pub entries: Vec<(&'static str, NodeRef)>,
}

impl Node for FixedDirectory {
    fn id(&self) -> FileId {
        FileId::new(self.letter, Qid::directory(0))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(caller.kernel().describe(
            self.id(),
            &format!("#{}", self.letter),
            0o555,
            0,
        )))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        super::open_plainly(self, caller, mode)
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        done(
            self.entries
                .iter()
                .find(|entry| entry.0 == name)
                .map(|entry| entry.1.clone())
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        Box::pin(async move {
            let mut listing = Listing::default();
            for (_, node) in &self.entries {
                listing.entries.push(node.stat(caller).await?);
            }
            Ok(listing)
        })
    }
}
