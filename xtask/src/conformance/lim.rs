//! Modules from `canto lim -o` do on both of `emu`'s engines what they do on canto.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use super::{Context, Tally};
use crate::inferno::EmuMode;
use crate::workspace::{self, files_under};

/// Programs that have no input of their own get this, which is longer than their buffers.
fn long_input() -> Result<Vec<u8>> {
    let text = fs::read(workspace::root().join("crates/canto-lim/programs/pplim.lim"))?;
    Ok([b"\n1 + 2 * -3 / 4\n", &text.repeat(40)[..]].concat())
}

pub fn run(context: &Context) -> Result<()> {
    let mut runs = Tally::new("runs of LIM programs on emu print what they do on canto");
    for folder in [
        "crates/canto/tests/lim",
        "crates/canto-lim/programs",
        "examples/lim",
    ] {
        for program in files_under(&workspace::root().join(folder), "lim")? {
            for mode in [EmuMode::Interpret, EmuMode::Compile] {
                runs.record(program.display(), compare(context, &program, mode));
            }
        }
    }
    runs.finish()
}

fn compare(context: &Context, program: &Path, mode: EmuMode) -> Result<()> {
    let scratch = context.inferno.scratch()?;
    let host = scratch.host();
    let input = fs::read(program.with_extension("in")).or_else(|_| long_input())?;
    fs::write(host.join("input"), input)?;
    let lim = context.canto.job("lim").arg(program);
    let ours = lim.clone().stdin(host.join("input")).run()?;
    lim.arg("-o").arg(host.join("filter.dis")).succeed()?;

    let script = format!(
        "cd {}; ./filter.dis <input >stdout >[2]stderr; echo halt >/dev/sysctl",
        scratch.inside().display()
    );
    let emu = context.inferno.emu(mode)?;
    emu.args(["/dis/sh.dis", "-c", &script]).succeed()?;
    for (stream, ours) in [("stderr", ours.stderr), ("stdout", ours.stdout)] {
        ensure!(fs::read(host.join(stream))? == ours, "its {stream} differs");
    }
    Ok(())
}
