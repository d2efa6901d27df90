//! The calls on paths and descriptors, named and behaving as in `$Sys`.

use crate::dev::pipe;
use crate::space::{Resolver, check_element};
use crate::{Dir, Error, Fd, File, NodeRef, OpenMode, Process, Qid, Result, Whence};

/// The size of each read when a whole file is wanted.
const WHOLE_FILE_CHUNK: usize = 128 << 10;

fn checked_offset(offset: i64) -> Result<u64> {
    u64::try_from(offset).map_err(|_| Error::NEGATIVE_OFFSET)
}

impl Process {
    pub fn file(&self, fd: Fd) -> Result<File> {
        self.0.groups.borrow().fds.get(fd)
    }

    /// Opens a file without giving it a descriptor.
    pub async fn open_file(&self, path: &str, mode: OpenMode) -> Result<File> {
        let mode = mode.validated()?;
        let mut resolver = Resolver::new(self);
        let place = resolver.find(path).await?;
        resolver.open(place, mode).await
    }

    /// Creates a file without giving it a descriptor.
    pub async fn create_file(&self, path: &str, mode: OpenMode, permissions: u32) -> Result<File> {
        Resolver::new(self).create(path, mode, permissions).await
    }

    /// The whole of a file, which is refused if it has more than `limit` bytes.
    pub async fn read_file(&self, path: &str, limit: usize) -> Result<Vec<u8>> {
        // Any number of threads may be waiting for the rest of a file.
        let mut held = self.kernel().charge(2 * path.len())?;
        let file = self.open_file(path, OpenMode::READ).await?;
        if file.id().is_dir() {
            return Err(Error::IS_DIRECTORY);
        }
        let mut content = Vec::new();
        loop {
            match file.read(self, WHOLE_FILE_CHUNK).await? {
                chunk if chunk.is_empty() => return Ok(content),
                chunk if content.len() + chunk.len() > limit => {
                    return Err(Error::new(format!(
                        "file too large (the limit is {limit} bytes)"
                    )));
                }
                chunk => {
                    held.resize(2 * path.len() + content.len() + chunk.len())?;
                    content.extend_from_slice(&chunk);
                }
            }
        }
    }

    /// The file that is seen at `path`, unopened.
    pub async fn lookup(&self, path: &str) -> Result<NodeRef> {
        let mut resolver = Resolver::new(self);
        let place = resolver.find(path).await?;
        Ok(resolver.visible(&place))
    }

    pub async fn open(&self, path: &str, mode: OpenMode) -> Result<Fd> {
        let file = self.open_file(path, mode).await?;
        self.fds().install(file)
    }

    pub async fn create(&self, path: &str, mode: OpenMode, permissions: u32) -> Result<Fd> {
        let file = self.create_file(path, mode, permissions).await?;
        self.fds().install(file)
    }

    pub async fn read(&self, fd: Fd, count: usize) -> Result<Vec<u8>> {
        self.file(fd)?.read(self, count).await
    }

    pub async fn pread(&self, fd: Fd, count: usize, offset: i64) -> Result<Vec<u8>> {
        self.file(fd)?
            .pread(self, checked_offset(offset)?, count)
            .await
    }

    /// Reads until `count` bytes or the end of the file have come.
    pub async fn readn(&self, fd: Fd, count: usize) -> Result<Vec<u8>> {
        let file = self.file(fd)?;
        let mut data = Vec::new();
        while data.len() < count {
            match file.read(self, count - data.len()).await {
                Ok(more) if more.is_empty() => break,
                Ok(more) if data.is_empty() => data = more,
                Ok(more) => data.extend_from_slice(&more),
                Err(error) if data.is_empty() => return Err(error),
                Err(_) => break,
            }
        }
        Ok(data)
    }

    /// The caller must look at the [`crate::ErrorKind`] of a failure.
    pub async fn write(&self, fd: Fd, data: &[u8]) -> Result<usize> {
        self.file(fd)?.write(self, data).await
    }

    pub async fn pwrite(&self, fd: Fd, data: &[u8], offset: i64) -> Result<usize> {
        self.file(fd)?
            .write_at(self, checked_offset(offset)?, data)
            .await
    }

    pub async fn seek(&self, fd: Fd, offset: i64, whence: Whence) -> Result<i64> {
        self.file(fd)?.seek(self, offset, whence).await
    }

    pub async fn dirread(&self, fd: Fd) -> Result<Vec<Dir>> {
        self.file(fd)?.read_entries(self).await
    }

    pub async fn stat(&self, path: &str) -> Result<Dir> {
        self.lookup(path).await?.stat(self).await
    }

    pub async fn fstat(&self, fd: Fd) -> Result<Dir> {
        self.file(fd)?.stat(self).await
    }

    pub async fn wstat(&self, path: &str, changes: &Dir) -> Result<()> {
        self.wstat_node(&self.lookup(path).await?, changes).await
    }

    pub async fn fwstat(&self, fd: Fd, changes: &Dir) -> Result<()> {
        let file = self.file(fd)?;
        file.check_unmounted()?;
        self.wstat_node(file.node(), changes).await
    }

    pub(crate) async fn wstat_node(&self, node: &NodeRef, changes: &Dir) -> Result<()> {
        // A root is called `/` or `.`, and a program may hand back the name that it was given.
        if !matches!(&*changes.name, "" | "/" | ".") {
            check_element(&changes.name)?;
        }
        node.wstat(self, changes).await
    }

    pub async fn remove(&self, path: &str) -> Result<()> {
        self.lookup(path).await?.remove(self).await
    }

    pub async fn chdir(&self, path: &str) -> Result<()> {
        let place = Resolver::new(self).find(path).await?;
        if !place.node.id().is_dir() {
            return Err(Error::NOT_DIRECTORY);
        }
        self.namespace().directory.replace(place);
        Ok(())
    }

    pub fn fd2path(&self, fd: Fd) -> Result<String> {
        Ok(self.file(fd)?.path().to_owned())
    }

    pub fn iounit(&self, fd: Fd) -> Result<u32> {
        Ok(self.file(fd)?.node().iounit())
    }

    /// Gives `old`'s file the number `new` as well, or the lowest free number if `new` is -1.
    pub fn dup(&self, old: Fd, new: Fd) -> Result<Fd> {
        let file = self.file(old)?;
        if file.id().qid.kind & Qid::AUTH != 0 {
            return Err(Error::PERMISSION);
        }
        if new == Fd(-1) {
            self.fds().install(file)
        } else {
            self.fds().install_at(new, file)
        }
    }

    pub fn pipe(&self) -> Result<[Fd; 2]> {
        let [first, second] = pipe::open_pair(self)?;
        self.install_pair(first, second)
    }

    /// Gives descriptors to both files or to neither.
    pub(super) fn install_pair(&self, first: File, second: File) -> Result<[Fd; 2]> {
        let fds = self.fds();
        let first = fds.install(first)?;
        let second = fds.install(second).inspect_err(|_| fds.close(first))?;
        Ok([first, second])
    }
}
