//! Servers on this machine's loopback address.

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::Child;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use crate::process::Job;

const START_LIMIT: Duration = Duration::from_secs(20);

pub fn free_port() -> Result<u16> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    Ok(listener.local_addr()?.port())
}

/// A process that is listening, and is killed when this is dropped.
pub struct Server {
    process: Child,
    port: u16,
}

impl Server {
    /// Starts the job that `job` makes of a dial string, and waits until it answers.
    pub fn start(job: impl FnOnce(&str) -> Job) -> Result<Server> {
        let port = free_port()?;
        let job = job(&dial_string(port));
        let process = job.start()?;
        let (server, started) = (Server { process, port }, Instant::now());
        while server.connect().is_err() {
            ensure!(started.elapsed() < START_LIMIT, "`{job}` does not answer");
            sleep(Duration::from_millis(10));
        }
        Ok(server)
    }

    pub fn address(&self) -> String {
        dial_string(self.port)
    }

    pub fn connect(&self) -> std::io::Result<TcpStream> {
        TcpStream::connect((Ipv4Addr::LOCALHOST, self.port))
    }

    /// A number from the process's status, such as `Threads`.
    pub fn status(&self, field: &str) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.process.id())).ok()?;
        let value = status.lines().find_map(|line| line.strip_prefix(field))?;
        value.split_whitespace().nth(1)?.parse().ok()
    }
}

fn dial_string(port: u16) -> String {
    format!("tcp!127.0.0.1!{port}")
}

impl Drop for Server {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}
