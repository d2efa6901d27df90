//! Values that the host describes and the VM builds. Building either succeeds or leaves no trace.

use super::{Field, Layout, Root};
use crate::layout::{array, list};
use crate::{Addr, Ptr, Trap, Vm};
use smallvec::SmallVec;
use std::any::Any;
use std::rc::Rc;

/// A Limbo value. Where a layout is named, it is that of the record, element or message.
#[derive(Clone)]
pub enum Value {
    Byte(u8),
    Word(i32),
    Big(i64),
    Real(f64),
    /// A tuple, or an adt by value; with no members, the absence of a result.
    Tuple(Vec<Value>),
    Nil,
    /// An object that something else keeps alive until this value is stored, such as an argument.
    Shared(Ptr),
    Root(Root),
    /// A string, nil if it is empty.
    Text(String),
    /// A string of any characters, nil if it is empty.
    Chars(Vec<u32>),
    /// An `array of byte`.
    Bytes(Vec<u8>),
    /// A `ref` adt.
    Record(&'static str, Vec<Value>),
    /// A `ref` adt with hidden state, which holds about `bytes` of host memory and is dropped with it.
    /// [`crate::Heap::attachment`] gets it back.
    Object {
        layout: &'static str,
        fields: Vec<Value>,
        state: Rc<dyn Any>,
        bytes: usize,
    },
    List(&'static str, Vec<Value>),
    Array(&'static str, Vec<Value>),
    /// A channel, and the size of its buffer.
    Channel(&'static str, i32),
}

impl Value {
    /// The result of a function that has none.
    pub const NONE: Value = Value::Tuple(Vec::new());

    pub fn object(
        layout: &'static str,
        fields: Vec<Value>,
        state: Rc<dyn Any>,
        bytes: usize,
    ) -> Self {
        Value::Object {
            layout,
            fields,
            state,
            bytes,
        }
    }
}

macro_rules! conversions {
    ($($ty:ty => $variant:ident,)*) => {$(
        impl From<$ty> for Value {
            fn from(value: $ty) -> Self {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions! {
    u8 => Byte,
    i32 => Word,
    bool => Word,
    i64 => Big,
    f64 => Real,
    String => Text,
    &str => Text,
    Vec<u8> => Bytes,
    Root => Root,
}

/// Fields that have been built but not yet stored. Each pointer is a reference.
type Built = SmallVec<[(Field, u64); 8]>;

impl Vm {
    /// Builds an object, and keeps it alive for the host.
    pub fn build(&mut self, value: &Value) -> Result<Root, Trap> {
        let object = self.retrying(|vm| vm.build_pointer(value))?;
        Ok(self.port.adopt(object))
    }

    /// Overwrites the value at an address.
    pub fn store_value(
        &mut self,
        at: Addr,
        layout: &'static str,
        value: &Value,
    ) -> Result<(), Trap> {
        let layout = self.layout(layout);
        self.retrying(|vm| vm.put(at, &layout.layout, std::slice::from_ref(value)))
    }

    /// Overwrites one field of a `ref` adt.
    pub fn store_field(
        &mut self,
        object: Ptr,
        layout: &'static str,
        index: usize,
        value: &Value,
    ) -> Result<(), Trap> {
        if object.is_nil() {
            return Err(Trap::Nil);
        }
        let (offset, field) = self.layout(layout).layout.fields[index];
        self.store_value(
            object.addr().plus(offset),
            ["b", "w", "l", "f", "p"][field as usize],
            value,
        )
    }

    /// Runs something that leaves no trace if memory runs out, and then once more after collecting.
    pub(crate) fn retrying<T>(
        &mut self,
        attempt: impl Fn(&mut Self) -> Result<T, Trap>,
    ) -> Result<T, Trap> {
        match attempt(self) {
            Err(Trap::OutOfMemory) if self.collect_for_room() => attempt(self),
            result => result,
        }
    }

    pub(super) fn put(&mut self, at: Addr, layout: &Layout, values: &[Value]) -> Result<(), Trap> {
        let mut built = Built::new();
        let done = values
            .iter()
            .try_for_each(|value| self.build_fields(value, &mut built));
        let fits = built
            .iter()
            .map(|(field, _)| field)
            .eq(layout.fields.iter().map(|(_, field)| field));
        if done.is_err() || !fits {
            for (_, object) in built
                .into_iter()
                .filter(|(field, _)| *field == Field::Pointer)
            {
                self.heap.release(Ptr(object as u32));
            }
            return done.and(Err(Trap::TypeCheck));
        }
        for (&(offset, _), (field, bits)) in layout.fields.iter().zip(built) {
            let at = at.plus(offset);
            match field {
                Field::Byte => self.heap.memory.set(at, bits as u8),
                Field::Word => self.heap.memory.set(at, bits as u32),
                Field::Big | Field::Real => self.heap.memory.set(at, bits),
                Field::Pointer => self.heap.store(at, Ptr(bits as u32)),
            }
        }
        Ok(())
    }

    fn build_fields(&mut self, value: &Value, built: &mut Built) -> Result<(), Trap> {
        built.push(match *value {
            Value::Byte(byte) => (Field::Byte, byte.into()),
            Value::Word(word) => (Field::Word, word as u64),
            Value::Big(big) => (Field::Big, big as u64),
            Value::Real(real) => (Field::Real, real.to_bits()),
            Value::Tuple(ref members) => {
                return members
                    .iter()
                    .try_for_each(|member| self.build_fields(member, built));
            }
            _ => (Field::Pointer, self.build_pointer(value)?.0.into()),
        });
        Ok(())
    }

    fn build_pointer(&mut self, value: &Value) -> Result<Ptr, Trap> {
        let mut object = Ptr::NIL;
        self.build_into(value, &mut object)
            .inspect_err(|_| self.heap.release(object))
            .map(|()| object)
    }

    /// On failure, `object` is whatever has been built so far.
    fn build_into(&mut self, value: &Value, object: &mut Ptr) -> Result<(), Trap> {
        match value {
            Value::Byte(_) | Value::Word(_) | Value::Big(_) | Value::Real(_) | Value::Tuple(_) => {
                return Err(Trap::TypeCheck);
            }
            Value::Nil => {}
            Value::Shared(shared) => *object = self.heap.retain(*shared),
            Value::Root(root) => *object = self.heap.retain(root.ptr()),
            Value::Text(text) if text.is_empty() => {}
            Value::Text(text) => *object = self.heap.new_string(text)?,
            Value::Chars(chars) => {
                for (index, &character) in (0..).zip(chars) {
                    *object = self.heap.insert(*object, index, character)?;
                }
            }
            Value::Bytes(bytes) => *object = self.heap.new_bytes(bytes)?,
            Value::Record(layout, fields) => {
                let layout = self.layout(layout);
                *object = self.heap.new_record(layout.record)?;
                self.put(object.addr(), &layout.layout, fields)?;
            }
            Value::Object {
                layout,
                fields,
                state,
                bytes,
            } => {
                let layout = self.layout(layout);
                *object = self.heap.new_record(layout.native)?;
                self.put(object.addr(), &layout.layout, fields)?;
                self.heap.attach(*object, state.clone(), *bytes)?;
            }
            Value::List(layout, elements) => {
                let layout = self.layout(layout);
                let cell_type = self.heap.types.list_of(layout.record);
                for element in elements.iter().rev() {
                    let cell = self.heap.new_record(cell_type)?;
                    self.heap
                        .memory
                        .set(cell.field(list::TAIL), std::mem::replace(object, cell));
                    self.put(
                        cell.field(list::HEAD),
                        &layout.layout,
                        std::slice::from_ref(element),
                    )?;
                }
            }
            Value::Array(layout, elements) => {
                let layout = self.layout(layout);
                *object = self.heap.new_array_of(layout.record, elements.len())?;
                for (index, element) in (0..).zip(elements) {
                    let at = object
                        .field(array::ELEMENTS)
                        .plus(index * layout.layout.size);
                    self.put(at, &layout.layout, std::slice::from_ref(element))?;
                }
            }
            Value::Channel(layout, capacity) => {
                let message = self.layout(layout).record;
                *object = self.heap.new_channel(message, *capacity)?;
            }
        }
        Ok(())
    }
}
