//! Work that may take long. Other threads run meanwhile, and a kill ends it.
//!
//! Work on guest memory goes in slices; work on host values goes to another host thread.

use std::rc::Rc;

use canto_crypto::Cancel;
use canto_ns::yield_now;
use canto_vm::builtin::{Call, Reply, Root, Value};
use canto_vm::{Fault, Trap};

use crate::Answer;
use crate::call::process;

/// What a call of the cryptography is reckoned to hold while it waits: some keys or messages.
const WAITING_BYTES: usize = 32 << 10;

/// Runs `slice` until it gives a reply, with a turn for the other threads after each try.
pub(crate) fn in_slices(
    call: &mut Call,
    mut slice: impl FnMut(&mut Call) -> Result<Option<Reply>, Fault> + 'static,
) -> Answer {
    Ok(slice(call)?.unwrap_or_else(|| {
        Reply::wait(async move {
            yield_now().await;
            Reply::then(move |call| in_slices(call, slice))
        })
    }))
}

/// Runs `job`, on another host thread if `is_long`, and replies with what `finish` makes of it.
pub(crate) fn compute<T: Send + 'static>(
    call: &mut Call,
    is_long: bool,
    job: impl FnOnce(&Cancel) -> T + Send + 'static,
    finish: impl FnOnce(&mut Call, T) -> Answer + 'static,
) -> Answer {
    if !is_long {
        return finish(call, job(&Cancel::default()));
    }
    let reactor = process(call).kernel().reactor().clone();
    let reply = Reply::wait(async move {
        let outcome = canto_ns::auth::compute(&reactor, job).await;
        Reply::then(move |call| finish(call, outcome.map_err(|error| Fault::text(error.text()))?))
    });
    charge_for_waiting(call, reply)
}

/// Has the heap pay for a reply for as long as it waits, since any number of threads may.
pub(crate) fn charge_for_waiting(call: &mut Call, reply: Reply) -> Answer {
    let Reply::Wait(future) = reply else {
        return Ok(reply);
    };
    let room = reserve(call, WAITING_BYTES)?;
    Ok(Reply::wait(async move {
        let _room = room;
        future.await
    }))
}

/// Counts host memory towards the heap's limit for as long as the result lives.
pub(crate) fn reserve(call: &mut Call, bytes: usize) -> Result<Root, Trap> {
    call.build(&Value::object("w", vec![0.into()], Rc::new(()), bytes))
}
