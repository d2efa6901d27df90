//! Name spaces: a root, a current directory, and a table of what is mounted where.
//!
//! A mount point is known by its file's identity, not by a path. The table is shared between forks
//! until one of them changes it, and a walk works on a snapshot of each union that it meets.

mod place;
mod resolve;

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustc_hash::FxHashMap;

pub(crate) use place::Place;
pub(crate) use resolve::{Resolver, check_element};

use crate::boot::BUNDLE;
use crate::limits::UNION_MEMBERS;
use crate::{Charge, Error, FileId, Kernel, NodeRef, Result, quote};

/// The flags of `bind` and `mount`, with Inferno's bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MountFlags(pub u32);

impl MountFlags {
    pub const REPLACE: MountFlags = MountFlags(0);
    pub const BEFORE: MountFlags = MountFlags(1);
    pub const AFTER: MountFlags = MountFlags(2);
    pub const CREATE: MountFlags = MountFlags(4);
    /// Accepted and shown, but nothing is cached.
    pub const CACHE: MountFlags = MountFlags(0x10);

    fn order(self) -> MountFlags {
        MountFlags(self.0 & 3)
    }

    fn has(self, flag: MountFlags) -> bool {
        self.0 & flag.0 != 0
    }

    pub(crate) fn validate(self) -> Result<()> {
        let known = MountFlags::BEFORE | MountFlags::AFTER | MountFlags::CREATE | MountFlags::CACHE;
        if self.0 > known.0 || self.order().0 == 3 {
            Err(Error::BAD_ARGUMENT)
        } else {
            Ok(())
        }
    }

    /// As options of the `bind` command.
    fn options(self) -> String {
        let letters = [
            (Self::AFTER, 'a'),
            (Self::BEFORE, 'b'),
            (Self::CREATE, 'c'),
            (Self::CACHE, 'C'),
        ];
        let set: String = letters
            .iter()
            .filter(|(flag, _)| self.has(*flag))
            .map(|pair| pair.1)
            .collect();
        if set.is_empty() {
            set
        } else {
            format!("-{set}")
        }
    }
}

impl std::ops::BitOr for MountFlags {
    type Output = MountFlags;

    fn bitor(self, flag: MountFlags) -> MountFlags {
        MountFlags(self.0 | flag.0)
    }
}

/// A file's identity without its version.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Key(char, u32, u64);

impl From<FileId> for Key {
    fn from(id: FileId) -> Key {
        Key(id.device, id.instance, id.qid.path)
    }
}

/// A tree that can be mounted, and where it came from.
pub(crate) struct Origin {
    pub node: NodeRef,
    /// The path that was bound, or that of the connection that was mounted.
    pub path: String,
    /// For a 9P mount, the connection's file and the attach name.
    pub connection: Option<(FileId, String)>,
    _charge: Charge,
}

impl Origin {
    pub fn new(
        kernel: &Kernel,
        node: NodeRef,
        path: String,
        connection: Option<(FileId, String)>,
    ) -> Result<Rc<Origin>> {
        let spec_size = connection.as_ref().map_or(0, |(_, spec)| spec.len());
        let _charge = kernel.charge(256 + path.len() + spec_size)?;
        Ok(Rc::new(Origin {
            node,
            path,
            connection,
            _charge,
        }))
    }
}

#[derive(Clone)]
pub(crate) struct Member {
    pub origin: Rc<Origin>,
    flags: MountFlags,
    serial: u32,
}

impl Member {
    pub fn allows_creation(&self) -> bool {
        self.flags.has(MountFlags::CREATE)
    }
}

/// A file with something mounted on it.
pub(crate) struct MountPoint {
    covered: Rc<Origin>,
    /// Never empty; searched in order.
    pub members: Vec<Member>,
    _charge: Charge,
}

impl MountPoint {
    /// Whether this is a plain directory to Inferno, with the bundled files put behind it.
    fn only_adds_bundle(&self) -> bool {
        matches!(&self.members[..], [_, behind] if behind.origin.node.id().device == BUNDLE)
    }
}

#[derive(Default)]
struct MountTable {
    points: FxHashMap<Key, Rc<MountPoint>>,
    /// For the entries that a copy began with.
    _charge: Option<Charge>,
}

#[derive(Clone)]
pub(crate) struct Namespace {
    pub id: u32,
    pub root: Rc<Place>,
    pub directory: RefCell<Rc<Place>>,
    /// Whether `#` names are refused, after `NODEVS`.
    pub devices_forbidden: Cell<bool>,
    mounts: RefCell<Rc<MountTable>>,
    last_serial: Cell<u32>,
}

impl Namespace {
    /// A name space with nothing mounted.
    pub fn new(id: u32, root: NodeRef) -> Namespace {
        let root = Place::root(root, "/");
        Namespace {
            id,
            directory: RefCell::new(root.clone()),
            root,
            devices_forbidden: Cell::new(false),
            mounts: RefCell::default(),
            last_serial: Cell::new(0),
        }
    }

    pub fn fork(&self, id: u32) -> Namespace {
        Namespace { id, ..self.clone() }
    }

    pub fn mounted_on(&self, id: FileId) -> Option<Rc<MountPoint>> {
        self.mounts.borrow().points.get(&id.into()).cloned()
    }

    fn member(&self, origin: Rc<Origin>, flags: MountFlags) -> Member {
        self.last_serial
            .set(self.last_serial.get() % i32::MAX as u32 + 1);
        Member {
            origin,
            flags,
            serial: self.last_serial.get(),
        }
    }

    /// Mounts `first` on `target`, followed by `rest`, the others of the union that it leads.
    /// Returns the mount's positive serial number.
    pub fn mount(
        &self,
        kernel: &Kernel,
        first: Rc<Origin>,
        rest: &[Member],
        target: Rc<Origin>,
        flags: MountFlags,
    ) -> Result<u32> {
        let (id, order) = (target.node.id(), flags.order());
        if id.is_dir() != first.node.id().is_dir() || (!id.is_dir() && order != MountFlags::REPLACE)
        {
            return Err(Error::BAD_MOUNT);
        }
        let existing = self.mounted_on(id);
        let mut members = match &existing {
            _ if order == MountFlags::REPLACE => Vec::new(),
            Some(point) => point.members.clone(),
            None => vec![self.member(target.clone(), MountFlags::REPLACE)],
        };
        if members.len() + 1 + rest.len() > UNION_MEMBERS {
            return Err(Error::new(format!(
                "too many directories in a union (the limit is {UNION_MEMBERS})"
            )));
        }
        let first = self.member(first, flags);
        let serial = first.serial;
        let rest_flags = if order == MountFlags::REPLACE {
            MountFlags::AFTER
        } else {
            order
        };
        let rest = rest
            .iter()
            .map(|member| self.member(member.origin.clone(), rest_flags));
        let at = if order == MountFlags::AFTER {
            members.len()
        } else {
            0
        };
        members.splice(at..at, std::iter::once(first).chain(rest));
        self.set_members(
            kernel,
            existing.map_or(target, |point| point.covered.clone()),
            members,
        )?;
        Ok(serial)
    }

    /// Takes one tree off `target`, named by its root or its connection; or all, if none is named.
    pub fn unmount(&self, kernel: &Kernel, target: FileId, mounted: Option<FileId>) -> Result<()> {
        let point = self.mounted_on(target).ok_or(Error::NOT_MOUNTED)?;
        let mut members = Vec::new();
        if let Some(mounted) = mounted.map(Key::from) {
            let is_named = |Member { origin, .. }: &Member| {
                mounted == origin.node.id().into()
                    || origin
                        .connection
                        .as_ref()
                        .is_some_and(|(id, _)| mounted == (*id).into())
            };
            members = point.members.clone();
            members.remove(
                members
                    .iter()
                    .position(is_named)
                    .ok_or(Error::NOT_IN_UNION)?,
            );
        }
        self.set_members(kernel, point.covered.clone(), members)
    }

    fn set_members(
        &self,
        kernel: &Kernel,
        covered: Rc<Origin>,
        members: Vec<Member>,
    ) -> Result<()> {
        let key = covered.node.id().into();
        let _charge = kernel.charge(size_of_val(&members[..]))?;
        let mut mounts = self.mounts.borrow_mut();
        if Rc::strong_count(&mounts) > 1 {
            let _charge =
                Some(kernel.charge(mounts.points.capacity() * size_of::<(Key, usize)>())?);
            *mounts = Rc::new(MountTable {
                points: mounts.points.clone(),
                _charge,
            });
        }
        let points = &mut Rc::get_mut(&mut mounts).ok_or(Error::IN_USE)?.points;
        let replaced = if members.is_empty() {
            points.remove(&key)
        } else {
            points.insert(
                key,
                Rc::new(MountPoint {
                    covered,
                    members,
                    _charge,
                }),
            )
        };
        // Closing a tree runs its server's code, which must find the table free.
        drop(mounts);
        drop(replaced);
        Ok(())
    }

    /// The commands that would rebuild this name space, one a line, oldest first.
    pub fn commands(&self) -> Vec<String> {
        let mounts = self.mounts.borrow();
        let mut entries: Vec<_> = mounts
            .points
            .values()
            .flat_map(|point| point.members.iter().map(move |member| (point, member)))
            .collect();
        entries.sort_by_key(|(_, member)| member.serial);
        let commands = entries
            .into_iter()
            .map(|(point, Member { origin, flags, .. })| {
                let (options, from, on) = (
                    flags.options(),
                    quote(&origin.path),
                    quote(&point.covered.path),
                );
                match &origin.connection {
                    Some((_, spec)) => format!("mount {options} {from} {on} {spec}\n"),
                    None => format!("bind {options} {from} {on}\n"),
                }
            });
        commands
            .chain([format!("cd {}\n", quote(&self.directory.borrow().path()))])
            .collect()
    }
}
