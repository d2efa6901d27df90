//! `Sys->Dir`, to and from the name space.

use canto_ns::{Dir, Qid, Result};
use canto_vm::builtin::{Call, Reply, Value};

use super::Answer;
use crate::call::{answer, charge_for_names, descriptor, name, process, system_call};

macro_rules! dir_after {
    ($first:literal) => {
        concat!($first, "(pppp(lww)wwwlww)")
    };
}

const DIR: &str = dir_after!("");
/// `(int, Dir)`.
pub const RESULT: &str = dir_after!("w");
/// A file, by name or descriptor, and a `Dir`.
pub const CHANGE: &str = dir_after!("p");

fn to_value(dir: Dir) -> Value {
    let word = |number: u32| Value::Word(number as i32);
    Value::Tuple(vec![
        dir.name.into(),
        dir.uid.into(),
        dir.gid.into(),
        dir.muid.into(),
        Value::Big(dir.qid.path as i64),
        word(dir.qid.version),
        word(dir.qid.kind.into()),
        word(dir.mode),
        word(dir.atime),
        word(dir.mtime),
        Value::Big(dir.length as i64),
        word(dir.dtype.into()),
        word(dir.dev),
    ])
}

/// The `Dir` among arguments laid out as [`CHANGE`].
fn changes(call: &Call) -> Dir {
    let word = |index| call.word(index) as u32;
    Dir {
        name: name(call, 1),
        uid: name(call, 2),
        gid: name(call, 3),
        muid: name(call, 4),
        qid: Qid {
            path: call.big(5) as u64,
            version: word(6),
            kind: word(7) as u8,
        },
        mode: word(8),
        atime: word(9),
        mtime: word(10),
        length: call.big(11) as u64,
        dtype: word(12) as u16,
        dev: word(13),
    }
}

fn described(found: Result<Dir>) -> Reply {
    let pair = |status: i32, dir| Value::Tuple(vec![status.into(), to_value(dir)]);
    answer(found.map(|dir| pair(0, dir)), pair(-1, Dir::default()))
}

pub fn stat(call: &mut Call) -> Answer {
    let (process, path) = (process(call), name(call, 0));
    let held = charge_for_names(call);
    Ok(Reply::wait(async move {
        described(match held {
            Ok(_held) => process.stat(&path).await,
            Err(error) => Err(error),
        })
    }))
}

pub fn fstat(call: &mut Call) -> Answer {
    let (process, fd) = (process(call), descriptor(call, call.ptr(0)));
    Ok(Reply::wait(
        async move { described(process.fstat(fd).await) },
    ))
}

pub fn wstat(call: &mut Call) -> Answer {
    let (path, changes) = (name(call, 0), changes(call));
    system_call(call, -1, async move |process| {
        process.wstat(&path, &changes).await.map(|()| 0)
    })
}

pub fn fwstat(call: &mut Call) -> Answer {
    let (fd, changes) = (descriptor(call, call.ptr(0)), changes(call));
    system_call(call, -1, async move |process| {
        process.fwstat(fd, &changes).await.map(|()| 0)
    })
}

pub fn dirread(call: &mut Call) -> Answer {
    let fd = descriptor(call, call.ptr(0));
    system_call(
        call,
        Value::Tuple(vec![(-1).into(), Value::Nil]),
        async move |process| {
            let entries: Vec<Value> = process
                .dirread(fd)
                .await?
                .into_iter()
                .map(to_value)
                .collect();
            let count = entries.len() as i32;
            let array = if count == 0 {
                Value::Nil
            } else {
                Value::Array(DIR, entries)
            };
            Ok(Value::Tuple(vec![count.into(), array]))
        },
    )
}
