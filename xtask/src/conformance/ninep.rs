//! Plain 9P over TCP between canto and `emu`, with each as the server for the other.
//!
//! The same client script runs on all four pairings, and must fare as it does between two `emu`s.

use std::fs;

use anyhow::{Result, ensure};

use super::commands::{files_in, populate};
use super::{Context, Tally};
use crate::inferno::EmuMode;
use crate::loopback::Server;
use crate::process::Job;

/// Runs with the server's files in `remote`.
const CLIENT: &str = "
    du -an remote | sort; cat remote/text remote/dir/sub/../a
    cp /dis/limbo.dis remote/big; cmp /dis/limbo.dis remote/big
    fcp -R 4 -W 4 remote/big remote/again; md5sum remote/again
    echo more >>remote/words; tail -2 remote/words; read -o 4 10 <remote/text
    mkdir remote/new; mv remote/line remote/renamed; rm remote/dir/b
    chmod 600 remote/sorted; ls -l remote/sorted | sed 's/ .*//'
    touch -t 1000000000 remote/sums; ls -l remote/sums | sed 's/.* ([A-Z][a-z]+ )/\\1/'
    for i in `{math/primes 2 2000} {echo $i >remote/new/$i}; ls remote/new | wc
    cat remote/missing; cat remote/dir/missing/x; rm remote/dir; mkdir remote/dir
    sh -c 'cat remote/empty/data & sleep 1; kill Cat >killed' >[2]/dev/null; wc -w <killed; cat remote/pairs
";

pub fn run(context: &Context) -> Result<()> {
    let emu = context.inferno.emu(EmuMode::Interpret)?;
    let canto = context
        .canto
        .job("run")
        .arg("--root")
        .arg(&context.inferno.root);
    let expected = session(context, &emu, &emu)?;
    let mut tally = Tally::new("pairings of a 9P client and server behave as two emus do");
    for (name, client, server) in [
        ("canto mounts emu", &canto, &emu),
        ("emu mounts canto", &emu, &canto),
        ("canto mounts canto", &canto, &canto),
    ] {
        let compared = session(context, client, server).and_then(|(output, files)| {
            ensure!(
                output == expected.0,
                "it prints\n{output}\nand not\n{}",
                expected.0
            );
            ensure!(files == expected.1, "it leaves different files");
            Ok(())
        });
        tally.record(name, compared);
    }
    tally.finish()
}

/// What the client printed, and the server's files afterwards.
fn session(
    context: &Context,
    client: &Job,
    server: &Job,
) -> Result<(String, impl PartialEq + use<>)> {
    let scratch = context.inferno.scratch()?;
    let (host, inside) = (scratch.host(), scratch.inside().display());
    populate(&host.join("served"))?;
    fs::create_dir(host.join("remote"))?;
    let shell =
        |machine: &Job, command: String| machine.clone().args(["/dis/sh.dis", "-c", &command]);

    let server = Server::start(|address| {
        let serve = format!("listen -As '{address}' {{export . >[2]/dev/null &}}");
        shell(
            server,
            format!("cd {inside}/served; bind '#|' empty; {serve}"),
        )
    })?;
    let mount = format!("load std; mount -Ac '{}' remote", server.address());
    fs::write(host.join("script"), mount + CLIENT)?;
    let command = format!("cd {inside}; sh script >output >[2=1]; echo halt >/dev/sysctl");
    shell(client, command).succeed()?;
    Ok((
        fs::read_to_string(host.join("output"))?,
        files_in(&host.join("served"))?,
    ))
}
