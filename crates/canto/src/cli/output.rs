//! Writing results so that nothing is lost.
//!
//! A regular file holds either its old contents or all of the new. Every failed
//! write is an error, except to a closed pipe. Use these instead of `println!`,
//! which panics.

use std::fs::{self, OpenOptions, Permissions};
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::Failure;

/// As many symbolic links as the host itself will follow.
const MAX_LINKS: usize = 40;

/// Replaces a file atomically, keeping its permissions and any symbolic link to it.
/// A device, pipe or open descriptor (`/dev/stdout`) is written in place.
pub fn write_file(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let written = match replaceable_file(path) {
        Some(target) => replace(&target, contents),
        None => OpenOptions::new()
            .append(true)
            .open(path)
            .and_then(|mut file| file.write_all(contents)),
    };
    written.map_err(|error| Failure::io("write", path, &error))
}

pub fn write_stdout(contents: &[u8]) -> Result<(), Failure> {
    let mut stdout = io::stdout().lock();
    let written = stdout.write_all(contents).and_then(|()| stdout.flush());
    written.map_err(|error| Failure::io("write", Path::new("standard output"), &error))
}

/// Prints diagnostics. If that fails there is nowhere left to say so.
pub fn write_stderr(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// Where `path` leads, if a regular file is there or could be made there.
fn replaceable_file(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return None;
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => {
                path = path.parent()?.join(fs::read_link(&path).ok()?)
            }
            Ok(found) if !found.is_file() => return None,
            _ => return Some(path),
        }
    }
    None
}

fn replace(target: &Path, contents: &[u8]) -> io::Result<()> {
    let directory = target.parent().unwrap_or(Path::new("."));
    // Opened by hand, since the crate's own errors name the temporary file.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut draft = tempfile::Builder::new()
        .prefix(".canto")
        .make_in(directory, create)?;
    if let Ok(old) = fs::metadata(target) {
        let mode = Permissions::from_mode(old.permissions().mode() & 0o777);
        draft.as_file().set_permissions(mode)?;
    }
    draft.as_file_mut().write_all(contents)?;
    draft
        .persist(target)
        .map(drop)
        .map_err(|failed| failed.error)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_replaced_through_its_link_and_keeps_its_mode() {
        let directory = tempfile::tempdir().unwrap();
        let (file, link) = (directory.path().join("file"), directory.path().join("link"));
        std::os::unix::fs::symlink("file", &link).unwrap();
        write_file(&link, b"old").unwrap();
        fs::set_permissions(&file, Permissions::from_mode(0o751)).unwrap();
        let reader = fs::File::open(&file).unwrap();

        write_file(&link, b"new").unwrap();
        assert_eq!(io::read_to_string(reader).unwrap(), "old");
        assert_eq!(fs::read(&file).unwrap(), b"new");
        assert_eq!(
            fs::metadata(&file).unwrap().permissions().mode() & 0o777,
            0o751
        );
        assert!(link.is_symlink());
        assert_eq!(fs::read_dir(directory.path()).unwrap().count(), 2);
    }

    #[test]
    fn devices_are_written_in_place() {
        assert_eq!(replaceable_file(Path::new("/dev/stdout")), None);
        assert_eq!(replaceable_file(Path::new("/dev/null")), None);
        write_file(Path::new("/dev/null"), b"x").unwrap();
        let full = write_file(Path::new("/dev/full"), b"x").unwrap_err();
        assert!(format!("{full:?}").contains("cannot write /dev/full: No space left on device"));
    }
}
