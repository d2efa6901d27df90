//! `dial`, `announce` and `listen`.
//!
//! These know only the conventions of a network directory (`cs`, `clone`, `n/data`), so they work
//! as well on a `/net` that is mounted from another machine.

use crate::{Error, Fd, File, OpenMode, Process, Result, Whence};

/// The longest reply expected from `cs` or a control file.
const REPLY_SIZE: usize = 1024;

/// At most this many of the connection server's translations are tried.
const TRANSLATIONS: usize = 64;

/// `Sys->Connection`.
#[derive(Debug)]
pub struct Connection {
    /// Open after `dial`; after `listen` the caller opens `directory/data` itself.
    pub data: Option<Fd>,
    pub control: Fd,
    pub directory: String,
}

/// `[/net/]protocol!rest`, taken apart.
struct DialString<'a> {
    network: Option<&'a str>,
    protocol: &'a str,
    rest: &'a str,
}

impl DialString<'_> {
    fn parse(text: &str) -> Option<DialString<'_>> {
        let (head, rest) = text.split_once('!')?;
        Some(
            match head
                .rsplit_once('/')
                .filter(|_| head.starts_with(['/', '#']))
            {
                Some((network, protocol)) => DialString {
                    network: Some(network),
                    protocol,
                    rest,
                },
                None => DialString {
                    network: None,
                    protocol: head,
                    rest,
                },
            },
        )
    }
}

/// One way to make a call: a protocol's directory, and the address in its own terms.
struct Route {
    protocol_directory: String,
    address: String,
}

fn concerning(subject: &str) -> impl Fn(Error) -> Error {
    move |error| Error::new(format!("{error} ({subject})"))
}

impl Process {
    pub async fn dial(&self, address: &str, local: Option<&str>) -> Result<Connection> {
        let target = DialString::parse(address).unwrap_or(DialString {
            network: None,
            protocol: "net",
            rest: address,
        });

        match self
            .dial_on(target.network.unwrap_or("/net"), &target, local)
            .await
        {
            Err(error) if target.network.is_none() && !error.text().contains("refused") => self
                .dial_on("/net.alt", &target, local)
                .await
                .map_err(|other| {
                    let absent = ["translate", "does not exist"]
                        .iter()
                        .any(|text| other.text().contains(text));
                    if absent { error } else { other }
                }),
            result => result,
        }
    }

    async fn dial_on(
        &self,
        network: &str,
        target: &DialString<'_>,
        local: Option<&str>,
    ) -> Result<Connection> {
        let mut failure = None;
        for route in self.translate(network, target).await? {
            match self.call(&route, local).await {
                Ok(connection) => return Ok(connection),
                Err(error) if failure.is_some() && error.text().contains("does not exist") => {}
                Err(error) => failure = Some(error),
            }
        }
        Err(failure.unwrap_or(Error::fixed("cs: can't translate address")))
    }

    async fn call(&self, route: &Route, local: Option<&str>) -> Result<Connection> {
        let clone = format!("{}/clone", route.protocol_directory);
        let control = self
            .open_file(&clone, OpenMode::READ_WRITE)
            .await
            .map_err(concerning(&clone))?;
        let directory = self
            .conversation(&route.protocol_directory, &control)
            .await?;
        let request = format!("connect {} {}", route.address, local.unwrap_or(""));
        control
            .write(self, request.as_bytes())
            .await
            .map_err(concerning(&request))?;
        let path = format!("{directory}/data");
        let data = self
            .open_file(&path, OpenMode::READ_WRITE)
            .await
            .map_err(concerning(&path))?;
        let [control, data] = self.install_pair(control, data)?;
        Ok(Connection {
            data: Some(data),
            control,
            directory,
        })
    }

    pub async fn announce(&self, address: &str) -> Result<Connection> {
        let target = DialString::parse(address)
            .ok_or_else(|| Error::new(format!("bad dial string: {address}")))?;
        let routes = self
            .translate(target.network.unwrap_or("/net"), &target)
            .await?;
        let route = routes
            .first()
            .ok_or(Error::fixed("cs: can't translate address"))?;
        let control = self
            .open_file(
                &format!("{}/clone", route.protocol_directory),
                OpenMode::READ_WRITE,
            )
            .await?;
        let directory = self
            .conversation(&route.protocol_directory, &control)
            .await?;
        control
            .write(self, format!("announce {}", route.address).as_bytes())
            .await?;
        Ok(Connection {
            data: None,
            control: self.fds().install(control)?,
            directory,
        })
    }

    /// Waits for a call to the announcement whose directory is `announced`.
    pub async fn listen(&self, announced: &str) -> Result<Connection> {
        let control = self
            .open_file(&format!("{announced}/listen"), OpenMode::READ_WRITE)
            .await?;
        let protocol_directory = announced.rsplit_once('/').map_or(".", |(parent, _)| parent);
        let directory = self.conversation(protocol_directory, &control).await?;
        Ok(Connection {
            data: None,
            control: self.fds().install(control)?,
            directory,
        })
    }

    /// The directory of the conversation that `control` belongs to.
    async fn conversation(&self, protocol_directory: &str, control: &File) -> Result<String> {
        let reply = control.read(self, REPLY_SIZE).await?;
        let number: u64 = String::from_utf8_lossy(&reply)
            .split_whitespace()
            .next()
            .and_then(|word| word.parse().ok())
            .ok_or_else(|| {
                Error::new(format!("read {}: no conversation number", control.path()))
            })?;
        Ok(format!("{protocol_directory}/{number}"))
    }

    /// Asks the network's connection server; without one, the address is taken as it stands.
    async fn translate(&self, network: &str, target: &DialString<'_>) -> Result<Vec<Route>> {
        let route = |protocol: &str, address: &str| Route {
            protocol_directory: format!("{network}/{protocol}"),
            address: address.to_owned(),
        };
        let Ok(server) = self
            .open_file(&format!("{network}/cs"), OpenMode::READ_WRITE)
            .await
        else {
            return Ok(vec![route(target.protocol, target.rest)]);
        };
        let query = format!("{}!{}", target.protocol, target.rest);
        server
            .write(self, query.as_bytes())
            .await
            .map_err(concerning(&query))?;
        server.seek(self, 0, Whence::Start).await?;
        let mut routes = Vec::new();
        for _ in 0..TRANSLATIONS {
            let reply = server.read(self, REPLY_SIZE).await.unwrap_or_default();
            let reply = String::from_utf8_lossy(&reply);
            let Some((clone, address)) = reply.trim_end().split_once(' ') else {
                break;
            };
            // The server names its own network directory, which we may have mounted elsewhere.
            routes.extend(
                clone
                    .rsplit('/')
                    .nth(1)
                    .map(|protocol| route(protocol, address)),
            );
        }
        Ok(routes)
    }
}
