//! The requests that can be written to a thread's `ctl` file.

use canto_ns::{Error, Result, control_words, quote};
use canto_vm::{Pid, Vm};

use super::EXITED;
use crate::thread::{Policy, thread_of};

/// No request is this long, so the rest of a message need not be looked at.
const LONGEST_MESSAGE: usize = 1024;

const REQUESTS: [&str; 5] = ["kill", "killgrp", "exceptions", "restricted", "private"];

/// Inferno's complaint about a message that is not a good use of one of the `known` requests.
pub fn refusal(words: &[&str], known: &[&str]) -> Error {
    let cause = match words.first() {
        None => return Error::fixed("empty control message"),
        Some(request) if known.contains(request) => Error::CONTROL_ARGUMENTS,
        Some(_) => Error::fixed("unknown control message"),
    };
    let quoted: Vec<_> = words.iter().copied().map(quote).collect();
    Error::new(format!("{cause} \"{}\"", quoted.join(" ")))
}

pub enum Request {
    Kill,
    KillGroup,
    /// `None` for a policy that does not exist.
    Exceptions(Option<Policy>),
    Private,
    /// Has no effect, since one limit on memory holds for all threads.
    Restricted,
}

impl Request {
    pub fn parse(message: &[u8]) -> Result<Request> {
        let words = control_words(&message[..message.len().min(LONGEST_MESSAGE)]);
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        Ok(match words[..] {
            ["kill"] => Request::Kill,
            ["killgrp"] => Request::KillGroup,
            ["exceptions", "propagate"] => Request::Exceptions(Some(Policy::Propagate)),
            ["exceptions", "notifyleader"] => Request::Exceptions(Some(Policy::NotifyLeader)),
            ["exceptions", _] => Request::Exceptions(None),
            ["private"] => Request::Private,
            ["restricted"] => Request::Restricted,
            _ => return Err(refusal(&words, &REQUESTS)),
        })
    }

    pub fn apply(self, vm: &mut Vm, target: Pid, writer: Pid) -> Result<()> {
        let group = thread_of(vm.context_of(target).ok_or(EXITED)?).group();
        match self {
            Request::Kill => _ = vm.kill(target),
            Request::KillGroup => {
                for member in group
                    .members()
                    .into_iter()
                    .filter(|&member| member != writer)
                {
                    vm.kill(member);
                }
            }
            Request::Exceptions(_) if group.leader != target => return Err(Error::PERMISSION),
            Request::Exceptions(policy) => group.policy.set(policy.ok_or(Error::BAD_CONTROL)?),
            Request::Private => group.is_private.set(true),
            Request::Restricted => {}
        }
        Ok(())
    }
}
