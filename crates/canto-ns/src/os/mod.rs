//! Everything that depends on which Unix the host is. The rest of the crate needs only POSIX.

mod accounts;
mod stream;
mod terminal;

use std::os::fd::OwnedFd;

use rustix::fs::OFlags;
use rustix::io::Errno;
use rustix::net::{SendFlags, SocketFlags};
use rustix::process::{Pid, PidfdFlags, Resource, Rlimit, getrlimit, pidfd_open, setrlimit};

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

/// No pipe, socket or terminal gives more than this in one read.
pub(crate) const LONGEST_READ: usize = 1 << 20;

pub(crate) const SOCKET_FLAGS: SocketFlags = SocketFlags::NONBLOCK.union(SocketFlags::CLOEXEC);

/// Makes a write to a dead connection an error, even if an embedder has not ignored `SIGPIPE`.
pub(crate) const SEND_FLAGS: SendFlags = SendFlags::NOSIGNAL;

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

/// Calls `open`, and again after raising the soft limit on descriptors if that was in its way.
pub(crate) fn with_more_descriptors<T>(
    open: impl Fn() -> rustix::io::Result<T>,
) -> rustix::io::Result<T> {
    match open() {
        Err(Errno::MFILE) if raise_descriptor_limit() => open(),
        result => result,
    }
}

/// Raises the soft limit on descriptors to the hard one, and tells whether that changed anything.
pub(crate) fn raise_descriptor_limit() -> bool {
    let limit = getrlimit(Resource::Nofile);
    limit.current != limit.maximum
        && setrlimit(
            Resource::Nofile,
            Rlimit {
                current: limit.maximum,
                ..limit
            },
        )
        .is_ok()
}

/// Makes a write past the host's limit on file size fail, as on a full disk, and not end the process.
pub fn survive_file_size_limit() {
    // This fails only for a signal that cannot be caught.
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Default::default());
}

/// A descriptor that becomes readable when the child `pid` ends.
pub(crate) fn exit_descriptor(pid: Pid) -> Result<OwnedFd> {
    Ok(pidfd_open(pid, PidfdFlags::empty())?)
}

/// Looks a service up in the host's table.
pub(crate) fn service_port(protocol: &str, service: &str) -> Option<u16> {
    std::fs::read_to_string("/etc/services")
        .ok()?
        .lines()
        .find_map(|line| {
            let mut words = line.split('#').next()?.split_whitespace();
            let (name, (port, its_protocol)) = (words.next()?, words.next()?.split_once('/')?);
            let is_match = its_protocol == protocol
                && (name == service || words.any(|alias| alias == service));
            is_match.then(|| port.parse().ok())?
        })
}
