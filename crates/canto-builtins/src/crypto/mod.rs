//! `$IPints`, `$Crypt` and `$Keyring`: three interfaces to `canto-crypto`, which share their objects.

mod cipher;
mod crypt;
mod digest;
mod integer;
mod keyring;
mod open_keys;
mod prime;

use std::any::Any;
use std::rc::Rc;

use canto_crypto::Cancel;
use canto_vm::builtin::{Builtin, BuiltinModule, Call, Reply};
use canto_vm::{Fault, Ptr, Trap, Vm};

use crate::Answer;
use crate::lengthy::compute;

/// Bytes that are digested or enciphered between two turns of the other threads.
const SLICE: usize = 256 << 10;

pub(crate) fn ipints() -> BuiltinModule {
    module("IPints", [integer::functions(), prime::functions()])
}

pub(crate) fn crypt() -> BuiltinModule {
    module(
        "Crypt",
        [digest::functions(), cipher::functions(), crypt::functions()],
    )
}

pub(crate) fn keyring() -> BuiltinModule {
    let shared = [
        integer::functions(),
        digest::functions(),
        cipher::functions(),
    ];
    module("Keyring", shared.into_iter().chain(keyring::functions()))
}

fn module(name: &'static str, parts: impl IntoIterator<Item = Vec<Builtin>>) -> BuiltinModule {
    BuiltinModule {
        name,
        functions: parts.into_iter().flatten().collect(),
    }
}

fn raised(error: canto_crypto::Error) -> Fault {
    Fault::text(error.to_string())
}

/// What is raised for an object that the program made itself, or that is of another kind.
fn look_alike(kind: &str) -> Fault {
    Fault::text(format!("{}: {kind}", Trap::LookAlike.text()))
}

/// The hidden state of an object of some `kind`.
fn hidden<T: Any>(vm: &Vm, object: Ptr, kind: &str) -> Result<Rc<T>, Fault> {
    if object.is_nil() {
        return Err(Trap::Nil.into());
    }
    vm.heap.attachment(object).ok_or_else(|| look_alike(kind))
}

/// As [`compute`], for a job whose failure is an exception.
fn calculate<T: Send + 'static, R: Into<Reply>>(
    call: &mut Call,
    is_long: bool,
    job: impl FnOnce(&Cancel) -> canto_crypto::Result<T> + Send + 'static,
    reply: impl FnOnce(T) -> R + 'static,
) -> Answer {
    compute(call, is_long, job, |_, result| {
        result.map(|result| reply(result).into()).map_err(raised)
    })
}

/// An argument that counts bits. A negative one counts none.
fn bit_count(call: &Call, index: usize) -> u64 {
    u64::try_from(call.word(index)).unwrap_or(0)
}

/// An array of bytes, unless it is nil.
fn optional_bytes<'c>(call: &'c Call, index: usize) -> Option<&'c [u8]> {
    (!call.ptr(index).is_nil()).then(|| call.bytes(index))
}

/// The argument after the array of bytes at `index`, which counts the part of it to be used.
fn counted(call: &Call, index: usize) -> Result<usize, Trap> {
    let count = usize::try_from(call.word(index + 1)).ok();
    count
        .filter(|&count| count <= call.bytes(index).len())
        .ok_or(Trap::Bounds)
}
