//! What a round knows of each object: one byte for every 16 bytes of heap, outside guest memory.

use crate::Ptr;
use crate::heap::pages::PageId;
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// Not known to be live.
    Suspect,
    /// Marked, or too new to have a note.
    Live,
    /// In the batch being tried.
    OnTrial,
    Undecided,
}

/// Bytes below this are the tally of a suspect; the rest of a tally that reaches it is in the map.
const OVERFLOW: u8 = 252;
const LIVE: u8 = 253;
const ON_TRIAL: u8 = 254;
const UNDECIDED: u8 = 255;

#[derive(Default)]
pub(super) struct Notes {
    bytes: Vec<u8>,
    overflow: FxHashMap<Ptr, u32>,
}

impl Notes {
    pub fn covering(end: PageId) -> Self {
        Self {
            bytes: vec![0; end.start().0 as usize / 16],
            overflow: FxHashMap::default(),
        }
    }

    pub fn end(&self) -> PageId {
        PageId::of(Ptr((self.bytes.len() * 16) as u32))
    }

    #[inline]
    pub fn standing(&self, object: Ptr) -> Standing {
        match self.bytes.get(object.0 as usize / 16) {
            None | Some(&LIVE) => Standing::Live,
            Some(&ON_TRIAL) => Standing::OnTrial,
            Some(&UNDECIDED) => Standing::Undecided,
            Some(_) => Standing::Suspect,
        }
    }

    #[inline]
    pub fn set(&mut self, object: Ptr, standing: Standing) {
        if let Some(byte) = self.bytes.get_mut(object.0 as usize / 16) {
            *byte = match standing {
                Standing::Suspect => 0,
                Standing::Live => LIVE,
                Standing::OnTrial => ON_TRIAL,
                Standing::Undecided => UNDECIDED,
            };
        }
    }

    #[inline]
    pub fn add_to_tally(&mut self, object: Ptr) {
        match self.bytes.get_mut(object.0 as usize / 16) {
            Some(byte) if *byte < OVERFLOW => *byte += 1,
            Some(_) => *self.overflow.entry(object).or_default() += 1,
            None => {}
        }
    }

    /// The tally of a suspect.
    #[inline]
    pub fn tally(&self, object: Ptr) -> u32 {
        match self.bytes.get(object.0 as usize / 16) {
            Some(&OVERFLOW) => u32::from(OVERFLOW) + self.overflow.get(&object).unwrap_or(&0),
            byte => byte.copied().unwrap_or(0).into(),
        }
    }
}
