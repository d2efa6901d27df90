//! `$Srv`: the host's names for machines and services.
//!
//! Every lookup goes by way of the network device, so a program that is denied that has none.

use std::net::IpAddr;

use canto_ns::{Error, OpenMode, Process, Result};
use canto_vm::builtin::{Builtin, BuiltinModule, Call, Value};

use crate::Answer;
use crate::call::{name, system_call};

/// The device's own server, since Inferno's `ndb/cs` calls this module from behind `/net/cs`.
const CONNECTION_SERVER: &str = "#I/cs";

const LONGEST_TRANSLATION: usize = 256;

pub(crate) fn module() -> BuiltinModule {
    let functions = vec![
        Builtin::new("init", 0x9cd71c5e, "", "", |_| Ok(Value::NONE.into())),
        Builtin::new("ipa2h", 0xaf4c19dd, "p", "p", names),
        Builtin::new("iph2a", 0xaf4c19dd, "p", "p", addresses),
        Builtin::new("ipn2p", 0xea1a6969, "pp", "p", port),
    ];
    BuiltinModule {
        name: "Srv",
        functions,
    }
}

/// Each address and port that `network!host!service` stands for.
async fn translate(process: &Process, query: [&str; 3]) -> Result<Vec<(String, String)>> {
    let server = process
        .open_file(CONNECTION_SERVER, OpenMode::READ_WRITE)
        .await?;
    server.write(process, query.join("!").as_bytes()).await?;
    let mut found = Vec::new();
    loop {
        let offset = found.len() as u64;
        let line = server.read_at(process, offset, LONGEST_TRANSLATION).await?;
        let line = String::from_utf8_lossy(&line);
        match line
            .split_once(' ')
            .and_then(|(_, place)| place.split_once('!'))
        {
            Some((address, port)) => found.push((address.to_owned(), port.to_owned())),
            None => return Ok(found),
        }
    }
}

fn addresses(call: &mut Call) -> Answer {
    let host = name(call, 0);
    system_call(call, Value::Nil, async move |process| {
        let found = translate(process, ["tcp", &host, "1"]).await?.into_iter();
        let found = found.filter(|(address, _)| address != "*");
        Ok(Value::List(
            "p",
            found.map(|(address, _)| address.into()).collect(),
        ))
    })
}

fn port(call: &mut Call) -> Answer {
    let (network, service) = (name(call, 0), name(call, 1));
    system_call(call, Value::Nil, async move |process| {
        let mut found = translate(process, [&network, "*", &service]).await?;
        Ok(found.pop().map_or(Value::Nil, |(_, port)| port.into()))
    })
}

fn names(call: &mut Call) -> Answer {
    let address = name(call, 0).parse::<IpAddr>();
    system_call(call, Value::Nil, async move |process| {
        process.lookup(CONNECTION_SERVER).await?;
        let address = address.map_err(|_| Error::fixed("invalid IP address"))?;
        let lookup = move || dns_lookup::lookup_addr(&address);
        let name = process.kernel().reactor().unblock(lookup).await?;
        let name = name.map_err(|_| Error::fixed("unknown host"))?;
        Ok(Value::List("p", vec![name.into()]))
    })
}
