//! Making and taking network connections.

use canto_ns::{Connection, Process, Result};
use canto_vm::builtin::{Call, Value};

use super::Answer;
use crate::call::{name, owned_descriptor, system_call};

pub fn dial(call: &mut Call) -> Answer {
    let (address, local) = (
        name(call, 0),
        Some(name(call, 1)).filter(|local| !local.is_empty()),
    );
    connect(call, async move |process| {
        process.dial(&address, local.as_deref()).await
    })
}

pub fn announce(call: &mut Call) -> Answer {
    let address = name(call, 0);
    connect(call, async move |process| process.announce(&address).await)
}

pub fn listen(call: &mut Call) -> Answer {
    let directory = name(call, 2);
    connect(call, async move |process| process.listen(&directory).await)
}

/// Replies with `(int, Connection)`.
fn connect(
    call: &Call,
    work: impl AsyncFnOnce(&Process) -> Result<Connection> + 'static,
) -> Answer {
    let failed = Value::Tuple(vec![(-1).into(), Value::Nil, Value::Nil, Value::Nil]);
    system_call(call, failed, async move |process| {
        let Connection {
            data,
            control,
            directory,
        } = work(process).await?;
        let data = data.map_or(Value::Nil, |fd| owned_descriptor(process, fd));
        Ok(Value::Tuple(vec![
            0.into(),
            data,
            owned_descriptor(process, control),
            directory.into(),
        ]))
    })
}
