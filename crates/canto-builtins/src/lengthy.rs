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

/// What a job is reckoned to hold while it waits for a host thread: some keys and their names.
const JOB_BYTES: usize = 32 << 10;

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
    let room = reserve(call, JOB_BYTES)?;
    Ok(Reply::wait(async move {
        let outcome = canto_ns::auth::compute(&reactor, job).await;
        drop(room);
        Reply::then(move |call| finish(call, outcome.map_err(|error| Fault::text(error.text()))?))
    }))
}

/// Counts host memory towards the heap's limit for as long as the result lives.
pub(crate) fn reserve(call: &mut Call, bytes: usize) -> Result<Root, Trap> {
    call.build(&Value::object("w", vec![0.into()], Rc::new(()), bytes))
}
