//! What built-in functions share: arguments for the name space, and its answers as replies.

use std::rc::Rc;

use canto_ns::limits::PATH_LENGTH;
use canto_ns::{Charge, Error, ErrorKind, Fd, FdTable, Process, Result};
use canto_vm::builtin::{Call, Reply, Value};
use canto_vm::{Fault, Ptr, Vm};

use crate::thread::{process_of, thread_of};

/// A name is held as an argument, taken apart, and in a request.
const COPIES_OF_NAME: usize = 3;

/// The calling thread's process.
pub(crate) fn process(vm: &Vm) -> Process {
    process_of(vm.context()).clone()
}

/// A string as a system call sees it: up to its first NUL, and cut where it is too long to be valid.
pub(crate) fn name(call: &Call, index: usize) -> String {
    name_at(call, call.ptr(index))
}

/// As [`name`], for a string that is not an argument.
pub(crate) fn name_at(vm: &Vm, string: Ptr) -> String {
    let mut text = String::new();
    vm.heap
        .chars(string)
        .write_to(&mut text, PATH_LENGTH + char::MAX_LEN_UTF8);
    text.truncate(before_nul(&text).len());
    text
}

pub(crate) fn before_nul(text: &str) -> &str {
    // Most strings here are too short to repay `find` for its preparations.
    let end = text.bytes().position(|byte| byte == 0);
    end.map_or(text, |end| &text[..end])
}

/// The number in a `ref Sys->FD`, or in a look-alike. Nil gives one that is never open.
pub(crate) fn descriptor(vm: &Vm, object: Ptr) -> Fd {
    Fd(if object.is_nil() {
        -1
    } else {
        vm.heap.memory.get(object.addr())
    })
}

/// Closes a descriptor in the table that it was made in.
struct Closer(FdTable, Fd);

impl Drop for Closer {
    fn drop(&mut self) {
        self.0.close(self.1);
    }
}

/// A `ref Sys->FD` that closes `fd` when it is freed.
pub(crate) fn owned_descriptor(process: &Process, fd: Fd) -> Value {
    Value::object(
        "w",
        vec![fd.0.into()],
        Rc::new(Closer(process.fds(), fd)),
        0,
    )
}

/// Replies with a result, or sets the error string and replies with `failed`.
pub(crate) fn answer(result: Result<impl Into<Reply>>, failed: impl Into<Value>) -> Reply {
    result.map_or_else(|error| failure(error, failed.into()), Into::into)
}

/// Makes a call in the name space, which may wait, and answers with its result.
pub(crate) fn system_call<T: Into<Reply>>(
    call: &Call,
    failed: impl Into<Value> + 'static,
    work: impl AsyncFnOnce(&Process) -> Result<T> + 'static,
) -> Result<Reply, Fault> {
    let (process, held) = (process(call), charge_for_names(call));
    Ok(Reply::wait(async move {
        let result = match held {
            Ok(_held) => work(&process).await,
            Err(error) => Err(error),
        };
        answer(result, failed)
    }))
}

/// Pays for the copies of its strings that a call keeps while it waits, as any number of threads may.
pub(crate) fn charge_for_names(call: &Call) -> Result<Charge> {
    let characters: usize = call
        .text_lengths()
        .map(|length| length.min(PATH_LENGTH))
        .sum();
    process_of(call.context())
        .kernel()
        .charge(COPIES_OF_NAME * characters)
}

fn failure(error: Error, failed: Value) -> Reply {
    let status = match error.kind() {
        ErrorKind::Ordinary => return Reply::Error(failed, error.text().into()),
        ErrorKind::ClosedPipe => return Reply::then(|_| Err(Fault::text("write on closed pipe"))),
        ErrorKind::ClosedOutput => 0,
        ErrorKind::Halt(status) => status,
    };
    Reply::then(move |call| {
        thread_of(call.context()).world().halt(call, status);
        Ok(Reply::Yield(failed))
    })
}
