//! Inferno's mutual authentication: a Diffie-Hellman exchange that both sides sign.
//!
//! The protocol is symmetric. Each side sends, and then reads from the other: the version; its
//! power of the generator, certificate and public key; its signature of both powers; and a verdict,
//! `OK` or an error. A side succeeds only if both verdicts are `OK`.

use std::sync::Arc;

use num_bigint::BigUint;

use super::message::{self, ReceiveError};
use super::{Identity, Link};
use crate::integer::arithmetic::power_mod;
use crate::integer::text::{decode_base64, key_base64};
use crate::integer::{check_key_bits, random};
use crate::public_key::{Certificate, Owned, PublicKey};

/// The most that a peer can have in flight before its verdict.
const MESSAGES_BEFORE_VERDICT: usize = 5;

pub struct Session {
    /// The owner of the peer's key, as the signer certified it.
    pub peer: String,
    /// Known to the two sides alone.
    pub secret: Vec<u8>,
}

enum Failure {
    /// This side objects, and tells the peer why.
    Local(String),
    /// The peer has given up or gone, and will send no more.
    Peer(ReceiveError),
}

impl<T: Into<String>> From<T> for Failure {
    fn from(reason: T) -> Self {
        Self::Local(reason.into())
    }
}

/// Runs the protocol. A side that has no identity passes the reason, and the peer is told it.
pub async fn authenticate(
    link: &impl Link,
    identity: Result<Arc<Identity>, String>,
) -> Result<Session, String> {
    // A verdict that cannot be sent changes nothing: the peer's own says more.
    match exchange(link, identity).await {
        Ok(session) => {
            let _ = message::send(link, b"OK").await;
            peer_verdict(link).await.map(|()| session)
        }
        Err(Failure::Local(reason)) => {
            let _ = message::send_error(link, &format!("remote: {reason}")).await;
            let _ = peer_verdict(link).await;
            Err(reason)
        }
        Err(Failure::Peer(error)) => {
            let _ = message::send_error(link, "remote: missing your authentication data").await;
            Err(error.to_string())
        }
    }
}

async fn peer_verdict(link: &impl Link) -> Result<(), String> {
    for _ in 0..=MESSAGES_BEFORE_VERDICT {
        match message::receive(link).await {
            Ok(verdict) if verdict == b"OK" => return Ok(()),
            Ok(_) => {}
            Err(ReceiveError::Remote(reason)) => return Err(reason),
            Err(_) => break,
        }
    }
    Err(ReceiveError::Malformed.to_string())
}

async fn exchange(
    link: &impl Link,
    identity: Result<Arc<Identity>, String>,
) -> Result<Session, Failure> {
    send(link, "1").await?;
    if receive(link).await?.trim_ascii() != b"1" {
        return Err("incompatible authentication protocol".into());
    }
    let identity = identity?;
    let modulus = &identity.group.modulus;
    check_key_bits(modulus.bits(), 4).map_err(|error| error.to_string())?;

    let me = Arc::clone(&identity);
    let (exponent, my_power) = link
        .compute(move |cancel| {
            let exponent = random::between(2, &(&me.group.modulus - 1u32))?;
            let power = power_mod(&me.group.generator, &exponent, &me.group.modulus, cancel)?;
            Ok((exponent, power))
        })
        .await?;
    send(link, &key_base64(&my_power)).await?;
    send(link, &identity.certificate.to_text()).await?;
    send(link, &identity.public.to_text()).await?;

    let peer_power = BigUint::from_bytes_be(&decode_base64(&receive(link).await?));
    // 0, 1 and -1 would fix the secret whatever this side's exponent is.
    if peer_power.bits() < 2 || peer_power >= modulus - 1u32 {
        return Err("implausible parameter value".into());
    }
    if peer_power == my_power {
        return Err("possible replay attack".into());
    }
    let peer = certified_key(link, &identity).await?;

    let (mine, theirs) = (key_base64(&my_power), key_base64(&peer_power));
    let (me, signed) = (Arc::clone(&identity), format!("{mine}{theirs}"));
    let proof = link
        .compute(move |cancel| me.secret.sign(signed.as_bytes(), 0, cancel))
        .await?;
    send(link, &proof.to_text()).await?;

    let proof = Certificate::parse(&text(&receive(link).await?))
        .ok_or("alpha**r1 doesn't match certificate")?;
    let secret = link.compute(move |cancel| {
        let proven = proof.verify(&peer.key, format!("{theirs}{mine}").as_bytes(), cancel)?;
        proven
            .then(|| power_mod(&peer_power, &exponent, &identity.group.modulus, cancel))
            .transpose()
    });
    Ok(Session {
        secret: secret.await?.ok_or("bad certificate")?.to_bytes_be(),
        peer: peer.owner,
    })
}

/// Receives the peer's certificate and public key, and checks that our signer vouches for the key.
async fn certified_key(link: &impl Link, identity: &Identity) -> Result<Owned<PublicKey>, Failure> {
    let certificate =
        Certificate::parse(&text(&receive(link).await?)).ok_or("bad certificate syntax")?;
    let key_text = receive(link).await?;
    let key = Owned::parse(&text(&key_text)).ok_or("bad public key")?;
    let (expired, signer) = (certificate.has_expired(), identity.signer.key.clone());
    if !link
        .compute(move |cancel| certificate.verify(&signer, &key_text, cancel))
        .await?
    {
        return Err("pk doesn't match certificate".into());
    }
    if expired {
        return Err("certificate expired".into());
    }
    Ok(key)
}

async fn send(link: &impl Link, text: &str) -> Result<(), Failure> {
    message::send(link, text.as_bytes())
        .await
        .map_err(|_| ReceiveError::Malformed.to_string().into())
}

async fn receive(link: &impl Link) -> Result<Vec<u8>, Failure> {
    message::receive(link).await.map_err(Failure::Peer)
}

fn text(bytes: &[u8]) -> std::borrow::Cow<'_, str> {
    String::from_utf8_lossy(bytes)
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};
    use std::os::unix::net::UnixStream;
    use std::task::{Context, Poll, Waker};

    use super::*;
    use crate::Cancel;

    struct Blocking(UnixStream);

    impl Link for Blocking {
        async fn read(&self, count: usize) -> Result<Vec<u8>, String> {
            // Short reads, as a network may give.
            let mut bytes = vec![0; count.min(100)];
            let count = (&self.0)
                .read(&mut bytes)
                .map_err(|error| error.to_string())?;
            Ok(bytes[..count].to_vec())
        }

        async fn write(&self, data: &[u8]) -> Result<(), String> {
            (&self.0).write_all(data).map_err(|error| error.to_string())
        }

        async fn compute<T>(
            &self,
            work: impl FnOnce(&Cancel) -> crate::Result<T>,
        ) -> Result<T, String> {
            work(&Cancel::default()).map_err(|error| error.to_string())
        }
    }

    type Outcome = Result<(String, Vec<u8>), String>;

    fn run(stream: UnixStream, identity: &Identity) -> Outcome {
        let link = Blocking(stream);
        let future = std::pin::pin!(authenticate(&link, Ok(Arc::new(identity.clone()))));
        let Poll::Ready(result) = future.poll(&mut Context::from_waker(Waker::noop())) else {
            unreachable!()
        };
        result.map(|session| (session.peer, session.secret))
    }

    fn meet(a: &Identity, b: &Identity) -> (Outcome, Outcome) {
        let (left, right) = UnixStream::pair().unwrap();
        std::thread::scope(|scope| {
            let other = scope.spawn(|| run(right, b));
            (run(left, a), other.join().unwrap())
        })
    }

    fn signer() -> Identity {
        Identity::new_signer("signer", 256, 0, &Cancel::default()).unwrap()
    }

    fn issue(signer: &Identity, owner: &str, expires: i32) -> Identity {
        signer.issue(owner, expires, &Cancel::default()).unwrap()
    }

    #[test]
    fn holders_of_one_signers_keys_learn_names_and_a_secret() {
        let signer = signer();
        let (a, b) = meet(&issue(&signer, "a", 0), &issue(&signer, "b", i32::MAX));
        let (a, b) = (a.unwrap(), b.unwrap());
        assert_eq!((a.0.as_str(), b.0.as_str()), ("b", "a"));
        assert!(a.1 == b.1 && a.1.len() > 240);
    }

    #[test]
    fn strangers_expired_keys_and_borrowed_certificates_are_refused() {
        let signer = signer();
        let refused = |reason: &str| (Err(reason.into()), Err(format!("remote: {reason}")));
        assert_eq!(
            meet(&signer, &self::signer()).0,
            Err("pk doesn't match certificate".into())
        );
        assert_eq!(
            meet(&signer, &issue(&signer, "late", 1000)),
            refused("certificate expired")
        );
        let thief = Identity {
            secret: issue(&signer, "thief", 0).secret,
            ..issue(&signer, "victim", 0)
        };
        assert_eq!(meet(&signer, &thief), refused("bad certificate"));
    }

    #[test]
    fn a_peer_that_sends_nonsense_is_refused() {
        let signer = signer();
        for (sent, reason) in [
            ("", "hungup"),
            ("GET / HTTP/1.1\r\n", "input or format error"),
            ("9999\n", "input or format error"),
            ("0001\n2", "incompatible authentication protocol"),
            ("0001\n10004\nAQ==", "implausible parameter value"),
            ("0001\n10004\nBQ==0003\nrsa", "bad certificate syntax"),
        ] {
            let (left, mut right) = UnixStream::pair().unwrap();
            right.write_all(sent.as_bytes()).unwrap();
            right.shutdown(std::net::Shutdown::Write).unwrap();
            assert_eq!(run(left, &signer), Err(reason.into()));
        }
    }
}
