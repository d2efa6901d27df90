//! The numbers that the reader and the writer must agree on.

pub const MAGIC: i32 = 819_248;
pub const SIGNED_MAGIC: i32 = 923_426;

/// A module's name, with its final NUL, fits in this many bytes.
pub const MAX_NAME_SIZE: usize = 128;

/// Bits of the header's flag word.
pub mod flag {
    pub const MUST_COMPILE: i32 = 0x01;
    pub const DONT_COMPILE: i32 = 0x02;
    pub const SHARE_DATA: i32 = 0x04;
    pub const OLD_IMPORTS: i32 = 0x10;
    pub const HANDLERS: i32 = 0x20;
    pub const IMPORTS: i32 = 0x40;
}

/// Address modes. Their byte is `mm sss ddd`: middle, source, destination.
pub mod mode {
    pub const MP: u8 = 0;
    pub const FP: u8 = 1;
    pub const IMM: u8 = 2;
    pub const NONE: u8 = 3;
    pub const MP_INDIRECT: u8 = 4;
    pub const FP_INDIRECT: u8 = 5;

    pub const MID_NONE: u8 = 0;
    pub const MID_IMM: u8 = 1;
    pub const MID_FP: u8 = 2;
    pub const MID_MP: u8 = 3;
}

/// Kinds of data item: the high half of the item's first byte. The low half is a short count.
pub mod item {
    pub const BYTES: u8 = 1;
    pub const WORDS: u8 = 2;
    pub const STRING: u8 = 3;
    pub const REALS: u8 = 4;
    pub const ARRAY: u8 = 5;
    pub const ENTER: u8 = 6;
    pub const LEAVE: u8 = 7;
    pub const BIGS: u8 = 8;
}
