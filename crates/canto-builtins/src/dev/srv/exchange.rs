//! A served file as its server sees it: two channels of requests, each with a channel for the reply.
//!
//! The file does not keep its channels alive. It learns of their end from a value attached to
//! each, so an address in [`Channels`] is good whenever it is there.

use std::cell::Cell;
use std::rc::Rc;

use canto_ns::{Error, Result, WaitList, race};
use canto_vm::builtin::{Call, Fields, Reply, Value};
use canto_vm::{Fault, Ptr, Trap, Vm};

use super::file::{ServedFile, check_name};
use crate::call::{answer, name, process, system_call};
use crate::thread::thread_of;

/// Requests that a channel buffers.
const BACKLOG: i32 = 16;

/// As much of a server's error as could reach a client's error string, over 9P too.
const ERROR_LENGTH: usize = 1024;

/// Tells a server one open of a file from another.
#[derive(Clone, Copy)]
pub struct Fid(pub i32);

#[derive(Clone, Copy)]
enum Direction {
    Read,
    Write,
}

impl Direction {
    const BOTH: [Direction; 2] = [Direction::Read, Direction::Write];

    /// `(offset, count or data, fid, reply channel)`.
    fn request_layout(self) -> &'static str {
        ["wwwp", "wpwp"][self as usize]
    }

    /// `(data or count, error)`.
    fn reply_layout(self) -> &'static str {
        ["pp", "wp"][self as usize]
    }
}

#[derive(Default)]
pub struct Channels {
    addresses: [Cell<Option<Ptr>>; 2],
    /// Woken when both are gone.
    clients: WaitList,
}

impl Channels {
    fn are_gone(&self) -> bool {
        self.addresses.iter().all(|address| address.get().is_none())
    }
}

/// Lives as long as one of the channels.
struct Witness(Rc<ServedFile>, Direction);

impl Drop for Witness {
    fn drop(&mut self) {
        let Witness(file, direction) = self;
        file.channels.addresses[*direction as usize].set(None);
        if file.channels.are_gone() {
            file.unlink();
            file.channels.clients.wake_all();
        }
    }
}

pub fn file2chan(call: &mut Call) -> Result<Reply, Fault> {
    let (path, name, world) = (
        name(call, 0),
        name(call, 1),
        thread_of(call.context()).world(),
    );
    system_call(call, Value::Nil, async move |caller| {
        check_name(&name)?;
        let node = caller.lookup(&path).await?;
        let directory = world
            .served
            .directory(node.id())
            .ok_or(Error::fixed("directory not a srv device"))?;
        Ok(Reply::then(move |call| {
            let served = match ServedFile::new(&process(call), directory, name) {
                Ok(file) => Ok(file.serve(call)?),
                Err(error) => Err(error),
            };
            Ok(answer(served, Value::Nil))
        }))
    })
}

fn from_trap(trap: Trap) -> Error {
    if trap == Trap::ChannelHangup {
        Error::HUNG_UP
    } else {
        Error::fixed(trap.text())
    }
}

impl ServedFile {
    /// Makes the channels, lists the file, and returns the `ref FileIO`.
    fn serve(self: &Rc<Self>, vm: &mut Vm) -> Result<Value, Trap> {
        let mut channels = Vec::new();
        for direction in Direction::BOTH {
            let channel = vm.build(&Value::Channel(direction.request_layout(), BACKLOG))?;
            vm.heap
                .attach(channel.ptr(), Rc::new(Witness(self.clone(), direction)), 0)?;
            self.channels.addresses[direction as usize].set(Some(channel.ptr()));
            channels.push(channel.into());
        }
        self.link();
        Ok(Value::Record("pp", channels))
    }

    pub(super) async fn read(
        self: &Rc<Self>,
        fid: Fid,
        offset: u64,
        count: usize,
    ) -> Result<Vec<u8>> {
        let take = move |vm: &Vm, reply: &Fields| {
            let data = vm.heap.bytes(reply.ptr(0));
            data[..data.len().min(count)].to_vec()
        };
        self.ask(
            Direction::Read,
            fid,
            offset,
            Value::Word(count as i32),
            take,
        )
        .await
    }

    pub(super) async fn write(
        self: &Rc<Self>,
        fid: Fid,
        offset: u64,
        data: &[u8],
    ) -> Result<usize> {
        let take = |_: &Vm, reply: &Fields| reply.word(0).max(0) as usize;
        self.ask(
            Direction::Write,
            fid,
            offset,
            Value::Bytes(data.to_vec()),
            take,
        )
        .await
    }

    /// Sends a request, and waits for its reply or for the server to go away.
    async fn ask<T: 'static>(
        self: &Rc<Self>,
        direction: Direction,
        fid: Fid,
        offset: u64,
        subject: Value,
        take: impl FnOnce(&Vm, &Fields) -> T + 'static,
    ) -> Result<T> {
        let file = self.clone();
        let start = move |vm: &mut Vm| {
            let requests = file.channels.addresses[direction as usize]
                .get()
                .ok_or(Error::HUNG_UP)?;
            // With room for one, a server never waits for a client that has been killed.
            let replies = vm
                .build(&Value::Channel(direction.reply_layout(), 1))
                .map_err(from_trap)?;
            let replied =
                vm.receive_message(replies.ptr(), direction.reply_layout(), |vm, reply| {
                    let mut error = String::new();
                    vm.heap
                        .chars(reply.ptr(1))
                        .write_to(&mut error, ERROR_LENGTH);
                    if error.is_empty() {
                        Ok(take(vm, &reply))
                    } else {
                        Err(Error::new(error))
                    }
                });
            let request = vec![
                Value::Word(offset as i32),
                subject,
                fid.0.into(),
                replies.clone().into(),
            ];
            let sent = vm.send_message(requests, direction.request_layout(), Value::Tuple(request));
            Ok(async move {
                let _kept_alive = replies;
                sent.await.map_err(from_trap)?;
                replied.await.map_err(from_trap)?
            })
        };
        let replied = self.directory.world.with_vm(start).await?;
        let gone = || self.channels.are_gone().then_some(Err(Error::HUNG_UP));
        race(replied, self.channels.clients.until(gone)).await
    }

    /// Sends each channel a request with no reply channel, however long the server takes.
    pub(super) fn announce_close(self: &Rc<Self>, fid: Fid) {
        let file = self.clone();
        self.directory.world.post(move |vm| {
            for (direction, subject) in Direction::BOTH
                .into_iter()
                .zip([Value::Word(0), Value::Nil])
            {
                if let Some(requests) = file.channels.addresses[direction as usize].get() {
                    let request = Value::Tuple(vec![0.into(), subject, fid.0.into(), Value::Nil]);
                    let sent = vm.send_message(requests, direction.request_layout(), request);
                    // A server that has gone needs no telling.
                    file.directory
                        .world
                        .kernel
                        .reactor()
                        .spawn(async { _ = sent.await });
                }
            }
        });
    }
}
