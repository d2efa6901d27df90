//! Assembly text: shipped modules survive a round trip, and Inferno's `-S` output assembles to the
//! module that its compiler writes directly.

use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use canto_dis::{DataItem, DataValue, Module};

use super::{Context, Tally};
use crate::workspace::files_under;

pub fn run(context: &Context) -> Result<()> {
    let scratch = context.inferno.scratch()?;
    let (text, object) = (scratch.host().join("out.s"), scratch.host().join("out.dis"));

    let mut shipped =
        Tally::new("loadable shipped modules are equal after `canto disasm` and `canto asm`");
    for path in files_under(&context.inferno.root.join("dis"), "dis")? {
        if let Ok(module) = Module::read(&fs::read(&path)?) {
            let printed = context.canto.job("disasm").arg(&path).succeed()?;
            fs::write(&text, printed.stdout)?;
            let again = assemble(context, &text);
            shipped.record(
                path.display(),
                again.and_then(|again| same(&module, &again)),
            );
        }
    }
    shipped.finish()?;

    let mut compiled = Tally::new(
        "`limbo -S` outputs of Inferno's compiler assemble to the module that it writes",
    );
    for source in files_under(&context.inferno.root.join("appl"), "b")? {
        let compile = |flags: &str, output: &Path| {
            context
                .inferno
                .limbo()?
                .arg(flags)
                .arg(output)
                .arg(&source)
                .run()
        };
        if compile("-o", &object)?.status.success() && object.exists() {
            let direct = normalised(Module::read(&fs::read(&object)?)?);
            fs::remove_file(&object)?;
            compile("-So", &text)?;
            let assembled = assemble(context, &text).map(normalised);
            compiled.record(
                source.display(),
                assembled.and_then(|assembled| same(&direct, &assembled)),
            );
        }
    }
    compiled.finish()
}

fn assemble(context: &Context, text: &Path) -> Result<Module> {
    let output = text.with_file_name("assembled.dis");
    context
        .canto
        .job("asm")
        .arg("-o")
        .arg(&output)
        .arg(text)
        .succeed()?;
    Ok(Module::read(&fs::read(output)?)?)
}

fn same(wanted: &Module, got: &Module) -> Result<()> {
    let (wanted_text, got_text) = (canto_dis::asm::print(wanted), canto_dis::asm::print(got));
    let difference = wanted_text
        .lines()
        .zip(got_text.lines())
        .find(|(a, b)| a != b);
    ensure!(wanted == got, "the modules differ: {difference:?}");
    Ok(())
}

/// Drops what `-S` does not record: the stack extent, and how numbers are grouped into data items.
fn normalised(mut module: Module) -> Module {
    module.stack_extent = 0;
    let mut data = Vec::new();
    for item in module.data {
        let bytes: Vec<u8> = match &item.value {
            DataValue::Bytes(bytes) => bytes.clone(),
            DataValue::Words(words) => words.iter().flat_map(|word| word.to_le_bytes()).collect(),
            DataValue::Bigs(bigs) => bigs.iter().flat_map(|big| big.to_le_bytes()).collect(),
            DataValue::Reals(reals) => reals.iter().flat_map(|real| real.to_le_bytes()).collect(),
            _ => {
                data.push(item);
                continue;
            }
        };
        let written = (item.offset.0..).zip(bytes).filter(|&(_, byte)| byte != 0);
        data.extend(written.map(|(at, byte)| DataItem {
            offset: canto_dis::Offset(at),
            value: DataValue::Bytes(vec![byte]),
        }));
    }
    module.data = data;
    module
}
