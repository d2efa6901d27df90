//! What only `$Keyring` has: keys with owners, certificates, and authentication.

mod authinfo;
mod certify;
mod messages;
mod objects;

use canto_crypto::public_key::Algorithm;
use canto_vm::builtin::Builtin;

use super::open_keys::Style;
use super::{integer, prime};

const RSA: Style = Style::Plain(Algorithm::Rsa);
const ELGAMAL: Style = Style::Plain(Algorithm::ElGamal);
const DSA: Style = Style::Plain(Algorithm::Dsa);

pub(super) fn functions() -> [Vec<Builtin>; 5] {
    let numeric = vec![
        Builtin::new("DSApk.verify", 0, "ppp", "w", |call| DSA.verify(call)),
        Builtin::new("DSAsk.gen", 0, "p", "p", |call| DSA.generate_dsa(call)),
        Builtin::new("DSAsk.sign", 0, "pp", "p", |call| DSA.sign(call)),
        Builtin::new("EGpk.verify", 0, "ppp", "w", |call| ELGAMAL.verify(call)),
        Builtin::new("EGsk.gen", 0, "ww", "p", |call| {
            ELGAMAL.generate_elgamal(call)
        }),
        Builtin::new("EGsk.sign", 0, "pp", "p", |call| ELGAMAL.sign(call)),
        Builtin::new("IPint.random", 0, "ww", "p", |call| {
            integer::random(call, 1)
        }),
        Builtin::new("RSApk.encrypt", 0, "pp", "p", |call| RSA.encrypt(call)),
        Builtin::new("RSApk.verify", 0, "ppp", "w", |call| RSA.verify(call)),
        Builtin::new("RSAsk.decrypt", 0, "pp", "p", |call| RSA.decrypt(call)),
        Builtin::new("RSAsk.fill", 0, "ppppp", "p", |call| RSA.fill_rsa(call)),
        Builtin::new("RSAsk.gen", 0, "www", "p", |call| RSA.generate_rsa(call)),
        Builtin::new("RSAsk.sign", 0, "pp", "p", |call| RSA.sign(call)),
        Builtin::new("dhparams", 0, "w", "pp", prime::dhparams),
    ];
    [
        numeric,
        authinfo::functions(),
        certify::functions(),
        messages::functions(),
        objects::functions(),
    ]
}
