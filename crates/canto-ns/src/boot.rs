//! The name space that a program starts in.

use std::os::unix::ffi::OsStringExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::dev::tree::TreeNode;
use crate::dev::{self, host::host_directory};
use crate::space::{Place, check_element};
use crate::{
    Error, Input, Kernel, MountFlags, Node, OpenMode, Output, Process, Result, Tree, os, quote,
};

/// The empty directories of `#/`, on which devices are bound.
const ROOT_DIRECTORIES: [&str; 9] = [
    "chan", "dev", "env", "fd", "net", "net.alt", "nvfs", "prof", "prog",
];

/// The device letter of the bundled files.
pub(crate) const BUNDLE: char = 'B';

/// How the first process's world is to be made.
#[derive(Default)]
pub struct Config {
    /// The host directory that is `/`, and outside of which no host file can be reached. Without
    /// one, `/` and the current directory are the host's.
    pub root: Option<PathBuf>,
    /// Host directories, each with the path where it is to appear; the path need not exist.
    pub binds: Vec<(PathBuf, String)>,
    /// Leaves out the network device.
    pub no_network: bool,
    /// Allows host commands even with `root` or `no_network`, which a command could get round.
    pub allow_commands: bool,
    /// The environment variables. By default, the host's if there is no `root`, and else none.
    pub environment: Option<Vec<(String, Vec<u8>)>>,
    pub stdin: Input,
    pub stdout: Output,
    pub stderr: Output,
    /// Files such as `dis/lib/bufio.dis`, seen wherever the root has none of the same path.
    pub bundle: Tree,
}

fn about(path: &Path) -> impl Fn(Error) -> Error {
    move |error| Error::new(format!("{}: {error}", path.display()))
}

impl Kernel {
    /// Adds the standard devices and returns the first process, with descriptors 0, 1 and 2 open.
    /// If `#p` and `#s` have been added already, they are bound on `/prog` and `/chan`.
    pub fn boot(&self, config: Config) -> Result<Process> {
        self.reactor()
            .block_on(boot(self, config))
            .unwrap_or(Err(Error::INTERRUPTED))
    }
}

async fn boot(kernel: &Kernel, config: Config) -> Result<Process> {
    let root = config.root.as_deref();
    let mut skeleton = Tree::default();
    ROOT_DIRECTORIES
        .into_iter()
        .for_each(|name| skeleton.add_directory(name));
    let skeleton = skeleton.into_root('/', 0);
    let bundle = config.bundle.into_top(BUNDLE, 0);
    let process = Process::new(kernel, skeleton.clone());

    kernel.add_device('/', "root", move |_, spec| {
        if spec.is_empty() {
            Ok(skeleton.clone())
        } else {
            Err(Error::BAD_SPEC)
        }
    });
    let streams = dev::cons::install(kernel, config.stdin, config.stdout, config.stderr);
    dev::env::install(kernel);
    kernel.add_device('M', "mnt", |_, _| Err(Error::NO_ATTACH));
    dev::pipe::install(kernel);
    dev::ssl::install(kernel);
    dev::dup::install(kernel);
    dev::cap::install(kernel);
    dev::host::install(kernel, root).map_err(about(root.unwrap_or(Path::new("/"))))?;
    let bundle_root = bundle.clone();
    kernel.add_device(BUNDLE, "bundle", move |_, _| Ok(bundle_root.clone()));
    if !config.no_network {
        dev::ip::install(kernel);
    }
    if config.allow_commands || (root.is_none() && !config.no_network) {
        dev::cmd::install(kernel, root.unwrap_or(Path::new(".")).to_owned());
    }

    for (path, mode) in streams
        .into_iter()
        .zip([OpenMode::READ, OpenMode::WRITE, OpenMode::WRITE])
    {
        process.open(path, mode).await?;
    }
    set_environment(&process, root, config.environment)?;
    bind_devices(&process).await?;
    bind_bundle(&process, &bundle, "").await?;
    if root.is_none() {
        enter_host_directory(&process).await?;
    }
    for (directory, path) in &config.binds {
        let tree = host_directory(kernel, directory, root.is_some()).map_err(about(directory))?;
        process.make_mount_point(path).await?;
        let label = format!("#U*{}", std::path::absolute(directory)?.display());
        process
            .bind_node(tree, &label, path, MountFlags::CREATE)
            .await
            .map_err(about(Path::new(path)))?;
    }
    Ok(process)
}

fn set_environment(
    process: &Process,
    root: Option<&Path>,
    given: Option<Vec<(String, Vec<u8>)>>,
) -> Result<()> {
    let inherited = || {
        let variables = root.is_none().then(std::env::vars_os).into_iter().flatten();
        variables
            .filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_vec())))
            .collect()
    };
    let (kernel, environment) = (process.kernel(), process.environment());
    // Inferno's scripts, and its `os` command, find their way about the host by these two.
    let root = std::path::absolute(root.unwrap_or(Path::new("/")))?;
    environment.set(
        kernel,
        "emuroot",
        quote(&root.to_string_lossy()).as_bytes().to_vec(),
    )?;
    environment.set(kernel, "emuhost", os::SYSTEM.into())?;
    for (name, value) in given.unwrap_or_else(inherited) {
        if check_element(&name).is_ok() {
            environment.set(kernel, &name, value)?;
        }
    }
    Ok(())
}

async fn bind_devices(process: &Process) -> Result<()> {
    let bindings = [
        ('U', "/", MountFlags::AFTER | MountFlags::CREATE),
        ('c', "/dev", MountFlags::BEFORE),
        ('p', "/prog", MountFlags::REPLACE),
        ('d', "/fd", MountFlags::REPLACE),
        ('I', "/net", MountFlags::AFTER),
        ('e', "/env", MountFlags::CREATE),
        ('s', "/chan", MountFlags::CREATE),
    ];
    for (letter, target, flags) in bindings {
        if process.kernel().has_device(letter) {
            process.bind(&format!("#{letter}"), target, flags).await?;
        }
    }
    for hidden in ["/dev", "/net"] {
        // The host need not have such a directory.
        let _ = process
            .bind(&format!("#U{hidden}"), hidden, MountFlags::AFTER)
            .await;
    }
    Ok(())
}

/// Puts each directory below `bundled`, whose path is `path`, behind the host's one of that name,
/// or in its place if the host has none.
async fn bind_bundle(process: &Process, bundled: &TreeNode, path: &str) -> Result<()> {
    for child in bundled
        .children()
        .filter(|child| child.id().is_dir())
        .map(Rc::new)
    {
        let path = format!("{path}/{}", child.name());
        let label = format!("#{BUNDLE}{path}");
        match process.lookup(&path).await.map(|node| node.id()) {
            Ok(id) if id.device == BUNDLE || !id.is_dir() => {}
            Ok(_) => {
                process.add_fallback(child.clone(), &label, &path).await?;
                Box::pin(bind_bundle(process, &child, &path)).await?;
            }
            Err(_) => {
                process.make_mount_point(&path).await?;
                process
                    .bind_node(child, &label, &path, MountFlags::REPLACE)
                    .await?;
            }
        }
    }
    Ok(())
}

async fn enter_host_directory(process: &Process) -> Result<()> {
    let path = std::env::current_dir().unwrap_or_default();
    if process.chdir(&path.to_string_lossy()).await.is_err() {
        // It has no usable path: it was removed, lies under a device, or its name is not UTF-8.
        if let Ok(directory) = host_directory(process.kernel(), Path::new("."), false) {
            process
                .namespace()
                .directory
                .replace(Place::root(directory, "."));
        }
    }
    Ok(())
}
