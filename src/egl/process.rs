//! Starting Vulkan in this process, and what happens after `fork`.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use super::current;
use crate::vulkan::{self, Instance};

static FORKED: AtomicBool = AtomicBool::new(false);

/// Whether this is the child of a process that had started Vulkan.
///
/// The driver's threads do not exist here, and its locks may be held for good, so every call fails at once.
#[inline]
pub fn is_forked() -> bool {
    FORKED.load(Ordering::Relaxed)
}

/// The Vulkan instance, made at the first need. A process that forks before then has a child that works.
pub fn instance() -> Result<&'static Instance, vulkan::Error> {
    static WATCHING: Once = Once::new();
    WATCHING.call_once(|| {
        crate::logger::start();
        // SAFETY: the handler takes no lock, and the library is never unloaded.
        unsafe { libc::pthread_atfork(None, None, Some(enter_child)) };
    });
    Instance::get()
}

extern "C" fn enter_child() {
    FORKED.store(true, Ordering::Relaxed);
    current::abandon();
}
