//! Builds an instance's module data from the data section. Instances share none of it.

use super::Loaded;
use crate::{Addr, Heap, Ptr, Trap};
use canto_dis::{DataValue, Offset};

/// Initialisers replace one another's arrays, but make no more than so many heaps of them in all.
const HEAPS_OF_ARRAYS: u64 = 4;

impl Loaded {
    pub(crate) fn instantiate(&self, heap: &mut Heap) -> Result<Ptr, Trap> {
        if self.array_bytes(heap) > HEAPS_OF_ARRAYS * heap.limit() as u64 {
            return Err(Trap::OutOfMemory);
        }
        let data = heap.new_record(self.data_type)?;
        let mut bases = vec![data.addr()];
        let mut items = self.program.module.data.iter();
        let filled =
            items.try_for_each(|item| self.apply(heap, &mut bases, item.offset, &item.value));
        filled.inspect_err(|_| heap.release(data)).map(|()| data)
    }

    fn array_bytes(&self, heap: &Heap) -> u64 {
        let sizes = self
            .program
            .module
            .data
            .iter()
            .map(|item| match item.value {
                DataValue::Array { element, len } => {
                    u64::from(len) * u64::from(heap.size_of(self.types[element.index()]))
                }
                _ => 0,
            });
        sizes.sum()
    }

    fn apply(
        &self,
        heap: &mut Heap,
        bases: &mut Vec<Addr>,
        offset: Offset,
        value: &DataValue,
    ) -> Result<(), Trap> {
        let at = bases.last().ok_or(Trap::Forged)?.plus(offset.0 as u32);
        match value {
            DataValue::Bytes(bytes) => heap.fill(at, bytes),
            DataValue::Words(words) => put_each(heap, at, words),
            DataValue::Bigs(bigs) => put_each(heap, at, bigs),
            DataValue::Reals(reals) => put_each(heap, at, reals),
            DataValue::String(text) => {
                let string = heap.decode_string(text)?;
                put_pointer(heap, at, string);
            }
            DataValue::Array { element, len } => {
                let array = heap.new_array_of(self.types[element.index()], *len as usize)?;
                put_pointer(heap, at, array);
            }
            DataValue::EnterElement(index) => {
                let array: Ptr = heap.memory.get(at);
                let data: Addr = heap.memory.get(array.field(crate::layout::array::DATA));
                bases.push(data.plus(index.wrapping_mul(heap.stride(array))));
            }
            DataValue::Leave => drop(bases.pop()),
        }
        Ok(())
    }
}

fn put_each<T: crate::Plain>(heap: &mut Heap, at: Addr, values: &[T]) {
    for (index, &value) in values.iter().enumerate() {
        heap.memory
            .set(at.plus((index * size_of::<T>()) as u32), value);
    }
}

/// An initialiser's `*` fills every element, and its other labels then fill some again.
fn put_pointer(heap: &mut Heap, at: Addr, object: Ptr) {
    match heap.memory.get(at) {
        Ptr(0) => heap.memory.set(at, object),
        _ => heap.store(at, object),
    }
}
