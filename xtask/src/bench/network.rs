//! The network: an echo server with many connections, and a file read through 9P.
//!
//! The programs are in `bench/network`. The peer for 9P is one `emu` that mounts another.

use std::fs::File;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::Bench;
use super::contest::{Contest, megabytes, seconds};
use crate::inferno::EmuMode;
use crate::loopback::Server;
use crate::process::Job;
use crate::{table, workspace};

const CONNECTIONS: usize = 10_000;
/// In each, every connection has a message on its way before any reply is read.
const ROUNDS: usize = 10;

const FILE_SIZE: usize = 256 << 20;
const READ_SIZES: [usize; 2] = [8 << 10, 128 << 10];

pub fn run(bench: &Bench) -> Result<()> {
    if bench.wants("echo") {
        echo(bench)?;
    }
    if bench.wants("9p") {
        read_through_9p(bench)?;
    }
    Ok(())
}

fn source(name: &str) -> PathBuf {
    workspace::root().join(format!("bench/network/{name}.b"))
}

fn echo(bench: &Bench) -> Result<()> {
    // Started first, so that it must raise its own limit on descriptors.
    let server = Server::start(|address| bench.canto.job("run").arg(source("echo")).arg(address))?;
    let limit = getrlimit(Resource::Nofile);
    setrlimit(
        Resource::Nofile,
        Rlimit {
            current: limit.maximum,
            ..limit
        },
    )?;

    let started = Instant::now();
    let connections = (0..CONNECTIONS).map(|_| server.connect());
    let mut connections: Vec<_> = connections
        .collect::<Result<_, _>>()
        .context("cannot connect")?;
    let connecting = started.elapsed();
    for round in 0..ROUNDS {
        let message = |number: usize| (round * CONNECTIONS + number).to_le_bytes();
        for (number, connection) in connections.iter_mut().enumerate() {
            connection.write_all(&message(number))?;
        }
        for (number, connection) in connections.iter_mut().enumerate() {
            let mut reply = [0; size_of::<usize>()];
            connection.read_exact(&mut reply)?;
            ensure!(
                reply == message(number),
                "connection {number} got another's reply"
            );
        }
    }
    let rate = (ROUNDS * CONNECTIONS) as f64 / (started.elapsed() - connecting).as_secs_f64();
    let status = |field| server.status(field).context("the server has ended");
    table::print(
        &[
            "connections",
            "time to connect",
            "echoes a second",
            "host threads",
            "MB",
        ],
        &[vec![
            CONNECTIONS.to_string(),
            seconds(connecting),
            format!("{rate:.0}"),
            status("Threads")?.to_string(),
            megabytes(status("VmHWM")? << 10),
        ]],
    );
    Ok(())
}

/// The commands that start `serve` and `fetch` on one kind of machine, and where it sees the file.
struct Machines {
    serve: Job,
    fetch: Job,
    directory: PathBuf,
}

fn read_through_9p(bench: &Bench) -> Result<()> {
    let scratch = bench
        .inferno
        .as_ref()
        .map(|inferno| inferno.scratch())
        .transpose()?;
    let temporary = tempfile::tempdir()?;
    let directory = scratch
        .as_ref()
        .map_or(temporary.path(), |scratch| scratch.host());
    // In pieces, since a child's peak memory starts from ours.
    let piece: Vec<u8> = (0..1 << 20).map(|at| (at % 251) as u8).collect();
    let mut file = File::create(directory.join("file"))?;
    (0..FILE_SIZE / piece.len()).try_for_each(|_| file.write_all(&piece))?;

    let canto = Machines {
        serve: bench.canto.job("run").arg(source("serve")),
        fetch: bench.canto.job("run").arg(source("fetch")),
        directory: directory.into(),
    };
    let emu = match &scratch {
        Some(scratch) => emus(bench, scratch.host(), scratch.inside())?,
        None => None,
    };
    let start = |machines: Machines| {
        let serve = machines.serve.clone();
        let server = Server::start(|address| serve.arg(address).arg(&machines.directory))?;
        Ok::<_, anyhow::Error>((machines.fetch.arg(server.address()).arg("file"), server))
    };
    let pairs = [Some(start(canto)?), emu.map(start).transpose()?];

    let mut contest = Contest::new(bench, &["canto", "emu"]);
    for size in READ_SIZES {
        let jobs = pairs
            .iter()
            .map(|pair| Some(pair.as_ref()?.0.clone().arg(size.to_string())));
        let name = format!("9P, {} MiB in reads of {} KiB", FILE_SIZE >> 20, size >> 10);
        contest.case(&name, jobs, |outcome| {
            let text = outcome.text();
            ensure!(
                text.starts_with(&format!("{FILE_SIZE} ")),
                "it printed {text:?}"
            );
            Ok(text)
        });
    }
    contest.finish()
}

fn emus(bench: &Bench, host: &Path, inside: &Path) -> Result<Option<Machines>> {
    let limbo = bench
        .inferno
        .as_ref()
        .and_then(|inferno| inferno.limbo().ok());
    let (Some(limbo), Some(emu)) = (limbo, bench.emu(EmuMode::Compile)) else {
        return Ok(None);
    };
    let job = |name: &str| {
        let object = format!("{name}.dis");
        limbo
            .clone()
            .arg("-o")
            .arg(host.join(&object))
            .arg(source(name))
            .succeed()?;
        Ok::<_, anyhow::Error>(emu.clone().arg(inside.join(object)))
    };
    Ok(Some(Machines {
        serve: job("serve")?,
        fetch: job("fetch")?,
        directory: inside.into(),
    }))
}
