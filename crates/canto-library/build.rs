//! Writes the table of embedded files that `src/lib.rs` includes.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=module");
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    let mut files = Vec::new();
    for entry in fs::read_dir(root.join("module"))? {
        let entry = entry?;
        files.push((
            format!("/module/{}", entry.file_name().display()),
            entry.path(),
        ));
    }
    files.sort();

    let mut table = String::from("&[\n");
    for (path, host_path) in files {
        writeln!(
            table,
            "File {{ path: {path:?}, bytes: include_bytes!({host_path:?}) }},"
        )?;
    }
    table.push(']');
    fs::write(Path::new(&env::var("OUT_DIR")?).join("files.rs"), table)?;
    Ok(())
}
