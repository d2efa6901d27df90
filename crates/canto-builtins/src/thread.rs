//! The host's side of a Limbo thread: its process, its group, and who hears of its end.
//!
//! Only the VM holds a `Thread` for long, so a weak reference to one tells whether it is alive.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::{Rc, Weak};

use canto_ns::{Charge, Kernel, Process, WaitList};
use canto_vm::{Cause, Context, Ending, Pid, Vm};
use slab::Slab;

use crate::World;

/// Unread records in one open file. Beyond this the oldest are dropped.
const WAIT_RECORDS: usize = 4096;

/// An exception's text is cut to this many bytes in a wait record, as in the error string.
pub(crate) const STATUS_LENGTH: usize = 127;

const KILLED: &str = "killed";

pub(crate) struct Thread {
    pub process: Process,
    group: RefCell<Rc<Group>>,
    /// Its key among the members of the group.
    membership: Cell<u32>,
    /// Whether the group has told it of a failure, which it then need not pass on.
    notified: Cell<bool>,
    parent_waiter: Weak<WaitQueue>,
    /// Hears of this thread's end, and of its later children's.
    pub waiter: RefCell<Weak<WaitQueue>>,
}

/// What a process group does about an exception that one of its members does not handle.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Policy {
    #[default]
    Ignore,
    Propagate,
    NotifyLeader,
}

pub(crate) struct Group {
    pub world: Rc<World>,
    pub leader: Pid,
    pub policy: Cell<Policy>,
    /// Whether its members' `heap` and `dbgctl` files are refused.
    pub is_private: Cell<bool>,
    members: RefCell<Slab<Pid>>,
    last_failure: RefCell<String>,
}

/// The records behind one open `wait` or `dbgctl` file.
#[derive(Default)]
pub(crate) struct WaitQueue {
    records: RefCell<VecDeque<(String, Charge)>>,
    readers: WaitList,
}

pub(crate) fn thread_of(context: &Context) -> &Thread {
    context
        .downcast_ref()
        .expect("every context comes from `World`")
}

/// The process of the thread that has this context.
pub fn process_of(context: &Context) -> &Process {
    &thread_of(context).process
}

impl Thread {
    pub fn first(world: Rc<World>, process: &Process) -> Thread {
        Thread::new(process, Pid(1), Group::new(world, Pid(1)), Weak::new())
    }

    pub fn child(&self, pid: Pid) -> Thread {
        Thread::new(
            &self.process,
            pid,
            self.group(),
            self.waiter.borrow().clone(),
        )
    }

    fn new(parent: &Process, pid: Pid, group: Rc<Group>, parent_waiter: Weak<WaitQueue>) -> Thread {
        Thread {
            process: parent.spawn(pid.0 as u32),
            membership: Cell::new(group.admit(pid)),
            group: RefCell::new(group),
            notified: Cell::new(false),
            parent_waiter,
            waiter: RefCell::default(),
        }
    }

    pub fn pid(&self) -> Pid {
        Pid(self.process.pid() as i32)
    }

    pub fn group(&self) -> Rc<Group> {
        self.group.borrow().clone()
    }

    pub fn world(&self) -> Rc<World> {
        self.group.borrow().world.clone()
    }

    /// `NEWPGRP`. A thread that already leads a group stays in it.
    pub fn lead_new_group(&self) {
        if self.group().leader != self.pid() {
            self.leave_group();
            let group = Group::new(self.world(), self.pid());
            self.membership.set(group.admit(self.pid()));
            self.group.replace(group);
        }
    }

    fn leave_group(&self) {
        self.group
            .borrow()
            .members
            .borrow_mut()
            .remove(self.membership.get() as usize);
    }

    pub fn end(&self, vm: &mut Vm, ending: &Ending) {
        self.leave_group();
        let status = match &ending.cause {
            Cause::Finished => "",
            Cause::Killed => KILLED,
            Cause::Raised { text, .. } => &text[..text.floor_char_boundary(STATUS_LENGTH)],
        };
        for waiter in [&*self.waiter.borrow(), &self.parent_waiter]
            .into_iter()
            .filter_map(Weak::upgrade)
        {
            let module = match &ending.program {
                _ if ending.was_calling => "$Sys",
                Some(program) => &program.module.name,
                None => "",
            };
            waiter.post(
                self.process.kernel(),
                format!("{} \"{module}\":{status}", ending.pid.0),
            );
        }
        if !status.is_empty() {
            self.group().spread(vm, status, self.notified.get());
        }
    }
}

impl Group {
    fn new(world: Rc<World>, leader: Pid) -> Rc<Group> {
        let (policy, members, last_failure) = Default::default();
        Rc::new(Group {
            world,
            leader,
            policy,
            is_private: Cell::new(false),
            members,
            last_failure,
        })
    }

    fn admit(&self, pid: Pid) -> u32 {
        self.members.borrow_mut().insert(pid) as u32
    }

    /// Oldest first.
    pub fn members(&self) -> Vec<Pid> {
        let mut members: Vec<Pid> = self.members.borrow().iter().map(|(_, &pid)| pid).collect();
        members.sort_unstable();
        members
    }

    /// Applies the policy to a member's failure, unless that is only the echo of an earlier one.
    fn spread(&self, vm: &mut Vm, failure: &str, was_notified: bool) {
        let policy = self.policy.get();
        let is_echo = was_notified && (failure == KILLED || failure == *self.last_failure.borrow());
        if policy == Policy::Ignore || is_echo {
            return;
        }
        self.last_failure.replace(failure.to_owned());
        let mut members = self.members();
        members.sort_by_key(|&pid| pid == self.leader);
        for pid in members {
            if let Some(context) = vm.context_of(pid) {
                thread_of(context).notified.set(true);
            }
            if policy == Policy::Propagate || pid == self.leader {
                vm.raise_in(pid, failure);
            } else {
                vm.kill(pid);
            }
        }
    }
}

impl WaitQueue {
    pub fn post(&self, kernel: &Kernel, record: String) {
        let mut records = self.records.borrow_mut();
        if records.len() == WAIT_RECORDS {
            records.pop_front();
        }
        if let Ok(charge) = kernel.charge(record.capacity() + size_of::<(String, Charge)>()) {
            records.push_back((record, charge));
        }
        self.readers.wake_all();
    }

    pub async fn next(&self) -> String {
        self.readers
            .until(|| self.records.borrow_mut().pop_front())
            .await
            .0
    }
}
