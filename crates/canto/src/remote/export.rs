//! Serving one host directory to any number of clients.

use std::path::Path;
use std::time::Duration;

use canto_crypto::session::message::ReceiveError;
use canto_crypto::session::record::{Cipher, Suite};
use canto_crypto::symmetric::block::Mode;
use canto_ns::auth::{FileLink, parse_algorithms};
use canto_ns::{Error, File, Kernel, OpenMode, Process, Reactor, Result};

use super::{Address, Credentials, DEFAULT_ALGORITHMS, boot_network};

/// The host directory by itself, without the devices that are bound over it.
const TREE: &str = "#U";

/// The wait before listening again, when the host is out of descriptors or memory.
const PAUSE: Duration = Duration::from_millis(200);

/// Room for an address and a port.
const ENDPOINT_SIZE: usize = 128;

pub(crate) struct Export {
    process: Process,
    /// The directory of the announcement.
    announced: String,
}

impl Export {
    pub fn new(directory: &Path) -> Result<Export> {
        Ok(Export {
            process: boot_network(&Kernel::new(Reactor::new()?), Some(directory))?,
            announced: String::new(),
        })
    }

    /// Starts to take calls, and returns the address as the host has it, with its choice of port.
    pub fn announce(&mut self, address: &Address) -> Result<String> {
        let (process, announced) = (&self.process, &mut self.announced);
        let announcing = async {
            *announced = process.announce(&format!("#I/{address}")).await?.directory;
            endpoint(process, announced, "local").await
        };
        let reactor = process.kernel().reactor();
        reactor.block_on(announcing).unwrap_or(Err(Error::HUNG_UP))
    }

    /// Serves until the host process is ended. `complain` hears why a client was turned away.
    pub fn serve(&self, credentials: Option<Credentials>, complain: fn(String)) {
        let reactor = self.process.kernel().reactor();
        reactor.block_on(async {
            loop {
                let (client, connection) = match self.accept().await {
                    Ok(call) => call,
                    Err(error) => {
                        complain(format!("cannot take a call: {error}"));
                        reactor.sleep(PAUSE).await;
                        continue;
                    }
                };
                let (process, credentials) = (self.process.clone(), credentials.clone());
                reactor.spawn(async move {
                    if let Err(error) = serve_client(process, connection, credentials).await
                        && error.text() != ReceiveError::Hungup.to_string()
                    {
                        // The text may be the peer's own.
                        let text = error.text().replace(char::is_control, "?");
                        complain(format!("{client}: {text}"));
                    }
                });
            }
        });
    }

    async fn accept(&self) -> Result<(String, File)> {
        let process = &self.process;
        let call = process.listen(&self.announced).await?;
        let control = process.file(call.control)?;
        process.fds().close(call.control);
        // Without this, a client that vanishes would hold its files for ever.
        control.write(process, b"keepalive").await?;
        let data = format!("{}/data", call.directory);
        let connection = process.open_file(&data, OpenMode::READ_WRITE).await?;
        Ok((
            endpoint(process, &call.directory, "remote").await?,
            connection,
        ))
    }
}

async fn endpoint(process: &Process, conversation: &str, end: &str) -> Result<String> {
    let path = format!("{conversation}/{end}");
    let text = process.read_file(&path, ENDPOINT_SIZE).await?;
    Ok(format!("tcp!{}", String::from_utf8_lossy(&text).trim_end()))
}

async fn serve_client(
    process: Process,
    mut file: File,
    credentials: Option<Credentials>,
) -> Result<()> {
    if let Some(Credentials {
        identity,
        algorithms,
    }) = credentials
    {
        let link = FileLink {
            process: process.clone(),
            file,
        };
        let client = link.authenticate_as_server(identity).await?;
        let chosen = parse_algorithms(&client.algorithms)?;
        if !is_strong(chosen) && chosen != parse_algorithms(&algorithms)? {
            return Err(Error::new(format!(
                "{} asked for weak protection ({:?}): it should ask for {DEFAULT_ALGORITHMS}, \
                 unless --cipher allows its choice",
                client.peer, client.algorithms
            )));
        }
        file = client.file;
    }
    match process.exporter(file, TREE).await?.await {
        // A client that ends without waiting for its last replies has done nothing wrong.
        Err(error) if !error.text().contains("9P") => Ok(()),
        end => end,
    }
}

/// The client's choice travels unprotected, so whatever is accepted can be forced on every client.
fn is_strong(suite: Suite) -> bool {
    suite.hash.is_some() && suite.cipher == Some(Cipher::Idea(Mode::Cbc))
}
