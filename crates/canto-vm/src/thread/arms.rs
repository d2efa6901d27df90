//! The table of an `alt`: a count of sends, a count of receives, and then a channel and an address
//! for each. An entry that receives may hold an array of channels, whose nil elements are skipped.

use super::waiters::Direction;
use crate::heap::Kind;
use crate::{Addr, Heap, Ptr, Trap, TypeRef, Vm};
use rustc_hash::FxHashSet;

/// More entries than a frame of the largest size has room for.
const MAX_ENTRIES: u32 = canto_dis::MAX_TYPE_SIZE / 8;

/// One channel that an `alt` names.
#[derive(Clone, Copy)]
pub(super) struct Arm {
    pub channel: Ptr,
    pub direction: Direction,
    pub entry: u32,
    /// Its index, if the entry is an array.
    pub element: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Arms {
    table: Addr,
    sends: u32,
    pub entries: u32,
}

impl Arms {
    #[inline(always)]
    pub fn of(heap: &Heap, table: Addr) -> Result<Self, Trap> {
        let sends: u32 = heap.memory.get(table);
        let entries = sends.checked_add(heap.memory.get(table.plus(4)));
        Ok(Self {
            table,
            sends,
            entries: entries
                .filter(|&entries| entries <= MAX_ENTRIES)
                .ok_or(Trap::Forged)?,
        })
    }

    /// An entry, taken to be a channel.
    #[inline(always)]
    pub fn arm(self, heap: &Heap, entry: u32) -> Arm {
        Arm {
            channel: heap.memory.get(self.table.plus(8 + entry * 8)),
            direction: if entry < self.sends {
                Direction::Send
            } else {
                Direction::Receive
            },
            entry,
            element: None,
        }
    }

    /// The value to send, or the place for the one received.
    #[inline(always)]
    pub fn place(self, heap: &Heap, arm: Arm) -> Addr {
        heap.memory.get(self.table.plus(8 + arm.entry * 8 + 4))
    }

    /// A bit for each entry that is ready, if the table is of the usual kind: a few channels, of
    /// which none is both sent on and received from.
    #[inline(always)]
    pub fn ready_entries(self, heap: &Heap) -> Option<u32> {
        const FEW: u32 = 12;
        (self.entries <= FEW).then_some(())?;
        let mut ready = 0;
        let mut look_at = |entry, direction| {
            let channel = self.arm(heap, entry).channel;
            // Which are ready is too irregular to branch on.
            ready |= u32::from(heap.is_ready(channel, direction)) << entry;
            (heap.type_of(channel) == TypeRef::CHANNEL).then_some(channel)
        };
        for entry in 0..self.sends {
            let channel = look_at(entry, Direction::Send)?;
            let mut receives = self.sends..self.entries;
            if receives.any(|other| self.arm(heap, other).channel == channel) {
                return None;
            }
        }
        for entry in self.sends..self.entries {
            look_at(entry, Direction::Receive)?;
        }
        Some(ready)
    }

    /// Visits the arms in order. The VM is passed along so that `visit` can change it.
    #[inline(always)]
    pub fn visit(
        self,
        vm: &mut Vm,
        mut visit: impl FnMut(&mut Vm, Arm) -> Result<(), Trap>,
    ) -> Result<(), Trap> {
        // Every entry may name the same array, so their elements are limited as if each were stored.
        let mut bytes_allowed = vm.heap.limit();
        for entry in 0..self.entries {
            let arm = self.arm(&vm.heap, entry);
            let is_array = vm.heap.type_of(arm.channel) != TypeRef::CHANNEL
                && arm.direction == Direction::Receive
                && matches!(
                    vm.heap.kind_of(arm.channel),
                    Kind::Array(_) | Kind::Slice(_)
                );
            if !is_array {
                vm.heap.check_channel(arm.channel)?;
                visit(vm, arm)?;
                continue;
            }
            let (elements, bytes) = vm.heap.extent(arm.channel, 4);
            bytes_allowed = bytes_allowed
                .checked_sub(bytes as usize)
                .ok_or(Trap::OutOfMemory)?;
            for index in 0..bytes / 4 {
                let channel: Ptr = vm.heap.memory.get(elements.plus(index * 4));
                if !channel.is_nil() {
                    vm.heap.check_channel(channel)?;
                    let element = Arm {
                        channel,
                        direction: Direction::Receive,
                        entry,
                        element: Some(index),
                    };
                    visit(vm, element)?;
                }
            }
        }
        Ok(())
    }

    /// Fails if one channel is both sent on and received from.
    pub fn refuse_meeting(self, vm: &mut Vm) -> Result<(), Trap> {
        if self.sends == 0 || self.sends == self.entries {
            return Ok(());
        }
        let mut sent_on = FxHashSet::default();
        self.visit(vm, |_, arm| {
            if arm.direction == Direction::Send {
                sent_on.insert(arm.channel);
            } else if sent_on.contains(&arm.channel) {
                return Err(Trap::AltSameChannel);
            }
            Ok(())
        })
    }
}
