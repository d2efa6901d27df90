//! Read-only trees in memory: the root device `#/`, and the bundled `/dis` and `/module`.
//!
//! A tree is a sorted list of paths, in which a directory is the run of those that begin with its
//! name and a slash. Nothing else is built, so a large bundle costs a short run nothing.

use std::borrow::Cow;
use std::ops::Range;
use std::rc::Rc;

use super::open_plainly;
use crate::{
    Dir, Error, FileId, Listing, Node, NodeRef, Op, OpenMode, Process, Qid, done, read_slice,
};

struct Entry {
    /// Relative; one that ends in a slash is a directory that may be empty.
    path: Cow<'static, str>,
    content: Cow<'static, [u8]>,
}

/// Files to be served from memory. Directories exist as far as the paths imply them.
#[derive(Default)]
pub struct Tree {
    entries: Vec<Entry>,
}

impl Tree {
    /// Adds a file, such as `dis/lib/bufio.dis`; a leading slash makes no difference.
    pub fn add_file(
        &mut self,
        path: impl Into<Cow<'static, str>>,
        content: impl Into<Cow<'static, [u8]>>,
    ) {
        let path = match path.into() {
            Cow::Borrowed(path) => Cow::Borrowed(path.trim_start_matches('/')),
            Cow::Owned(path) => Cow::Owned(path.trim_start_matches('/').to_owned()),
        };
        self.entries.push(Entry {
            path,
            content: content.into(),
        });
    }

    pub fn add_directory(&mut self, path: impl Into<String>) {
        self.add_file(path.into() + "/", &[][..]);
    }

    /// The root of the tree, as a file of the given device and instance.
    pub fn into_root(self, device: char, instance: u32) -> NodeRef {
        self.into_top(device, instance)
    }

    pub(crate) fn into_top(mut self, device: char, instance: u32) -> Rc<TreeNode> {
        self.entries.sort_by(|a, b| a.path.cmp(&b.path));
        let run = 0..self.entries.len();
        let id = FileId {
            device,
            instance,
            qid: Qid::directory(0),
        };
        Rc::new(TreeNode {
            entries: self.entries.into(),
            run,
            prefix: 0,
            id,
        })
    }
}

impl<P: Into<Cow<'static, str>>, C: Into<Cow<'static, [u8]>>> FromIterator<(P, C)> for Tree {
    fn from_iter<I: IntoIterator<Item = (P, C)>>(files: I) -> Tree {
        let mut tree = Tree::default();
        files
            .into_iter()
            .for_each(|(path, content)| tree.add_file(path, content));
        tree
    }
}

pub(crate) struct TreeNode {
    entries: Rc<[Entry]>,
    /// The entries under this directory, or this file's one.
    run: Range<usize>,
    /// The length of this node's own path, with its slash if it is a directory.
    prefix: usize,
    id: FileId,
}

impl TreeNode {
    pub fn name(&self) -> &str {
        match self.entries.get(self.run.start).filter(|_| self.prefix > 0) {
            Some(entry) => entry.path[..self.prefix]
                .trim_end_matches('/')
                .rsplit('/')
                .next()
                .unwrap_or(""),
            None => "/",
        }
    }

    /// The child that the entry at `start` belongs to, given that it is the child's first.
    fn child_at(&self, start: usize) -> TreeNode {
        let path = &self.entries[start].path;
        let slash = path[self.prefix..].find('/');
        let prefix = slash.map_or(path.len(), |at| self.prefix + at + 1);
        let number = (start as u64) << 32 | prefix as u64;
        let (count, qid) = if slash.is_some() {
            let inside = |entry: &Entry| entry.path.starts_with(&path[..prefix]);
            (
                self.entries[start..].partition_point(inside),
                Qid::directory(number),
            )
        } else {
            (1, Qid::file(number))
        };
        TreeNode {
            entries: self.entries.clone(),
            run: start..start + count,
            prefix,
            id: FileId { qid, ..self.id },
        }
    }

    pub fn children(&self) -> impl Iterator<Item = TreeNode> {
        let own_entry = |entry: &Entry| entry.path.len() == self.prefix;
        let first = self.run.start + self.entries[self.run.clone()].partition_point(own_entry);
        let at = |start| (start < self.run.end).then(|| self.child_at(start));
        std::iter::successors(at(first), move |previous| at(previous.run.end))
    }

    fn child(&self, name: &str) -> Option<TreeNode> {
        let run = &self.entries[self.run.clone()];
        [name, &format!("{name}/")].into_iter().find_map(|key| {
            let at = run.partition_point(|entry| &entry.path[self.prefix..] < key);
            let child = (at < run.len()).then(|| self.child_at(self.run.start + at))?;
            (child.name() == name).then_some(child)
        })
    }

    fn content(&self) -> &[u8] {
        if self.id.is_dir() {
            &[]
        } else {
            &self.entries[self.run.start].content
        }
    }

    fn describe(&self, caller: &Process) -> Dir {
        // Inferno's shell runs only what is executable, and a module is a command.
        let runnable = self.id.is_dir() || self.name().ends_with(".dis");
        let permissions = if runnable { 0o555 } else { 0o444 };
        caller.kernel().describe(
            self.id,
            self.name(),
            permissions,
            self.content().len() as u64,
        )
    }
}

impl Node for TreeNode {
    fn id(&self) -> FileId {
        self.id
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(self.describe(caller)))
    }

    fn open<'a>(self: Rc<Self>, caller: &'a Process, mode: OpenMode) -> Op<'a, NodeRef> {
        // Anybody may read, so loading a module need not look up the user's name.
        if mode == OpenMode::READ {
            done(Ok(self))
        } else {
            open_plainly(self, caller, mode)
        }
    }

    fn walk<'a>(&'a self, _: &'a Process, name: &'a str) -> Op<'a, NodeRef> {
        done(
            self.child(name)
                .map(|child| Rc::new(child) as NodeRef)
                .ok_or(Error::NOT_FOUND),
        )
    }

    fn list<'a>(&'a self, caller: &'a Process, _: u64) -> Op<'a, Listing> {
        done(Ok(self
            .children()
            .map(|child| child.describe(caller))
            .collect()))
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        done(Ok(read_slice(self.content(), offset, count)))
    }
}
