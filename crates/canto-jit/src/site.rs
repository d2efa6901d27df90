//! The places where native code hands over to the runtime, as tables of the frames to make there.
//!
//! The code at a site only stores its registers in the spill area. Constants, types and layouts are
//! in the table.

use crate::field::Field;
use canto_vm::{Addr, CodeIndex, Trap, TypeRef, map};
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, OnceLock};

/// How many frames a unit may keep in registers at once.
pub const MAX_FRAMES: usize = 16;

/// A place in one of the frames that a unit keeps in registers, which are numbered from the oldest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub frame: usize,
    pub offset: u32,
}

impl Slot {
    pub fn plus(self, distance: u32) -> Self {
        Self {
            offset: self.offset + distance,
            ..self
        }
    }
}

/// The number of an eight-byte cell in the spill area.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spill(pub u32);

impl Spill {
    /// The start of room for a frame's fixed part and any result.
    pub const LAST_RECORD: Self = Self(map::SPILL_SLOTS - 64);

    pub fn addr(self) -> Addr {
        map::SPILL.plus(self.0 * 8)
    }
}

/// Where the runtime finds a value.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Const(i64),
    Spilled(Spill),
    Address(Slot),
}

/// One value to put in a frame.
#[derive(Clone, Copy, Debug)]
pub struct Content {
    pub field: Field,
    pub source: Source,
    /// A pointer that native code has not counted.
    pub is_borrowed: bool,
}

/// A record whose type is made when it is first needed, which has to be on the VM's thread.
#[derive(Debug, Default)]
pub struct Record {
    pub fields: Vec<Field>,
    pub ty: OnceLock<TypeRef>,
}

impl Record {
    pub fn new(fields: impl IntoIterator<Item = Field>) -> Self {
        Self {
            fields: fields.into_iter().collect(),
            ty: OnceLock::new(),
        }
    }
}

/// What a frame is to the thread.
#[derive(Debug)]
pub enum Role {
    /// The frame that the unit was entered in.
    Existing {
        resume: CodeIndex,
    },
    /// Takes the result of the next frame, and passes it on.
    Holder(Arc<Record>),
    Active {
        ty: TypeRef,
        resume: CodeIndex,
        data: Source,
        owns_data: bool,
    },
    Uncalled(TypeRef),
    /// Made by `mframe`. The record stands in if the handle has no such function.
    UncalledImport {
        handle: Source,
        index: Source,
        fallback: Record,
    },
    /// Holds the references that a native callee has borrowed.
    Keeper(Record),
}

#[derive(Debug)]
pub struct FrameImage {
    pub role: Role,
    pub contents: Vec<Content>,
}

impl FrameImage {
    fn footprint(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.contents)
    }
}

/// Why native code stops.
#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// The interpreter is to go on from here.
    Interpret,
    /// The same, at code that had not run when the unit was compiled.
    Unforeseen,
    /// An index is negative or a string is wide, which the unit has bet against.
    LostBet,
    /// The same, at the start of a function that has no native code yet.
    Uncompiled,
    Yield,
    Trap(Trap),
    Raise(Source),
    /// A callee has stopped, and made its own frames.
    Callee {
        result: Source,
    },
}

/// A way out of a unit.
#[derive(Debug)]
pub struct Exit {
    pub frames: Vec<FrameImage>,
    pub reason: Reason,
    /// Whether one of the frames has a handler here.
    pub is_guarded: bool,
    pub feedback: Arc<Feedback>,
}

/// What a unit's exits tell the tier.
#[derive(Debug)]
pub struct Feedback {
    pub entry: crate::request::EntryPoint,
    /// How many unforeseen exits in quick succession have the unit compiled again.
    pub patience: AtomicU32,
    /// How many there have been of late.
    pub surprises: AtomicU32,
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Local { start: CodeIndex, data: Source },
    Import { handle: Source, index: Source },
}

/// A call that the runtime makes for native code, in a real frame.
#[derive(Debug)]
pub struct Call {
    pub frame: FrameImage,
    pub callee: Callee,
    pub holder: Arc<Record>,
    /// Where the result goes, if not into the holder and so back to native code.
    pub result: Option<Source>,
    /// The `mcall`, if it had yet to run when it was compiled.
    pub unforeseen: Option<(CodeIndex, Arc<Feedback>)>,
}

/// The tables that a unit's code points to.
#[derive(Default)]
pub struct Sites {
    #[expect(clippy::vec_box, reason = "machine code holds their addresses")]
    exits: Vec<Box<Exit>>,
    #[expect(clippy::vec_box, reason = "machine code holds their addresses")]
    calls: Vec<Box<Call>>,
    footprint: usize,
}

impl Sites {
    /// Returns the address, which holds for as long as these sites do.
    pub fn add_exit(&mut self, exit: Exit) -> usize {
        self.footprint +=
            size_of::<Exit>() + exit.frames.iter().map(FrameImage::footprint).sum::<usize>();
        keep(&mut self.exits, exit)
    }

    /// As [`Self::add_exit`].
    pub fn add_call(&mut self, call: Call) -> usize {
        self.footprint += size_of::<Call>() + call.frame.footprint();
        keep(&mut self.calls, call)
    }

    /// Roughly how much host memory they take.
    pub fn footprint(&self) -> usize {
        self.footprint
    }
}

fn keep<T>(list: &mut Vec<Box<T>>, site: T) -> usize {
    list.push(Box::new(site));
    std::ptr::from_ref::<T>(&list[list.len() - 1]).expose_provenance()
}
