//! Memory for machine code. No page is ever writable and executable at once.

use crate::request::CodeAddress;
use rustix::mm::{self, MapFlags, MprotectFlags, ProtFlags};
use std::ffi::c_void;

const CHUNK_SIZE: usize = 1 << 20;
const ALIGNMENT: usize = 64;

/// Code lives until this is dropped.
#[derive(Default)]
pub struct CodeMemory {
    chunks: Vec<Chunk>,
    /// In the last chunk: where the writable pages start, and how far they are filled.
    sealed: usize,
    filled: usize,
    seals: usize,
}

struct Chunk {
    start: *mut c_void,
    len: usize,
}

// SAFETY: a chunk owns its mapping, which any thread may use.
unsafe impl Send for Chunk {}

impl CodeMemory {
    /// The code can run once it is sealed. None if the host has no memory for it.
    pub fn add(&mut self, code: &[u8]) -> Option<CodeAddress> {
        let mut start = self.filled.next_multiple_of(ALIGNMENT);
        if self
            .chunks
            .last()
            .is_none_or(|chunk| start + code.len() > chunk.len)
        {
            self.seal()?;
            self.chunks
                .push(Chunk::map(code.len().next_multiple_of(CHUNK_SIZE))?);
            (self.sealed, start) = (0, 0);
        }
        let target = self.chunks.last()?.start.cast::<u8>().wrapping_add(start);
        // SAFETY: the range is inside the chunk and beyond its sealed part, so it is writable and
        // nothing else refers to it.
        unsafe { target.copy_from_nonoverlapping(code.as_ptr(), code.len()) };
        self.filled = start + code.len();
        Some(CodeAddress(target.expose_provenance()))
    }

    /// Makes all code so far executable. None if the host forbids that.
    pub fn seal(&mut self) -> Option<()> {
        let page = rustix::param::page_size();
        if let Some(chunk) = self
            .chunks
            .last()
            .filter(|chunk| self.sealed < chunk.len.min(self.filled))
        {
            let (start, end) = (
                chunk.start.wrapping_byte_add(self.sealed),
                self.filled.next_multiple_of(page).min(chunk.len),
            );
            // SAFETY: these pages are the chunk's own, and will not be written again.
            unsafe {
                mm::mprotect(
                    start,
                    end - self.sealed,
                    MprotectFlags::READ | MprotectFlags::EXEC,
                )
            }
            .ok()?;
            // Code that all started on a page boundary would fight over a few sets of the cache.
            self.seals += 1;
            (self.sealed, self.filled) = (end, end + self.seals * 7 * ALIGNMENT % page);
        }
        Some(())
    }
}

impl Chunk {
    fn map(len: usize) -> Option<Self> {
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let start = unsafe {
            mm::mmap_anonymous(
                std::ptr::null_mut(),
                len,
                ProtFlags::READ | ProtFlags::WRITE,
                MapFlags::PRIVATE,
            )
        };
        Some(Self {
            start: start.ok()?,
            len,
        })
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `map` made. The tier keeps it for as long as it can run code.
        let _ = unsafe { mm::munmap(self.start, self.len) };
    }
}
