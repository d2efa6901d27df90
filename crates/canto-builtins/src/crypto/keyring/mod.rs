//! What only `$Keyring` has: keys with owners, certificates, and authentication.

mod authinfo;
mod certify;
mod messages;
mod objects;

use canto_crypto::public_key::Algorithm;
use canto_vm::builtin::{Builtin, Call};

use super::open_keys::Style;
use super::{integer, prime};
use crate::Answer;
use crate::lengthy::charge_for_waiting;

const RSA: Style = Style::Plain(Algorithm::Rsa);
const ELGAMAL: Style = Style::Plain(Algorithm::ElGamal);
const DSA: Style = Style::Plain(Algorithm::Dsa);

/// A function that may wait with keys or messages in hand.
fn waiting(function: fn(&mut Call) -> Answer) -> impl Fn(&mut Call) -> Answer {
    move |call| function(call).and_then(|reply| charge_for_waiting(call, reply))
}

pub(super) fn functions() -> [Vec<Builtin>; 5] {
    let numeric = vec![
        Builtin::new("DSApk.verify", 0xeca448ff, "ppp", "w", |call| {
            DSA.verify(call)
        }),
        Builtin::new("DSAsk.gen", 0x46f0eb94, "p", "p", |call| {
            DSA.generate_dsa(call)
        }),
        Builtin::new("DSAsk.sign", 0x6e51e1b3, "pp", "p", |call| DSA.sign(call)),
        Builtin::new("EGpk.verify", 0xfb1e256c, "ppp", "w", |call| {
            ELGAMAL.verify(call)
        }),
        Builtin::new("EGsk.gen", 0x4a59c528, "ww", "p", |call| {
            ELGAMAL.generate_elgamal(call)
        }),
        Builtin::new("EGsk.sign", 0xca053e70, "pp", "p", |call| {
            ELGAMAL.sign(call)
        }),
        Builtin::new("IPint.random", 0x70bcd6f1, "ww", "p", |call| {
            integer::random(call, 1)
        }),
        Builtin::new("RSApk.encrypt", 0xdc0ec366, "pp", "p", |call| {
            RSA.encrypt(call)
        }),
        Builtin::new("RSApk.verify", 0x1857beff, "ppp", "w", |call| {
            RSA.verify(call)
        }),
        Builtin::new("RSAsk.decrypt", 0xf3b51b95, "pp", "p", |call| {
            RSA.decrypt(call)
        }),
        Builtin::new("RSAsk.fill", 0x2ab0d50a, "ppppp", "p", |call| {
            RSA.fill_rsa(call)
        }),
        Builtin::new("RSAsk.gen", 0x0c197fd0, "www", "p", |call| {
            RSA.generate_rsa(call)
        }),
        Builtin::new("RSAsk.sign", 0x5dbdc2fe, "pp", "p", |call| RSA.sign(call)),
        Builtin::new("dhparams", 0x6abb2418, "w", "pp", prime::dhparams),
    ];
    [
        numeric,
        authinfo::functions(),
        certify::functions(),
        messages::functions(),
        objects::functions(),
    ]
}
