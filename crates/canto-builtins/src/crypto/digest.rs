//! Digests, plain and keyed.

use std::cell::RefCell;
use std::rc::Rc;

use canto_crypto::Error;
use canto_crypto::symmetric::digest::{Digest, Hash};
use canto_vm::builtin::{Builtin, Call, Value};
use canto_vm::{Fault, Ptr, Trap, Vm};

use super::{SLICE, hidden, look_alike, optional_bytes, raised};
use crate::Answer;
use crate::lengthy::in_slices;

const KIND: &str = "DigestState";

type State = RefCell<Digest>;

pub(super) fn functions() -> Vec<Builtin> {
    let plain = [
        ("md4", Hash::Md4),
        ("md5", Hash::Md5),
        ("sha1", Hash::Sha1),
        ("sha224", Hash::Sha224),
        ("sha256", Hash::Sha256),
        ("sha384", Hash::Sha384),
        ("sha512", Hash::Sha512),
    ];
    let mut functions = vec![
        Builtin::new("DigestState.copy", 0x491fbd11, "p", "p", copy),
        Builtin::new("hmac_md5", 0xec9ac159, "pwppp", "p", |call| {
            keyed(call, Digest::hmac_md5)
        }),
        Builtin::new("hmac_sha1", 0xec9ac159, "pwppp", "p", |call| {
            keyed(call, Digest::hmac_sha1)
        }),
    ];
    functions.extend(plain.map(|(name, hash)| {
        Builtin::new(name, 0x07656377, "pwpp", "p", move |call| {
            digest(call, Digest::new(hash), 2)
        })
    }));
    functions
}

/// A copy of the digest in a `ref DigestState`.
pub(super) fn snapshot(vm: &Vm, object: Ptr) -> Result<Digest, Fault> {
    Ok(hidden::<State>(vm, object, KIND)?.borrow().clone())
}

fn object(state: Rc<State>) -> Value {
    Value::object("w", vec![0.into()], state, size_of::<State>())
}

fn copy(call: &mut Call) -> Answer {
    if call.ptr(0).is_nil() {
        return Ok(Value::Nil.into());
    }
    Ok(object(Rc::new(snapshot(call, call.ptr(0))?.into())).into())
}

fn keyed(call: &mut Call, start: fn(&[u8]) -> Digest) -> Answer {
    let key = optional_bytes(call, 2).ok_or_else(|| raised(Error::BadCipherKey))?;
    digest(call, start(key), 3)
}

/// The data and their count come first. Argument `output` takes the result, and the state follows.
fn digest(call: &mut Call, fresh: Digest, output: usize) -> Answer {
    let count = usize::try_from(call.word(1)).map_err(|_| Trap::Bounds)?;
    if call.ptr(0).is_nil() && count != 0 {
        return Err(Fault::text("invalid argument"));
    }
    if optional_bytes(call, output).is_some_and(|room| room.len() < fresh.hash().size()) {
        return Err(Fault::text("bad digest value"));
    }
    let given = call.ptr(output + 1);
    let state = if given.is_nil() {
        Rc::new(State::new(fresh))
    } else {
        let state = hidden::<State>(call, given, KIND)?;
        let variety = |digest: &Digest| (digest.hash(), digest.is_keyed());
        if variety(&state.borrow()) != variety(&fresh) {
            return Err(look_alike(KIND));
        }
        state
    };
    let mut done = 0;
    in_slices(call, move |call| {
        let data = call.bytes(0);
        let rest = data.get(done..count.min(data.len())).unwrap_or_default();
        state.borrow_mut().update(&rest[..rest.len().min(SLICE)]);
        done += SLICE;
        if rest.len() > SLICE {
            return Ok(None);
        }
        if !call.ptr(output).is_nil() {
            let result = state.borrow().value();
            for (slot, byte) in call.bytes_mut(output).iter_mut().zip(result) {
                *slot = byte;
            }
        }
        Ok(Some(match given {
            Ptr::NIL => object(state.clone()).into(),
            given => Value::Shared(given).into(),
        }))
    })
}
