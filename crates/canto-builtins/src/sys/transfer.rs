//! Moving bytes between arrays and files.
//!
//! A file that need not wait works on the array itself. A future cannot see guest memory, so for
//! any other the bytes travel in a copy, which is charged to the kernel, and the array is measured
//! again after every wait.

use canto_ns::{Error, Fd, Process, Result, yield_now};
use canto_vm::builtin::{Call, Reply};

use super::Answer;
use crate::call::{answer, descriptor, process, system_call};
use crate::thread::{process_of, thread_of};

/// A longer write reaches its file in pieces of this size.
const WRITE_PIECE: usize = 16 << 20;

/// `stream` asks for no more than this at a time.
const STREAM_READ: usize = 1 << 20;

const FILE: usize = 0;
const BUFFER: usize = 1;

/// The count of a call, cut to fit its array; `None` if the call is to return 0 untried.
fn count(call: &Call) -> Option<usize> {
    let asked = usize::try_from(call.word(2))
        .ok()
        .filter(|_| !call.ptr(BUFFER).is_nil())?;
    Some(asked.min(call.bytes(BUFFER).len()))
}

/// Copies as much of `data` as fits at `start`, and returns where it ends.
fn deliver(call: &mut Call, start: usize, data: &[u8]) -> usize {
    let room = call.bytes_mut(BUFFER).get_mut(start..).unwrap_or_default();
    let count = room.len().min(data.len());
    room[..count].copy_from_slice(&data[..count]);
    start + count
}

pub fn read(call: &mut Call) -> Answer {
    read_at(call, None)
}

pub fn pread(call: &mut Call) -> Answer {
    read_at(call, Some(call.big(3)))
}

fn read_at(call: &mut Call, offset: Option<i64>) -> Answer {
    let Some(count) = count(call) else {
        return Ok(0.into());
    };
    let fd = descriptor(call, call.ptr(FILE));
    if let Ok(file) = process_of(call.context()).file(fd)
        && let Some(count) = file.read_now(offset, &mut call.bytes_mut(BUFFER)[..count])
    {
        return Ok((count as i32).into());
    }
    system_call(call, -1, async move |process| {
        let data = match offset {
            Some(offset) => process.pread(fd, count, offset).await?,
            None => process.read(fd, count).await?,
        };
        Ok(Reply::then(move |call| {
            Ok((deliver(call, 0, &data) as i32).into())
        }))
    })
}

pub fn readn(call: &mut Call) -> Answer {
    read_on(call, descriptor(call, call.ptr(FILE)), 0)
}

fn read_on(call: &Call, fd: Fd, done: usize) -> Answer {
    let wanted = count(call).unwrap_or(0).saturating_sub(done);
    if wanted == 0 {
        return Ok((done as i32).into());
    }
    let failed = if done == 0 { -1 } else { done as i32 };
    system_call(call, failed, async move |process| {
        let data = process.read(fd, wanted).await?;
        Ok(Reply::then(move |call| match deliver(call, done, &data) {
            end if end == done => Ok((done as i32).into()),
            end => read_on(call, fd, end),
        }))
    })
}

pub fn write(call: &mut Call) -> Answer {
    write_on(call, None, 0)
}

pub fn pwrite(call: &mut Call) -> Answer {
    write_on(call, Some(call.big(3)), 0)
}

fn write_on(call: &Call, offset: Option<i64>, done: usize) -> Answer {
    let Some(total) = count(call).filter(|&total| total >= done) else {
        return Ok(0.into());
    };
    let end = total.min(done + WRITE_PIECE);
    let piece = &call.bytes(BUFFER)[done..end];
    let at = offset.map(|offset| offset.wrapping_add(done as i64));
    Ok(send(
        call,
        descriptor(call, call.ptr(FILE)),
        piece,
        at,
        move |count| {
            if done + count == end && end < total {
                Reply::then(move |call| write_on(call, offset, end))
            } else {
                ((done + count) as i32).into()
            }
        },
    ))
}

/// Writes once, and replies with -1 or with what `written` makes of the count.
pub fn send(
    call: &Call,
    fd: Fd,
    data: &[u8],
    offset: Option<i64>,
    written: impl FnOnce(usize) -> Reply + 'static,
) -> Reply {
    let thread = thread_of(call.context());
    let taken = thread
        .process
        .file(fd)
        .map_or(0, |file| file.write_now(offset, data));
    if taken == data.len() && taken > 0 {
        return written(taken);
    }
    let (process, world, data) = (
        thread.process.clone(),
        thread.world(),
        data[taken..].to_vec(),
    );
    let offset = offset.map(|offset| offset.wrapping_add(taken as i64));
    Reply::wait(async move {
        let result = async {
            let _held = process.kernel().charge(data.len())?;
            match offset {
                Some(offset) => process.pwrite(fd, &data, offset).await,
                None => process.write(fd, &data).await,
            }
        };
        let result = result.await;
        if let Err(error) = &result
            && let Ok(file) = process.file(fd)
        {
            world.note_failed_write(file.id(), error);
        }
        answer(result.map(|count| written(taken + count)), -1)
    })
}

pub fn stream(call: &mut Call) -> Answer {
    let [source, sink] = [0, 1].map(|index| descriptor(call, call.ptr(index)));
    let block_size = usize::try_from(call.word(2)).map_err(|_| Error::BAD_ARGUMENT);
    let process = process(call);
    Ok(Reply::wait(async move {
        let mut copied = 0;
        match block_size {
            Ok(size) => {
                let ended = copy(&process, source, sink, size, &mut copied).await;
                answer(ended.map(|()| copied), copied)
            }
            Err(error) => answer(Err::<i32, _>(error), -1),
        }
    }))
}

/// Writes whole blocks, and then what is left when the source ends or fails.
async fn copy(
    process: &Process,
    source: Fd,
    sink: Fd,
    size: usize,
    copied: &mut i32,
) -> Result<()> {
    let mut held = process.kernel().charge(0)?;
    let mut block = Vec::new();
    loop {
        let read = process
            .read(source, (size - block.len()).min(STREAM_READ))
            .await;
        let more = read.as_deref().unwrap_or_default();
        held.resize(block.len() + more.len())?;
        block.extend_from_slice(more);
        if !block.is_empty() && (more.is_empty() || block.len() == size) {
            if process.write(sink, &block).await? < block.len() {
                return Ok(());
            }
            *copied = copied.wrapping_add(block.len() as i32);
            block.clear();
        }
        if read?.is_empty() {
            return Ok(());
        }
        // Files that never make it wait must not let it hold up the other threads.
        yield_now().await;
    }
}
