//! The cycle collector. It needs no roots and no barriers, and works in bounded steps.
//!
//! An object that is counted more often than other objects point at it is held from outside: by a
//! thread, by native code or by the host. A round goes over the heap while the program runs on:
//!
//! 1. *Tally* the pointers to each object.
//! 2. *Mark* all that can be reached from an object held from outside.
//! 3. *Try* the unmarked, a batch at a time.
//! 4. *Sort* free blocks back to their pages, and give up the pages that are empty.
//!
//! The program changes the heap between steps, so the first two phases only guess. A trial does the
//! same sums again on its batch, within one step, and so is exact: nothing live is ever freed, and
//! garbage that a guess hid is found in the next round.

mod notes;
mod sort;
mod survey;
mod trial;

use super::Heap;
use super::pages::PageId;
use crate::Ptr;
use notes::Notes;
use std::time::{Duration, Instant};

/// One step's work, in objects and pointers visited: a millisecond or two, if all miss the cache.
const STEP: isize = 24_000;
/// Steps that are owed follow one another for about this long, and then the program has a turn.
const PAUSE: Duration = Duration::from_millis(1);
/// No round starts before the heap is this large, or a quarter of its limit.
const FIRST_TRIGGER: usize = 32 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Idle,
    Tally(PageId),
    Mark(PageId),
    Try(PageId),
    Sort,
}

pub(super) struct Collector {
    phase: Phase,
    notes: Notes,
    /// Objects whose pointers are still to be visited, each from this element on.
    unvisited: Vec<(Ptr, u32)>,
    /// Suspects that a batch found to be held from outside it.
    undecided: Vec<Ptr>,
    /// Some of the last round's, if there were too many to try together.
    undecided_before: Vec<Ptr>,
    /// Whether this round runs without a break, so that its guesses are right.
    is_exact: bool,
    /// The heap's size at which the next round starts.
    trigger: usize,
    /// The work that a byte of growth calls for, and the work that is owed.
    pace: f64,
    debt: f64,
    freed_objects: usize,
}

impl Collector {
    pub fn new(limit: usize) -> Self {
        Self {
            phase: Phase::Idle,
            notes: Notes::default(),
            unvisited: Vec::new(),
            undecided: Vec::new(),
            undecided_before: Vec::new(),
            is_exact: false,
            trigger: FIRST_TRIGGER.min(limit / 4),
            pace: 0.0,
            debt: 0.0,
            freed_objects: 0,
        }
    }
}

impl Heap {
    /// Makes allocation pay for collection.
    pub(super) fn note_growth(&mut self, bytes: usize) {
        if self.collector.phase == Phase::Idle {
            if self.in_use() < self.collector.trigger {
                return;
            }
            self.start_round();
        }
        self.collector.debt += bytes as f64 * self.collector.pace;
        if self.owes_collection() {
            self.interrupt.request();
        }
    }

    /// Once a round frees blocks, the program uses those and the heap stops growing. So growth cannot
    /// pace the rest of the round, which is always owed.
    #[inline]
    pub(crate) fn owes_collection(&self) -> bool {
        self.collector.debt >= STEP as f64
            || matches!(self.collector.phase, Phase::Try(_) | Phase::Sort)
    }

    pub(crate) fn is_collecting(&self) -> bool {
        self.collector.phase != Phase::Idle
    }

    /// Does a step's work or more, starting a round if none is under way.
    pub(crate) fn collect_step(&mut self) {
        if !self.is_collecting() {
            self.start_round();
        }
        let deadline = Instant::now() + PAUSE;
        loop {
            self.collector.debt = (self.collector.debt - STEP as f64).max(0.0);
            self.advance(STEP);
            if !self.owes_collection() || Instant::now() >= deadline {
                break;
            }
        }
    }

    /// Frees all garbage there is, however long that takes.
    pub(crate) fn collect_all(&mut self) {
        if self.collector.phase == Phase::Sort {
            self.advance(isize::MAX);
        }
        self.start_round();
        self.collector.is_exact = true;
        self.advance(isize::MAX);
    }

    fn start_round(&mut self) {
        let in_use = self.in_use();
        let headroom = (in_use / 2)
            .min(self.limit.saturating_sub(in_use) / 2)
            .max(1 << 16);
        let collector = &mut self.collector;
        // Each phase visits each object, of 16 bytes or more, and about as many pointers.
        collector.pace = (in_use / 3) as f64 / headroom as f64;
        collector.phase = Phase::Tally(PageId(0));
        collector.notes = Notes::covering(self.pages.end());
        collector.unvisited.clear();
        collector.undecided.clear();
        collector.is_exact = false;
        collector.freed_objects = 0;
    }

    fn advance(&mut self, mut budget: isize) {
        while budget > 0 {
            let end = self.collector.notes.end();
            let next = |page: PageId| PageId(page.0 + 1);
            let phase = self.collector.phase;
            self.collector.phase = match phase {
                Phase::Idle => return,
                Phase::Tally(_) | Phase::Mark(_) if !self.collector.unvisited.is_empty() => {
                    self.visit_unvisited(matches!(phase, Phase::Mark(_)), &mut budget);
                    phase
                }
                Phase::Tally(page) if page == end => Phase::Mark(PageId(0)),
                Phase::Tally(page) => {
                    self.tally_page(page, &mut budget);
                    Phase::Tally(next(page))
                }
                Phase::Mark(page) if page == end => Phase::Try(PageId(0)),
                Phase::Mark(page) => {
                    self.mark_page(page, &mut budget);
                    Phase::Mark(next(page))
                }
                Phase::Try(page) if page == end => {
                    self.try_undecided(&mut budget);
                    self.collector.notes = Notes::default();
                    self.start_sorting();
                    Phase::Sort
                }
                Phase::Try(page) => Phase::Try(self.try_batch(page, &mut budget)),
                Phase::Sort if self.sort_free_blocks(&mut budget) => self.finish_round(),
                Phase::Sort => Phase::Sort,
            };
        }
    }

    fn finish_round(&mut self) -> Phase {
        let in_use = self.in_use();
        // A program that makes no cycles should seldom pay to have that confirmed.
        let growth = if self.collector.freed_objects * 4096 < in_use {
            3 * in_use
        } else {
            in_use
        };
        let room = self.limit.saturating_sub(in_use) / 2;
        self.collector.trigger = in_use + growth.max(FIRST_TRIGGER).min(room).max(self.limit / 128);
        self.collector.debt = 0.0;
        Phase::Idle
    }
}
