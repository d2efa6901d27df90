//! Damage that knows nothing of the format.

use fastrand::Rng;

/// Numbers at the edges of the fields that hold them, as object files and as text have them.
const EDGES: &[&[u8]] = &[
    b"\0",
    b"\x7f",
    b"\x9f\xff",
    b"\xdf\xff\xff\xff",
    b"\xe0\0\0\0",
    b"\xff\xff\xff\xff",
    b"-1",
    b"65536",
    b"536870911",
    b"2147483647",
    b"-2147483648",
    b"4294967295",
    b"9223372036854775807",
    b"99999999999999999999999",
    b"1e999",
    b"\n",
    b"\"",
    b"\\",
    b"(",
    b"<<",
];

/// One of the originals, changed in a few places.
pub fn damage(rng: &mut Rng, originals: &[Vec<u8>]) -> Vec<u8> {
    let mut bytes = originals[rng.usize(..originals.len())].clone();
    for _ in 0..rng.usize(1..5) {
        // Headers are short, but much depends on them.
        let reach = match rng.u8(..8) {
            0 => bytes.len().min(32),
            _ => bytes.len(),
        };
        let start = rng.usize(..=reach);
        let mut place = start..bytes.len().min(start + rng.usize(..5));
        let replacement = match rng.u8(..16) {
            0 => {
                place.end = bytes.len();
                Vec::new()
            }
            1..=2 => Vec::new(),
            3..=6 => EDGES[rng.usize(..EDGES.len())].to_vec(),
            7..=9 => {
                let donor = &originals[rng.usize(..originals.len())];
                let piece = &donor[rng.usize(..donor.len())..];
                piece[..piece.len().min(rng.usize(1..40))].to_vec()
            }
            10 => bytes[place.clone()].repeat(rng.usize(..2000)),
            11..=12 => place.clone().map(|_| rng.u8(..)).collect(),
            _ => {
                place.end = place.end.min(start + 1);
                let flip = |byte: &u8| byte ^ (1 << rng.u8(..8));
                bytes[place.clone()].iter().map(flip).collect()
            }
        };
        bytes.splice(place, replacement);
    }
    bytes
}
