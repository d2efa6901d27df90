//! Where source text comes from.

use std::fs::File;
use std::io::{self, Read};

use canto_source::MAX_SOURCE_BYTES;

/// The files that a compilation can read.
pub trait Files {
    /// The contents of a file as it was saved.
    fn read(&self, path: &str) -> io::Result<Vec<u8>>;

    /// The interface that `include "name"` gets if no directory has one.
    fn bundled(&self, _name: &str) -> Option<Vec<u8>> {
        None
    }

    /// What to tell someone whose `include "name"` found nothing.
    fn advice_for_missing(&self, _name: &str) -> Option<String> {
        None
    }
}

/// The host's file system, with nothing bundled.
#[derive(Clone, Copy, Debug, Default)]
pub struct HostFiles;

impl Files for HostFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        // One byte too many is enough to refuse a file, and a device may never end.
        let limit = MAX_SOURCE_BYTES as u64 + 1;
        let file = File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize + 1);
        file.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}
