//! The fields of the objects that the VM itself defines, as offsets from a [`crate::Ptr`].

/// Every object, frames too. A block is this header and then the fields, in multiples of 8 bytes.
pub mod header {
    /// The reference count; in a free block, the next free block or 0.
    pub const COUNT: i32 = -8;
    /// The [`crate::TypeRef`]; 0 in a free block.
    pub const TYPE: i32 = -4;
    pub const SIZE: u32 = 8;
}

/// A string has a byte a character while all are below 256, and a word a character after that.
pub mod string {
    /// How many characters fit; 0 if they are words.
    pub const NARROW_CAPACITY: i32 = 0;
    pub const LEN: i32 = 4;
    pub const CHARS: i32 = 8;
}

/// An array holds its elements; a slice points into its owner's. These fields never change.
pub mod array {
    pub const DATA: i32 = 0;
    pub const LEN: i32 = 4;
    pub const STRIDE: i32 = 8;
    pub const OWNER: i32 = 12;
    pub const ELEMENTS: i32 = 16;
}

/// A list cell.
pub mod list {
    pub const TAIL: i32 = 0;
    pub const HEAD: i32 = 4;
}

/// A module handle. These fields never change.
pub mod handle {
    /// The instance's module data.
    pub const DATA: i32 = 0;
    pub const LEN: i32 = 4;
    /// One [`crate::FunctionId`] for each import.
    pub const FUNCTIONS: i32 = 8;
}

/// A channel.
pub mod channel {
    /// An array, or nil if the channel is unbuffered.
    pub const BUFFER: i32 = 0;
    pub const MESSAGE_TYPE: i32 = 4;
    pub const FRONT: i32 = 8;
    pub const BUFFERED: i32 = 12;
    /// The first waiter in each direction, or 0.
    pub const SENDERS: i32 = 16;
    pub const RECEIVERS: i32 = 20;
    pub const SIZE: u32 = 24;
}

/// The VM's part of a frame. A parked thread is a chain of frames and nothing more.
pub mod frame {
    /// The [`crate::CodeIndex`] at which this frame continues.
    pub const RESUME: i32 = 0;
    /// The frame to return to, or 0. Until it is called: the uncalled frame made before it.
    pub const CALLER: i32 = 4;
    /// Module data, plus [`OWNS_DATA`].
    pub const DATA: i32 = 8;
    /// The newest frame that this one has made and not yet called, or 0.
    pub const UNCALLED: i32 = 12;
    pub const RESULT: i32 = canto_dis::frame::RESULT.0;
    pub const ARGUMENTS: i32 = canto_dis::frame::ARGUMENTS.0;

    /// Set where a call entered another instance, which the frame then keeps alive.
    pub const OWNS_DATA: u32 = 1;
}
