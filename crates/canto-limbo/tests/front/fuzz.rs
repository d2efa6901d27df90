//! Mutated programs get a module that verifies, or errors that can be shown; never a panic.
//!
//! `FUZZ_RUNS` makes the run longer, and `FUZZ_SEED` makes it different.

use std::panic::catch_unwind;

use fastrand::Rng;

use crate::{PRELUDE, cases, compile_files, rules, text};

/// Splits a program roughly as a lexer would.
fn pieces(source: &str) -> Vec<&[u8]> {
    let class = |byte: &u8| (byte.is_ascii_alphanumeric(), b"+-<>=:&|*".contains(byte));
    source
        .as_bytes()
        .chunk_by(|a, b| class(a) == class(b) && class(a) != (false, false))
        .collect()
}

fn mutate<'a>(program: &mut Vec<&'a [u8]>, donor: &[&'a [u8]], rng: &mut Rng) {
    let (at, from) = (rng.usize(..program.len()), rng.usize(..donor.len()));
    let run = |pieces: &[&[u8]], start: usize, rng: &mut Rng| {
        start..pieces.len().min(start + rng.usize(1..12))
    };
    let is_word = |piece: &&[u8]| piece[0].is_ascii_alphanumeric();
    match rng.u8(..10) {
        0 if program.len() > 20 => drop(program.drain(run(program, at, rng))),
        1 => drop(program.splice(at..at, donor[run(donor, from, rng)].iter().copied())),
        2 => program.truncate(at + 1),
        3 => {
            program[at] = [
                &b"\xe9"[..],
                b"\0",
                b"\"",
                b"'",
                b"`",
                b"\\",
                "é".as_bytes(),
                b"\r",
            ][rng.usize(..8)]
        }
        4 => program[at] = donor[from],
        // One name for another keeps the syntax, and so reaches the checker.
        _ => {
            let name = rng.choice(program.iter().copied().filter(is_word).collect::<Vec<_>>());
            if let Some((name, place)) =
                name.zip(program[at..].iter_mut().find(|piece| is_word(piece)))
            {
                *place = name;
            }
        }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn mutated_programs() {
    let mut sources: Vec<String> = rules::rules()
        .into_iter()
        .map(|(_, _, source)| source)
        .collect();
    sources.extend(cases("messages", "b").into_iter().map(|(_, source)| source));
    let seeds: Vec<_> = sources.iter().map(|source| pieces(source)).collect();
    let prelude = pieces(str::from_utf8(PRELUDE).unwrap());
    let mut rng = Rng::with_seed(setting("FUZZ_SEED", 1));
    for _ in 0..setting("FUZZ_RUNS", 5000) {
        let mut files = [rng.choice(&seeds).unwrap().clone(), prelude.clone()];
        for _ in 0..rng.u8(1..4) {
            let file = usize::from(rng.u8(..5) == 0);
            mutate(&mut files[file], rng.choice(&seeds).unwrap(), &mut rng);
        }
        let [main, header] = files.map(|file| file.concat());
        let outcome = catch_unwind(|| {
            let compilation = compile_files(&[("t.b", &main), ("prelude.m", &header)]);
            assert_eq!(
                text(&compilation).is_empty(),
                compilation.diagnostics.is_empty()
            );
            compilation
                .output
                .map(|output| output.module.verify().unwrap())
                .is_some()
        });
        assert!(
            outcome.is_ok(),
            "t.b:\n{}\nprelude.m:\n{}",
            String::from_utf8_lossy(&main),
            String::from_utf8_lossy(&header)
        );
    }
}
