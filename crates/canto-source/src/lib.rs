//! Source text and diagnostics, shared by the compilers of canto.
