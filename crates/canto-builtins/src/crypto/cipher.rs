//! Block and stream ciphers, which work on an array in place.

use std::cell::RefCell;
use std::rc::Rc;

use canto_crypto::Error;
use canto_crypto::symmetric::block::{Algorithm, BlockCipher, Direction, Mode};
use canto_crypto::symmetric::rc4::Rc4;
use canto_vm::builtin::{Builtin, Call, Value};
use canto_vm::{Fault, Trap};

use super::{SLICE, counted, hidden, look_alike, optional_bytes, raised};
use crate::Answer;
use crate::lengthy::in_slices;

const KIND: &str = "bad encryption state";

/// The largest expanded key, which is Blowfish's.
const SCHEDULE_BYTES: usize = 4200;

/// The array is the second argument of every function that has one to transform.
const DATA: usize = 1;

pub(super) fn functions() -> Vec<Builtin> {
    use Algorithm::{Aes, Blowfish, Des, Idea};
    let setups = [
        ("aessetup", Aes),
        ("blowfishsetup", Blowfish),
        ("dessetup", Des),
        ("ideasetup", Idea),
    ];
    let ciphers = [
        ("aescbc", Aes, Mode::Cbc),
        ("blowfishcbc", Blowfish, Mode::Cbc),
        ("descbc", Des, Mode::Cbc),
        ("desecb", Des, Mode::Ecb),
        ("ideacbc", Idea, Mode::Cbc),
        ("ideaecb", Idea, Mode::Ecb),
    ];
    let mut functions = vec![
        Builtin::new("rc4", 0xd051c505, "ppw", "", rc4),
        Builtin::new("rc4back", 0x3643caf7, "pw", "", |call| rc4_seek(call, -1)),
        Builtin::new("rc4setup", 0x6fa90725, "p", "p", rc4_setup),
        Builtin::new("rc4skip", 0x3643caf7, "pw", "", |call| rc4_seek(call, 1)),
    ];
    functions.extend(setups.map(|(name, algorithm)| {
        Builtin::new(name, 0x44452583, "pp", "p", move |call| {
            setup(call, algorithm)
        })
    }));
    functions.extend(ciphers.map(|(name, algorithm, mode)| {
        Builtin::new(name, 0x0ac616ba, "ppww", "", move |call| {
            blocks(call, algorithm, mode)
        })
    }));
    functions
}

fn object<T: 'static>(cipher: T, bytes: usize) -> Value {
    Value::object("w", vec![0.into()], Rc::new(RefCell::new(cipher)), bytes)
}

fn state<T: 'static>(call: &Call) -> Result<Rc<RefCell<T>>, Fault> {
    hidden(call, call.ptr(0), KIND)
}

fn setup(call: &mut Call, algorithm: Algorithm) -> Answer {
    let cipher = BlockCipher::new(algorithm, call.bytes(0), optional_bytes(call, 1));
    Ok(object(cipher.map_err(raised)?, SCHEDULE_BYTES).into())
}

fn blocks(call: &mut Call, algorithm: Algorithm, mode: Mode) -> Answer {
    if call.ptr(DATA).is_nil() {
        return Ok(Value::NONE.into());
    }
    let count = counted(call, DATA)?;
    // Found now, before any slice has been changed.
    if algorithm != Algorithm::Aes && !count.is_multiple_of(8) {
        return Err(raised(Error::PartialBlock));
    }
    let cipher = state::<BlockCipher>(call)?;
    if cipher.borrow().algorithm() != algorithm {
        return Err(look_alike(KIND));
    }
    let direction = match call.word(3) {
        0 => Direction::Encrypt,
        _ => Direction::Decrypt,
    };
    transform(call, count, move |slice| {
        cipher.borrow_mut().apply(mode, direction, slice)
    })
}

fn transform(
    call: &mut Call,
    count: usize,
    apply: impl Fn(&mut [u8]) -> canto_crypto::Result<()> + 'static,
) -> Answer {
    let mut done = 0;
    in_slices(call, move |call| {
        let end = count.min(done + SLICE);
        let slice = call.bytes_mut(DATA).get_mut(done..end);
        apply(slice.ok_or(Trap::Bounds)?).map_err(raised)?;
        done = end;
        Ok((done == count).then(|| Value::NONE.into()))
    })
}

fn rc4_setup(call: &mut Call) -> Answer {
    let Some(seed) = optional_bytes(call, 0) else {
        return Ok(Value::Nil.into());
    };
    Ok(object(Rc4::new(seed).map_err(raised)?, size_of::<Rc4>()).into())
}

fn rc4(call: &mut Call) -> Answer {
    if call.ptr(DATA).is_nil() {
        return Ok(Value::NONE.into());
    }
    let (count, cipher) = (counted(call, DATA)?, state::<Rc4>(call)?);
    transform(call, count, move |slice| {
        cipher.borrow_mut().apply(slice);
        Ok(())
    })
}

fn rc4_seek(call: &mut Call, direction: i32) -> Answer {
    let (cipher, mut distance) = (state::<Rc4>(call)?, call.word(1).max(0));
    in_slices(call, move |_| {
        let step = distance.min(SLICE as i32);
        cipher.borrow_mut().seek(direction * step);
        distance -= step;
        Ok((distance == 0).then(|| Value::NONE.into()))
    })
}
