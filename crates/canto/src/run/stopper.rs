//! Ending a run from another thread, before it has begun or after.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use canto_ns::Notifier;

/// Ends a run from any thread, whether the program is computing or waiting. It cannot catch that.
#[derive(Clone, Default)]
pub struct Stopper(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    is_stopped: bool,
    running: Option<(canto_vm::Stopper, Notifier)>,
}

impl Stopper {
    /// Makes the run end with [`crate::Exit::Stopped`]. One that has not begun ends as it begins.
    pub fn stop(&self) {
        let mut state = self.state();
        state.is_stopped = true;
        state.deliver();
    }

    pub(super) fn connect(&self, running: Option<(canto_vm::Stopper, Notifier)>) {
        let mut state = self.state();
        state.running = running;
        state.deliver();
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn deliver(&self) {
        if let Some((vm, reactor)) = self.running.as_ref().filter(|_| self.is_stopped) {
            vm.stop();
            reactor.notify();
        }
    }
}
