//! `canto keygen`: makes a key file in Inferno's format.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::UNIX_EPOCH;

use canto_crypto::Cancel;
use canto_crypto::session::Identity;

use super::keys::read_identity;
use super::{Failure, Outcome};

const KEY_BITS: u64 = 2048;
const SECONDS_IN_DAY: u64 = 24 * 60 * 60;
const MAX_OWNER_LENGTH: usize = 64;

/// Make a key file, for `canto export` and `canto run --mount`
#[derive(clap::Parser)]
#[command(after_help = "Examples:\n  canto keygen signer.key\n  \
                        canto keygen --signer signer.key --owner alice alice.key\n\n\
                        Two key files trust each other if they have the same signer.")]
pub struct Args {
    /// Have this key file sign the new one, which is otherwise its own signer
    #[arg(long, value_name = "FILE")]
    signer: Option<PathBuf>,

    /// The name that the key proves to its peers
    #[arg(long, value_name = "NAME", default_value = "canto", value_parser = owner)]
    owner: String,

    /// Let the key expire after so many days
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    days: Option<u16>,

    /// The file to make, which must not exist
    file: PathBuf,
}

fn owner(name: &str) -> Result<String, String> {
    if name.is_empty() || name.len() > MAX_OWNER_LENGTH || name.contains(char::is_control) {
        return Err(format!(
            "expected 1 to {MAX_OWNER_LENGTH} bytes of printable text"
        ));
    }
    Ok(name.into())
}

pub fn run(args: Args) -> Outcome {
    if args.file.symlink_metadata().is_ok() {
        let name = args.file.display();
        return Err(Failure::new(format!(
            "{name} exists, and a key is never overwritten"
        )));
    }
    let (expires, cancel) = (args.days.map_or(Ok(0), expiry)?, Cancel::default());
    let identity = match &args.signer {
        Some(path) => read_signer(path)?.issue(&args.owner, expires, &cancel),
        None => Identity::new_signer(&args.owner, KEY_BITS, expires, &cancel),
    };
    let messages = identity.map_err(Failure::new)?.to_messages();
    write_secret(&args.file, &messages.map_err(Failure::new)?.concat())
        .map_err(|error| Failure::io("write", &args.file, &error))?;
    Ok(ExitCode::SUCCESS)
}

fn expiry(days: u16) -> Result<i32, Failure> {
    let now = UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    i32::try_from(now + u64::from(days) * SECONDS_IN_DAY)
        .map_err(|_| Failure::usage("a certificate cannot hold a date after 19 January 2038"))
}

fn read_signer(path: &Path) -> Result<Identity, Failure> {
    let identity = read_identity(path)?;
    if !identity.is_signer() {
        let (name, signer) = (path.display(), &identity.signer.owner);
        return Err(Failure::new(format!(
            "{name} cannot sign, since it was itself signed by another key (of {signer})"
        )));
    }
    Ok(identity)
}

/// The file appears whole or not at all, and only its owner can ever read it.
fn write_secret(path: &Path, contents: &[u8]) -> io::Result<()> {
    let directory = path.parent().unwrap_or(Path::new("."));
    let mut draft = tempfile::NamedTempFile::with_prefix_in(".canto", directory)
        .map_err(|error| io::Error::from(error.kind()))?;
    draft.as_file_mut().write_all(contents)?;
    draft.as_file().sync_all()?;
    draft
        .persist_noclobber(path)
        .map(drop)
        .map_err(|failed| failed.error)
}
