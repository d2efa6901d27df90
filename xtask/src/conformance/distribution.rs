//! `canto export` and `canto run --mount` with `emu` at the other end, over loopback TCP.
//!
//! Each side makes key files for the other to use, and every connection carries a file both ways.

use std::fs;

use anyhow::{Result, ensure};

use super::{Context, Tally};
use crate::inferno::{EmuMode, Scratch};
use crate::loopback::Server;
use crate::process::Job;

/// The key files of the server and the client. Inferno makes the `inferno` ones.
const KEYS: [(&str, &str); 4] = [
    ("canto-signer", "canto-user"),
    ("inferno-signer", "inferno-user"),
    ("inferno-user", "issued-by-canto"),
    ("elgamal", "elgamal"),
];

/// Every cipher and every digest. The first is used with each pair of keys.
const ALGORITHMS: [&str; 11] = [
    "ideacbc/sha1",
    "none",
    "sha1",
    "rc4_256/sha1",
    "rc4_128/md5",
    "rc4_40/md4",
    "descbc/sha1",
    "desecb/md5",
    "des_40_cbc/sha1",
    "des_40_ecb",
    "ideaecb/md4",
];

/// Many messages long.
const FILE_SIZE: u32 = 300_001;

/// How a connection is protected: the server's key, the client's, and the algorithms.
type Protection<'a> = Option<(&'a str, &'a str, &'a str)>;

struct Site<'a> {
    context: &'a Context,
    scratch: Scratch,
}

pub fn run(context: &Context) -> Result<()> {
    let site = Site {
        context,
        scratch: context.inferno.scratch()?,
    };
    site.prepare()?;
    let by_keys = KEYS.map(|(server, client)| Some((server, client, ALGORITHMS[0])));
    let (server, client) = KEYS[1];
    let by_algorithms = ALGORITHMS[1..]
        .iter()
        .map(|&algorithms| Some((server, client, algorithms)));
    let mut tally = Tally::new("mounts between canto and emu carry a file both ways");
    for protection in [None].into_iter().chain(by_keys).chain(by_algorithms) {
        let name = protection.map_or("plain".into(), |protection| format!("{protection:?}"));
        tally.record(
            format!("emu mounts canto, {name}"),
            site.emu_mounts_canto(protection),
        );
        tally.record(
            format!("canto mounts emu, {name}"),
            site.canto_mounts_emu(protection),
        );
    }

    let mut refusals = Tally::new("mounts with a key from another signer are refused");
    let strangers = Some(("canto-signer", "canto-stranger", ALGORITHMS[0]));
    for (name, outcome) in [
        ("emu mounts canto", site.emu_mounts_canto(strangers)),
        ("canto mounts emu", site.canto_mounts_emu(strangers)),
    ] {
        let cause = outcome
            .err()
            .map(|error| error.to_string())
            .unwrap_or_default();
        let is_refused = cause.contains("pk doesn't match certificate");
        refusals.record(
            name,
            is_refused
                .then_some(())
                .ok_or(anyhow::anyhow!("it gives {cause:?}")),
        );
    }
    tally.finish().and(refusals.finish())
}

impl Site<'_> {
    fn canto(&self, command: &str) -> Job {
        self.context
            .canto
            .job(command)
            .current_dir(self.scratch.host())
    }

    /// Add the script.
    fn emu(&self) -> Result<Job> {
        let emu = self.context.inferno.emu(EmuMode::Interpret)?;
        Ok(emu.args(["/dis/sh.dis", "-c"]))
    }

    /// Runs a script on `emu` to its end, and returns what it printed.
    fn on_emu(&self, script: &str) -> Result<String> {
        let inside = self.scratch.inside().display();
        let script = format!("cd {inside}; {{{script}}} >output >[2=1]; echo halt >/dev/sysctl");
        self.emu()?.arg(script).succeed()?;
        Ok(fs::read_to_string(self.scratch.host().join("output"))?)
    }

    fn prepare(&self) -> Result<()> {
        let host = self.scratch.host();
        for directory in ["served", "remote"] {
            fs::create_dir(host.join(directory))?;
        }
        let contents: Vec<u8> = (0..FILE_SIZE).map(|index| (index % 251) as u8).collect();
        fs::write(host.join("served/original"), contents)?;
        let complaints = self.on_emu(
            "auth/createsignerkey -f inferno-signer signer; \
             auth/mkauthinfo -k 'key=./inferno-signer' user >inferno-user",
        )?;
        ensure!(complaints.is_empty(), "{complaints}");
        // `emu` can take minutes to find the safe primes that this one needs.
        self.canto("run")
            .arg("--root")
            .arg(&self.context.inferno.root)
            .args("/dis/auth/createsignerkey.dis -a elgamal -b 256 -f".split(' '))
            .arg(self.scratch.inside().join("elgamal"))
            .arg("signer")
            .succeed()?;
        for words in [
            "canto-signer",
            "canto-stranger",
            "--signer canto-signer --days 1 canto-user",
            "--signer inferno-signer issued-by-canto",
        ] {
            self.canto("keygen").args(words.split(' ')).succeed()?;
        }
        Ok(())
    }

    fn emu_mounts_canto(&self, protection: Protection) -> Result<()> {
        let (export, flags) = match protection {
            Some((server, client, algorithms)) => (
                self.canto("export")
                    .args(["--cipher", algorithms, "--key"])
                    .arg(self.scratch.host().join(server)),
                format!("-k `{{pwd}}^/{client} -C {algorithms}"),
            ),
            None => (self.canto("export").arg("--no-auth"), "-A".into()),
        };
        let server =
            Server::start(|address| export.arg(address).arg(self.scratch.host().join("served")))?;
        let address = server.address();
        let complaints = self.on_emu(&format!(
            "mount -c {flags} '{address}' remote; cp remote/original remote/copy"
        ))?;
        ensure!(complaints.is_empty(), "{complaints}");
        self.check_copy()
    }

    fn canto_mounts_emu(&self, protection: Protection) -> Result<()> {
        let run = self
            .canto("run")
            .args(["--no-net", "--root"])
            .arg(&self.context.inferno.root);
        let (run, flags) = match protection {
            Some((server, client, algorithms)) => (
                run.args(["--key", client, "--cipher", algorithms]),
                format!("-k ./{server} -a {}", algorithms.replace('/', " -a ")),
            ),
            None => (run.arg("--no-auth"), "-A".into()),
        };
        let (emu, inside) = (self.emu()?, self.scratch.inside().display());
        let server = Server::start(|address| {
            emu.arg(format!(
                "cd {inside}; listen -s {flags} '{address}' {{export served &}}"
            ))
        })?;
        let mount = format!("{}:/n/far", server.address());
        run.args([
            "--mount",
            &mount,
            "/dis/cp.dis",
            "/n/far/original",
            "/n/far/copy",
        ])
        .succeed()?;
        self.check_copy()
    }

    fn check_copy(&self) -> Result<()> {
        let [original, copy] =
            ["original", "copy"].map(|name| self.scratch.host().join("served").join(name));
        let is_same = fs::read(original)? == fs::read(&copy)?;
        fs::remove_file(copy)?;
        ensure!(is_same, "the copy differs");
        Ok(())
    }
}
