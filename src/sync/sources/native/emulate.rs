//! The thread that signals exported eventfds, one for a display, on a device with no sync fds.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::thread::JoinHandle;

use parking_lot::{Condvar, Mutex};

use super::file::EventFile;
use crate::threads::spawn;
use crate::vulkan::{CommandStream, Ending, Errand, Point};

#[derive(Default)]
pub struct Emulator {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    /// In the order of submission. Only fences that are on a queue come here, so one that is held delays no other.
    submitted: VecDeque<Export>,
    thread: Option<JoinHandle<()>>,
    stopped: bool,
}

struct Export {
    point: Point,
    file: Arc<EventFile>,
    /// An exit waits for the signal, which another process may be waiting for. Last, so that it is dropped last.
    _errand: Errand,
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
        let errand = point.timeline.device().errand();
        let mut state = self.state.lock();
        let Some(errand) = errand.filter(|_| !state.stopped) else { return file.signal() };
        state.submitted.push_back(Export { point, file, _errand: errand });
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
        while let Some(export) = self.next() {
            // A lost device frees the waiters too.
            let _ = export.point.wait(u64::MAX);
            export.file.signal();
        }
    }

    fn next(&self) -> Option<Export> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| state.submitted.is_empty() && !state.stopped);
        state.submitted.pop_front()
    }
}
