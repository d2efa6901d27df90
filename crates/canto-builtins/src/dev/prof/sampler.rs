//! Deciding where the samples of a time profile fall.
//!
//! Only time in which a thread runs counts. Threads run in strides, and the clock is read between
//! them. A stride is apt to end at a call or at the head of a loop, so a sample that comes due in one
//! is put off for a random number of single steps.

use std::time::{Duration, Instant};

use canto_vm::Pace;

/// A sample is put off for fewer steps than this.
const SCATTER: u32 = 251;

pub struct Sampler {
    last_look: Instant,
    /// The running time that no sample stands for yet.
    unsampled: Duration,
    put_off: u64,
    steps_to_go: u32,
}

impl Sampler {
    pub fn new() -> Sampler {
        Sampler {
            last_look: Instant::now(),
            unsampled: Duration::ZERO,
            put_off: 0,
            steps_to_go: 0,
        }
    }

    pub fn begin_turn(&mut self) {
        self.last_look = Instant::now();
    }

    /// How to go on, and the samples that fall on the next instruction.
    pub fn before(&mut self) -> (Pace, u64) {
        match self.steps_to_go.checked_sub(1) {
            Some(rest) => {
                self.steps_to_go = rest;
                (Pace::Step, 0)
            }
            None => (Pace::Stride, std::mem::take(&mut self.put_off)),
        }
    }

    /// The samples that have come due since the last look at the clock.
    pub fn due(&mut self, interval: Duration) -> u64 {
        let now = Instant::now();
        self.unsampled += now - std::mem::replace(&mut self.last_look, now);
        if self.unsampled < interval {
            return 0;
        }
        let (elapsed, interval) = (self.unsampled.as_nanos(), interval.as_nanos());
        self.unsampled = Duration::from_nanos((elapsed % interval) as u64);
        (elapsed / interval) as u64
    }

    pub fn put_off(&mut self, samples: u64) {
        if self.put_off == 0 {
            // The clock's last digits are random enough.
            self.steps_to_go = self.unsampled.subsec_nanos() % SCATTER;
        }
        self.put_off += samples;
    }
}
