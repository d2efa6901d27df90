//! Making real frames from a site's tables.

use super::Context;
use crate::field::{Field, Ty};
use crate::site::{FrameImage, Record, Role, Source, Spill};
use canto_vm::layout::frame;
use canto_vm::{Addr, CodeIndex, Heap, Memory, Ptr, TypeRef};

#[inline(always)]
pub fn get(memory: &Memory, at: Addr, ty: Ty) -> i64 {
    match ty.size() {
        1 => memory.get::<u8>(at).into(),
        4 => memory.get::<u32>(at).into(),
        _ => memory.get(at),
    }
}

#[inline(always)]
pub fn set(memory: &mut Memory, at: Addr, ty: Ty, bits: i64) {
    match ty.size() {
        1 => memory.set(at, bits as u8),
        4 => memory.set(at, bits as u32),
        _ => memory.set(at, bits),
    }
}

/// Moves a field to the spill area. A pointer's count goes with it, if it is `taken`.
#[inline(always)]
pub fn spill(memory: &mut Memory, from: Ptr, field: Field, cell: Spill, is_taken: bool) {
    let at = from.addr().plus(field.offset);
    memory.set(cell.addr(), get(memory, at, field.ty));
    if is_taken {
        memory.set(at, Ptr::NIL);
    }
}

impl Record {
    #[inline(always)]
    fn type_in(&self, heap: &mut Heap) -> TypeRef {
        *self.ty.get_or_init(|| {
            let pointers: Vec<u32> = self
                .fields
                .iter()
                .filter(|field| field.is_pointer())
                .map(|field| field.offset)
                .collect();
            heap.record_type(
                self.fields
                    .last()
                    .map_or(0, |field| field.end())
                    .max(frame::ARGUMENTS as u32),
                &pointers,
            )
        })
    }
}

impl Context<'_> {
    #[inline(always)]
    pub(super) fn bits(&self, source: Source, ty: Ty, frames: &[Ptr]) -> i64 {
        match source {
            Source::Const(bits) => bits,
            Source::Spilled(cell) => get(&self.vm.heap.memory, cell.addr(), ty),
            Source::Address(slot) => frames
                .get(slot.frame)
                .map_or(0, |frame| frame.addr().plus(slot.offset).0.into()),
        }
    }

    #[inline(always)]
    pub(super) fn word(&self, source: Source, frames: &[Ptr]) -> u32 {
        self.bits(source, Ty::Word, frames) as u32
    }

    /// A thread cannot be left half stopped, so this may pass the heap's limit. If even the address
    /// space is used up, nil stands in and the thread is lost, but nothing else is.
    #[inline(always)]
    fn new_frame(&mut self, ty: TypeRef) -> Ptr {
        self.vm.heap.new_record(ty).unwrap_or_else(|_| {
            self.jit.runtime.has_overdrawn.set(true);
            self.vm
                .heap
                .with_overdraft(|heap| heap.new_record(ty))
                .0
                .unwrap_or(Ptr::NIL)
        })
    }

    #[inline(always)]
    pub(super) fn new_holder(&mut self, record: &Record) -> Ptr {
        let ty = record.type_in(&mut self.vm.heap);
        self.new_frame(ty)
    }

    #[inline(always)]
    pub(super) fn allocate(&mut self, image: &FrameImage) -> Ptr {
        match &image.role {
            Role::Existing { .. } => self.frame,
            Role::Holder(record) => self.new_holder(record),
            Role::Keeper(record) => self.new_holder(record),
            &(Role::Active { ty, .. } | Role::Uncalled(ty)) => self.new_frame(ty),
            Role::UncalledImport {
                handle,
                index,
                fallback,
            } => match self
                .vm
                .target_of(Ptr(self.word(*handle, &[])), self.word(*index, &[]) as i32)
            {
                Ok(target) => self.new_frame(target.frame),
                Err(_) => self.new_holder(fallback),
            },
        }
    }

    #[inline(always)]
    pub(super) fn fill(&mut self, frame: Ptr, image: &FrameImage, frames: &[Ptr]) {
        for content in &image.contents {
            let bits = self.bits(content.source, content.field.ty, frames);
            set(
                &mut self.vm.heap.memory,
                frame.addr().plus(content.field.offset),
                content.field.ty,
                bits,
            );
            if content.is_borrowed {
                self.vm.heap.retain(Ptr(bits as u32));
            }
        }
    }

    /// Makes and links a site's frames, and returns the newest that has been called.
    #[inline(always)]
    pub(super) fn make_frames(&mut self, images: &[FrameImage], frames: &mut [Ptr]) -> Ptr {
        for (frame, image) in frames.iter_mut().zip(images) {
            *frame = self.allocate(image);
        }
        let mut newest = Ptr(0);
        for (&new, image) in frames.iter().zip(images) {
            self.fill(new, image, frames);
            let resume = match image.role {
                Role::Existing { resume } => resume,
                Role::Holder(_) => CodeIndex::DELIVER,
                Role::Keeper(_) => CodeIndex::RETURN,
                Role::Active {
                    resume,
                    data,
                    owns_data,
                    ..
                } => {
                    let data = self.word(data, &[]) | if owns_data { frame::OWNS_DATA } else { 0 };
                    self.vm.heap.memory.set(new.field(frame::DATA), data);
                    resume
                }
                Role::Uncalled(_) | Role::UncalledImport { .. } => {
                    self.vm.heap.add_uncalled(newest, new);
                    continue;
                }
            };
            self.vm.set_resume_index(new, resume);
            if !matches!(image.role, Role::Existing { .. }) {
                self.vm.heap.memory.set(new.field(frame::CALLER), newest);
            }
            newest = new;
        }
        newest
    }
}
