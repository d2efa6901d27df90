//! What two machines do to trust each other: key files, the exchange that proves who they are, and
//! the records that protect what follows.
//!
//! Nothing here does input or output of its own: the caller supplies a [`Link`].

mod handshake;
mod identity;
pub mod message;
pub mod record;

pub use handshake::{Session, authenticate};
pub use identity::Identity;

/// A byte stream, with somewhere to do slow arithmetic. Errors are Inferno error strings.
#[expect(
    async_fn_in_trait,
    reason = "the futures stay on one thread, so they need no bounds"
)]
pub trait Link {
    /// Reads at most `count` bytes; none at the end of the stream.
    async fn read(&self, count: usize) -> Result<Vec<u8>, String>;

    /// Writes all of `data`.
    async fn write(&self, data: &[u8]) -> Result<(), String>;

    /// Runs `work` where it holds up nothing else.
    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&crate::Cancel) -> crate::Result<T> + Send + 'static,
    ) -> Result<T, String>;
}
