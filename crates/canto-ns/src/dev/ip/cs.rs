//! The connection server, `/net/cs`: write `net!host!service`, then read one translation at a time.
//!
//! It is part of the device, so there is no daemon to start. Names are the host's business;
//! Inferno's own `ndb/cs` can still be bound in front of it.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::net::{IpAddr, ToSocketAddrs};
use std::rc::Rc;

use super::{LETTER, parse_port};
use crate::{
    Dir, Error, FileId, Node, NodeRef, Op, OpenMode, Process, Qid, Result, done, read_slice,
};

/// The services that a host's own table may not have.
const SERVICES: [(&str, u16); 21] = [
    ("echo", 7),
    ("discard", 9),
    ("ftp", 21),
    ("ssh", 22),
    ("telnet", 23),
    ("smtp", 25),
    ("dns", 53),
    ("http", 80),
    ("pop3", 110),
    ("ntp", 123),
    ("https", 443),
    ("9fs", 564),
    ("virgil", 2202),
    ("styx", 6666),
    ("rstyx", 6668),
    ("infdb", 6669),
    ("infsigner", 6671),
    ("infcsigner", 6672),
    ("inflogin", 6673),
    ("registry", 6675),
    ("infkey", 6677),
];

#[derive(Default)]
pub(super) struct ConnectionServer {
    translations: RefCell<Vec<String>>,
    unread: RefCell<VecDeque<String>>,
}

fn port_of(protocol: &str, service: &str) -> Result<u16> {
    let known = || {
        SERVICES
            .iter()
            .find(|entry| entry.0 == service)
            .map(|entry| entry.1)
    };
    let port = parse_port(service)
        .ok()
        .or_else(known)
        .or_else(|| crate::os::service_port(protocol, service));
    port.ok_or(Error::fixed("cs: can't translate service"))
}

async fn addresses_of(caller: &Process, host: &str) -> Result<Vec<String>> {
    if host == "*" || host.parse::<IpAddr>().is_ok() {
        return Ok(vec![host.to_owned()]);
    }
    if host.starts_with('$') {
        return Err(Error::new(format!("cs: can't translate {host}")));
    }
    let name = host.to_owned();
    let found = caller
        .kernel()
        .reactor()
        .unblock(move || (name, 0).to_socket_addrs())
        .await?;
    let mut addresses: Vec<_> = found
        .map_err(|_| Error::fixed("cs: unknown host"))?
        .map(|found| found.ip())
        .collect();
    // `announce` takes only the first, and more clients can reach an IPv4 address.
    addresses.sort_by_key(IpAddr::is_ipv6);
    addresses.dedup();
    Ok(addresses.iter().map(IpAddr::to_string).collect())
}

async fn translate(caller: &Process, query: &str) -> Result<Vec<String>> {
    let (network, host, service) = match query.trim_end().split('!').collect::<Vec<_>>()[..] {
        [network, host, service] | [network, host, service, "r"] => (network, host, service),
        [network, port] if parse_port(port).is_ok() => (network, "*", port),
        _ => return Err(Error::fixed("bad format request")),
    };
    let protocol = match network {
        "net" | "tcp" => "tcp",
        "udp" => "udp",
        _ => return Err(Error::new(format!("network unavailable {network}"))),
    };
    let port = port_of(protocol, service)?;
    let addresses = addresses_of(caller, host).await?;
    Ok(addresses
        .iter()
        .map(|address| format!("/net/{protocol}/clone {address}!{port}"))
        .collect())
}

impl Node for ConnectionServer {
    fn id(&self) -> FileId {
        FileId::new(LETTER, Qid::file(1))
    }

    fn stat<'a>(&'a self, caller: &'a Process) -> Op<'a, Dir> {
        done(Ok(caller.kernel().describe(self.id(), "cs", 0o666, 0)))
    }

    fn open<'a>(self: Rc<Self>, _: &'a Process, _: OpenMode) -> Op<'a, NodeRef> {
        done(Ok(Rc::new(ConnectionServer::default())))
    }

    fn write<'a>(&'a self, caller: &'a Process, _: u64, data: &'a [u8]) -> Op<'a, usize> {
        Box::pin(async move {
            let translations = translate(caller, &String::from_utf8_lossy(data)).await;
            self.translations
                .replace(translations.clone().unwrap_or_default());
            self.unread.replace(translations?.into());
            Ok(data.len())
        })
    }

    fn read<'a>(&'a self, _: &'a Process, offset: u64, count: usize) -> Op<'a, Vec<u8>> {
        if offset == 0 {
            self.unread
                .replace(self.translations.borrow().clone().into());
        }
        done(Ok(read_slice(
            self.unread.borrow_mut().pop_front().unwrap_or_default(),
            0,
            count,
        )))
    }
}
