//! The built-in Limbo modules of canto.
