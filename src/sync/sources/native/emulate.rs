//! The thread that signals exported eventfds, one for a display, on a device with no sync fds.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::thread::JoinHandle;

use parking_lot::{Condvar, Mutex};

use super::file::EventFile;
use crate::threads::spawn;
use crate::vulkan::{CommandStream, Ending, Point};

#[derive(Default)]
pub struct Emulator {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// In the order of submission. Only fences that are on a queue come here, so one that is held delays no other.
    submitted: VecDeque<(Point, Arc<EventFile>)>,
    thread: Option<JoinHandle<()>>,
    stopped: bool,
}

impl Emulator {
    /// Puts a fence command in `stream`, which signals `file`.
    pub fn fence(self: &Arc<Self>, stream: &mut dyn CommandStream, file: &Arc<EventFile>) -> io::Result<Point> {
        let mut state = self.state.lock();
        if state.thread.is_none() && !state.stopped {
            let emulator = self.clone();
            state.thread = Some(spawn("vkegl-fences", move || emulator.run())?);
        }
        drop(state);

        let point = stream.fence();
        if point.is_submitted() {
            self.follow(point.clone(), file.clone());
        } else {
            // The scheduler has no other way to tell of a submit than the ending of a batch.
            let (emulator, point, file) = (self.clone(), point.clone(), file.clone());
            stream.fence_with(Ending {
                then: Some(Box::new(move |_| emulator.follow(point, file))),
                ..Ending::default()
            });
        }
        Ok(point)
    }

    fn follow(&self, point: Point, file: Arc<EventFile>) {
        let mut state = self.state.lock();
        if state.stopped {
            return file.signal();
        }
        state.submitted.push_back((point, file));
        self.changed.notify_one();
    }

    /// Signals what has been submitted, and ends the thread for good.
    pub fn stop(&self) {
        let mut state = self.state.lock();
        state.stopped = true;
        let thread = state.thread.take();
        drop(state);
        self.changed.notify_one();
        if let Some(thread) = thread {
            let _ = thread.join();
        }
    }

    fn run(&self) {
        while let Some((point, file)) = self.next() {
            // A lost device frees the waiters too.
            let _ = point.wait(u64::MAX);
            file.signal();
        }
    }

    fn next(&self) -> Option<(Point, Arc<EventFile>)> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| state.submitted.is_empty() && !state.stopped);
        state.submitted.pop_front()
    }
}
