//! Reading the files that a command line names.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use canto_source::MAX_SOURCE_BYTES;

use super::Failure;

/// Reads a whole program, as source or object code. An endless file is cut short and refused.
pub fn read_program(path: &Path) -> Result<Vec<u8>, Failure> {
    let name = path.display();
    if path.is_dir() {
        return Err(Failure::usage(format!(
            "{name} is a directory; name a file in it"
        )));
    }
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| {
            file.take(MAX_SOURCE_BYTES as u64 + 1)
                .read_to_end(&mut bytes)
        })
        .map_err(|error| Failure::io("read", path, &error))?;
    if bytes.len() > MAX_SOURCE_BYTES {
        let limit = MAX_SOURCE_BYTES >> 20;
        return Err(Failure::new(format!(
            "{name} is larger than the limit of {limit} MiB"
        )));
    }
    Ok(bytes)
}
