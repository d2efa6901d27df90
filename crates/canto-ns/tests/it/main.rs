//! The crate as a VM uses it: through processes, their calls and the reactor.

mod commands;
mod confinement;
mod console;
mod faults;
mod files;
mod loops;
mod names;
mod network;
mod ninep;
mod pipes;
mod reactor;
mod world;
