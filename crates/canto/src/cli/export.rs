//! `canto export`: serves a host directory by 9P.

use std::path::{Path, PathBuf};

use super::keys::Security;
use super::{Failure, Outcome, output};
use crate::remote::{Address, Export};

/// Serve a directory over the network by 9P, until interrupted
#[derive(clap::Parser)]
#[command(
    after_help = "Examples:\n  canto export --key server.key '*:6666' shared\n  \
                        canto export --no-auth localhost:6666 shared\n\n\
                        Clients can read and write all that is below DIR, and nothing else."
)]
pub struct Args {
    #[command(flatten)]
    security: Security,

    /// Where to listen: HOST:PORT or tcp!HOST!PORT. Host * is every interface; port 0 is any free one
    #[arg(value_name = "ADDR")]
    address: Address,

    /// The directory to serve
    #[arg(value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    directory: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let credentials = args.security.credentials()?;
    let (address, name) = (&args.address, args.directory.display());
    let mut export = Export::new(&args.directory)
        .map_err(|error| Failure::usage(format!("cannot export {error}")))?;
    let local = export
        .announce(address)
        .map_err(|error| Failure::new(format!("cannot listen at {address}: {error}")))?;
    if let Some(key) = &args.security.key
        && is_within(key, &args.directory)
    {
        let key = key.display();
        complain(format!(
            "warning: {key} lies in {name}, so every client can read it"
        ));
    }
    output::write_stdout(format!("serving {name} at {local}\n").as_bytes())?;
    export.serve(credentials, complain);
    Err(Failure::new("the network has gone"))
}

fn complain(message: String) {
    output::write_stderr(&format!("canto: {message}\n"));
}

fn is_within(file: &Path, directory: &Path) -> bool {
    let real = file.canonicalize().ok().zip(directory.canonicalize().ok());
    real.is_some_and(|(file, directory)| file.starts_with(directory))
}
