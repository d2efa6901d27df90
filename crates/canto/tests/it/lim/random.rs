//! Compiled programs against the plain evaluator.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;

use canto::{Engine, Run};
use fastrand::Rng;

use super::evaluate::{Behaviour, evaluate};
use super::{NAME, compile, execute, generate, seeds};

/// Gives its bytes in pieces of random sizes, so that the buffer runs dry at odd places.
struct Trickle {
    bytes: VecDeque<u8>,
    largest: usize,
    rng: Rng,
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let size = self.rng.usize(1..=self.largest).min(buffer.len());
        self.bytes.read(&mut buffer[..size])
    }
}

/// Tries each seed's program on an input of each length, and counts the runs by their status.
fn compare(seeds: Range<u64>, engine: Engine, filter: bool, lengths: &[usize]) -> [u32; 3] {
    let mut statuses = [0; 3];
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let program = generate::program(&mut rng, filter);
        let text = program.to_string();
        let module = compile(&*text);
        for &length in lengths {
            let input = generate::input(&mut rng, length);
            let Some(expected) = evaluate(&program, NAME, &input, 5000 + 30 * length) else {
                continue;
            };
            let trickle = Trickle {
                bytes: input.clone().into(),
                largest: [3, 1 + length / 2][rng.usize(..2)].max(length / 100),
                rng: rng.fork(),
            };
            let found = execute(Run::new().engine(engine), &module, trickle);
            let start = |bytes: &[u8]| bytes[..bytes.len().min(300)].escape_ascii().to_string();
            let show = |run: &Behaviour| (run.status, start(&run.stdout), start(&run.stderr));
            let case = format!("seed {seed}, input \"{}\":\n{text}", start(&input));
            assert_eq!(show(&found), show(&expected), "{case}");
            assert!(found == expected, "a late difference with {case}");
            statuses[usize::from(found.status)] += 1;
        }
    }
    statuses
}

#[test]
fn interpreted_programs_agree_with_the_evaluator() {
    let statuses = compare(seeds(0..600), Engine::Interpreter, false, &[0, 5, 60]);
    assert!(statuses.iter().all(|&count| count > 50), "{statuses:?}");
}

#[test]
fn native_programs_agree_with_the_evaluator() {
    let statuses = compare(seeds(600..660), Engine::Jit, false, &[60]);
    assert!(statuses.iter().all(|&count| count > 0), "{statuses:?}");
}

/// The input is longer than the buffers, which therefore grow or are released.
#[test]
fn filters_agree_with_the_evaluator() {
    let statuses = compare(seeds(0..16), Engine::Auto, true, &[300_000]);
    assert!(statuses[0] > 0 && statuses[1] > 0, "{statuses:?}");
}
