//! A booted kernel on a scratch root, and shorthand for the calls that every test makes.

use std::cell::RefCell;
use std::future::Future;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use canto_ns::{
    Config, Dir, Fd, Input, Kernel, MountFlags, OpenMode, Process, Reactor, Result, Task,
};
use tempfile::TempDir;

pub struct World {
    pub process: Process,
    scratch: TempDir,
}

impl World {
    /// A world confined to `root` in a scratch directory, in which `files` exist. A path that ends
    /// in a slash is a directory, and a file holds its own path.
    pub fn new(files: &[&str]) -> World {
        World::configured(files, |_| {})
    }

    pub fn configured(files: &[&str], configure: impl FnOnce(&mut Config)) -> World {
        let scratch = tempfile::tempdir().unwrap();
        let root = scratch.path().join("root");
        std::fs::create_dir(&root).unwrap();
        for file in files {
            let (directory, name) = file.rsplit_once('/').unwrap_or((".", file));
            std::fs::create_dir_all(root.join(directory)).unwrap();
            if !name.is_empty() {
                std::fs::write(root.join(file), file).unwrap();
            }
        }
        let mut config = Config {
            root: Some(root),
            stdin: Input::Bytes(Vec::new()),
            ..Config::default()
        };
        configure(&mut config);
        World {
            process: Kernel::new(Reactor::new().unwrap()).boot(config).unwrap(),
            scratch,
        }
    }

    /// The host's path of something in the root.
    pub fn host(&self, path: &str) -> PathBuf {
        self.scratch.path().join("root").join(path)
    }

    pub fn reactor(&self) -> &Reactor {
        self.process.kernel().reactor()
    }

    pub fn run(&self, test: impl AsyncFnOnce(&Process) -> Result<()>) {
        self.reactor()
            .block_on(test(&self.process))
            .expect("deadlock")
            .unwrap();
    }
}

impl Drop for World {
    fn drop(&mut self) {
        self.process.kernel().shutdown();
    }
}

/// Another thread's call. Dropping it kills that thread.
pub struct Background<T> {
    result: Rc<RefCell<Option<T>>>,
    _task: Task,
}

impl<T> Background<T> {
    pub fn result(&self) -> Option<T> {
        self.result.take()
    }
}

pub trait Shorthand {
    async fn get(&self, path: &str) -> String;
    async fn put(&self, path: &str, text: &str) -> Result<()>;
    async fn ls(&self, path: &str) -> String;
    async fn hear(&self, fd: Fd) -> String;
    async fn settle(&self);
    async fn mount_export(&self, directory: &str, target: &str) -> Result<()>;
    fn background<T: 'static, F: Future<Output = T> + 'static>(
        &self,
        call: impl FnOnce(Process) -> F,
    ) -> Background<T>;
}

pub fn shown(result: Result<Vec<u8>>) -> String {
    result.map_or_else(
        |error| format!("<{error}>"),
        |data| String::from_utf8(data).unwrap(),
    )
}

pub fn complaint<T>(result: Result<T>) -> String {
    result.err().expect("the call should fail").to_string()
}

pub fn renaming(name: &str) -> Dir {
    Dir {
        name: name.into(),
        ..Dir::unchanged()
    }
}

impl Shorthand for Process {
    /// A file's text, or its error in angle brackets.
    async fn get(&self, path: &str) -> String {
        shown(self.read_file(path, 1 << 20).await)
    }

    async fn put(&self, path: &str, text: &str) -> Result<()> {
        self.create_file(path, OpenMode::WRITE, 0o644)
            .await?
            .write(self, text.as_bytes())
            .await
            .map(drop)
    }

    /// A directory's names, sorted.
    async fn ls(&self, path: &str) -> String {
        let directory = self.open_file(path, OpenMode::READ).await.unwrap();
        let mut names = Vec::new();
        while let entries @ [_, ..] = &directory.read_entries(self).await.unwrap()[..] {
            names.extend(entries.iter().map(|entry| entry.name.clone()));
        }
        names.sort();
        names.join(" ")
    }

    /// The result of one read.
    async fn hear(&self, fd: Fd) -> String {
        shown(self.read(fd, 1000).await)
    }

    /// Lets background work within the VM get as far as it can.
    async fn settle(&self) {
        for _ in 0..16 {
            self.kernel()
                .reactor()
                .sleep(Duration::from_micros(200))
                .await;
        }
    }

    async fn mount_export(&self, directory: &str, target: &str) -> Result<()> {
        let [server, client] = self.pipe()?;
        self.export(server, directory, false).await?;
        self.mount(client, None, target, MountFlags::CREATE, "")
            .await?;
        self.fds().close(server);
        self.fds().close(client);
        Ok(())
    }

    fn background<T: 'static, F: Future<Output = T> + 'static>(
        &self,
        call: impl FnOnce(Process) -> F,
    ) -> Background<T> {
        let (result, call) = (Rc::new(RefCell::new(None)), call(self.spawn(1)));
        let slot = result.clone();
        let _task = self
            .kernel()
            .reactor()
            .start(async move { drop(slot.replace(Some(call.await))) });
        Background { result, _task }
    }
}
