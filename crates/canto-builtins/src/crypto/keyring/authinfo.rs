//! `Authinfo`: key files, and the authentication of a connection.

use std::sync::Arc;

use canto_crypto::public_key::{Certificate, Group};
use canto_crypto::session::{Identity, Link, authenticate, message};
use canto_ns::auth::FileLink;
use canto_ns::{Error, File, OpenMode, Process, Result as Outcome, quote};
use canto_vm::builtin::{Builtin, Call, Reply, Value};
use canto_vm::{Fault, Ptr, Trap, Vm};

use super::messages::link;
use super::objects::{Object, Public, Secret};
use super::waiting;
use crate::Answer;
use crate::call::{name, process, system_call};
use crate::crypto::integer;

const AUTHINFO: &str = "pppppp";
const SECRET_KEY: usize = 0;
const PUBLIC_KEY: usize = 1;
const CERTIFICATE: usize = 2;
const SIGNER: usize = 3;
const GENERATOR: usize = 4;
const MODULUS: usize = 5;

const MESSAGES_IN_KEY_FILE: usize = 5;

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("auth", 0x09c576bb, "ppw", "pp", waiting(auth)),
        Builtin::new("readauthinfo", 0xb2c82015, "p", "p", waiting(read_key_file)),
        Builtin::new(
            "writeauthinfo",
            0x5ba03002,
            "pp",
            "w",
            waiting(write_key_file),
        ),
    ]
}

/// A key file has no public key, so one that is to be written need not have it either.
fn identity(vm: &mut Vm, object: Ptr, needs_public_key: bool) -> Result<Identity, Fault> {
    let fields = vm.fields(object, AUTHINFO)?;
    let secret = Secret::read(vm, fields.ptr(SECRET_KEY))?;
    Ok(Identity {
        public: match needs_public_key {
            true => Public::read(vm, fields.ptr(PUBLIC_KEY))?,
            false => secret.public(),
        },
        secret,
        certificate: Certificate::read(vm, fields.ptr(CERTIFICATE))?,
        signer: Public::read(vm, fields.ptr(SIGNER))?,
        group: Group {
            generator: integer::natural(vm, fields.ptr(GENERATOR))?,
            modulus: integer::natural(vm, fields.ptr(MODULUS))?,
        },
    })
}

fn value(identity: Identity) -> Value {
    let fields = vec![
        identity.secret.into_value(),
        identity.public.into_value(),
        identity.certificate.into_value(),
        identity.signer.into_value(),
        integer::value(identity.group.generator),
        integer::value(identity.group.modulus),
    ];
    Value::Record(AUTHINFO, fields)
}

/// What the peer is told if there is no identity to be had from an `Authinfo`.
fn lack(vm: &mut Vm, object: Ptr) -> Option<&'static str> {
    match vm.fields(object, AUTHINFO) {
        Err(_) => Some("no authentication information"),
        Ok(fields) if fields.ptr(MODULUS).is_nil() => Some("missing diffie hellman mod"),
        Ok(fields) if fields.ptr(GENERATOR).is_nil() => Some("missing diffie hellman base"),
        Ok(_) => None,
    }
}

fn auth(call: &mut Call) -> Answer {
    let reply = |text: String, secret| Reply::from(Value::Tuple(vec![text.into(), secret]));
    let Ok(link) = link(call) else {
        return Ok(reply("bad fd".into(), Value::Nil));
    };
    let (info, sets_user, process) = (call.ptr(1), call.word(2) != 0, process(call));
    let identity = match lack(call, info) {
        Some(reason) => Err(reason.to_owned()),
        None => Ok(Arc::new(identity(call, info, true)?)),
    };
    Ok(Reply::wait(async move {
        let session = authenticate(&link, identity).await;
        if sets_user && process.is_host_owner() {
            process.set_user(session.as_ref().map_or("nobody", |session| &session.peer));
        }
        match session {
            Ok(session) => reply(session.peer, session.secret.into()),
            Err(reason) => reply(reason, Value::Nil),
        }
    }))
}

fn read_key_file(call: &mut Call) -> Answer {
    let path = name(call, 0);
    system_call(call, Value::Nil, async move |process| {
        let file = process.open_file(&path, OpenMode::READ).await?;
        let link = FileLink {
            process: process.clone(),
            file,
        };
        // A served file may have no end, so nothing is read beyond the last message.
        let mut contents = Vec::new();
        for _ in 0..MESSAGES_IN_KEY_FILE {
            let Ok(item) = message::receive(&link).await else {
                break;
            };
            contents.extend(message::frame(&item).map_err(Error::new)?);
        }
        let damaged = |_| Error::new(format!("{}: input or format error", quote(&path)));
        Identity::parse(&contents).map(value).map_err(damaged)
    })
}

fn write_key_file(call: &mut Call) -> Answer {
    let (path, info) = (name(call, 0), call.ptr(1));
    if call.ptr(0).is_nil() {
        return Err(Trap::Nil.into());
    }
    let messages = identity(call, info, false)?.to_messages();
    system_call(call, -1, async move |process| {
        let messages = messages.map_err(Error::new)?;
        let link = FileLink {
            file: open_for_key(process, &path).await?,
            process: process.clone(),
        };
        for message in messages {
            link.write(&message).await.map_err(Error::new)?;
        }
        Ok(0)
    })
}

/// An existing file keeps its permissions, and a served one may allow neither of the first two ways.
async fn open_for_key(process: &Process, path: &str) -> Outcome<File> {
    if let Ok(file) = process
        .open_file(path, OpenMode::WRITE | OpenMode::TRUNCATE)
        .await
    {
        return Ok(file);
    }
    match process.create_file(path, OpenMode::WRITE, 0o600).await {
        Ok(file) => Ok(file),
        Err(error) => process
            .open_file(path, OpenMode::WRITE)
            .await
            .or(Err(error)),
    }
}
