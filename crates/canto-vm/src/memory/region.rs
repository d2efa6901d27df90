//! The mapping behind guest memory: all that this crate asks of the host's kernel.

use super::GUEST_SIZE;
use rustix::mm::{self, MapFlags, ProtFlags};
use std::ffi::c_void;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

/// How many functions native code can call through [`Control::call_slots`].
pub const CALL_SLOTS: usize = 1 << 16;

/// The words that native code shares with the host. They lie below guest address 0.
#[repr(C)]
pub struct Control {
    /// Native code suspends when its stack pointer is below this. All ones makes loops suspend too.
    pub stack_limit: AtomicUsize,
    /// The native tier's own state, while native code runs.
    pub tier: AtomicPtr<()>,
    /// The machine code of each function.
    pub call_slots: [AtomicUsize; CALL_SLOTS],
    pub(crate) stop: AtomicBool,
    pub(crate) wants_tick: AtomicBool,
    pub(crate) ticker_asleep: AtomicBool,
}

/// Room for [`Control`], and a gap for the header of an object that is forged at address 0.
const BELOW: usize = 2 << 20;
/// Native code adds an offset and a size, each at most this, to an address without wrapping.
const SLACK: usize = 2 * canto_dis::MAX_TYPE_SIZE as usize + (2 << 20);
const TOTAL: usize = BELOW + GUEST_SIZE + SLACK;
const _: () = assert!(size_of::<Control>() + 4096 <= BELOW);

/// A base this low fits in an instruction's displacement, which saves native code a register.
const PREFERRED_START: usize = 0x1000_0000;
/// Small programs stay below this, and are spared the cost of zeroing a huge page.
const HUGE_PAGES_FROM: usize = 4 << 20;

/// The host would not give a VM its address space.
#[derive(Debug, thiserror::Error)]
#[error("cannot reserve {mib} MiB of address space for the program's memory: {0} (only the part in use counts as memory; is `ulimit -v` set?)", mib = TOTAL >> 20)]
pub struct ReserveError(std::io::Error);

pub(crate) struct Region {
    start: *mut c_void,
}

// SAFETY: a shared `Region` gives access to `Control` alone, which is all atomics. The guest part
// is reached through the one `Memory`, which stays on its thread.
unsafe impl Send for Region {}
// SAFETY: as for `Send`.
unsafe impl Sync for Region {}

impl Region {
    pub fn reserve() -> Result<Self, ReserveError> {
        let hint = std::ptr::without_provenance_mut(PREFERRED_START);
        let (access, flags) = (
            ProtFlags::READ | ProtFlags::WRITE,
            MapFlags::PRIVATE | MapFlags::NORESERVE,
        );
        // SAFETY: without `FIXED` the address is only a hint, so no existing mapping is replaced.
        let start = unsafe { mm::mmap_anonymous(hint, TOTAL, access, flags) };
        let region = Self {
            start: start.map_err(|errno| ReserveError(errno.into()))?,
        };
        region.prefer_huge_pages();
        Ok(region)
    }

    #[cfg(target_os = "linux")]
    fn prefer_huge_pages(&self) {
        let from = self.guest_base().wrapping_add(HUGE_PAGES_FROM).cast();
        // SAFETY: the range lies in the mapping, and this advice changes no contents. A kernel that
        // declines it is only slower.
        let _ = unsafe {
            mm::madvise(
                from,
                GUEST_SIZE - 2 * HUGE_PAGES_FROM,
                mm::Advice::LinuxHugepage,
            )
        };
    }

    #[cfg(not(target_os = "linux"))]
    fn prefer_huge_pages(&self) {}

    pub fn guest_base(&self) -> *mut u8 {
        self.start.cast::<u8>().wrapping_add(BELOW)
    }

    pub fn control(&self) -> &Control {
        // SAFETY: the mapping is page-aligned, starts zeroed, which is a valid `Control`, and lives
        // as long as `self`. No guest address reaches it.
        unsafe { &*self.start.cast() }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `reserve` made, and every borrow of it has ended.
        let _ = unsafe { mm::munmap(self.start, TOTAL) };
    }
}
