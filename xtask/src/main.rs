//! The benchmark, and the comparisons with Inferno.

fn main() {}
