//! From a path to a file: walking through mount points and unions, opening and creating.
//!
//! A walk stops short of whatever is mounted on its last element, so that a later `bind` on the
//! current directory shows, and one on a mount point joins the same union.

use std::rc::Rc;

use super::{MountPoint, Namespace, Place};
use crate::limits::PATH_LENGTH;
use crate::text::always_quote;
use crate::{Dir, Error, File, NodeRef, OpenMode, Process, Result, quote};

/// The devices that `NODEVS` leaves, since they reach nothing but the process's own creations.
const PRIVATE_DEVICES: &str = "|esDa";

/// An error quotes at most about this much of a path, and otherwise only its last element.
const QUOTED_PATH_LENGTH: usize = 42;

const NAME_TOO_LONG: Error = Error::fixed("name too long (the limit is 65535 bytes)");

fn check_characters(name: &str, is_bad: impl Fn(u8) -> bool) -> Result<()> {
    if name.len() > PATH_LENGTH {
        Err(NAME_TOO_LONG)
    } else if name
        .bytes()
        .any(|byte| byte.is_ascii_control() || is_bad(byte))
    {
        Err(Error::new(format!(
            "bad character in file name: {}",
            quote(name)
        )))
    } else {
        Ok(())
    }
}

/// Checks that `name` could be an entry of a directory.
pub(crate) fn check_element(name: &str) -> Result<()> {
    check_characters(name, |byte| byte == b'/')?;
    if matches!(name, "" | "." | "..") {
        Err(Error::BAD_FILE_NAME)
    } else {
        Ok(())
    }
}

/// A walk that failed, and how many of its names belong in the message.
pub(crate) struct WalkError {
    names_used: usize,
    pub cause: Error,
}

/// A path taken apart.
struct Path<'p> {
    text: &'p str,
    /// The length of the device's name at the start, if there is one.
    prefix: usize,
    /// Slices of `text`, without `.` and empty elements.
    names: Vec<&'p str>,
    must_be_directory: bool,
}

impl<'p> Path<'p> {
    fn parse(text: &'p str) -> Result<Path<'p>> {
        if text.is_empty() {
            return Err(Error::fixed("empty file name"));
        }
        check_characters(text, |_| false)?;
        // The letter of a device may itself be a slash.
        let device_end = || {
            text.bytes()
                .skip(2)
                .position(|byte| byte == b'/')
                .map_or(text.len(), |at| at + 2)
        };
        let prefix = if text.starts_with('#') {
            device_end()
        } else {
            0
        };
        let elements = text[prefix..].split('/');
        let is_name = |element: &&str| !matches!(*element, "" | ".");
        let must_be_directory = !elements
            .clone()
            .next_back()
            .is_some_and(|last| is_name(&last));
        Ok(Path {
            text,
            prefix,
            names: elements.filter(is_name).collect(),
            must_be_directory,
        })
    }

    /// Words an error as Inferno does: the path as far as it went, then the cause.
    fn blame(&self, names_used: usize, cause: &str) -> Error {
        let end = self.names[..names_used].last().map_or(self.prefix, |name| {
            name.as_ptr().addr() - self.text.as_ptr().addr() + name.len()
        });
        let shown = &self.text[..end];
        let shown = match shown.rfind('/') {
            Some(slash) if slash > 0 && end >= QUOTED_PATH_LENGTH => {
                always_quote(&format!("...{}", &shown[slash..]))
            }
            _ => always_quote(shown),
        };
        Error::new(format!("{shown} {cause}"))
    }
}

pub(crate) struct Resolver<'a> {
    caller: &'a Process,
    space: Rc<Namespace>,
    /// False within a `#` name, which means the device's own tree.
    sees_mounts: bool,
    /// Whether symbolic links are kept within each mounted tree, as in an export.
    confines: bool,
}

impl<'a> Resolver<'a> {
    pub fn new(caller: &'a Process) -> Resolver<'a> {
        Resolver {
            caller,
            space: caller.namespace(),
            sees_mounts: true,
            confines: false,
        }
    }

    pub fn confining(caller: &'a Process) -> Resolver<'a> {
        Resolver {
            confines: true,
            ..Resolver::new(caller)
        }
    }

    /// Finds the file that `path` names.
    pub async fn find(&mut self, path: &str) -> Result<Rc<Place>> {
        let path = Path::parse(path)?;
        let place = self.find_prefix(&path, path.names.len()).await?;
        if path.must_be_directory && !place.node.id().is_dir() {
            return Err(path.blame(path.names.len(), Error::NOT_DIRECTORY.text()));
        }
        Ok(place)
    }

    async fn find_prefix(&mut self, path: &Path<'_>, count: usize) -> Result<Rc<Place>> {
        self.sees_mounts = path.prefix == 0;
        let start = if path.prefix > 0 {
            self.attach(&path.text[..path.prefix])?
        } else if path.text.starts_with('/') {
            self.space.root.clone()
        } else {
            self.space.directory.borrow().clone()
        };
        let walked = self.walk(start, &path.names[..count]).await;
        walked.map_err(|error| path.blame(error.names_used, error.cause.text()))
    }

    fn attach(&self, device: &str) -> Result<Rc<Place>> {
        let mut characters = device[1..].chars();
        let letter = characters.next().ok_or(Error::UNKNOWN_DEVICE)?;
        let spec = characters.as_str();
        // With a spec, `#s` is a directory that others can name too.
        let private = PRIVATE_DEVICES.contains(letter) && (letter != 's' || spec.is_empty());
        if letter == 'M' || (self.space.devices_forbidden.get() && !private) {
            return Err(Error::NO_ATTACH);
        }
        Ok(Place::root(
            self.caller.kernel().attach(self.caller, letter, spec)?,
            device,
        ))
    }

    pub async fn walk(&self, mut place: Rc<Place>, names: &[&str]) -> Result<Rc<Place>, WalkError> {
        let mut used = 0;
        // Inferno words a missing name differently once a server has accepted the one before it.
        let mut within_server = false;
        while used < names.len() {
            if !place.node.id().is_dir() {
                return Err(WalkError {
                    names_used: used,
                    cause: Error::NOT_DIRECTORY,
                });
            }
            if names[used] == ".." {
                (place, used, within_server) = (place.parent(), used + 1, false);
                continue;
            }
            let ahead = &names[used..names.len().min(used + crate::ninep::WALK_ELEMENTS)];
            let ahead = &ahead[..ahead
                .iter()
                .position(|&name| name == "..")
                .unwrap_or(ahead.len())];
            let point = self.mounted_on(&place);
            let stepped = match &point {
                _ if place.path_length > PATH_LENGTH => Err(NAME_TOO_LONG),
                Some(point) => self.walk_union(point, ahead).await,
                None => place.node.walk_many(self.caller, ahead).await,
            };
            within_server &= point.is_none_or(|point| point.only_adds_bundle());
            let stepped = stepped.map_err(|error| match error {
                _ if within_server && error == Error::NOT_FOUND => Error::fixed("does not exist"),
                error => error,
            });
            for node in stepped.map_err(|cause| WalkError {
                names_used: used + 1,
                cause,
            })? {
                let child = place.child(self.caller.kernel(), node, names[used]);
                (used, within_server) = (used + 1, true);
                place = child.map_err(|cause| WalkError {
                    names_used: used,
                    cause,
                })?;
                if self.mounted_on(&place).is_some() {
                    break;
                }
            }
        }
        Ok(place)
    }

    async fn walk_union(&self, point: &MountPoint, names: &[&str]) -> Result<Vec<NodeRef>> {
        let mut stepped = Err(Error::NOT_FOUND);
        for member in &point.members {
            stepped = async {
                self.enter(&member.origin.node)?
                    .walk_many(self.caller, names)
                    .await
            }
            .await;
            if stepped.is_ok() {
                break;
            }
        }
        stepped
    }

    /// The top of a tree, as this resolver may use it.
    pub fn enter(&self, top: &NodeRef) -> Result<NodeRef> {
        let confined = if self.confines { top.confined()? } else { None };
        Ok(confined.unwrap_or_else(|| top.clone()))
    }

    pub fn mounted_on(&self, place: &Place) -> Option<Rc<MountPoint>> {
        self.sees_mounts
            .then(|| self.space.mounted_on(place.node.id()))
            .flatten()
    }

    /// What is seen at `place`: the first tree mounted there, or else the file itself.
    pub fn visible(&self, place: &Place) -> NodeRef {
        self.mounted_on(place).map_or_else(
            || place.node.clone(),
            |point| point.members[0].origin.node.clone(),
        )
    }

    pub async fn open(&self, place: Rc<Place>, mode: OpenMode) -> Result<File> {
        let (mut node, path) = (self.visible(&place), place.path());
        if mode.access() == OpenMode::EXECUTE && node.id().is_dir() {
            return Err(Error::fixed("cannot exec directory"));
        }
        if let Some(file) = node.alias(self.caller) {
            return file.check_mode(mode).map(|()| file);
        }
        let mut union = Vec::new();
        if let Some(point) = self.mounted_on(&place) {
            node = self.enter(&node)?;
            union.extend(
                point.members[1..]
                    .iter()
                    .filter_map(|member| self.enter(&member.origin.node).ok()),
            );
        }
        // If nothing else holds the node, a 9P client can open it without a copy.
        drop(place);
        let opened = node.open(self.caller, mode).await?;
        File::new(self.caller.kernel(), opened, path, mode, union)
    }

    /// Makes a new entry in `directory`, or in the first member of its union that allows it.
    pub async fn create_in(
        &self,
        directory: &Rc<Place>,
        name: &str,
        mode: OpenMode,
        permissions: u32,
    ) -> Result<(Rc<Place>, File)> {
        check_element(name)?;
        if !directory.node.id().is_dir() {
            return Err(Error::NOT_DIRECTORY);
        }
        let parent = match self.mounted_on(directory) {
            Some(point) => {
                let member = point.members.iter().find(|member| member.allows_creation());
                self.enter(&member.ok_or(Error::NO_CREATE)?.origin.node)?
            }
            None => directory.node.clone(),
        };
        let opened = parent.create(self.caller, name, mode, permissions).await?;
        let place = directory
            .clone()
            .child(self.caller.kernel(), opened.clone(), name)?;
        let file = File::new(self.caller.kernel(), opened, place.path(), mode, Vec::new())?;
        Ok((place, file))
    }

    /// Creates the file, or truncates it if it exists and `mode` is not exclusive.
    pub async fn create(&mut self, path: &str, mode: OpenMode, permissions: u32) -> Result<File> {
        let exclusive = mode.has(OpenMode::EXCLUSIVE);
        let mode = OpenMode(mode.0 & !OpenMode::EXCLUSIVE.0).validated()?;
        let path = Path::parse(path)?;
        if path.must_be_directory && permissions & Dir::DMDIR == 0 {
            return Err(path.blame(path.names.len(), "create without DMDIR"));
        }
        let (&name, parents) = path.names.split_last().ok_or(Error::EXISTS)?;
        let directory = self.find_prefix(&path, parents.len()).await?;
        let existing = match self.walk(directory.clone(), &[name]).await {
            Ok(_) if exclusive => return Err(Error::EXISTS),
            Ok(existing) => existing,
            Err(_) => match self.create_in(&directory, name, mode, permissions).await {
                Ok((_, file)) => return Ok(file),
                Err(error) if exclusive => return Err(error),
                // Somebody else may have created it since the walk.
                Err(error) => self.walk(directory, &[name]).await.map_err(|_| error)?,
            },
        };
        self.open(existing, mode | OpenMode::TRUNCATE).await
    }
}
