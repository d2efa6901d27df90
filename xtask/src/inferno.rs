//! Inferno as a peer: its tree, its compiler and its emulator, each named by an environment variable.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempDir;

use crate::process::Job;
use crate::workspace::path_from_env;

pub struct Inferno {
    /// The source tree, with `appl/`, `dis/` and `module/`.
    pub root: PathBuf,
    limbo: Option<PathBuf>,
    emu: Option<PathBuf>,
}

/// How `emu` runs Dis code.
#[derive(Clone, Copy)]
pub enum EmuMode {
    /// `emu -c0`
    Interpret,
    /// `emu -c1`
    Compile,
}

impl Inferno {
    /// `None` if `INFERNO_ROOT` is not set.
    pub fn find() -> Result<Option<Self>> {
        let Some(root) = path_from_env("INFERNO_ROOT")? else {
            return Ok(None);
        };
        Ok(Some(Self {
            root,
            limbo: path_from_env("INFERNO_LIMBO")?,
            emu: path_from_env("INFERNO_EMU")?,
        }))
    }

    /// Inferno's compiler, with the tree's `module/` on its include path.
    pub fn limbo(&self) -> Result<Job> {
        let limbo = self.limbo.as_ref().context("INFERNO_LIMBO is not set")?;
        Ok(Job::new(limbo).arg("-I").arg(self.root.join("module")))
    }

    /// `emu` with the tree as its root; add any more options, then a module and its arguments.
    ///
    /// It ends by killing its own process group, so it gets a session to itself, and its exit
    /// status means nothing. It lives on while any thread is blocked or broken: set a time limit.
    pub fn emu(&self, mode: EmuMode) -> Result<Job> {
        let emu = self.emu.as_ref().context("INFERNO_EMU is not set")?;
        let job = Job::new("setsid").any_status();
        let job = match mode {
            EmuMode::Interpret => job.arg(emu).arg("-c0"),
            // Its native code lives on the heap, which `-X` makes executable.
            EmuMode::Compile => job.args(["setarch", "i386", "-X"]).arg(emu).arg("-c1"),
        };
        Ok(job.arg(format!("-r{}", self.root.display())))
    }

    /// A copy of the sources, modules and libraries in an empty directory, with the same executables.
    pub fn copy_to(&self, root: &Path) -> Result<Self> {
        let parts =
            ["appl", "dis", "lib", "locale", "man", "module"].map(|part| self.root.join(part));
        Job::new("cp").arg("-rp").args(parts).arg(root).succeed()?;
        Ok(Self {
            root: root.into(),
            limbo: self.limbo.clone(),
            emu: self.emu.clone(),
        })
    }

    /// A temporary directory that programs with the tree as their root can see.
    pub fn scratch(&self) -> Result<Scratch> {
        let parent = self.root.join("tmp");
        fs::create_dir_all(&parent)?;
        let directory = tempfile::Builder::new()
            .prefix("xtask")
            .tempdir_in(&parent)
            .with_context(|| parent.display().to_string())?;
        let inside = Path::new("/").join(directory.path().strip_prefix(&self.root)?);
        Ok(Scratch { directory, inside })
    }
}

/// A directory inside Inferno's tree, removed when dropped.
pub struct Scratch {
    directory: TempDir,
    inside: PathBuf,
}

impl Scratch {
    /// Its path on the host.
    pub fn host(&self) -> &Path {
        self.directory.path()
    }

    /// Its path for a program whose root is the tree.
    pub fn inside(&self) -> &Path {
        &self.inside
    }
}
