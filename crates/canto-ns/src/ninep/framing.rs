//! Cutting a connection's bytes into messages, however its reads happen to divide them.
//!
//! A size is checked before any of its message is waited for, so at most two messages' worth of
//! bytes is ever held.

use super::message::MALFORMED;
use crate::reactor::yield_now;
use crate::{Error, NodeRef, Process, Result};

/// `size[4] type[1] tag[2]`.
const HEADER: usize = 7;

/// After this many messages the rest of the VM gets a turn, however fast the peer sends.
const MESSAGES_PER_TURN: u32 = 64;

#[derive(Default)]
pub(super) struct Inbox {
    buffer: Vec<u8>,
    /// Where in `buffer` the next message begins.
    start: usize,
    offset: u64,
    received: u32,
}

impl Inbox {
    /// The next message, of at most `limit` bytes. The end of the input is [`Error::HUNG_UP`].
    pub async fn next(
        &mut self,
        transport: &NodeRef,
        caller: &Process,
        limit: u32,
    ) -> Result<&[u8]> {
        self.received = self.received.wrapping_add(1);
        if self.received.is_multiple_of(MESSAGES_PER_TURN) {
            yield_now().await;
        }
        loop {
            let unread = &self.buffer[self.start..];
            match unread
                .first_chunk()
                .map(|&size| u32::from_le_bytes(size) as usize)
            {
                Some(..HEADER) => return Err(MALFORMED),
                Some(size) if size > limit as usize => {
                    return Err(Error::new(format!(
                        "9P message of {size} bytes is too big (the limit is {limit})"
                    )));
                }
                Some(size) if size <= unread.len() => {
                    self.start += size;
                    return Ok(&self.buffer[self.start - size..self.start]);
                }
                // An idle connection keeps no buffer.
                _ if unread.is_empty() => self.buffer = Vec::new(),
                _ => drop(self.buffer.drain(..self.start)),
            }
            self.start = 0;
            let more = transport.read(caller, self.offset, limit as usize).await?;
            self.offset += more.len() as u64;
            if more.is_empty() {
                return Err(Error::HUNG_UP);
            } else if self.buffer.is_empty() {
                self.buffer = more;
            } else {
                self.buffer.extend_from_slice(&more);
            }
        }
    }
}

/// Sends one message in one write, as a transport that keeps boundaries needs.
pub(super) async fn send(
    transport: &NodeRef,
    caller: &Process,
    offset: &mut u64,
    message: &[u8],
) -> Result<()> {
    let written = transport.write(caller, *offset, message).await?;
    *offset += written as u64;
    if written == message.len() {
        Ok(())
    } else {
        Err(Error::fixed("short write of a 9P message"))
    }
}
