//! Tests of the installed commands and the embedding API, in one binary to save links.

mod compiler;
mod conformance;
mod distribution;
mod embedding;
mod failures;
mod forged_calls;
mod harness;
mod interfaces;
mod library;
mod lim;
mod native;
mod programs;
mod streams;
mod stress;
