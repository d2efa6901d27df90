//! `IPint`: an object with a big integer hidden in it.

use std::rc::Rc;
use std::sync::Arc;

use canto_crypto::integer::{MAX_BITS, MAX_KEY_BITS, arithmetic, limited, random, text};
use canto_crypto::{BigInt, BigUint, Error, Result as Calculated};
use canto_vm::builtin::{Builtin, Call, Value};
use canto_vm::{Fault, Ptr, Trap, Vm};

use super::{bit_count, calculate, raised};
use crate::Answer;

/// About a millisecond's work, counted in products of two 64-bit words.
const LONG_WORK: u64 = 1 << 20;

/// Shared, so that another host thread can work on it.
struct Integer(Arc<BigInt>);

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("IPint.add", 0xa47c1b24, "pp", "p", |call| {
            linear(call, arithmetic::add)
        }),
        Builtin::new("IPint.and", 0xa47c1b24, "pp", "p", |call| {
            linear(call, |a, b| Ok(arithmetic::and(a, b)))
        }),
        Builtin::new("IPint.b64toip", 0xa803ee03, "p", "p", |call| {
            parse(call, 64)
        }),
        Builtin::new("IPint.bebytestoip", 0x6fa90725, "p", "p", from_bytes),
        Builtin::new("IPint.bits", 0xeb4c9bad, "p", "w", bits),
        Builtin::new("IPint.bytestoip", 0x6fa90725, "p", "p", from_bytes),
        Builtin::new("IPint.cmp", 0x79774f9e, "pp", "w", compare),
        Builtin::new("IPint.copy", 0x491fbd11, "p", "p", |call| {
            unary(call, |a| Ok(a.clone()))
        }),
        Builtin::new("IPint.div", 0x4672bf61, "pp", "pp", divide),
        Builtin::new("IPint.eq", 0x79774f9e, "pp", "w", equal),
        Builtin::new("IPint.expmod", 0xe6105024, "ppp", "p", power),
        Builtin::new("IPint.inttoip", 0x95dc8b6d, "w", "p", |call| {
            Ok(value(call.word(0)).into())
        }),
        Builtin::new("IPint.invert", 0xa47c1b24, "pp", "p", invert),
        Builtin::new("IPint.iptob64", 0xfab4eb8a, "p", "p", |call| {
            format(call, 64)
        }),
        Builtin::new("IPint.iptob64z", 0xfab4eb8a, "p", "p", to_key_text),
        Builtin::new("IPint.iptobebytes", 0xc8e5162d, "p", "p", to_bytes),
        Builtin::new("IPint.iptobytes", 0xc8e5162d, "p", "p", to_bytes),
        Builtin::new("IPint.iptoint", 0xeb4c9bad, "p", "w", to_int),
        Builtin::new("IPint.iptostr", 0xf9fdc03d, "pw", "p", |call| {
            format(call, call.word(1))
        }),
        Builtin::new("IPint.mod", 0xa47c1b24, "pp", "p", |call| {
            quadratic(call, arithmetic::modulo)
        }),
        Builtin::new("IPint.mul", 0xa47c1b24, "pp", "p", |call| {
            quadratic(call, arithmetic::multiply)
        }),
        Builtin::new("IPint.neg", 0x491fbd11, "p", "p", |call| {
            unary(call, |a| Ok(-a))
        }),
        Builtin::new("IPint.not", 0x491fbd11, "p", "p", |call| {
            unary(call, |a| Ok(arithmetic::not(a)))
        }),
        Builtin::new("IPint.ori", 0xa47c1b24, "pp", "p", |call| {
            linear(call, |a, b| Ok(arithmetic::or(a, b)))
        }),
        Builtin::new("IPint.shl", 0xc7b0bc01, "pw", "p", |call| shift(call, 1)),
        Builtin::new("IPint.shr", 0xc7b0bc01, "pw", "p", |call| shift(call, -1)),
        Builtin::new("IPint.strtoip", 0x12d7a943, "pw", "p", |call| {
            parse(call, call.word(1))
        }),
        Builtin::new("IPint.sub", 0xa47c1b24, "pp", "p", |call| {
            linear(call, arithmetic::subtract)
        }),
        Builtin::new("IPint.xor", 0xa47c1b24, "pp", "p", |call| {
            linear(call, |a, b| Ok(arithmetic::xor(a, b)))
        }),
    ]
}

/// A new `ref IPint`.
pub(super) fn value(number: impl Into<BigInt>) -> Value {
    let number = number.into();
    // A result may keep the room of the larger number that it was computed in.
    let number = Arc::new(number.clone());
    let bytes = size_of::<BigInt>() + 8 * words(&number) as usize;
    Value::object("w", vec![0.into()], Rc::new(Integer(number)), bytes)
}

pub(super) fn pair((first, second): (impl Into<BigInt>, impl Into<BigInt>)) -> Value {
    Value::Tuple(vec![value(first), value(second)])
}

/// The number in a `ref IPint`.
pub(super) fn number(vm: &Vm, object: Ptr) -> Result<Arc<BigInt>, Trap> {
    if object.is_nil() {
        return Err(Trap::Nil);
    }
    let integer = vm.heap.attachment::<Integer>(object);
    Ok(integer.ok_or(Trap::LookAlike)?.0.clone())
}

/// The number in a `ref IPint` that is part of a key, a signature or a message.
pub(super) fn natural(vm: &Vm, object: Ptr) -> Result<BigUint, Fault> {
    let number = number(vm, object)?;
    if number.bits() > MAX_KEY_BITS {
        return Err(raised(Error::KeyTooLarge));
    }
    let natural = number.to_biguint();
    natural.ok_or_else(|| Fault::text("invalid argument: negative number"))
}

fn argument(call: &Call, index: usize) -> Result<Arc<BigInt>, Trap> {
    number(call, call.ptr(index))
}

fn words(number: &BigInt) -> u64 {
    number.bits().div_ceil(64)
}

fn unary(call: &mut Call, operation: impl Fn(&BigInt) -> Calculated<BigInt>) -> Answer {
    Ok(value(operation(&*argument(call, 0)?).map_err(raised)?).into())
}

fn linear(call: &mut Call, operation: fn(&BigInt, &BigInt) -> Calculated<BigInt>) -> Answer {
    let (a, b) = (argument(call, 0)?, argument(call, 1)?);
    Ok(value(operation(&a, &b).map_err(raised)?).into())
}

fn quadratic(call: &mut Call, operation: fn(&BigInt, &BigInt) -> Calculated<BigInt>) -> Answer {
    let (a, b) = (argument(call, 0)?, argument(call, 1)?);
    let is_long = words(&a) * words(&b) > LONG_WORK;
    calculate(call, is_long, move |_| operation(&a, &b), value)
}

fn divide(call: &mut Call) -> Answer {
    let (a, b) = (argument(call, 0)?, argument(call, 1)?);
    let is_long = words(&a) * words(&b) > LONG_WORK;
    calculate(call, is_long, move |_| arithmetic::divide(&a, &b), pair)
}

fn shift(call: &mut Call, direction: i64) -> Answer {
    let count = direction * i64::from(call.word(1));
    unary(call, |a| arithmetic::shift_left(a, count))
}

fn power(call: &mut Call) -> Answer {
    let (base, exponent) = (argument(call, 0)?, argument(call, 1)?);
    let modulus = (!call.ptr(2).is_nil()).then(|| argument(call, 2));
    let modulus = modulus.transpose()?;
    let length = match &modulus {
        Some(modulus) => words(modulus).max(words(&base)),
        None => base.bits() * u64::from(arithmetic::saturate(&exponent).unsigned_abs()) / 64 + 1,
    };
    let work = length.saturating_pow(2).saturating_mul(exponent.bits());
    let job = move |cancel: &_| arithmetic::power(&base, &exponent, modulus.as_deref(), cancel);
    calculate(call, work > LONG_WORK, job, value)
}

fn invert(call: &mut Call) -> Answer {
    let (a, modulus) = (argument(call, 0)?, argument(call, 1)?);
    let is_long = modulus.bits() * words(&a).max(words(&modulus)) > LONG_WORK;
    let job = move |cancel: &_| arithmetic::invert(&a, &modulus, cancel);
    calculate(call, is_long, job, value)
}

fn compare(call: &mut Call) -> Answer {
    Ok((argument(call, 0)?.cmp(&argument(call, 1)?) as i32).into())
}

fn equal(call: &mut Call) -> Answer {
    Ok((argument(call, 0)? == argument(call, 1)?).into())
}

fn bits(call: &mut Call) -> Answer {
    if call.ptr(0).is_nil() {
        return Ok(0.into());
    }
    Ok((argument(call, 0)?.bits().max(1) as i32).into())
}

fn to_int(call: &mut Call) -> Answer {
    if call.ptr(0).is_nil() {
        return Ok(0.into());
    }
    Ok(arithmetic::saturate(&*argument(call, 0)?).into())
}

fn to_bytes(call: &mut Call) -> Answer {
    Ok(argument(call, 0)?.magnitude().to_bytes_be().into())
}

fn from_bytes(call: &mut Call) -> Answer {
    if call.ptr(0).is_nil() {
        return Err(Trap::Nil.into());
    }
    let bytes = call.bytes(0);
    let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
    if bytes.len() as u64 > MAX_BITS / 8 {
        return Err(raised(Error::TooLarge));
    }
    let number = limited(BigUint::from_bytes_be(bytes).into());
    Ok(value(number.map_err(raised)?).into())
}

fn to_key_text(call: &mut Call) -> Answer {
    Ok(text::key_base64(argument(call, 0)?.magnitude()).into())
}

fn format(call: &mut Call, base: i32) -> Answer {
    let number = argument(call, 0)?;
    let is_long = base == 10 && words(&number).pow(2) > LONG_WORK;
    let job = move |_: &_| Ok(text::format(&number, base));
    calculate(call, is_long, job, Value::Text)
}

fn parse(call: &mut Call, base: i32) -> Answer {
    let length = call.heap.chars(call.ptr(0)).len() as u64;
    if length > MAX_BITS {
        return Err(raised(Error::TooLarge));
    }
    let digits = call.text(0);
    let is_long = (length / 16).pow(2) > LONG_WORK;
    let room = is_long.then(|| crate::lengthy::reserve(call, digits.len()));
    let room = room.transpose()?;
    let job = move |_: &_| text::parse(&digits, base);
    calculate(call, is_long, job, move |number| {
        drop(room);
        number.map_or(Value::Nil, value)
    })
}

/// The two modules differ in which argument gives the length.
pub(super) fn random(call: &mut Call, length: usize) -> Answer {
    Ok(value(random::bits(bit_count(call, length)).map_err(raised)?).into())
}
