//! One call of a built-in function, from its arguments to its reply.

use super::registry::Linked;
use super::{BuiltinId, Field, Layout, Value};
use crate::layout::frame;
use crate::{Addr, CodeIndex, Fault, Heap, LocalFuture, Plain, Ptr, Stop, Trap, TypeRef, Vm};
use std::ops::{Deref, DerefMut};

type Continuation = Box<dyn FnOnce(&mut Call) -> Result<Reply, Fault>>;

/// What a built-in function does.
pub enum Reply {
    /// Returns.
    Value(Value),
    /// Returns what the function has already put at [`Call::result`].
    Stored,
    /// Sets the thread's error string, and returns.
    Error(Value, String),
    /// Returns, and lets other threads have their turns first.
    Yield(Value),
    /// Waits, holding up no other thread. The future is polled at once, and dropped on a kill.
    Wait(LocalFuture<Reply>),
    /// Goes on with the VM at hand again. The arguments are still there.
    Then(Continuation),
}

impl Reply {
    pub fn wait(future: impl Future<Output = Reply> + 'static) -> Self {
        Reply::Wait(Box::pin(future))
    }

    pub fn then(next: impl FnOnce(&mut Call) -> Result<Reply, Fault> + 'static) -> Self {
        Reply::Then(Box::new(next))
    }
}

impl<T: Into<Value>> From<T> for Reply {
    fn from(value: T) -> Self {
        Reply::Value(value.into())
    }
}

/// The VM, in a call of a built-in function. Arguments are read by their numbers in its layout.
pub struct Call<'vm> {
    vm: &'vm mut Vm,
    layout: &'vm Layout,
}

impl Deref for Call<'_> {
    type Target = Vm;

    fn deref(&self) -> &Vm {
        self.vm
    }
}

impl DerefMut for Call<'_> {
    fn deref_mut(&mut self) -> &mut Vm {
        self.vm
    }
}

impl Call<'_> {
    #[inline]
    fn argument<T: Plain>(&self, index: usize) -> T {
        let (offset, _) = self.layout.fields[index];
        let at = self.frame.field(frame::ARGUMENTS).plus(offset);
        self.heap.memory.get(at)
    }

    #[inline]
    pub fn word(&self, index: usize) -> i32 {
        self.argument(index)
    }

    #[inline]
    pub fn big(&self, index: usize) -> i64 {
        self.argument(index)
    }

    #[inline]
    pub fn real(&self, index: usize) -> f64 {
        self.argument(index)
    }

    /// The frame keeps this object alive until the call is over.
    #[inline]
    pub fn ptr(&self, index: usize) -> Ptr {
        self.argument(index)
    }

    /// A string.
    pub fn text(&self, index: usize) -> String {
        self.heap.text(self.ptr(index))
    }

    /// An `array of byte`.
    #[inline]
    pub fn bytes(&self, index: usize) -> &[u8] {
        self.heap.bytes(self.ptr(index))
    }

    #[inline]
    pub fn bytes_mut(&mut self, index: usize) -> &mut [u8] {
        let array = self.ptr(index);
        self.vm.heap.bytes_mut(array)
    }

    /// How many characters there are in each argument that is a string.
    pub fn text_lengths(&self) -> impl Iterator<Item = usize> {
        let fields = self.layout.fields.iter().enumerate();
        let pointers = fields.filter(|(_, (_, field))| *field == Field::Pointer);
        pointers
            .map(|(index, _)| self.ptr(index))
            .filter(|&object| self.heap.type_of(object) == TypeRef::STRING)
            .map(|string| self.heap.len(string) as usize)
    }

    /// Where the result belongs.
    #[inline]
    pub fn result(&self) -> Addr {
        self.heap.memory.get(self.frame.field(frame::RESULT))
    }

    /// Allocates with `build`, which must leave no trace if it fails, collecting first if need be.
    #[inline]
    pub fn allocate<T>(&mut self, build: impl Fn(&mut Heap) -> Result<T, Trap>) -> Result<T, Trap> {
        self.retrying(|vm| build(&mut vm.heap))
    }

    /// The arguments after the fixed ones.
    pub fn variadic(&self) -> Variadic<'_> {
        let last = self.layout.fields.last();
        let fixed = last.map_or(0, |(offset, field)| offset + field.size());
        Variadic {
            heap: &self.heap,
            frame: self.frame,
            ty: self.heap.type_of(self.frame),
            next: frame::ARGUMENTS as u32 + fixed,
        }
    }
}

/// Reads arguments whose types only a format tells. Each is `None` if the frame has no such thing there.
pub struct Variadic<'h> {
    heap: &'h Heap,
    frame: Ptr,
    ty: TypeRef,
    next: u32,
}

impl Variadic<'_> {
    /// A pointer, too, can be read as a word.
    pub fn word(&mut self) -> Option<i32> {
        self.advance(4).map(|at| self.heap.memory.get(at))
    }

    pub fn big(&mut self) -> Option<i64> {
        self.advance(8).map(|at| self.heap.memory.get(at))
    }

    pub fn real(&mut self) -> Option<f64> {
        self.advance(8).map(|at| self.heap.memory.get(at))
    }

    pub fn ptr(&mut self) -> Option<Ptr> {
        let at = self.advance(4)?;
        self.heap
            .has_pointer_at(self.ty, self.next - 4)
            .then(|| self.heap.memory.get(at))
    }

    fn advance(&mut self, size: u32) -> Option<Addr> {
        let start = self.next.next_multiple_of(size);
        self.next = Some(start + size).filter(|&end| end <= self.heap.size_of(self.ty))?;
        Some(self.frame.addr().plus(start))
    }
}

impl Vm {
    /// Runs a built-in function in the current frame, which is set to return.
    #[inline]
    pub(crate) fn call_builtin(&mut self, id: BuiltinId) -> Result<(), Stop> {
        let function = self.builtins.get(id);
        let reply = (function.handler)(&mut self.call(&function.arguments));
        let result: Addr = self.heap.memory.get(self.frame.field(frame::RESULT));
        // These replies are the usual ones, and own nothing that would have to be dropped.
        match (&reply, &function.shape.result.fields[..]) {
            (Ok(Reply::Stored), _) => {}
            (&Ok(Reply::Value(Value::Word(word))), [(_, Field::Word)]) => {
                self.heap.memory.set(result, word)
            }
            (&Ok(Reply::Value(Value::Real(real))), [(_, Field::Real)]) => {
                self.heap.memory.set(result, real)
            }
            _ => return self.settle_for(Some((id, &function)), reply),
        }
        std::mem::forget(reply);
        self.conclude_call(false)
    }

    /// Makes an instruction behave like a call of a built-in function that returns a pointer.
    pub(crate) fn reply_to_instruction(&mut self, reply: Reply, result: Addr) -> Result<(), Stop> {
        let ty = self.heap.record_type(frame::ARGUMENTS as u32, &[]);
        let callee = self.heap.with_overdraft(|heap| heap.new_record(ty)).0?;
        self.heap
            .memory
            .set(callee.field(frame::CALLER), self.frame);
        self.heap.memory.set(callee.field(frame::RESULT), result);
        self.set_resume_index(callee, CodeIndex::RETURN);
        self.frame = callee;
        self.settle_for(None, Ok(reply))
    }

    /// Goes on with the call that the current frame waits in.
    pub(crate) fn settle(&mut self, reply: Result<Reply, Fault>) -> Result<(), Stop> {
        let id = self.threads.running().extras().callee;
        let function = id.map(|id| self.builtins.get(id));
        self.settle_for(id.zip(function.as_deref()), reply)
    }

    fn settle_for(
        &mut self,
        function: Option<(BuiltinId, &Linked)>,
        mut reply: Result<Reply, Fault>,
    ) -> Result<(), Stop> {
        let mut yields = false;
        let value = loop {
            reply = match reply.map_err(Stop::Fault)? {
                Reply::Value(value) => break value,
                Reply::Stored => return self.conclude_call(false),
                Reply::Error(value, text) => {
                    self.set_error(&text);
                    break value;
                }
                Reply::Yield(value) => {
                    yields = true;
                    break value;
                }
                Reply::Then(next) => next(&mut self.call(
                    function.map_or(&Layout::default(), |(_, function)| &function.arguments),
                )),
                Reply::Wait(future) => {
                    self.threads.running().extras().callee = function.map(|(id, _)| id);
                    let polled = self.threads.poll_or_park(future);
                    self.ask_host_about_events();
                    Ok(polled.ok_or(Stop::Blocked)?)
                }
            };
        };
        let result: Addr = self.heap.memory.get(self.frame.field(frame::RESULT));
        match function {
            Some((_, function)) => self.retrying(|vm| {
                vm.put(result, &function.shape.result, std::slice::from_ref(&value))
            })?,
            None => self.store_value(result, "p", &value)?,
        }
        drop(value);
        self.conclude_call(yields)
    }

    #[inline]
    fn conclude_call(&mut self, yields: bool) -> Result<(), Stop> {
        self.port.release_dropped(&mut self.heap);
        match self.threads.running().take_doom() {
            Some(stop) => Err(stop),
            None if yields => Err(Stop::Yield),
            None => Ok(()),
        }
    }

    #[inline]
    fn call<'a>(&'a mut self, layout: &'a Layout) -> Call<'a> {
        Call { vm: self, layout }
    }
}
