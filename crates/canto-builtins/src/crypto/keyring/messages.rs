//! Messages on a connection: counted ones for a byte stream, and marked ones for a connection that
//! keeps writes apart.

use canto_crypto::session::message::{self, MAX_LENGTH};
use canto_ns::auth::FileLink;
use canto_ns::{Error, Result};
use canto_vm::builtin::{Builtin, Call, Reply, Value};

use super::waiting;
use crate::Answer;
use crate::call::{descriptor, name, process, system_call};
use crate::crypto::counted;

/// The first byte of a marked message.
const DATA: u8 = 0;
const ERROR: u8 = 0xff;

/// The bytes of a marked error that its receiver is given.
const ERROR_LENGTH: usize = 63;

/// More than any message holds, so that one that is too long is still seen to be.
const COPY_LIMIT: usize = 1 << 14;

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("getbytearray", 0x4e02ce80, "p", "pp", |call| {
            get(call, Value::Bytes)
        }),
        Builtin::new("getmsg", 0xd9de1bb7, "p", "p", waiting(receive)),
        Builtin::new("getstring", 0x92f10e56, "p", "pp", |call| {
            get(call, |bytes| text(&bytes))
        }),
        Builtin::new(
            "putbytearray",
            0x7cfef557,
            "ppw",
            "w",
            waiting(|call| put(call, DATA, prefix(call)?)),
        ),
        Builtin::new(
            "puterror",
            0xd2526222,
            "pp",
            "w",
            waiting(|call| put(call, ERROR, name(call, 1).into())),
        ),
        Builtin::new(
            "putstring",
            0xd2526222,
            "pp",
            "w",
            waiting(|call| put(call, DATA, name(call, 1).into())),
        ),
        Builtin::new("senderrmsg", 0xd2526222, "pp", "w", waiting(send_error)),
        Builtin::new("sendmsg", 0x7cfef557, "ppw", "w", waiting(send)),
    ]
}

/// The connection that is the first argument.
pub(super) fn link(call: &Call) -> Result<FileLink> {
    let process = process(call);
    let file = process.file(descriptor(call, call.ptr(0)))?;
    Ok(FileLink { process, file })
}

fn text(bytes: &[u8]) -> Value {
    canto_dis::utf8::decode(bytes).collect::<String>().into()
}

/// The counted part of the second argument.
fn prefix(call: &Call) -> Result<Vec<u8>, canto_vm::Trap> {
    if call.ptr(1).is_nil() {
        return Ok(Vec::new());
    }
    Ok(call.bytes(1)[..counted(call, 1)?.min(COPY_LIMIT)].to_vec())
}

fn send(call: &mut Call) -> Answer {
    if call.ptr(1).is_nil() || call.word(2) < 0 {
        return Ok((-1).into());
    }
    let (link, body) = (link(call), prefix(call)?);
    system_call(call, -1, async move |_| {
        message::send(&link?, &body).await.map_err(Error::new)?;
        Ok(body.len() as i32)
    })
}

fn send_error(call: &mut Call) -> Answer {
    let (link, text) = (link(call), name(call, 1));
    system_call(call, -1, async move |_| {
        message::send_error(&link?, &text)
            .await
            .map_err(Error::new)?;
        Ok(0)
    })
}

fn receive(call: &mut Call) -> Answer {
    if call.ptr(0).is_nil() {
        return Ok(Reply::Error(Value::Nil, "nil fd".into()));
    }
    let link = link(call);
    system_call(call, Value::Nil, async move |_| {
        let received = message::receive(&link?).await;
        received.map_err(|error| Error::new(error.to_string()))
    })
}

fn put(call: &Call, mark: u8, mut message: Vec<u8>) -> Answer {
    if call.ptr(1).is_nil() {
        return Ok((-1).into());
    }
    message.truncate(MAX_LENGTH);
    message.insert(0, mark);
    let fd = descriptor(call, call.ptr(0));
    system_call(call, -1, async move |process| {
        Ok(process.write(fd, &message).await? as i32)
    })
}

fn get(call: &mut Call, value: fn(Vec<u8>) -> Value) -> Answer {
    let pair = |data, error| Reply::from(Value::Tuple(vec![data, error]));
    if call.ptr(0).is_nil() {
        return Ok(pair(Value::Nil, Value::Nil));
    }
    let (process, fd) = (process(call), descriptor(call, call.ptr(0)));
    Ok(Reply::wait(async move {
        let received = process.read(fd, 1 + MAX_LENGTH).await.unwrap_or_default();
        let error = match &received[..] {
            [DATA, body @ ..] => return pair(value(body.to_vec()), Value::Nil),
            [ERROR] => "unknown".into(),
            [ERROR, error @ ..] => text(&error[..error.len().min(ERROR_LENGTH)]),
            [] => "hungup".into(),
            // What a message deciphered with the wrong key usually looks like.
            _ => "failure".into(),
        };
        pair(Value::Nil, error)
    }))
}
