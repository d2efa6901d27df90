//! Everything that depends on which Unix the host is. The rest of the crate needs only POSIX.

mod accounts;
mod stream;
mod terminal;

use rustix::fs::OFlags;
use rustix::io::Errno;

pub(crate) use accounts::Accounts;
pub(crate) use stream::Stream;
pub(crate) use terminal::Terminal;

use crate::Result;

/// The value of `$emuhost`, by which Inferno's scripts choose host commands.
pub(crate) const SYSTEM: &str = "Linux";

/// Opens a directory only to name files relative to it, which needs no permission to read it.
pub(crate) const OPEN_FOR_SEARCH: OFlags = OFlags::PATH.union(OFlags::DIRECTORY);

/// Opens any file only to describe it.
pub(crate) const OPEN_FOR_STAT: OFlags = OFlags::PATH;

pub(crate) fn host_name() -> String {
    rustix::system::uname()
        .nodename()
        .to_string_lossy()
        .into_owned()
}

pub(crate) fn random_bytes(count: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; count];
    let mut filled = 0;
    while filled < count {
        match rustix::rand::getrandom(&mut bytes[filled..], rustix::rand::GetRandomFlags::empty()) {
            Err(Errno::INTR) => {}
            result => filled += result?,
        }
    }
    Ok(bytes)
}

/// Reads at most `count` bytes with `read`, into memory that need not be cleared first.
pub(crate) fn read_vec(
    count: usize,
    read: impl FnOnce(rustix::buffer::SpareCapacity<u8>) -> rustix::io::Result<usize>,
) -> rustix::io::Result<Vec<u8>> {
    let mut data = Vec::new();
    if count > 0 {
        data.try_reserve_exact(count).map_err(|_| Errno::NOMEM)?;
        read(rustix::buffer::spare_capacity(&mut data))?;
    }
    Ok(data)
}
