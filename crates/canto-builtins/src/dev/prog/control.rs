//! The requests that can be written to a thread's `ctl` file.

use canto_ns::{Error, Result, control_words, quote};
use canto_vm::{Pid, Vm};

use super::EXITED;
use crate::thread::{Policy, thread_of};

/// No request is this long, so the rest of a message need not be looked at.
const LONGEST_MESSAGE: usize = 1024;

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
        let cause = match words[..] {
            [] => return Err(Error::fixed("empty control message")),
            ["kill"] => return Ok(Request::Kill),
            ["killgrp"] => return Ok(Request::KillGroup),
            ["exceptions", "propagate"] => return Ok(Request::Exceptions(Some(Policy::Propagate))),
            ["exceptions", "notifyleader"] => {
                return Ok(Request::Exceptions(Some(Policy::NotifyLeader)));
            }
            ["exceptions", _] => return Ok(Request::Exceptions(None)),
            ["private"] => return Ok(Request::Private),
            ["restricted"] => return Ok(Request::Restricted),
            [
                "kill" | "killgrp" | "exceptions" | "restricted" | "private",
                ..,
            ] => Error::CONTROL_ARGUMENTS,
            _ => Error::fixed("unknown control message"),
        };
        let quoted: Vec<_> = words.into_iter().map(quote).collect();
        Err(Error::new(format!("{cause} \"{}\"", quoted.join(" "))))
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
