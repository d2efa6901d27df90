//! Making keys that have owners, and making and checking certificates.

use canto_crypto::integer::prime::Rounds;
use canto_crypto::public_key::{Algorithm, Certificate, Owned, SecretKey};
use canto_crypto::symmetric::digest::Hash;
use canto_vm::builtin::{Builtin, Call, Value};

use super::objects::{Object, Public, Secret};
use crate::Answer;
use crate::call::name;
use crate::crypto::{bit_count, calculate, digest, integer};

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("genSK", 0xadd8cbd9, "ppw", "p", generate),
        Builtin::new("genSKfromPK", 0x5416d1ee, "pp", "p", generate_like),
        Builtin::new("sign", 0xdacb7a7e, "pwpp", "p", sign_digest),
        Builtin::new("signm", 0xba5bd10f, "ppp", "p", sign_number),
        Builtin::new("verify", 0x8b5b9f76, "ppp", "w", verify_digest),
        Builtin::new("verifym", 0x8b5b9f76, "ppp", "w", verify_number),
    ]
}

fn generate(call: &mut Call) -> Answer {
    let Some(algorithm) = Algorithm::named(&name(call, 0)) else {
        return Ok(Value::Nil.into());
    };
    let (owner, bits) = (name(call, 1), bit_count(call, 2));
    let job = move |cancel: &_| SecretKey::generate(algorithm, bits, Rounds::DEFAULT, cancel);
    calculate(call, true, job, |key| Owned { owner, key }.into_value())
}

fn generate_like(call: &mut Call) -> Answer {
    let (model, owner) = (Public::argument(call, 0)?, name(call, 1));
    let job = move |cancel: &_| SecretKey::generate_like(&model.key, cancel);
    calculate(call, true, job, |key| Owned { owner, key }.into_value())
}

fn sign_digest(call: &mut Call) -> Answer {
    let (secret, expires, hash) = (Secret::argument(call, 0)?, call.word(1), name(call, 3));
    if call.ptr(2).is_nil() {
        return Ok(Value::Nil.into());
    }
    let digest = digest::snapshot(call, call.ptr(2))?;
    if Hash::named(&hash) != Some(digest.hash()) {
        return Ok(Value::Nil.into());
    }
    let job = move |cancel: &_| secret.sign_digest(digest, &hash, expires, cancel);
    calculate(call, true, job, Certificate::into_value)
}

fn sign_number(call: &mut Call) -> Answer {
    let (Owned { owner, key }, hash) = (Secret::argument(call, 0)?, name(call, 2));
    if call.ptr(1).is_nil() {
        return Ok(Value::Nil.into());
    }
    let message = integer::natural(call, call.ptr(1))?;
    let job = move |cancel: &_| {
        Ok(Certificate {
            hash,
            signer: owner,
            expires: 0,
            signature: key.sign(&message, cancel)?,
        })
    };
    calculate(call, true, job, Certificate::into_value)
}

fn verify_digest(call: &mut Call) -> Answer {
    let (certificate, public) = (Certificate::argument(call, 1)?, Public::argument(call, 0)?);
    if call.ptr(2).is_nil() {
        return Ok(false.into());
    }
    let digest = digest::snapshot(call, call.ptr(2))?;
    let job = move |cancel: &_| certificate.verify_digest(&public.key, digest, cancel);
    calculate(call, true, job, Value::from)
}

fn verify_number(call: &mut Call) -> Answer {
    let (certificate, public) = (Certificate::argument(call, 1)?, Public::argument(call, 0)?);
    if call.ptr(2).is_nil() {
        return Ok(false.into());
    }
    let message = integer::natural(call, call.ptr(2))?;
    let job = move |cancel: &_| public.key.verify(&certificate.signature, &message, cancel);
    calculate(call, true, job, Value::from)
}
