//! The public-key functions of `$Crypt`.

use canto_crypto::integer::prime::Rounds;
use canto_crypto::public_key::{Algorithm, SecretKey};
use canto_vm::builtin::{Builtin, Call, Value};

use super::open_keys::Style::Pick;
use super::{bit_count, prime};
use crate::Answer;
use crate::call::name;

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("dhparams", 0x6abb2418, "w", "pp", prime::dhparams),
        Builtin::new("dsagen", 0xfca97ad3, "p", "p", |call| {
            Pick.generate_dsa(call)
        }),
        Builtin::new("eggen", 0x6e59448f, "ww", "p", |call| {
            Pick.generate_elgamal(call)
        }),
        Builtin::new("genSK", 0x5d82edbe, "pw", "p", generate),
        Builtin::new("genSKfromPK", 0x368c3183, "p", "p", |call| {
            Pick.generate_like(call)
        }),
        Builtin::new("rsadecrypt", 0x91e80677, "pp", "p", |call| {
            Pick.decrypt(call)
        }),
        Builtin::new("rsaencrypt", 0x3cddeb19, "pp", "p", |call| {
            Pick.encrypt(call)
        }),
        Builtin::new("rsafill", 0x621f5851, "ppppp", "p", |call| {
            Pick.fill_rsa(call)
        }),
        Builtin::new("rsagen", 0xa59005ba, "www", "p", |call| {
            Pick.generate_rsa(call)
        }),
        Builtin::new("sign", 0xe955b4f2, "pp", "p", |call| Pick.sign(call)),
        Builtin::new("sktopk", 0x132f856e, "p", "p", public_half),
        Builtin::new("verify", 0xff419b7b, "ppp", "w", |call| Pick.verify(call)),
    ]
}

fn generate(call: &mut Call) -> Answer {
    let Some(algorithm) = Algorithm::named(&name(call, 0)) else {
        return Ok(Value::Nil.into());
    };
    let bits = bit_count(call, 1);
    Pick.generate(call, move |cancel| {
        SecretKey::generate(algorithm, bits, Rounds::DEFAULT, cancel)
    })
}

fn public_half(call: &mut Call) -> Answer {
    let key = call.ptr(0);
    let public = call.fields(key, "wp")?.ptr(1);
    Ok(call.hold(public).into())
}
