//! Frames are heap objects, each linked to its caller. There is no stack to grow or to reserve.

use crate::heap::Dead;
use crate::layout::frame;
use crate::{Addr, CodeIndex, Heap, Ptr, Trap, TypeRef, Vm};

/// The caller of a thread's oldest frame.
pub(crate) const NO_FRAME: Ptr = Ptr(0);

impl Heap {
    /// `frame`: a new frame, which `maker` is to release if it never calls it.
    #[inline(always)]
    pub fn push_uncalled(&mut self, maker: Ptr, ty: TypeRef) -> Result<Ptr, Trap> {
        let new = self.new_record(ty)?;
        self.add_uncalled(maker, new);
        Ok(new)
    }

    #[inline(always)]
    pub fn add_uncalled(&mut self, maker: Ptr, new: Ptr) {
        let earlier: Ptr = self.memory.get(maker.field(frame::UNCALLED));
        self.memory.set(new.field(frame::CALLER), earlier);
        self.memory.set(maker.field(frame::UNCALLED), new);
    }

    /// Takes the newest uncalled frame out of its maker's care.
    #[inline(always)]
    pub(crate) fn claim_uncalled(&mut self, maker: Ptr, callee: Ptr) {
        let earlier: Ptr = self.memory.get(callee.field(frame::CALLER));
        self.memory.set(maker.field(frame::UNCALLED), earlier);
    }

    #[inline(always)]
    pub(crate) fn link_call(&mut self, caller: Ptr, callee: Ptr, data: u32) {
        self.claim_uncalled(caller, callee);
        self.memory.set(callee.field(frame::CALLER), caller);
        self.memory.set(callee.field(frame::DATA), data);
    }

    /// As [`Self::pop_frame`] for an ordinary frame with a caller, except that it frees nothing else.
    #[inline(always)]
    pub(crate) fn try_pop_frame(&mut self, frame: Ptr) -> Option<(Ptr, Dead)> {
        let caller = self.caller_of(frame);
        let data: u32 = self.memory.get(frame.field(frame::DATA));
        if caller == NO_FRAME || self.memory.get::<Ptr>(frame.field(frame::UNCALLED)) != NO_FRAME {
            return None;
        }
        let mut dead = self.try_free_record(frame)?;
        if data & frame::OWNS_DATA != 0 {
            dead.release(&mut self.memory, Ptr(data & !frame::OWNS_DATA));
        }
        Some((caller, dead))
    }

    /// Releases a frame, and returns its caller.
    pub(crate) fn pop_frame(&mut self, frame: Ptr) -> Ptr {
        let caller = self.caller_of(frame);
        let data: u32 = self.memory.get(frame.field(frame::DATA));
        if self.memory.get::<Ptr>(frame.field(frame::UNCALLED)) != NO_FRAME {
            self.release_uncalled(frame);
        }
        self.destroy(frame);
        if data & frame::OWNS_DATA != 0 {
            self.release(Ptr(data & !frame::OWNS_DATA));
        }
        caller
    }

    #[inline(never)]
    pub(crate) fn release_uncalled(&mut self, maker: Ptr) {
        let uncalled: Vec<Ptr> = self.uncalled_of(maker).collect();
        self.memory.set(maker.field(frame::UNCALLED), NO_FRAME);
        uncalled.into_iter().for_each(|frame| self.destroy(frame));
    }

    pub(crate) fn uncalled_of(&self, maker: Ptr) -> impl Iterator<Item = Ptr> {
        // No compiler nests calls this deep, and a forged chain has to end somewhere.
        self.frames(self.memory.get(maker.field(frame::UNCALLED)))
            .take(1 << 16)
    }

    /// Releases frames from `newest` up to, but not including, `survivor`.
    pub(crate) fn pop_frames(&mut self, mut newest: Ptr, survivor: Ptr) {
        for _ in 0..self.object_bound() {
            if newest == survivor || newest == NO_FRAME {
                break;
            }
            newest = self.pop_frame(newest);
        }
    }

    #[inline(always)]
    pub(crate) fn caller_of(&self, frame: Ptr) -> Ptr {
        self.memory.get(frame.field(frame::CALLER))
    }

    /// A frame and its callers.
    pub(crate) fn frames(&self, newest: Ptr) -> impl Iterator<Item = Ptr> {
        let chain = std::iter::successors(Some(newest), |&frame| Some(self.caller_of(frame)));
        chain
            .take_while(|&frame| frame != NO_FRAME)
            .take(self.object_bound() as usize)
    }

    /// Moves what a frame holds after its fixed part to the address of its result.
    #[inline(never)]
    pub(crate) fn deliver(&mut self, holder: Ptr) {
        let start = frame::ARGUMENTS as u32;
        let entry = self.types.get(self.type_of(holder));
        let result: Addr = self.memory.get(holder.field(frame::RESULT));
        let old_at = |offset: &u32| self.memory.get(result.plus(offset.wrapping_sub(start)));
        let old: smallvec::SmallVec<[Ptr; 4]> = entry.pointers.iter().map(old_at).collect();
        self.memory.copy(
            holder.addr().plus(start),
            result,
            entry.size.saturating_sub(start),
        );
        for (&offset, &old) in entry.pointers.iter().zip(&old) {
            self.memory.set(holder.addr().plus(offset), old);
        }
    }
}

impl Vm {
    /// The instruction at which a frame continues.
    #[inline(always)]
    pub fn resume_index(&self, frame: Ptr) -> CodeIndex {
        CodeIndex(self.heap.memory.get(frame.field(frame::RESUME)))
    }

    #[inline(always)]
    pub fn set_resume_index(&mut self, frame: Ptr, index: CodeIndex) {
        self.heap.memory.set(frame.field(frame::RESUME), index.0);
    }

    /// The instance that a frame runs in.
    #[inline(always)]
    pub fn data_of(&self, frame: Ptr) -> Ptr {
        Ptr(self.heap.memory.get::<u32>(frame.field(frame::DATA)) & !frame::OWNS_DATA)
    }
}
