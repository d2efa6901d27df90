//! `canto keygen`, `canto export` and `canto run --mount`, with one another over loopback TCP.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::Path;
use std::process::{Child, Stdio};

use canto_crypto::Cancel;
use canto_crypto::session::Identity;
use tempfile::TempDir;

use crate::harness::{Finished, canto, run};

/// Copies the file that its first argument names to the one that its second does.
const COPY: &str = r#"
implement Copy;
include "sys.m";
include "draw.m";
Copy: module { init: fn(nil: ref Draw->Context, argv: list of string); };
init(nil: ref Draw->Context, argv: list of string)
{
	sys := load Sys Sys->PATH;
	source := sys->open(hd tl argv, Sys->OREAD);
	if(source == nil || sys->stream(source, sys->create(hd tl tl argv, Sys->OWRITE, 8r644), 65536) <= 0)
		sys->print("%r");
}
"#;

/// A directory with `shared/` to serve, `jail/` to run in, and keys that are quick to make.
struct Site(TempDir);

struct Server {
    process: Child,
    address: String,
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process
            .kill()
            .and_then(|()| self.process.wait())
            .unwrap();
    }
}

impl Site {
    fn new() -> Site {
        let site = Site(tempfile::tempdir().unwrap());
        for directory in ["shared", "jail"] {
            fs::create_dir(site.path().join(directory)).unwrap();
        }
        let contents: Vec<u8> = (0..300_000u32).map(|index| (index % 251) as u8).collect();
        fs::write(site.path().join("shared/original"), contents).unwrap();
        fs::write(site.path().join("copy.b"), COPY).unwrap();
        for name in ["signer.key", "stranger.key"] {
            let identity = Identity::new_signer(name, 512, 0, &Cancel::default()).unwrap();
            fs::write(
                site.path().join(name),
                identity.to_messages().unwrap().concat(),
            )
            .unwrap();
        }
        site.canto("keygen --signer signer.key --owner ada --days 1 ada.key")
            .success();
        site
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn canto(&self, words: &str) -> Finished {
        run(&mut canto(self.path(), words.split(' ')), b"")
    }

    fn export(&self, options: &str) -> Server {
        let words = format!("export {options} 127.0.0.1:0 shared");
        let mut process = canto(self.path(), words.split(' '))
            .stdout(Stdio::piped())
            .stderr(File::create(self.path().join("log")).unwrap())
            .spawn()
            .unwrap();
        let mut line = String::new();
        BufReader::new(process.stdout.take().unwrap())
            .read_line(&mut line)
            .unwrap();
        let address = line
            .trim_end()
            .strip_prefix("serving shared at ")
            .unwrap()
            .into();
        Server { process, address }
    }

    fn copy(&self, server: &Server, options: &str, source: &str) -> Finished {
        let mount = format!("--mount {}:/n/far {options}", server.address);
        self.canto(&format!(
            "run --root jail --no-net {mount} copy.b {source} /n/far/copy"
        ))
    }

    #[track_caller]
    fn assert_copies(&self, server: &Server, options: &str) {
        assert_eq!(self.copy(server, options, "/n/far/original").success(), "");
        let [original, copy] =
            ["shared/original", "shared/copy"].map(|name| self.path().join(name));
        assert!(fs::read(original).unwrap() == fs::read(&copy).unwrap());
        fs::remove_file(copy).unwrap();
    }
}

#[test]
fn a_key_from_the_same_signer_is_let_in_and_no_other() {
    let site = Site::new();
    let server = site.export("--key signer.key");
    for (options, message) in [
        ("--key stranger.key", "with a key from the same signer"),
        ("--no-auth", "without authentication?"),
        ("--key ada.key --cipher none", "accept these algorithms?"),
        (
            "--key ada.key --cipher rc4_40/md4",
            "accept these algorithms?",
        ),
    ] {
        site.copy(&server, options, "/n/far/original")
            .assert_failure(2, message);
        assert!(!site.path().join("shared/copy").exists());
    }
    site.assert_copies(&server, "--key ada.key");
}

#[test]
fn weaker_algorithms_need_the_consent_of_both_ends() {
    let site = Site::new();
    for algorithms in ["none", "rc4_256/md5"] {
        let server = site.export(&format!("--key signer.key --cipher {algorithms}"));
        site.assert_copies(&server, &format!("--key ada.key --cipher {algorithms}"));
    }
}

#[test]
fn an_export_shows_its_directory_and_nothing_else() {
    let site = Site::new();
    symlink("../signer.key", site.path().join("shared/link")).unwrap();
    let server = site.export("--no-auth");
    for path in [
        "link",
        "../signer.key",
        "dev/user",
        "#U/original",
        "net/tcp/clone",
    ] {
        let error = site
            .copy(&server, "--no-auth", &format!("/n/far/{path}"))
            .success();
        assert!(
            !error.is_empty() && !site.path().join("shared/copy").exists(),
            "{path}"
        );
    }
    site.assert_copies(&server, "--no-auth");
}

#[test]
fn a_silent_or_garbled_client_costs_only_its_own_connection() {
    let site = Site::new();
    for (serving, mounting) in [
        ("--no-auth", "--no-auth"),
        ("--key signer.key", "--key ada.key"),
    ] {
        let server = site.export(serving);
        let endpoint = server.address["tcp!".len()..].replace('!', ":");
        let _silent = TcpStream::connect(&endpoint).unwrap();
        let mut garbled = TcpStream::connect(&endpoint).unwrap();
        garbled.write_all(b"GET / HTTP/1.0\r\n\r\n").unwrap();
        // It ends with a hang-up, which may arrive as an error.
        drop(garbled.read_to_end(&mut Vec::new()));
        site.assert_copies(&server, mounting);
    }
}

#[test]
fn mistakes_are_explained() {
    let site = Site::new();
    let key = fs::read_to_string(site.path().join("ada.key")).unwrap();
    fs::write(site.path().join("crlf.key"), key.replace('\n', "\r\n")).unwrap();
    fs::write(site.path().join("short.key"), &key[..key.len() - 9]).unwrap();
    let server = site.export("--no-auth");
    let taken = format!("export --no-auth {} shared", server.address);
    for (words, status, message) in [
        ("export 127.0.0.1:0 shared", 2, "--no-auth for plain 9P"),
        (
            "export --no-auth 127.0.0.1:0 missing",
            2,
            "cannot export missing",
        ),
        ("export --key crlf.key 127.0.0.1:0 shared", 1, "CRLF"),
        (
            "export --key short.key 127.0.0.1:0 shared",
            1,
            "modulus is missing",
        ),
        (&taken, 1, "cannot listen at"),
        ("run --key ada.key copy.b", 2, "are for --mount"),
        ("keygen ada.key", 1, "never overwritten"),
        ("keygen --signer ada.key new.key", 1, "cannot sign"),
    ] {
        site.canto(words).assert_failure(status, message);
    }
    let mode = fs::metadata(site.path().join("ada.key"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o600);
}
