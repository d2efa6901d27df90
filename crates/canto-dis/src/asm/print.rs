//! Prints a module as assembly text, laid out as Inferno's compiler does.
//!
//! What that compiler's text has no way to say (flags, a signer, an unusual stack extent) is
//! printed only where the module has it.

use std::fmt::{Display, Formatter, Result, Write};

use super::cursor::is_name_byte;
use super::{ESCAPES, PLAIN_NAN, usual_stack_extent};
use crate::convert::real_to_string;
use crate::{DataItem, DataValue, Handler, Import, Module};

/// The module as assembly text.
pub fn print(module: &Module) -> String {
    std::fmt::from_fn(|f| sections(f, module)).to_string()
}

fn sections(f: &mut Formatter<'_>, module: &Module) -> Result {
    for (pc, instruction) in module.code.iter().enumerate() {
        if pc % 10 == 0 {
            writeln!(f, "#{pc}")?;
        }
        writeln!(f, "\t{instruction}")?;
    }
    header(f, module)?;
    for (id, descriptor) in module.types.iter().enumerate() {
        writeln!(
            f,
            "\tdesc\t${id},{},{}",
            descriptor.size,
            hex(&descriptor.map)
        )?;
    }
    writeln!(f, "\tvar\t@mp,{}", module.data_size)?;
    module.data.iter().try_for_each(|item| data(f, item))?;

    let name = &module.name;
    let is_bare = name.starts_with(char::is_alphabetic)
        && name.bytes().all(|byte| is_name_byte(byte) || byte == b'+');
    if is_bare {
        writeln!(f, "\tmodule\t{name}")?;
    } else {
        writeln!(f, "\tmodule\t{}", quoted(name))?;
    }
    for link in &module.links {
        let frame = or_minus_one(link.entry.map(|entry| entry.frame.0));
        let pc = or_minus_one(link.entry.map(|entry| entry.pc.0));
        writeln!(
            f,
            "\tlink\t{frame},{pc},0x{},{}",
            link.signature,
            quoted(&link.name)
        )?;
    }
    module
        .imports
        .iter()
        .try_for_each(|tables| imports(f, tables))?;
    if !module.handlers.is_empty() {
        writeln!(f, "\texceptions\t{}", module.handlers.len())?;
    }
    module
        .handlers
        .iter()
        .try_for_each(|each| handler(f, each))?;
    module
        .source
        .iter()
        .try_for_each(|path| writeln!(f, "\tsource\t{}", quoted(path)))
}

fn header(f: &mut Formatter<'_>, module: &Module) -> Result {
    if let Some(entry) = module.entry {
        writeln!(f, "\tentry\t{}, {}", entry.pc, entry.frame.0)?;
    }
    if module.stack_extent != usual_stack_extent(module) {
        writeln!(f, "\tstack\t{}", module.stack_extent)?;
    }
    if let Some(signer) = &module.signer {
        writeln!(f, "\tsigner\t{}", hex(signer))?;
    }
    let flags = [
        ("mustcompile", module.flags.must_compile),
        ("dontcompile", module.flags.dont_compile),
        ("sharedata", module.flags.share_data),
    ];
    flags
        .iter()
        .filter(|(_, set)| *set)
        .try_for_each(|(name, _)| writeln!(f, "\t{name}"))
}

fn data(f: &mut Formatter<'_>, item: &DataItem) -> Result {
    let offset = item.offset.0;
    match &item.value {
        DataValue::Bytes(bytes) => values(f, "byte", offset, bytes),
        DataValue::Words(words) => values(f, "word", offset, words),
        DataValue::Bigs(bigs) => values(f, "long", offset, bigs),
        DataValue::Reals(reals) => values(f, "real", offset, reals.iter().copied().map(real)),
        DataValue::String(bytes) => values(f, "string", offset, [quoted(bytes)]),
        DataValue::Array { element, len } => {
            values(f, "array", offset, [format!("${},{len}", element.0)])
        }
        DataValue::EnterElement(index) => values(f, "indir", offset, [index]),
        DataValue::Leave if offset == 0 => writeln!(f, "\tapop"),
        DataValue::Leave => writeln!(f, "\tapop\t{offset}"),
    }
}

fn values(
    f: &mut Formatter<'_>,
    directive: &str,
    offset: i32,
    values: impl IntoIterator<Item: Display>,
) -> Result {
    write!(f, "\t{directive}\t@mp{offset:+}")?;
    values
        .into_iter()
        .try_for_each(|value| write!(f, ",{value}"))?;
    writeln!(f)
}

fn imports(f: &mut Formatter<'_>, tables: &[Vec<Import>]) -> Result {
    writeln!(f, "\tldts\t@ldt,{}", tables.len())?;
    for (index, table) in tables.iter().enumerate() {
        writeln!(f, "\tword\t@ldt+{index},{}", table.len())?;
        let mut offset = index + 4;
        for Import { name, signature } in table {
            offset = offset.next_multiple_of(4);
            writeln!(f, "\text\t@ldt+{offset},0x{signature},{}", quoted(name))?;
            offset += 4 + name.len() + 1;
        }
    }
    Ok(())
}

fn handler(f: &mut Formatter<'_>, handler: &Handler) -> Result {
    let Handler {
        slot,
        start,
        end,
        locals,
        typed_labels,
        labels,
        otherwise,
    } = handler;
    let locals = or_minus_one(locals.map(|id| id.0));
    writeln!(
        f,
        "\texception\t{start}, {end}, {}, {locals}, {}, {typed_labels}",
        slot.0,
        labels.len()
    )?;
    for label in labels {
        writeln!(f, "\texctab\t{}, {}", quoted(&label.pattern), label.target)?;
    }
    writeln!(f, "\texctab\t*, {}", or_minus_one(otherwise.map(|pc| pc.0)))
}

fn or_minus_one(number: Option<u32>) -> i64 {
    number.map_or(-1, i64::from)
}

fn real(bits: u64) -> String {
    match f64::from_bits(bits) {
        value if value.is_nan() && bits != PLAIN_NAN => format!("NaN({bits:#x})"),
        value => real_to_string(value),
    }
}

fn hex(bytes: &[u8]) -> impl Display {
    std::fmt::from_fn(move |f| {
        f.write_char('"')?;
        bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
        f.write_char('"')
    })
}

fn quoted(text: &impl AsRef<[u8]>) -> impl Display {
    fn escape(f: &mut Formatter<'_>, bytes: &[u8]) -> Result {
        bytes.iter().try_for_each(
            |byte| match ESCAPES.iter().find(|escape| escape.1 == *byte) {
                Some(&(letter, _)) => write!(f, "\\{}", char::from(letter)),
                None => write!(f, "\\x{byte:02x}"),
            },
        )
    }
    std::fmt::from_fn(move |f| {
        f.write_char('"')?;
        for chunk in text.as_ref().utf8_chunks() {
            for character in chunk.valid().chars() {
                if character.is_control() || matches!(character, '"' | '\\') {
                    escape(f, character.encode_utf8(&mut [0; 4]).as_bytes())?;
                } else {
                    f.write_char(character)?;
                }
            }
            escape(f, chunk.invalid())?;
        }
        f.write_char('"')
    })
}
