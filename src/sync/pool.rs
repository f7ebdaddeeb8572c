//! Objects that outlive the syncs that use them, so that a stream of short-lived syncs creates none.

use std::collections::VecDeque;
use std::ops::Deref;
use std::sync::Arc;

use crate::threads::Mutex;

/// A pool keeps no more than this, so a burst of syncs does not pin its memory for good.
const CAPACITY: usize = 64;

pub struct Pool<T>(Mutex<VecDeque<T>>);

impl<T> Default for Pool<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T> Pool<T> {
    /// The oldest object that `is_ready` accepts.
    pub fn take(&self, is_ready: impl FnMut(&T) -> bool) -> Option<T> {
        let mut objects = self.0.lock();
        let place = objects.iter().position(is_ready)?;
        objects.remove(place)
    }

    /// A full pool drops its oldest object, which is the likeliest never to become ready.
    pub fn give(&self, object: T) {
        let mut objects = self.0.lock();
        let surplus = if objects.len() == CAPACITY { objects.pop_front() } else { None };
        objects.push_back(object);
        drop(objects);
        drop(surplus);
    }

    /// An object that is ready, or else a new one.
    pub fn lease<E>(
        self: &Arc<Self>,
        is_ready: impl FnMut(&T) -> bool,
        create: impl FnOnce() -> Result<T, E>,
    ) -> Result<Lease<T>, E> {
        Ok(Lease { object: Some(self.take(is_ready).map_or_else(create, Ok)?), pool: self.clone() })
    }
}

/// An object that goes back to its pool when dropped.
pub struct Lease<T> {
    object: Option<T>,
    pool: Arc<Pool<T>>,
}

impl<T> Deref for Lease<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.object.as_ref().expect("a lease holds its object until it is dropped")
    }
}

impl<T> Drop for Lease<T> {
    fn drop(&mut self) {
        if let Some(object) = self.object.take() {
            self.pool.give(object);
        }
    }
}

/// Whether no batch holds the object any more.
pub fn is_idle<T>(object: &Arc<T>) -> bool {
    Arc::strong_count(object) == 1
}
