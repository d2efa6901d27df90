//! Raw mode, and getting out of it however the run ends.
//!
//! The first use of raw mode starts a host thread that waits for signals. It puts the terminal
//! back and then does what the signal would have done. Raw mode leaves Ctrl-C working.

use std::cell::Cell;
use std::os::fd::{BorrowedFd, OwnedFd};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustix::termios::{
    LocalModes, OptionalActions, SpecialCodeIndex, Termios, tcgetattr, tcsetattr,
};
use signal_hook::consts::signal::*;
use signal_hook::iterator::Signals;

use crate::Result;

/// The signals that would end or suspend the process, and that can be caught safely.
const WATCHED: [i32; 10] = [
    SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGALRM, SIGUSR1, SIGUSR2, SIGXCPU, SIGABRT, SIGTSTP,
];

struct RawMode {
    fd: OwnedFd,
    original: Termios,
    raw: Termios,
}

impl RawMode {
    fn apply(&self, settings: &Termios) {
        // A terminal that has hung up refuses, and needs nothing.
        let _ = tcsetattr(&self.fd, OptionalActions::Now, settings);
    }
}

#[derive(Default)]
pub(crate) struct Terminal {
    mode: Arc<Mutex<Option<RawMode>>>,
    watching: Cell<bool>,
}

fn lock(mode: &Mutex<Option<RawMode>>) -> MutexGuard<'_, Option<RawMode>> {
    mode.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Terminal {
    pub fn make_raw(&self, fd: BorrowedFd) -> Result<()> {
        self.watch_signals()?;
        let mut mode = lock(&self.mode);
        if mode.is_none() {
            let original = tcgetattr(fd)?;
            let mut raw = original.clone();
            raw.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::IEXTEN;
            raw.special_codes[SpecialCodeIndex::VMIN] = 1;
            raw.special_codes[SpecialCodeIndex::VTIME] = 0;
            let mode = mode.insert(RawMode {
                fd: fd.try_clone_to_owned()?,
                original,
                raw,
            });
            mode.apply(&mode.raw);
        }
        Ok(())
    }

    pub fn restore(&self) {
        if let Some(mode) = lock(&self.mode).take() {
            mode.apply(&mode.original);
        }
    }

    fn watch_signals(&self) -> Result<()> {
        if self.watching.get() {
            return Ok(());
        }
        let mut signals = Signals::new(WATCHED)?;
        let shared = self.mode.clone();
        std::thread::Builder::new()
            .name("canto-signals".into())
            .spawn(move || {
                for signal in signals.forever() {
                    let mode = lock(&shared);
                    mode.iter().for_each(|mode| mode.apply(&mode.original));
                    // This returns only when a suspended process is continued.
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                    mode.iter().for_each(|mode| mode.apply(&mode.raw));
                }
            })?;
        self.watching.set(true);
        Ok(())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.restore();
    }
}
