//! Runs a stranger's program with its own directory, a heap limit and a time limit.
//!
//! ```sh
//! cargo run --example sandbox examples/sieve.b 30
//! ```

use std::time::Duration;

use canto::{Exit, Run};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let program = arguments.next().ok_or("usage: sandbox FILE [ARG...]")?;
    let home = tempfile::tempdir()?;

    let run = Run::new()
        .args(arguments)
        .root(home.path())
        .no_network()
        .heap_limit(64 << 20)
        .stdin(std::io::empty());

    let stopper = run.stopper();
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_secs(2));
        stopper.stop();
    });

    match run.run_file(program)? {
        Exit::Stopped => println!("it ran out of time"),
        exit => println!("it ended with status {}", exit.status()),
    }
    Ok(())
}
