//! 9P2000: its messages, the client behind `mount`, and the server behind `export`.
//!
//! Neither side trusts its peer. A message that is malformed or larger than agreed ends that one
//! connection, and what a peer can make us hold is bounded.

mod framing;
mod message;
mod remote;
mod server;
mod session;
mod trail;

pub use message::{Data, Fid, Reply, Request, Tag};
pub(crate) use remote::{attach, authenticate};
pub(crate) use server::serve;
pub(crate) use session::Session;
pub(crate) use trail::Trails;

pub const VERSION: &str = "9P2000";

/// The most names in one walk.
pub const WALK_ELEMENTS: usize = 16;

/// The room that a read or write message needs besides its data.
pub const IO_HEADER: u32 = 24;

/// The message size that Inferno's own client asks for.
const TRADITIONAL_SIZE: u32 = 8192 + IO_HEADER;

/// The least message size in which a full walk can be answered.
const SMALLEST_SIZE: u32 = 256;

/// `size`, or less if the transport would split a message of that size.
fn fit_transport(size: u32, transport: &crate::NodeRef) -> u32 {
    match transport.iounit() {
        iounit @ SMALLEST_SIZE.. => size.min(iounit),
        _ => size,
    }
}
