//! A bound on the host memory that devices hold for a program.
//!
//! Whatever a program can pile up outside its heap carries a `Charge`, which is refunded on drop.

use std::cell::Cell;
use std::rc::Rc;

use crate::limits::DEVICE_MEMORY;
use crate::{Error, Pool, Result};

#[derive(Clone, Default)]
pub(crate) struct Quota(Rc<Usage>);

#[derive(Default)]
struct Usage {
    now: Cell<usize>,
    most: Cell<usize>,
}

/// Bytes counted against a VM's limit for as long as this value lives.
pub struct Charge {
    quota: Quota,
    bytes: usize,
}

impl Quota {
    pub fn pool(&self) -> Pool {
        Pool {
            in_use: self.0.now.get(),
            limit: DEVICE_MEMORY,
            high_water: self.0.most.get(),
        }
    }

    /// A charge that is yet to grow.
    pub fn nothing(&self) -> Charge {
        Charge {
            quota: self.clone(),
            bytes: 0,
        }
    }

    pub fn charge(&self, bytes: usize) -> Result<Charge> {
        let mut charge = self.nothing();
        charge.resize(bytes)?;
        Ok(charge)
    }
}

impl Charge {
    /// Another charge against the same limit.
    pub(crate) fn another(&self, bytes: usize) -> Result<Charge> {
        self.quota.charge(bytes)
    }

    pub fn resize(&mut self, bytes: usize) -> Result<()> {
        let usage = &self.quota.0;
        let used = (usage.now.get() - self.bytes).saturating_add(bytes);
        if used > DEVICE_MEMORY {
            let limit = DEVICE_MEMORY >> 20;
            return Err(Error::new(format!(
                "out of memory: kernel (the limit is {limit} MiB)"
            )));
        }
        usage.now.set(used);
        usage.most.update(|most| most.max(used));
        self.bytes = bytes;
        Ok(())
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.quota.0.now.update(|used| used - self.bytes);
    }
}
