//! The address headers that a UDP conversation can ask for on each datagram.
//!
//! A header is the remote address, the local one, in the newest form the interface's as well, and
//! then the remote and the local port, all in network order.

use std::net::{IpAddr, SocketAddr};

use super::socket::as_v6;

#[derive(Clone, Copy)]
pub(super) struct Headers {
    address_size: usize,
    addresses: usize,
}

impl Headers {
    /// The form that a control message asks for.
    pub fn named(verb: &str) -> Option<Headers> {
        let (address_size, addresses) = match verb {
            "headers" => (16, 3),
            "oldheaders" => (16, 2),
            "headers4" => (4, 2),
            _ => return None,
        };
        Some(Headers {
            address_size,
            addresses,
        })
    }

    pub fn size(self) -> usize {
        self.address_size * self.addresses + 4
    }

    pub fn encode(self, remote: Option<SocketAddr>, local: Option<SocketAddr>) -> Vec<u8> {
        let [remote, local] =
            [remote, local].map(|end| end.unwrap_or(SocketAddr::new(super::ANYWHERE, 0)));
        let mut header = Vec::with_capacity(self.size());
        for end in &[remote, local, local][..self.addresses] {
            header.extend_from_slice(&as_v6(end.ip()).octets()[16 - self.address_size..]);
        }
        header.extend(
            [remote.port(), local.port()]
                .into_iter()
                .flat_map(u16::to_be_bytes),
        );
        header
    }

    /// Splits a written message into its destination and its data.
    pub fn decode(self, message: &[u8]) -> Option<(SocketAddr, &[u8])> {
        let (header, data) = message.split_at_checked(self.size())?;
        let host = match self.address_size {
            4 => IpAddr::from(*header.first_chunk::<4>()?),
            _ => IpAddr::from(*header.first_chunk::<16>()?).to_canonical(),
        };
        let port = u16::from_be_bytes(*header[self.size() - 4..].first_chunk()?);
        Some((SocketAddr::new(host, port), data))
    }
}
