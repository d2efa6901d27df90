//! The network device, `#I`: TCP and UDP over IPv4 and IPv6, on the host's sockets.
//!
//! A conversation has no socket until it is given an address, which decides the family. Every
//! socket is non-blocking and waits in the reactor.

mod cs;
mod headers;
mod ndb;
mod socket;

use std::cell::{Cell, RefCell};
use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::rc::Rc;

use headers::Headers;
use socket::Socket;

use super::lines::{self, CONTROL, FixedDirectory, Line, Service};
use crate::{Error, Kernel, NodeRef, OpenMode, Process, Result};

const LETTER: char = 'I';

/// Every local address, of both families.
const ANYWHERE: IpAddr = IpAddr::V6(Ipv6Addr::UNSPECIFIED);

pub(crate) fn install(kernel: &Kernel) {
    let entries = vec![
        ("udp", lines::directory(Protocol::Udp, "udp", 0)),
        ("tcp", lines::directory(Protocol::Tcp, "tcp", 1)),
        ("cs", Rc::new(cs::ConnectionServer::default()) as NodeRef),
        ("ndb", Rc::new(ndb::Ndb::default())),
    ];
    let root = Rc::new(FixedDirectory {
        letter: LETTER,
        entries,
    });
    kernel.add_device(LETTER, "ip", move |_, spec| match spec {
        "" | "0" => Ok(root.clone()),
        _ => Err(Error::fixed("bad specification")),
    });
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Protocol {
    Tcp,
    Udp,
}

/// Named as the `status` file shows them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Status {
    #[default]
    Closed,
    Announced,
    Connecting,
    Established,
}

#[derive(Default)]
struct Conversation {
    socket: RefCell<Option<Rc<Socket>>>,
    status: Cell<Status>,
    remote: Cell<Option<SocketAddr>>,
    headers: Cell<Option<Headers>>,
}

fn parse_port(text: &str) -> Result<u16> {
    if text == "*" {
        Ok(0)
    } else {
        text.parse()
            .map_err(|_| Error::fixed("non-numeric port number"))
    }
}

fn parse_host(text: &str) -> Result<IpAddr> {
    text.parse()
        .map(|host: IpAddr| host.to_canonical())
        .map_err(|_| Error::fixed("invalid IP address"))
}

/// `[address!]port`, where either may be `*`.
fn parse_local(text: &str) -> Result<SocketAddr> {
    let text = text.strip_suffix("!r").unwrap_or(text);
    let (host, port) = text.split_once('!').unwrap_or(("*", text));
    Ok(SocketAddr::new(
        if host == "*" {
            ANYWHERE
        } else {
            parse_host(host)?
        },
        parse_port(port)?,
    ))
}

/// `address!port`.
fn parse_remote(text: &str) -> Result<SocketAddr> {
    let text = text.strip_suffix("!r").unwrap_or(text);
    let (host, port) = text
        .split_once('!')
        .ok_or(Error::fixed("malformed address"))?;
    Ok(SocketAddr::new(parse_host(host)?, parse_port(port)?))
}

impl Conversation {
    fn socket(&self) -> Result<Rc<Socket>> {
        self.socket.borrow().clone().ok_or(Error::HUNG_UP)
    }

    /// The socket of an unused conversation, made now for the family of `address` if there is none.
    fn fresh_socket(
        &self,
        protocol: Protocol,
        caller: &Process,
        address: IpAddr,
    ) -> Result<Rc<Socket>> {
        if self.status.get() != Status::Closed {
            return Err(Error::fixed("connection in use"));
        }
        let socket = self
            .socket()
            .or_else(|_| Socket::new(caller.kernel().reactor(), protocol, address).map(Rc::new))?;
        self.socket.replace(Some(socket.clone()));
        Ok(socket)
    }

    fn bind(&self, protocol: Protocol, caller: &Process, local: &str) -> Result<Rc<Socket>> {
        let local = parse_local(local)?;
        let socket = self.fresh_socket(protocol, caller, local.ip())?;
        socket.bind(local).map(|()| socket)
    }

    async fn connect(
        &self,
        protocol: Protocol,
        caller: &Process,
        remote: &str,
        local: Option<&str>,
    ) -> Result<()> {
        let remote = parse_remote(remote)?;
        let socket = match local {
            Some(local) => self.bind(protocol, caller, local)?,
            None => self.fresh_socket(protocol, caller, remote.ip())?,
        };
        self.status.set(Status::Connecting);
        self.remote.set(Some(remote));
        socket
            .connect(remote)
            .await
            .inspect_err(|_| self.hang_up())?;
        self.status.set(Status::Established);
        Ok(())
    }

    fn hang_up(&self) {
        self.status.set(Status::Closed);
        if let Some(socket) = self.socket.take() {
            socket.hang_up();
        }
    }
}

impl Service for Protocol {
    type State = Conversation;

    const LETTER: char = LETTER;
    const FILES: &[&str] = &[CONTROL, "data", "listen"];
    const REPORTS: &[&str] = &["local", "remote", "status"];

    fn report(&self, name: &str, _: usize, line: Option<&Rc<Line<Self>>>) -> String {
        let conversation = line.map(|line| &line.state);
        let address = match name {
            "status" => {
                return format!(
                    "{:?}\n",
                    conversation.map_or(Status::Closed, |state| state.status.get())
                );
            }
            "local" => conversation.and_then(|state| state.socket().ok()?.local_address()),
            _ => conversation.and_then(|state| state.remote.get()),
        };
        let address = address.unwrap_or(SocketAddr::new(ANYWHERE, 0));
        format!("{}!{}\n", address.ip().to_canonical(), address.port())
    }

    async fn control(&self, state: &Conversation, caller: &Process, words: &[&str]) -> Result<()> {
        match (*self, words) {
            (_, []) => return Err(Error::fixed("short control request")),
            (_, ["connect", remote]) => state.connect(*self, caller, remote, None).await?,
            (_, ["connect", remote, local]) => {
                state.connect(*self, caller, remote, Some(local)).await?
            }
            (_, ["announce", local]) => {
                let socket = state.bind(*self, caller, local)?;
                if *self == Protocol::Tcp {
                    socket.listen()?;
                }
                state.status.set(Status::Announced);
            }
            (_, ["bind", local]) => drop(state.bind(*self, caller, local)?),
            (_, [verb @ ("connect" | "announce" | "bind"), ..]) => {
                return Err(Error::new(format!("bad args to {verb}")));
            }
            // Hints, which hosted Inferno accepts and ignores too.
            (_, ["ttl" | "tos" | "ignoreadvice", ..]) => {}
            (Protocol::Tcp, ["hangup", ..]) => state.hang_up(),
            (Protocol::Tcp, ["keepalive", ..]) => state
                .socket()
                .map_err(|_| Error::fixed("not connected"))?
                .keep_alive()?,
            (Protocol::Udp, [verb, ..]) => state
                .headers
                .set(Some(Headers::named(verb).ok_or(Error::UNKNOWN_CONTROL)?)),
            _ => return Err(Error::UNKNOWN_CONTROL),
        }
        Ok(())
    }

    async fn open(
        &self,
        state: &Conversation,
        caller: &Process,
        name: &str,
        _: OpenMode,
    ) -> Result<Option<Conversation>> {
        if name != "listen" {
            return Ok(None);
        }
        if state.status.get() != Status::Announced {
            return Err(Error::fixed("not announced"));
        }
        let (socket, remote) = state.socket()?.accept(caller.kernel().reactor()).await?;
        Ok(Some(Conversation {
            socket: RefCell::new(Some(Rc::new(socket))),
            status: Cell::new(Status::Established),
            remote: Cell::new(remote),
            headers: Cell::new(None),
        }))
    }

    async fn read(
        &self,
        state: &Conversation,
        _: &Process,
        _: &str,
        count: usize,
    ) -> Result<Vec<u8>> {
        let socket = state.socket()?;
        match (self, state.headers.get()) {
            (Protocol::Tcp, _) => socket.read(count).await,
            (Protocol::Udp, None) => Ok(socket.receive(count).await?.0),
            (Protocol::Udp, Some(headers)) => {
                let room = count
                    .checked_sub(headers.size())
                    .ok_or(Error::BAD_ARGUMENT)?;
                let (data, remote) = socket.receive(room).await?;
                Ok([headers.encode(remote, socket.local_address()), data].concat())
            }
        }
    }

    async fn write(
        &self,
        state: &Conversation,
        caller: &Process,
        _: &str,
        data: &[u8],
    ) -> Result<usize> {
        match (self, state.headers.get()) {
            (Protocol::Tcp, _) => state.socket()?.write(data).await?,
            (Protocol::Udp, None) => state.socket()?.send(data, None).await?,
            (Protocol::Udp, Some(headers)) => {
                let (remote, payload) = headers.decode(data).ok_or(Error::SHORT_COUNT)?;
                let socket = state
                    .socket()
                    .or_else(|_| state.fresh_socket(*self, caller, ANYWHERE))?;
                socket.send(payload, Some(remote)).await?
            }
        }
        Ok(data.len())
    }
}
