//! Links the executables so that they start quickly. Loading shared libraries takes a fifth of the
//! time that `limbo` spends on a small file, and a build starts it once for each.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// The others look host names up, which the C library does only as a shared library.
const DYNAMIC: [&str; 3] = ["canto", "lim", "nanoweb"];

/// What stands in for each shared library that Rust asks the linker for.
const ARCHIVES: [(&str, &str); 3] = [
    ("libc.so", "GROUP(-l:libc.a -l:libgcc.a -l:libgcc_eh.a)"),
    ("libm.so", "GROUP(-l:libm.a)"),
    ("libgcc_s.so", "GROUP(-l:libgcc_eh.a)"),
];

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_glibc = target("OS") == "linux" && target("ENV") == "gnu";
    if !is_glibc || target("FEATURE").contains("crt-static") {
        return;
    }
    DYNAMIC.into_iter().for_each(link_unwinder);
    match static_stand_ins().filter(|_| target("ARCH") == "x86_64") {
        Some(directory) => {
            for argument in [&format!("-L{}", directory.display()), "-static", "-no-pie"] {
                println!("cargo::rustc-link-arg-bin=limbo={argument}");
            }
        }
        None => link_unwinder("limbo"),
    }
}

fn link_unwinder(executable: &str) {
    println!(
        "cargo::rustc-link-arg-bin={executable}=-Wl,--whole-archive,-l:libgcc_eh.a,--no-whole-archive"
    );
}

/// A directory of linker scripts, since Cargo cannot make just one executable static. None unless
/// the usual linker is in use, and has the archives.
fn static_stand_ins() -> Option<PathBuf> {
    let is_usual =
        env::var_os("HOST") == env::var_os("TARGET") && env::var_os("RUSTC_LINKER").is_none();
    (is_usual && ["libc.a", "libm.a"].into_iter().all(has_archive)).then_some(())?;
    let directory = PathBuf::from(env::var_os("OUT_DIR")?);
    for (name, script) in ARCHIVES {
        fs::write(directory.join(name), script).ok()?;
    }
    Some(directory)
}

fn has_archive(name: &str) -> bool {
    let asked = Command::new("cc")
        .arg(format!("-print-file-name={name}"))
        .output();
    asked
        .is_ok_and(|answer| Path::new(String::from_utf8_lossy(&answer.stdout).trim()).is_absolute())
}
