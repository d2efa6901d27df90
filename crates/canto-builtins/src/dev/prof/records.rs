//! The histograms of a profile, and the choice of the modules that have one.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use canto_dis::Pc;
use canto_ns::{Charge, Kernel, Result};
use canto_vm::{Loaded, ModuleId, Program};
use rustc_hash::FxHashMap;

/// What a name in the list of modules, or a record, is reckoned to cost besides its contents.
const OVERHEAD: usize = 128;

/// A place in a histogram. The numbering is what Inferno's `Profile` module expects.
#[derive(Clone, Copy, Default)]
pub struct Bucket(pub usize);

impl Bucket {
    /// The bytes that the whole module has in use. As for an instruction, their peak is next.
    pub const MODULE_BYTES: Bucket = Bucket(0);

    pub fn executions(pc: Pc) -> Bucket {
        Bucket(pc.index())
    }

    /// Inferno samples a program counter that has already moved on.
    pub fn samples(pc: Pc) -> Bucket {
        Bucket(pc.index() + 1)
    }

    pub fn bytes(pc: Pc) -> Bucket {
        Bucket(2 * (Bucket::samples(pc).0 + 1))
    }

    pub fn next(self) -> Bucket {
        Bucket(self.0 + 1)
    }
}

/// The profile of one module.
pub struct Record {
    pub number: u32,
    pub program: Arc<Program>,
    counts: Box<[Cell<u64>]>,
    _charge: Charge,
}

impl Record {
    pub fn count(&self, bucket: Bucket) -> &Cell<u64> {
        &self.counts[bucket.0]
    }

    pub fn first_used_from(&self, start: Bucket) -> Option<(Bucket, u64)> {
        let mut counts = self.counts.iter().map(Cell::get).enumerate().skip(start.0);
        let (index, count) = counts.find(|&(_, count)| count != 0)?;
        Some((Bucket(index), count))
    }
}

pub struct Records {
    kernel: Kernel,
    /// Names and paths. If there are none, every module is wanted.
    wanted: HashMap<String, Charge>,
    /// `None` for a module that has been found not to be wanted.
    by_module: FxHashMap<ModuleId, Option<Rc<Record>>>,
    /// Oldest first.
    pub all: Vec<Rc<Record>>,
}

impl Records {
    pub fn new(kernel: &Kernel) -> Records {
        Records {
            kernel: kernel.clone(),
            wanted: HashMap::new(),
            by_module: FxHashMap::default(),
            all: Vec::new(),
        }
    }

    pub fn want(&mut self, names: Vec<String>) -> Result<()> {
        self.by_module.retain(|_, record| record.is_some());
        if names.is_empty() {
            self.wanted.clear();
        }
        for name in names {
            let charge = self.kernel.charge(OVERHEAD + name.len())?;
            self.wanted.insert(name, charge);
        }
        Ok(())
    }

    /// The record of a module, if it is wanted.
    pub fn of(&mut self, module: &Loaded) -> Result<Option<Rc<Record>>> {
        if let Some(known) = self.by_module.get(&module.id) {
            return Ok(known.clone());
        }
        let program = &module.program;
        let is_wanted = self.wanted.is_empty()
            || self.wanted.contains_key(&program.module.name)
            || self.wanted.contains_key(&program.path);
        let record = is_wanted.then(|| self.add(program)).transpose()?;
        self.by_module.insert(module.id, record.clone());
        Ok(record)
    }

    fn add(&mut self, program: &Arc<Program>) -> Result<Rc<Record>> {
        let Bucket(buckets) = Bucket::bytes(Pc(program.module.code.len() as u32));
        let record = Rc::new(Record {
            _charge: self.kernel.charge(OVERHEAD + buckets * size_of::<u64>())?,
            number: self.all.len() as u32 + 1,
            program: program.clone(),
            counts: vec![Cell::new(0); buckets].into(),
        });
        self.all.push(record.clone());
        Ok(record)
    }

    pub fn tally(&mut self, module: &Loaded, bucket: Bucket, more: u64) -> Result<()> {
        if let Some(record) = self.of(module)? {
            record.count(bucket).update(|count| count + more);
        }
        Ok(())
    }
}
