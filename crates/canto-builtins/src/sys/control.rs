//! The calling thread: what it shares, its error string, and its time.

use std::time::Duration;

use canto_ns::limits::DESCRIPTORS;
use canto_ns::{Fd, Result};
use canto_vm::builtin::{Call, Reply};
use canto_vm::layout::list;

use super::Answer;
use crate::call::{answer, name, process};
use crate::thread::thread_of;

const NEWFD: i32 = 1 << 0;
const FORKFD: i32 = 1 << 1;
const NEWNS: i32 = 1 << 2;
const FORKNS: i32 = 1 << 3;
const NEWPGRP: i32 = 1 << 4;
const NODEVS: i32 = 1 << 5;
const NEWENV: i32 = 1 << 6;
const FORKENV: i32 = 1 << 7;

pub fn pctl(call: &mut Call) -> Answer {
    Ok(answer(unshare(call).map(|()| call.pid().0), -1))
}

fn unshare(call: &Call) -> Result<()> {
    let has = |flag| call.word(0) & flag != 0;
    let listed = || -> Vec<Fd> {
        let cells = call.heap.cells(call.ptr(1)).take(DESCRIPTORS);
        cells
            .map(|cell| Fd(call.heap.memory.get(cell.field(list::HEAD))))
            .collect()
    };
    let thread = thread_of(call.context());
    let process = &thread.process;
    if has(NEWFD) {
        process.new_fds(&listed())?;
    } else if has(FORKFD) {
        process.fork_fds(&listed())?;
    }
    if has(NEWNS) {
        process.new_namespace();
    } else if has(FORKNS) {
        process.fork_namespace();
    }
    if has(NEWENV) {
        process.new_environment();
    } else if has(FORKENV) {
        process.fork_environment()?;
    }
    if has(NEWPGRP) {
        thread.lead_new_group();
    }
    if has(NODEVS) {
        process.forbid_devices();
    }
    Ok(())
}

pub fn werrstr(call: &mut Call) -> Answer {
    Ok(Reply::Error(0.into(), name(call, 0)))
}

pub fn millisec(call: &mut Call) -> Answer {
    let elapsed = thread_of(call.context()).world().started.elapsed();
    Ok((elapsed.as_millis() as i32).into())
}

pub fn sleep(call: &mut Call) -> Answer {
    let Ok(period @ 1..) = u64::try_from(call.word(0)) else {
        return Ok(Reply::Yield(0.into()));
    };
    let timer = process(call)
        .kernel()
        .reactor()
        .sleep(Duration::from_millis(period));
    Ok(Reply::wait(async move {
        timer.await;
        0.into()
    }))
}
