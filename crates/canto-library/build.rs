//! Compiles `lib/`, and writes the table of embedded files that `src/lib.rs` includes.

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use canto_limbo::{Files, Options};
use canto_source::Format;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// The folders of modules. The other folders in `lib/` hold parts for them to include.
const MODULE_FOLDERS: [&str; 2] = ["lib", "lib/encoding"];

/// The package's files by their relative paths, which keeps the builder's own out of the modules.
struct Package(PathBuf);

impl Files for Package {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        fs::read(self.0.join(path))
    }
}

impl Package {
    fn files_in(&self, folder: &str) -> Result<Vec<String>> {
        let mut paths = Vec::new();
        for entry in fs::read_dir(self.0.join(folder))? {
            let name = entry?.file_name();
            let name = name.to_string_lossy();
            if !name.starts_with('.') && (name.ends_with(".b") || name.ends_with(".m")) {
                paths.push(format!("{folder}/{name}"));
            }
        }
        Ok(paths)
    }

    /// The module's object code and symbols, each with its extension.
    fn compile(&self, source: &str) -> Result<[(&str, Vec<u8>); 2]> {
        let options = Options {
            include_dirs: vec!["lib".into(), "module".into()],
            warnings: true,
            inline: true,
            ..Options::default()
        };
        let compilation = canto_limbo::compile(source, self, &options);
        for line in compilation.messages(Format::Text).lines() {
            println!("cargo::warning={line}");
        }
        let output = compilation.output.ok_or(format!("{source} has errors"))?;
        Ok([
            ("dis", output.module.write()?),
            ("sbl", output.symbols.to_string().into()),
        ])
    }
}

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=module");
    println!("cargo::rerun-if-changed=lib");
    let package = Package(env::var("CARGO_MANIFEST_DIR")?.into());
    let mut files = BTreeMap::new();
    for interface in package.files_in("module")? {
        files.insert(format!("/{interface}"), package.read(&interface)?);
    }
    for folder in MODULE_FOLDERS {
        for source in package.files_in(folder)? {
            let stem = source.trim_end_matches(".b");
            for (extension, bytes) in package.compile(&source)? {
                files.insert(format!("/dis/{stem}.{extension}"), bytes);
            }
        }
    }

    let out = env::var("OUT_DIR")?;
    let mut table = String::from("&[\n");
    for (path, bytes) in files {
        let copy = Path::new(&out).join(path.replace('/', "_"));
        fs::write(&copy, bytes)?;
        writeln!(
            table,
            "File {{ path: {path:?}, bytes: include_bytes!({copy:?}) }},"
        )?;
    }
    fs::write(Path::new(&out).join("files.rs"), table + "]")?;
    Ok(())
}
