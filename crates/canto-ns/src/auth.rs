//! Inferno's authentication on a connection, and the protection of what follows it.
//!
//! After the handshake the client names its algorithms, in the clear, and both sides put the ssl
//! device on the connection with the secret that they have agreed. This is what Inferno's `mount`
//! and `styxlisten` do.

use std::sync::Arc;
use std::time::Duration;

use canto_crypto::Cancel;
use canto_crypto::session::record::Suite;
use canto_crypto::session::{Identity, Link, Session, authenticate, message};

use crate::reactor::race;
use crate::{Error, File, OpenMode, Process, Reactor, Result};

/// How long a peer that has proved nothing may hold a connection.
const HANDSHAKE_SECONDS: u64 = 30;

/// The name of the suite that protects nothing.
pub const NO_ALGORITHMS: &str = "none";

/// An open file as the byte stream of a protocol.
pub struct FileLink {
    pub process: Process,
    pub file: File,
}

impl Link for FileLink {
    async fn read(&self, count: usize) -> Result<Vec<u8>, String> {
        self.file
            .read(&self.process, count)
            .await
            .map_err(|error| error.to_string())
    }

    async fn write(&self, data: &[u8]) -> Result<(), String> {
        match self.file.write(&self.process, data).await {
            Ok(written) if written == data.len() => Ok(()),
            result => Err(result.err().unwrap_or(Error::IO).to_string()),
        }
    }

    async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Cancel) -> canto_crypto::Result<T> + Send + 'static,
    ) -> Result<T, String> {
        let result = compute(self.process.kernel().reactor(), work).await;
        result
            .map_err(|error| error.to_string())?
            .map_err(|error| error.to_string())
    }
}

/// Runs `work` on a host thread, and cancels it if the future is dropped.
pub async fn compute<T: Send + 'static>(
    reactor: &Reactor,
    work: impl FnOnce(&Cancel) -> T + Send + 'static,
) -> Result<T> {
    struct CancelOnDrop(Cancel);

    impl Drop for CancelOnDrop {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }

    let guard = CancelOnDrop(Cancel::default());
    let cancel = guard.0.clone();
    reactor.unblock(move || work(&cancel)).await
}

/// A connection whose far end has proved who it is.
pub struct Authenticated {
    pub peer: String,
    /// The algorithms that the client chose.
    pub algorithms: String,
    /// Where to speak from now on.
    pub file: File,
}

/// Reads the names of algorithms as a client sends them.
pub fn parse_algorithms(names: &str) -> Result<Suite> {
    if names == NO_ALGORITHMS {
        return Ok(Suite::default());
    }
    Suite::parse(names).map_err(|name| Error::new(format!("unknown algorithm {name:?}")))
}

impl FileLink {
    pub async fn authenticate_as_client(
        self,
        identity: Arc<Identity>,
        algorithms: &str,
    ) -> Result<Authenticated> {
        let greeting = async {
            let session = authenticate(&self, Ok(identity)).await?;
            message::send(&self, algorithms.as_bytes())
                .await
                .map(|()| session)
        };
        let session = self.in_time(greeting).await?;
        self.protect(session, algorithms).await
    }

    /// The caller must judge the algorithms before it reads or writes: anyone on the path can have
    /// changed the client's choice.
    pub async fn authenticate_as_server(self, identity: Arc<Identity>) -> Result<Authenticated> {
        let greeting = async {
            let session = authenticate(&self, Ok(identity)).await?;
            let algorithms = message::receive(&self).await;
            Ok((
                session,
                algorithms.map_err(|error| format!("can't read client ssl algorithm: {error}"))?,
            ))
        };
        let (session, algorithms) = self.in_time(greeting).await?;
        self.protect(session, &String::from_utf8_lossy(&algorithms))
            .await
    }

    async fn in_time<T>(&self, greeting: impl Future<Output = Result<T, String>>) -> Result<T> {
        let expiry = async {
            self.process
                .kernel()
                .reactor()
                .sleep(Duration::from_secs(HANDSHAKE_SECONDS))
                .await;
            Err(format!(
                "authentication timed out (the limit is {HANDSHAKE_SECONDS} s)"
            ))
        };
        race(greeting, expiry).await.map_err(Error::new)
    }

    async fn protect(self, session: Session, algorithms: &str) -> Result<Authenticated> {
        let mut file = self.file;
        if parse_algorithms(algorithms)? != Suite::default() {
            // A table of its own holds the descriptor that the device is told, and closes it after.
            let process = self.process.spawn(0);
            process.new_fds(&[])?;
            let transport = process.fds().install(file)?;
            let control = process.open_file("#D/clone", OpenMode::READ_WRITE).await?;
            let number = control.read(&process, 32).await?;
            let directory = format!("#D/{}", String::from_utf8_lossy(&number));
            let secret = process
                .open_file(&format!("{directory}/secretin"), OpenMode::WRITE)
                .await?;
            secret.write(&process, &session.secret).await?;
            for request in [format!("fd {}", transport.0), format!("alg {algorithms}")] {
                control.write(&process, request.as_bytes()).await?;
            }
            file = process
                .open_file(&format!("{directory}/data"), OpenMode::READ_WRITE)
                .await?;
        }
        Ok(Authenticated {
            peer: session.peer,
            algorithms: algorithms.into(),
            file,
        })
    }
}
