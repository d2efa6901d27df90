//! The Dis virtual machine of canto.
