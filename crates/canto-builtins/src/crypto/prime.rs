//! Random numbers and primes.

use canto_crypto::integer::prime::{self, DsaPrimes, Rounds};
use canto_crypto::public_key::Group;
use canto_crypto::{BigInt, BigUint, Cancel, Result};
use canto_vm::builtin::{Builtin, Call, Value};

use super::{bit_count, calculate, integer};
use crate::Answer;

/// A test of a number this short is over sooner than a host thread starts.
const SHORT_BITS: u64 = 128;
const FEW_ROUNDS: i32 = 64;

pub(super) fn functions() -> Vec<Builtin> {
    vec![
        Builtin::new("DSAprimes", 0x40d03bb6, "", "ppp", dsa_primes),
        Builtin::new("IPint.random", 0x95dc8b6d, "w", "p", |call| {
            integer::random(call, 0)
        }),
        Builtin::new("genprime", 0x70bcd6f1, "ww", "p", |call| {
            generate(call, prime::generate, integer::value)
        }),
        Builtin::new("gensafeprime", 0x9a3f0392, "ww", "pp", |call| {
            generate(call, prime::generate_safe, integer::pair)
        }),
        Builtin::new("genstrongprime", 0x70bcd6f1, "ww", "p", |call| {
            generate(call, prime::generate_strong, integer::value)
        }),
        Builtin::new("probably_prime", 0xd67dfdfa, "pw", "w", probably_prime),
    ]
}

fn probably_prime(call: &mut Call) -> Answer {
    let (number, rounds) = (integer::number(call, call.ptr(0))?, call.word(1));
    let is_long = number.bits() > SHORT_BITS || rounds > FEW_ROUNDS;
    let job = move |cancel: &_| {
        Ok(*number > BigInt::ZERO
            && prime::is_probable(number.magnitude(), Rounds::new(rounds), cancel)?)
    };
    calculate(call, is_long, job, Value::from)
}

fn generate<T: Send + 'static>(
    call: &mut Call,
    search: fn(u64, Rounds, &Cancel) -> Result<T>,
    value: fn(T) -> Value,
) -> Answer {
    let (bits, rounds) = (bit_count(call, 0), Rounds::new(call.word(1)));
    calculate(
        call,
        true,
        move |cancel| search(bits, rounds, cancel),
        value,
    )
}

fn dsa_primes(call: &mut Call) -> Answer {
    calculate(
        call,
        true,
        prime::generate_dsa,
        |DsaPrimes { p, q, seed }| {
            let [q, p] = [q, p].map(|prime: BigUint| integer::value(prime));
            Value::Tuple(vec![q, p, seed.to_vec().into()])
        },
    )
}

pub(super) fn dhparams(call: &mut Call) -> Answer {
    let bits = bit_count(call, 0);
    let job = move |cancel: &_| Group::generate(bits, cancel);
    calculate(call, true, job, |group| {
        integer::pair((group.generator, group.modulus))
    })
}
