//! Which pages of guest memory are in use, and for what. This table is the host's, and is trusted.

use super::layout::header;
use super::size_class::SizeClass;
use crate::memory::{Addr, Ptr, map};
use std::collections::{BTreeMap, BTreeSet};

pub const PAGE_SHIFT: u32 = 15;
pub(crate) const PAGE_SIZE: u32 = 1 << PAGE_SHIFT;
/// The last pages are never used, so that nil stays apart from every object.
const PAGE_LIMIT: u32 = (1 << (32 - PAGE_SHIFT)) - 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PageId(pub u32);

impl PageId {
    pub fn of(object: Ptr) -> Self {
        Self(object.0 >> PAGE_SHIFT)
    }

    pub fn start(self) -> Addr {
        Addr(self.0 << PAGE_SHIFT)
    }

    /// The object in the block that starts `offset` bytes into the page.
    pub fn object(self, offset: u32) -> Ptr {
        Ptr(self.start().0 + offset + header::SIZE)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Page {
    /// Free, or the rest of a large block.
    Other,
    Small(SmallPage),
    Large {
        pages: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SmallPage {
    pub class: SizeClass,
    /// How many bytes have been cut into blocks so far.
    pub carved: u32,
    /// Free blocks that the collector has sorted back to their page, and how many bytes they are.
    pub returned: Ptr,
    pub returned_bytes: u32,
}

pub(crate) struct Pages {
    table: Vec<Page>,
    /// Free runs, by first page and again by length.
    runs: BTreeMap<PageId, u32>,
    by_length: BTreeSet<(u32, PageId)>,
    in_use: u32,
}

/// Pages just taken.
pub(crate) struct Run {
    pub first: PageId,
    /// Whether they have never been written to.
    pub is_zero: bool,
}

impl Pages {
    pub fn new() -> Self {
        let table = vec![Page::Other; (map::HEAP.0 >> PAGE_SHIFT) as usize];
        Self {
            table,
            runs: BTreeMap::new(),
            by_length: BTreeSet::new(),
            in_use: 0,
        }
    }

    pub fn bytes_in_use(&self) -> usize {
        (self.in_use as usize) << PAGE_SHIFT
    }

    /// The first page that has never been used.
    pub fn end(&self) -> PageId {
        PageId(self.table.len() as u32)
    }

    #[inline]
    pub fn get(&self, page: PageId) -> Page {
        self.table
            .get(page.0 as usize)
            .copied()
            .unwrap_or(Page::Other)
    }

    #[inline]
    pub fn small_mut(&mut self, page: PageId) -> Option<&mut SmallPage> {
        match self.table.get_mut(page.0 as usize) {
            Some(Page::Small(small)) => Some(small),
            _ => None,
        }
    }

    /// Every block of a page, free ones too.
    pub fn blocks(&self, page: PageId) -> impl Iterator<Item = Ptr> + use<> {
        let (end, step) = match self.get(page) {
            Page::Other => (0, 1),
            Page::Small(small) => (small.carved, small.class.block_size()),
            Page::Large { .. } => (1, 1),
        };
        (0..end)
            .step_by(step as usize)
            .map(move |offset| page.object(offset))
    }

    /// Whether `object` is where a block's fields start.
    pub fn is_block(&self, object: Ptr) -> bool {
        let page = PageId::of(object);
        let offset = object.0.wrapping_sub(page.object(0).0);
        match self.get(page) {
            Page::Other => false,
            Page::Small(small) => {
                offset < small.carved && offset.is_multiple_of(small.class.block_size())
            }
            Page::Large { .. } => offset == 0,
        }
    }

    /// The bytes from an object's first field to the end of its block.
    #[inline]
    pub fn capacity(&self, object: Ptr) -> u32 {
        match self.get(PageId::of(object)) {
            Page::Other => 0,
            Page::Small(small) => small.class.block_size() - header::SIZE,
            Page::Large { pages } => (pages << PAGE_SHIFT) - header::SIZE,
        }
    }

    /// Takes the best-fitting free run, or else fresh pages.
    pub fn take(&mut self, pages: u32, purpose: Page) -> Option<Run> {
        let run = match self.by_length.range((pages, PageId(0))..).next() {
            Some(&(length, first)) => {
                self.forget_run(first, length);
                self.remember_run(PageId(first.0 + pages), length - pages);
                Run {
                    first,
                    is_zero: false,
                }
            }
            None => self.extend(pages)?,
        };
        self.table[run.first.0 as usize] = purpose;
        self.in_use += pages;
        Some(run)
    }

    /// Grows the heap, starting in the free run at its end if there is one.
    fn extend(&mut self, pages: u32) -> Option<Run> {
        let end = self.end();
        let last = self
            .runs
            .last_key_value()
            .map(|(&first, &length)| (first, length));
        let last = last.filter(|(first, length)| first.0 + length == end.0);
        let first = last.map_or(end, |(first, _)| first);
        if first.0 + pages > PAGE_LIMIT {
            return None;
        }
        if let Some((first, length)) = last {
            self.forget_run(first, length);
        }
        self.table.resize((first.0 + pages) as usize, Page::Other);
        Some(Run {
            first,
            is_zero: last.is_none(),
        })
    }

    pub fn give_back(&mut self, mut first: PageId) {
        let mut length = match self.get(first) {
            Page::Other => return,
            Page::Small(_) => 1,
            Page::Large { pages } => pages,
        };
        self.table[first.0 as usize] = Page::Other;
        self.in_use -= length;
        let next = PageId(first.0 + length);
        if let Some(&after) = self.runs.get(&next) {
            self.forget_run(next, after);
            length += after;
        }
        if let Some((&previous, &before)) = self.runs.range(..first).next_back()
            && previous.0 + before == first.0
        {
            self.forget_run(previous, before);
            (first, length) = (previous, length + before);
        }
        self.remember_run(first, length);
    }

    fn remember_run(&mut self, first: PageId, length: u32) {
        if length > 0 {
            self.runs.insert(first, length);
            self.by_length.insert((length, first));
        }
    }

    fn forget_run(&mut self, first: PageId, length: u32) {
        self.runs.remove(&first);
        self.by_length.remove(&(length, first));
    }
}
