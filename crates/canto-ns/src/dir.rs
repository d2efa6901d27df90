//! Descriptions of files, as stat(5) defines them, and their wire format.

use crate::wire::{Field, Reader};
use crate::{Error, Result};

/// A server's identity for a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Qid {
    pub path: u64,
    pub version: u32,
    /// The top eight bits of the file's mode.
    pub kind: u8,
}

impl Qid {
    pub const DIR: u8 = 0x80;
    pub const AUTH: u8 = 0x08;

    pub const fn file(path: u64) -> Qid {
        Qid {
            path,
            version: 0,
            kind: 0,
        }
    }

    pub const fn directory(path: u64) -> Qid {
        Qid {
            path,
            version: 0,
            kind: Qid::DIR,
        }
    }

    pub const fn is_dir(self) -> bool {
        self.kind & Qid::DIR != 0
    }
}

impl Field for Qid {
    fn read(input: &mut Reader) -> Option<Qid> {
        Some(Qid {
            kind: input.get()?,
            version: input.get()?,
            path: input.get()?,
        })
    }

    fn write(&self, output: &mut Vec<u8>) {
        self.kind.write(output);
        self.version.write(output);
        self.path.write(output);
    }
}

/// A directory entry.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Dir {
    pub name: String,
    pub uid: String,
    pub gid: String,
    pub muid: String,
    pub qid: Qid,
    pub mode: u32,
    pub atime: u32,
    pub mtime: u32,
    pub length: u64,
    /// The letter of the device that serves the file.
    pub dtype: u16,
    /// Which instance of that device.
    pub dev: u32,
}

/// The size of an entry whose four strings are empty.
const FIXED_SIZE: usize = 49;

impl Dir {
    /// The mode bit of a directory.
    pub const DMDIR: u32 = 1 << 31;

    /// The argument of `wstat` that changes nothing; `Sys->nulldir`.
    pub fn unchanged() -> Dir {
        Dir {
            qid: Qid {
                path: !0,
                version: !0,
                kind: !0,
            },
            mode: !0,
            atime: !0,
            mtime: !0,
            length: !0,
            dtype: !0,
            dev: !0,
            ..Dir::default()
        }
    }

    fn strings(&self) -> [&String; 4] {
        [&self.name, &self.uid, &self.gid, &self.muid]
    }

    /// The number of bytes that `encode` appends.
    pub fn encoded_size(&self) -> usize {
        FIXED_SIZE + self.strings().iter().map(|text| text.len()).sum::<usize>()
    }

    /// Appends the entry, unless it is too large for its 16-bit size field.
    pub fn encode(&self, output: &mut Vec<u8>) -> Result<()> {
        let size = u16::try_from(self.encoded_size()).map_err(|_| Error::BAD_STAT)?;
        (size - 2).write(output);
        self.dtype.write(output);
        self.dev.write(output);
        self.qid.write(output);
        self.mode.write(output);
        self.atime.write(output);
        self.mtime.write(output);
        self.length.write(output);
        self.strings().iter().for_each(|text| text.write(output));
        Ok(())
    }

    /// Decodes what a read of a directory returned: a whole number of entries.
    pub fn decode_all(bytes: &[u8]) -> Result<Vec<Dir>> {
        let mut input = Reader(bytes);
        let mut entries = Vec::new();
        while !input.is_empty() {
            entries.push(Dir::decode(&mut input).ok_or(Error::fixed("bad directory format"))?);
        }
        Ok(entries)
    }

    pub(crate) fn decode(input: &mut Reader) -> Option<Dir> {
        let mut fields = Reader(input.counted()?);
        let dir = Dir {
            dtype: fields.get()?,
            dev: fields.get()?,
            qid: fields.get()?,
            mode: fields.get()?,
            atime: fields.get()?,
            mtime: fields.get()?,
            length: fields.get()?,
            name: fields.get()?,
            uid: fields.get()?,
            gid: fields.get()?,
            muid: fields.get()?,
        };
        fields.is_empty().then_some(dir)
    }
}
