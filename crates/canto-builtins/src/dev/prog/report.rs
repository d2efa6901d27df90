//! The files that describe what a thread is doing, in the columns that Inferno's tools expect.

use std::rc::Rc;

use canto_ns::{Error, Result};
use canto_vm::{Pid, Place, ThreadState, Vm};

use super::EXITED;
use super::heap::CodeHandle;
use crate::thread::thread_of;

/// Time is not accounted for each thread.
const NO_TIME: &str = "   0:00.0";

pub fn state_name(state: ThreadState) -> &'static str {
    match state {
        ThreadState::Running | ThreadState::Ready => "ready",
        ThreadState::Send => "send",
        ThreadState::Receive => "recv",
        ThreadState::Alt => "alt",
        ThreadState::Calling => "release",
        ThreadState::Halted => "debug",
        ThreadState::Broken => "broken",
    }
}

pub fn status(vm: &Vm, pid: Pid, host_owner: Rc<str>) -> String {
    let line = |group: i32, user: Rc<str>, state: &str, kilobytes: u64, module: &str| {
        format!(
            "{:8} {group:8} {user:>10} {NO_TIME} {state:>10} {kilobytes:5}K {module}",
            pid.0
        )
    };
    let (Some(report), Some(context)) = (vm.report(pid), vm.context_of(pid)) else {
        return line(0, host_owner, "exiting", 0, "[$Sys]");
    };
    let callee = if report.state == ThreadState::Calling {
        "[$Sys]"
    } else {
        ""
    };
    let places = &report.stack.places;
    let objects = places
        .iter()
        .map(|place| place.frame)
        .chain(places.first().map(|place| place.data));
    let bytes: u64 = objects
        .map(|object| u64::from(vm.heap.size_of(vm.heap.type_of(object))))
        .sum();
    let module = places
        .first()
        .map_or("", |place| &place.program.module.name);
    let thread = thread_of(context);
    line(
        thread.group().leader.0,
        thread.process.user(),
        state_name(report.state),
        bytes >> 10,
        &format!("{module}{callee}"),
    )
}

pub fn stack(vm: &Vm, pid: Pid) -> Result<String> {
    let report = vm.report(pid).ok_or(EXITED)?;
    if report.state == ThreadState::Ready {
        return Err(Error::fixed("thread must be stopped"));
    }
    let line = |place: &Place| {
        let (frame, pc, data) = (place.frame.0, place.pc.0, place.data.0);
        let (code, path) = (CodeHandle::of(place.module).0, &place.program.path);
        format!("{frame:08x} {pc:08x} {data:08x} {code:08x} 0 {path}\n")
    };
    Ok(report.stack.places.iter().map(line).collect())
}

pub fn exception(vm: &Vm, pid: Pid) -> Result<String> {
    vm.context_of(pid).ok_or(EXITED)?;
    Ok(match vm.last_caught(pid) {
        Some((Some(place), text)) => format!("{} {} {text}", place.pc, place.program.module.name),
        Some((None, text)) => format!("0 [$Sys] {text}"),
        None => String::new(),
    })
}
