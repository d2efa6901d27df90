//! The limits on source text. They keep every recursion of the compiler within a small stack.

/// How deep statements, expressions and types may nest, all counted together.
/// Chains of `else if`, of `::`, and of arithmetic or logical operators do not nest.
pub const MAX_NESTING: usize = 256;

/// How deep `include` may nest.
pub const MAX_INCLUDE_DEPTH: usize = 64;

/// How many times one compilation may `include`.
pub const MAX_INCLUDES: usize = 10_000;

/// The longest string that constant expressions may build, in bytes.
pub const MAX_STRING_CONSTANT: usize = canto_dis::MAX_FILE_SIZE;

/// How many errors are reported before the compiler gives up.
pub const MAX_ERRORS: usize = 1000;
