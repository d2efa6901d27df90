//! The limits on a LIM program. Each is named in the message given when it is passed.

/// The size of a program's text.
pub const MAX_PROGRAM_BYTES: usize = 2 << 20;
/// Commands and expressions inside one another. It bounds every recursion in the compiler.
pub const MAX_NESTING: usize = 200;
/// The parameters of one procedure, of all three modes.
pub const MAX_PARAMETERS: usize = 1000;
/// The Dis instructions made from one program.
pub const MAX_INSTRUCTIONS: usize = 4_000_000;
/// Recursive calls in progress at run time.
pub const MAX_CALL_DEPTH: i32 = 2_000_000;
/// The input, and the output, that a running program can hold for a failure to undo.
pub const MAX_HELD_BYTES: i32 = 1 << 30;
/// The errors reported for one program.
pub const MAX_ERRORS: usize = 100;
