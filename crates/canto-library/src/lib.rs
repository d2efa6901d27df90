//! The Limbo library that canto bundles.
