//! A file together with the way by which it was reached.
//!
//! `..` goes back along that way and is never shown to a server. So it undoes mounts correctly,
//! and cannot climb out of a root, whatever lies above that on the host.

use std::rc::Rc;

use crate::{Charge, Kernel, NodeRef, Result};

/// What a place and its node are reckoned to cost in host memory, besides their names.
const PLACE_OVERHEAD: usize = 192;

/// A host file's node holds its whole path, which the host allows to be this long.
const HOST_PATH_LENGTH: usize = 4096;

pub(crate) struct Place {
    /// The file itself, not what may be mounted on it.
    pub node: NodeRef,
    /// The last element of the path, or the whole name of a root.
    name: Box<str>,
    parent: Option<Rc<Place>>,
    /// The length of the path, near enough to bound it.
    pub path_length: usize,
    _charge: Option<Charge>,
}

impl Place {
    pub fn root(node: NodeRef, name: &str) -> Rc<Place> {
        Rc::new(Place {
            node,
            name: name.into(),
            parent: None,
            path_length: name.len(),
            _charge: None,
        })
    }

    pub fn child(self: Rc<Place>, kernel: &Kernel, node: NodeRef, name: &str) -> Result<Rc<Place>> {
        let path_length = self.path_length + 1 + name.len();
        let _charge =
            Some(kernel.charge(PLACE_OVERHEAD + name.len() + path_length.min(HOST_PATH_LENGTH))?);
        Ok(Rc::new(Place {
            node,
            name: name.into(),
            parent: Some(self),
            path_length,
            _charge,
        }))
    }

    pub fn parent(self: Rc<Place>) -> Rc<Place> {
        self.parent.clone().unwrap_or(self)
    }

    pub fn path(&self) -> String {
        let ancestry: Vec<_> =
            std::iter::successors(Some(self), |place| place.parent.as_deref()).collect();
        let mut path = String::with_capacity(self.path_length);
        for place in ancestry.into_iter().rev() {
            if !path.is_empty() && !path.ends_with('/') {
                path.push('/');
            }
            path.push_str(&place.name);
        }
        path
    }
}

impl Drop for Place {
    /// Frees ancestors in a loop, since a program chooses how many there are.
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut place) = next.and_then(Rc::into_inner) {
            next = place.parent.take();
        }
    }
}
