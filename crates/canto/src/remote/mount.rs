//! Mounting other machines' trees before a program starts.
//!
//! The connections belong to a kernel of their own. So the program needs no network to use the
//! trees, and can reach neither the connections nor their secrets.

use std::time::Duration;

use canto_ns::auth::FileLink;
use canto_ns::{Error, File, Kernel, MountFlags, Process, Result, race};

use super::{Address, Credentials, boot_network};

/// Longer than the handshake may take, whose own complaint says more.
const ANSWER_SECONDS: u64 = 40;

#[derive(Default)]
pub(crate) struct Mounts {
    /// Each server, with the path where its tree is to appear.
    pub trees: Vec<(Address, String)>,
    /// `None` for plain 9P.
    pub credentials: Option<Credentials>,
}

impl Mounts {
    /// Mounts the trees for `program`, by connections that `network` makes.
    pub fn attach(&self, program: &Process, network: &Kernel) -> Result<()> {
        if self.trees.is_empty() {
            return Ok(());
        }
        let (dialer, reactor) = (boot_network(network, None)?, network.reactor());
        self.trees.iter().try_for_each(|(address, path)| {
            let mounting = async {
                let connection = self.connect(&dialer, address).await?;
                self.mount(program, connection, path).await
            };
            let expiry = async {
                reactor.sleep(Duration::from_secs(ANSWER_SECONDS)).await;
                Err(Error::new(format!(
                    "no answer (the limit is {ANSWER_SECONDS} s)"
                )))
            };
            let mounted = reactor.block_on(race(mounting, expiry));
            mounted
                .unwrap_or(Err(Error::HUNG_UP))
                .map_err(|error| Error::new(format!("cannot mount {address} on {path}: {error}")))
        })
    }

    async fn connect(&self, dialer: &Process, address: &Address) -> Result<File> {
        let call = dialer.dial(&address.to_string(), None).await?;
        let file = dialer.file(call.data.ok_or(Error::HUNG_UP)?)?;
        // From here on the connection lives exactly as long as the mount does.
        dialer.new_fds(&[])?;
        let Some(Credentials {
            identity,
            algorithms,
        }) = &self.credentials
        else {
            return Ok(file);
        };
        let link = FileLink {
            process: dialer.clone(),
            file,
        };
        let server = link
            .authenticate_as_client(identity.clone(), algorithms)
            .await;
        let advice = "the server must authenticate, with a key from the same signer";
        Ok(server
            .map_err(|error| Error::new(format!("{error} ({advice})")))?
            .file)
    }

    async fn mount(&self, program: &Process, connection: File, path: &str) -> Result<()> {
        program.make_mount_point(path).await?;
        let fd = program.fds().install(connection)?;
        let agreed = program.fversion(fd, 0, "").await.map_err(|error| {
            let advice = match self.credentials {
                Some(_) => "does the server accept these algorithms?",
                None => "does the server speak 9P without authentication?",
            };
            Error::new(format!("{error} ({advice})"))
        });
        let mounted = match agreed {
            Ok(_) => program.mount(fd, None, path, MountFlags::CREATE, "").await,
            Err(error) => Err(error),
        };
        program.fds().close(fd);
        mounted.map(drop)
    }
}
