//! Numbers as their IEEE bits, and arrays of them as big-endian bytes.

use canto_vm::builtin::{Call, Value};

use super::invalid_argument;
use crate::Answer;

/// The arguments of the functions on arrays.
const BYTES: usize = 0;
const NUMBERS: usize = 1;

/// Elements converted at once.
const BATCH: usize = 4096;

pub(super) fn bits32real(call: &mut Call) -> Answer {
    Ok(f64::from(f32::from_bits(call.word(0) as u32)).into())
}

pub(super) fn bits64real(call: &mut Call) -> Answer {
    Ok(f64::from_bits(call.big(0) as u64).into())
}

pub(super) fn realbits32(call: &mut Call) -> Answer {
    Ok(((call.real(0) as f32).to_bits() as i32).into())
}

pub(super) fn realbits64(call: &mut Call) -> Answer {
    Ok((call.real(0).to_bits() as i64).into())
}

pub(super) fn import_int(call: &mut Call) -> Answer {
    import(call, |bytes| i32::from_be_bytes(bytes).to_ne_bytes())
}

pub(super) fn import_real32(call: &mut Call) -> Answer {
    import(call, |bytes| {
        f64::from(f32::from_be_bytes(bytes)).to_ne_bytes()
    })
}

pub(super) fn import_real(call: &mut Call) -> Answer {
    import(call, |bytes| u64::from_be_bytes(bytes).to_ne_bytes())
}

pub(super) fn export_int(call: &mut Call) -> Answer {
    export(call, |bytes| i32::from_ne_bytes(bytes).to_be_bytes())
}

pub(super) fn export_real32(call: &mut Call) -> Answer {
    export(call, |bytes| {
        (f64::from_ne_bytes(bytes) as f32).to_be_bytes()
    })
}

pub(super) fn export_real(call: &mut Call) -> Answer {
    export(call, |bytes| u64::from_ne_bytes(bytes).to_be_bytes())
}

fn import<const FROM: usize, const TO: usize>(
    call: &mut Call,
    each: impl Fn([u8; FROM]) -> [u8; TO],
) -> Answer {
    convert(call, (BYTES, 1), (NUMBERS, TO as u32), each)
}

fn export<const FROM: usize, const TO: usize>(
    call: &mut Call,
    each: impl Fn([u8; FROM]) -> [u8; TO],
) -> Answer {
    convert(call, (NUMBERS, FROM as u32), (BYTES, 1), each)
}

/// Fills one array from another. Each is given by its argument's number and its element size.
fn convert<const FROM: usize, const TO: usize>(
    call: &mut Call,
    (source, source_stride): (usize, u32),
    (target, target_stride): (usize, u32),
    each: impl Fn([u8; FROM]) -> [u8; TO],
) -> Answer {
    let (source, target) = (call.ptr(source), call.ptr(target));
    let source_size = call.heap.elements(source, source_stride).len();
    let count = source_size / FROM;
    if source_size != count * FROM || call.heap.elements(target, target_stride).len() != count * TO
    {
        return Err(invalid_argument());
    }
    for start in (0..count).step_by(BATCH) {
        // A forged array may overlap its own header, so its extent is taken afresh each time.
        let (from, _) = call.heap.elements(source, source_stride).as_chunks();
        let batch = from.iter().skip(start).take(BATCH);
        let batch: Vec<[u8; TO]> = batch.map(|&element| each(element)).collect();
        let (to, _) = call
            .heap
            .elements_mut(target, target_stride)
            .as_chunks_mut();
        for (slot, element) in to.iter_mut().skip(start).zip(batch) {
            *slot = element;
        }
    }
    Ok(Value::NONE.into())
}
