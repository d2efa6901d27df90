//! The requests that can be written to the profiler's `ctl` file.

use std::time::Duration;

use canto_ns::{Error, Result};
use canto_vm::Pid;

use crate::dev::{number, request_words};

const NO_HEAP: Error = Error::fixed("only the heap can be profiled, not main or image memory");

pub enum Request {
    /// Adds these names and paths to the list of modules; with none, empties it.
    Modules(Vec<String>),
    Interval(Duration),
    StartSampling,
    /// Of one thread and those that it spawns, or else of all.
    StartCoverage(Option<Pid>),
    StartMemory,
    Stop,
    End,
}

impl Request {
    pub fn parse(message: &[u8]) -> Result<Request> {
        let words = request_words(message)?;
        let positive = |text| {
            let parsed = number(text).filter(|&number| number > 0);
            parsed.ok_or(Error::BAD_ARGUMENT)
        };
        Ok(
            match words.iter().map(String::as_str).collect::<Vec<_>>()[..] {
                ["module", ..] => Request::Modules(words[1..].to_vec()),
                ["interval", time] => {
                    Request::Interval(Duration::from_millis(positive(time)?.into()))
                }
                ["start"] => Request::StartSampling,
                ["startcp"] => Request::StartCoverage(None),
                ["startcp", pid] => Request::StartCoverage(Some(Pid(positive(pid)? as i32))),
                ["stop"] => Request::Stop,
                ["end"] => Request::End,
                // Digits choose among Inferno's pools, of which the heap is the second.
                [word] => match word.strip_prefix("startmp") {
                    Some(pools) if pools.is_empty() || pools.contains('2') => Request::StartMemory,
                    Some(_) => return Err(NO_HEAP),
                    None => return Err(Error::BAD_ARGUMENT),
                },
                _ => return Err(Error::BAD_ARGUMENT),
            },
        )
    }
}
