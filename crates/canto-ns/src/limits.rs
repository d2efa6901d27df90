//! The limits of the name space, in one place. The manual states each of them.

/// Open files in one descriptor table.
pub const DESCRIPTORS: usize = 1 << 16;
/// Bytes in a path.
pub const PATH_LENGTH: usize = (1 << 16) - 1;
/// Directories in one union.
pub const UNION_MEMBERS: usize = 1024;
/// Bytes in one environment variable.
pub const VARIABLE_SIZE: usize = 1 << 20;
/// Bytes that one direction of a pipe holds before its writer waits.
pub const PIPE_CAPACITY: usize = 64 << 10;
/// Bytes of host memory in all pipes, variables, mount tables and open files of a VM.
pub const DEVICE_MEMORY: usize = 256 << 20;
/// Conversations of one network protocol, and host commands.
pub const CONVERSATIONS: usize = 1 << 16;
/// Bytes in a 9P message: 128 KiB of data and its header.
pub const MESSAGE_SIZE: u32 = (128 << 10) + 24;
/// Fids that one client of an export may hold.
pub const EXPORT_FIDS: usize = 1 << 16;
/// Requests that one client of an export may have waiting.
pub const EXPORT_REQUESTS: usize = 4096;
/// Bytes in the waiting requests of one client of an export.
pub const EXPORT_WAITING_BYTES: usize = 16 << 20;
/// Exports of one VM that a request may pass through.
pub const EXPORT_DEPTH: usize = 64;
/// Host threads for calls that cannot be polled, such as name lookup.
pub const HELPER_THREADS: usize = 16;
