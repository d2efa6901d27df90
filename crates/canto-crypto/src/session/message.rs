//! Messages on a byte stream: four digits of length and a newline, then the bytes.
//!
//! An error message has `!` in place of the first digit. Nothing is read beyond a message, since
//! the stream may carry another protocol afterwards.

use super::Link;

/// The longest message that a reader accepts.
pub const MAX_LENGTH: usize = 4095;

const HEADER: usize = 5;

/// Why no message was received.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ReceiveError {
    #[error("hungup")]
    Hungup,
    #[error("input or format error")]
    Malformed,
    /// The peer sent an error message.
    #[error("{0}")]
    Remote(String),
}

/// `body` with its header, unless it is too long for four digits.
pub fn frame(body: &[u8]) -> Result<Vec<u8>, String> {
    if body.len() > 9999 {
        return Err("message too long: the limit is 9999 bytes".into());
    }
    Ok([format!("{:04}\n", body.len()).as_bytes(), body].concat())
}

pub async fn send(link: &impl Link, body: &[u8]) -> Result<(), String> {
    link.write(&frame(body)?).await
}

/// Sends as much of `text` as three digits can count.
pub async fn send_error(link: &impl Link, text: &str) -> Result<(), String> {
    let text = &text[..text.floor_char_boundary(999)];
    link.write(format!("!{:03}\n{text}", text.len()).as_bytes())
        .await
}

pub async fn receive(link: &impl Link) -> Result<Vec<u8>, ReceiveError> {
    let header = read_exactly(link, HEADER).await?;
    let body = read_exactly(link, body_length(&header)?).await?;
    if header[0] == b'!' {
        Err(ReceiveError::Remote(String::from_utf8_lossy(&body).into()))
    } else {
        Ok(body)
    }
}

/// Takes the first message off the front of `bytes`.
pub(super) fn take<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = body_length(bytes.split_off(..HEADER)?).ok()?;
    bytes.split_off(..length)
}

fn body_length(header: &[u8]) -> Result<usize, ReceiveError> {
    let digits = header.strip_prefix(b"!").unwrap_or(header).trim_ascii();
    let length = str::from_utf8(digits)
        .ok()
        .and_then(|digits| digits.parse().ok());
    length
        .filter(|&length| length <= MAX_LENGTH)
        .ok_or(ReceiveError::Malformed)
}

async fn read_exactly(link: &impl Link, count: usize) -> Result<Vec<u8>, ReceiveError> {
    let mut bytes = Vec::with_capacity(count);
    while bytes.len() < count {
        match link.read(count - bytes.len()).await {
            Ok(more) if !more.is_empty() => bytes.extend(more),
            _ if bytes.is_empty() => return Err(ReceiveError::Hungup),
            _ => return Err(ReceiveError::Malformed),
        }
    }
    Ok(bytes)
}
