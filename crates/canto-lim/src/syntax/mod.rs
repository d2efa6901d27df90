//! From the bytes of a program to its syntax tree.

pub mod ast;
mod commands;
mod expressions;
mod lexer;
mod parser;
mod token;

pub use parser::parse;
