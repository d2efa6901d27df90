//! The limits on source text. They keep every recursion of the compiler within a small stack.

/// How deep statements, expressions and types may nest, all counted together.
/// Chains of `else if`, of `::`, and of arithmetic or logical operators do not nest.
pub const MAX_NESTING: usize = 256;

/// How deep `include` may nest.
pub const MAX_INCLUDE_DEPTH: usize = 64;

/// How many times one compilation may `include`.
pub const MAX_INCLUDES: usize = 10_000;

/// How many parts a type may have when it is written out, counting an adt as one.
pub const MAX_TYPE_PARTS: usize = 1 << 16;

/// How many type parameters an adt or a function may have.
pub const MAX_TYPE_PARAMETERS: usize = 64;

/// How many different types one compilation may make.
pub const MAX_TYPES: usize = 1 << 20;

/// How many parts a constant tuple or adt may have.
pub const MAX_CONSTANT_PARTS: usize = 4096;

/// How many bytes `+` may join into string constants, in all.
pub const MAX_FOLDED_TEXT: usize = 64 << 20;

/// How many labels a handler may have. A Dis file has 13 bits for the count of the declared ones.
pub const MAX_HANDLER_LABELS: usize = 8191;

/// How many errors are reported before the compiler gives up.
pub const MAX_ERRORS: usize = 1000;
