//! One host socket.
//!
//! A socket for no particular address is an IPv6 one that takes IPv4 as well, where the host has
//! IPv6. Addresses are converted to the socket's family on the way in.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::os::fd::{BorrowedFd, OwnedFd};

use rustix::io::Errno;
use rustix::net::{self, AddressFamily, RecvFlags, Shutdown, SocketType, sockopt};

use super::{ANYWHERE, Protocol};
use crate::os::{self, LONGEST_READ, SEND_FLAGS, SOCKET_FLAGS, read_vec};
use crate::reactor::{Direction, Source};
use crate::{Lock, Reactor, Result};

/// The host cuts this to its own limit.
const LISTEN_BACKLOG: i32 = 1 << 16;

pub(super) struct Socket {
    source: Source,
    is_v6: bool,
    writing: Lock,
}

pub(super) fn as_v6(host: IpAddr) -> Ipv6Addr {
    match host {
        IpAddr::V4(host) => host.to_ipv6_mapped(),
        IpAddr::V6(host) => host,
    }
}

impl Socket {
    pub fn new(reactor: &Reactor, protocol: Protocol, address: IpAddr) -> Result<Socket> {
        let kind = if protocol == Protocol::Tcp {
            SocketType::STREAM
        } else {
            SocketType::DGRAM
        };
        let open = |family| {
            os::with_more_descriptors(|| net::socket_with(family, kind, SOCKET_FLAGS, None))
        };
        let (fd, is_v6) = match address.is_ipv6().then(|| open(AddressFamily::INET6)) {
            Some(Ok(fd)) => (fd, true),
            Some(Err(error)) if address != ANYWHERE => return Err(error.into()),
            _ => (open(AddressFamily::INET)?, false),
        };
        if is_v6 {
            sockopt::set_ipv6_v6only(&fd, false)?;
        }
        if protocol == Protocol::Tcp {
            // Accepted sockets inherit these. A server can then restart at once, and a small
            // request is not held back for the sake of the next.
            sockopt::set_socket_reuseaddr(&fd, true)?;
            sockopt::set_tcp_nodelay(&fd, true)?;
        }
        Ok(Socket::wrap(reactor, fd, is_v6))
    }

    fn wrap(reactor: &Reactor, fd: OwnedFd, is_v6: bool) -> Socket {
        Socket {
            source: Source::new(reactor, fd),
            is_v6,
            writing: Lock::default(),
        }
    }

    fn in_family(&self, address: SocketAddr) -> SocketAddr {
        let host = match address.ip() {
            host if self.is_v6 => as_v6(host).into(),
            ANYWHERE => Ipv4Addr::UNSPECIFIED.into(),
            host => host,
        };
        SocketAddr::new(host, address.port())
    }

    pub fn local_address(&self) -> Option<SocketAddr> {
        net::getsockname(self.source.fd()).ok()?.try_into().ok()
    }

    pub fn bind(&self, address: SocketAddr) -> Result<()> {
        Ok(net::bind(self.source.fd(), &self.in_family(address))?)
    }

    pub fn listen(&self) -> Result<()> {
        Ok(net::listen(self.source.fd(), LISTEN_BACKLOG)?)
    }

    pub fn keep_alive(&self) -> Result<()> {
        Ok(sockopt::set_socket_keepalive(self.source.fd(), true)?)
    }

    /// Ends the connection, and with it any call that waits on it.
    pub fn hang_up(&self) {
        // This fails only if there is no connection to end.
        let _ = net::shutdown(self.source.fd(), Shutdown::Both);
        self.source.cancel();
    }

    pub async fn connect(&self, address: SocketAddr) -> Result<()> {
        // Asking again is how to learn the outcome of a connection that was in progress.
        let attempt = |fd: BorrowedFd| match net::connect(fd, &self.in_family(address)) {
            Err(Errno::INPROGRESS | Errno::ALREADY) => Err(Errno::AGAIN),
            Err(Errno::ISCONN) => Ok(()),
            result => result,
        };
        self.source.retry(Direction::Write, attempt).await
    }

    pub async fn accept(&self, reactor: &Reactor) -> Result<(Socket, Option<SocketAddr>)> {
        let attempt = |fd: BorrowedFd| match os::with_more_descriptors(|| {
            net::acceptfrom_with(fd, SOCKET_FLAGS)
        }) {
            // A caller who has given up already is no concern of the listener's.
            Err(Errno::CONNABORTED) => Err(Errno::INTR),
            result => result,
        };
        let (fd, remote) = self.source.retry(Direction::Read, attempt).await?;
        Ok((
            Socket::wrap(reactor, fd, self.is_v6),
            remote.and_then(|remote| remote.try_into().ok()),
        ))
    }

    pub async fn read(&self, count: usize) -> Result<Vec<u8>> {
        let count = count.min(LONGEST_READ);
        let data = self
            .source
            .retry(Direction::Read, |fd| {
                read_vec(count, |buffer| rustix::io::read(fd, buffer))
            })
            .await?;
        if (1..count).contains(&data.len()) {
            self.source.mark_drained();
        }
        Ok(data)
    }

    /// Writes all of `data`, with nothing of another thread's in between.
    pub async fn write(&self, mut data: &[u8]) -> Result<()> {
        let _writing = self.writing.acquire().await;
        while !data.is_empty() {
            data = &data[self
                .source
                .retry(Direction::Write, |fd| net::send(fd, data, SEND_FLAGS))
                .await?..];
        }
        Ok(())
    }

    /// The first `count` bytes of the next datagram, and who sent it.
    pub async fn receive(&self, count: usize) -> Result<(Vec<u8>, Option<SocketAddr>)> {
        let attempt = |fd: BorrowedFd| {
            let mut data = vec![0; count.min(u16::MAX.into())];
            let (length, _, sender) = net::recvfrom(fd, &mut data[..], RecvFlags::empty())?;
            data.truncate(length);
            Ok((data, sender.and_then(|sender| sender.try_into().ok())))
        };
        self.source.retry(Direction::Read, attempt).await
    }

    pub async fn send(&self, data: &[u8], to: Option<SocketAddr>) -> Result<()> {
        let attempt = |fd: BorrowedFd| match to {
            Some(to) => net::sendto(fd, data, SEND_FLAGS, &self.in_family(to)),
            None => net::send(fd, data, SEND_FLAGS),
        };
        self.source.retry(Direction::Write, attempt).await.map(drop)
    }
}
