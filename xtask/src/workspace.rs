//! This repository: where it is, and the executables built from it.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use canto_stress::Subject;

use crate::process::Job;

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .parent()
        .expect("xtask lies inside the workspace")
}

/// The cargo that started us, at the root of the repository.
pub fn cargo() -> Command {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.current_dir(root());
    cargo
}

/// The existing file or directory that an environment variable names, if it is set.
pub fn path_from_env(variable: &str) -> Result<Option<PathBuf>> {
    env::var_os(variable)
        .filter(|path| !path.is_empty())
        .map(|path| {
            fs::canonicalize(&path).with_context(|| format!("{variable}={}", path.display()))
        })
        .transpose()
}

/// Every file under `directory` whose name ends in `.extension`, sorted.
pub fn files_under(directory: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(directory).with_context(|| directory.display().to_string())? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_type()?.is_dir() {
            files.extend(files_under(&path, extension)?);
        } else if path.extension().is_some_and(|found| found == extension) {
            files.push(path);
        }
    }
    files.sort();
    Ok(files)
}

/// The canto under test.
pub struct Canto {
    executable: PathBuf,
}

impl Canto {
    /// The executable that `CANTO_BIN` names, or else a fresh release build.
    pub fn find() -> Result<Self> {
        if let Some(executable) = path_from_env("CANTO_BIN")? {
            return Ok(Self { executable });
        }
        let status = cargo()
            .args(["build", "--release", "--package", "canto", "--bins"])
            .status()?;
        ensure!(status.success(), "canto does not build");
        let target = env::var_os("CARGO_TARGET_DIR").unwrap_or_else(|| "target".into());
        let executable = root().join(target).join("release/canto");
        Ok(Self { executable })
    }

    /// `canto SUBCOMMAND`
    pub fn job(&self, subcommand: &str) -> Job {
        Job::new(&self.executable).arg(subcommand)
    }

    pub fn subject(&self) -> Subject {
        Subject::new(&self.executable)
    }

    /// An executable installed beside canto: `limbo`, `lim` or `nanoweb`.
    pub fn sibling(&self, name: &str) -> Job {
        Job::new(self.executable.with_file_name(name))
    }
}
