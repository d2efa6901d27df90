//! Key files, and the options by which `export` and `run --mount` are given one.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use canto_crypto::session::Identity;
use canto_ns::auth::parse_algorithms;

use super::Failure;
use crate::remote::{Credentials, DEFAULT_ALGORITHMS};

#[derive(clap::Args)]
pub struct Security {
    /// Authenticate with this key file, from `canto keygen` or from Inferno
    #[arg(long, value_name = "FILE")]
    pub key: Option<PathBuf>,

    /// Speak plain 9P, which anyone who can reach the address can use, read and change
    #[arg(long, conflicts_with = "key")]
    no_auth: bool,

    /// The algorithms to ask for when mounting, or to accept as well when exporting:
    /// a cipher and a digest, or none [default: ideacbc/sha1]
    #[arg(long, value_name = "ALGS", requires = "key", value_parser = algorithms)]
    cipher: Option<String>,
}

fn algorithms(names: &str) -> Result<String, String> {
    match parse_algorithms(names) {
        Ok(_) if !names.trim_matches([' ', '/']).is_empty() => Ok(names.into()),
        Ok(_) => Err("expected algorithms such as rc4_256/sha1, or none".into()),
        Err(error) => Err(format!("{error}; try rc4_256/sha1, or none")),
    }
}

impl Security {
    pub fn is_given(&self) -> bool {
        self.key.is_some() || self.no_auth
    }

    /// `None` only if the user has asked for that.
    pub fn credentials(&self) -> Result<Option<Credentials>, Failure> {
        match &self.key {
            Some(path) => Ok(Some(Credentials {
                identity: Arc::new(read_identity(path)?),
                algorithms: self.cipher.as_deref().unwrap_or(DEFAULT_ALGORITHMS).into(),
            })),
            None if self.no_auth => Ok(None),
            None => Err(Failure::usage(
                "give --key FILE, which `canto keygen` makes, or --no-auth for plain 9P",
            )),
        }
    }
}

pub fn read_identity(path: &Path) -> Result<Identity, Failure> {
    let mut contents = Vec::new();
    File::open(path)
        .and_then(|file| {
            file.take(Identity::MAX_FILE_SIZE as u64)
                .read_to_end(&mut contents)
        })
        .map_err(|error| Failure::io("read", path, &error))?;
    let name = path.display();
    let identity = Identity::parse(&contents).map_err(|item| {
        // Its items are counted in bytes, so it does not survive being treated as text.
        let cause = match contents.windows(2).any(|pair| pair == b"\r\n") {
            true => "its line ends have been changed to CRLF; copy it as a binary file".into(),
            false => format!("its {item} is missing or damaged"),
        };
        Failure::new(format!("{name} is not a key file: {cause}"))
    })?;
    if identity.certificate.has_expired() {
        return Err(Failure::new(format!(
            "the certificate in {name} has expired"
        )));
    }
    Ok(identity)
}
