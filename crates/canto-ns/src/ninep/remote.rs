//! The mount device, `#M`: files of a 9P server, as nodes.
//!
//! A whole path is walked in one message, so only its last element gets a fid. The directories on
//! the way remember how to reach themselves from an ancestor's fid, should they be needed.

use std::rc::Rc;

use super::session::{BAD_REPLY, FidHandle};
use super::{Data, Fid, IO_HEADER, Reply, Request, Session, WALK_ELEMENTS};
use crate::{Dir, Error, File, FileId, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, Result};

const LETTER: char = 'M';

pub(crate) struct Remote {
    handle: Rc<FidHandle>,
    /// The names that lead from `handle` to this file.
    route: Vec<String>,
    id: FileId,
    /// Zero unless the file is open.
    iounit: u32,
}

/// Attaches to the tree `spec`, and returns its root.
pub(crate) async fn attach(
    session: &Rc<Session>,
    auth: Option<&File>,
    user: &str,
    spec: &str,
) -> Result<NodeRef> {
    let auth = match auth {
        Some(file) => session.auth_fid(file.id()).ok_or(Error::BAD_USE_OF_FD)?,
        None => Fid::NONE,
    };
    let handle = session.distinctive_fid()?;
    let _introduction = session.trails().introduce(session, handle.fid);
    let request = Request::Attach {
        fid: handle.fid,
        auth,
        user: user.into(),
        tree: spec.into(),
    };
    let Reply::Attach { qid } = session.call(request, &[&handle]).await? else {
        return Err(BAD_REPLY);
    };
    let id = FileId {
        device: LETTER,
        instance: session.new_instance(),
        qid,
    };
    Ok(Rc::new(Remote {
        handle,
        route: Vec::new(),
        id,
        iounit: 0,
    }))
}

/// Returns the open file over which `user` proves a right to attach to `spec`.
pub(crate) async fn authenticate(session: &Rc<Session>, user: &str, spec: &str) -> Result<NodeRef> {
    let handle = session.new_fid();
    let request = Request::Auth {
        auth: handle.fid,
        user: user.into(),
        tree: spec.into(),
    };
    let Reply::Auth { qid } = session.call(request, &[&handle]).await? else {
        return Err(BAD_REPLY);
    };
    let id = FileId {
        device: LETTER,
        instance: session.new_instance(),
        qid,
    };
    session.note_auth_fid(handle.fid, id);
    Ok(Remote::opened(handle, id, 0))
}

impl Remote {
    fn opened(handle: Rc<FidHandle>, id: FileId, iounit: u32) -> NodeRef {
        let most = handle.session.message_size() - IO_HEADER;
        let iounit = if iounit == 0 { most } else { iounit.min(most) };
        Rc::new(Remote {
            handle,
            route: Vec::new(),
            id,
            iounit,
        })
    }

    fn id_of(&self, qid: Qid) -> FileId {
        FileId { qid, ..self.id }
    }

    /// Walks `names` from `handle` to a new fid, which is good only if every name has its qid.
    async fn walk_to_new_fid(&self, names: Vec<String>) -> Result<(Rc<FidHandle>, Vec<Qid>)> {
        let (session, count) = (&self.handle.session, names.len());
        let new = session.new_fid();
        match session
            .call(
                Request::Walk {
                    fid: self.handle.fid,
                    new: new.fid,
                    names,
                },
                &[&self.handle, &new],
            )
            .await?
        {
            Reply::Walk { qids } if qids.len() <= count => Ok((new, qids)),
            _ => Err(BAD_REPLY),
        }
    }

    /// A fid for this file that nothing else uses.
    async fn copy_fid(&self) -> Result<Rc<FidHandle>> {
        let (new, qids) = self.walk_to_new_fid(self.route.clone()).await?;
        if qids.len() == self.route.len() {
            Ok(new)
        } else {
            Err(Error::NOT_FOUND)
        }
    }

    /// A fid for this file, for a request that leaves it as it is.
    async fn shared_fid(&self) -> Result<Rc<FidHandle>> {
        if self.route.is_empty() {
            Ok(self.handle.clone())
        } else {
            self.copy_fid().await
        }
    }

    /// A fid for this file, for a request that opens or destroys it.
    async fn private_fid(self: &Rc<Self>) -> Result<Rc<FidHandle>> {
        let unshared = Rc::strong_count(self) == 1 && Rc::strong_count(&self.handle) == 1;
        if unshared || self.iounit > 0 {
            self.shared_fid().await
        } else {
            self.copy_fid().await
        }
    }

    /// The most data in one message. A server's smaller `iounit` promises atomicity, and no more.
    fn chunk(&self) -> usize {
        (self.handle.session.message_size() - IO_HEADER) as usize
    }

    async fn read_once(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        match self
            .handle
            .call(Request::Read {
                fid: self.handle.fid,
                offset,
                count: count as u32,
            })
            .await?
        {
            Reply::Read {
                data: Data(mut data),
            } => {
                data.truncate(count);
                Ok(data)
            }
            _ => Err(BAD_REPLY),
        }
    }

    /// Marks an entry from the server as one of this mount's.
    fn adopt(&self, entry: Dir) -> Dir {
        Dir {
            dtype: LETTER as u16,
            dev: self.id.instance,
            ..entry
        }
    }
}

impl FidHandle {
    async fn call(self: &Rc<Self>, request: Request) -> Result<Reply> {
        self.session.call(request, &[self]).await
    }
}

impl Node for Remote {
    fn id(&self) -> FileId {
        self.id
    }

    fn stat<'a>(&'a self, _: &'a Process) -> Op<'a, Dir> {
        Box::pin(async move {
            let handle = self.shared_fid().await?;
            let Reply::Stat { entry } = handle.call(Request::Stat { fid: handle.fid }).await?
            else {
                return Err(BAD_REPLY);
            };
            Ok(self.adopt(*entry))
        })
    }

    fn walk<'a>(&'a self, caller: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        Box::pin(async move {
            self.walk_many(caller, &[name])
                .await?
                .pop()
                .ok_or(Error::NOT_FOUND)
        })
    }

    fn walk_many<'a>(&'a self, _: &'a Process, names: &'a [&'a str]) -> Op<'a, Vec<NodeRef>> {
        Box::pin(async move {
            let known = self.route.iter().map(String::as_str);
            let route: Vec<String> = known
                .chain(names.iter().copied())
                .take(WALK_ELEMENTS)
                .map(str::to_owned)
                .collect();
            let (new, qids) = self.walk_to_new_fid(route.clone()).await?;
            let node = |(qid, depth): (Qid, usize)| {
                let (handle, route) = if depth == route.len() {
                    (&new, &[][..])
                } else {
                    (&self.handle, &route[..depth])
                };
                Rc::new(Remote {
                    handle: handle.clone(),
                    route: route.to_vec(),
                    id: self.id_of(qid),
                    iounit: 0,
                }) as NodeRef
            };
            let nodes: Vec<_> = qids
                .into_iter()
                .zip(1..)
                .skip(self.route.len())
                .map(node)
                .collect();
            if nodes.is_empty() {
                Err(Error::NOT_FOUND)
            } else {
                Ok(nodes)
            }
        })
    }

    fn open<'a>(self: Rc<Self>, _: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        Box::pin(async move {
            let handle = self.private_fid().await?;
            match handle
                .call(Request::Open {
                    fid: handle.fid,
                    mode: mode.0 as u8,
                })
                .await?
            {
                Reply::Open { qid, iounit } => Ok(Remote::opened(handle, self.id_of(qid), iounit)),
                _ => Err(BAD_REPLY),
            }
        })
    }

    fn create<'a>(
        &'a self,
        _: &'a Process,
        name: &'a str,
        mode: OpenMode,
        permissions: u32,
    ) -> Op<'a, NodeRef> {
        Box::pin(async move {
            let handle = self.copy_fid().await?;
            match handle
                .call(Request::Create {
                    fid: handle.fid,
                    name: name.into(),
                    permissions,
                    mode: mode.0 as u8,
                })
                .await?
            {
                Reply::Create { qid, iounit } => {
                    Ok(Remote::opened(handle, self.id_of(qid), iounit))
                }
                _ => Err(BAD_REPLY),
            }
        })
    }

    fn list<'a>(&'a self, _: &'a Process, cursor: u64) -> Op<'a, Listing> {
        Box::pin(async move {
            let data = self.read_once(cursor, self.iounit as usize).await?;
            let entries = Dir::decode_all(&data)?
                .into_iter()
                .map(|entry| self.adopt(entry))
                .collect();
            Ok(Listing {
                entries,
                next: (!data.is_empty()).then(|| cursor + data.len() as u64),
            })
        })
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        Box::pin(async move {
            let mut data = self.read_once(offset, count.min(self.chunk())).await?;
            let mut last = data.len();
            while last == self.chunk() && data.len() < count {
                let more = self
                    .read_once(
                        offset + data.len() as u64,
                        (count - data.len()).min(self.chunk()),
                    )
                    .await?;
                last = more.len();
                data.extend_from_slice(&more);
            }
            Ok(data)
        })
    }

    fn write<'a>(&'a self, _: &'a Process, offset: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move {
            let mut written = 0;
            loop {
                let piece = &data[written..data.len().min(written + self.chunk())];
                let request = Request::Write {
                    fid: self.handle.fid,
                    offset: offset + written as u64,
                    data: Data(piece.to_vec()),
                };
                let Reply::Write { count } = self.handle.call(request).await? else {
                    return Err(BAD_REPLY);
                };
                written += piece.len().min(count as usize);
                if (count as usize) < piece.len() || written == data.len() {
                    return Ok(written);
                }
            }
        })
    }

    fn remove<'a>(self: Rc<Self>, _: &'a Process) -> Op<'a, ()> {
        Box::pin(async move {
            let handle = self.private_fid().await?;
            handle
                .call(Request::Remove { fid: handle.fid })
                .await
                .map(drop)
        })
    }

    fn wstat<'a>(&'a self, _: &'a Process, changes: &'a Dir) -> Op<'a, ()> {
        Box::pin(async move {
            u16::try_from(changes.encoded_size()).map_err(|_| Error::BAD_STAT)?;
            let handle = self.shared_fid().await?;
            handle
                .call(Request::Wstat {
                    fid: handle.fid,
                    changes: Box::new(changes.clone()),
                })
                .await
                .map(drop)
        })
    }

    fn iounit(&self) -> u32 {
        self.iounit
    }
}
