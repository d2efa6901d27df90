//! Changing the name space, and serving it.

use canto_ns::MountFlags;
use canto_vm::builtin::{Call, Value};

use super::Answer;
use crate::call::{descriptor, name, owned_descriptor, system_call};

const EXPASYNC: i32 = 1;

pub fn chdir(call: &mut Call) -> Answer {
    let path = name(call, 0);
    system_call(call, -1, async move |process| {
        process.chdir(&path).await.map(|()| 0)
    })
}

pub fn bind(call: &mut Call) -> Answer {
    let (source, target, flags) = (
        name(call, 0),
        name(call, 1),
        MountFlags(call.word(2) as u32),
    );
    system_call(call, -1, async move |process| {
        Ok(process.bind(&source, &target, flags).await? as i32)
    })
}

pub fn mount(call: &mut Call) -> Answer {
    let fd = descriptor(call, call.ptr(0));
    let auth = Some(descriptor(call, call.ptr(1))).filter(|auth| auth.0 >= 0);
    let (target, flags, spec) = (
        name(call, 2),
        MountFlags(call.word(3) as u32),
        name(call, 4),
    );
    system_call(call, -1, async move |process| {
        Ok(process.mount(fd, auth, &target, flags, &spec).await? as i32)
    })
}

pub fn unmount(call: &mut Call) -> Answer {
    let (source, target) = (name(call, 0), name(call, 1));
    system_call(call, -1, async move |process| {
        process.unmount(Some(&source), &target).await.map(|()| 0)
    })
}

pub fn export(call: &mut Call) -> Answer {
    let (fd, directory) = (descriptor(call, call.ptr(0)), name(call, 1));
    let wait = call.word(2) & EXPASYNC == 0;
    system_call(call, -1, async move |process| {
        process.export(fd, &directory, wait).await.map(|()| 0)
    })
}

pub fn fauth(call: &mut Call) -> Answer {
    let (fd, spec) = (descriptor(call, call.ptr(0)), name(call, 1));
    system_call(call, Value::Nil, async move |process| {
        Ok(owned_descriptor(process, process.fauth(fd, &spec).await?))
    })
}

pub fn fversion(call: &mut Call) -> Answer {
    let (fd, size, version) = (
        descriptor(call, call.ptr(0)),
        call.word(1) as u32,
        name(call, 2),
    );
    system_call(
        call,
        Value::Tuple(vec![(-1).into(), Value::Nil]),
        async move |process| {
            let (size, version) = process.fversion(fd, size, &version).await?;
            Ok(Value::Tuple(vec![(size as i32).into(), version.into()]))
        },
    )
}
