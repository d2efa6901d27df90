//! Dis to machine code, for canto.
