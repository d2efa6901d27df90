//! What the requests of one client do to the exported name space.
//!
//! Every file is reached by walking from the export's root, one checked name at a time. So no `#`
//! name is ever resolved, `..` stops at that root, and symbolic links stay within it.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::limits::EXPORT_FIDS;
use crate::ninep::trail::Trail;
use crate::ninep::{Data, Fid, Reply, Request};
use crate::space::{Place, Resolver, check_element};
use crate::{Charge, Dir, Error, File, FileId, NodeRef, OpenMode, Process, Qid, Result};

const NO_FID: Error = Error::fixed("no such fid");
const FID_IN_USE: Error = Error::fixed("fid in use");
const BAD_MODE: Error = Error::fixed("open/create -- unknown mode");
const NOT_OPEN: Error = Error::fixed("read/write -- not open in suitable mode");

/// What a fid is reckoned to cost in host memory.
const FID_OVERHEAD: usize = 256;

pub(super) struct Files {
    process: Process,
    root: Rc<Place>,
    fids: RefCell<FxHashMap<Fid, Rc<FidState>>>,
}

struct FidState {
    place: RefCell<Rc<Place>>,
    file: RefCell<Option<File>>,
    /// Where the last read of a directory ended.
    directory_offset: Cell<u64>,
    _charge: Charge,
}

impl FidState {
    /// Where the fid is, given that it is not open.
    fn unopened(&self, refusal: Error) -> Result<Rc<Place>> {
        if self.file.borrow().is_some() {
            Err(refusal)
        } else {
            Ok(self.place.borrow().clone())
        }
    }

    fn open_for(&self, access: OpenMode, offset: u64) -> Result<File> {
        i64::try_from(offset).map_err(|_| Error::NEGATIVE_OFFSET)?;
        self.file
            .borrow()
            .clone()
            .filter(|file| file.check_mode(access).is_ok())
            .ok_or(NOT_OPEN)
    }
}

impl Files {
    pub fn new(process: Process, root: Rc<Place>) -> Files {
        Files {
            process,
            root,
            fids: RefCell::default(),
        }
    }

    pub fn clunk_all(&self) {
        drop(self.fids.take());
    }

    fn resolver(&self) -> Resolver<'_> {
        Resolver::confining(&self.process)
    }

    fn get(&self, fid: Fid) -> Result<Rc<FidState>> {
        self.fids.borrow().get(&fid).cloned().ok_or(NO_FID)
    }

    fn take(&self, fid: Fid) -> Result<Rc<FidState>> {
        self.fids.borrow_mut().remove(&fid).ok_or(NO_FID)
    }

    fn add(&self, fid: Fid, place: Rc<Place>) -> Result<()> {
        let mut fids = self.fids.borrow_mut();
        if fid == Fid::NONE || fids.contains_key(&fid) {
            return Err(FID_IN_USE);
        }
        if fids.len() >= EXPORT_FIDS {
            return Err(Error::new(format!(
                "too many fids (the limit is {EXPORT_FIDS})"
            )));
        }
        let _charge = self.process.kernel().charge(FID_OVERHEAD)?;
        let (file, directory_offset) = Default::default();
        fids.insert(
            fid,
            Rc::new(FidState {
                place: RefCell::new(place),
                file,
                directory_offset,
                _charge,
            }),
        );
        Ok(())
    }

    /// The qid by which the client knows a file. It sees many servers as one, so the paths of all
    /// but the root's server are scattered to keep them apart.
    fn qid(&self, file: FileId) -> Qid {
        let tree = |id: FileId| u64::from(id.device) << 32 | u64::from(id.instance);
        let scatter = (tree(file) ^ tree(self.root.node.id())).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        Qid {
            // A sum, so that passing through this export twice does not undo it.
            path: file.qid.path.wrapping_add(scatter),
            ..file.qid
        }
    }

    fn publish(&self, entry: Dir) -> Dir {
        let device = char::from_u32(entry.dtype.into()).unwrap_or_default();
        Dir {
            qid: self.qid(FileId {
                device,
                instance: entry.dev,
                qid: entry.qid,
            }),
            ..entry
        }
    }

    /// The node that `stat` and `wstat` on a fid concern.
    fn node(&self, state: &FidState) -> NodeRef {
        match &*state.file.borrow() {
            Some(file) => file.node().clone(),
            None => self.resolver().visible(&state.place.borrow()),
        }
    }

    /// Carries out a request. `most` is the most data that one message can hold.
    pub async fn perform(&self, request: Request, trail: &Trail, most: u32) -> Result<Reply> {
        let Some(file) = self.subject(&request) else {
            return self.carry_out(request, trail, most).await;
        };
        let work = self.carry_out(request, trail, most);
        // Boxed so that the future of an ordinary read stays small.
        Box::pin(trail.visit(&self.process, file, work)).await
    }

    /// The file that a request concerns, if it will look at what is mounted there. A walk and a
    /// remove see to their own trails.
    fn subject(&self, request: &Request) -> Option<FileId> {
        let file_of = |fid| Some(self.get(fid).ok()?.place.borrow().node.id());
        match *request {
            Request::Read { fid, .. } => file_of(fid).filter(|file| file.is_dir()),
            Request::Open { fid, .. }
            | Request::Create { fid, .. }
            | Request::Stat { fid }
            | Request::Wstat { fid, .. } => file_of(fid),
            _ => None,
        }
    }

    async fn carry_out(&self, request: Request, trail: &Trail, most: u32) -> Result<Reply> {
        let process = &self.process;
        let iounit = |file: &File| file.node().iounit().min(most);
        let open_mode = |mode: u8| OpenMode(mode.into()).validated().map_err(|_| BAD_MODE);
        Ok(match request {
            Request::Version { .. } | Request::Flush { .. } => return Err(Error::BAD_ARGUMENT),
            Request::Auth { .. } => return Err(Error::fixed("authentication not required")),
            Request::Attach { fid, .. } => {
                self.add(fid, self.root.clone())?;
                Reply::Attach {
                    qid: self.qid(self.root.node.id()),
                }
            }
            Request::Walk { fid, new, names } => Reply::Walk {
                qids: self.walk(fid, new, &names, trail).await?,
            },
            Request::Open { fid, mode } => {
                let state = self.get(fid)?;
                let file = self
                    .resolver()
                    .open(state.unopened(BAD_MODE)?, open_mode(mode)?)
                    .await?;
                let reply = Reply::Open {
                    qid: self.qid(file.id()),
                    iounit: iounit(&file),
                };
                state.file.replace(Some(file));
                reply
            }
            Request::Create {
                fid,
                name,
                permissions,
                mode,
            } => {
                let state = self.get(fid)?;
                let directory = state.unopened(BAD_MODE)?;
                let (place, file) = self
                    .resolver()
                    .create_in(&directory, &name, open_mode(mode)?, permissions)
                    .await?;
                let reply = Reply::Create {
                    qid: self.qid(file.id()),
                    iounit: iounit(&file),
                };
                state.place.replace(place);
                state.file.replace(Some(file));
                reply
            }
            Request::Read { fid, offset, count } => Reply::Read {
                data: Data(
                    self.read(&*self.get(fid)?, offset, count.min(most) as usize)
                        .await?,
                ),
            },
            Request::Write { fid, offset, data } => {
                let file = self.get(fid)?.open_for(OpenMode::WRITE, offset)?;
                Reply::Write {
                    count: file.write_at(process, offset, &data.0).await? as u32,
                }
            }
            Request::Clunk { fid } => self.take(fid).map(|_| Reply::Clunk {})?,
            Request::Remove { fid } => {
                // The fid goes even if the request is refused.
                let state = self.take(fid)?;
                let (file, node) = (state.place.borrow().node.id(), self.node(&state));
                drop(state);
                trail.visit(process, file, node.remove(process)).await?;
                Reply::Remove {}
            }
            Request::Stat { fid } => {
                let entry = self.node(&*self.get(fid)?).stat(process).await?;
                Reply::Stat {
                    entry: Box::new(self.publish(entry)),
                }
            }
            Request::Wstat { fid, changes } => {
                process
                    .wstat_node(&self.node(&*self.get(fid)?), &changes)
                    .await?;
                Reply::Wstat {}
            }
        })
    }

    async fn walk(&self, fid: Fid, new: Fid, names: &[String], trail: &Trail) -> Result<Vec<Qid>> {
        let state = self.get(fid)?;
        let mut place = state.unopened(Error::fixed("walk of open fid"))?;
        let mut qids = Vec::new();
        for name in names {
            let step = match name.as_str() {
                "." => Ok(place),
                name => match check_element(name) {
                    Err(error) if name != ".." => Err(error),
                    _ => {
                        let directory = place.node.id();
                        let step = async {
                            let walked = self.resolver().walk(place, &[name]).await;
                            walked.map_err(|error| error.cause)
                        };
                        trail.visit(&self.process, directory, step).await
                    }
                },
            };
            match step {
                Ok(next) => place = next,
                Err(error) if qids.is_empty() => return Err(error),
                Err(_) => return Ok(qids),
            }
            qids.push(self.qid(place.node.id()));
        }
        if new == fid {
            self.take(fid)?;
        }
        self.add(new, place)?;
        Ok(qids)
    }

    async fn read(&self, state: &FidState, offset: u64, count: usize) -> Result<Vec<u8>> {
        let file = state.open_for(OpenMode::READ, offset)?;
        if !file.id().is_dir() {
            return file.read_at(&self.process, offset, count).await;
        }
        if offset != 0 && offset != state.directory_offset.get() {
            return Err(Error::fixed("can't seek on a directory"));
        }
        let mut data = Vec::new();
        for entry in Dir::decode_all(&file.read_at(&self.process, offset, count).await?)? {
            self.publish(entry).encode(&mut data)?;
        }
        state.directory_offset.set(offset + data.len() as u64);
        Ok(data)
    }
}
