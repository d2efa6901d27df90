//! The descriptor device, `#d`: opening `n` duplicates the opener's descriptor `n`, and `nctl`
//! describes it.

use std::rc::Rc;

use crate::{
    Dir, Error, Fd, File, FileId, Kernel, Listing, Node, NodeRef, Op, OpenMode, Process, Qid,
    Result, done, read_slice,
};

const LETTER: char = 'd';

pub(crate) fn install(kernel: &Kernel) {
    kernel.add_device(LETTER, "dup", |_, _| Ok(Rc::new(DupFile::Directory)));
}

#[derive(Clone, Copy)]
enum DupFile {
    Directory,
    Descriptor(Fd),
    Control(Fd),
}

impl DupFile {
    fn describe(self, caller: &Process) -> Result<Dir> {
        let (name, permissions) = match self {
            DupFile::Directory => ("#d".to_owned(), 0o555),
            DupFile::Descriptor(fd) => (
                fd.0.to_string(),
                caller.file(fd)?.mode().access().permission() << 6,
            ),
            DupFile::Control(fd) => caller.file(fd).map(|_| (format!("{}ctl", fd.0), 0o400))?,
        };
        Ok(caller.kernel().describe(self.id(), &name, permissions, 0))
    }
}

impl Node for DupFile {
    fn id(&self) -> FileId {
        let qid = match *self {
            DupFile::Directory => Qid::directory(0),
            DupFile::Descriptor(Fd(number)) => Qid::file(2 * number as u64 + 1),
            DupFile::Control(Fd(number)) => Qid::file(2 * number as u64 + 2),
        };
        FileId::new(LETTER, qid)
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(self.describe(caller))
    }

    fn alias(&self, caller: &Process) -> Option<File> {
        let DupFile::Descriptor(fd) = *self else {
            return None;
        };
        caller
            .file(fd)
            .ok()
            .filter(|file| file.id().qid.kind & Qid::AUTH == 0)
    }

    fn open<'a>(self: Rc<Self>, _: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        done(match *self {
            DupFile::Descriptor(_) => Err(Error::BAD_FD),
            _ if mode != OpenMode::READ => Err(Error::PERMISSION),
            _ => Ok(self),
        })
    }

    fn walk<'a>(&'a self, caller: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        let file = match name.strip_suffix("ctl") {
            Some(number) => number.parse().map(|number| DupFile::Control(Fd(number))),
            None => name.parse().map(|number| DupFile::Descriptor(Fd(number))),
        };
        let file = file
            .ok()
            .filter(|file| file.describe(caller).is_ok_and(|entry| entry.name == name));
        done(
            file.map(|file| Rc::new(file) as NodeRef)
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        let open = caller.fds().open_files();
        let files = open
            .iter()
            .flat_map(|&(fd, _)| [DupFile::Descriptor(fd), DupFile::Control(fd)]);
        done(files.map(|file| file.describe(caller)).collect())
    }

    fn read<'a>(&'a self, caller: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        done(match *self {
            DupFile::Control(fd) => caller
                .file(fd)
                .map(|file| read_slice(file.describe(fd, 0), offset, count)),
            _ => Err(Error::PERMISSION),
        })
    }
}
