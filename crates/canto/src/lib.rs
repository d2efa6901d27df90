//! A toolchain for the Limbo language: compiler, Dis virtual machine and name space.
