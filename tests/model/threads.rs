//! src/threads.rs, on `shuttle`. There is no clock: a wait with a near deadline gives the others a turn, and then expires.

use std::ops::{Deref, DerefMut};
use std::time::{Duration, Instant};

pub use shuttle::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
pub use shuttle::sync::mpsc;
pub use shuttle::thread::JoinHandle;
use shuttle::{sync, thread};

/// A deadline that is further off than this never comes.
pub const AGES: Duration = Duration::from_secs(3600);

pub fn spawn(name: &str, body: impl FnOnce() + Send + 'static) -> std::io::Result<JoinHandle<()>> {
    thread::Builder::new().name(name.into()).spawn(body)
}

pub fn is_this_thread(handle: &JoinHandle<()>) -> bool {
    handle.thread().id() == thread::current().id()
}

#[derive(Default)]
pub struct Mutex<T>(sync::Mutex<T>);

pub struct MutexGuard<'a, T> {
    mutex: &'a Mutex<T>,
    /// `None` while it is let go for a while.
    held: Option<sync::MutexGuard<'a, T>>,
}

impl<T> Mutex<T> {
    pub fn new(value: T) -> Self {
        Self(sync::Mutex::new(value))
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        MutexGuard { mutex: self, held: Some(self.0.lock().unwrap()) }
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
        self.0.try_lock().ok().map(|held| MutexGuard { mutex: self, held: Some(held) })
    }
}

impl<T> MutexGuard<'_, T> {
    pub fn unlocked<R>(guard: &mut Self, work: impl FnOnce() -> R) -> R {
        guard.held = None;
        let result = work();
        *guard = guard.mutex.lock();
        result
    }
}

impl<T> Deref for MutexGuard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.held.as_ref().unwrap()
    }
}

impl<T> DerefMut for MutexGuard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        self.held.as_mut().unwrap()
    }
}

#[derive(Default)]
pub struct Condvar(sync::Condvar);

impl Condvar {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn notify_one(&self) {
        self.0.notify_one();
    }

    pub fn notify_all(&self) {
        self.0.notify_all();
    }

    pub fn wait<T>(&self, guard: &mut MutexGuard<T>) {
        guard.held = guard.held.take().map(|held| self.0.wait(held).unwrap());
    }

    pub fn wait_while<T>(&self, guard: &mut MutexGuard<T>, mut is_pending: impl FnMut(&mut T) -> bool) {
        while is_pending(guard) {
            self.wait(guard);
        }
    }

    pub fn wait_while_until<T>(
        &self,
        guard: &mut MutexGuard<T>,
        mut is_pending: impl FnMut(&mut T) -> bool,
        end: Instant,
    ) {
        if end > Instant::now() + AGES {
            self.wait_while(guard, is_pending);
        } else if is_pending(guard) {
            MutexGuard::unlocked(guard, thread::yield_now);
        }
    }
}
