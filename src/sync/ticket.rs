//! What a foreign API's callback is given to signal a timeline with.
//!
//! A callback may run inline, under the other API's locks, late, or never. So it gets a number and not a pointer:
//! nothing leaks if it never runs, nothing dangles if it runs late, and it takes no lock that we hold while calling
//! that API.

use std::ffi::c_void;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::vulkan::{Point, Timeline};

static NEXT: AtomicUsize = AtomicUsize::new(1);
static VALID: Mutex<FxHashMap<usize, (Weak<Timeline>, u64)>> = Mutex::new(FxHashMap::with_hasher(FxBuildHasher));

/// Good for one signal, until it is dropped.
pub struct Ticket(usize);

impl Ticket {
    pub fn new(point: &Point) -> Self {
        let number = NEXT.fetch_add(1, Ordering::Relaxed);
        VALID.lock().insert(number, (Arc::downgrade(&point.timeline), point.value));
        Self(number)
    }

    pub fn user_data(&self) -> *mut c_void {
        std::ptr::without_provenance_mut(self.0)
    }

    /// Signals the point of the ticket that gave `user_data`, if that is still good.
    pub fn redeem(user_data: *mut c_void) {
        // In a statement of its own, so that the lock is gone before the signal.
        let entry = VALID.lock().remove(&user_data.addr());
        if let Some((timeline, value)) = entry.and_then(|(timeline, value)| Some((timeline.upgrade()?, value))) {
            let signal = move || match timeline.device().errand() {
                Some(_errand) => {
                    timeline.signal(value);
                    drop(timeline);
                }
                None => std::mem::forget(timeline),
            };
            // The caller is C, and the panic hook has told of any fault.
            let _ = std::panic::catch_unwind(std::panic::AssertUnwindSafe(signal));
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        VALID.lock().remove(&self.0);
    }
}
