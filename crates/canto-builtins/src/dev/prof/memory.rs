//! The memory profile: each block counts against the instruction that allocated it, until it is freed.

use std::rc::Rc;

use canto_dis::{Opcode, Pc};
use canto_ns::{Charge, Kernel, Result};
use canto_vm::{BlockChange, Heap, Ptr, Site};
use rustc_hash::FxHashMap;

use super::records::{Bucket, Record, Records};

struct Block {
    record: Rc<Record>,
    pc: Pc,
    bytes: u32,
}

impl Block {
    fn buckets(&self) -> [Bucket; 2] {
        [Bucket::MODULE_BYTES, Bucket::bytes(self.pc)]
    }

    fn enter(&self) {
        for bucket in self.buckets() {
            let (in_use, peak) = (self.record.count(bucket), self.record.count(bucket.next()));
            in_use.update(|bytes| bytes + u64::from(self.bytes));
            peak.update(|bytes| bytes.max(in_use.get()));
        }
    }

    fn leave(self) {
        for bucket in self.buckets() {
            let in_use = self.record.count(bucket);
            in_use.update(|bytes| bytes - u64::from(self.bytes));
        }
    }
}

pub struct Blocks {
    live: FxHashMap<Ptr, Block>,
    charge: Charge,
}

impl Blocks {
    pub fn new(kernel: &Kernel) -> Result<Blocks> {
        Ok(Blocks {
            live: FxHashMap::default(),
            charge: kernel.charge(0)?,
        })
    }

    /// Catches up with the heap, whose new blocks are the work of `maker`.
    pub fn update(
        &mut self,
        heap: &mut Heap,
        maker: Option<&Site>,
        records: &mut Records,
    ) -> Result<()> {
        // Frames are in canto's heap, but not in Inferno's.
        let maker =
            maker.filter(|site| !matches!(site.instruction().op, Opcode::Frame | Opcode::Mframe));
        for change in heap.take_block_changes() {
            let (BlockChange::Allocated { object, .. } | BlockChange::Freed(object)) = change;
            if let Some(block) = self.live.remove(&object) {
                block.leave();
            }
            if let BlockChange::Allocated { bytes, .. } = change
                && let Some(&Site { ref module, pc, .. }) = maker
                && let Some(record) = records.of(module)?
            {
                let block = Block { record, pc, bytes };
                block.enter();
                self.live.insert(object, block);
                let table = self.live.capacity() * size_of::<(Ptr, Block)>();
                self.charge.resize(table)?;
            }
        }
        Ok(())
    }
}
