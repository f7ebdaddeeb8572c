//! Keeps threads that act by themselves out of Vulkan while the process exits. See `exit.rs` for when.
//!
//! A queue's thread acts only on batches. Every other thread that is not the program's holds an [`Errand`] to act.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::Device;
use crate::threads::{Condvar, Mutex};

/// A pause ends by itself, as one of the program's exit handlers may need an errand.
const PAUSE: Duration = Duration::from_millis(250);

#[derive(Default)]
pub(super) struct Errands {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    running: usize,
    admission: Admission,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Admission {
    #[default]
    Open,
    PausedUntil(Instant),
    Closed,
}

impl Errands {
    /// Also waits for the errands under way.
    fn restrict(&self, admission: Admission, deadline: Instant) {
        let mut state = self.state.lock();
        if state.admission != Admission::Closed {
            state.admission = admission;
        }
        self.changed.notify_all();
        self.changed.wait_while_until(&mut state, |state| state.running > 0, deadline);
    }
}

/// Permission to call Vulkan, and so to drop Vulkan objects. An exit waits until it is given back.
pub struct Errand(Arc<Device>);

impl Device {
    /// Gives `None` when it is too late. The device then counts as lost, which frees whoever counted on the errand.
    pub fn errand(self: &Arc<Self>) -> Option<Errand> {
        let mut state = self.errands.state.lock();
        if let Admission::PausedUntil(end) = state.admission {
            self.errands.changed.wait_while_until(&mut state, |state| state.admission != Admission::Closed, end);
        }
        if state.admission == Admission::Closed {
            drop(state);
            self.give_up();
            return None;
        }
        state.running += 1;
        Some(Errand(self.clone()))
    }

    /// Lets work in flight end, and puts off new errands for a moment. The device stays usable.
    pub(super) fn pause(&self, deadline: Instant) {
        self.scheduler.settle(deadline);
        self.errands.restrict(Admission::PausedUntil(Instant::now() + PAUSE), deadline);
        // An errand may have released held work.
        self.scheduler.settle(deadline);
    }

    /// Lets work in flight end. Afterwards, only a call by the program leads to a Vulkan call.
    pub(super) fn retire(&self, deadline: Instant) {
        self.scheduler.settle(deadline);
        self.scheduler.without_releases(|has_held_work| {
            self.scheduler.settle(deadline);
            // Held work could start at any moment. A software driver's compiler is about to be destroyed, so older exit
            // handlers must not reach it.
            if has_held_work || self.adapter.is_software() {
                self.give_up();
            }
        });
        self.errands.restrict(Admission::Closed, deadline);
        // The queues' threads drop what was held.
        self.scheduler.settle(deadline);
    }
}

impl Drop for Errand {
    fn drop(&mut self) {
        let mut state = self.0.errands.state.lock();
        state.running -= 1;
        if state.running == 0 && state.admission != Admission::Open {
            self.0.errands.changed.notify_all();
        }
    }
}
