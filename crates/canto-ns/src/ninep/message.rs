//! The messages of 9P2000, declared once for both encoding and decoding.
//!
//! A message is `size[4] type[1] tag[2]` and then its fields. Decoding accepts a message only if
//! its fields fill it exactly.

use super::WALK_ELEMENTS;
use crate::wire::{Field, Reader};
use crate::{Dir, Error, Qid, Result};

pub(super) const MALFORMED: Error = Error::fixed("malformed 9P message");

/// Pairs a reply with its request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tag(pub u16);

impl Tag {
    /// The tag of a version message.
    pub const NONE: Tag = Tag(!0);

    /// Puts this tag into an encoded message.
    pub(super) fn stamp(self, message: &mut [u8]) {
        message[5..7].copy_from_slice(&self.0.to_le_bytes());
    }
}

/// A client's number for a file on the server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fid(pub u32);

impl Fid {
    pub const NONE: Fid = Fid(!0);
}

/// The bytes of a read or a write.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Data(pub Vec<u8>);

macro_rules! numbers {
    ($($name:ident)*) => {$(
        impl Field for $name {
            fn read(input: &mut Reader) -> Option<Self> {
                input.get().map($name)
            }

            fn write(&self, output: &mut Vec<u8>) {
                self.0.write(output)
            }
        }
    )*};
}

numbers!(Tag Fid);

impl Field for Data {
    fn read(input: &mut Reader) -> Option<Data> {
        let count: u32 = input.get()?;
        Some(Data(input.bytes(count as usize)?.to_vec()))
    }

    fn write(&self, output: &mut Vec<u8>) {
        (self.0.len() as u32).write(output);
        output.extend_from_slice(&self.0);
    }
}

/// The names or qids of a walk.
impl<T: Field> Field for Vec<T> {
    fn read(input: &mut Reader) -> Option<Vec<T>> {
        let count = input
            .get::<u16>()
            .filter(|&count| usize::from(count) <= WALK_ELEMENTS)?;
        (0..count).map(|_| input.get()).collect()
    }

    fn write(&self, output: &mut Vec<u8>) {
        (self.len() as u16).write(output);
        self.iter().for_each(|element| element.write(output));
    }
}

/// In a message an entry has a second count before its own. One too large for it is written empty.
impl Field for Box<Dir> {
    fn read(input: &mut Reader) -> Option<Box<Dir>> {
        let mut entry = Reader(input.counted()?);
        Dir::decode(&mut entry)
            .filter(|_| entry.is_empty())
            .map(Box::new)
    }

    fn write(&self, output: &mut Vec<u8>) {
        let mut entry = Vec::new();
        let size = self.encode(&mut entry).map_or(0, |()| entry.len());
        (size as u16).write(output);
        output.append(&mut entry);
    }
}

macro_rules! messages {
    ($(#[$doc:meta])* $kind:ident { $($code:literal $name:ident { $($field:ident: $type:ty),* })* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum $kind {
            $($name { $($field: $type),* },)*
        }

        impl $kind {
            /// The message's type on the wire. A reply's is one more than its request's.
            pub fn code(&self) -> u8 {
                match self {
                    $($kind::$name { .. } => $code,)*
                }
            }

            pub fn encode(&self, tag: Tag) -> Vec<u8> {
                let mut output = Vec::with_capacity(64);
                0u32.write(&mut output);
                self.code().write(&mut output);
                tag.write(&mut output);
                match self {
                    $($kind::$name { $($field),* } => { $($field.write(&mut output);)* })*
                }
                let size = output.len() as u32;
                output[..4].copy_from_slice(&size.to_le_bytes());
                output
            }

            /// Decodes exactly one whole message.
            pub fn decode(message: &[u8]) -> Result<(Tag, $kind)> {
                let input = &mut Reader(message);
                let mut decode = || {
                    input.get::<u32>().filter(|&size| size as usize == message.len())?;
                    let (code, tag): (u8, Tag) = (input.get()?, input.get()?);
                    let body = match code {
                        $($code => $kind::$name { $($field: input.get()?),* },)*
                        _ => return None,
                    };
                    input.is_empty().then_some((tag, body))
                };
                decode().ok_or(MALFORMED)
            }
        }
    };
}

messages! {
    /// A T-message.
    Request {
        100 Version { size: u32, version: String }
        102 Auth    { auth: Fid, user: String, tree: String }
        104 Attach  { fid: Fid, auth: Fid, user: String, tree: String }
        108 Flush   { old: Tag }
        110 Walk    { fid: Fid, new: Fid, names: Vec<String> }
        112 Open    { fid: Fid, mode: u8 }
        114 Create  { fid: Fid, name: String, permissions: u32, mode: u8 }
        116 Read    { fid: Fid, offset: u64, count: u32 }
        118 Write   { fid: Fid, offset: u64, data: Data }
        120 Clunk   { fid: Fid }
        122 Remove  { fid: Fid }
        124 Stat    { fid: Fid }
        126 Wstat   { fid: Fid, changes: Box<Dir> }
    }
}

messages! {
    /// An R-message.
    Reply {
        101 Version { size: u32, version: String }
        103 Auth    { qid: Qid }
        105 Attach  { qid: Qid }
        107 Error   { text: String }
        109 Flush   {}
        111 Walk    { qids: Vec<Qid> }
        113 Open    { qid: Qid, iounit: u32 }
        115 Create  { qid: Qid, iounit: u32 }
        117 Read    { data: Data }
        119 Write   { count: u32 }
        121 Clunk   {}
        123 Remove  {}
        125 Stat    { entry: Box<Dir> }
        127 Wstat   {}
    }
}
