//! Keys and signatures whose numbers are fields that the program can see and set.
//!
//! `$Crypt` has a pick adt for each of the three, and `$Keyring` an adt for each algorithm too.
//! The fields are the same, except that a variant starts with its tag.

use canto_crypto::integer::prime::Rounds;
use canto_crypto::public_key::{Algorithm, Numbers, PublicKey, SecretKey, Signature, rsa};
use canto_crypto::{BigUint, Cancel, Error, Result as Calculated};
use canto_vm::builtin::{Call, Reply, Value};
use canto_vm::{Fault, Ptr, Trap, Vm};

use super::{bit_count, calculate, integer, raised};
use crate::Answer;
use crate::lengthy::compute;

/// How an interface lays out its keys.
#[derive(Clone, Copy)]
pub(super) enum Style {
    /// The tag tells the algorithm.
    Pick,
    Plain(Algorithm),
}

impl Style {
    fn layout(self, pointers: usize) -> &'static str {
        const FIELDS: &str = "wppppppp";
        match self {
            Style::Pick => &FIELDS[..=pointers],
            Style::Plain(_) => &FIELDS[1..=pointers],
        }
    }

    fn algorithm(self, vm: &mut Vm, object: Ptr) -> Result<Algorithm, Trap> {
        let tag = vm.fields(object, "w")?.word(0);
        match self {
            Style::Pick => Algorithm::ALL
                .get(tag as usize)
                .copied()
                .ok_or(Trap::LookAlike),
            Style::Plain(algorithm) => Ok(algorithm),
        }
    }

    fn pointers(self, vm: &mut Vm, object: Ptr, count: usize) -> Result<Vec<Ptr>, Trap> {
        let layout = self.layout(count);
        let fields = vm.fields(object, layout)?;
        Ok((layout.len() - count..layout.len())
            .map(|index| fields.ptr(index))
            .collect())
    }

    /// A public key or a signature.
    pub fn read<T: Numbers>(self, vm: &mut Vm, object: Ptr) -> Result<T, Fault> {
        let algorithm = self.algorithm(vm, object)?;
        let pointers = self.pointers(vm, object, T::names(algorithm).len())?;
        T::new(algorithm, naturals(vm, &pointers)?).map_err(raised)
    }

    fn read_secret(self, vm: &mut Vm, object: Ptr) -> Result<SecretKey, Fault> {
        let algorithm = self.algorithm(vm, object)?;
        let secrets = SecretKey::names(algorithm).len() - PublicKey::names(algorithm).len();
        let pointers = self.pointers(vm, object, 1 + secrets)?;
        let public: PublicKey = self.read(vm, pointers[0])?;
        if public.algorithm() != algorithm {
            return Err(Trap::LookAlike.into());
        }
        let numbers = [public.numbers(), &naturals(vm, &pointers[1..])?].concat();
        SecretKey::new(algorithm, numbers).map_err(raised)
    }

    fn record(self, algorithm: Algorithm, first: Option<Value>, numbers: &[BigUint]) -> Value {
        let layout = self.layout(usize::from(first.is_some()) + numbers.len());
        let tag = matches!(self, Style::Pick).then_some(Value::Word(algorithm as i32));
        let numbers = numbers.iter().cloned().map(integer::value);
        Value::Record(
            layout,
            tag.into_iter().chain(first).chain(numbers).collect(),
        )
    }

    fn value(self, thing: &impl Numbers) -> Value {
        self.record(thing.algorithm(), None, thing.numbers())
    }

    fn secret_value(self, key: &SecretKey) -> Value {
        let public = key.public();
        let secrets = &key.numbers()[public.numbers().len()..];
        self.record(key.algorithm(), Some(self.value(&public)), secrets)
    }

    pub fn generate(
        self,
        call: &mut Call,
        job: impl FnOnce(&Cancel) -> Calculated<SecretKey> + Send + 'static,
    ) -> Answer {
        calculate(call, true, job, move |key| self.secret_value(&key))
    }

    /// A key like the public one that is the first argument.
    pub fn generate_like(self, call: &mut Call) -> Answer {
        let model = call.ptr(0);
        let model = self.read(call, model)?;
        self.generate(call, move |cancel| SecretKey::generate_like(&model, cancel))
    }

    pub fn generate_rsa(self, call: &mut Call) -> Answer {
        let (bits, exponent_bits) = (bit_count(call, 0), bit_count(call, 1));
        let rounds = Rounds::new(call.word(2));
        self.generate(call, move |cancel| {
            rsa::generate(bits, exponent_bits, rounds, cancel)
        })
    }

    pub fn generate_elgamal(self, call: &mut Call) -> Answer {
        let (bits, rounds) = (bit_count(call, 0), Rounds::new(call.word(1)));
        self.generate(call, move |cancel| {
            SecretKey::generate(Algorithm::ElGamal, bits, rounds, cancel)
        })
    }

    pub fn generate_dsa(self, call: &mut Call) -> Answer {
        let model = call.ptr(0);
        if !model.is_nil() && self.algorithm(call, model)? == Algorithm::Dsa {
            return self.generate_like(call);
        }
        self.generate(call, |cancel| {
            SecretKey::generate(Algorithm::Dsa, 0, Rounds::DEFAULT, cancel)
        })
    }

    pub fn fill_rsa(self, call: &mut Call) -> Answer {
        let [n, e, d, p, q] = [0, 1, 2, 3, 4].map(|index| integer::natural(call, call.ptr(index)));
        let numbers = [n?, e?, d?, p?, q?];
        let job = move |cancel: &_| rsa::fill(numbers, cancel);
        compute(call, true, job, move |_, key| match key {
            Ok(key) => Ok(self.secret_value(&key).into()),
            Err(error @ Error::InconsistentRsaKey(_)) => {
                Ok(Reply::Error(Value::Nil, error.to_string()))
            }
            Err(error) => Err(raised(error)),
        })
    }

    pub fn encrypt(self, call: &mut Call) -> Answer {
        let (key, message) = (call.ptr(0), integer::natural(call, call.ptr(1))?);
        let key = self.read(call, key)?;
        let job = move |cancel: &_| rsa::encrypt(&key, &message, cancel);
        calculate(call, true, job, integer::value)
    }

    pub fn decrypt(self, call: &mut Call) -> Answer {
        let (key, message) = (call.ptr(0), integer::natural(call, call.ptr(1))?);
        let key = self.read_secret(call, key)?;
        let job = move |cancel: &_| rsa::decrypt(&key, &message, cancel);
        calculate(call, true, job, integer::value)
    }

    pub fn sign(self, call: &mut Call) -> Answer {
        let (key, message) = (call.ptr(0), integer::natural(call, call.ptr(1))?);
        let key = self.read_secret(call, key)?;
        let job = move |cancel: &_| key.sign(&message, cancel);
        calculate(call, true, job, move |signature| self.value(&signature))
    }

    pub fn verify(self, call: &mut Call) -> Answer {
        let [key, signature, message] = [0, 1, 2].map(|index| call.ptr(index));
        if matches!(self, Style::Plain(_)) && (signature.is_nil() || message.is_nil()) {
            return Ok(false.into());
        }
        let key: PublicKey = self.read(call, key)?;
        let signature: Signature = self.read(call, signature)?;
        let message = integer::natural(call, message)?;
        let job = move |cancel: &_| key.verify(&signature, &message, cancel);
        calculate(call, true, job, Value::from)
    }
}

fn naturals(vm: &Vm, objects: &[Ptr]) -> Result<Vec<BigUint>, Fault> {
    objects
        .iter()
        .map(|&object| integer::natural(vm, object))
        .collect()
}
