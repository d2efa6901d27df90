//! Opening, naming and positioning files.

use canto_ns::{Fd, OpenMode, Process, Result, Whence};
use canto_vm::builtin::{Call, Value};

use super::Answer;
use crate::call::{answer, descriptor, name, owned_descriptor, process, system_call};

pub fn open(call: &mut Call) -> Answer {
    let (path, mode) = (name(call, 0), OpenMode(call.word(1) as u32));
    system_call(call, Value::Nil, async move |process| {
        Ok(owned_descriptor(process, process.open(&path, mode).await?))
    })
}

pub fn create(call: &mut Call) -> Answer {
    let (path, mode, permissions) = (name(call, 0), OpenMode(call.word(1) as u32), call.word(2));
    system_call(call, Value::Nil, async move |process| {
        Ok(owned_descriptor(
            process,
            process.create(&path, mode, permissions as u32).await?,
        ))
    })
}

pub fn remove(call: &mut Call) -> Answer {
    let path = name(call, 0);
    system_call(call, -1, async move |process| {
        process.remove(&path).await.map(|()| 0)
    })
}

pub fn seek(call: &mut Call) -> Answer {
    let (fd, offset, whence) = (descriptor(call, call.ptr(0)), call.big(1), call.word(2));
    system_call(call, -1i64, async move |process| {
        process
            .file(fd)?
            .seek(process, offset, Whence::try_from(whence)?)
            .await
    })
}

pub fn fildes(call: &mut Call) -> Answer {
    let process = process(call);
    let copy = process.dup(Fd(call.word(0)), Fd(-1));
    Ok(answer(
        copy.map(|fd| owned_descriptor(&process, fd)),
        Value::Nil,
    ))
}

pub fn dup(call: &mut Call) -> Answer {
    let copy = process(call).dup(Fd(call.word(0)), Fd(call.word(1)));
    Ok(answer(copy.map(|fd| fd.0), -1))
}

pub fn fd2path(call: &mut Call) -> Answer {
    Ok(answer(
        process(call).fd2path(descriptor(call, call.ptr(0))),
        Value::Nil,
    ))
}

pub fn iounit(call: &mut Call) -> Answer {
    let unit = process(call).iounit(descriptor(call, call.ptr(0)));
    Ok(answer(unit.map(|unit| unit as i32), -1))
}

pub fn pipe(call: &mut Call) -> Answer {
    let array = call.ptr(0);
    let [Ok(first), Ok(second)] = [0, 1].map(|index| call.heap.element(array, index, 4)) else {
        return Ok((-1).into());
    };
    match pipe_ends(&process(call)) {
        Ok(ends) => {
            call.store_value(first, "p", &ends[0])?;
            call.store_value(second, "p", &ends[1])?;
            Ok(0.into())
        }
        Err(error) => Ok(answer(Err::<i32, _>(error), -1)),
    }
}

fn pipe_ends(process: &Process) -> Result<[Value; 2]> {
    Ok(process.pipe()?.map(|fd| owned_descriptor(process, fd)))
}
