//! Inferno's name spaces, devices and 9P. This crate knows nothing of Dis.
//!
//! Everything of one VM runs on one host thread. A call that may wait is a future: poll it once,
//! and if it is pending, park its thread until the waker fires, turning the [`Reactor`] meanwhile.
//! Dropping the future cancels the call. A file closes when its last handle is dropped.
//!
//! ```
//! use canto_ns::{Config, Kernel, OpenMode, Reactor};
//!
//! let reactor = Reactor::new()?;
//! let kernel = Kernel::new(reactor.clone());
//! let process = kernel.boot(Config::default())?;
//! let greeting = reactor.block_on(async {
//!     let fd = process.create("/env/greeting", OpenMode::WRITE, 0o666).await?;
//!     process.write(fd, b"hello").await?;
//!     process.read_file("/env/greeting", 100).await
//! });
//! assert_eq!(greeting, Some(Ok(b"hello".to_vec())));
//! kernel.shutdown();
//! # Ok::<(), canto_ns::Error>(())
//! ```
//!
//! [`Process`] has the calls, and [`Node`] is what a file server implements.

#![forbid(unsafe_code)]

pub mod auth;
mod boot;
mod dev;
mod dir;
mod error;
mod kernel;
pub mod limits;
pub mod ninep;
mod node;
mod os;
mod process;
mod quota;
mod reactor;
mod space;
mod text;
mod wire;

pub use boot::Config;
pub use dev::cons::{Input, Output, Pool};
pub use dev::host::host_directory;
pub use dev::open_plainly;
pub use dev::tree::Tree;
pub use dir::{Dir, Qid};
pub use error::{Error, ErrorKind, Result};
pub use kernel::Kernel;
pub use node::{FileId, Listing, Node, NodeRef, Op, OpenMode, done, read_slice};
pub use os::survive_file_size_limit;
pub use process::{Connection, Fd, FdTable, File, Process, Whence};
pub use quota::Charge;
pub use reactor::{Lock, LockGuard, Notifier, Reactor, Task, WaitList, race, yield_now};
pub use space::MountFlags;
pub use text::{control_words, quote};
