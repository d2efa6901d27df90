//! `PK`, `SK` and `Certificate` as objects and as text.
//!
//! Only the numbers are hidden. The names and the expiry time are read from the fields each time,
//! since a program may change them.

use std::rc::Rc;

use canto_crypto::public_key::{Certificate, Numbers, Owned, PublicKey, SecretKey, Signature};
use canto_crypto::session::message::MAX_LENGTH;
use canto_vm::builtin::{Builtin, Call, Value};
use canto_vm::{Fault, Ptr, Vm};

use crate::Answer;
use crate::call::{name, name_at};
use crate::crypto::look_alike;

const KEY: &str = "pp";
const CERTIFICATE: &str = "pppw";

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("certtoattr", 0xbc65254a, "p", "p", |call| {
            show(call, Certificate::to_attributes)
        }),
        Builtin::new("certtostr", 0xbc65254a, "p", "p", |call| {
            show(call, Certificate::to_text)
        }),
        Builtin::new("pktoattr", 0xfb4e61ba, "p", "p", |call| {
            show(call, Public::to_attributes)
        }),
        Builtin::new("pktostr", 0xfb4e61ba, "p", "p", |call| {
            show(call, Public::to_text)
        }),
        Builtin::new("sktoattr", 0xfb4e61ba, "p", "p", |call| {
            show(call, Secret::to_attributes)
        }),
        Builtin::new("sktopk", 0x6f74c7c9, "p", "p", public_half),
        Builtin::new("sktostr", 0xfb4e61ba, "p", "p", |call| {
            show(call, Secret::to_text)
        }),
        Builtin::new("strtocert", 0x2c0ee68a, "p", "p", |call| {
            parse(call, Certificate::parse)
        }),
        Builtin::new("strtopk", 0xcc511522, "p", "p", |call| {
            parse(call, Public::parse)
        }),
        Builtin::new("strtosk", 0xcc511522, "p", "p", |call| {
            parse(call, Secret::parse)
        }),
    ]
}

pub(super) type Public = Owned<PublicKey>;
pub(super) type Secret = Owned<SecretKey>;

/// Something that `$Keyring` has an adt for.
pub(super) trait Object: Sized {
    fn read(vm: &mut Vm, object: Ptr) -> Result<Self, Fault>;

    fn into_value(self) -> Value;

    fn argument(call: &mut Call, index: usize) -> Result<Self, Fault> {
        let object = call.ptr(index);
        Self::read(call, object)
    }
}

impl Object for Public {
    fn read(vm: &mut Vm, object: Ptr) -> Result<Self, Fault> {
        read_key(vm, object, "bad public key")
    }

    fn into_value(self) -> Value {
        hiding(self.key, KEY, vec![self.owner.into()])
    }
}

impl Object for Secret {
    fn read(vm: &mut Vm, object: Ptr) -> Result<Self, Fault> {
        read_key(vm, object, "bad secret key")
    }

    fn into_value(self) -> Value {
        hiding(self.key, KEY, vec![self.owner.into()])
    }
}

impl Object for Certificate {
    fn read(vm: &mut Vm, object: Ptr) -> Result<Self, Fault> {
        let signature: Signature = numbers(vm, object, "bad certificate")?;
        let fields = vm.fields(object, CERTIFICATE)?;
        Ok(Certificate {
            hash: short_name(vm, fields.ptr(1)),
            signer: short_name(vm, fields.ptr(2)),
            expires: fields.word(3),
            signature,
        })
    }

    fn into_value(self) -> Value {
        let fields = vec![self.hash.into(), self.signer.into(), self.expires.into()];
        hiding(self.signature, CERTIFICATE, fields)
    }
}

/// A name that no message could hold is cut short.
fn short_name(vm: &Vm, string: Ptr) -> String {
    let name = name_at(vm, string);
    name[..name.floor_char_boundary(MAX_LENGTH)].to_owned()
}

fn numbers<T: Clone + 'static>(vm: &Vm, object: Ptr, complaint: &str) -> Result<T, Fault> {
    let numbers = vm.heap.attachment(object);
    numbers
        .map(Rc::unwrap_or_clone)
        .ok_or_else(|| look_alike(complaint))
}

fn read_key<K: Clone + 'static>(
    vm: &mut Vm,
    object: Ptr,
    complaint: &str,
) -> Result<Owned<K>, Fault> {
    let key = numbers(vm, object, complaint)?;
    let owner = vm.fields(object, KEY)?.ptr(1);
    Ok(Owned {
        owner: short_name(vm, owner),
        key,
    })
}

/// An object with `numbers` hidden in it. Its fields are a `ref SigAlg`, and then these.
fn hiding(numbers: impl Numbers + 'static, layout: &'static str, mut fields: Vec<Value>) -> Value {
    fields.insert(
        0,
        Value::Record("p", vec![numbers.algorithm().name().into()]),
    );
    let sizes = numbers
        .numbers()
        .iter()
        .map(|number| size_of_val(number) + number.bits() as usize / 8);
    let bytes = sizes.sum();
    Value::object(layout, fields, Rc::new(numbers), bytes)
}

fn show<T: Object>(call: &mut Call, text: fn(&T) -> String) -> Answer {
    Ok(text(&T::argument(call, 0)?).into())
}

fn parse<T: Object>(call: &mut Call, parse: fn(&str) -> Option<T>) -> Answer {
    Ok(parse(&name(call, 0))
        .map_or(Value::Nil, T::into_value)
        .into())
}

fn public_half(call: &mut Call) -> Answer {
    Ok(Secret::argument(call, 0)?.public().into_value().into())
}
