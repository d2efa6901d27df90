//! The Limbo compiler of canto.
