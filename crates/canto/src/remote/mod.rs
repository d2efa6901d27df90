//! File trees across the network: serving a directory, and mounting what another machine serves.

mod address;
mod export;
mod mount;

use std::path::Path;
use std::sync::Arc;

use canto_crypto::session::Identity;
use canto_ns::{Config, Input, Kernel, Output, Process};

pub(crate) use address::Address;
pub(crate) use export::Export;
pub(crate) use mount::Mounts;

/// The strongest algorithms that Inferno has. Its stream ciphers use one key stream in both directions.
pub(crate) const DEFAULT_ALGORITHMS: &str = "ideacbc/sha1";

/// Who this end is, and how it wants its connections protected.
#[derive(Clone)]
pub(crate) struct Credentials {
    pub identity: Arc<Identity>,
    /// What a client asks for, or what a server accepts besides the strong ones.
    pub algorithms: String,
}

/// A process that has the network, but no streams and no environment.
fn boot_network(kernel: &Kernel, root: Option<&Path>) -> canto_ns::Result<Process> {
    kernel.boot(Config {
        root: root.map(Path::to_owned),
        environment: Some(Vec::new()),
        stdin: Input::Bytes(Vec::new()),
        stdout: Output::Writer(Box::new(std::io::sink())),
        stderr: Output::Writer(Box::new(std::io::sink())),
        ..Config::default()
    })
}
