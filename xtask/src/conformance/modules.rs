//! Every compiled module that Inferno ships, on canto and on `emu`.
//!
//! Each module is loaded, and so is whatever it loads by a constant path, with its own import
//! table. Each command is then started with an option that it does not know. That happens in a copy
//! of the tree, with no network and no devices, since some commands act all the same.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

use anyhow::{Context as _, Result, anyhow, ensure};
use canto_dis::{DataValue, Link, Module, Opcode, Operand};

use super::{Context, Tally};
use crate::inferno::EmuMode;
use crate::process::Job;
use crate::workspace::files_under;

const COMMAND_SIGNATURE: u32 = 0x4244_b354;

const GRAPHICS: [&str; 3] = ["$Draw", "$Tk", "$Prefab"];

/// Commands whose output is not compared, and why.
const INCOMPARABLE: [(&str, &str); 6] = [
    ("/dis/auxi/rstyxd.dis", "shows a stale error string"),
    ("/dis/math/genprimes.dis", "prints until it is stopped"),
    ("/dis/math/sieve.dis", "prints until it is stopped"),
    ("/dis/ps.dis", "shows the memory in use"),
    ("/dis/tclsh.dis", "loads a module that needs a screen"),
    ("/dis/timestamp.dis", "shows the time"),
];

/// A path, and the names and signatures that are wanted of it.
type Load = (String, Vec<(String, u32)>);

/// The two machines, each with the copy of the tree as its root.
struct Pair<'a> {
    root: &'a Path,
    machines: [Job; 2],
}

pub fn run(context: &Context) -> Result<()> {
    let copy = tempfile::tempdir()?;
    let root = copy.path();
    let parts = ["dis", "lib", "locale", "module"].map(|part| context.inferno.root.join(part));
    Job::new("cp").arg("-r").args(parts).arg(root).succeed()?;
    let emu = context.inferno.emu(EmuMode::Interpret)?;
    let pair = Pair {
        root,
        machines: [
            context.canto.job("run").arg("--root").arg(root),
            emu.arg(format!("-r{}", root.display())),
        ],
    };

    let (mut loads, mut commands, mut resolvers) = (BTreeSet::new(), Vec::new(), Vec::new());
    let mut graphical = 0;
    for file in files_under(&root.join("dis"), "dis")? {
        let path = format!("/{}", file.strip_prefix(root)?.display());
        loads.insert((path.clone(), Vec::new()));
        let Ok(module) = Module::read(&fs::read(&file)?) else {
            continue;
        };
        let own_loads = constant_loads(&module);
        let uses = |name: &&str| own_loads.iter().any(|(path, _)| path == name);
        let is_init = |link: &Link| link.name == "init" && link.signature.0 == COMMAND_SIGNATURE;
        if uses(&"$Srv") {
            resolvers.push(file);
        } else if GRAPHICS.iter().any(uses) {
            graphical += 1;
        } else if module.links.iter().any(is_init) {
            commands.push(path);
        }
        loads.extend(own_loads);
    }
    let loaded = compare_loads(&pair, &loads);
    // They could ask the host's name servers.
    resolvers.iter().try_for_each(fs::remove_file)?;
    commands.retain(|path| INCOMPARABLE.iter().all(|(name, _)| name != path));
    let started = compare_starts(&pair, &commands);
    println!("{graphical} modules need a screen.");
    for (name, reason) in INCOMPARABLE {
        println!("{name} is left out, since it {reason}.");
    }
    loaded.and(started)
}

fn constant_loads(module: &Module) -> Vec<Load> {
    let mut depth = 0;
    let mut strings = HashMap::new();
    for item in &module.data {
        match &item.value {
            DataValue::EnterElement(_) => depth += 1,
            DataValue::Leave => depth -= 1,
            DataValue::String(text) if depth == 0 => _ = strings.insert(item.offset, text),
            _ => {}
        }
    }
    let loads = module.code.iter().filter_map(|instruction| {
        let (Opcode::Load, Operand::Mp(offset), Operand::Imm(table)) =
            (instruction.op, instruction.src, instruction.mid)
        else {
            return None;
        };
        let imports = module.imports.as_ref()?.get(table as usize)?.iter();
        Some((
            String::from_utf8_lossy(strings.get(&offset)?).into_owned(),
            imports
                .map(|import| (import.name.clone(), import.signature.0))
                .collect(),
        ))
    });
    loads.filter(|(path, _)| path != "$self").collect()
}

/// A program that tries each load, and prints a line with 1 if it succeeds and else with 0.
fn probe(loads: &BTreeSet<Load>) -> String {
    let mut code = String::from("load 0(mp),$0,40(fp)\n");
    let mut data = String::from("string @mp+0,\"$Sys\"\nstring @mp+4,\"%d\\n\"\n");
    let mut tables = String::from("word @ldt+0,1\next @ldt+4,0xac849033,\"print\"\n");
    for ((path, imports), number) in loads.iter().zip(1..) {
        let (offset, print) = (4 + 4 * number, 8 * number - 2);
        code += &format!(
            "load {offset}(mp),${number},44(fp)\n\
             frame $2,48(fp)\n\
             movw $1,36(48(fp))\n\
             bnew 44(fp),$-1,${print}\n\
             movw $0,36(48(fp))\n\
             movp 4(mp),32(48(fp))\n\
             lea 52(fp),16(48(fp))\n\
             mcall 48(fp),$0,40(fp)\n"
        );
        data += &format!("string @mp+{offset},\"{path}\"\n");
        tables += &format!("word @ldt+0,{}\n", imports.len());
        for (name, signature) in imports {
            tables += &format!("ext @ldt+0,{signature:#x},\"{name}\"\n");
        }
    }
    let map_bytes = loads.len() / 8 + 2;
    format!(
        "{code}ret\nentry 0, 1\n\
         desc $0,{size},\"{map}\"\ndesc $1,56,\"00f0\"\ndesc $2,40,\"0080\"\n\
         var @mp,{size}\n{data}module Probe\nlink 1,0,{COMMAND_SIGNATURE:#x},\"init\"\n\
         ldts @ldt,{}\n{tables}",
        loads.len() + 1,
        size = 32 * map_bytes,
        map = "ff".repeat(map_bytes),
    )
}

fn compare_loads(pair: &Pair, loads: &BTreeSet<Load>) -> Result<()> {
    let probe = canto_dis::asm::assemble(probe(loads).as_bytes());
    fs::write(
        pair.root.join("probe.dis"),
        probe.map_err(|errors| anyhow!("{errors:?}"))?,
    )?;
    let [ours, theirs] = pair.outputs("/probe.dis", 120)?;
    let (mut ours, mut theirs) = (ours.lines(), theirs.lines());
    let mut tally = Tally::new("loads of and by the shipped modules succeed or fail as on emu");
    for (path, _) in loads {
        let (ours, theirs) = (ours.next(), theirs.next().context("emu stops short")?);
        let outcome = || {
            ensure!(
                ours == Some(theirs),
                "it gives {ours:?}, and on emu {theirs}"
            );
            Ok(())
        };
        tally.record(path, outcome());
    }
    tally.finish()
}

fn compare_starts(pair: &Pair, commands: &[String]) -> Result<()> {
    let mut tally = Tally::new("shipped commands answer an unknown option as on emu");
    for command in commands {
        let compared = pair
            .outputs(&format!("{command} '-?'"), 3)
            .and_then(|[ours, theirs]| {
                ensure!(
                    ours == theirs,
                    "\n    canto: {ours:.400?}\n    emu:   {theirs:.400?}"
                );
                Ok(())
            });
        tally.record(command, compared);
    }
    tally.finish()
}

impl Pair<'_> {
    /// What a command prints on each machine, in the time that it is given.
    fn outputs(&self, command: &str, seconds: u64) -> Result<[String; 2]> {
        let script = format!(
            "load std; bind -c '#s' /chan; unmount /net; pctl nodevs; cd /work; \
             {{{command}}} </dev/null >/output >[2=1]; echo halt >/dev/sysctl"
        );
        let output = |machine: &Job| {
            let work = self.root.join("work");
            fs::create_dir(&work)?;
            machine
                .clone()
                .args(["/dis/sh.dis", "-c", &script])
                .time_limit(seconds)
                .run()?;
            fs::remove_dir_all(&work)?;
            let bytes = fs::read(self.root.join("output"))?;
            fs::remove_file(self.root.join("output"))?;
            Ok::<_, anyhow::Error>(String::from_utf8_lossy(&bytes).into_owned())
        };
        Ok([output(&self.machines[0])?, output(&self.machines[1])?])
    }
}
