//! The thread that notices foreign events, one for a display.
//!
//! It knows only the events that somebody waits for, starts with the first of them, and sleeps with no timeout unless
//! one of them needs the slow poll.

use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::threads::{JoinHandle, spawn};
use crate::vulkan::Device;

/// The period of the slow poll. It bounds the time to notice a failure that runs no callback.
const TICK: Duration = Duration::from_millis(25);

/// Something that the watcher looks after, until it calls [`Watcher::forget`].
pub trait Watched: Send + Sync {
    /// Looks whether the event is over. May be called for no reason.
    fn look(&self);

    /// Frees the waiters, because nobody will look again.
    fn give_up(&self);
}

/// When to look.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cue {
    /// When this can be read. It stays open for as long as it is watched.
    Readable(RawFd),
    /// At every slow poll.
    Tick,
}

pub struct Watcher {
    device: Arc<Device>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// By the address of what is watched.
    entries: FxHashMap<usize, (Arc<dyn Watched>, Cue)>,
    thread: Option<Thread>,
    /// Whether the thread will wake for a slow poll by itself.
    ticking: bool,
    stopped: bool,
}

struct Thread {
    handle: JoinHandle<()>,
    bell: UnixStream,
}

impl Watcher {
    pub fn new(device: &Arc<Device>) -> Arc<Self> {
        Arc::new(Self { device: device.clone(), state: Mutex::default() })
    }

    /// Gives false if the watcher has stopped.
    pub fn watch(self: &Arc<Self>, watched: Arc<dyn Watched>, cue: Cue) -> io::Result<bool> {
        let mut state = self.state.lock();
        if state.stopped {
            return Ok(false);
        }
        if state.thread.is_none() {
            state.thread = Some(self.start()?);
        }
        state.entries.insert(key(&*watched), (watched, cue));
        if cue != Cue::Tick || !state.ticking {
            state.ring();
        }
        Ok(true)
    }

    pub fn forget(&self, watched: &dyn Watched) {
        let mut state = self.state.lock();
        let entry = state.entries.remove(&key(watched));
        // A `poll` in progress would keep the file open.
        if let Some((_, Cue::Readable(_))) = entry {
            state.ring();
        }
        drop(state);
    }

    pub fn has_stopped(&self) -> bool {
        self.state.lock().stopped
    }

    /// Ends the thread for good, and gives up on all that it watched.
    pub fn stop(&self) {
        let mut state = self.state.lock();
        state.stopped = true;
        state.ring();
        let (thread, entries) = (state.thread.take(), std::mem::take(&mut state.entries));
        drop(state);
        if let Some(thread) = thread {
            let _ = thread.handle.join();
        }
        entries.values().for_each(|(watched, _)| watched.give_up());
    }

    fn start(self: &Arc<Self>) -> io::Result<Thread> {
        let (bell, ear) = UnixStream::pair()?;
        bell.set_nonblocking(true)?;
        let watcher = self.clone();
        Ok(Thread { handle: spawn("vkegl-watcher", move || watcher.run(&ear))?, bell })
    }

    fn run(&self, mut ear: &UnixStream) {
        // The first of `files` is the ear, and each later one belongs to one of `owners`.
        let (mut files, mut due) = (Vec::<libc::pollfd>::new(), Vec::new());
        let mut owners = Vec::<Arc<dyn Watched>>::new();
        let mut next_tick: Option<Instant> = None;
        while !self.has_stopped() {
            let Some(errand) = self.device.errand() else {
                // The process is exiting. Dropping `owners` may call Vulkan, so that waits for the program to ask.
                let _ = ear.read(&mut [0; 256]);
                continue;
            };
            let ready = files.drain(..).skip(1).zip(owners.drain(..)).filter(|(file, _)| file.revents != 0);
            ready.for_each(|(_, watched)| watched.look());

            let mut state = self.state.lock();
            if state.stopped {
                return;
            }
            let now = Instant::now();
            let is_tick = next_tick.take_if(|tick| *tick <= now).is_some();
            files.push(readable(ear.as_raw_fd()));
            for (watched, cue) in state.entries.values() {
                match *cue {
                    Cue::Readable(fd) => {
                        files.push(readable(fd));
                        owners.push(watched.clone());
                    }
                    Cue::Tick => {
                        next_tick.get_or_insert(now + TICK);
                        due.extend(is_tick.then(|| watched.clone()));
                    }
                }
            }
            state.ticking = next_tick.is_some();
            drop(state);
            due.drain(..).for_each(|watched| watched.look());
            drop(errand);

            poll(&mut files, next_tick.map(|tick| tick.saturating_duration_since(Instant::now())));
            if files[0].revents != 0 {
                let _ = ear.read(&mut [0; 256]);
            }
        }
    }
}

impl State {
    /// Makes the thread read the entries again. A full socket has rung already.
    fn ring(&mut self) {
        if let Some(thread) = &mut self.thread {
            let _ = thread.bell.write(&[0]);
        }
    }
}

fn key(watched: &dyn Watched) -> usize {
    std::ptr::from_ref(watched).addr()
}

pub fn readable(fd: RawFd) -> libc::pollfd {
    libc::pollfd { fd, events: libc::POLLIN, revents: 0 }
}

/// `poll(2)`. An interruption reads as a timeout.
pub fn poll(files: &mut [libc::pollfd], timeout: Option<Duration>) {
    let milliseconds = timeout.map_or(-1, |timeout| timeout.as_micros().div_ceil(1000) as libc::c_int);
    // SAFETY: the pointer and the length are of one slice.
    unsafe { libc::poll(files.as_mut_ptr(), files.len() as libc::nfds_t, milliseconds) };
}
